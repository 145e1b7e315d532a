//! Memory from the system. Big pieces are mapped directly and ask for huge pages, because page
//! faults would otherwise cost more than filling them does.

use std::alloc::{self, Layout};

use crate::word::Word;

pub(crate) const HUGE_PAGE: usize = 2 << 20;
/// Small objects are copied as four words whatever their size, which may pass the last of them.
const OVERREAD: usize = 4;

/// An owned, uninitialised run of words.
pub(crate) struct Pages {
    start: *mut Word,
    bytes: usize,
    mapped: bool,
}

impl Pages {
    /// At least `words` words, or `None` if the system has no more.
    pub fn new(words: usize) -> Option<Self> {
        let bytes = Self::bytes_for(words)?;
        #[cfg(target_os = "linux")]
        if bytes >= HUGE_PAGE {
            return Self::map(bytes.checked_next_multiple_of(HUGE_PAGE)?);
        }
        Self::plain(words)
    }

    /// As [`Pages::new`], for memory of which little may ever be touched.
    pub fn plain(words: usize) -> Option<Self> {
        let bytes = Self::bytes_for(words)?;
        // SAFETY: the size is not zero.
        let start = unsafe { alloc::alloc(Layout::from_size_align(bytes, 8).ok()?) };
        (!start.is_null()).then(|| Self { start: start.cast(), bytes, mapped: false })
    }

    /// The most words that a piece of `bytes` holds.
    pub const fn words_in(bytes: usize) -> usize {
        bytes / 8 - OVERREAD
    }

    fn bytes_for(words: usize) -> Option<usize> {
        words.checked_add(OVERREAD)?.checked_mul(8)
    }

    #[cfg(target_os = "linux")]
    fn map(bytes: usize) -> Option<Self> {
        use libc::{MAP_ANONYMOUS, MAP_PRIVATE, PROT_READ, PROT_WRITE};
        let padded = bytes.checked_add(HUGE_PAGE)?;
        let (access, flags) = (PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS);
        // SAFETY: this makes a new mapping, and unmaps only the unaligned ends of it.
        unsafe {
            let raw = libc::mmap(std::ptr::null_mut(), padded, access, flags, -1, 0);
            if raw == libc::MAP_FAILED {
                return None;
            }
            let lead = raw.addr().next_multiple_of(HUGE_PAGE) - raw.addr();
            let start = raw.byte_add(lead);
            if lead > 0 {
                libc::munmap(raw, lead);
            }
            libc::munmap(start.byte_add(bytes), HUGE_PAGE - lead);
            libc::madvise(start, bytes, libc::MADV_HUGEPAGE);
            Some(Self { start: start.cast(), bytes, mapped: true })
        }
    }

    /// Makes room for `words`, keeping the first `keep`. The memory may move.
    pub fn resize(&mut self, words: usize, keep: usize) -> Option<()> {
        assert!(keep <= words && keep <= self.words());
        #[cfg(target_os = "linux")]
        if self.mapped {
            let bytes = Self::bytes_for(words)?.checked_next_multiple_of(HUGE_PAGE)?;
            // SAFETY: the old range is this value's own mapping.
            let moved =
                unsafe { libc::mremap(self.start.cast(), self.bytes, bytes, libc::MREMAP_MAYMOVE) };
            if moved == libc::MAP_FAILED {
                return None;
            }
            (self.start, self.bytes) = (moved.cast(), bytes);
            return Some(());
        }
        let new = Self::new(words)?;
        // SAFETY: both pieces hold `keep` words, as asserted.
        unsafe { new.start.copy_from_nonoverlapping(self.start, keep) };
        *self = new;
        Some(())
    }

    /// Gives back what lies beyond `words`, where that is possible without moving.
    pub fn trim(&mut self, words: usize) {
        let wanted = ((words + OVERREAD) * 8).next_multiple_of(HUGE_PAGE);
        if self.mapped && wanted < self.bytes {
            #[cfg(target_os = "linux")]
            // SAFETY: the range is the end of this value's own mapping.
            unsafe {
                libc::munmap(self.start.byte_add(wanted).cast(), self.bytes - wanted)
            };
            self.bytes = wanted;
        }
    }

    pub fn start(&self) -> *mut Word {
        self.start
    }

    pub fn end(&self) -> *mut Word {
        self.start.wrapping_add(self.words())
    }

    pub fn words(&self) -> usize {
        Self::words_in(self.bytes)
    }
}

impl Drop for Pages {
    fn drop(&mut self) {
        // SAFETY: the memory is released the way it was obtained, with the same size.
        unsafe {
            #[cfg(target_os = "linux")]
            if self.mapped {
                libc::munmap(self.start.cast(), self.bytes);
                return;
            }
            alloc::dealloc(self.start.cast(), Layout::from_size_align_unchecked(self.bytes, 8));
        }
    }
}
