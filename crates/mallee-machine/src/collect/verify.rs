//! Checks the heap's invariants, and panics if one is broken.

use foldhash::HashSet;

use super::roots::each_fixed;
use crate::vm::Vm;
use crate::word::{CONS_TAG, Word, kind};

impl Vm {
    /// Traces everything that is alive just after a collection, and gives the number of words seen.
    pub(super) fn verify(&self) -> usize {
        let heap = &self.heap;
        let remembered: HashSet<_> = heap.remembered.iter().copied().collect();
        let (mut seen, mut words) = (HashSet::default(), 0);
        // Each place to check, and whether minor collections rely on the remembered set for it.
        let mut pending: Vec<(*mut Word, bool)> = Vec::new();
        // SAFETY: every frame is waiting, and each pointer is checked before it is followed.
        unsafe {
            for frame in self.top_frame().downward() {
                if let Some(scratch) = each_fixed(frame, |place| pending.push((place, false))) {
                    pending
                        .extend(scratch.places(true, scratch.length).map(|place| (place, false)));
                }
            }
            pending.extend(self.roots.young.iter().map(|anchor| (anchor.word.as_ptr(), false)));
            pending.extend(self.roots.old.iter().map(|anchor| (anchor.word.as_ptr(), true)));
            for instance in self.instances.iter().map(|&instance| &*instance) {
                let set = instance.slots.set_places().chain(instance.constants.set_places());
                pending
                    .extend(set.filter(|&place| !(*place).is_header()).map(|place| (place, true)));
                words += (instance.slots.len() + instance.constants.len()) / 16;
            }
            while let Some((place, is_old)) = pending.pop() {
                let (word, object) = (*place, (*place).address());
                words += 1;
                assert!(!word.is_header(), "a header stands for a value");
                if !word.is_pointer() {
                    continue;
                }
                let is_young = (heap.survivors.start..heap.survivors.end).contains(&object);
                assert!(is_young || heap.old.contains(object), "a pointer leads out of the heap");
                assert!(
                    !(is_young && is_old) || remembered.contains(&place),
                    "a young pointer is not remembered"
                );
                if !seen.insert(object) {
                    continue;
                }
                let first = *object;
                let fields = match first.kind() {
                    _ if word.tag() == CONS_TAG => 0..2,
                    _ if word.is_thunk() && !first.is_header() => 0..1,
                    kind::THUNK | kind::BLACK_HOLE if !word.is_thunk() => {
                        panic!("a thunk is tagged as evaluated")
                    }
                    kind::THUNK => 1..1 + first.payload(),
                    kind::BLACK_HOLE => 0..0,
                    _ if word.is_thunk() || !first.is_header() => {
                        panic!("a pointer's tag does not fit its object")
                    }
                    kind::FORWARD => panic!("an object has moved"),
                    kind::TEXT.. => 0..0,
                    _ => 1..1 + first.payload(),
                };
                pending.extend(fields.map(|index| (object.add(index), !is_young)));
            }
        }
        words
    }
}
