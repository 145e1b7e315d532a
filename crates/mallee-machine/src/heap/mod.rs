//! The heap's spaces, and allocation in them.
//!
//! The young generation is one piece of memory, so that one comparison tells a pointer's age. It
//! holds the nursery and two survivor spaces. Instructions allocate in the nursery and collect
//! when it is full. Primitives never collect: what does not fit is born old.

mod objects;
mod old;
mod pages;

pub(crate) use old::{LARGE, OldSpace, Run};
pub(crate) use pages::{HUGE_PAGE, Pages};

use crate::Foreign;
use crate::word::Word;

/// The smallest nursery. Every object that an instruction makes fits in it.
const SMALLEST_NURSERY: usize = LARGE;
/// Follows each young space, because the collector copies small objects as four words.
const GAP: usize = 8;
/// A primitive starts with at least this many words of nursery.
pub(crate) const HEADROOM: usize = 256;
/// The old generation grows to this before it is first collected.
pub(crate) const FIRST_THRESHOLD: usize = 8 << 20;

/// Unwinds out of a primitive whose allocation cannot be met, so that allocation needs no `Result`.
pub(crate) enum Exhausted {
    Limit,
    Stack,
    System,
}

impl Exhausted {
    #[cold]
    pub fn raise(self) -> ! {
        std::panic::resume_unwind(Box::new(self))
    }
}

/// A Rust value that a heap object owns.
pub(crate) struct Owned {
    pub object: *mut Word,
    pub value: *mut dyn Foreign,
}

impl Owned {
    pub fn bytes(&self) -> usize {
        // SAFETY: the value lives until this is dropped.
        let value = unsafe { &*self.value };
        size_of::<Self>() + size_of_val(value) + value.size()
    }
}

impl Drop for Owned {
    fn drop(&mut self) {
        // SAFETY: the pointer came from a box, and its object is dead.
        drop(unsafe { Box::from_raw(self.value) });
    }
}

#[repr(C)]
pub(crate) struct Heap {
    /// The next free word of the nursery. While handlers run, they hold it in a register instead.
    pub hp: *mut Word,
    pub limit: *mut Word,
    young_start: usize,
    young_bytes: usize,
    /// The words outside the young generation that may point into it.
    pub remembered: Vec<*mut Word>,
    young: Pages,
    pub nursery_words: usize,
    pub survivors: Run,
    pub old: OldSpace,
    pub young_owned: Vec<Owned>,
    pub old_owned: Vec<Owned>,
    /// Bytes outside the heap that only a major collection frees: symbols, shapes and code.
    pub external: usize,
    /// Bytes taken outside the nursery since the last collection.
    pub pressure: usize,
    /// The size at which the next major collection is due.
    pub threshold: usize,
    pub most_bytes: usize,
    /// Counted by instructions only when they run one at a time.
    pub thunks_made: u64,
    /// The size of the old generation after the last collection.
    pub collected_old_bytes: usize,
    /// For the observer, if it wants them: the objects allocated outside the nursery.
    pub born_old: Option<Vec<Run>>,
}

impl Heap {
    pub fn new(nursery_bytes: usize, most_bytes: usize) -> Option<Self> {
        let nursery_words = (nursery_bytes.min(most_bytes / 4) / 8).max(SMALLEST_NURSERY);
        let young = Pages::plain(nursery_words.checked_add(GAP)?.checked_mul(3)?)?;
        let limit = young.start().wrapping_add(nursery_words);
        Some(Self {
            hp: young.start(),
            limit,
            young_start: young.start().addr(),
            young_bytes: 24 * (nursery_words + GAP),
            remembered: Vec::new(),
            young,
            nursery_words,
            survivors: Run { start: limit.wrapping_add(GAP), end: limit.wrapping_add(GAP) },
            old: OldSpace::default(),
            young_owned: Vec::new(),
            old_owned: Vec::new(),
            external: 0,
            pressure: 0,
            threshold: FIRST_THRESHOLD.min(most_bytes),
            most_bytes,
            thunks_made: 0,
            collected_old_bytes: 0,
            born_old: None,
        })
    }

