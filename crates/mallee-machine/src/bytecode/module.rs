//! The bytes of a module, and reading them in place.

use std::borrow::Cow;

use mallee_core::{SourceMap, Span};

use super::{Flags, Instruction, Op, Operand, Slot};

/// The tables of a module, each a run of little-endian records.
#[derive(Clone, Copy)]
pub(super) enum Section {
    Instructions,
    /// Lists of operands, each after its length.
    Pool,
    Entries,
    Strings,
    /// Where each code's `Enter` is.
    Codes,
    /// What each holds, and where its name is in the strings.
    Slots,
}

pub(super) const SECTIONS: usize = 6;
pub(super) const INSTRUCTION_BYTES: usize = 20;
pub(super) const ENTRY_BYTES: usize = 12;
pub(super) const SLOT_WORDS: usize = 4;

/// A constant that does not fit an operand. It refers only to earlier entries.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Entry<'m> {
    Int(i64),
    Unsigned(u64),
    Float(f64),
    Text(&'m str),
    Symbol(&'m str),
    /// The header of blocks with these symbols as keys.
    Shape(Pool<'m>),
    /// The header of a constructor, or the whole of one without fields.
    Tag {
        name: Operand,
        fields: usize,
    },
    /// Items, and last the tail.
    List(Pool<'m>),
    Object {
        header: Operand,
        fields: Pool<'m>,
    },
    Meta {
        meta: Operand,
        value: Operand,
    },
}

/// The number that stands for each kind of [`Entry`].
pub(super) mod entry {
    pub const INT: u32 = 0;
    pub const UNSIGNED: u32 = 1;
    pub const FLOAT: u32 = 2;
    pub const TEXT: u32 = 3;
    pub const SYMBOL: u32 = 4;
    pub const SHAPE: u32 = 5;
    pub const TAG: u32 = 6;
    pub const LIST: u32 = 7;
    pub const OBJECT: u32 = 8;
    pub const META: u32 = 9;
}

/// A list of operands.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Pool<'m>(&'m [[u8; 4]]);

impl Pool<'_> {
    pub fn len(self) -> usize {
        self.0.len()
    }

    #[inline]
    pub fn iter(self) -> impl DoubleEndedIterator<Item = Operand> + ExactSizeIterator {
        self.0.iter().map(|&bytes| Operand::from_bits(u32::from_le_bytes(bytes)))
    }
}

/// Compiled code. A program's last slot is its value.
#[derive(Debug, Default)]
pub struct Module {
    pub(super) sections: [Cow<'static, [u8]>; SECTIONS],
    /// One for each instruction, or none in a library.
    pub(super) spans: Vec<Span>,
    pub(super) sources: SourceMap,
}

#[inline]
fn number(bytes: &[u8], index: usize) -> u32 {
    u32::from_le_bytes(bytes.as_chunks().0[index])
}

impl Module {
    /// The library that has nothing in it.
    pub fn empty() -> Self {
        Self::default()
    }

    /// The module without its spans and sources, for [`Module::from_static`] of the same build.
    pub fn bytes(&self) -> Vec<u8> {
        let lengths = self.sections.iter().flat_map(|section| (section.len() as u32).to_le_bytes());
        lengths.chain(self.sections.iter().flat_map(|section| section.iter().copied())).collect()
    }

    /// Uses the result of [`Module::bytes`] in place. No bytes at all are the empty module.
    pub fn from_static(bytes: &'static [u8]) -> Self {
        let Some((lengths, mut rest)) = bytes.split_at_checked(4 * SECTIONS) else {
            return Self::empty();
        };
        let sections = std::array::from_fn(|index| {
            let (section, after) = rest.split_at(number(lengths, index) as usize);
            rest = after;
            Cow::Borrowed(section)
        });
        Self { sections, ..Self::default() }
    }

    /// The files that it was compiled from.
    pub fn sources(&self) -> &SourceMap {
        &self.sources
    }

    #[inline]
    fn section(&self, section: Section) -> &[u8] {
        &self.sections[section as usize]
    }

    /// Roughly the memory that it owns.
    pub(crate) fn size(&self) -> usize {
        let text: usize = self.sources.files().iter().map(|file| file.text.len()).sum();
        text + 8 * self.spans.len() + self.sections.iter().map(|part| part.len()).sum::<usize>()
    }

    pub(crate) fn code_count(&self) -> usize {
        self.section(Section::Codes).len() / 4
    }

    pub(crate) fn slot_count(&self) -> usize {
        self.section(Section::Slots).len() / (4 * SLOT_WORDS)
    }

    pub(crate) fn entry_count(&self) -> usize {
        self.section(Section::Entries).len() / ENTRY_BYTES
    }

    /// The number of a code's `Enter` among all instructions.
    #[inline]
    pub(crate) fn start(&self, code: u32) -> usize {
        number(self.section(Section::Codes), code as usize) as usize
    }

    #[inline]
    pub(crate) fn instruction(&self, index: usize) -> Instruction {
        let bytes: &[u8; INSTRUCTION_BYTES] =
            &self.section(Section::Instructions).as_chunks().0[index];
        let short = |at: usize| u16::from_le_bytes([bytes[at], bytes[at + 1]]);
        Instruction {
            op: Op::ALL[usize::from(bytes[0])],
            flags: Flags(bytes[1]),
            a: short(2),
            b: short(4),
            c: short(6),
            k: number(bytes, 2),
            x: number(bytes, 3),
            miss: number(bytes, 4),
        }
    }

    /// The instructions of a code, from its `Enter`.
    pub(crate) fn code(&self, number: u32) -> impl Iterator<Item = Instruction> {
        let start = self.start(number);
        (start..start + self.instruction(start).k as usize).map(|index| self.instruction(index))
    }

    pub(crate) fn span(&self, index: usize) -> Span {
        self.spans.get(index).copied().unwrap_or(Span::NONE)
    }

    #[inline]
    pub(crate) fn pool(&self, at: u32) -> Pool<'_> {
        let words = &self.section(Section::Pool).as_chunks().0[at as usize..];
        Pool(&words[1..][..u32::from_le_bytes(words[0]) as usize])
    }

    #[inline]
    pub(crate) fn slot(&self, index: u32) -> Slot {
        let payload = self.slot_field(index, 1);
        match self.slot_field(index, 0) {
            0 => Slot::Function(payload),
            1 => Slot::Thunk(payload),
            2 => Slot::Input(payload),
            _ => Slot::Constant(Operand(payload)),
        }
    }

    #[inline]
    fn slot_field(&self, index: u32, field: usize) -> u32 {
        number(self.section(Section::Slots), SLOT_WORDS * index as usize + field)
    }

    /// The name of a slot in the source.
    pub(crate) fn slot_name(&self, index: u32) -> &str {
        self.string(self.slot_field(index, 2), self.slot_field(index, 3))
    }

    /// The name of the slot that has this code.
    pub(crate) fn code_name(&self, code: u32) -> Option<&str> {
        let has_it = |&index: &u32| self.slot(index).code() == Some(code);
        (0..self.slot_count() as u32).find(has_it).map(|index| self.slot_name(index))
    }

    fn string(&self, start: u32, length: u32) -> &str {
        let bytes = &self.section(Section::Strings)[start as usize..][..length as usize];
        str::from_utf8(bytes).expect("a module's strings are UTF-8")
    }

    pub(crate) fn entry(&self, index: u32) -> Entry<'_> {
        let bytes: &[u8; ENTRY_BYTES] =
            &self.section(Section::Entries).as_chunks().0[index as usize];
        let (low, high) = (number(bytes, 1), number(bytes, 2));
        let wide = u64::from(high) << 32 | u64::from(low);
        let text = || self.string(low, high);
        match number(bytes, 0) {
            entry::INT => Entry::Int(wide as i64),
            entry::UNSIGNED => Entry::Unsigned(wide),
            entry::FLOAT => Entry::Float(f64::from_bits(wide)),
            entry::TEXT => Entry::Text(text()),
            entry::SYMBOL => Entry::Symbol(text()),
            entry::SHAPE => Entry::Shape(self.pool(low)),
            entry::TAG => Entry::Tag { name: Operand(low), fields: high as usize },
            entry::LIST => Entry::List(self.pool(low)),
            entry::OBJECT => Entry::Object { header: Operand(low), fields: self.pool(high) },
            _ => Entry::Meta { meta: Operand(low), value: Operand(high) },
        }
    }
}
