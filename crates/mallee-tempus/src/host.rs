//! What the embedding program offers a script.

use std::collections::{BTreeMap, BTreeSet};

/// The variable that every script has. Unless the host gives it, it is an entity of this name.
pub(crate) const OWNER: &str = "self";

/// The names that the host defines.
#[derive(Clone, Debug, Default)]
pub struct Vocabulary {
    /// Read-only variables, visible everywhere.
    pub variables: BTreeSet<String>,
    /// A builtin hides a command of the same name.
    pub commands: BTreeMap<String, Command>,
}

impl Vocabulary {
    pub(crate) fn has_variable(&self, name: &str) -> bool {
        name == OWNER || self.variables.contains(name)
    }
}

/// What a command of the host does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    /// Reads the key of its own name from an entity.
    Property,
    /// Calls a host function with so many arguments, and yields its result.
    Query(usize),
    /// Calls a host function with so many arguments, yields null, and intercepts an event.
    Action(usize),
}
