//! The stacks on which every reader gathers the parts of its open collections.
//!
//! Data repeats its keys, and mostly in the same order. So each key remembers the key that came
//! next and the shape that it ended, and only a wrong guess costs a hash.

use std::hash::BuildHasher;
use std::ops::Range;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::Build;
use crate::{Scalar, scan};

/// One spelling of a key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Key(u32);

struct KeyFacts {
    name: Range<usize>,
    quoted: Quoted,
    next: Key,
    last_shape: usize,
}

/// A short name and the quote that closes it, to be compared with the input in one go.
#[derive(Clone, Copy)]
struct Quoted {
    bytes: u128,
    mask: u128,
}

impl Quoted {
    fn new(name: &[u8]) -> Self {
        let mut bytes = [0; 16];
        if name.len() >= bytes.len() || scan::next_json_special(name, 0) < name.len() {
            // Nothing matches this.
            return Self { bytes: 1, mask: 0 };
        }
        bytes[..name.len()].copy_from_slice(name);
        bytes[name.len()] = b'"';
        Self { bytes: u128::from_le_bytes(bytes), mask: u128::MAX >> (8 * (15 - name.len())) }
    }
}

/// Every key met so far.
struct Keys {
    names: String,
    facts: Vec<KeyFacts>,
    by_name: HashTable<Key>,
    latest: Key,
    hasher: RandomState,
}

impl Keys {
    fn new() -> Self {
        let mut keys = Self {
            names: String::new(),
            facts: Vec::new(),
            by_name: HashTable::new(),
            latest: Key(0),
            hasher: RandomState::default(),
        };
        // Every guess then names some key.
        keys.look_up("");
        keys
    }

    #[inline]
    fn name(&self, key: Key) -> &str {
        &self.names[self.facts[key.0 as usize].name.clone()]
    }

    #[inline]
    fn intern(&mut self, name: &str) -> Key {
        let previous = self.latest.0 as usize;
        let mut key = self.facts[previous].next;
        if self.names.as_bytes()[self.facts[key.0 as usize].name.clone()] != *name.as_bytes() {
            key = self.look_up(name);
            self.facts[previous].next = key;
        }
        self.latest = key;
        key
    }

    fn look_up(&mut self, name: &str) -> Key {
        let hash = self.hasher.hash_one(name);
        if let Some(&key) = self.by_name.find(hash, |&key| self.name(key) == name) {
            return key;
        }
        let (key, start) = (Key(self.facts.len() as u32), self.names.len());
        self.names.push_str(name);
        let quoted = Quoted::new(name.as_bytes());
        self.facts.push(KeyFacts {
            name: start..self.names.len(),
            quoted,
            next: key,
            last_shape: 0,
        });
        let Self { names, facts, hasher, .. } = self;
        let rehash = |key: &Key| hasher.hash_one(&names[facts[key.0 as usize].name.clone()]);
        self.by_name.insert_unique(hash, key, rehash);
        key
    }
}

struct KnownShape<S> {
    keys: Box<[Key]>,
    shape: S,
}

/// The heights of the stacks where a collection began.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    pub keys: usize,
    pub values: usize,
}

/// Stacks of keys and values over a [`Build`].
pub struct Assembler<'b, B: Build> {
    pub builder: &'b mut B,
    pub values: Vec<B::Value>,
    pub keys: Vec<Key>,
    known_keys: Keys,
    shapes: Vec<KnownShape<B::Shape>>,
    shapes_by_keys: HashTable<usize>,
}

impl<'b, B: Build> Assembler<'b, B> {
    pub fn new(builder: &'b mut B) -> Self {
        Self {
            builder,
            values: Vec::new(),
            keys: Vec::new(),
            known_keys: Keys::new(),
            shapes: Vec::new(),
            shapes_by_keys: HashTable::new(),
        }
    }

    #[inline]
    pub fn mark(&self) -> Mark {
        Mark { keys: self.keys.len(), values: self.values.len() }
    }

