//! The flags that set up an engine, which every subcommand that evaluates has.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use mallee::{
    Capability, Engine, EngineBuilder, FileSystem, Input, Limits, Optimisation, Reader, Resolver,
    Script,
};

use crate::failure::{ErrorFormat, Reporter, tell};
use crate::signals;

const LIMITS: &str = "Limits (0 for none)";
const TUNING: &str = "Tuning";

#[derive(Args)]
pub struct EngineOptions {
    /// Also seek imports in this folder
    #[arg(short = 'L', long, value_name = "FOLDER")]
    lib_path: Vec<PathBuf>,
    /// Leave eucalypt's prelude out of scope
    #[arg(short = 'Q', long)]
    no_prelude: bool,
    /// Let the program run commands
    #[arg(short = 'I', long, conflicts_with = "sandbox")]
    allow_io: bool,
    /// Grant only the files named: no other imports, environment, clock, commands or git
    #[arg(long)]
    sandbox: bool,
    /// Seed the random numbers
    #[arg(long, value_name = "NUMBER")]
    seed: Option<u64>,
    /// Keep JSON's keys as declared, where they would be sorted
    #[arg(long)]
    keep_order: bool,
    /// How to write errors and warnings
    #[arg(long, value_name = "FORMAT", default_value = "human")]
    error_format: ErrorFormat,

    /// The most live data [default: 1024]
    #[arg(long, value_name = "MIB", help_heading = LIMITS)]
    heap_limit_mib: Option<u64>,
    /// The most stack [default: 1024]
    #[arg(long, value_name = "MIB", help_heading = LIMITS)]
    stack_limit_mib: Option<u64>,
    /// The most steps of evaluation [default: 0]
    #[arg(long, value_name = "STEPS", help_heading = LIMITS)]
    step_limit: Option<u64>,
    /// The most output [default: 1024]
    #[arg(long, value_name = "MIB", help_heading = LIMITS)]
    output_limit_mib: Option<u64>,
    /// The deepest nesting of output [default: 10000]
    #[arg(long, value_name = "LEVELS", help_heading = LIMITS)]
    depth_limit: Option<u64>,

    /// Use at most so many threads [default: one for each core]
    #[arg(long, value_name = "N", help_heading = TUNING)]
    pub jobs: Option<usize>,
    /// Allocate so much between two minor collections
    #[arg(long, value_name = "KIB", help_heading = TUNING)]
    nursery_kib: Option<u32>,
    /// Turn optimisations off
    #[arg(long, value_name = "OPTIMISATION,...", value_delimiter = ',', value_parser = optimisation_parser(), help_heading = TUNING)]
    without: Vec<Optimisation>,
    /// Collect at every allocation and verify the heap, as MALLEE_GC_STRESS=1 also does
    #[arg(long, help_heading = TUNING)]
    gc_stress: bool,

    #[command(flatten)]
    compatibility: Compatibility,
}

// Flags of `eu`'s about its own workings, accepted so that scripts need no change.
#[derive(Args)]
struct Compatibility {
    #[arg(long, hide = true)]
    suppress_demand_analysis: bool,
    #[arg(short, long, hide = true)]
    debug: bool,
    #[arg(long = "type-check", hide = true)]
    #[arg(aliases = ["source-prelude", "suppress-type-warnings", "no-dce", "debug-trace"])]
    ignored: bool,
}

fn optimisation_parser() -> impl TypedValueParser<Value = Optimisation> {
    let names = Optimisation::all().map(|it| PossibleValue::new(it.name()).help(it.description()));
    PossibleValuesParser::new(names).try_map(|name| Optimisation::named(&name).ok_or("unknown"))
}

impl EngineOptions {
    pub fn reporter(&self) -> Reporter {
        Reporter { format: self.error_format, sandboxed: self.sandbox }
    }

    /// A script of `inputs`.
    pub fn script(&self, inputs: impl IntoIterator<Item = Input>) -> Script {
        let script = inputs.into_iter().fold(Script::new(), Script::input);
        if self.no_prelude { script.without_prelude() } else { script }
    }

