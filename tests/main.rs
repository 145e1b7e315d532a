//! Tests of the `mallee` binary, run as a user would run it.

#![forbid(unsafe_code)]

mod batch;
mod cases;
mod command_line;
mod documents;
mod limits;
mod observing;
#[cfg(unix)]
mod output;
mod repl;
mod saved_files;
mod support;
#[cfg(unix)]
mod terminal;
mod test_command;
