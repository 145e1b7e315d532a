//! What earlier entries have declared.
//!
//! Each entry is a program of its own. Earlier values reach it as its parameters, so what has been
//! evaluated stays evaluated.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use mallee::{Engine, Error, ErrorKind, Evaluation, Input, Outline, Result, Script, Syntax, Value};

use crate::arguments::EngineOptions;

/// What messages call the user's entries.
const ENTRY: &str = "<repl>";

struct Binding {
    value: Value,
    /// Of the entry that declared it.
    outline: Rc<Outline>,
}

pub struct Scope<'a> {
    engine: Engine,
    options: &'a EngineOptions,
    bindings: BTreeMap<String, Binding>,
}

impl<'a> Scope<'a> {
    pub fn new(engine: Engine, options: &'a EngineOptions) -> Self {
        Self { engine, options, bindings: BTreeMap::new() }
    }

    pub fn names(&self) -> BTreeSet<String> {
        self.bindings.keys().cloned().chain(self.engine.names().map(Into::into)).collect()
    }

    pub fn declare(&mut self, source: &str) -> Result<()> {
        let script = self.options.script([Input::text(ENTRY, source)]).whole();
        let unit = self.run(script, |name| may_use(source, name))?;
        self.adopt(unit)
    }

    pub fn load(&mut self, input: Input) -> Result<()> {
        let is_eucalypt = input.language() == Syntax::Eucalypt;
        let unit = self.run(self.options.script([input]).whole(), |_| is_eucalypt)?;
        let remedy = |error: Error| match error.kind() {
            ErrorKind::Type => error.with_note("give the input a name, as NAME=PATH"),
            _ => error,
        };
        self.adopt(unit).map_err(remedy)
    }

    pub fn evaluate(&self, expression: &str) -> Result<Value> {
        let script = self.options.script([]).expression(expression);
        Ok(self.run(script, |name| may_use(expression, name))?.value)
    }

    /// The very value that a name or a dotted path stands for, however little of it has been
    /// evaluated. Any other expression is new, so it is evaluated as far as its outermost form.
    pub fn inspect(&self, expression: &str) -> Result<Value> {
        let (name, path) = expression.split_once('.').unwrap_or((expression, ""));
        match self.bindings.get(name) {
            Some(binding) if path.chars().all(|it| it == '.' || is_name_character(it)) => {
                binding.value.lookup(path)
            }
            _ => self.evaluate(expression).and_then(|value| value.force().map(|()| value)),
        }
    }

    /// Binds the keys of a unit.
    fn adopt(&mut self, unit: Evaluation) -> Result<()> {
        let (keys, outline) = (unit.value.keys()?, Rc::new(unit.outline));
        for key in &keys {
            let binding = Binding { value: unit.value.get(key)?, outline: Rc::clone(&outline) };
            self.bindings.insert(key.clone(), binding);
        }
        Ok(())
    }

    fn run(&self, mut script: Script, is_wanted: impl Fn(&str) -> bool) -> Result<Evaluation> {
        let mut arguments = Vec::new();
        for (name, binding) in self.bindings.iter().filter(|(name, _)| is_wanted(name)) {
            script = script.inherited_parameter(name, &binding.outline);
            arguments.push(binding.value.clone());
        }
        let mut evaluation = self.engine.run(&script)?;
        evaluation.value = evaluation.value.call(&arguments)?;
        Ok(evaluation)
    }
}

/// A loaded data file may have very many keys, of which an entry uses few. A pair of brackets is
/// one name, whose halves are written apart.
fn may_use(source: &str, name: &str) -> bool {
    let is_symbolic = !name.starts_with(is_name_character);
    source.contains(name) || (is_symbolic && name.chars().all(|it| source.contains(it)))
}

pub fn is_name_character(character: char) -> bool {
    character.is_alphanumeric() || "-_?$!*".contains(character)
}
