//! Choosing what an engine may do, and how.

use std::cell::RefCell;
use std::io;
use std::path::PathBuf;
use std::rc::Rc;

use mallee_compile::Options;
use mallee_machine::{Config, Machine};

use super::{Engine, Settings, Shared};
use crate::host::{self, Host, Registered};
use crate::resolver::NoFiles;
use crate::{
    CancelToken, Capability, Error, HostFunction, Limits, Observation, Optimisation, Resolver,
    Statistics, Times, Warning, library,
};

type Callback<T> = Option<Box<dyn FnMut(&T)>>;

/// The settings of an [`Engine`]. It starts closed: no files, environment, clock, shell or git.
#[must_use]
pub struct EngineBuilder {
    host: Host,
    settings: Settings,
    config: Config,
    on_progress: Callback<Statistics>,
    on_trace: Callback<str>,
}

impl Default for EngineBuilder {
    fn default() -> Self {
        let settings = Settings {
            resolver: Box::new(NoFiles),
            library_folders: Vec::new(),
            options: Options::ALL,
            keep_order: false,
        };
        let (host, config) = (Host::default(), Config::default());
        Self { host, settings, config, on_progress: None, on_trace: None }
    }
}

impl std::fmt::Debug for EngineBuilder {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("EngineBuilder").field("granted", &self.host.granted).finish_non_exhaustive()
    }
}

/// What programs can reach.
impl EngineBuilder {
    /// Supplies the engine's files.
    pub fn resolver(mut self, resolver: impl Resolver + 'static) -> Self {
        self.settings.resolver = Box::new(resolver);
        self
    }

    /// Adds a folder of the resolver's in which to seek imports that are not beside their importer.
    pub fn library_folder(mut self, folder: impl Into<PathBuf>) -> Self {
        self.settings.library_folders.push(folder.into());
        self
    }

    /// Lets programs do something that they otherwise cannot.
    ///
    /// ```
    /// use mallee::{Capability, Engine, ErrorKind};
    ///
    /// let closed = Engine::new();
    /// assert_eq!(closed.eval("io.epoch-time")?.force().unwrap_err().kind(), ErrorKind::Denied);
    /// let open = Engine::builder().grant(Capability::Clock).build();
    /// assert!(open.eval("io.epoch-time")?.deserialize::<u64>()? > 0);
    /// # Ok::<(), mallee::Error>(())
    /// ```
    pub fn grant(mut self, capability: Capability) -> Self {
        self.host.granted.push(capability);
        self
    }

    /// Sets the words that programs see as `io.args`.
    pub fn arguments(mut self, words: impl IntoIterator<Item: Into<String>>) -> Self {
        self.host.arguments = words.into_iter().map(Into::into).collect();
        self
    }

    /// Sets `io.RANDOM_SEED`.
    pub fn seed(self, seed: u64) -> Self {
        self.host.seed.set(Some(seed));
        self
    }

    /// Offers a Rust closure to programs, under a name that hides any of the prelude's.
    ///
    /// It is called when its result is needed, with its arguments evaluated and deserialised. An
    /// error or a panic in it is reported at the caller's line, and leaves the engine usable. It
    /// cannot use the engine that calls it. A closure without parameters is a lazy constant.
    ///
    /// ```
    /// let mut next_port = 8000;
    /// let engine = mallee::Engine::builder()
    ///     .function("reserve", move |count: u16| {
    ///         let first = next_port;
    ///         next_port = u16::checked_add(first, count).ok_or("no ports are left")?;
    ///         Ok(first)
    ///     })
    ///     .build();
    /// assert_eq!(engine.eval("[reserve(10), reserve(1)]")?.deserialize::<[u16; 2]>()?, [8000, 8010]);
    ///
    /// let error = engine.eval("\nreserve(60000)")?.force().unwrap_err();
    /// assert_eq!(error.message(), "'reserve' failed: no ports are left");
    /// assert_eq!(error.location().unwrap().line(), 2);
    /// # Ok::<(), mallee::Error>(())
    /// ```
    pub fn function<Parameters>(
        mut self,
        name: impl Into<String>,
        function: impl HostFunction<Parameters>,
    ) -> Self {
        self.host.functions.insert(name.into(), Registered::new(function));
        self
    }

