//! `mallee dump`.

use clap::{Args, ValueEnum};
use mallee::Stage;

use crate::arguments::{EngineOptions, Selection};
use crate::failure::Failure;
use crate::job::Job;
use crate::output::Output;
use crate::world::WorldOptions;

#[derive(Args)]
#[group(skip)]
pub struct Options {
    /// The form to show
    stage: StageName,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    world: WorldOptions,
    #[command(flatten)]
    pub engine: EngineOptions,
}

#[derive(Clone, Copy, ValueEnum)]
enum StageName {
    /// Core as the front end produces it
    Lowered,
    /// Optimised Core
    Core,
    /// STG, in which every allocation and evaluation is explicit
    Stg,
    /// The machine's instructions
    Bytecode,
}

pub fn perform(options: &Options) -> Result<(), Failure> {
    let stage = match options.stage {
        StageName::Lowered => Stage::Lowered,
        StageName::Core => Stage::Core,
        StageName::Stg => Stage::Stg,
        StageName::Bytecode => Stage::Bytecode,
    };
    let job = Job::new(&options.engine, &options.selection)?;
    let text = if let Some(play) = options.world.play(&job)? {
        play.world(&play.builder(|_| Ok(())).build())?.dump(play.script, stage)?
    } else {
        let engine = job.builder().build();
        job.with_script(|script| engine.dump(script, stage))?
    };
    Output::save(None, format!("{}\n", text.trim_end()).as_bytes())
}
