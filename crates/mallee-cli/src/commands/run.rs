//! `mallee run`, which is also plain `mallee`.

use std::path::PathBuf;

use clap::Args;
use mallee::{Engine, Format};

use super::{NO_TYPES, batch, unavailable};
use crate::arguments::{EngineOptions, FormatOptions, Selection};
use crate::failure::Failure;
use crate::job::{Job, format_of};
use crate::observe::Observers;
use crate::output::{Output, Printer};
use crate::world::{Play, WorldOptions};

#[derive(Args)]
#[group(skip)]
pub struct Options {
    #[command(flatten)]
    pub selection: Selection,
    #[command(flatten)]
    pub format: FormatOptions,
    /// Write to this file, in the format of its extension. A failed run leaves it as it was
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Render each unnamed input to a file of its own in this folder
    #[arg(long, value_name = "FOLDER", conflicts_with_all = ["output", "collect_as", "Observers"])]
    out_dir: Option<PathBuf>,
    #[arg(long, hide = true)]
    strict: bool,
    #[command(flatten)]
    world: WorldOptions,
    #[command(flatten)]
    pub engine: EngineOptions,
    #[command(flatten)]
    observers: Observers,
}

pub fn perform(options: &Options) -> Result<(), Failure> {
    if options.strict {
        return Err(unavailable("--strict", NO_TYPES));
    }
    let job = Job::new(&options.engine, &options.selection)?;
    let play = options.world.play(&job)?;
    if let Some(folder) = &options.out_dir {
        return batch::perform(&job, options.format.chosen(), folder);
    }
    options.observers.check()?;
    let printer = Printer::default();
    let lines = printer.clone();
    let line = move |line: &str| lines.line(line);
    let builder = match &play {
        Some(play) => play.builder(line),
        None => job.builder().on_print(line),
    };
    let engine = options.observers.attach(builder).build();
    let outcome = match job.prints() {
        true => printer.finish(print(options, &job, play, &engine, &printer)),
        false => render(options, &job, &engine),
    };
    let reported = options.observers.report(&engine);
    // The process is about to end, which frees the heap faster than the engine could.
    std::mem::forget(engine);
    outcome.and(reported)
}

fn render(options: &Options, job: &Job<'_>, engine: &Engine) -> Result<(), Failure> {
    let path = options.output.as_deref();
    let mut output = Output::checked(path)?;
    let evaluation = job.start(engine)?;
    let format =
        format_of(&evaluation, options.format.chosen().or(path.and_then(Format::of_path)))?;
    output.render(evaluation.value, format)?;
    output.commit()
}

fn print(
    options: &Options,
    job: &Job<'_>,
    play: Option<Play<'_>>,
    engine: &Engine,
    printer: &Printer,
) -> Result<(), Failure> {
    if let Some(path) = &options.output {
        printer.redirect(path)?;
    }
    match play {
        Some(play) => Ok(play.run(engine)?),
        None => Ok(job.start(engine)?.value.force()?),
    }
}
