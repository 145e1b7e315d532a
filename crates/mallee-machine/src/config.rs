//! What a host chooses for a machine, and what it can learn from one.

use std::time::Duration;

use mallee_core::Primitive;

use crate::Native;

/// Finds the implementation of a primitive outside the `Inline` group.
pub type Natives = fn(Primitive) -> Option<Native>;

/// What a host has called while a machine runs.
pub type Progress = Box<dyn FnMut(&Statistics)>;

/// Bounds on one machine. Passing one is an error of its own kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// Bytes of live data. While collecting, the machine needs up to twice as much again.
    pub heap: usize,
    /// Bytes of stack.
    pub stack: usize,
    /// Steps since [`Machine::reset_steps`](crate::Machine::reset_steps). A step is a call, a turn
    /// of a loop, the start of a thunk, or a unit of work in a primitive.
    pub steps: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { heap: 1 << 30, stack: 1 << 30, steps: u64::MAX }
    }
}

/// What to record. With any of these the machine runs one instruction at a time, on one thread.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Observe {
    /// The counts of [`Statistics`] that would otherwise cost time.
    pub counts: bool,
    /// [`Machine::profile`](crate::Machine::profile).
    pub profile: bool,
    /// [`Machine::heap_profile`](crate::Machine::heap_profile).
    pub heap_profile: bool,
    /// A line for each instruction, given to [`Machine::set_tracer`](crate::Machine::set_tracer).
    pub trace: bool,
}

/// The settings of a machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Config {
    /// Its bounds.
    pub limits: Limits,
    /// Bytes of nursery. It is at least 32 KiB, and at most a quarter of the heap limit.
    pub nursery: usize,
    /// Collect at every allocation, and verify the heap.
    pub stress: bool,
    /// The most threads that `PARALLEL_MAP` uses; 0 means one for each core.
    pub jobs: usize,
    /// What to record.
    pub observe: Observe,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            limits: Limits::default(),
            nursery: 512 << 10,
            stress: false,
            jobs: 1,
            observe: Observe::default(),
        }
    }
}

/// What a machine has done so far. All but the pauses repeat exactly from run to run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[allow(missing_docs, reason = "the names say it all")]
pub struct Statistics {
    pub steps: u64,
    /// Only with [`Observe::counts`], like the next four.
    pub instructions: u64,
    pub thunks_made: u64,
    pub thunks_forced: u64,
    pub updates: u64,
    pub peak_stack_bytes: u64,
    pub allocated_bytes: u64,
    pub copied_bytes: u64,
    pub minor_collections: u64,
    pub major_collections: u64,
    /// The most that any collection found alive. A minor one takes everything old to be alive.
    pub peak_live_bytes: u64,
    pub total_pause: Duration,
    pub longest_pause: Duration,
}

/// The work charged to one chain of declarations.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cost {
    /// Outermost first, each as `name (file:line)`. A thunk continues the chain that made it.
    pub chain: Vec<String>,
    /// Instructions, and units of work in primitives.
    pub work: u64,
}

/// The live heap at one moment.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Census {
    /// The clock: how many bytes had been allocated.
    pub allocated_bytes: u64,
    /// What was alive, largest first.
    pub holdings: Vec<Holding>,
}

/// The live objects that one declaration allocated.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Holding {
    /// As `name (file:line)`.
    pub declaration: String,
    /// Their total size.
    pub bytes: u64,
}
