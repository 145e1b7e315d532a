//! Where an error happened, read from the stack. Library code has no spans, so it is never blamed.

use foldhash::HashMap;
use mallee_core::{Diagnostic, ErrorKind, Frame as Link};

use super::Flow;
use super::cpu::Cpu;
use crate::Origin;
use crate::link::Instr;
use crate::stack::Frame;
use crate::vm::Vm;

/// A trace shows at most this many declarations, from the innermost.
const LONGEST_TRACE: usize = 24;
/// And is made from at most this many different instructions.
const MOST_SITES: usize = 512;

/// The instruction that each frame waits at, after the start of the thunk that it waits for.
/// Each comes with the number of times in a row.
unsafe fn sites(top: Frame) -> impl Iterator<Item = (*const Instr, usize)> {
    // SAFETY: the frames are waiting, and a thunk that one waits for is a black hole.
    unsafe {
        top.runs().flat_map(|(frame, length)| {
            let thunk = frame.thunk.map(|place| (*(*place).address()).code().sub(1));
            thunk.into_iter().chain([frame.pc]).map(move |pc| (pc.cast_const(), length))
        })
    }
}

/// The first [`MOST_SITES`] different instructions, in order, with how often each occurs.
fn tally(sites: impl Iterator<Item = (*const Instr, usize)>) -> Vec<(*const Instr, usize)> {
    let mut counted: Vec<(*const Instr, usize)> = Vec::new();
    // A runaway recursion has a hundred million frames, nearly all at a few instructions.
    let (mut places, mut recent) = (HashMap::default(), [(std::ptr::null(), 0); 64]);
    sites.for_each(|(pc, times)| {
        let (known, place) = &mut recent[pc.addr() / size_of::<Instr>() % 64];
        if *known != pc {
            if counted.len() < MOST_SITES {
                places.entry(pc).or_insert_with(|| {
                    counted.push((pc, 0));
                    counted.len() - 1
                });
            }
            (*known, *place) = (pc, places.get(&pc).copied().unwrap_or(MOST_SITES));
        }
        counted.get_mut(*place).into_iter().for_each(|(_, count)| *count += times);
    });
    counted
}

impl Vm {
    /// The innermost place in the user's files below the running primitive.
    pub fn innermost_origin(&self) -> Option<Origin> {
        // SAFETY: the frames below a primitive's are waiting.
        unsafe { sites(Frame::below(self.fp)?).find_map(|(pc, _)| Origin::of(pc)) }
    }

    /// Adds the position and the trace to an error that has just stopped the top frame.
    pub(super) fn blame(&self, error: &mut Diagnostic) {
        if !error.trace.is_empty() {
            return;
        }
        // SAFETY: every frame is waiting.
        let counted = tally(unsafe { sites(self.top_frame()) });
        for (pc, repeats) in counted {
            // SAFETY: the stack keeps the instruction alive.
            let Some(origin) = (unsafe { Origin::of(pc) }) else { continue };
            let name = origin.declaration();
            if let Some(link) = error.trace.iter_mut().find(|link| link.name == name) {
                link.repeats = link.repeats.max(repeats);
            } else if error.trace.len() < LONGEST_TRACE {
                error.trace.push(Link { name, location: origin.locate(), repeats });
            }
        }
        let busiest = error.trace.iter().rev().max_by_key(|link| link.repeats).cloned();
        if let (ErrorKind::StackLimit, Some(Link { name, location, .. })) = (error.kind, busiest) {
            error.message += &name.map(|name| format!(" in '{name}'")).unwrap_or_default();
            error.location = location;
        }
        if error.location.is_none() {
            error.location = error.trace.first().and_then(|link| link.location.clone());
        }
    }

    /// The instruction needs a thunk that is being evaluated.
    #[cold]
    pub(super) fn cycle(&mut self) -> Flow {
        let (cpu, hole) = (Cpu::of(self), self.black_hole);
        let mut names: Vec<String> = Vec::new();
        // SAFETY: every frame is waiting, and a thunk that one waits for is a black hole.
        unsafe {
            if cpu.is_speculative() {
                return Ok(cpu.miss());
            }
            for thunk in
                self.top_frame().downward().filter_map(|frame| frame.thunk).map(|place| *place)
            {
                let wanted = names.len() < LONGEST_TRACE || thunk.address() == hole;
                let name = wanted.then(|| Origin::of_closure(thunk)?.declaration()).flatten();
                names.extend(name.filter(|name| names.last() != Some(name)));
                if thunk.address() == hole {
                    break;
                }
            }
        }
        names.reverse();
        let message = match &names[..] {
            [] => "infinite loop: a value depends on itself".to_owned(),
            [name] => format!("infinite loop: '{name}' depends on itself"),
            [first, ..] => format!(
                "infinite loop: '{first}' depends on itself: {} -> {first}",
                names.join(" -> ")
            ),
        };
        Err(Diagnostic::new(ErrorKind::Cycle, message))
    }
}
