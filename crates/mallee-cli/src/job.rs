//! From the command line's inputs to a lazy value.

use std::io::{self, IsTerminal};

use mallee::{Engine, ErrorKind, Evaluation, Format, Input, Script, Syntax};

use crate::arguments::{EngineOptions, Selection};
use crate::failure::Failure;

/// One program that the command line asks for.
pub struct Job<'a> {
    pub options: &'a EngineOptions,
    pub selection: &'a Selection,
    pub inputs: Vec<Input>,
}

impl<'a> Job<'a> {
    pub fn new(options: &'a EngineOptions, selection: &'a Selection) -> Result<Self, Failure> {
        Ok(Self { options, selection, inputs: selection.inputs()? })
    }

    pub fn builder(&self) -> mallee::EngineBuilder {
        self.options.builder(&self.inputs).arguments(&self.selection.arguments)
    }

    /// Whether it is run for the lines that it prints, and has no document.
    pub fn prints(&self) -> bool {
        self.inputs
            .last()
            .is_some_and(|it| matches!(it.language(), Syntax::Blombly | Syntax::Tempus))
    }

    pub fn script(&self) -> Script {
        self.script_of(self.inputs.clone())
    }

    /// Has `compile` take the script. Without inputs, that is piped standard input, unless there
    /// is an expression that makes sense without it.
    pub fn with_script<T>(
        &self,
        compile: impl Fn(&Script) -> mallee::Result<T>,
    ) -> Result<T, Failure> {
        if !self.inputs.is_empty() {
            return Ok(compile(&self.script())?);
        }
        match self.selection.eval.as_ref().map(|_| compile(&self.script())) {
            Some(Err(error)) if error.kind() == ErrorKind::Name && !io::stdin().is_terminal() => {}
            Some(compiled) => return Ok(compiled?),
            None if io::stdin().is_terminal() => {
                return Err(Failure::usage(
                    "there is nothing to evaluate: name a file, or try --help",
                ));
            }
            None => {}
        }
        Ok(compile(&self.script_of(vec![Input::file("-")]))?)
    }

    pub fn start(&self, engine: &Engine) -> Result<Evaluation, Failure> {
        self.with_script(|script| engine.run(script))
    }

    fn script_of(&self, inputs: Vec<Input>) -> Script {
        self.selection.apply(self.options.script(inputs)).for_output()
    }
}

/// The format that the flags chose, or else the one that the target asks for, or else YAML.
pub fn format_of(evaluation: &Evaluation, chosen: Option<Format>) -> mallee::Result<Format> {
    chosen.map_or_else(|| Ok(evaluation.outline.format()?.unwrap_or(Format::Yaml)), Ok)
}
