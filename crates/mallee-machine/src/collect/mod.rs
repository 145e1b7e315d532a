//! The generational copying collector.
//!
//! A minor collection first promotes whatever old objects and old frames point to. What only the
//! new frames hold gets one more chance to die, in a survivor space. That matters for lazy
//! streams: once a stream's last thunk is old, every later cell is reached from it and promoted.
//!
//! A major collection copies the old generation too, and frees symbols, shapes and code.

mod copier;
mod reach;
mod roots;
mod verify;

use std::time::Instant;

use mallee_core::Diagnostic;

use crate::heap::{FIRST_THRESHOLD, Heap, OldSpace, Run};
use crate::vm::{Vm, out_of_memory};
use crate::word::{Word, kind};
use copier::Copier;
use reach::Reach;

/// Under stress, the words of verification that each collection pays for: at first, and after
/// [`THOROUGH_COLLECTIONS`]. Small programs are verified every time, and big ones still end.
const STRESS_CREDIT: [isize; 2] = [1024, 4];
const THOROUGH_COLLECTIONS: u64 = 20_000;

/// Where the object that was at `address` is now, if it was copied.
pub(crate) unsafe fn forwarded(address: *mut Word) -> Option<*mut Word> {
    // SAFETY: the caller passes an object of a space that has been collected, but not yet reused.
    let first = unsafe { *address };
    (first.kind() == kind::FORWARD).then(|| first.extra() as *mut Word)
}

impl Heap {
    pub fn allocated_since_collection(&self) -> u64 {
        (8 * self.nursery().words() + (self.old.bytes() - self.collected_old_bytes)) as u64
    }

    /// Drops the Rust values of the objects that died, and moves the rest to their new lists.
    unsafe fn sweep_owned(&mut self, major: bool) {
        let mut owned = std::mem::take(&mut self.young_owned);
        if major {
            owned.append(&mut self.old_owned);
        }
        for mut entry in owned {
            if major || self.is_young(entry.object as u64) {
                // SAFETY: the object is in a space that has just been collected.
                let Some(moved) = (unsafe { forwarded(entry.object) }) else { continue };
                entry.object = moved;
            }
            if self.is_young(entry.object as u64) {
                self.young_owned.push(entry);
            } else {
                self.external += entry.bytes();
                self.old_owned.push(entry);
            }
        }
    }
}

impl Vm {
    /// Collects between two drives.
    pub fn collect_idle(&mut self) -> Result<(), Diagnostic> {
        self.heap.threshold = 0;
        self.heap.close_nursery();
        self.drive(&mut |_| Ok(()))
    }

    /// Collects, leaving at least `wanted` words of nursery. Every frame must be waiting.
    #[inline(never)]
    pub fn collect(&mut self, wanted: usize) -> Result<(), Diagnostic> {
        let started = Instant::now();
        let census_is_due = self.observe_collection();
        let heap = &mut self.heap;
        self.counts.allocated_bytes += heap.allocated_since_collection();
        // What one primitive has just made in bulk is very likely alive.
        let born_old = heap.old.bytes() - heap.collected_old_bytes;
        if heap.threshold > 0 {
            heap.threshold = heap.threshold.max((2 * born_old).min(heap.most_bytes));
        }
        let verify = self.config.stress && self.stress_credit >= 0;
        let major = heap.bytes() >= heap.threshold || census_is_due;
        let major =
            major || (verify && self.counts.minor_collections > 3 * self.counts.major_collections);
        self.roots.prepare(major);
        if major {
            self.milestones.clear();
        } else {
            self.milestones.forget_young(&self.heap);
        }
        let used = self.heap.nursery();
        // SAFETY: every frame is waiting.
        unsafe { if major { self.major() } else { self.minor() } }.ok_or_else(out_of_memory)?;

        let heap = &mut self.heap;
        self.roots.age(|word| word.is_pointer() && heap.is_young(word.0));
        (heap.old.scanned, heap.collected_old_bytes, heap.pressure) =
            (heap.old.top, heap.old.bytes(), 0);
        heap.hp = used.start;
        heap.limit =
            used.start.wrapping_add(if self.config.stress { wanted } else { heap.nursery_words });
        if self.config.stress {
            self.stress(used, verify);
        }
        let (live, counts) = (self.heap.bytes(), &mut self.counts);
        counts.peak_live_bytes =
            counts.peak_live_bytes.max((live + 8 * self.heap.survivors.words()) as u64);
        let pause = started.elapsed();
        (counts.total_pause, counts.longest_pause) =
            (counts.total_pause + pause, counts.longest_pause.max(pause));
        if major && live > self.heap.most_bytes { Err(self.heap_limit()) } else { Ok(()) }
    }

