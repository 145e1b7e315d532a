//! Interned names. A major collection frees those that nothing uses, and reuses their numbers.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use crate::heap::Heap;

/// What the table spends on a symbol besides its name.
const OVERHEAD: usize = 56;

struct Entry {
    name: Box<str>,
    hash: u32,
    class: u8,
    marked: bool,
}

#[derive(Default)]
pub(crate) struct Symbols {
    entries: Vec<Entry>,
    table: HashTable<u32>,
    free: Vec<u32>,
    hasher: RandomState,
}

/// Spreads 32 bits over the 64 that the table looks at.
#[inline(always)]
pub(crate) fn spread(bits: u32) -> u64 {
    let product = u64::from(bits).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    product ^ (product >> 32)
}

impl Symbols {
    #[inline]
    pub fn intern(&mut self, heap: &mut Heap, class: u8, name: &str) -> u32 {
        let hash = self.hasher.hash_one(name) as u32;
        let found = self.table.find(spread(hash), |&id| {
            let entry = &self.entries[id as usize];
            entry.hash == hash && entry.class == class && *entry.name == *name
        });
        match found {
            Some(&id) => id,
            None => self.insert(heap, Entry { name: name.into(), hash, class, marked: false }),
        }
    }

    fn insert(&mut self, heap: &mut Heap, entry: Entry) -> u32 {
        heap.charge(entry.name.len() + OVERHEAD);
        let hash = spread(entry.hash);
        let id = if let Some(id) = self.free.pop() {
            self.entries[id as usize] = entry;
            id
        } else {
            self.entries.push(entry);
            self.entries.len() as u32 - 1
        };
        self.table.insert_unique(hash, id, |&id| spread(self.entries[id as usize].hash));
        id
    }

    /// The name stays where it is until the symbol is swept.
    #[inline]
    pub fn name(&self, id: u32) -> &str {
        &self.entries[id as usize].name
    }

    #[inline]
    pub fn class(&self, id: u32) -> u8 {
        self.entries[id as usize].class
    }

    #[inline]
    pub fn mark(&mut self, id: u32) {
        self.entries[id as usize].marked = true;
    }

    /// Frees the unmarked symbols, and gives the bytes that the rest hold.
    pub fn sweep(&mut self) -> usize {
        let mut bytes = 0;
        self.table.retain(|&mut id| {
            let entry = &mut self.entries[id as usize];
            let live = std::mem::take(&mut entry.marked);
            if live {
                bytes += entry.name.len() + OVERHEAD;
            } else {
                entry.name = Box::default();
                self.free.push(id);
            }
            live
        });
        bytes
    }
}