    /// An engine for the inputs that the command line names.
    pub fn builder(&self, named: &[Input]) -> EngineBuilder {
        let reporter = self.reporter();
        let stress =
            std::env::var_os("MALLEE_GC_STRESS").is_some_and(|it| !it.is_empty() && it != "0");
        let mut builder = Engine::builder()
            .limits(self.limits())
            .keep_order(self.keep_order)
            .jobs(self.jobs.unwrap_or(0))
            .stress_collector(self.gc_stress || stress)
            .cancel_token(signals::cancel_flag().into())
            .on_warning(move |warning| reporter.warning(warning))
            .on_log(|line| tell(line));
        if let Some(seed) = self.seed {
            builder = builder.seed(seed);
        }
        if let Some(kib) = self.nursery_kib {
            builder = builder.nursery((kib as usize) << 10);
        }
        let strictness = self.compatibility.suppress_demand_analysis.then_some("strictness");
        let off = self.without.iter().copied().chain(strictness.and_then(Optimisation::named));
        builder = off.fold(builder, EngineBuilder::without);
        builder = self.lib_path.iter().fold(builder, EngineBuilder::library_folder);
        self.grant(builder, named)
    }

    fn grant(&self, builder: EngineBuilder, named: &[Input]) -> EngineBuilder {
        use Capability::{Clock, Entropy, Environment, Git, Shell, StandardInput};

        if self.sandbox {
            let paths = named.iter().map(|input| FileSystem.identify(input.path()));
            let builder = builder.resolver(NamedFiles(paths.collect()));
            let names_stdin =
                named.is_empty() || named.iter().any(|it| it.path() == Path::new("-"));
            return if names_stdin { builder.grant(StandardInput) } else { builder };
        }
        let granted = [Environment, Clock, Entropy, StandardInput, Git].into_iter();
        let granted = granted.chain(self.allow_io.then_some(Shell));
        granted.fold(builder.resolver(FileSystem), EngineBuilder::grant)
    }

    pub fn limits(&self) -> Limits {
        let scaled = |flag: Option<u64>, unit: u64| {
            flag.map(|count| if count == 0 { u64::MAX } else { count.saturating_mul(unit) })
        };
        let size = |flag, unit| scaled(flag, unit).map(|it| it.try_into().unwrap_or(usize::MAX));
        let usual = Limits::default();
        usual
            .with_heap(size(self.heap_limit_mib, 1 << 20).unwrap_or(usual.heap))
            .with_stack(size(self.stack_limit_mib, 1 << 20).unwrap_or(usual.stack))
            .with_steps(scaled(self.step_limit, 1).unwrap_or(usual.steps))
            .with_output(scaled(self.output_limit_mib, 1 << 20).unwrap_or(usual.output))
            .with_depth(size(self.depth_limit, 1).unwrap_or(usual.depth))
    }
}

/// The files that `--sandbox` grants, however an import spells them.
struct NamedFiles(std::collections::HashSet<PathBuf>);

impl Resolver for NamedFiles {
    fn open(&self, path: &Path) -> io::Result<Reader> {
        if !self.0.contains(&self.identify(path)) {
            return Err(io::Error::new(ErrorKind::PermissionDenied, "it is outside the sandbox"));
        }
        FileSystem.open(path)
    }

    fn identify(&self, path: &Path) -> PathBuf {
        FileSystem.identify(path)
    }
}

#[test]
fn help_states_the_default_limits() {
    let help = EngineOptions::augment_args(clap::Command::new("")).render_help().to_string();
    let Limits { heap, stack, output, depth, .. } = Limits::default();
    for (what, default) in [
        ("live data", heap >> 20),
        ("stack", stack >> 20),
        ("most output", output as usize >> 20),
        ("nesting of output", depth),
    ] {
        assert!(help.contains(&format!("{what} [default: {default}]")), "{what}");
    }
}
