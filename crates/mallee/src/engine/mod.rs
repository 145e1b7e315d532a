//! The engine: one machine, and what it has been granted.

mod builder;

use std::cell::{RefCell, RefMut};
use std::fmt;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, Instant};

use mallee_compile::Options;
use mallee_core::{Arena, Builder, Diagnostic, ErrorKind, Exports, Expr};
use mallee_machine::{Context, Machine, Module, Outcome, Root};
use serde::Serialize;

pub use self::builder::EngineBuilder;
use crate::host::Host;
use crate::library::LIBRARY;
use crate::load::{Loader, Store};
use crate::value::{open, serialize};
use crate::{
    CancelToken, Census, Cost, Error, Input, Outline, Program, Resolver, Result, Script, Stage,
    Statistics, Times, Value,
};

/// Enough to compile a short expression.
const FIRST_ARENA_BYTES: usize = 4000;

/// An evaluator, with a heap of its own.
///
/// It belongs to the thread that built it, and a clone is the same engine. It can be used again
/// after any error, and what nothing refers to any more, compiled code included, is freed.
///
/// ```
/// let engine = mallee::Engine::new();
/// let config = engine.eval(r#"hosts: ["a", "b"]  secret: panic("never evaluated")"#)?;
/// assert_eq!(config.lookup("hosts[1]")?.deserialize::<String>()?, "b");
/// # Ok::<(), mallee::Error>(())
/// ```
#[derive(Clone)]
pub struct Engine(Rc<Shared>);

struct Shared {
    /// An error if the system had no memory for one, which each use then reports.
    machine: Result<RefCell<Machine>, Diagnostic>,
    host: Rc<Host>,
    settings: Settings,
    times: RefCell<Times>,
}

pub(crate) struct Settings {
    pub resolver: Box<dyn Resolver>,
    pub library_folders: Vec<PathBuf>,
    pub options: Options,
    pub keep_order: bool,
}

/// What [`Engine::run`] gives.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Evaluation {
    /// The script's value, none of which has been evaluated yet.
    pub value: Value,
    /// Its targets, and the format that it asks for.
    pub outline: Outline,
}

impl Default for Engine {
    fn default() -> Self {
        Self::builder().build()
    }
}

impl fmt::Debug for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Engine").field("granted", &self.host().granted).finish_non_exhaustive()
    }
}

impl Engine {
    /// An engine with the default [`Limits`](crate::Limits), which can reach nothing outside itself.
    pub fn new() -> Self {
        Self::default()
    }

    /// The settings for any other engine.
    pub fn builder() -> EngineBuilder {
        EngineBuilder::default()
    }

    /// The lazy value of a eucalypt expression, or list of declarations.
    pub fn eval(&self, source: &str) -> Result<Value> {
        Ok(self.run(&Script::new().expression(source))?.value)
    }

    /// The lazy value of a file from the engine's [`Resolver`], in the language or format that its
    /// extension implies.
    pub fn eval_file(&self, path: impl AsRef<Path>) -> Result<Value> {
        Ok(self.run(&Input::file(path.as_ref()).into())?.value)
    }

    /// Compiles and loads a script that is wanted once. Its data is read straight into the heap.
    pub fn run(&self, script: &Script) -> Result<Evaluation> {
        let (value, outline) = self.run_lowered(|loader| loader.lower(script))?;
        Ok(Evaluation { value, outline })
    }

    /// As [`Engine::run`] for each script, reading and compiling only once the files that several
    /// of them import. One that fails does not affect the others.
    pub fn run_all(&self, scripts: &[Script]) -> Vec<Result<Evaluation>> {
        let together = self.run_lowered(|loader| Ok(loader.lower_all(scripts)));
        let Ok((values, outlines)) = together else {
            return scripts.iter().map(|script| self.run(script)).collect();
        };
        let evaluation = |(outline, value): (Result<_, _>, Result<Value>)| {
            Ok(Evaluation { outline: outline.map_err(Error)?, value: value?.without_path() })
        };
        outlines.into_iter().zip(values.items()).map(evaluation).collect()
    }

