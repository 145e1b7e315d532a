//! What names refer to.

use mallee_core::{Diagnostic, ErrorKind, Exported, Expr, Kind, Shorthand, Span, Var, suggestion};

use super::Lowerer;
use super::notation::Notation;
use super::scope::Place;
use crate::Result;

const MOST_WARNINGS: usize = 20;

/// A name that something defines.
#[derive(Clone, Copy)]
pub struct Resolved<'a> {
    pub value: Expr<'a>,
    pub notation: Notation,
    /// The height of the scope at which it is first visible.
    height: usize,
}

impl<'a> Lowerer<'_, 'a> {
    /// The index of `name` in scope. What a file takes from outside decides if it can be shared.
    pub(super) fn find(&mut self, name: &'a str) -> Option<usize> {
        let index = self.scope.find(name);
        if index.is_none_or(|index| index < self.file.base) && self.importers.len() > 1 {
            self.file.free_names.insert(name);
        }
        index
    }

    pub(super) fn exported(&self, name: &str) -> Option<Exported> {
        (self.has_prelude || self.file.is_library).then(|| self.exports.find(name)).flatten()
    }

    pub(super) fn notation(&mut self, name: &'a str) -> Notation {
        match self.find(name) {
            Some(index) => self.scope.entries[index].notation,
            None => Notation::from_attributes(self.exported(name).map_or(0, |e| e.attributes)),
        }
    }

    /// The variable of an entry, which it is given on first use.
    pub(super) fn variable(&mut self, index: usize) -> Var {
        let entry = &mut self.scope.entries[index];
        let (Place::Var(var) | Place::FieldOf(var)) = entry.place else {
            let var = self.core.fresh(entry.name);
            entry.place = Place::Var(var);
            return var;
        };
        var
    }

    /// What `name` means by the declarations around it alone.
    pub(super) fn lexical(&mut self, name: &'a str, span: Span) -> Option<Resolved<'a>> {
        let at = self.at(span);
        let Some(index) = self.find(name) else {
            let Exported { global, attributes } = self.exported(name)?;
            self.global_names.insert(global, name);
            let value = match self.exports.shorthand(global) {
                Some(Shorthand::Constant(constant)) => self.core.literal(at, constant),
                _ => self.core.node(at, Kind::Global(global)),
            };
            return Some(Resolved {
                value,
                notation: Notation::from_attributes(attributes),
                height: 0,
            });
        };
        let (entry, var) = (self.scope.entries[index], self.variable(index));
        if let Some(advice) = entry.deprecation.filter(|_| self.warnings.len() < MOST_WARNINGS) {
            let note = (!advice.is_empty()).then(|| (*advice).to_owned());
            self.warnings.push(self.name_error(span, format!("'{name}' is deprecated")).note(note));
        }
        let value = match entry.place {
            Place::FieldOf(_) => self.core.lookup(at, self.core.var(at, var), name),
            _ => self.core.var(at, var),
        };
        Some(Resolved { value, notation: entry.notation, height: index + 1 })
    }

    /// An operator or a pair of brackets, which a run-time block cannot supply.
    pub(super) fn operator(&mut self, name: &'a str, span: Span) -> Result<Resolved<'a>> {
        self.lexical(name, span).ok_or_else(|| self.unresolved(name, span))
    }

    /// The value of an ordinary name.
    pub(super) fn name(&mut self, name: &'a str, span: Span) -> Result<Expr<'a>> {
        let lexical = self.lexical(name, span);
        let (at, height) = (self.at(span), lexical.map_or(0, |resolved| resolved.height));
        let mut value = lexical.map(|resolved| resolved.value);
        for dynamic in self.scope.dynamic.iter().filter(|dynamic| dynamic.height >= height) {
            value = Some(self.key_or_else(dynamic.block, name, value, at));
        }
        value.ok_or_else(|| self.unresolved(name, span))
    }

    fn name_error(&self, span: Span, message: String) -> Diagnostic {
        Diagnostic::new(ErrorKind::Name, message).at(self.file.reader.locate(span))
    }

    #[cold]
    pub(super) fn unresolved(&self, name: &str, span: Span) -> Diagnostic {
        let exported = if self.has_prelude { self.exports.names() } else { Vec::new() };
        let exported = exported.into_iter().filter(|name| !name.contains(' '));
        let names = self.scope.entries.iter().map(|entry| entry.name).chain(exported);
        let is_operator = !name.contains(char::is_alphanumeric);
        let near = suggestion(name, names.filter(|name| !name.starts_with("__")));
        let note = self.advice(name, span).or(near.filter(|_| !is_operator));
        let what = if is_operator { "operator" } else { "variable" };
        self.name_error(span, format!("unresolved {what} '{name}'")).note(note)
    }

    /// Help for the habits that people bring from other languages.
    fn advice(&self, name: &str, span: Span) -> Option<String> {
        let is_known = |part: &str| self.scope.find(part).is_some() || part.parse::<u64>().is_ok();
        if let Some((left, right)) = name.rsplit_once(['-', '*'])
            && is_known(left)
            && is_known(right)
        {
            let sign = &name[left.len()..=left.len()];
            return Some(format!(
                "`{sign}` can be part of a name; for arithmetic write `{left} {sign} {right}`"
            ));
        }
        let location = self.file.reader.locate(span);
        if self
            .file
            .reader
            .file
            .text
            .get(location.bytes.end..)
            .is_some_and(|rest| rest.starts_with(':'))
        {
            return Some(format!("to declare `{name}`, put a space after its colon"));
        }
        let advice = match name {
            "==" | "===" => "equality is written `=`",
            "<>" | "!==" => "inequality is written `!=`",
            "None" | "undefined" => "the absence of a value is `null`",
            "lambda" | "fn" | "fun" | "function" | "def" | "return" | "\\" => {
                "a function is declared as `f(x): x + 1`, or made on the spot as `(_ + 1)`"
            }
            "in" | "where" => "local names go in a block: `{ x: 1 }.(x + 2)`",
            "else" | "elif" => "a choice is written `if(condition, yes, no)`",
            "import" => "an import goes in metadata: `{ import: \"file.eu\" }`",
            "length" | "len" | "size" => "`count` measures a list, and `str.len` a string",
            _ => return None,
        };
        Some(advice.to_owned())
    }
}
