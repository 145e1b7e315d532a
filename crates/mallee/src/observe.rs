//! What an engine can tell about its own work.

use std::time::Duration;

/// Something to record. Each makes evaluation slower, and keeps it on one thread.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Observation {
    /// The [`Statistics`] that are otherwise zero.
    Counts,
    /// [`Engine::profile`](crate::Engine::profile).
    Profile,
    /// [`Engine::heap_profile`](crate::Engine::heap_profile).
    HeapProfile,
}

/// What an engine has done since it was built. All but the times repeat exactly from run to run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// The time that each stage took.
    pub times: Times,
    /// What [`Limits::steps`](crate::Limits::steps) counts.
    pub steps: u64,
    /// Bytecode instructions run. Like the next four, it needs [`Observation::Counts`].
    pub instructions: u64,
    /// Computations put off.
    pub thunks_made: u64,
    /// Those that were needed after all.
    pub thunks_forced: u64,
    /// Results stored in their thunks, to be shared.
    pub updates: u64,
    /// The most stack in use at once.
    pub peak_stack_bytes: u64,
    /// All that has been allocated on the heap.
    pub allocated_bytes: u64,
    /// What collections have moved.
    pub copied_bytes: u64,
    /// Collections of the nursery.
    pub minor_collections: u64,
    /// Collections of the whole heap.
    pub major_collections: u64,
    /// The most that any collection found alive. A minor one takes everything old to be alive.
    pub peak_live_bytes: u64,
    /// The longest that any collection took.
    pub longest_pause: Duration,
}

/// The time of each stage. They do not overlap.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Times {
    /// Reading files, and building values from data.
    pub read: Duration,
    /// Parsing source and resolving its names.
    pub parse: Duration,
    /// Optimising, and generating bytecode.
    pub compile: Duration,
    /// Evaluating and rendering, which are one walk.
    pub evaluate: Duration,
    /// Collecting garbage.
    pub collect: Duration,
}

impl Statistics {
    /// The work that laziness saved.
    pub fn thunks_never_forced(&self) -> u64 {
        self.thunks_made.saturating_sub(self.thunks_forced)
    }

    /// `times.evaluate` includes the collections.
    pub(crate) fn new(counts: &mallee_machine::Statistics, times: Times) -> Self {
        let collect = counts.total_pause;
        Self {
            times: Times { evaluate: times.evaluate.saturating_sub(collect), collect, ..times },
            steps: counts.steps,
            instructions: counts.instructions,
            thunks_made: counts.thunks_made,
            thunks_forced: counts.thunks_forced,
            updates: counts.updates,
            peak_stack_bytes: counts.peak_stack_bytes,
            allocated_bytes: counts.allocated_bytes,
            copied_bytes: counts.copied_bytes,
            minor_collections: counts.minor_collections,
            major_collections: counts.major_collections,
            peak_live_bytes: counts.peak_live_bytes,
            longest_pause: counts.longest_pause,
        }
    }
}

/// The work charged to one chain of declarations.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cost {
    /// Outermost first, each as `name (file:line)`. A thunk continues the chain that made it.
    pub chain: Vec<String>,
    /// Instructions, and units of work in library functions.
    pub work: u64,
}

impl Cost {
    pub(crate) fn new(cost: mallee_machine::Cost) -> Self {
        Self { chain: cost.chain, work: cost.work }
    }
}

/// The live heap at one moment.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Census {
    /// The moment: how many bytes had been allocated by then.
    pub allocated_bytes: u64,
    /// What was alive, largest first.
    pub holdings: Vec<Holding>,
}

/// The live values that one declaration allocated.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Holding {
    /// As `name (file:line)`.
    pub declaration: String,
    /// Their total size.
    pub bytes: u64,
}

impl Census {
    pub(crate) fn new(census: mallee_machine::Census) -> Self {
        let holding =
            |it: mallee_machine::Holding| Holding { declaration: it.declaration, bytes: it.bytes };
        let holdings = census.holdings.into_iter().map(holding).collect();
        Self { allocated_bytes: census.allocated_bytes, holdings }
    }
}

/// One of the compiler's optimisations. Turning it off changes no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Optimisation(mallee_compile::Switch);

impl Optimisation {
    /// All of them. Which there are may change from one version to the next.
    pub fn all() -> impl Iterator<Item = Self> {
        mallee_compile::Options::SWITCHES.iter().copied().map(Self)
    }

    /// The one with this name.
    pub fn named(name: &str) -> Option<Self> {
        Self::all().find(|optimisation| optimisation.name() == name)
    }

    /// Its name, such as `inlining`.
    pub fn name(self) -> &'static str {
        self.0.name
    }

    /// What it does, in a sentence.
    pub fn description(self) -> &'static str {
        self.0.doc
    }
}