    /// Compiles a script, reading all that it imports, for this engine or any other to load.
    pub fn compile(&self, script: &Script) -> Result<Program> {
        let arena = Arena::with_capacity(FIRST_ARENA_BYTES);
        let (core, mut data) = (Builder::new(&arena), Vec::new());
        let (expr, outline) =
            self.lower(&core, Store::Portable(&mut data), |it| it.lower(script))?;
        Ok(Program {
            module: self.assemble(&core, expr)?,
            data: data.into(),
            outline: outline.into(),
        })
    }

    /// The lazy value of a program: a function, if its script has parameters. Whatever does not
    /// depend on them is evaluated at most once for each load.
    pub fn load(&self, program: &Program) -> Result<Value> {
        self.begin().map_err(Error)?;
        let data: Result<Vec<_>, _> = program.data.iter().map(|it| it.load(self)).collect();
        self.instantiate(Arc::clone(&program.module), data.map_err(Error)?)
    }

    /// Rust data as a value, in the shape that `serde_json` would give it.
    pub fn value(&self, data: &(impl Serialize + ?Sized)) -> Result<Value> {
        let root = self.operate(|cx| Ok(cx.root(serialize(cx, data)?)))?;
        Ok(Value::new(self.clone(), root, None))
    }

    /// A script as it stands at one stage of compilation. It is for people, and its form may change.
    pub fn dump(&self, script: &Script, stage: Stage) -> Result<String> {
        self.dump_lowered(stage, |loader| Ok(loader.lower(script)?.0))
    }

    pub(crate) fn dump_lowered(
        &self,
        stage: Stage,
        lower: impl for<'a> FnOnce(&mut Loader<'a, '_>) -> Result<Expr<'a>, Diagnostic>,
    ) -> Result<String> {
        let arena = Arena::with_capacity(FIRST_ARENA_BYTES);
        let core = Builder::new(&arena);
        let expr = self.lower(&core, Store::Live(&mut Vec::new()), lower)?;
        let options = &self.settings().options;
        let print = |program| Ok(mallee_compile::print_core(&core, &program, &LIBRARY));
        match stage {
            Stage::Lowered => {
                print(mallee_compile::Program { definitions: Vec::new(), entry: expr })
            }
            Stage::Core => print(mallee_compile::optimise(&core, expr, &LIBRARY, options)),
            Stage::Stg => mallee_compile::dump_stg(&core, expr, &LIBRARY, options),
            Stage::Bytecode => mallee_compile::dump_bytecode(&core, expr, &LIBRARY, options),
        }
        .map_err(Error)
    }

    /// The names that eucalypt can use without declaring them: the prelude's and the host's.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let is_public = |name: &&str| !name.contains(' ') && !name.starts_with("__");
        let prelude = LIBRARY.names().into_iter().filter(is_public);
        prelude.chain(self.host().functions.keys().map(String::as_str))
    }

    /// The switch that stops this engine from another thread.
    pub fn cancel_token(&self) -> CancelToken {
        self.host().cancel.clone()
    }

    /// Frees all garbage now, and gives the bytes that are still in use.
    pub fn collect_garbage(&self) -> Result<usize> {
        let mut machine = self.machine().map_err(Error)?;
        self.timed(|times| &mut times.evaluate, || machine.collect()).map_err(Error)?;
        Ok(machine.heap_bytes())
    }

    /// What the engine has done so far.
    pub fn statistics(&self) -> Statistics {
        let counts = self.machine().map(|machine| machine.statistics()).unwrap_or_default();
        Statistics::new(&counts, *self.0.times.borrow())
    }

    /// Where the work has gone, under [`Observation::Profile`](crate::Observation::Profile).
    pub fn profile(&self) -> Vec<Cost> {
        self.machine().iter().flat_map(|machine| machine.profile()).map(Cost::new).collect()
    }

    /// The live heap over time, under [`Observation::HeapProfile`](crate::Observation::HeapProfile).
    pub fn heap_profile(&self) -> Vec<Census> {
        self.machine().iter().flat_map(|machine| machine.heap_profile()).map(Census::new).collect()
    }
}

