//! The whole state of a machine, and the meter that counts its steps.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use mallee_core::{Diagnostic, ErrorKind};

use crate::bytecode::Module;
use crate::heap::Heap;
use crate::link::{Instance, Instr, Routines};
use crate::milestone::Milestones;
use crate::observe::Observer;
use crate::parallel::Sharing;
use crate::root::Roots;
use crate::shape::Shapes;
use crate::stack::{Activation, Stack};
use crate::symbol::Symbols;
use crate::word::Word;
use crate::{Config, Limits, Natives, Observe, Progress, Statistics};

/// The steps between two looks at the limits. Handlers return to the loop at least this often.
const SLICE: u64 = 1 << 14;
/// A primitive may run this far past a look at the limits before it is made to take one. It can
/// rarely be stopped in such a way that it could go on later, as it can between two of its calls.
const GRACE: i64 = 1 << 16;

#[derive(Default)]
pub(crate) struct Meter {
    /// All the steps that have been handed out as fuel.
    granted: u64,
    /// The step count at which the limit is passed.
    deadline: u64,
    pub cancel: Option<Arc<AtomicBool>>,
    pub progress: Option<Progress>,
}

/// The fields that handlers touch come first.
#[repr(C)]
pub(crate) struct Vm {
    /// The steps left until the next look at the limits.
    pub fuel: i64,
    pub stack_limit: *mut Word,
    /// Like `heap.hp`, these two are up to date only when no handler is running.
    pub pc: *mut Instr,
    pub fp: *mut Word,
    pub heap: Heap,
    /// The words that the instruction which asked for a collection needs.
    pub wanted: usize,
    /// The thunk that [`Exit::Remember`](crate::run::Exit::Remember) is about.
    pub unremembered: *mut Word,
    /// The thunk that [`Exit::Cycle`](crate::run::Exit::Cycle) is about.
    pub black_hole: *mut Word,
    /// For the observer: the thunk whose code is about to start.
    pub entered: *mut Word,
    /// Where long argument lists wait between two frames.
    pub arguments: Vec<Word>,
    pub activation: Activation,
    pub stack: Stack,
    pub symbols: Symbols,
    pub shapes: Shapes,
    pub milestones: Milestones,
    /// Owned boxes. The first is the library's.
    pub instances: Vec<*mut Instance>,
    pub routines: Routines,
    pub roots: Roots,
    pub states: Vec<Box<dyn Any>>,
    pub buffer: String,
    pub natives: Natives,
    pub config: Config,
    /// Whether each handler jumps to the next, rather than returning to the loop.
    pub threaded: bool,
    pub meter: Meter,
    pub counts: Statistics,
    /// Under stress, the work that may be spent on the next verification.
    pub stress_credit: isize,
    pub sharing: Sharing,
    pub observer: Option<Box<Observer>>,
}

/// A number of bytes as people would say it.
pub(crate) fn amount(bytes: usize) -> String {
    let units = [(30, "GiB"), (20, "MiB"), (10, "KiB")];
    match units.into_iter().find(|&(shift, _)| bytes > 0 && bytes.trailing_zeros() >= shift) {
        Some((shift, unit)) => format!("{} {unit}", bytes >> shift),
        None => format!("{bytes} bytes"),
    }
}

pub(crate) fn out_of_memory() -> Diagnostic {
    Diagnostic::new(ErrorKind::HeapLimit, "out of memory: the system has no more to give the heap")
}

