//! Writes a module.

use std::borrow::Cow;

use foldhash::HashMap;
use mallee_core::{Literal, SourceMap, Span};
use smallvec::SmallVec;

use super::module::{ENTRY_BYTES, INSTRUCTION_BYTES, SECTIONS, SLOT_WORDS, Section, entry};
use super::{Instruction, Module, Op, Operand, Slot};

/// Collects constants and code. Symbols and shapes are stored once each.
#[derive(Default)]
pub struct ModuleBuilder<'a> {
    sections: [Vec<u8>; SECTIONS],
    spans: Vec<Span>,
    symbols: HashMap<&'a str, Operand>,
    shapes: HashMap<SmallVec<[Operand; 4]>, Operand>,
}

impl<'a> ModuleBuilder<'a> {
    #[inline]
    fn section(&mut self, section: Section) -> &mut Vec<u8> {
        &mut self.sections[section as usize]
    }

    fn entry(&mut self, kind: u32, low: u32, high: u32) -> Operand {
        let entries = self.section(Section::Entries);
        let index = (entries.len() / ENTRY_BYTES) as u32;
        entries.extend_from_slice([kind, low, high].map(u32::to_le_bytes).as_flattened());
        Operand(index << 2 | 1)
    }

    fn wide_entry(&mut self, kind: u32, bits: u64) -> Operand {
        self.entry(kind, bits as u32, (bits >> 32) as u32)
    }

    fn string(&mut self, text: &str) -> u32 {
        let strings = self.section(Section::Strings);
        strings.extend_from_slice(text.as_bytes());
        (strings.len() - text.len()) as u32
    }

    fn string_entry(&mut self, kind: u32, text: &str) -> Operand {
        let start = self.string(text);
        self.entry(kind, start, text.len() as u32)
    }

    /// A list of operands, as the field `x` holds it.
    #[inline]
    pub fn list(&mut self, operands: &[Operand]) -> u32 {
        let pool = self.section(Section::Pool);
        let at = (pool.len() / 4) as u32;
        pool.reserve(4 + 4 * operands.len());
        pool.extend_from_slice(&(operands.len() as u32).to_le_bytes());
        operands.iter().for_each(|operand| pool.extend_from_slice(&operand.0.to_le_bytes()));
        at
    }

    /// A scalar constant.
    pub fn literal(&mut self, literal: Literal<'a>) -> Operand {
        match literal {
            Literal::Null => Operand::NULL,
            Literal::Nil => Operand::NIL,
            Literal::Bool(value) => Operand::bool(value),
            Literal::Int(value) if (-(1 << 29)..1 << 29).contains(&value) => {
                Operand((value as u32) << 2 | 2)
            }
            Literal::Int(value) => self.wide_entry(entry::INT, value as u64),
            Literal::Unsigned(value) => self.wide_entry(entry::UNSIGNED, value),
            Literal::Float(value) => self.wide_entry(entry::FLOAT, value.to_bits()),
            Literal::Text(text) => self.string_entry(entry::TEXT, text),
            Literal::Symbol(name) => self.symbol(name),
        }
    }

    /// A symbol constant.
    #[inline]
    pub fn symbol(&mut self, name: &'a str) -> Operand {
        if let Some(&symbol) = self.symbols.get(name) {
            return symbol;
        }
        let symbol = self.string_entry(entry::SYMBOL, name);
        self.symbols.insert(name, symbol);
        symbol
    }

    /// The header of blocks with these keys.
    pub fn shape(&mut self, keys: impl Iterator<Item = &'a str>) -> Operand {
        let keys: SmallVec<[Operand; 16]> = keys.map(|key| self.symbol(key)).collect();
        if let Some(&shape) = self.shapes.get(&keys[..]) {
            return shape;
        }
        let list = self.list(&keys);
        let shape = self.entry(entry::SHAPE, list, 0);
        self.shapes.insert(keys[..].into(), shape);
        shape
    }

    /// The header of a constructor. Without fields it is the constructor itself.
    pub fn tag(&mut self, name: &'a str, fields: u16) -> Operand {
        let name = self.symbol(name);
        self.entry(entry::TAG, name.0, fields.into())
    }

    /// A constant list, from constant items and last its tail.
    pub fn constant_list(&mut self, parts: &[Operand]) -> Operand {
        let list = self.list(parts);
        self.entry(entry::LIST, list, 0)
    }

    /// A constant block or constructor, from its header and constant fields.
    pub fn constant_object(&mut self, header: Operand, fields: &[Operand]) -> Operand {
        let list = self.list(fields);
        self.entry(entry::OBJECT, header.0, list)
    }

    /// A constant with constant metadata.
    pub fn constant_meta(&mut self, meta: Operand, value: Operand) -> Operand {
        self.entry(entry::META, meta.0, value.0)
    }

    /// Adds a piece of code that starts with its `Enter`, whose length is filled in.
    pub fn code(&mut self, instructions: &[(Instruction, Span)]) -> u32 {
        let start = (self.section(Section::Instructions).len() / INSTRUCTION_BYTES) as u32;
        for &(Instruction { op, flags, a, b, c, k, x, miss }, span) in instructions {
            let k = if op == Op::Enter { instructions.len() as u32 } else { k };
            let first = u32::from(op as u8) | u32::from(flags.0) << 8 | u32::from(a) << 16;
            let words =
                [first, u32::from(b) | u32::from(c) << 16, k, x, miss].map(u32::to_le_bytes);
            self.section(Section::Instructions).extend_from_slice(words.as_flattened());
            self.spans.push(span);
        }
        let codes = self.section(Section::Codes);
        codes.extend_from_slice(&start.to_le_bytes());
        (codes.len() / 4 - 1) as u32
    }

    /// The module with these slots, each with its name.
    pub fn finish(mut self, slots: &[(Slot, &str)], sources: SourceMap) -> Module {
        for &(slot, name) in slots {
            let (kind, payload) = match slot {
                Slot::Function(code) => (0, code),
                Slot::Thunk(code) => (1, code),
                Slot::Input(number) => (2, number),
                Slot::Constant(operand) => (3, operand.0),
            };
            let record: [_; SLOT_WORDS] = [kind, payload, self.string(name), name.len() as u32];
            self.section(Section::Slots)
                .extend_from_slice(record.map(u32::to_le_bytes).as_flattened());
        }
        Module { sections: self.sections.map(Cow::Owned), spans: self.spans, sources }
    }
}
