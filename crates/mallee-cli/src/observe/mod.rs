//! Seeing what evaluation did. A run that asks for none of this pays for none of it.

mod flame_graph;
mod heap_chart;
pub mod progress;
pub mod statistics;

use std::path::{Path, PathBuf};

use clap::Args;
use mallee::{Engine, EngineBuilder, Observation};

use crate::failure::{Failure, tell};
use crate::output::Output;

#[derive(Args)]
#[command(next_help_heading = "Observing")]
pub struct Observers {
    /// Print the time of each stage, and counts of the work done, to standard error
    #[arg(short = 'S', long)]
    statistics: bool,
    /// Write the same to a file, as JSON
    #[arg(long, value_name = "FILE")]
    statistics_file: Option<PathBuf>,
    /// Write where the work went: as a flame graph if FILE ends in .svg, or else as folded stacks
    #[arg(long, value_name = "FILE")]
    profile: Option<PathBuf>,
    /// Draw the live heap over time, by the declaration that allocated it
    #[arg(long, value_name = "FILE.svg")]
    heap_profile: Option<PathBuf>,
    /// Print each step of evaluation to standard error
    #[arg(long)]
    trace: bool,
}

impl Observers {
    /// Finds a path that cannot be written now, and not after a long run.
    pub fn check(&self) -> Result<(), Failure> {
        let paths = [&self.statistics_file, &self.profile, &self.heap_profile];
        paths.into_iter().flatten().try_for_each(|path| Output::checked(Some(path)).map(drop))
    }

    pub fn attach(&self, builder: EngineBuilder) -> EngineBuilder {
        let observations = [
            (self.statistics || self.statistics_file.is_some()).then_some(Observation::Counts),
            self.profile.as_ref().map(|_| Observation::Profile),
            self.heap_profile.as_ref().map(|_| Observation::HeapProfile),
        ];
        let builder = observations.into_iter().flatten().fold(builder, EngineBuilder::observe);
        if self.trace { builder.on_trace(|line| tell(line)) } else { progress::attach(builder) }
    }

    /// Writes all that was asked for, which is as useful after a failed run as after any other.
    pub fn report(&self, engine: &Engine) -> Result<(), Failure> {
        let figures = || statistics::figures(&engine.statistics());
        if self.statistics {
            tell(statistics::table(&[], &[figures()]).trim_end());
        }
        if let Some(path) = &self.statistics_file {
            let json = serde_json::Value::Object(statistics::as_json(&figures()));
            Output::save(Some(path), format!("{json:#}\n").as_bytes())?;
        }
        if let Some(path) = &self.profile {
            let costs = engine.profile();
            let drawn = if is_svg(path) {
                flame_graph::svg(&costs)
            } else {
                Ok(flame_graph::folded(&costs).into())
            };
            Output::save(Some(path), &drawn.map_err(|it| Failure::writing(Some(path), &it))?)?;
        }
        if let Some(path) = &self.heap_profile {
            Output::save(Some(path), heap_chart::svg(&engine.heap_profile()).as_bytes())?;
        }
        Ok(())
    }
}

fn is_svg(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg"))
}

/// `name` without the characters that XML forbids, or that would end a line.
fn printable(name: &str) -> String {
    name.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), "\u{fffd}")
}
