//! The names that `types`, `type-def` and `result-def` metadata give to types, for `s"…"` to use.
//!
//! Annotations are not checked, so one that is no type just defines nothing.

use mallee_core::Literal;

use super::Lowerer;
use super::metadata::Metadata;
use crate::syntax::{Bracket, Declaration, Form, Term, Terms};
use crate::types::{self, RecordField, Type};

/// The type of an example is unknown below this depth.
const DEEPEST_EXAMPLE: usize = 32;
const ANY: Type<'static> = Type::Primitive("any");

impl<'a> Lowerer<'_, 'a> {
    pub(super) fn note_aliases(&mut self, metadata: &Metadata<'a>) {
        if let Some([Term { form: Form::Group(Bracket::Curly, terms), .. }]) = metadata.get("types")
            && let Ok(aliases) = self.file.reader.block(terms)
        {
            for alias in &aliases.declarations {
                if let Some(meaning) = self.annotation(alias.body) {
                    self.aliases.define(alias.name, meaning);
                }
            }
        }
    }

    pub(super) fn note_type_definition(
        &mut self,
        declaration: &Declaration<'a>,
        metadata: &Metadata<'a>,
    ) {
        let annotation = |this: &Self| this.annotation(metadata.get("type")?);
        if metadata.has_flag("type-def") {
            let meaning = annotation(self).or_else(|| self.type_of_example(declaration.body, 0));
            self.aliases.define(
                metadata.word("type-def").unwrap_or(declaration.name),
                meaning.unwrap_or(ANY),
            );
        }
        if let Some(name) = metadata.word("result-def")
            && let Some(mut result) = annotation(self)
        {
            while let Type::Function { to, .. } = result {
                result = *to;
            }
            self.aliases.define(name, result);
        }
    }

    fn annotation(&self, terms: Terms<'a>) -> Option<Type<'a>> {
        let [Term { form: Form::Type(text) | Form::Literal(Literal::Text(text)), .. }] = terms
        else {
            return None;
        };
        types::parse(self.core, text.trim_start_matches('!')).ok()
    }

    /// The type of a value that is written out, if it is plain to see.
    fn type_of_example(&self, terms: Terms<'a>, depth: usize) -> Option<Type<'a>> {
        let [Term { form, .. }] = terms else { return None };
        let reader = &self.file.reader;
        let part =
            |terms| (depth < DEEPEST_EXAMPLE).then(|| self.type_of_example(terms, depth + 1))?;
        Some(match *form {
            Form::Literal(Literal::Text(_)) | Form::Template(_) => Type::Primitive("string"),
            Form::Literal(Literal::Symbol(_)) => Type::Primitive("symbol"),
            Form::Literal(_) => Type::Primitive("number"),
            Form::Time(_) => Type::Primitive("datetime"),
            Form::Group(Bracket::Square, []) => Type::List(&Type::Primitive("never")),
            Form::Group(Bracket::Square, items) => {
                let items = reader.items(items).map(|item| item.ok().and_then(part).unwrap_or(ANY));
                Type::Tuple(self.core.slice(&items.collect::<Vec<_>>()))
            }
            Form::Group(Bracket::Curly, terms) => {
                let field = |d: &Declaration<'a>| {
                    Some(RecordField { name: d.name, optional: false, value: part(d.body)? })
                };
                let mut fields: Vec<_> =
                    reader.block(terms).ok()?.declarations.iter().filter_map(field).collect();
                fields.sort_by_key(|field| field.name);
                fields.dedup_by_key(|field| field.name);
                Type::Record { fields: self.core.slice(&fields), rows: &[""] }
            }
            _ => return None,
        })
    }
}
