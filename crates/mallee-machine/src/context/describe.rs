//! Values in error messages.

use mallee_core::{Diagnostic, ErrorKind, suggestion};

use crate::{Block, Context, Symbol, Value, View};

const LONGEST_QUOTE: usize = 40;
const MOST_KEYS_LISTED: usize = 8;

impl<'h> Context<'h> {
    /// A short phrase for `value`, such as `the number 3` or `a list`.
    pub fn describe(&self, value: Value<'h>) -> String {
        match value.bare().view() {
            View::Null => "null".to_owned(),
            View::Bool(value) => format!("the boolean {value}"),
            View::Int(value) => format!("the number {value}"),
            View::Unsigned(value) => format!("the number {value}"),
            View::Float(value) => format!("the number {value:?}"),
            View::Text(text) => match text.char_indices().nth(LONGEST_QUOTE) {
                Some((cut, _)) => format!("the string {:?}...", &text[..cut]),
                None => format!("the string {:?}", &*text),
            },
            View::Symbol(symbol) => format!("the symbol :{}", self.name(symbol)),
            View::Nil => "an empty list".to_owned(),
            View::Constructor(name, _) => format!("the constructor {}", self.name(name)),
            _ if value.kind().starts_with(['a', 'e', 'i', 'o']) => format!("an {}", value.kind()),
            _ => format!("a {}", value.kind()),
        }
    }

    /// The error for a value of the wrong kind. `expected` is a phrase such as `a list`.
    #[cold]
    pub fn mismatch(&self, expected: &str, found: Value<'h>) -> Diagnostic {
        let message = format!("type mismatch: expected {expected}, found {}", self.describe(found));
        Diagnostic::new(ErrorKind::Type, message)
    }

    /// The error for a key that `block` lacks, with the keys that might have been meant.
    #[cold]
    pub fn missing_key(&self, block: Block<'h>, key: Symbol<'h>) -> Diagnostic {
        let name = self.name(key);
        let keys = self.fields(block).shape.keys();
        let names = keys.iter().map(|&key| self.name(key));
        let listing = || {
            let shown: Vec<_> = names.clone().take(MOST_KEYS_LISTED).collect();
            match keys.len() - shown.len() {
                _ if keys.is_empty() => "the block is empty".to_owned(),
                0 => format!("the block has: {}", shown.join(", ")),
                more => format!("the block has: {} and {more} more", shown.join(", ")),
            }
        };
        Diagnostic::new(ErrorKind::Lookup, format!("key '{name}' not found in block"))
            .note(suggestion(name, names.clone()).unwrap_or_else(listing))
    }
}
