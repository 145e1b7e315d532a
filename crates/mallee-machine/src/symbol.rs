//! Interned names. A major collection frees those that nothing uses, and reuses their numbers.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use smallvec::SmallVec;

use crate::heap::Heap;
use crate::index::Index;

/// What the table spends on a symbol besides its name.
const OVERHEAD: usize = 64;
/// The entries of the first page. Each later one has twice as many as the one before.
const FIRST_PAGE: usize = 64;
const REMEMBERED: usize = 32;

struct Entry {
    /// UTF-8. Most names fit the entry itself, which saves a cache miss.
    name: SmallVec<[u8; 16]>,
    class: u8,
    marked: bool,
}

#[derive(Default)]
pub(crate) struct Symbols {
    /// Each is allocated at its full size, so that entries never move.
    pages: Vec<Vec<Entry>>,
    /// The entries in all pages, free or not.
    count: u32,
    by_hash: Index,
    free: Vec<u32>,
    hasher: RandomState,
    /// The symbols of names in the machine's own code or the host's, by where those names lie.
    fixed: [Option<(&'static str, u32)>; REMEMBERED],
}

/// The page that a symbol is in, and its place there.
#[inline(always)]
fn locate(id: u32) -> (usize, usize) {
    let shifted = id as usize + FIRST_PAGE;
    ((shifted.ilog2() - FIRST_PAGE.ilog2()) as usize, shifted - (1 << shifted.ilog2()))
}

#[inline(always)]
fn entry_mut(pages: &mut [Vec<Entry>], id: u32) -> &mut Entry {
    let (page, place) = locate(id);
    &mut pages[page][place]
}

impl Symbols {
    #[inline(always)]
    fn entry(&self, id: u32) -> &Entry {
        let (page, place) = locate(id);
        &self.pages[page][place]
    }

    #[inline]
    pub fn intern(&mut self, heap: &mut Heap, class: u8, name: &str) -> u32 {
        let hash = self.hasher.hash_one(name) as u32;
        let is_it = |id| self.entry(id).class == class && *self.entry(id).name == *name.as_bytes();
        self.by_hash.find(hash, is_it).unwrap_or_else(|| {
            heap.charge(name.len() + OVERHEAD);
            let id = self.add(Entry {
                name: SmallVec::from_slice(name.as_bytes()),
                class,
                marked: false,
            });
            self.by_hash.insert(hash, id);
            id
        })
    }

    /// As [`Symbols::intern`] for an ordinary symbol, without reading a name that was met lately.
    #[inline]
    pub fn intern_fixed(&mut self, heap: &mut Heap, name: &'static str) -> u32 {
        let place = (name.as_ptr().addr() >> 2) % REMEMBERED;
        match self.fixed[place] {
            Some((known, id)) if std::ptr::eq(known, name) => id,
            _ => {
                let id = self.intern(heap, 0, name);
                self.fixed[place] = Some((name, id));
                id
            }
        }
    }

    fn add(&mut self, entry: Entry) -> u32 {
        if let Some(id) = self.free.pop() {
            *entry_mut(&mut self.pages, id) = entry;
            return id;
        }
        let (id, (page, _)) = (self.count, locate(self.count));
        if page == self.pages.len() {
            self.pages.push(Vec::with_capacity(FIRST_PAGE << page));
        }
        self.pages[page].push(entry);
        self.count += 1;
        id
    }

    /// The name stays where it is until the symbol is swept.
    #[inline]
    pub fn name(&self, id: u32) -> &str {
        // SAFETY: the bytes are those of a `str`, or none.
        unsafe { str::from_utf8_unchecked(&self.entry(id).name) }
    }

    #[inline]
    pub fn class(&self, id: u32) -> u8 {
        self.entry(id).class
    }

    #[inline]
    pub fn mark(&mut self, id: u32) {
        entry_mut(&mut self.pages, id).marked = true;
    }

    /// Frees the unmarked symbols, and gives the bytes that the rest hold.
    pub fn sweep(&mut self) -> usize {
        self.fixed = Default::default();
        let (mut bytes, kept) =
            (0, self.pages.iter().flatten().filter(|entry| entry.marked).count());
        self.by_hash.rebuild(kept + 1, |id| {
            let entry = entry_mut(&mut self.pages, id);
            let live = std::mem::take(&mut entry.marked);
            if live {
                bytes += entry.name.len() + OVERHEAD;
            } else {
                entry.name = SmallVec::new();
                self.free.push(id);
            }
            live
        });
        bytes
    }
}
