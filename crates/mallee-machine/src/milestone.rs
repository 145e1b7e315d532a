//! Where every so many cells of a list are, so that indexing it again does not walk it again.
//!
//! The evaluated part of a list never changes. The table keeps nothing alive: a collection forgets
//! the cells that it may move, and the next walk finds them again.

use std::iter::successors;

use foldhash::HashMap;

use crate::heap::Heap;
use crate::word::{CONS_TAG, Word};

/// The cells from one milestone to the next.
const STRIDE: usize = 8;
/// A walk that is shorter than this is quicker than a look at the table.
pub(crate) const SHORTEST_SKIP: usize = 32;
/// What a list's entry takes, counted in milestones.
const ENTRY: usize = 8;

#[derive(Default)]
struct Route {
    /// The cells at `STRIDE`, at twice that, and so on.
    cells: Vec<Word>,
    /// How many of them come before the first that is young.
    old: usize,
}

impl Route {
    fn has_young(&self, heap: &Heap, list: Word) -> bool {
        self.old < self.cells.len() || heap.is_young(list.0)
    }
}

#[derive(Default)]
pub(crate) struct Milestones {
    /// By the first cell of the list.
    routes: HashMap<u64, Route>,
    /// The lists that start with a young cell or have one as a milestone.
    young: Vec<u64>,
    /// The milestones that have been noted since the table was last empty.
    noted: usize,
}

/// How far a walk has come.
pub(crate) struct Approach {
    pub cell: Word,
    pub index: usize,
    /// The cells that had to be walked.
    pub work: usize,
}

impl Milestones {
    /// The last milestone of `list` up to `index`, or as far as the list is evaluated.
    ///
    /// # Safety
    /// `list` is a live cell, and every collection since the last call has been reported.
    pub unsafe fn approach(&mut self, heap: &Heap, list: Word, index: usize) -> Approach {
        let wanted = index / STRIDE;
        let known = self.routes.get(&list.0).map_or(&[][..], |route| &route.cells);
        let passed = known.len().min(wanted);
        let cell = known[..passed].last().copied().unwrap_or(list);
        let so_far = Approach { cell, index: passed * STRIDE, work: 0 };
        if passed == wanted {
            return so_far;
        }
        // Lists that share a tail or are cycles could fill any table, so it has a share of the heap.
        let room = (heap.old.bytes() / 8 + heap.young().words()) / STRIDE;
        if self.noted >= room {
            self.clear();
            return so_far;
        }
        // SAFETY: a milestone is a cell of the list, which is live.
        let next = |&cell: &Word| unsafe { stride(cell) };
        let Some(first) = next(&cell) else { return so_far };
        let route = self.routes.entry(list.0).or_default();
        let was_listed = passed > 0 && route.has_young(heap, list);
        route.cells.extend(successors(Some(first), next).take((wanted - passed).min(room)));
        let unsure = route.cells[route.old..].iter();
        route.old += unsure.take_while(|cell| !heap.is_young(cell.0)).count();
        if !was_listed && route.has_young(heap, list) {
            self.young.push(list.0);
        }
        let reached = route.cells.len();
        self.noted += reached - passed + if passed == 0 { ENTRY } else { 0 };
        let work = (reached - passed) * STRIDE;
        Approach { cell: route.cells[reached - 1], index: reached * STRIDE, work }
    }

    /// For a minor collection.
    pub fn forget_young(&mut self, heap: &Heap) {
        for list in self.young.drain(..) {
            if heap.is_young(list) {
                self.routes.remove(&list);
            } else if let Some(route) = self.routes.get_mut(&list) {
                route.cells.truncate(route.old);
            }
        }
    }

    /// For a major collection.
    pub fn clear(&mut self) {
        *self = Self::default();
    }
}

/// The cell that is `STRIDE` after the live `cell`, if all up to it are evaluated.
#[inline]
unsafe fn stride(cell: Word) -> Option<Word> {
    (0..STRIDE).try_fold(cell, |cell, _| {
        // SAFETY: a cell is a head and a tail, which is live as the cell is.
        let tail = unsafe { (*cell.untagged(CONS_TAG).add(1)).resolve().bare() };
        tail.is_cons().then_some(tail)
    })
}
