//! Scanning the stack. Every frame must be waiting.

use smallvec::SmallVec;

use super::copier::Copier;
use crate::link::Callee;
use crate::stack::{BARRIER, BOTTOM, Frame, trailer};
use crate::word::Word;

/// What the top frames hold may stay young. What deeper ones hold is promoted, so that a barrier
/// can spare later minor collections from scanning them.
const SHALLOW_FRAMES: usize = 16;
/// The same for the top of a primitive's scratch stack.
const SHALLOW_WORDS: usize = 128;

/// Calls `visit` with the live registers of a frame, its thunk, and a primitive's arguments.
/// Gives the scratch stack, if there is one.
#[inline(always)]
pub(super) unsafe fn each_fixed(frame: Frame, mut visit: impl FnMut(*mut Word)) -> Option<Scratch> {
    // SAFETY: the frame is waiting, so its instruction says what is live.
    unsafe {
        (*frame.pc).each_live(|register| visit(frame.registers.add(register)));
        frame.thunk.into_iter().for_each(&mut visit);
        let scratch = Scratch::of(frame)?;
        (0..scratch.start.offset_from_unsigned(frame.start()))
            .for_each(|index| visit(frame.start().add(index)));
        Some(scratch)
    }
}

/// The scratch stack of a suspended primitive.
#[derive(Clone, Copy)]
pub(super) struct Scratch {
    start: *mut Word,
    pub length: usize,
    clean: *mut Word,
}

impl Scratch {
    #[inline(always)]
    unsafe fn of(frame: Frame) -> Option<Self> {
        // SAFETY: a frame with words below its registers has a trailer in them.
        unsafe {
            let length = Some(frame.scratch_length()).filter(|&length| length > 0)?;
            let callee = ((*frame.registers.add(trailer::CALLEE)).0 & !1) as *const Callee;
            let arity = (&*callee).demands.len();
            Some(Self {
                start: frame.start().add(arity),
                length: length - arity,
                clean: frame.registers.add(trailer::CLEAN),
            })
        }
    }

    /// The places from the first that may be young, or from the bottom, up to `end`.
    pub unsafe fn places(self, all: bool, end: usize) -> impl Iterator<Item = *mut Word> {
        // SAFETY: the trailer is on the stack.
        let clean = if all { 0 } else { unsafe { *self.clean }.int() as usize };
        (clean..end).map(move |index| self.start.wrapping_add(index))
    }

    /// Promotes what all but the top `spared` places hold.
    unsafe fn promote(self, spared: usize, copier: &mut Copier<'_, false>) {
        let end = self.length.saturating_sub(spared);
        // SAFETY: the places hold live values.
        unsafe {
            self.places(false, end).for_each(|place| copier.visit(place));
            *self.clean = Word::count(end.max((*self.clean).int() as usize));
        }
    }
}

/// Promotes what the deep part of the stack holds, and gives the frames that are left.
pub(super) unsafe fn promote_deep(
    top: Frame,
    copier: &mut Copier<'_, false>,
) -> SmallVec<[Frame; SHALLOW_FRAMES]> {
    let mut shallow = SmallVec::new();
    // SAFETY: every frame is waiting.
    unsafe {
        for (depth, frame) in top.downward().enumerate() {
            if depth < SHALLOW_FRAMES {
                shallow.push(frame);
                Scratch::of(frame).inspect(|scratch| scratch.promote(SHALLOW_WORDS, copier));
            } else {
                each_fixed(frame, |place| copier.visit(place))
                    .inspect(|scratch| scratch.promote(0, copier));
            }
            let return_word = frame.start().sub(1);
            if (*return_word).0 & BARRIER != 0 {
                break;
            }
            if depth % SHALLOW_FRAMES == SHALLOW_FRAMES - 1 {
                (*return_word).0 |= BARRIER;
            }
        }
    }
    shallow
}

pub(super) unsafe fn visit_shallow(frame: Frame, copier: &mut Copier<'_, false>) {
    // SAFETY: the frame is waiting.
    unsafe {
        if let Some(scratch) = each_fixed(frame, |place| copier.visit(place)) {
            scratch.places(false, scratch.length).for_each(|place| copier.visit(place));
        }
    }
}

/// Visits the whole stack. Any of it may then point to survivors, so the barriers go.
pub(super) unsafe fn visit_all(top: Frame, copier: &mut Copier<'_, true>) {
    // SAFETY: every frame is waiting.
    unsafe {
        for frame in top.downward() {
            copier.note_code(frame.pc as usize);
            if let Some(scratch) = each_fixed(frame, |place| copier.visit(place)) {
                scratch.places(true, scratch.length).for_each(|place| copier.visit(place));
                *scratch.clean = Word::count(0);
            }
            let return_word = frame.start().sub(1);
            if *return_word != BOTTOM {
                (*return_word).0 &= !BARRIER;
            }
        }
    }
}
