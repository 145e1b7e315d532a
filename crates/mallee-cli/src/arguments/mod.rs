//! The subcommands and their flags.

mod engine;
mod selection;

use std::ffi::OsString;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand};
use mallee::Format;

pub use self::engine::EngineOptions;
pub use self::selection::{Selection, parse_input};
use crate::commands::{bench, dump, repl, run, targets, test};
use crate::failure::Reporter;

/// Evaluates eucalypt, Pinafore, MICAL, Blombly and Tempus script, and converts between YAML, JSON,
/// TOML and other formats.
#[derive(Parser)]
#[command(
    name = "mallee",
    version,
    args_conflicts_with_subcommands = true,
    args_override_self = true
)]
pub struct CommandLine {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    run: run::Options,
}

/// The command line with no subcommand, which is much less for clap to build.
#[derive(Parser)]
#[command(name = "mallee", args_override_self = true)]
struct PlainRun {
    #[command(flatten)]
    run: run::Options,
}

#[derive(Subcommand)]
pub enum Command {
    /// Evaluate and render (the default)
    Run(run::Options),
    /// Run the test targets of files or folders
    Test(test::Options),
    /// List the targets that files declare
    ListTargets(targets::Options),
    /// Evaluate eucalypt interactively
    Repl(repl::Options),
    /// Time programs, side by side
    Bench(bench::Options),
    /// Show a program at one stage of compilation
    Dump(dump::Options),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the version
    Version,
    #[command(hide = true)]
    Check(Unavailable),
    #[command(hide = true)]
    Fmt(Unavailable),
    #[command(hide = true)]
    Doc(Unavailable),
    #[command(hide = true)]
    Lsp(Unavailable),
    #[command(hide = true)]
    Explain(Unavailable),
    #[command(hide = true)]
    Error(Unavailable),
}

// A subcommand of `eu`'s, which is refused whatever its arguments.
#[derive(Args)]
#[command(disable_help_flag = true)]
pub struct Unavailable {
    #[arg(allow_hyphen_values = true, trailing_var_arg = true)]
    ignored: Vec<OsString>,
}

impl Command {
    pub fn reporter(&self) -> Reporter {
        match self {
            Self::Run(run::Options { engine, .. })
            | Self::Test(test::Options { engine, .. })
            | Self::ListTargets(targets::Options { engine, .. })
            | Self::Repl(repl::Options { engine, .. })
            | Self::Bench(bench::Options { engine, .. })
            | Self::Dump(dump::Options { engine, .. }) => engine.reporter(),
            _ => Reporter::default(),
        }
    }
}

/// The process's own arguments. It exits after help or a usage error.
pub fn parse() -> Command {
    let first = std::env::args_os().nth(1).unwrap_or_default();
    let is_subcommand = first == "help" || first.to_str().is_some_and(Command::has_subcommand);
    if !is_subcommand && let Ok(plain) = PlainRun::try_parse() {
        return Command::Run(plain.run);
    }
    let CommandLine { command, run } = CommandLine::parse();
    command.unwrap_or(Command::Run(run))
}

/// The choice of an output format.
#[derive(Args)]
pub struct FormatOptions {
    /// Render in this format
    #[arg(short = 'x', long, value_name = "FORMAT", value_parser = format_parser(), ignore_case = true)]
    export: Option<Format>,
    /// Render as JSON
    #[arg(short, long)]
    json: bool,
}

impl FormatOptions {
    pub fn chosen(&self) -> Option<Format> {
        if self.json { Some(Format::Json) } else { self.export }
    }
}

fn format_parser() -> impl TypedValueParser<Value = Format> {
    let spellings = Format::ALL.iter().map(|format| {
        clap::builder::PossibleValue::new(format.name()).aliases(format.extensions())
    });
    PossibleValuesParser::new(spellings).try_map(|name| name.parse::<Format>())
}

#[test]
fn the_flags_are_consistent() {
    <CommandLine as clap::CommandFactory>::command().debug_assert();
}
