//! Scanning the stack. Every frame must be waiting.
//!
//! What a new frame holds may stay young. What a frame still holds at the next collection is
//! promoted, and a barrier then spares later minor collections from scanning that far down.

use super::copier::Copier;
use crate::link::Callee;
use crate::stack::{BARRIER, BOTTOM, Frame, SEEN, trailer};
use crate::word::Word;

/// A mark goes when its frame returns, so the next one down should not be far.
const MARKED_EVERY: usize = 16;
/// What this many places at the top of a primitive's scratch stack hold may stay young.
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

/// Promotes what the frames that an earlier collection saw hold, and puts barriers among them.
/// Gives the number of frames above those.
pub(super) unsafe fn promote_seen(top: Frame, copier: &mut Copier<'_, false>) -> usize {
    let mut new_frames = None;
    // SAFETY: every frame is waiting.
    unsafe {
        for (depth, frame) in top.downward().enumerate() {
            let scratch = match new_frames {
                None => Scratch::of(frame),
                Some(_) => each_fixed(frame, |place| copier.visit(place)),
            };
            scratch.inspect(|scratch| {
                scratch.promote(new_frames.map_or(SHALLOW_WORDS, |_| 0), copier)
            });
            let return_word = &mut (*frame.start().sub(1)).0;
            if *return_word & BARRIER != 0 {
                return new_frames.unwrap_or(depth + 1);
            } else if *return_word & SEEN != 0 {
                *return_word |= BARRIER;
                new_frames.get_or_insert(depth + 1);
            } else if depth % MARKED_EVERY == MARKED_EVERY - 1 {
                *return_word |= SEEN;
            }
        }
    }
    unreachable!("the lowest frame has a barrier")
}

pub(super) unsafe fn visit_new(top: Frame, frames: usize, copier: &mut Copier<'_, false>) {
    // SAFETY: every frame is waiting.
    unsafe {
        for frame in top.downward().take(frames) {
            if let Some(scratch) = each_fixed(frame, |place| copier.visit(place)) {
                scratch.places(false, scratch.length).for_each(|place| copier.visit(place));
            }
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
