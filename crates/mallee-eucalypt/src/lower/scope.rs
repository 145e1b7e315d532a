//! The names in scope, as a stack with a hash index on top.

use mallee_core::Var;

use super::notation::Notation;

/// Where a name's value is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// A block's field that nothing has referred to yet, and so needs no variable.
    Unused,
    Var(Var),
    /// The field of the same name in this block of data.
    FieldOf(Var),
}

#[derive(Clone, Copy, Debug)]
pub struct Entry<'a> {
    pub name: &'a str,
    pub place: Place,
    pub notation: Notation,
    /// What to tell its users, if it is deprecated.
    pub deprecation: Option<&'a &'a str>,
}

impl<'a> Entry<'a> {
    pub fn new(name: &'a str, place: Place) -> Self {
        Self { name, place, notation: Notation::Plain, deprecation: None }
    }
}

/// A block that is known only at run time, in which names are sought first.
#[derive(Clone, Copy)]
pub struct Dynamic {
    pub block: Var,
    /// The entries from here up are inside it, and hide its keys.
    pub height: usize,
}

const NONE: u32 = u32::MAX;

#[derive(Default)]
pub struct Scope<'a> {
    pub entries: Vec<Entry<'a>>,
    /// For each entry, the slot of `latest` for its name, and what that held before.
    hidden: Vec<(u32, u32)>,
    slots: foldhash::HashMap<&'a str, u32>,
    latest: Vec<u32>,
    pub dynamic: Vec<Dynamic>,
}

impl<'a> Scope<'a> {
    pub fn height(&self) -> usize {
        self.entries.len()
    }

    pub fn push(&mut self, entry: Entry<'a>) {
        self.push_unless_above(entry, usize::MAX);
    }

    /// Pushes `entry` and gives its index, unless its name has been declared since `height`.
    pub fn push_unless_above(&mut self, entry: Entry<'a>, height: usize) -> Option<usize> {
        let slot = *self.slots.entry(entry.name).or_insert_with(|| {
            self.latest.push(NONE);
            self.latest.len() as u32 - 1
        });
        let (latest, index) = (&mut self.latest[slot as usize], self.entries.len());
        if *latest != NONE && *latest as usize >= height {
            return None;
        }
        self.hidden.push((slot, std::mem::replace(latest, index as u32)));
        self.entries.push(entry);
        Some(index)
    }

    pub fn truncate(&mut self, height: usize) {
        for (slot, before) in self.hidden.drain(height..).rev() {
            self.latest[slot as usize] = before;
        }
        self.entries.truncate(height);
    }

    /// The index of the innermost entry called `name`.
    pub fn find(&self, name: &str) -> Option<usize> {
        let latest = self.latest[*self.slots.get(name)? as usize];
        (latest != NONE).then_some(latest as usize)
    }
}
