//! Running Tempus scripts in a world of your own.
//!
//! A script reacts to [`Event`]s by calling commands. Each
//! [function](crate::EngineBuilder::function) of the engine is a command, and a [`World`] says
//! which of them are actions, and what variables and properties there are besides.
//!
//! ```
//! use mallee::tempus::{Event, Text, World};
//! use mallee::{Engine, Input};
//!
//! let (speech, heard) = std::sync::mpsc::channel();
//! let engine = Engine::builder()
//!     .function("say", move |words: Text| Ok(speech.send(words.to_string())?))
//!     .function("toll", |level: i64| Ok(level * 5))
//!     .build();
//! let world = World::new(&engine).action("say").property("level");
//!
//! let source = r#"handle command (north) { say "[toll [level $actor]] coins, $actor" }"#;
//! let gate = world.load(&Input::text("gate.tempus", source))?;
//!
//! let ayla = engine.value(&serde_json::json!({ "name": "Ayla", "level": 4 }))?;
//! assert!(gate.fire_by(&ayla, &Event::command("north", ""))?.intercepted);
//! assert_eq!(heard.try_recv().unwrap(), "20 coins, Ayla");
//! # Ok::<(), mallee::Error>(())
//! ```
//!
//! Maps and structs are entities, and sequences are iterables. An entity's `name` is its text and
//! its identity.
//!
//! Without a `World`, forcing the value of a `.tempus` input runs its top-level statements.

mod event;
mod text;

use std::collections::{BTreeMap, BTreeSet};

use mallee_core::script::Writer;
use mallee_core::{Diagnostic, Expr};
use mallee_tempus::{Command, Vocabulary};

pub use self::event::Event;
pub use self::text::Text;
use crate::library::LIBRARY;
use crate::load::Loader;
use crate::{Engine, Error, ErrorKind, Input, Result, Stage, Value};

/// What scripts can read and do. One world can load any number of them.
///
/// A builtin hides a function of the same name, and a function hides a property.
#[derive(Clone, Debug)]
#[must_use]
pub struct World {
    engine: Engine,
    variables: Option<Value>,
    actions: BTreeSet<String>,
    properties: BTreeSet<String>,
}

impl World {
    /// A world in which each function of `engine` is a query: a command that yields its result.
    pub fn new(engine: &Engine) -> Self {
        let (actions, properties) = Default::default();
        Self { engine: engine.clone(), variables: None, actions, properties }
    }

    /// Makes each key of a block a read-only variable.
    ///
    /// `self` is the script's owner, and by default an entity named `self`. `actor` serves for
    /// events that are fired without one.
    pub fn variables(self, block: Value) -> Self {
        Self { variables: Some(block), ..self }
    }

    /// Makes a function of the engine an action. It yields null, and calling it from a `handle`
    /// handler intercepts the event.
    pub fn action(mut self, function: impl Into<String>) -> Self {
        self.actions.insert(function.into());
        self
    }

    /// Adds a command that reads the key of its own name from an entity, or yields null.
    pub fn property(mut self, key: impl Into<String>) -> Self {
        self.properties.insert(key.into());
        self
    }

    /// Checks and compiles a script, sets its consts and runs its top-level statements.
    pub fn load(&self, script: &Input) -> Result<Instance> {
        let engine = &self.engine;
        let variables = match &self.variables {
            Some(variables) => variables.clone(),
            None => engine.value(&BTreeMap::<&str, ()>::new())?,
        };
        let vocabulary = self.vocabulary()?;
        let (load, ()) =
            engine.run_lowered(|loader| Ok((lower(loader, script, &vocabulary)?, ())))?;
        let fire = load.call(&[variables])?;
        fire.force()?;
        Ok(Instance { engine: engine.clone(), fire })
    }

    /// As [`Engine::dump`], for a script in this world.
    pub fn dump(&self, script: &Input, stage: Stage) -> Result<String> {
        let vocabulary = self.vocabulary()?;
        self.engine.dump_lowered(stage, |loader| lower(loader, script, &vocabulary))
    }

    /// What loads `script` without variables, and gives null.
    pub(crate) fn lower_alone<'a>(
        &self,
        loader: &mut Loader<'a, '_>,
        script: &Input,
    ) -> Result<Expr<'a>, Diagnostic> {
        let load = lower(loader, script, &self.vocabulary().map_err(|error| error.0)?)?;
        let w = Writer::new(loader.core);
        Ok(w.force(w.call(load, &[w.core.block(w.span, &[])]), |_| w.null()))
    }

    fn vocabulary(&self) -> Result<Vocabulary> {
        let functions = &self.engine.host().functions;
        if let Some(action) = self.actions.iter().find(|name| !functions.contains_key(*name)) {
            let message = format!("the action '{action}' is not a function of the engine");
            return Err(Error::new(ErrorKind::Host, message));
        }
        let properties = self.properties.iter().map(|key| (key.clone(), Command::Property));
        let functions = functions.iter().map(|(name, function)| {
            let role = if self.actions.contains(name) { Command::Action } else { Command::Query };
            (name.clone(), role(function.arity))
        });
        Ok(Vocabulary {
            variables: self
                .variables
                .as_ref()
                .map_or(Ok(vec![]), Value::keys)?
                .into_iter()
                .collect(),
            commands: properties.chain(functions).collect(),
        })
    }
}

fn lower<'a>(
    loader: &mut Loader<'a, '_>,
    script: &Input,
    vocabulary: &Vocabulary,
) -> Result<Expr<'a>, Diagnostic> {
    let file = loader.source_of(script)?;
    mallee_tempus::lower(loader.core, &file, &LIBRARY, vocabulary)
}

/// A loaded script, with the consts and slots that it keeps between events.
///
/// The engine's limits on steps apply to each event afresh. After an error it can be used again,
/// and keeps whatever it had stored by then.
#[derive(Debug)]
pub struct Instance {
    engine: Engine,
    fire: Value,
}

impl Instance {
    /// Runs the handlers for `event`, phase by phase.
    pub fn fire(&self, event: &Event) -> Result<Outcome> {
        self.fire_by(&self.engine.value(&())?, event)
    }

    /// As [`Instance::fire`], with a value for `$actor`.
    pub fn fire_by(&self, actor: &Value, event: &Event) -> Result<Outcome> {
        let details = self.engine.value(&event.details())?;
        Ok(Outcome { intercepted: self.fire.call(&[details, actor.clone()])?.deserialize()? })
    }
}

/// What came of an event.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// Whether a `handle` handler performed an action. If so, no `after` handler ran, and the host
    /// should leave out whatever the event normally does.
    pub intercepted: bool,
}

#[cfg(test)]
mod tests;