    /// Whether a pointer, tagged or not, is into the young generation.
    #[inline(always)]
    pub fn is_young(&self, pointer: u64) -> bool {
        (pointer as usize).wrapping_sub(self.young_start) < self.young_bytes
    }

    /// The whole young generation.
    pub fn young(&self) -> Run {
        let start = self.young.start();
        Run { start, end: start.wrapping_add(self.young_bytes / 8) }
    }

    /// The objects in the nursery.
    pub fn nursery(&self) -> Run {
        Run { start: self.young.start(), end: self.hp }
    }

    /// The start of the survivor space that is not in use.
    pub fn spare_survivor_space(&self) -> *mut Word {
        let stride = self.nursery_words + GAP;
        let first = self.young.start().wrapping_add(stride);
        if self.survivors.start == first { first.wrapping_add(stride) } else { first }
    }

    /// The bytes that count against the heap limit.
    pub fn bytes(&self) -> usize {
        self.old.bytes() + self.external
    }

    #[inline(always)]
    pub fn wants_collection(&self) -> bool {
        self.hp.wrapping_add(HEADROOM) > self.limit
    }

    /// Sends allocation to the old generation, and asks for a collection at the next chance.
    pub fn close_nursery(&mut self) {
        self.limit = self.hp;
    }

    /// Accounts for memory that only a major collection frees.
    #[inline]
    pub fn charge(&mut self, bytes: usize) {
        self.external += bytes;
        self.press(bytes);
    }

    #[inline]
    fn press(&mut self, bytes: usize) {
        self.pressure = self.pressure.saturating_add(bytes);
        if self.pressure > 32 * self.nursery_words {
            self.close_nursery();
        }
    }

    /// Room for an object, which the caller fills before anything else allocates.
    #[inline(always)]
    pub fn allocate(&mut self, words: usize) -> *mut Word {
        let object = self.hp;
        if words < LARGE && object.wrapping_add(words) <= self.limit {
            self.hp = object.wrapping_add(words);
            return object;
        }
        self.overflow(words)
    }

    #[inline(never)]
    fn overflow(&mut self, words: usize) -> *mut Word {
        // A reader of large data comes here for every object.
        if words < LARGE && words <= self.old.room() && self.born_old.is_none() {
            self.close_nursery();
            return self.old.take(words);
        }
        self.allocate_elsewhere(words)
    }

    #[cold]
    fn allocate_elsewhere(&mut self, words: usize) -> *mut Word {
        let start = self.allocate_old(words);
        if let Some(runs) = &mut self.born_old {
            runs.push(Run { start, end: start.wrapping_add(words) });
        }
        start
    }

    #[inline]
    fn allocate_old(&mut self, words: usize) -> *mut Word {
        if words >= LARGE {
            self.press(words.saturating_mul(8));
            self.check_growth(words);
            return self.old.allocate_large(words).unwrap_or_else(|| Exhausted::System.raise());
        }
        self.close_nursery();
        if words > self.old.room() {
            self.check_growth(words);
            self.old.reserve(words).unwrap_or_else(|| Exhausted::System.raise());
        }
        self.old.take(words)
    }

    /// Whether `bytes` more would pass the limit even if every dead object were freed first.
    pub fn cannot_hold(&self, bytes: usize) -> bool {
        // Collections keep the heap near its limit, so twice that is mostly one primitive's work.
        bytes > self.most_bytes || self.bytes().saturating_add(bytes) / 2 > self.most_bytes
    }

    fn check_growth(&self, words: usize) {
        if self.cannot_hold(words.saturating_mul(8)) {
            Exhausted::Limit.raise();
        }
    }

    /// Stores into an object or a slot that may be old.
    ///
    /// # Safety
    /// `place` is a word that the collector would scan, and that lasts until a major collection.
    #[inline]
    pub unsafe fn store(&mut self, place: *mut Word, value: Word) {
        // SAFETY: the caller's promise.
        unsafe { place.write(value) };
        if value.is_pointer() && self.is_young(value.0) && !self.is_young(place as u64) {
            self.remembered.push(place);
            self.press(8);
        }
    }
}
