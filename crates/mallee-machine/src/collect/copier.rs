//! Cheney's copying: move what the roots point to, then scan the copies for more.
//!
//! Evaluated thunks are dropped on the way. A major collection also does the work of thunks that
//! only select from an evaluated value, which would otherwise keep all of it alive.
//!
//! Every method relies on being given only words that are live values or headers, each place once,
//! and on the two destinations having room for everything that could be copied.

use crate::heap::{LARGE, Run};
use crate::link::{Instr, Selector};
use crate::symbol::Symbols;
use crate::word::{CONS_TAG, LONG, Word, kind};

const RECENT: usize = 128;
/// Marks code that is wanted only for its source positions.
pub(super) const NAME_ONLY: usize = 1;

/// A space being filled.
pub(super) struct Destination {
    scanned: *mut Word,
    pub top: *mut Word,
}

impl Destination {
    pub fn at(start: *mut Word) -> Self {
        Self { scanned: start, top: start }
    }
}

pub(super) struct Copier<'a, const MAJOR: bool> {
    young_start: u64,
    young_bytes: u64,
    /// Objects in this many bytes from the start of the young generation stay young.
    pub aging_bytes: u64,
    pub old: Destination,
    pub survivors: Destination,
    pub remembered: Vec<*mut Word>,
    symbols: &'a mut Symbols,
    /// Large objects that are marked, but not scanned.
    large: Vec<Run>,
    /// The addresses of instructions that may yet run.
    pub code: Vec<usize>,
    recent_code: [usize; RECENT],
}

#[expect(unsafe_op_in_unsafe_fn, reason = "the module's opening states the one invariant of all")]
impl<'a, const MAJOR: bool> Copier<'a, MAJOR> {
    pub fn new(young: Run, old: *mut Word, survivors: *mut Word, symbols: &'a mut Symbols) -> Self {
        Self {
            young_start: young.start as u64,
            young_bytes: 8 * young.words() as u64,
            aging_bytes: 0,
            old: Destination::at(old),
            survivors: Destination::at(survivors),
            remembered: Vec::new(),
            symbols,
            large: Vec::new(),
            code: Vec::new(),
            recent_code: [0; RECENT],
        }
    }

    #[inline(always)]
    fn is_young(&self, word: Word) -> bool {
        word.0.wrapping_sub(self.young_start) < self.young_bytes
    }

    #[inline(always)]
    fn moves(&self, word: Word) -> bool {
        (MAJOR || self.is_young(word)) && word.is_pointer()
    }

    /// Updates a place that every collection scans.
    #[inline(always)]
    pub unsafe fn visit(&mut self, place: *mut Word) {
        let word = *place;
        if self.moves(word) {
            *place = self.evacuate(word);
        } else if MAJOR && word.is_immediate() {
            self.note(word);
        }
    }

    /// Updates a place that later minor collections scan only if it is remembered.
    #[inline(always)]
    pub unsafe fn visit_old(&mut self, place: *mut Word) {
        self.visit(place);
        if self.is_young(*place) && (*place).is_pointer() {
            self.remembered.push(place);
        }
    }

    #[inline(always)]
    unsafe fn evacuate(&mut self, mut word: Word) -> Word {
        loop {
            let (object, tag) = (word.address(), word.tag());
            let first = *object;
            if first.kind() == kind::FORWARD {
                return Word(first.extra() | tag);
            }
            let words = if tag == CONS_TAG {
                2
            } else if !first.is_header() {
                word = first;
                if self.moves(word) {
                    continue;
                }
                if MAJOR && word.is_immediate() {
                    self.note(word);
                }
                return word;
            } else if first.kind() == kind::BLACK_HOLE {
                1
            } else if first.size_byte() == LONG && 1 + first.payload() >= LARGE {
                return self.keep_large(word);
            } else if MAJOR
                && first.0 as u16 == Word::header(kind::THUNK, 1, 0).0 as u16
                && select(object)
            {
                continue;
            } else {
                1 + first.payload()
            };
            let stays_young = (object as u64).wrapping_sub(self.young_start) < self.aging_bytes;
            let top = if stays_young { &mut self.survivors.top } else { &mut self.old.top };
            let copy = std::mem::replace(top, top.add(words));
            // Both spaces have slack, so a small object can be copied as four words.
            copy.copy_from_nonoverlapping(object, 4);
            if words > 4 {
                copy.add(4).copy_from_nonoverlapping(object.add(4), words - 4);
            }
            *object = Word::header(kind::FORWARD, 0, copy as u64);
            return Word::pointer(copy, tag);
        }
    }

