//! The precompiled library: an image that is written while the project builds and read in place.
//!
//! The image is a [`Header`], a table of definitions, a hash table of exports, the strings and
//! bodies that they point to, and the bytecode. All numbers are little-endian `u32`s.

mod body;
mod write;

use mallee_core::{BinaryOp, Builder, Exported, Exports, Expr, Global, Literal, Shorthand, Span};

use crate::optimise::{Params, Strictness, Unfolding};
pub use write::build_library;

/// The words that an image starts with.
#[derive(Clone, Copy)]
enum Header {
    DefinitionCount,
    /// A power of two, above the number of exports.
    ExportSlots,
    CodeStart,
    End,
}

/// The words of a row in the table of definitions.
#[derive(Clone, Copy)]
enum Definition {
    Name,
    Arity,
    /// Zero if programs may not look into it.
    Body,
    /// The [`flag`]s that hold.
    Flags,
    /// Zero if it has no [`Unfolding`], to which the next two belong as well.
    Size,
    Wanted,
    Fixed,
    StrictnessLow,
    StrictnessHigh,
    /// Its place among [`shorthands`], from 1, or zero.
    Shorthand,
    End,
}

mod flag {
    pub const RECURSIVE: usize = 1;
    pub const LOOPS: usize = 2;
    pub const BOOLEAN: usize = 4;
}

/// The words of a slot in the table of exports.
#[derive(Clone, Copy)]
enum Slot {
    /// Zero in an empty slot.
    Name,
    Global,
    Attributes,
    End,
}

/// The bytecode starts at a multiple of this many bytes from the start of the image.
const CODE_ALIGNMENT: usize = 16;

/// A view of an image that [`build_library`] wrote.
#[derive(Clone, Copy)]
pub struct Library {
    image: &'static [u8],
}

impl Library {
    /// The library with nothing in it.
    pub const EMPTY: Self = Self::new(&[0; 4 * Header::End as usize]);

    /// Uses `image` in place. It must come from [`build_library`] of this very build.
    pub const fn new(image: &'static [u8]) -> Self {
        Self { image }
    }

    /// How many definitions there are: each [`Global`] is an index below this.
    pub fn definition_count(&self) -> usize {
        self.word(Header::DefinitionCount as usize)
    }

    /// How many parameters a definition has, or 0 if it is not a lambda.
    pub fn arity(&self, global: Global) -> usize {
        self.definition(global, Definition::Arity)
    }

    /// The name of a definition in its source.
    pub fn name(&self, global: Global) -> &'static str {
        self.text(self.definition(global, Definition::Name))
    }

    /// The bytes of the assembled module, which are as aligned as the image, up to 16.
    pub fn code(&self) -> &'static [u8] {
        match self.word(Header::CodeStart as usize) {
            0 => &[],
            start => &self.image[start..],
        }
    }

    /// A new copy of a definition's value, with `span` throughout, if it is worth looking into.
    pub(crate) fn body<'a>(
        &self,
        core: &Builder<'a>,
        global: Global,
        span: Span,
    ) -> Option<Expr<'a>> {
        let offset = self.definition(global, Definition::Body);
        (offset != 0).then(|| body::decode(core, self.bytes(offset), span))
    }

    pub(crate) fn unfolding(&self, global: Global) -> Option<Unfolding> {
        let size = self.definition(global, Definition::Size);
        (size != 0).then(|| Unfolding {
            size,
            recursive: self.has(global, flag::RECURSIVE),
            loops: self.has(global, flag::LOOPS),
            wanted: Params(self.definition(global, Definition::Wanted) as u32),
            fixed: Params(self.definition(global, Definition::Fixed) as u32),
        })
    }

    /// Whether every result of a function is a boolean without metadata.
    pub(crate) fn is_predicate(&self, global: Global) -> bool {
        self.has(global, flag::BOOLEAN)
    }

    pub(crate) fn strictness(&self, global: Global) -> Strictness {
        let half = |field| self.definition(global, field) as u64;
        Strictness::from_bits(
            half(Definition::StrictnessHigh) << 32 | half(Definition::StrictnessLow),
        )
    }

    fn has(&self, global: Global, flag: usize) -> bool {
        self.definition(global, Definition::Flags) & flag != 0
    }

    #[inline]
    fn word(&self, index: usize) -> usize {
        self.word_at(4 * index)
    }

    #[inline]
    fn word_at(&self, offset: usize) -> usize {
        let bytes = self.image[offset..].first_chunk().expect("the image is whole");
        u32::from_le_bytes(*bytes) as usize
    }

    #[inline]
    fn definition(&self, global: Global, field: Definition) -> usize {
        self.word(definition_row(global.0 as usize) + field as usize)
    }

    #[inline]
    fn slot(&self, slot: usize, field: Slot) -> usize {
        self.word(slot_row(self.definition_count(), slot) + field as usize)
    }

    /// The bytes that follow the length at `offset`.
    #[inline]
    fn bytes(&self, offset: usize) -> &'static [u8] {
        &self.image[offset + 4..][..self.word_at(offset)]
    }

    fn text(&self, offset: usize) -> &'static str {
        str::from_utf8(self.bytes(offset)).expect("the image holds the text it was given")
    }
}

impl Exports for Library {
    fn find(&self, name: &str) -> Option<Exported> {
        let slots = self.word(Header::ExportSlots as usize);
        let slot = probe(name, slots)
            .take_while(|&slot| self.slot(slot, Slot::Name) != 0)
            .find(|&slot| self.bytes(self.slot(slot, Slot::Name)) == name.as_bytes())?;
        Some(Exported {
            global: Global(self.slot(slot, Slot::Global) as u32),
            attributes: self.slot(slot, Slot::Attributes) as u32,
        })
    }

    fn names(&self) -> Vec<&str> {
        let slots = 0..self.word(Header::ExportSlots as usize);
        let offsets = slots.map(|slot| self.slot(slot, Slot::Name)).filter(|&offset| offset != 0);
        let mut names: Vec<_> = offsets.map(|offset| self.text(offset)).collect();
        names.sort_unstable();
        names
    }

    fn shorthand(&self, global: Global) -> Option<Shorthand> {
        shorthands().nth(self.definition(global, Definition::Shorthand).checked_sub(1)?)
    }
}

impl std::fmt::Debug for Library {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Library({} definitions)", self.definition_count())
    }
}

fn shorthands() -> impl Iterator<Item = Shorthand> {
    let constants = &[Literal::Null, Literal::Nil, Literal::Bool(false), Literal::Bool(true)];
    let operations = BinaryOp::ALL.into_iter().map(Shorthand::Binary);
    constants.iter().copied().map(Shorthand::Constant).chain(operations)
}

fn definition_row(index: usize) -> usize {
    Header::End as usize + index * Definition::End as usize
}

fn slot_row(definitions: usize, slot: usize) -> usize {
    definition_row(definitions) + slot * Slot::End as usize
}

/// The slots in which `name` may be, in order. The hash is FNV-1a, which is the same on the
/// machine that builds and the machine that runs.
fn probe(name: &str, slots: usize) -> impl Iterator<Item = usize> {
    let step = |hash: u32, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193);
    let hash = name.bytes().fold(0x811c_9dc5, step);
    let first = (hash ^ hash >> 16) as u16 as usize;
    (0..slots).map(move |step| (first + step) & (slots - 1))
}