impl Engine {
    pub(crate) fn host(&self) -> &Host {
        &self.0.host
    }

    pub(crate) fn settings(&self) -> &Settings {
        &self.0.settings
    }

    pub(crate) fn machine(&self) -> Result<RefMut<'_, Machine>, Diagnostic> {
        let machine = self.0.machine.as_ref().map_err(Diagnostic::clone)?;
        machine.try_borrow_mut().map_err(|_| {
            Diagnostic::new(ErrorKind::Host, "an engine cannot be used while it is evaluating")
        })
    }

    /// Starts a call of the host's, with the whole allowance of steps and output.
    pub(crate) fn begin(&self) -> Result<(), Diagnostic> {
        self.machine()?.reset_steps();
        self.host().printed.set(0);
        Ok(())
    }

    /// A call of the host's that evaluates.
    pub(crate) fn evaluate<T>(&self, work: impl FnOnce() -> Result<T, Diagnostic>) -> Result<T> {
        self.begin().and_then(|()| self.timed(|times| &mut times.evaluate, work)).map_err(Error)
    }

    /// As [`Engine::evaluate`], for work that is a single [`Machine::drive`].
    pub(crate) fn operate<T>(
        &self,
        step: impl for<'h> FnMut(&Context<'h>) -> Outcome<'h, T>,
    ) -> Result<T> {
        self.evaluate(|| self.machine()?.drive(step))
    }

    /// Charges `work` to a stage, apart from what it charges to reading.
    pub(crate) fn timed<T>(
        &self,
        stage: fn(&mut Times) -> &mut Duration,
        work: impl FnOnce() -> T,
    ) -> T {
        let (start, read_before) = (Instant::now(), self.0.times.borrow().read);
        let result = work();
        let mut times = self.0.times.borrow_mut();
        let own = start.elapsed().saturating_sub(times.read - read_before);
        *stage(&mut times) += own;
        result
    }

    /// The lazy value of the expression that `lower` makes, and whatever else it gives.
    pub(crate) fn run_lowered<T>(
        &self,
        lower: impl for<'a> FnOnce(&mut Loader<'a, '_>) -> Result<(Expr<'a>, T), Diagnostic>,
    ) -> Result<(Value, T)> {
        let arena = Arena::with_capacity(FIRST_ARENA_BYTES);
        let (core, mut data) = (Builder::new(&arena), Vec::new());
        let (expr, rest) = self.lower(&core, Store::Live(&mut data), lower)?;
        Ok((self.instantiate(self.assemble(&core, expr)?, data)?, rest))
    }

    fn lower<'a, T>(
        &self,
        core: &Builder<'a>,
        store: Store<'_>,
        lower: impl FnOnce(&mut Loader<'a, '_>) -> Result<T, Diagnostic>,
    ) -> Result<T> {
        self.begin().map_err(Error)?;
        self.timed(|times| &mut times.parse, || lower(&mut Loader::new(self, core, store)))
            .map_err(Error)
    }

    fn assemble<'a>(&self, core: &Builder<'a>, expr: Expr<'a>) -> Result<Arc<Module>> {
        let compile = || mallee_compile::compile(core, expr, &LIBRARY, &self.settings().options);
        self.timed(|times| &mut times.compile, compile).map(Arc::new).map_err(Error)
    }

    fn instantiate(&self, module: Arc<Module>, data: Vec<Root>) -> Result<Value> {
        let root = self.operate(|cx| {
            let inputs: Result<Vec<_>, _> = data.iter().map(|root| open(cx, root)).collect();
            Ok(cx.root(cx.load(&module, &inputs?)))
        })?;
        Ok(Value::new(self.clone(), root, Some(module)))
    }
}
