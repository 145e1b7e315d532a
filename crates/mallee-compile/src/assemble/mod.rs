//! STG to bytecode: first instructions over unlimited registers, then real registers and labels.

mod control;
mod draft;
mod emit;
mod layout;
mod registers;

use mallee_core::{SourceMap, Span};
use mallee_machine::Module;
use mallee_machine::bytecode::{ModuleBuilder, Op, Operand, Slot};
use smallvec::SmallVec;

use crate::stg::{Atom, Code, Data, Stg, Value};
use control::Target;
use draft::{Draft, Virtual};

struct Assembler<'a> {
    module: ModuleBuilder<'a>,
    statics: Vec<Operand>,
    draft: Draft,
    /// Finished drafts, whose memory is reused.
    spare: Vec<Draft>,
    registers: registers::Allocator,
    layout: layout::Layout,
    too_large: Option<Span>,
}

/// Fails with the span of a function that needs more registers than there are.
pub(crate) fn assemble(stg: &Stg<'_>, sources: impl FnOnce() -> SourceMap) -> Result<Module, Span> {
    let mut assembler = Assembler {
        module: ModuleBuilder::default(),
        statics: Vec::with_capacity(stg.statics.len()),
        draft: Draft::default(),
        spare: Vec::new(),
        registers: registers::Allocator::default(),
        layout: layout::Layout::default(),
        too_large: None,
    };
    for &data in &stg.statics {
        let constant = assembler.static_data(data);
        assembler.statics.push(constant);
    }
    let mut slots = Vec::with_capacity(stg.definitions.len());
    for (index, definition) in (0..).zip(&stg.definitions) {
        let slot = match definition.value {
            Value::Input(number) => Slot::Input(number),
            Value::Code(code) if let Some(atom) = code.constant() => {
                Slot::Constant(assembler.constant(atom))
            }
            Value::Code(code) if code.arity == 0 => Slot::Thunk(assembler.code(code, None, false)),
            Value::Code(code) => {
                Slot::Function(assembler.code(code, Some(index), definition.endless))
            }
        };
        slots.push((slot, definition.name));
    }
    assembler.too_large.map_or_else(|| Ok(assembler.module.finish(&slots, sources())), Err)
}

impl<'a> Assembler<'a> {
    /// The operand for an atom that is no local.
    fn constant(&mut self, atom: Atom<'a>) -> Operand {
        match atom {
            Atom::Literal(&literal) => self.module.literal(literal),
            Atom::Static(index) => self.statics[index as usize],
            Atom::Local(_) => unreachable!("a local is no constant"),
        }
    }

    fn static_data(&mut self, data: Data<'a>) -> Operand {
        let (Data::List(parts) | Data::Block(_, parts) | Data::Construct(_, parts)) = data else {
            let Data::Meta(&[meta, value]) = data else {
                unreachable!("the other kinds have parts")
            };
            let (meta, value) = (self.constant(meta), self.constant(value));
            return self.module.constant_meta(meta, value);
        };
        let parts: SmallVec<[_; 16]> = parts.iter().map(|&part| self.constant(part)).collect();
        match self.header(data) {
            Some(atom) if parts.is_empty() && matches!(data, Data::Construct(..)) => atom,
            Some(header) => self.module.constant_object(header, &parts),
            None => self.module.constant_list(&parts),
        }
    }

    fn header(&mut self, data: Data<'a>) -> Option<Operand> {
        match data {
            Data::Block(fields, _) => Some(self.module.shape(fields.iter().map(|field| field.key))),
            Data::Construct(name, fields) => Some(self.module.tag(name, fields.len() as u16)),
            Data::List(_) | Data::Meta(_) => None,
        }
    }

    /// Assembles `code`, which is the top-level function `own` if there is one, and gives its number.
    fn code(&mut self, code: &Code<'a>, own: Option<u32>, endless: bool) -> u32 {
        let outer = std::mem::replace(&mut self.draft, self.spare.pop().unwrap_or_default());
        self.draft.start(code.locals, own, endless);
        self.draft.add(Op::Enter, code.span).a = Virtual(code.arity as u32);
        self.draft.last().b = Virtual(code.free.len() as u32);
        self.body(code.body, Target::Return);
        let mut draft = std::mem::replace(&mut self.draft, outer);
        let given = (0..code.arity as u32).chain(code.free.iter().map(|local| local.0));
        if self.registers.allocate(&mut draft, given.map(Virtual)).is_none() {
            self.too_large.get_or_insert(code.span);
        }
        let number = self.layout.finish(&draft, &mut self.module);
        self.spare.push(draft);
        number
    }
}
