//! `mallee bench`: repeated runs in one process.

use std::ffi::OsString;
use std::io;
use std::num::NonZeroUsize;
use std::path::Path;
use std::time::{Duration, Instant};

use clap::Args;
use mallee::{EngineBuilder, Observation, Statistics};
use serde_json::json;

use crate::arguments::{EngineOptions, Selection};
use crate::failure::Failure;
use crate::job::{Job, format_of};
use crate::observe::statistics::{self, Figure, Quantity};
use crate::output::Output;
use crate::world::WorldOptions;

#[derive(Args)]
#[group(skip)]
pub struct Options {
    /// Programs, each of which is run on its own
    #[arg(value_name = "FILE", required = true, value_hint = clap::ValueHint::FilePath)]
    files: Vec<OsString>,
    /// How many runs of each to time
    #[arg(long, value_name = "N", default_value = "10")]
    runs: NonZeroUsize,
    /// Run the target with this name
    #[arg(short, long, value_name = "NAME")]
    target: Option<String>,
    /// Report as JSON
    #[arg(short, long)]
    json: bool,
    /// Words for the programs
    #[arg(last = true, value_name = "ARGUMENT")]
    arguments: Vec<String>,
    #[command(flatten)]
    world: WorldOptions,
    #[command(flatten)]
    pub engine: EngineOptions,
}

struct Run {
    elapsed: Duration,
    statistics: Statistics,
}

/// The runs of one file.
struct Column {
    file: String,
    /// A run of its own, since counting is slow. It also warms the caches.
    counted: Statistics,
    /// Fastest first.
    timed: Vec<Run>,
}

pub fn perform(options: &Options) -> Result<(), Failure> {
    let selection = Selection {
        inputs: options.files.clone(),
        target: options.target.clone(),
        arguments: options.arguments.clone(),
        ..Selection::default()
    };
    let whole = Job::new(&options.engine, &selection)?;
    if whole.inputs.iter().any(|input| input.path() == Path::new("-")) {
        return Err(Failure::usage("standard input cannot be read once for each run"));
    }
    let jobs: Vec<_> =
        whole.inputs.iter().map(|it| Job { inputs: vec![it.clone()], ..whole }).collect();
    let mut columns = Vec::new();
    for (job, file) in jobs.iter().zip(&options.files) {
        let counted = run(options, job, |it| it.observe(Observation::Counts))?.statistics;
        columns.push(Column { file: file.to_string_lossy().into(), counted, timed: Vec::new() });
    }
    // The files take turns, so that a slow spell of the machine falls on them all.
    for _ in 0..options.runs.get() {
        for (job, column) in jobs.iter().zip(&mut columns) {
            column.timed.push(run(options, job, |it| it.on_warning(|_| {}).on_log(|_| {}))?);
        }
    }
    columns.iter_mut().for_each(|column| column.timed.sort_by_key(|run| run.elapsed));
    let report = if options.json { as_json(&columns) } else { as_table(&columns) };
    Output::save(None, report.as_bytes())
}

/// From a new engine to the last byte of output, which is thrown away.
fn run(
    options: &Options,
    job: &Job<'_>,
    adjust: fn(EngineBuilder) -> EngineBuilder,
) -> Result<Run, Failure> {
    let play = options.world.play(job)?;
    let builder = play.as_ref().map_or_else(|| job.builder(), |play| play.builder(|_| Ok(())));
    let start = Instant::now();
    let engine = adjust(builder).on_print(|_| Ok(())).build();
    if let Some(play) = play {
        play.run(&engine)?;
    } else if job.prints() {
        job.start(&engine)?.value.force()?;
    } else {
        let evaluation = job.start(&engine)?;
        let format = format_of(&evaluation, None)?;
        evaluation.value.render(format, io::sink())?;
    }
    Ok(Run { elapsed: start.elapsed(), statistics: engine.statistics() })
}

impl Column {
    /// Interpolates between the two nearest runs.
    fn quantile(&self, share: f64) -> Duration {
        let place = share * (self.timed.len() - 1) as f64;
        let [below, above] =
            [place.floor(), place.ceil()].map(|it| self.timed[it as usize].elapsed);
        below + (above - below).mul_f64(place.fract())
    }

    /// The times of the stages are those of the middle run.
    fn figures(&self) -> Vec<Figure> {
        let time = |label, duration| Figure { label, quantity: Quantity::Time(duration) };
        let middle = &self.timed[self.timed.len() / 2].statistics;
        let mut statistics = self.counted;
        (statistics.times, statistics.longest_pause) = (middle.times, middle.longest_pause);
        let summary = [
            time("median", self.quantile(0.5)),
            time("spread", self.quantile(0.75) - self.quantile(0.25)),
            time("fastest", self.quantile(0.0)),
            time("slowest", self.quantile(1.0)),
        ];
        summary.into_iter().chain(statistics::figures(&statistics)).collect()
    }
}

fn as_table(columns: &[Column]) -> String {
    let headings: Vec<_> = columns.iter().map(|column| column.file.as_str()).collect();
    statistics::table(&headings, &columns.iter().map(Column::figures).collect::<Vec<_>>())
}

fn as_json(columns: &[Column]) -> String {
    let entries = columns.iter().map(|column| {
        let mut entry = statistics::as_json(&column.figures());
        let samples: Vec<_> = column.timed.iter().map(|run| run.elapsed.as_secs_f64()).collect();
        entry.insert("file".into(), json!(column.file));
        entry.insert("runs_seconds".into(), json!(samples));
        entry
    });
    format!("{:#}\n", json!(entries.collect::<Vec<_>>()))
}
