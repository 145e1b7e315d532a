//! `PARALLEL_MAP`: a sequential map that other threads help with, once it has proved long.
//!
//! The machine that owns the map goes through the items in order. If that has taken many steps
//! when it next looks at its limits, it copies the function and the later items to machines on
//! other threads. They only ever run ahead: their printing is replayed in order, and an item that
//! fails or has another effect is left to the owner. So output and errors are those of one thread.

mod pack;
mod parcel;
mod worker;

pub(crate) use worker::stand_in;

use std::sync::Arc;

use mallee_core::primitive::Host;

use crate::link::Instance;
use crate::vm::Vm;
use crate::{Context, Outcome, Signal, Value};
use pack::Allowance;
use worker::{Claim, Job};

/// A map is shared after this many steps, about a millisecond.
const PROOF: u64 = 100_000;
/// Items that take fewer steps than this are not worth a message each.
const SMALLEST_ITEM: u64 = 400;
/// A word of graph is copied only for this many steps of work that it may save.
const STEPS_PER_WORD: usize = 4;
/// How many nested maps are looked at for items to share.
const OUTERMOST: usize = 64;

/// A map in progress that has several items.
struct Map {
    /// Where its frame is, in words from the bottom of the stack.
    depth: usize,
    started: u64,
    begun_items: u64,
    /// The step count at which sharing is next tried.
    due: u64,
    shared: Option<Shared>,
}

struct Shared {
    job: Arc<Job>,
    instances: Vec<*mut Instance>,
    next_item: usize,
}

impl Drop for Shared {
    fn drop(&mut self) {
        self.job.abandon();
    }
}

#[derive(Default)]
pub(crate) struct Sharing {
    pub is_worker: bool,
    /// The printing that a worker has held back.
    held_bytes: usize,
    /// Outermost first.
    maps: Vec<Map>,
}

impl Sharing {
    fn worker() -> Self {
        Self { is_worker: true, ..Self::default() }
    }

    /// Whether another machine may yet send code that names any of this one's slots.
    pub fn pins_slots(&self) -> bool {
        self.is_worker || self.maps.iter().any(|map| map.shared.is_some())
    }

    /// The stack has been emptied.
    pub fn clear(&mut self) {
        self.maps.clear();
    }
}

impl Vm {
    /// A step limit or an observer must see all the work, so they rule out other threads.
    fn may_share(&self) -> bool {
        self.config.jobs != 1 && self.config.limits.steps == u64::MAX && self.observer.is_none()
    }

    /// The map whose frame is the running one.
    fn running_map(&mut self) -> Option<&mut Map> {
        let depth = self.stack_words();
        self.sharing.maps.last_mut().filter(|map| map.depth == depth)
    }

    /// Offers the items of the outermost long map, unless other threads have work already.
    #[cold]
    pub fn share_work(&mut self) {
        for index in 0..self.sharing.maps.len().min(OUTERMOST) {
            let (map, now) = (&self.sharing.maps[index], self.steps());
            if let Some(shared) = &map.shared {
                let progress = shared.job.progress();
                if progress.working > 0 || !progress.unclaimed.is_empty() {
                    return;
                }
            } else if now >= map.due && map.depth < self.stack_words() {
                let (taken, depth) = (now - map.started, map.depth);
                let shared = self.offer(depth, taken / map.begun_items.max(1));
                let map = &mut self.sharing.maps[index];
                (map.due, map.shared) = (now + taken, shared);
                if map.shared.is_some() {
                    return;
                }
            }
        }
    }

    fn offer(&mut self, depth: usize, steps_per_item: u64) -> Option<Shared> {
        if steps_per_item < SMALLEST_ITEM {
            return None;
        }
        // SAFETY: the map's frame is waiting, with the function and the items not yet begun.
        let (parcel, modules) = unsafe {
            let frame = self.stack.base().add(depth);
            let items = Value::new(*frame.add(1)).items().map(|item| item.0);
            let roots: Vec<_> = [*frame].into_iter().chain(items).collect();
            let words =
                (steps_per_item as usize).saturating_mul(roots.len() - 1) / (8 * STEPS_PER_WORD);
            let allowance = Allowance { instances: &self.instances, with_slots: true, words };
            let parcel = Some(&roots)
                .filter(|roots| roots.len() > 1)
                .and_then(|roots| self.pack(roots, allowance))?;
            (
                parcel,
                self.instances.iter().map(|&instance| Arc::clone(&(*instance).module)).collect(),
            )
        };
        let pool = worker::pool()?;
        let threads =
            if self.config.jobs == 0 { pool.current_num_threads() } else { self.config.jobs };
        let helpers = (threads - 1).min(parcel.roots.len() - 1);
        let job = Arc::new(Job::new(parcel, modules, self.natives, self.config));
        for job in std::iter::repeat_n(Arc::clone(&job), helpers) {
            pool.spawn(move || job.work());
        }
        Some(Shared { job, instances: self.instances.clone(), next_item: 0 })
    }
}

/// The scratch stack holds what is left to evaluate for the current item, and then the results.
pub(crate) fn parallel_map<'h>(cx: &Context<'h>) -> Outcome<'h> {
    if cx.depth() == 0 {
        cx.push(Value::NIL);
        if cx.arg(1).items().nth(1).is_some() && cx.with(|vm| vm.may_share()) {
            cx.with(|vm| {
                let (depth, started) = (vm.stack_words(), vm.steps());
                vm.sharing.maps.push(Map {
                    depth,
                    started,
                    begun_items: 0,
                    due: started + PROOF,
                    shared: None,
                });
            });
        }
    }
    loop {
        while let Some((next, rest)) = cx.slot(cx.depth() - 1).as_cons() {
            let value = cx.force(next)?;
            cx.pop();
            if rest == Value::NIL {
                cx.push(value);
            }
            cx.push(rest);
        }
        let Some((item, rest)) = cx.arg(1).bare().as_cons() else { break };
        let Some(work) = begin(cx, item) else {
            cx.with(|vm| vm.fuel_out());
            return Err(Signal::Yield);
        };
        cx.set_arg(1, rest);
        cx.set_slot(cx.depth() - 1, work);
    }
    if cx.with(|vm| vm.running_map().is_some()) {
        cx.with(|vm| vm.sharing.maps.pop());
    }
    cx.pop();
    Ok(std::iter::from_fn(|| cx.pop()).fold(Value::NIL, |tail, head| cx.cons(head, tail)))
}

/// What to evaluate for the next item, of which the last is its result; or nothing yet.
fn begin<'h>(cx: &Context<'h>, item: Value<'h>) -> Option<Value<'h>> {
    let claim = cx.with(|vm| {
        let map = vm.running_map()?;
        let claim = map.shared.as_ref().map(|shared| shared.job.claim(shared.next_item));
        if !matches!(claim, Some(Claim::Busy)) {
            map.begun_items += 1;
            map.shared.as_mut()?.next_item += 1;
        }
        Some((claim?, map.shared.as_ref()?.instances.clone()))
    });
    match claim {
        None | Some((Claim::Own, _)) => Some(cx.list(&[cx.apply(cx.arg(0), &[item])])),
        Some((Claim::Busy, _)) => None,
        Some((Claim::Finished(finished), instances)) => {
            // SAFETY: the instances are those that were shared, and sharing keeps them alive.
            let value = cx.make(|vm| unsafe { vm.unpack(&finished.value, &instances) }[0]);
            let print =
                |rest, line: &String| cx.cons(cx.suspend(Host::Print, &[cx.text(line)]), rest);
            Some(finished.printed.iter().rfold(cx.list(&[value]), print))
        }
    }
}
