//! Named types, and their expansion.

use foldhash::HashMap;
use mallee_core::{Builder, MAX_NESTING, recurse};

use super::{RecordField, Type};

/// Aliases of aliases multiply, so a short source could otherwise name an enormous type.
const MOST_PARTS: usize = 100_000;

/// The types that `types`, `type-def` and `result-def` metadata have named.
#[derive(Default)]
pub(crate) struct Aliases<'a>(HashMap<&'a str, Type<'a>>);

impl<'a> Aliases<'a> {
    pub(crate) fn define(&mut self, name: &'a str, definition: Type<'a>) {
        self.0.insert(name, definition);
    }

    /// `whole` with each alias replaced by its definition. A recursive one stays as its name.
    pub(super) fn expand(&self, core: &Builder<'a>, whole: Type<'a>) -> Result<Type<'a>, String> {
        if self.0.is_empty() {
            return Ok(whole);
        }
        Expansion { core, aliases: self, open: Vec::new(), parts: 0 }.of(&whole)
    }
}

/// An alias that is being expanded.
struct Open<'a> {
    name: &'a str,
    recursive: bool,
}

struct Expansion<'e, 'a> {
    core: &'e Builder<'a>,
    aliases: &'e Aliases<'a>,
    open: Vec<Open<'a>>,
    parts: usize,
}

impl<'a> Expansion<'_, 'a> {
    fn boxed(&mut self, part: &Type<'a>) -> Result<&'a Type<'a>, String> {
        Ok(self.core.arena().alloc(self.of(part)?))
    }

    fn all(&mut self, parts: &[Type<'a>]) -> Result<&'a [Type<'a>], String> {
        let parts = parts.iter().map(|part| self.of(part)).collect::<Result<Vec<_>, _>>()?;
        Ok(self.core.slice(&parts))
    }

    fn of(&mut self, whole: &Type<'a>) -> Result<Type<'a>, String> {
        self.parts += 1;
        if self.parts > MOST_PARTS || self.open.len() > MAX_NESTING {
            return Err("the type is too large once its aliases are expanded".to_owned());
        }
        recurse(|| {
            Ok(match *whole {
                Type::Primitive(_) | Type::Text(_) | Type::Symbol(_) => *whole,
                Type::Variable(name) => self.named(name)?,
                Type::List(item) => Type::List(self.boxed(item)?),
                Type::Partial(inner) => Type::Partial(self.boxed(inner)?),
                Type::Tuple(items) => Type::Tuple(self.all(items)?),
                Type::Union(branches) => Type::Union(self.all(branches)?),
                Type::PrefixList { prefix, rest } => {
                    Type::PrefixList { prefix: self.all(prefix)?, rest: self.boxed(rest)? }
                }
                Type::Function { from, to } => {
                    Type::Function { from: self.boxed(from)?, to: self.boxed(to)? }
                }
                Type::Record { fields, rows } => {
                    Type::Record { fields: self.fields(fields)?, rows }
                }
                Type::Constructed { name, arguments } => {
                    Type::Constructed { name, arguments: self.all(arguments)? }
                }
                Type::Applied { function, argument } => {
                    Type::Applied { function, argument: self.boxed(argument)? }
                }
                Type::Forall { binders, body } => Type::Forall { binders, body: self.boxed(body)? },
            })
        })
    }

    fn fields(&mut self, fields: &[RecordField<'a>]) -> Result<&'a [RecordField<'a>], String> {
        let mut fields = fields.to_vec();
        for field in &mut fields {
            field.value = self.of(&field.value)?;
        }
        Ok(self.core.slice(&fields))
    }

    fn named(&mut self, name: &'a str) -> Result<Type<'a>, String> {
        let unexpanded = Type::Variable(name);
        let Some(definition) = self.aliases.0.get(name) else { return Ok(unexpanded) };
        if let Some(open) = self.open.iter_mut().find(|open| open.name == name) {
            open.recursive = true;
            return Ok(unexpanded);
        }
        self.open.push(Open { name, recursive: false });
        let expanded = self.of(definition)?;
        Ok(if self.open.pop().is_some_and(|open| open.recursive) { unexpanded } else { expanded })
    }
}