    /// Forgets everything pushed since `mark`.
    #[inline]
    pub fn truncate(&mut self, mark: Mark) {
        self.keys.truncate(mark.keys);
        self.values.truncate(mark.values);
    }

    pub fn name(&self, key: Key) -> &str {
        self.known_keys.name(key)
    }

    #[inline]
    pub fn push_key(&mut self, name: &str) {
        self.keys.push(self.known_keys.intern(name));
    }

    /// Pushes the likeliest key if `bytes` start with its name and a double quote, and gives the
    /// length of the two.
    #[inline(always)]
    pub fn push_likely_key(&mut self, bytes: &[u8]) -> Option<usize> {
        let Keys { facts, latest, .. } = &mut self.known_keys;
        let key = facts[latest.0 as usize].next;
        let KeyFacts { name, quoted, .. } = &facts[key.0 as usize];
        (u128::from_le_bytes(*bytes.first_chunk()?) & quoted.mask == quoted.bytes).then(|| {
            *latest = key;
            self.keys.push(key);
            name.end - name.start + 1
        })
    }

    #[inline(always)]
    pub fn push_scalar(&mut self, scalar: Scalar<'_>) {
        self.values.push(self.builder.scalar(scalar));
    }

    /// Takes the values since `mark` as a list.
    #[inline]
    pub fn take_list(&mut self, mark: Mark) -> B::Value {
        let list = self.builder.list(&self.values[mark.values..]);
        self.values.truncate(mark.values);
        list
    }

    /// Takes the keys and values since `mark` as a block. A repeated key has the value and the
    /// place of its last use.
    #[inline]
    pub fn take_block(&mut self, mark: Mark) -> B::Value {
        loop {
            match self.take_block_if_distinct(mark) {
                Some(block) => return block,
                None => self.drop_repeated_keys(mark),
            }
        }
    }

    /// As [`Assembler::take_block`], but takes nothing if a key repeats.
    #[inline(always)]
    pub fn take_block_if_distinct(&mut self, mark: Mark) -> Option<B::Value> {
        let keys = &self.keys[mark.keys..];
        let last = keys.last().map_or(0, |key| key.0 as usize);
        let mut index = self.known_keys.facts[last].last_shape;
        if !self.shapes.get(index).is_some_and(|known| known.keys.iter().eq(keys)) {
            index = self.look_up_shape(mark)?;
            self.known_keys.facts[last].last_shape = index;
        }
        let block = self.builder.block(&self.shapes[index].shape, &self.values[mark.values..]);
        self.truncate(mark);
        Some(block)
    }

    #[inline(never)]
    fn look_up_shape(&mut self, mark: Mark) -> Option<usize> {
        let Self { shapes, known_keys, .. } = self;
        let keys = &self.keys[mark.keys..];
        let hash = known_keys.hasher.hash_one(keys);
        if let Some(&index) = self.shapes_by_keys.find(hash, |&index| *shapes[index].keys == *keys)
        {
            return Some(index);
        }
        let mut sorted: Vec<_> = keys.iter().map(|key| key.0).collect();
        sorted.sort_unstable();
        if sorted.windows(2).any(|pair| pair[0] == pair[1]) {
            return None;
        }
        let names: Vec<_> = keys.iter().map(|&key| known_keys.name(key)).collect();
        let index = shapes.len();
        shapes.push(KnownShape { keys: keys.into(), shape: self.builder.shape(&names) });
        let rehash = |&index: &usize| known_keys.hasher.hash_one(&*shapes[index].keys);
        self.shapes_by_keys.insert_unique(hash, index, rehash);
        Some(index)
    }

    #[cold]
    fn drop_repeated_keys(&mut self, mark: Mark) {
        let mut seen = foldhash::HashSet::default();
        let entries = self.keys.drain(mark.keys..).zip(self.values.drain(mark.values..));
        let kept: Vec<_> = entries.rev().filter(|&(key, _)| seen.insert(key)).collect();
        for (key, value) in kept.into_iter().rev() {
            self.keys.push(key);
            self.values.push(value);
        }
    }
}
