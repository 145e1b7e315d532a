//! Parts a program that is very large, or all data, into its code and its data.
//!
//! What is outside every function runs at most once, so optimising it costs more than it saves.
//! It is walked this once, and shared unchanged with the result.

use mallee_core::{Binding, Expr, Kind, recurse};

use super::Context;
use super::tree::{all_nodes, is_lambda, map_children};
use super::var_map::VarMap;
use crate::Library;

/// A program of more nodes than this is split.
const BULK: usize = 20_000;

/// How many calls of library loops count as code. Among more, no single one matters.
const LOOPS: usize = 256;

/// A program in two parts, which may refer to each other.
pub struct Split<'a> {
    /// Functions and loops.
    pub code: Vec<Binding<'a>>,
    /// All other bindings.
    pub data: Vec<Binding<'a>>,
    /// The program's value, which counts as data.
    pub entry: Expr<'a>,
    /// The variables that the data uses.
    pub used_by_data: VarMap<bool>,
}

/// Whether `entry` is of a modest size, and has a function or a loop in it.
pub fn is_worth_optimising_whole(library: &Library, entry: Expr) -> bool {
    let (mut size, mut has_code) = (0, false);
    let modest = all_nodes(entry, &mut |node| {
        size += 1;
        has_code = has_code || is_lambda(node) || is_loop(library, node);
        size <= BULK
    });
    modest && has_code
}

fn is_loop(library: &Library, expr: Expr) -> bool {
    matches!(expr.kind, Kind::Global(global) if library.unfolding(global).is_some_and(|f| f.loops))
}

pub fn split<'a>(context: Context<'_, 'a>, entry: Expr<'a>) -> Split<'a> {
    let parts = Split { code: vec![], data: vec![], entry, used_by_data: VarMap::default() };
    let mut splitter = Splitter { context, parts, loops_left: LOOPS };
    splitter.parts.entry = splitter.data(entry);
    splitter.parts
}

struct Splitter<'c, 'a> {
    context: Context<'c, 'a>,
    parts: Split<'a>,
    loops_left: usize,
}

impl<'a> Splitter<'_, 'a> {
    /// What is left of `expr` once its bindings and its code are taken out.
    #[inline]
    fn data(&mut self, expr: Expr<'a>) -> Expr<'a> {
        match expr.kind {
            Kind::Var(var) => self.parts.used_by_data.set(var, true),
            Kind::Literal(_) | Kind::Global(_) | Kind::Input(_) => {}
            _ => return recurse(|| self.compound(expr)),
        }
        expr
    }

    fn compound(&mut self, expr: Expr<'a>) -> Expr<'a> {
        let core = self.context.core;
        if let Kind::Let { bindings, body } = expr.kind {
            for &binding in bindings {
                if self.is_code(binding.value) {
                    self.parts.code.push(binding);
                } else {
                    let value = self.data(binding.value);
                    self.parts.data.push(Binding { value, ..binding });
                }
            }
            self.data(body)
        } else if self.is_code(expr) {
            let var = core.fresh("code");
            self.parts.code.push(Binding { var, value: expr });
            self.data(core.var(expr.span, var))
        } else {
            map_children(core, expr, &mut |child| self.data(child))
        }
    }

    fn is_code(&mut self, expr: Expr<'a>) -> bool {
        match expr.kind {
            Kind::Lambda { .. }
            | Kind::Force { .. }
            | Kind::CaseList { .. }
            | Kind::Match { .. } => true,
            Kind::Apply { function, .. } => {
                // One level covers a pipeline stage, and keeps long chains of calls linear.
                let callee = match function.kind {
                    Kind::Apply { function, .. } => function,
                    _ => function,
                };
                is_lambda(callee) || self.starts_loop(callee)
            }
            _ => false,
        }
    }

    fn starts_loop(&mut self, callee: Expr<'a>) -> bool {
        let counted = self.loops_left > 0 && is_loop(self.context.library, callee);
        self.loops_left -= usize::from(counted);
        counted
    }
}
