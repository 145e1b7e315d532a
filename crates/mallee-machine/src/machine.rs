//! The machine as its host sees it.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use mallee_core::Diagnostic;

use crate::bytecode::Module;
use crate::vm::Vm;
use crate::{Census, Config, Context, Cost, Limits, Natives, Outcome, Progress, Statistics};

/// A heap, a stack and linked code. It belongs to one thread, and is usable after any error.
pub struct Machine(Box<Vm>);

impl Machine {
    /// A machine for programs that were compiled against `library`. This does almost no work.
    pub fn new(library: Arc<Module>, natives: Natives, config: Config) -> Result<Self, Diagnostic> {
        Vm::new(library, natives, config).map(Self)
    }

    /// Runs `step` as a primitive without arguments: again after each `Signal::Need` or
    /// `Signal::Yield`, until it gives a result or something fails.
    pub fn drive<T>(
        &mut self,
        mut step: impl for<'h> FnMut(&Context<'h>) -> Outcome<'h, T>,
    ) -> Result<T, Diagnostic> {
        let mut result = None;
        self.0.drive(&mut |cx| step(cx).map(|value| result = Some(value)))?;
        Ok(result.expect("a drive ends with an error or a result"))
    }

    /// Keeps one value of type `T` for primitives to find with [`Context::state`].
    pub fn set_state<T: Any>(&mut self, state: T) {
        self.0.states.retain(|other| !other.is::<T>());
        self.0.states.push(Box::new(state));
    }

    /// The value from [`Machine::set_state`].
    pub fn state<T: Any>(&self) -> Option<&T> {
        self.0.states.iter().find_map(|state| state.downcast_ref())
    }

    /// Changes the limits.
    pub fn set_limits(&mut self, limits: Limits) {
        self.0.set_limits(limits);
    }

    /// Starts counting toward the step limit afresh.
    pub fn reset_steps(&mut self) {
        self.0.reset_steps();
    }

    /// Has evaluation stop with an error whenever `flag` is set. The host clears it.
    pub fn set_cancel_flag(&mut self, flag: Arc<AtomicBool>) {
        self.0.meter.cancel = Some(flag);
    }

    /// Has `report` called after every few thousand steps.
    pub fn set_progress(&mut self, report: Option<Progress>) {
        self.0.meter.progress = report;
    }

    /// Where the lines of [`Observe::trace`](crate::Observe::trace) go.
    pub fn set_tracer(&mut self, tracer: Box<dyn FnMut(&str)>) {
        if let Some(observer) = &mut self.0.observer {
            observer.tracer = Some(tracer);
        }
    }

    /// Collects all garbage now.
    pub fn collect(&mut self) -> Result<(), Diagnostic> {
        self.0.collect_idle()
    }

    /// The bytes that count against the heap limit, including garbage not yet collected.
    pub fn heap_bytes(&self) -> usize {
        self.0.heap.bytes() + 8 * self.0.heap.survivors.words()
    }

    /// What the machine has done so far.
    pub fn statistics(&self) -> Statistics {
        self.0.statistics()
    }

    /// Where the work went, with [`Observe::profile`](crate::Observe::profile).
    pub fn profile(&self) -> Vec<Cost> {
        self.0.observer.as_ref().map_or_else(Vec::new, |observer| observer.profile())
    }

    /// The live heap over time, with [`Observe::heap_profile`](crate::Observe::heap_profile).
    pub fn heap_profile(&self) -> Vec<Census> {
        self.0.observer.as_ref().map_or_else(Vec::new, |observer| observer.heap_profile())
    }
}
