//! The `mallee` command line, a client of the `mallee` crate.
#![forbid(unsafe_code)]

mod arguments;
mod commands;
mod failure;
mod job;
mod observe;
mod output;
mod signals;
mod units;
mod world;

use std::process::ExitCode;

#[global_allocator]
static ALLOCATOR: mallee::Allocator = mallee::Allocator;

fn main() -> ExitCode {
    let command = arguments::parse();
    let outcome = commands::perform(&command);
    observe::progress::clear();
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.exit(command.reporter()),
    }
}
