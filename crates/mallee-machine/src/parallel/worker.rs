//! The items that a machine has offered to other threads, and what those threads do.

use std::cell::RefCell;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use foldhash::HashMap;
use mallee_core::primitive::Host;
use mallee_core::{Diagnostic, ErrorKind, Primitive};
use rayon_core::{ThreadPool, ThreadPoolBuilder};

use super::pack::Allowance;
use super::parcel::Parcel;
use super::{STEPS_PER_WORD, Sharing};
use crate::bytecode::Module;
use crate::{Config, Context, Machine, Native, Natives, Outcome, Root, Signal, Value};

/// How often a machine that waits for a worker looks at its own cancel flag.
const PATIENCE: Duration = Duration::from_millis(10);

/// An item's value, and the lines that it printed on the way.
pub(super) struct Finished {
    pub value: Parcel,
    pub printed: Vec<String>,
}

pub(super) enum Claim {
    /// No worker has a result, so the owner evaluates the item.
    Own,
    Finished(Box<Finished>),
    /// A worker is still at it.
    Busy,
}

pub(super) struct Progress {
    /// The owner takes from the front and workers from the back, so they meet only once.
    pub unclaimed: Range<usize>,
    pub working: usize,
    /// An item that failed has no value here: the owner repeats it, and so gets the error itself.
    results: HashMap<usize, Option<Box<Finished>>>,
}

pub(super) struct Job {
    /// The function, and then the items.
    parcel: Mutex<Parcel>,
    modules: Vec<Arc<Module>>,
    natives: Natives,
    config: Config,
    progress: Mutex<Progress>,
    changed: Condvar,
    abandoned: Arc<AtomicBool>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The threads that all machines share, unless the system will not start them.
pub(super) fn pool() -> Option<&'static ThreadPool> {
    static POOL: OnceLock<Option<ThreadPool>> = OnceLock::new();
    POOL.get_or_init(|| {
        ThreadPoolBuilder::new().thread_name(|number| format!("mallee-{number}")).build().ok()
    })
    .as_ref()
}

#[derive(Default)]
struct Printed(RefCell<Vec<String>>);

/// What stands in for an impure primitive on a worker: printing is held back, and the rest fail.
pub(crate) fn stand_in(primitive: Primitive) -> Native {
    fn refuse<'h>(_: &Context<'h>) -> Outcome<'h> {
        Err(Diagnostic::new(ErrorKind::Denied, "effects are left to the first thread").into())
    }
    fn hold_back<'h>(cx: &Context<'h>) -> Outcome<'h> {
        let (Some(printed), Some(line)) = (cx.state::<Printed>(), cx.arg(0).as_text()) else {
            return refuse(cx);
        };
        cx.with(|vm| vm.sharing.held_bytes += line.len() + 24);
        cx.reserve(cx.with(|vm| vm.sharing.held_bytes).saturating_mul(16))?;
        printed.0.borrow_mut().push(line.to_string());
        Ok(Value::NULL)
    }
    if primitive == Host::Print.into() { hold_back } else { refuse }
}

impl Job {
    pub fn new(
        parcel: Parcel,
        modules: Vec<Arc<Module>>,
        natives: Natives,
        config: Config,
    ) -> Self {
        let progress = Progress {
            unclaimed: 0..parcel.roots.len() - 1,
            working: 0,
            results: HashMap::default(),
        };
        Self {
            parcel: Mutex::new(parcel),
            modules,
            natives,
            config: Config { jobs: 1, ..config },
            progress: Mutex::new(progress),
            changed: Condvar::new(),
            abandoned: Arc::default(),
        }
    }

    pub fn progress(&self) -> MutexGuard<'_, Progress> {
        lock(&self.progress)
    }

    pub fn abandon(&self) {
        self.abandoned.store(true, Ordering::Relaxed);
        self.progress().unclaimed = 0..0;
    }

    /// For the owner, who asks for each item in order. This may wait a moment.
    pub fn claim(&self, item: usize) -> Claim {
        let mut progress = self.progress();
        if progress.unclaimed.next().is_some() {
            return Claim::Own;
        }
        let waited = self.changed.wait_timeout_while(progress, PATIENCE, |progress| {
            !progress.results.contains_key(&item)
        });
        match waited.unwrap_or_else(PoisonError::into_inner).0.results.remove(&item) {
            Some(result) => result.map_or(Claim::Own, Claim::Finished),
            None => Claim::Busy,
        }
    }

    /// Evaluates items on a machine of this thread's own until there are none left.
    pub fn work(&self) {
        let Some((mut machine, roots)) =
            catch_unwind(AssertUnwindSafe(|| self.prepare())).ok().flatten()
        else {
            return;
        };
        loop {
            let mut progress = self.progress();
            let Some(item) = progress.unclaimed.next_back() else { return };
            progress.working += 1;
            drop(progress);
            let result = catch_unwind(AssertUnwindSafe(|| {
                evaluate(&mut machine, &roots[0], &roots[1 + item])
            }))
            .ok()
            .flatten();
            let (failed, mut progress) = (result.is_none(), self.progress());
            progress.results.insert(item, result);
            progress.working -= 1;
            self.changed.notify_one();
            // What stopped this item would very likely stop the next.
            if failed {
                return;
            }
        }
    }

    fn prepare(&self) -> Option<(Machine, Vec<Root>)> {
        if self.progress().unclaimed.is_empty() {
            return None;
        }
        let mut machine =
            Machine::new(Arc::clone(&self.modules[0]), self.natives, self.config).ok()?;
        machine.set_cancel_flag(Arc::clone(&self.abandoned));
        machine.set_state(Printed::default());
        let roots = machine.drive(|cx| {
            Ok(cx.with(|vm| {
                vm.sharing = Sharing::worker();
                let instances = vm.adopt(&self.modules);
                // SAFETY: the instances are new, and of the parcel's modules.
                let roots = unsafe { vm.unpack(&lock(&self.parcel), &instances) };
                roots.into_iter().map(|root| vm.roots.add(root)).collect()
            }))
        });
        Some((machine, roots.ok()?))
    }
}

fn evaluate(machine: &mut Machine, function: &Root, item: &Root) -> Option<Box<Finished>> {
    let started = machine.statistics().steps;
    let value = machine.drive(|cx| {
        let Some(value) = cx.resumed() else {
            let [function, item] =
                [function, item].map(|root| cx.open(root).expect("the root is this machine's"));
            return Err(Signal::Need(cx.apply(function, &[item])));
        };
        Ok(cx.with(|vm| {
            // A result that drags along much shared data is quicker for the owner to compute.
            let words = 1024 + (vm.steps() - started) as usize * STEPS_PER_WORD;
            // SAFETY: the value is live, and a worker keeps its instances, in their order.
            unsafe {
                vm.pack(
                    &[value.0],
                    Allowance { instances: &vm.instances, with_slots: false, words },
                )
            }
        }))
    });
    Some(Box::new(Finished { value: value.ok()??, printed: machine.state::<Printed>()?.0.take() }))
}