    fn stress(&mut self, used: Run, verify: bool) {
        // SAFETY: nothing lives in the nursery now. A stale pointer will find a broken object.
        unsafe {
            (0..used.words())
                .for_each(|index| *used.start.add(index) = Word::header(kind::FORWARD, 0, 8))
        };
        self.stress_credit = self.stress_credit.min(0)
            + STRESS_CREDIT[usize::from(self.counts.minor_collections > THOROUGH_COLLECTIONS)];
        if verify {
            self.stress_credit -= self.verify() as isize;
        }
    }

    /// Gives `None`, and changes nothing, if there is no memory to copy into.
    unsafe fn minor(&mut self) -> Option<()> {
        let top = self.top_frame();
        let heap = &mut self.heap;
        let young_words = heap.nursery().words() + heap.survivors.words();
        heap.old.reserve(young_words)?;
        self.counts.minor_collections += 1;
        let (old_start, survivors) = (heap.old.top, heap.spare_survivor_space());
        let mut copier =
            Copier::<false>::new(heap.young(), old_start, survivors, &mut self.symbols);
        // SAFETY: these are all the places that can point to the young generation, and both
        // destinations have room for the whole of it. Until aging starts, a second visit to a
        // place finds an old pointer and does nothing.
        unsafe {
            heap.remembered.drain(..).for_each(|place| copier.visit(place));
            let born_old = heap
                .old
                .unscanned
                .drain(..)
                .chain([Run { start: heap.old.scanned, end: old_start }]);
            born_old.filter(|_| young_words > 0).for_each(|run| copier.scan(run));
            let new_frames = roots::promote_seen(top, &mut copier);
            copier.drain();

            copier.remembered = std::mem::take(&mut heap.remembered);
            copier.aging_bytes = 8 * heap.nursery_words as u64;
            roots::visit_new(top, new_frames, &mut copier);
            self.roots.young.iter().for_each(|anchor| copier.visit(anchor.word.as_ptr()));
            copier.drain();

            (heap.old.top, heap.remembered) = (copier.old.top, copier.remembered);
            heap.survivors = Run { start: survivors, end: copier.survivors.top };
            heap.sweep_owned(false);
            let promoted = Run { start: old_start, end: heap.old.top };
            self.counts.copied_bytes += 8 * (promoted.words() + heap.survivors.words()) as u64;
            self.observe_moves(false);
        }
        Some(())
    }

    /// As [`Vm::minor`].
    unsafe fn major(&mut self) -> Option<()> {
        let (top, stack_bytes) = (self.top_frame(), 8 * self.stack_words());
        let heap = &mut self.heap;
        let mut fresh = OldSpace::default();
        fresh.reserve(heap.old.movable_words() + heap.survivors.words() + 1)?;
        self.counts.major_collections += 1;
        let (previous, survivors) =
            (std::mem::replace(&mut heap.old, fresh), heap.spare_survivor_space());
        let mut copier =
            Copier::<true>::new(heap.young(), heap.old.top, survivors, &mut self.symbols);
        // Leaving the nursery's objects young cuts any stream loose from its dead, old cells.
        copier.aging_bytes = 8 * heap.nursery_words as u64;
        // SAFETY: each root is visited once, and both destinations have room for all that they
        // could get. Nothing is freed until all that is reachable has been marked.
        unsafe {
            let mut reach = Reach::new(&self.instances, &mut copier);
            if self.sharing.pins_slots() {
                reach.keep_all(&self.instances, &mut copier);
            }
            roots::visit_all(top, &mut copier);
            self.roots.young.iter().for_each(|anchor| copier.visit(anchor.word.as_ptr()));
            reach.close(&mut copier);

            (heap.old.top, heap.remembered) = (copier.old.top, copier.remembered);
            heap.survivors = Run { start: survivors, end: copier.survivors.top };
            self.counts.copied_bytes +=
                8 * (heap.old.movable_words() + heap.survivors.words()) as u64;
            self.observe_moves(true);
            self.heap.external =
                reach.sweep(&mut self.instances) + self.shapes.sweep() + self.symbols.sweep();
            self.heap.sweep_owned(true);
        }
        let heap = &mut self.heap;
        heap.old.adopt_marked(previous);
        let live = heap.bytes();
        // A little past the limit, so that a heap that only grows is found to have passed it.
        let latest = heap.most_bytes.saturating_add(heap.most_bytes / 16).max(live + live / 8);
        heap.threshold = FIRST_THRESHOLD.max(3 * live + stack_bytes).min(latest);
        heap.old.trim((heap.threshold - live) / 8 + 2 * heap.nursery_words);
        Some(())
    }
}
