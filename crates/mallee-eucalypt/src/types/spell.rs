//! The canonical spelling of a type.

use std::fmt::{self, Display, Formatter};

use mallee_core::recurse;

use super::{Binder, RecordField, Type};

/// Items with a separator between them.
struct Joined<'a, T>(&'a [T], &'static str);

impl<T: Display> Display for Joined<'_, T> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for (index, item) in self.0.iter().enumerate() {
            write!(f, "{}{item}", if index == 0 { "" } else { self.1 })?;
        }
        Ok(())
    }
}

impl Display for RecordField<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}: {}", self.name, if self.optional { "?" } else { "" }, self.value)
    }
}

impl Display for Binder<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.kind {
            Some(kind) => write!(f, "({} :: {kind})", self.name),
            None => f.write_str(self.name),
        }
    }
}

impl Display for Type<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        recurse(|| match *self {
            Self::Primitive("error") => f.write_str("ExecutionError"),
            Self::Primitive(name) | Self::Variable(name) => f.write_str(name),
            Self::Text(text) => write!(f, "\"{text}\""),
            Self::Symbol(name) => write!(f, ":{name}"),
            Self::List(item) => write!(f, "[{item}]"),
            Self::Partial(inner) => write!(f, "{inner}?"),
            Self::Tuple([only]) => write!(f, "({only},)"),
            Self::Tuple(items) => write!(f, "({})", Joined(items, ", ")),
            Self::Union(branches) => Joined(branches, " | ").fmt(f),
            Self::PrefixList { prefix, rest } => write!(f, "[{}, {rest}…]", Joined(prefix, ", ")),
            Self::Function { from, to } => {
                match from {
                    Self::Function { .. } | Self::Union(_) | Self::Partial(_) => {
                        write!(f, "({from})")
                    }
                    _ => from.fmt(f),
                }?;
                match to {
                    Self::Union(_) | Self::Partial(_) => write!(f, " → ({to})"),
                    _ => write!(f, " → {to}"),
                }
            }
            Self::Record { fields, rows } => {
                write!(f, "{{{}", Joined(fields, ", "))?;
                for (index, row) in rows.iter().enumerate() {
                    write!(f, "{}..{row}", if index + fields.len() == 0 { "" } else { ", " })?;
                }
                f.write_str("}")
            }
            Self::Constructed { name, arguments } => {
                write!(f, "{name}({})", Joined(arguments, ", "))
            }
            Self::Applied { function, argument } => write!(f, "{function} {argument}"),
            Self::Forall { binders, body } => write!(f, "forall {}. {body}", Joined(binders, " ")),
        })
    }
}
