//! Internal to mallee: bytecode, heap, collector and evaluation loop.
//!
//! This is an eval/apply spineless tagless G-machine with pointer tagging, and the only crate with
//! `unsafe` code. `docs/machine.md` describes it. Primitives and hosts see it through [`Context`].
//!
//! ```
//! use std::sync::Arc;
//! use mallee_core::{Literal, SourceMap, Span};
//! use mallee_machine::bytecode::{Instruction, ModuleBuilder, Op, Slot};
//! use mallee_machine::{Config, Machine, Module};
//!
//! let mut builder = ModuleBuilder::default();
//! let answer = builder.literal(Literal::Int(42)).bits();
//! let body = [Instruction::new(Op::Enter), Instruction { k: answer, ..Instruction::new(Op::ReturnConstant) }];
//! let code = builder.code(&body.map(|instruction| (instruction, Span::NONE)));
//! let program = Arc::new(builder.finish(&[(Slot::Thunk(code), "answer")], SourceMap::default()));
//!
//! let mut machine = Machine::new(Arc::new(Module::empty()), |_| None, Config::default())?;
//! let value = machine.drive(|cx| {
//!     let value = cx.resumed().unwrap_or_else(|| cx.load(&program, &[]));
//!     Ok(cx.eval(value)?.as_int())
//! })?;
//! assert_eq!(value, Some(42));
//! # Ok::<(), mallee_core::Diagnostic>(())
//! ```
#![warn(missing_docs, clippy::undocumented_unsafe_blocks)]

#[cfg(not(target_pointer_width = "64"))]
compile_error!("mallee needs a 64-bit target");

mod allocator;
mod block;
pub mod bytecode;
mod collect;
mod config;
mod context;
mod heap;
mod index;
mod link;
mod machine;
mod milestone;
mod observe;
mod parallel;
mod root;
mod run;
mod shape;
mod stack;
mod symbol;
mod value;
mod vm;
mod word;

pub use allocator::Allocator;
pub use block::{Block, Fields, Shape, Symbol};
pub use bytecode::Module;
pub use config::{Census, Config, Cost, Holding, Limits, Natives, Observe, Progress, Statistics};
pub use context::{Context, Native, Outcome, Signal};
pub use link::Origin;
pub use machine::Machine;
pub use root::Root;
pub use value::{Foreign, Text, Value, View};
