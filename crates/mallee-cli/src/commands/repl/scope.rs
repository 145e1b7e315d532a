//! What earlier entries have declared.
//!
//! Each entry is a program of its own. Earlier values reach it as its parameters, so what has been
//! evaluated stays evaluated. Operators, brackets, monads and imports also change how later source
//! is read, so the entries that declare them are compiled again, ahead of each new one.

use std::collections::{BTreeMap, BTreeSet};

use mallee::{Engine, Input, Result, Script, Syntax, Value};

use crate::arguments::EngineOptions;

/// What messages call the user's entries.
const ENTRY: &str = "<repl>";
/// The name that a unit is bound to while it is being loaded.
const UNIT: &str = "repl-unit";

type Bindings = BTreeMap<String, Value>;

/// A unit that later entries must see as source.
struct Retained {
    input: Input,
    /// The earlier values that it may use, as they were when it was entered.
    uses: Bindings,
}

pub struct Scope<'a> {
    engine: Engine,
    options: &'a EngineOptions,
    values: Bindings,
    retained: Vec<Retained>,
    declared: BTreeSet<String>,
}

impl<'a> Scope<'a> {
    pub fn new(engine: Engine, options: &'a EngineOptions) -> Self {
        Self {
            engine,
            options,
            values: Bindings::new(),
            retained: Vec::new(),
            declared: BTreeSet::new(),
        }
    }

    /// Every name in scope, sorted.
    pub fn names(&self) -> BTreeSet<String> {
        self.declared.iter().cloned().chain(self.engine.names().map(Into::into)).collect()
    }

    /// Brings `source` into scope if it is declarations, and says whether it is.
    pub fn declare(&mut self, source: &str) -> Result<bool> {
        let input = Input::text(ENTRY, source);
        // An expression is a unit of only metadata, or no unit at all.
        match self.unit(&input, source).and_then(|unit| Ok((unit.keys()?, unit))) {
            Ok((keys, unit)) if !keys.is_empty() => {
                self.adopt(input, source, &unit, keys).map(|()| true)
            }
            _ => Ok(false),
        }
    }

    pub fn load(&mut self, input: Input) -> Result<()> {
        let is_source = input.language() == Syntax::Eucalypt;
        let bytes = is_source.then(|| std::fs::read(input.path()).ok()).flatten();
        let source =
            String::from_utf8_lossy(bytes.as_deref().unwrap_or_default()).replace('\0', "");
        let unit = self.unit(&input, &source)?;
        if let Some(name) = input.name() {
            self.bind(name.to_owned(), unit);
            return Ok(());
        }
        let keys = unit.keys().map_err(|it| it.with_note("give the input a name, as NAME=PATH"))?;
        self.adopt(input, &source, &unit, keys)
    }

    pub fn evaluate(&self, expression: &str) -> Result<Value> {
        self.run(expression, |script| script.expression(expression))
    }

    /// As [`Scope::evaluate`], but a name gives the very value that it is bound to, and not a new
    /// computation that would lead there.
    pub fn inspect(&self, expression: &str) -> Result<Value> {
        let (name, path) = expression.split_once('.').unwrap_or((expression, ""));
        let is_path = path.split('.').all(is_plain_name) || path.is_empty();
        match self.values.get(name) {
            Some(value) if is_path => value.lookup(path),
            _ => self.evaluate(expression).and_then(|value| value.force().map(|()| value)),
        }
    }

    /// The whole of `input`, whatever target it has. `source` is its text, if it can use names.
    fn unit(&self, input: &Input, source: &str) -> Result<Value> {
        self.run(source, |script| script.input(input.clone().named(UNIT)).expression(UNIT))
    }

    fn adopt(&mut self, input: Input, source: &str, unit: &Value, keys: Vec<String>) -> Result<()> {
        let has_monad = source.contains("monad");
        let has_operator = !source.is_empty() && !keys.iter().all(|key| is_plain_name(key));
        if has_monad || has_operator || source.contains("import") {
            self.retained.push(Retained { input, uses: self.mentioned_in(source) });
        }
        for key in keys {
            let value = unit.get(&key)?;
            let is_syntax = (has_operator && !is_plain_name(&key))
                || (has_monad && value.keys().is_ok_and(|keys| keys.iter().any(|it| it == "bind")));
            if is_syntax {
                self.values.remove(&key);
                self.declared.insert(key);
            } else {
                self.bind(key, value);
            }
        }
        Ok(())
    }

    fn bind(&mut self, name: String, value: Value) {
        self.declared.insert(name.clone());
        self.values.insert(name, value);
    }

    fn mentioned_in(&self, source: &str) -> Bindings {
        let mentioned =
            self.values.iter().filter(|(name, _)| source.contains(*name) && !name.contains('\''));
        mentioned.map(|(name, value)| (name.clone(), value.clone())).collect()
    }

    /// The value of the script that `finish` completes, with the names that `source` mentions.
    fn run(&self, source: &str, finish: impl FnOnce(Script) -> Script) -> Result<Value> {
        let (mut script, mut arguments) = (self.options.script([]), Vec::new());
        for unit in &self.retained {
            script = pass(script, &unit.uses, &mut arguments).input(unit.input.clone());
        }
        script = pass(script, &self.mentioned_in(source), &mut arguments);
        self.engine.run(&finish(script))?.value.call(&arguments)
    }
}

/// Brings `bindings` into scope for what follows in `script`, by way of new parameters.
fn pass(mut script: Script, bindings: &Bindings, arguments: &mut Vec<Value>) -> Script {
    let mut declarations = String::new();
    for (name, value) in bindings {
        let parameter = format!("repl-value{}", arguments.len());
        declarations += &format!("'{name}': {parameter}\n");
        script = script.parameter(parameter);
        arguments.push(value.clone());
    }
    if bindings.is_empty() { script } else { script.input(Input::text("<earlier>", declarations)) }
}

pub fn is_name_character(character: char) -> bool {
    character.is_alphanumeric() || "-_?$!*".contains(character)
}

fn is_plain_name(name: &str) -> bool {
    name.starts_with(|first: char| first.is_alphabetic() || "_$?".contains(first))
        && name.chars().all(is_name_character)
}
