//! A table of words that costs nothing until it is used.
//!
//! A program touches little of the library, and clearing whole tables for it would take longer than
//! starting a machine otherwise does.

use std::cell::Cell;

use bumpalo::Bump;

use crate::word::Word;

const PAGE: usize = 64;

/// Its words start as [`Word::UNSET`]. Linked code holds their addresses, so they never move and
/// are reached only through raw pointers. It must not outlive the arena that it was made with.
pub(crate) struct Table {
    /// Null until a word of the page is first wanted.
    pages: *const [Cell<*mut Word>],
    length: usize,
}

impl Table {
    pub fn new(arena: &Bump, length: usize) -> Self {
        let unused = |_| Cell::new(std::ptr::null_mut());
        Self { pages: arena.alloc_slice_fill_with(length.div_ceil(PAGE), unused), length }
    }

    pub fn len(&self) -> usize {
        self.length
    }

    #[inline(always)]
    fn page(&self, index: usize) -> &Cell<*mut Word> {
        assert!(index < self.length, "bytecode names an entry that its module lacks");
        // SAFETY: the arena is alive, and pages are only ever changed through their cells.
        unsafe { &(&*self.pages)[index / PAGE] }
    }

    /// The address of a word. `arena` is the one that the table was made with.
    #[inline]
    pub fn place(&self, arena: &Bump, index: u32) -> *mut Word {
        let (index, page) = (index as usize, self.page(index as usize));
        if page.get().is_null() {
            let words = PAGE.min(self.length - index / PAGE * PAGE);
            page.set(arena.alloc_slice_fill_copy(words, Word::UNSET).as_mut_ptr());
        }
        page.get().wrapping_add(index % PAGE)
    }

    /// The address of a word, if it has been set.
    #[inline]
    pub fn set_place(&self, index: u32) -> Option<*mut Word> {
        let page = self.page(index as usize).get();
        let place = (!page.is_null()).then(|| page.wrapping_add(index as usize % PAGE))?;
        // SAFETY: the page has a word for each index that belongs to it.
        (unsafe { *place } != Word::UNSET).then_some(place)
    }

    /// The address of each word that has been set.
    pub fn set_places(&self) -> impl Iterator<Item = *mut Word> {
        let starts = (0..self.length).step_by(PAGE);
        let used = starts.filter(|&start| !self.page(start).get().is_null());
        let indices = used.flat_map(|start| start..self.length.min(start + PAGE));
        indices.filter_map(|index| self.set_place(index as u32))
    }
}
