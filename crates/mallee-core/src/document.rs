//! Data held outside any heap.
//!
//! A compiled program keeps its imports in this form, and YAML that embeds code reaches the
//! eucalypt front end in it.

use std::ops::{Index, Range};
use std::sync::Arc;

use crate::{Number, Timestamp};

/// One value of a [`Document`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct DatumId(u32);

impl DatumId {
    /// Its place in [`Document::data`].
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A value whose parts are earlier values of the same [`Document`].
#[derive(Clone, Debug, PartialEq)]
pub enum Datum {
    /// Null.
    Null,
    /// A boolean.
    Bool(bool),
    /// A number.
    Number(Number),
    /// Text.
    Text(Box<str>),
    /// A symbol.
    Symbol(Box<str>),
    /// A date and time.
    Timestamp(Timestamp),
    /// A list.
    List(Box<[DatumId]>),
    /// Distinct keys, shared with blocks that have the same ones, and a value for each.
    Block(Arc<[Box<str>]>, Box<[DatumId]>),
    /// A value with the metadata `{ tag: "…" }`.
    Tagged(Box<str>, DatumId),
    /// A value with the metadata `{ export: :suppress }`.
    Suppressed(DatumId),
    /// Eucalypt source.
    Code(Box<Code>),
}

/// Eucalypt source embedded in YAML. The keys of the blocks around it are in scope.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Code {
    /// An expression (`!eu`), or parameters in parentheses and then a body (`!eu::fn`).
    pub source: String,
    /// Whether it was tagged `!eu::fn`.
    pub is_function: bool,
    /// Its bytes in the file. They differ from `source` if that has escapes or several lines.
    pub written_at: Range<usize>,
}

/// Values, each after its parts. A YAML alias makes one value a part of several.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Document {
    data: Vec<Datum>,
    root: Option<DatumId>,
}

impl Document {
    /// Adds a value whose parts have been added.
    pub fn push(&mut self, datum: Datum) -> DatumId {
        self.data.push(datum);
        DatumId(self.data.len() as u32 - 1)
    }

    /// Says which value is the whole document.
    pub fn set_root(&mut self, root: DatumId) {
        self.root = Some(root);
    }

    /// The value that is the whole document, once it has been set.
    pub fn root(&self) -> Option<DatumId> {
        self.root
    }

    /// Every value, each after its parts.
    pub fn data(&self) -> &[Datum] {
        &self.data
    }

    /// Whether any value is [`Datum::Code`].
    pub fn has_code(&self) -> bool {
        self.data.iter().any(|datum| matches!(datum, Datum::Code(_)))
    }
}

impl Index<DatumId> for Document {
    type Output = Datum;

    fn index(&self, id: DatumId) -> &Datum {
        &self.data[id.index()]
    }
}
