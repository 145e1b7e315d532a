//! The disassembler.

use std::fmt::Write;

use mallee_core::Primitive;

use super::{Entry, Flags, Module, Op, Operand, Pool, Slot, SlotRef, Source, Use, Wide};

const MOST_SHOWN: usize = 12;
const DEEPEST_SHOWN: usize = 3;

impl Module {
    /// All the code, as text.
    pub fn disassemble(&self, library: &Module) -> String {
        let (mut titles, mut text) = (vec![None; self.code_count()], String::new());
        for index in 0..self.slot_count() as u32 {
            let (slot, name) = (self.slot(index), self.slot_name(index));
            if let Some(code) = slot.code() {
                titles[code as usize] = Some(name.to_owned());
            } else if let Slot::Constant(value) = slot {
                let _ = write!(text, "constant: {name} = {}\n\n", self.show_operand(value, 0));
            }
        }
        for (code, title) in titles.into_iter().enumerate() {
            let start = self.start(code as u32);
            let (enter, span) = (self.instruction(start), self.span(start));
            let within = || self.sources.declaration_path(span).map(|path| format!("in {path}"));
            let title = title.or_else(within).unwrap_or_default();
            let _ =
                write!(text, "code {code}: {title} ({} arguments, {} captures)", enter.a, enter.b);
            if let Some(at) = self.sources.locate(span) {
                let _ = write!(text, "  {}:{}:{}", at.file, at.line, at.column);
            }
            for offset in 1..enter.k as usize {
                let _ = write!(text, "\n{offset:>5}  {}", self.show(start + offset, library));
            }
            text.push_str("\n\n");
        }
        text
    }

    /// One instruction, as text.
    pub(crate) fn show(&self, index: usize, library: &Module) -> String {
        let instruction = self.instruction(index);
        let (signature, flags) = (instruction.op.signature(), instruction.flags);
        let (mut written, mut parts) = (Vec::new(), Vec::new());
        if matches!(
            instruction.op,
            Op::Arithmetic | Op::ArithmeticConstant | Op::Branch | Op::BranchConstant
        ) {
            let swapped = if flags.has(Flags::SWAPPED) { " swapped" } else { "" };
            parts.push(format!("{:?}{swapped}", flags.op()));
        }
        for (role, field) in
            signature.fields.into_iter().zip([instruction.a, instruction.b, instruction.c])
        {
            match role {
                Use::Read => parts.push(format!("r{field}")),
                Use::Write => written.push(format!("r{field}")),
                Use::WriteRun => {
                    written.extend((0..instruction.c).map(|at| format!("r{}", field + at)))
                }
                Use::No | Use::Number => {}
            }
        }
        for (role, field) in [(signature.k, instruction.k), (signature.x, instruction.x)] {
            parts.extend(match role {
                Wide::No => None,
                Wide::Number => Some(field.to_string()),
                Wide::Constant => Some(self.show_operand(Operand(field), 0)),
                Wide::Slot => {
                    let slot = SlotRef::from_bits(field);
                    Some(if slot.library { library } else { self }.slot_name(slot.index).to_owned())
                }
                Wide::Code => Some(format!("code {field}")),
                Wide::Primitive => {
                    Primitive::from_code(field as u16).map(|p| p.signature().name.into())
                }
                Wide::List => Some(format!("({})", self.show_pool(self.pool(field), 0))),
                Wide::Label => Some(match instruction.op {
                    Op::Jump => format!("-> {field}"),
                    Op::CaseList => format!("[] -> {field}"),
                    _ => format!("{} -> {field}", flags.has(Flags::SENSE)),
                }),
            });
        }
        if instruction.miss != 0 {
            let when = if flags.has(Flags::SPECULATIVE) { "not cheap" } else { "otherwise" };
            parts.push(format!("{when} -> {}", instruction.miss));
        }
        let assigned = if written.is_empty() { String::new() } else { written.join(", ") + " = " };
        format!("{assigned}{} {}", signature.name, parts.join(" "))
    }

    fn show_pool(&self, pool: Pool<'_>, depth: usize) -> String {
        let shown = if depth > DEEPEST_SHOWN { 0 } else { MOST_SHOWN };
        let parts = pool.iter().take(shown).map(|operand| self.show_operand(operand, depth));
        parts.chain((pool.len() > shown).then(|| "...".to_owned())).collect::<Vec<_>>().join(", ")
    }

    fn show_operand(&self, operand: Operand, depth: usize) -> String {
        let inner = |operand| self.show_operand(operand, depth + 1);
        match operand.source() {
            Source::Register(register) => format!("r{register}"),
            Source::Int(value) => value.to_string(),
            Source::Special(number) => {
                ["[]", "null", "false", "true"][number as usize & 3].to_owned()
            }
            Source::Entry(index) => match self.entry(index) {
                Entry::Int(value) => value.to_string(),
                Entry::Unsigned(value) => value.to_string(),
                Entry::Float(value) => format!("{value:?}"),
                Entry::Text(text) => format!("{text:?}"),
                Entry::Symbol(name) => format!(":{name}"),
                Entry::Shape(keys) => format!("{{{}}}", self.show_pool(keys, depth)),
                Entry::Tag { name, fields } => format!("{}/{fields}", inner(name)),
                Entry::List(parts) => format!("list({})", self.show_pool(parts, depth + 1)),
                Entry::Object { header, fields } => {
                    format!("{}({})", inner(header), self.show_pool(fields, depth + 1))
                }
                Entry::Meta { .. } if depth > DEEPEST_SHOWN => "...".to_owned(),
                Entry::Meta { meta, value } => format!("({} // {})", inner(value), inner(meta)),
            },
        }
    }
}
