//! The world that the command line gives a Tempus script, and the events that it fires.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::ffi::OsString;
use std::io;
use std::rc::Rc;

use clap::Args;
use mallee::tempus::{Event, Text, World};
use mallee::{Engine, EngineBuilder, Error, ErrorKind, HostError, Input, Syntax};
use serde_json::Value as Json;

use crate::arguments::parse_input;
use crate::failure::Failure;
use crate::job::Job;

const HEADING: &str = "Tempus script";
/// The properties that there are even if no entity has them.
const USUAL_PROPERTIES: [&str; 2] = ["name", "level"];

#[derive(Args, Default)]
pub struct WorldOptions {
    /// Make each top-level key of this file a variable
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath, help_heading = HEADING)]
    world: Option<OsString>,
    /// Fire this event, such as 'enter' or 'command say hello'. It may be repeated
    #[arg(long, value_name = "TEXT", help_heading = HEADING)]
    event: Vec<String>,
}

/// A Tempus script, and what is to happen to it.
pub struct Play<'a> {
    job: &'a Job<'a>,
    pub script: &'a Input,
    world: Option<Input>,
    events: Vec<Event>,
}

impl WorldOptions {
    /// What to do, if `job` is a Tempus script.
    pub fn play<'a>(&self, job: &'a Job<'a>) -> Result<Option<Play<'a>>, Failure> {
        let Some(script) = job.inputs.last().filter(|input| input.language() == Syntax::Tempus)
        else {
            if self.world.is_some() || !self.event.is_empty() {
                return Err(Failure::usage("--world and --event are for Tempus scripts"));
            }
            return Ok(None);
        };
        let selection = job.selection;
        let selects = selection.eval.is_some()
            || selection.target.is_some()
            || selection.collect_as.is_some();
        if selects || job.inputs.len() > 1 || script.name().is_some() {
            let failure = "a Tempus script runs on its own: give it data with --world";
            return Err(Failure::usage(failure));
        }
        let world = self.world.as_deref().map(parse_input).transpose()?;
        let events = self.event.iter().map(|text| text.parse()).collect::<Result<_, _>>()?;
        Ok(Some(Play { job, script, world, events }))
    }
}

impl Play<'_> {
    /// An engine whose actions hand their lines to `print`.
    pub fn builder(&self, print: impl Fn(&str) -> io::Result<()> + 'static) -> EngineBuilder {
        let options = self.job.options;
        let (limit, printed) = (options.limits().output, Cell::new(0));
        let act = Rc::new(move |line: &str| -> Result<(), HostError> {
            printed.set(printed.get() + line.len() as u64 + 1);
            if printed.get() > limit {
                return Err(format!("the output passed the limit of {} MiB", limit >> 20).into());
            }
            Ok(print(line)?)
        });
        let echo = Rc::clone(&act);
        let files: Vec<_> = self.world.iter().chain([self.script]).cloned().collect();
        (options.builder(&files))
            .function("do", move |text: Text| act(&text))
            .function("echo", move |to: Text, text: Text| echo(&format!("to {to}: {text}")))
    }

    pub fn world(&self, engine: &Engine) -> mallee::Result<World> {
        let mut world = World::new(engine).action("do").action("echo");
        let mut properties = BTreeSet::from(USUAL_PROPERTIES.map(str::to_owned));
        if let Some(file) = &self.world {
            // Going through JSON's types makes strings of dates and symbols, which Tempus lacks.
            match engine.run(&file.clone().into())?.value.deserialize::<Json>()? {
                Json::Null => {}
                Json::Object(variables) => {
                    add_keys_of_entities(variables.values().collect(), &mut properties);
                    world = world.variables(engine.value(&variables)?);
                }
                _ => {
                    let message =
                        format!("{} is not a mapping of variables", file.path().display());
                    return Err(Error::new(ErrorKind::Data, message));
                }
            }
        }
        Ok(properties.into_iter().fold(world, World::property))
    }

    /// Loads the script, and fires each event.
    pub fn run(&self, engine: &Engine) -> mallee::Result<()> {
        let instance = self.world(engine)?.load(self.script)?;
        self.events.iter().try_for_each(|event| instance.fire(event).map(drop))
    }
}

fn add_keys_of_entities(mut pending: Vec<&Json>, keys: &mut BTreeSet<String>) {
    while let Some(value) = pending.pop() {
        pending.extend(value.as_array().into_iter().flatten());
        for (key, value) in value.as_object().into_iter().flatten() {
            keys.insert(key.clone());
            pending.push(value);
        }
    }
}
