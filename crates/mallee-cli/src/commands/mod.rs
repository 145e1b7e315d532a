//! The subcommands.

mod batch;
pub mod bench;
pub mod dump;
pub mod repl;
pub mod run;
pub mod targets;
pub mod test;

use clap::CommandFactory;

use crate::arguments::{Command, CommandLine};
use crate::failure::Failure;
use crate::output::Output;

pub fn perform(command: &Command) -> Result<(), Failure> {
    match command {
        Command::Run(options) => run::perform(options),
        Command::Test(options) => test::perform(options),
        Command::ListTargets(options) => targets::perform(options),
        Command::Repl(options) => repl::perform(options),
        Command::Bench(options) => bench::perform(options),
        Command::Dump(options) => dump::perform(options),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut CommandLine::command(), "mallee", &mut script);
            Output::save(None, &script)
        }
        Command::Version => Output::save(None, CommandLine::command().render_version().as_bytes()),
        Command::Check(_) => Err(unavailable("`check`", NO_TYPES)),
        Command::Fmt(_) => Err(unavailable("`fmt`", "it has no formatter")),
        Command::Doc(_) => Err(unavailable("`doc`", "it does not extract documentation")),
        Command::Lsp(_) => Err(unavailable("`lsp`", "it has no language server")),
        Command::Explain(_) => Err(unavailable("`explain`", "try `mallee dump`")),
        Command::Error(_) => Err(unavailable("`error`", "it has no catalogue of errors")),
    }
}

const NO_TYPES: &str = "type annotations are accepted, but not checked";

fn unavailable(what: &str, why: &str) -> Failure {
    Failure::usage(format!("{what} is not available in mallee: {why}"))
}
