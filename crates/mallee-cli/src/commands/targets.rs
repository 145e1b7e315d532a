//! `mallee list-targets`.

use std::ffi::OsString;

use clap::Args;
use mallee::{Input, Target};

use crate::arguments::{EngineOptions, parse_input};
use crate::failure::Failure;
use crate::output::Output;

#[derive(Args)]
#[group(skip)]
pub struct Options {
    /// Inputs, each as [NAME=][FORMAT@]PATH
    #[arg(value_name = "INPUT", required = true, value_hint = clap::ValueHint::FilePath)]
    inputs: Vec<OsString>,
    #[command(flatten)]
    pub engine: EngineOptions,
}

pub fn perform(options: &Options) -> Result<(), Failure> {
    let inputs: Vec<_> =
        options.inputs.iter().map(|it| parse_input(it)).collect::<Result<_, _>>()?;
    let engine = options.engine.builder(&inputs).build();
    let targets = engine.run(&options.engine.script(inputs.clone()))?.outline.targets;

    let width = targets.iter().map(|target| heading(target).chars().count()).max().unwrap_or(0);
    let target_line = |target: &Target| {
        format!(" - {:width$}  {}\n", heading(target), target.doc.as_deref().unwrap_or_default())
    };
    let input_line = |input: &Input| {
        let name = input.name().map(|name| format!("{name}=")).unwrap_or_default();
        format!("  - {name}{}@{}\n", input.language(), input.path().display())
    };
    let listing = format!(
        "Available targets\n\n{}\nFrom inputs\n\n{}",
        targets.iter().map(target_line).collect::<String>(),
        inputs.iter().map(input_line).collect::<String>(),
    );
    Output::save(None, listing.as_bytes())
}

fn heading(target: &Target) -> String {
    let format = target.format.as_ref().map(|it| format!(" (as: {it})")).unwrap_or_default();
    format!("{}{format} [path: {}]", target.name, target.path.join("."))
}