    /// Bounds the engine.
    pub fn limits(mut self, limits: Limits) -> Self {
        self.host.limits = limits;
        self
    }

    /// Has the engine watch `token`, which other engines may share.
    pub fn cancel_token(mut self, token: CancelToken) -> Self {
        self.host.cancel = token;
        self
    }

    /// Whether rendered JSON keeps its keys as declared. By default they are sorted.
    pub fn keep_order(mut self, keep: bool) -> Self {
        self.settings.keep_order = keep;
        self
    }
}

/// What the host hears. A listener cannot use the engine that calls it.
impl EngineBuilder {
    /// Takes each line that a script prints, in place of standard output. An error stops the script.
    pub fn on_print(mut self, listener: impl FnMut(&str) -> io::Result<()> + 'static) -> Self {
        self.host.on_print = Some(RefCell::new(Box::new(listener)));
        self
    }

    /// Takes each line from eucalypt's debugging functions, in place of standard error.
    pub fn on_log(mut self, listener: impl FnMut(&str) + 'static) -> Self {
        self.host.on_log = Some(RefCell::new(Box::new(listener)));
        self
    }

    /// Takes each warning, in place of standard error.
    pub fn on_warning(mut self, listener: impl FnMut(&Warning) + 'static) -> Self {
        self.host.on_warning = Some(RefCell::new(Box::new(listener)));
        self
    }

    /// Takes each failed expectation, such as `1 //= 2`, which then gives `false` and does not stop
    /// the program. This is how tests are run.
    pub fn on_failed_expectation(mut self, listener: impl FnMut(&Error) + 'static) -> Self {
        self.host.on_failed_expectation = Some(RefCell::new(Box::new(listener)));
        self
    }

    /// Hears the counts so far, after every few thousand steps.
    pub fn on_progress(mut self, listener: impl FnMut(&Statistics) + 'static) -> Self {
        self.on_progress = Some(Box::new(listener));
        self
    }

    /// Hears a line for each instruction that runs. It is for people, and its form may change.
    pub fn on_trace(mut self, listener: impl FnMut(&str) + 'static) -> Self {
        self.on_trace = Some(Box::new(listener));
        self
    }

    /// Has the engine record something.
    pub fn observe(mut self, observation: Observation) -> Self {
        let observe = &mut self.config.observe;
        match observation {
            Observation::Counts => observe.counts = true,
            Observation::Profile => observe.profile = true,
            Observation::HeapProfile => observe.heap_profile = true,
        }
        self
    }
}

/// How the engine works. None of these changes a result.
impl EngineBuilder {
    /// The most threads that `par-map` and Blombly's calls use: 1 by default, and 0 for one a core.
    pub fn jobs(mut self, jobs: usize) -> Self {
        self.config.jobs = jobs;
        self
    }

    /// The bytes that are allocated between two minor collections.
    pub fn nursery(mut self, bytes: usize) -> Self {
        self.config.nursery = bytes;
        self
    }

    /// Turns an optimisation off.
    pub fn without(mut self, optimisation: Optimisation) -> Self {
        let _known = self.settings.options.set(optimisation.name(), false);
        self
    }

    /// Whether to collect at every allocation and verify the heap, which is for finding faults in
    /// mallee itself.
    pub fn stress_collector(mut self, stress: bool) -> Self {
        self.config.stress = stress;
        self
    }

    /// The engine. This does almost no work: the prelude was compiled with the crate.
    pub fn build(self) -> Engine {
        let Self { host, settings, mut config, on_progress, on_trace } = self;
        let host = Rc::new(host);
        config.limits = host.limits.of_machine();
        config.observe.trace = on_trace.is_some();
        let machine = Machine::new(library::code(), host::native, config).map(|mut machine| {
            machine.set_state(Rc::clone(&host));
            machine.set_cancel_flag(host.cancel.clone().0);
            if let Some(mut listener) = on_progress {
                machine.set_progress(Some(Box::new(move |counts| {
                    listener(&Statistics::new(counts, Times::default()));
                })));
            }
            if let Some(listener) = on_trace {
                machine.set_tracer(listener);
            }
            RefCell::new(machine)
        });
        Engine(Rc::new(Shared { machine, host, settings, times: RefCell::default() }))
    }
}
