//! The flags that say what to evaluate.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use clap::Args;
use mallee::{Input, Script};

use crate::failure::Failure;

#[derive(Args, Default)]
pub struct Selection {
    /// Inputs, each as [NAME=][FORMAT@]PATH, with - for standard input. Each sees the names of
    /// those before it, and the last is rendered
    #[arg(value_name = "INPUT", value_hint = clap::ValueHint::FilePath)]
    pub inputs: Vec<OsString>,
    /// Render this eucalypt expression, which sees all the inputs
    #[arg(short, long, value_name = "EXPRESSION", allow_hyphen_values = true)]
    pub eval: Option<String>,
    /// Render the target with this name
    #[arg(short, long, value_name = "NAME")]
    pub target: Option<String>,
    /// Gather the inputs into a list with this name
    #[arg(short, long, value_name = "NAME")]
    pub collect_as: Option<String>,
    /// Gather them into a block, keyed by their paths
    #[arg(short = 'N', long)]
    pub name_inputs: bool,
    /// Words for the program, which eucalypt sees as io.args
    #[arg(last = true, value_name = "ARGUMENT")]
    pub arguments: Vec<String>,
}

impl Selection {
    pub fn inputs(&self) -> Result<Vec<Input>, Failure> {
        self.inputs.iter().map(|spelling| parse_input(spelling)).collect()
    }

    /// Adds what has been chosen of the inputs to `script`.
    pub fn apply(&self, mut script: Script) -> Script {
        script = match &self.collect_as {
            Some(name) if self.name_inputs => script.collect_block(name),
            Some(name) => script.collect_list(name),
            None => script,
        };
        match (&self.eval, &self.target) {
            (Some(expression), _) => script.expression(expression),
            (None, Some(target)) => script.target(target),
            (None, None) => script,
        }
    }
}

pub fn parse_input(spelling: &OsStr) -> Result<Input, Failure> {
    match spelling.to_str() {
        Some(text) => Ok(Input::parse(text, Path::exists)?),
        None => Ok(Input::file(spelling)),
    }
}
