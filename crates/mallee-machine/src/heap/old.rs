//! The old generation: bump-allocated chunks, and large objects that never move.

use super::pages::Pages;
use crate::word::Word;

/// An object of this many words or more, header included, has memory of its own.
pub(crate) const LARGE: usize = 4096;
const FIRST_CHUNK: usize = Pages::words_in(96 << 10);
const SMALL_CHUNK: usize = Pages::words_in(1 << 20);
const CHUNK: usize = Pages::words_in(4 << 20);

/// Objects that lie end to end.
#[derive(Clone, Copy)]
pub(crate) struct Run {
    pub start: *mut Word,
    pub end: *mut Word,
}

impl Run {
    pub fn words(self) -> usize {
        (self.end.addr() - self.start.addr()) / 8
    }
}

pub(crate) struct OldSpace {
    /// The next free word of the last chunk, and the end of that chunk.
    pub top: *mut Word,
    end: *mut Word,
    /// Where the objects of the last chunk that no collection has scanned begin.
    pub scanned: *mut Word,
    /// Other objects that were born old and may point to young ones.
    pub unscanned: Vec<Run>,
    chunks: Vec<Pages>,
    /// Each starts with a mark word.
    pub large: Vec<Pages>,
    /// Words in use in all chunks but the last.
    retired_words: usize,
    large_words: usize,
}

impl Default for OldSpace {
    fn default() -> Self {
        let none = std::ptr::null_mut();
        Self {
            top: none,
            end: none,
            scanned: none,
            unscanned: Vec::new(),
            chunks: Vec::new(),
            large: Vec::new(),
            retired_words: 0,
            large_words: 0,
        }
    }
}

impl OldSpace {
    /// Words in objects that a collection would move.
    pub fn movable_words(&self) -> usize {
        let last = self.chunks.last().map_or(0, |chunk| self.top.addr() - chunk.start().addr());
        self.retired_words + last / 8
    }

    pub fn bytes(&self) -> usize {
        8 * (self.movable_words() + self.large_words)
    }

    #[inline(always)]
    pub fn room(&self) -> usize {
        (self.end.addr() - self.top.addr()) / 8
    }

    /// Makes sure that the last chunk has `words` free.
    pub fn reserve(&mut self, words: usize) -> Option<()> {
        if words <= self.room() {
            return Some(());
        }
        let usual = match self.movable_words() {
            0 => FIRST_CHUNK,
            used if used < SMALL_CHUNK / 2 => SMALL_CHUNK,
            used => CHUNK.max(used / 2),
        };
        let chunk = Pages::new(words.max(usual))?;
        if self.scanned != self.top {
            self.unscanned.push(Run { start: self.scanned, end: self.top });
        }
        self.retired_words = self.movable_words();
        (self.top, self.scanned, self.end) = (chunk.start(), chunk.start(), chunk.end());
        self.chunks.push(chunk);
        Some(())
    }

    /// Takes `words` that [`OldSpace::reserve`] made sure of.
    #[inline(always)]
    pub fn take(&mut self, words: usize) -> *mut Word {
        debug_assert!(words <= self.room());
        let object = self.top;
        self.top = object.wrapping_add(words);
        object
    }

    pub fn allocate_large(&mut self, words: usize) -> Option<*mut Word> {
        let pages = Pages::new(words.checked_add(1)?)?;
        let object = pages.start().wrapping_add(1);
        // SAFETY: the pages have room for the mark.
        unsafe { pages.start().write(Word::FALSE) };
        self.unscanned.push(Run { start: object, end: object.wrapping_add(words) });
        self.large_words += pages.words();
        self.large.push(pages);
        Some(object)
    }

    /// Takes over the large objects of `previous` that are marked, and clears their marks.
    pub fn adopt_marked(&mut self, previous: Self) {
        for pages in previous.large {
            // SAFETY: the first word is the mark.
            if unsafe { pages.start().replace(Word::FALSE) } == Word::TRUE {
                self.large_words += pages.words();
                self.large.push(pages);
            }
        }
    }

    /// Gives back the part of the last chunk that is more than `spare` words beyond its objects.
    pub fn trim(&mut self, spare: usize) {
        if let Some(chunk) = self.chunks.last_mut() {
            chunk.trim((self.top.addr() - chunk.start().addr()) / 8 + spare);
            self.end = chunk.end();
        }
    }

    /// Whether `address` is in this space, for the verifier.
    pub fn contains(&self, address: *mut Word) -> bool {
        let unused = (self.top..self.end).contains(&address);
        let mut all = self.chunks.iter().chain(&self.large);
        !unused && all.any(|pages| (pages.start()..pages.end()).contains(&address))
    }
}