impl Vm {
    pub fn new(
        library: Arc<Module>,
        natives: Natives,
        config: Config,
    ) -> Result<Box<Self>, Diagnostic> {
        // A census needs a collection, so a heap profile needs them often.
        let nursery = if config.observe.heap_profile { 0 } else { config.nursery };
        let mut heap = Heap::new(nursery, config.limits.heap).ok_or_else(out_of_memory)?;
        let stack = Stack::new().ok_or_else(out_of_memory)?;
        let observer =
            (config.observe != Observe::default()).then(|| Box::new(Observer::new(config.observe)));
        heap.born_old =
            observer.as_ref().filter(|observer| observer.attributes()).map(|_| Vec::new());
        let threaded = cfg!(tail_calls) && observer.is_none();
        let routines = Routines::new(threaded);
        let mut vm = Box::new(Self {
            fuel: 0,
            stack_limit: stack.limit(config.limits.stack),
            pc: routines.finish,
            fp: stack.base(),
            heap,
            wanted: 0,
            unremembered: std::ptr::null_mut(),
            black_hole: std::ptr::null_mut(),
            entered: std::ptr::null_mut(),
            arguments: vec![Word::NULL; 16],
            activation: Activation::new(routines.drive, 0),
            stack,
            symbols: Symbols::default(),
            shapes: Shapes::default(),
            milestones: Milestones::default(),
            instances: vec![Box::into_raw(Instance::new(library, 0))],
            routines,
            roots: Roots::default(),
            states: Vec::new(),
            buffer: String::new(),
            natives,
            config,
            threaded,
            meter: Meter::default(),
            counts: Statistics::default(),
            stress_credit: 0,
            sharing: Sharing::default(),
            observer,
        });
        vm.reset_steps();
        if config.stress {
            vm.heap.close_nursery();
        }
        Ok(vm)
    }

    pub fn set_limits(&mut self, limits: Limits) {
        self.config.limits = limits;
        self.heap.most_bytes = limits.heap;
        self.heap.threshold = self.heap.threshold.min(limits.heap);
        self.reset_steps();
    }

    pub fn steps(&self) -> u64 {
        self.meter.granted.wrapping_sub(self.fuel as u64)
    }

    pub fn reset_steps(&mut self) {
        self.meter.deadline = self.steps().saturating_add(self.config.limits.steps);
        self.refuel();
    }

    /// How many more steps the limit allows.
    pub fn steps_left(&self) -> u64 {
        self.meter.deadline.saturating_sub(self.steps())
    }

    fn refuel(&mut self) {
        let fuel = self.steps_left().min(SLICE);
        self.meter.granted = self.steps() + fuel;
        self.fuel = fuel as i64;
    }

    /// Brings the next look at the limits forward to now.
    pub fn fuel_out(&mut self) {
        (self.meter.granted, self.fuel) = (self.steps(), 0);
    }

    /// Fails if evaluation must stop, and otherwise hands out more fuel.
    #[cold]
    pub fn check_meter(&mut self) -> Result<(), Diagnostic> {
        self.check_cancelled()?;
        if self.steps() > self.meter.deadline {
            let message =
                format!("evaluation passed the step limit of {}", self.config.limits.steps);
            return Err(Diagnostic::new(ErrorKind::StepLimit, message));
        }
        self.refuel();
        self.share_work();
        if let Some(mut report) = self.meter.progress.take() {
            report(&self.statistics());
            self.meter.progress = Some(report);
        }
        Ok(())
    }

    pub fn check_cancelled(&self) -> Result<(), Diagnostic> {
        match &self.meter.cancel {
            Some(flag) if flag.load(Ordering::Relaxed) => {
                Err(Diagnostic::new(ErrorKind::Cancelled, "evaluation was cancelled"))
            }
            _ => Ok(()),
        }
    }

    /// Counts work inside a primitive.
    #[inline(always)]
    pub fn spend(&mut self, steps: usize) -> Result<(), Diagnostic> {
        self.fuel -= steps.min(1 << 48) as i64;
        if self.fuel < -GRACE { self.check_meter() } else { Ok(()) }
    }

    pub fn heap_limit(&self) -> Diagnostic {
        let message = format!(
            "out of memory: live data passed the heap limit of {}",
            amount(self.config.limits.heap)
        );
        Diagnostic::new(ErrorKind::HeapLimit, message)
    }

    pub fn statistics(&self) -> Statistics {
        let allocated_bytes = self.counts.allocated_bytes + self.heap.allocated_since_collection();
        let mut counts = Statistics { steps: self.steps(), allocated_bytes, ..self.counts };
        if self.config.observe.counts {
            counts.thunks_made = self.heap.thunks_made;
        } else {
            (counts.thunks_forced, counts.updates) = (0, 0);
        }
        counts
    }
}

impl Drop for Vm {
    fn drop(&mut self) {
        for instance in self.instances.drain(..) {
            // SAFETY: each came from a box, and nothing runs any more.
            drop(unsafe { Box::from_raw(instance) });
        }
    }
}