    #[cold]
    unsafe fn keep_large(&mut self, word: Word) -> Word {
        let start = word.address();
        if start.sub(1).replace(Word::TRUE) != Word::TRUE {
            self.large.push(Run { start, end: start.add(1 + (*start).payload()) });
        }
        word
    }

    /// Marks the symbol, shape or code that an immediate or a header refers to.
    #[inline]
    pub unsafe fn note(&mut self, word: Word) {
        match word.kind() {
            kind::SYMBOL | kind::ATOM | kind::CONSTRUCTOR => self.symbols.mark(word.symbol()),
            kind::BLOCK => {
                let shape = &*word.shape();
                if !shape.marked.replace(true) {
                    shape.keys().iter().for_each(|&key| self.symbols.mark(key));
                }
            }
            kind::THUNK | kind::FUNCTION | kind::ADDRESS => self.note_code(word.code() as usize),
            kind::BLACK_HOLE => self.note_code(word.code() as usize | NAME_ONLY),
            _ => {}
        }
    }

    #[inline]
    pub fn note_code(&mut self, address: usize) {
        if std::mem::replace(&mut self.recent_code[address / 16 % RECENT], address) != address {
            self.code.push(address);
        }
    }

    /// Visits the word at `place`, and gives the next place that is not raw bytes.
    #[inline(always)]
    unsafe fn scan_word<const OLD: bool>(&mut self, place: *mut Word) -> *mut Word {
        let word = *place;
        if self.moves(word) {
            let moved = self.evacuate(word);
            *place = moved;
            if OLD && self.is_young(moved) && moved.is_pointer() {
                self.remembered.push(place);
            }
        } else if word.is_immediate() {
            if word.kind() >= kind::TEXT {
                return place.add(1 + word.payload());
            }
            if MAJOR {
                self.note(word);
            }
        }
        place.add(1)
    }

    /// Scans old objects where they are.
    pub unsafe fn scan(&mut self, run: Run) {
        let mut place = run.start;
        while place < run.end {
            place = self.scan_word::<true>(place);
        }
    }

    /// Scans the copies until there are no new ones.
    pub unsafe fn drain(&mut self) {
        loop {
            let mut place = self.old.scanned;
            while place < self.old.top {
                place = self.scan_word::<true>(place);
            }
            self.old.scanned = place;
            place = self.survivors.scanned;
            while place < self.survivors.top {
                place = self.scan_word::<false>(place);
            }
            self.survivors.scanned = place;
            match self.large.pop() {
                Some(run) => self.scan(run),
                None if self.old.scanned == self.old.top => return,
                None => {}
            }
        }
    }
}

/// Gives a thunk with one capture its value, if it only selects from what is already evaluated.
#[inline]
unsafe fn select(thunk: *mut Word) -> bool {
    // SAFETY: the thunk is live and not yet copied, so its capture is a live value that has not
    // been updated. An object that has been copied starts with a header of its own, which stops
    // `resolve` and fails the tests below.
    unsafe {
        let enter: &Instr = &*(*thunk).code().sub(1);
        if enter.c == Selector::No as u16 {
            return false;
        }
        let whole = (*thunk.add(1)).resolve();
        let part = if enter.c == Selector::Lookup as u16 {
            let header = whole.header_if(kind::BLOCK).filter(|header| header.size_byte() < LONG);
            header
                .and_then(|header| (*header.shape()).find(enter.miss as u32))
                .map(|place| whole.field(place))
        } else {
            let is_here = whole.is_cons() && (*whole.address()).kind() != kind::FORWARD;
            is_here.then(|| *whole.address().add(usize::from(enter.c == Selector::Tail as u16)))
        };
        // A thunk that selects itself is an error for evaluation to report.
        let part = part.map(|part| part.resolve()).filter(|part| part.0 != thunk as u64);
        part.inspect(|&part| *thunk = part).is_some()
    }
}
