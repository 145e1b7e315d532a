//! `mallee repl`: eucalypt a line at a time, from a terminal or a pipe.

mod editor;
mod entry;
mod scope;

use std::cell::RefCell;
use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::path::Path;
use std::rc::Rc;

use clap::Args;
use mallee::{Format, Input, Kind, Value};

use self::editor::Editor;
use self::entry::{Entry, HELP, is_unfinished};
use self::scope::Scope;
use crate::arguments::{EngineOptions, FormatOptions, Selection, parse_input};
use crate::failure::Failure;
use crate::job::Job;
use crate::output::{Output, Printer};
use crate::signals::Deferral;
use crate::world::WorldOptions;

#[derive(Args)]
#[group(skip)]
pub struct Options {
    /// Inputs to load first, each as [NAME=][FORMAT@]PATH
    #[arg(value_name = "INPUT", value_hint = clap::ValueHint::FilePath)]
    inputs: Vec<OsString>,
    #[command(flatten)]
    format: FormatOptions,
    /// Words that eucalypt sees as io.args
    #[arg(last = true, value_name = "ARGUMENT")]
    arguments: Vec<String>,
    #[command(flatten)]
    pub engine: EngineOptions,
}

struct Session<'a> {
    options: &'a EngineOptions,
    scope: Scope<'a>,
    format: Format,
}

pub fn perform(options: &Options) -> Result<(), Failure> {
    let inputs: Vec<_> =
        options.inputs.iter().map(|it| parse_input(it)).collect::<Result<_, _>>()?;
    let engine = options.engine.builder(&inputs).arguments(&options.arguments).build();
    let mut session = Session {
        options: &options.engine,
        scope: Scope::new(engine, &options.engine),
        format: options.format.chosen().unwrap_or(Format::Eucalypt),
    };
    inputs.into_iter().try_for_each(|input| session.load(input))?;
    if io::stdin().is_terminal() { session.converse() } else { session.read_pipe() }
}

impl Session<'_> {
    fn converse(&mut self) -> Result<(), Failure> {
        let names = Rc::new(RefCell::new(self.scope.names()));
        let mut editor = Editor::new(Rc::clone(&names))?;
        Output::save(None, b"Type an expression or declarations, or :help.\n")?;
        while let Some(text) = editor.read()? {
            let Some(entry) = Entry::parse(&text) else { break };
            // Ctrl-C stops the evaluation, and not the session.
            let signals = Deferral::new();
            let outcome = self.obey(entry);
            signals.forgive_interrupt();
            drop(signals);
            outcome.unwrap_or_else(|failure| self.options.reporter().failure(failure));
            names.replace(self.scope.names());
        }
        Ok(())
    }

    /// An error does not end the session, but it does make it fail.
    fn read_pipe(&mut self) -> Result<(), Failure> {
        let (mut text, mut verdict) = (String::new(), Ok(()));
        loop {
            let read = io::stdin().read_line(&mut text);
            let is_last =
                read.map_err(|it| Failure::reading(Path::new("standard input"), &it))? == 0;
            if !is_last && is_unfinished(&text) {
                continue;
            }
            match Entry::parse(&text).map(|entry| self.obey(entry)) {
                None => return verdict,
                Some(Ok(())) => {}
                Some(Err(Failure::ClosedPipe)) => return Err(Failure::ClosedPipe),
                Some(Err(failure)) => {
                    self.options.reporter().failure(failure);
                    verdict = Err(Failure::Reported);
                }
            }
            if is_last {
                return verdict;
            }
            text.clear();
        }
    }

    fn obey(&mut self, entry: Entry<'_>) -> Result<(), Failure> {
        match entry {
            Entry::Blank => Ok(()),
            Entry::Help => Output::save(None, HELP.as_bytes()),
            Entry::Load(spelling) => self.load(parse_input(spelling.as_ref())?),
            Entry::Format(name) => Ok(name.parse().map(|format| self.format = format)?),
            Entry::Peek(source) => say(&self.scope.inspect(source)?.peek()?),
            Entry::Declarations(source) => Ok(self.scope.declare(source)?),
            Entry::Expression(source) => self.show(self.scope.evaluate(source)?),
        }
    }

    fn load(&mut self, input: Input) -> Result<(), Failure> {
        let selection = Selection::default();
        let job = Job { options: self.options, selection: &selection, inputs: vec![input.clone()] };
        if !job.prints() {
            return Ok(self.scope.load(input)?);
        }
        let printer = Printer::default();
        let lines = printer.clone();
        let line = move |line: &str| lines.line(line);
        let outcome = match WorldOptions::default().play(&job)? {
            Some(play) => play.run(&play.builder(line).build()),
            None => job
                .builder()
                .on_print(line)
                .build()
                .run(&job.script())
                .and_then(|it| it.value.force()),
        };
        printer.finish(outcome.map_err(Failure::from))
    }

    fn show(&self, value: Value) -> Result<(), Failure> {
        if value.kind()? == Kind::Function {
            return say(&value.peek()?);
        }
        let mut output = Output::new(None);
        output.render(value, self.format)?;
        output.commit()
    }
}

fn say(line: &str) -> Result<(), Failure> {
    Output::save(None, format!("{line}\n").as_bytes())
}
