//! Holding a whole document, already spelt, for the formats whose layout looks ahead.

use std::ops::Range;

use super::{Key, KeyStyle, Result, Writer};
use crate::Scalar;

/// A format that is laid out from a whole [`Node`].
pub trait TreeFormat {
    const KEY_STYLE: KeyStyle;

    fn scalar(&self, out: &mut Vec<u8>, scalar: Scalar<'_>) -> Result;

    fn big_integer(&self, out: &mut Vec<u8>, digits: &str) -> Result;

    /// Refuses a document that is of the wrong kind, before its parts are evaluated.
    fn check_root(&self, _kind: Kind) -> Result {
        Ok(())
    }

    fn document(&self, out: &mut Vec<u8>, root: Node<'_>);
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Scalar,
    List,
    Block,
}

struct Record {
    kind: Kind,
    key: Range<usize>,
    /// A scalar's spelling runs from the end of its key to here.
    end: usize,
    /// The records of its parts, which follow it.
    descendants: usize,
}

/// One value of the document.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    spellings: &'a [u8],
    /// Its own, and then those of its descendants.
    records: &'a [Record],
}

impl<'a> Node<'a> {
    pub fn kind(self) -> Kind {
        self.records[0].kind
    }

    /// Empty, unless it is in a block.
    pub fn key(self) -> &'a [u8] {
        &self.spellings[self.records[0].key.clone()]
    }

    /// Empty, unless it is a scalar.
    pub fn spelling(self) -> &'a [u8] {
        &self.spellings[self.records[0].key.end..self.records[0].end]
    }

    pub fn is_empty(self) -> bool {
        self.records.len() == 1
    }

    pub fn parts(self) -> impl Iterator<Item = Node<'a>> {
        let mut rest = &self.records[1..];
        std::iter::from_fn(move || {
            let records = rest.split_off(..1 + rest.first()?.descendants)?;
            Some(Node { records, ..self })
        })
    }
}

pub struct TreeWriter<F> {
    format: F,
    spellings: Vec<u8>,
    records: Vec<Record>,
    open: Vec<usize>,
    out: Vec<u8>,
}

impl<F: TreeFormat> TreeWriter<F> {
    pub fn new(format: F) -> Self {
        let (spellings, records, open, out) = Default::default();
        Self { format, spellings, records, open, out }
    }

    /// Adds a record, whose key is whatever has been spelt since the last.
    fn add(&mut self, kind: Kind, spell: impl FnOnce(&F, &mut Vec<u8>) -> Result) -> Result {
        if self.records.is_empty() {
            self.format.check_root(kind)?;
        }
        let key = self.records.last().map_or(0, |last| last.end)..self.spellings.len();
        spell(&self.format, &mut self.spellings)?;
        if kind != Kind::Scalar {
            self.open.push(self.records.len());
        }
        self.records.push(Record { kind, key, end: self.spellings.len(), descendants: 0 });
        Ok(())
    }

    fn close(&mut self) -> Result {
        if let Some(index) = self.open.pop() {
            self.records[index].descendants = self.records.len() - index - 1;
        }
        Ok(())
    }
}

impl<F: TreeFormat> Writer for TreeWriter<F> {
    fn key_style(&self) -> KeyStyle {
        F::KEY_STYLE
    }

    fn key(&mut self, key: Key<'_>) {
        key.append_to(&mut self.spellings);
    }

    fn scalar(&mut self, scalar: Scalar<'_>) -> Result {
        self.add(Kind::Scalar, |format, out| format.scalar(out, scalar))
    }

    fn big_integer(&mut self, digits: &str) -> Result {
        self.add(Kind::Scalar, |format, out| format.big_integer(out, digits))
    }

    fn open_list(&mut self) -> Result {
        self.add(Kind::List, |_, _| Ok(()))
    }

    fn close_list(&mut self) -> Result {
        self.close()
    }

    fn open_block(&mut self) -> Result {
        self.add(Kind::Block, |_, _| Ok(()))
    }

    fn close_block(&mut self) -> Result {
        self.close()
    }

    fn finish(&mut self) -> Result {
        let (spellings, records) = (&self.spellings, &self.records);
        if !records.is_empty() {
            self.format.document(&mut self.out, Node { spellings, records });
        }
        Ok(())
    }

    fn output(&mut self) -> &mut Vec<u8> {
        &mut self.out
    }

    fn held(&self) -> usize {
        self.spellings.len() + size_of_val(&self.records[..])
    }
}
