//! Type-data strings, `s"..."`. A type at run time is its spelling and its tagged list.

mod aliases;
mod parse;
mod spell;
mod tags;

use mallee_core::{Builder, Expr, Span};

pub(crate) use self::aliases::Aliases;
pub(crate) use self::parse::parse;

/// A type expression.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Type<'a> {
    /// Such as `number`, or `error` for `ExecutionError`.
    Primitive(&'a str),
    /// A type variable, or the name of an alias.
    Variable(&'a str),
    Text(&'a str),
    Symbol(&'a str),
    List(&'a Self),
    /// `T?`.
    Partial(&'a Self),
    Tuple(&'a [Self]),
    Union(&'a [Self]),
    PrefixList {
        prefix: &'a [Self],
        rest: &'a Self,
    },
    Function {
        from: &'a Self,
        to: &'a Self,
    },
    /// `fields` are sorted by name. Each of `rows` is a name, or empty for a bare `..`.
    Record {
        fields: &'a [RecordField<'a>],
        rows: &'a [&'a str],
    },
    /// A built-in constructor, such as `Dict(T)`.
    Constructed {
        name: &'a str,
        arguments: &'a [Self],
    },
    /// `m a`.
    Applied {
        function: &'a Self,
        argument: &'a Self,
    },
    Forall {
        binders: &'a [Binder<'a>],
        body: &'a Self,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct RecordField<'a> {
    pub name: &'a str,
    pub optional: bool,
    pub value: Type<'a>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Binder<'a> {
    name: &'a str,
    /// As it is spelt, if it is given.
    kind: Option<&'a str>,
}

/// The value of the type-data string that holds `text`, or why it is not a type.
pub(crate) fn literal<'a>(
    core: &Builder<'a>,
    span: Span,
    text: &str,
    aliases: &Aliases<'a>,
) -> Result<Expr<'a>, String> {
    let expanded = aliases.expand(core, parse(core, text)?)?;
    let spelling = core.text(span, core.str(&expanded.to_string()));
    Ok(core.construct(span, "type-data", &[spelling, tags::of(core, span, &expanded)]))
}

#[cfg(test)]
mod tests {
    use mallee_core::Arena;

    use super::*;

    fn spelt(text: &str, definitions: &[(&'static str, &str)]) -> Result<String, String> {
        let arena = Arena::new();
        let (core, mut aliases) = (Builder::new(&arena), Aliases::default());
        for (name, definition) in definitions {
            aliases.define(name, parse(&core, definition)?);
        }
        Ok(aliases.expand(&core, parse(&core, text)?)?.to_string())
    }

    #[test]
    fn types_have_one_spelling() {
        for (text, expected) in [
            ("[ number ]->{b:any,a?: :ok,..r}", "[number] → {a?: :ok, b: any, ..r}"),
            ("(a -> b) -> (a | b) -> b?", "(a → b) → (a | b) → (b?)"),
            ("[symbol, (string | number)...]", "[symbol, string | number…]"),
            ("[string…] | block | (a,) | ((a, b,))", "[string] | {..} | (a,) | (a, b)"),
            ("ExecutionError | number", "number?"),
            ("forall (m :: * -> *) a. m a", "forall (m :: * → *) a. m a"),
            ("Lens(a, Dict (\"x\"))", "Lens(a, Dict(\"x\"))"),
        ] {
            assert_eq!(spelt(text, &[]).as_deref(), Ok(expected));
        }
    }

    #[test]
    fn malformed_types_are_refused() {
        let deep = ["[".repeat(100_000), "a -> ".repeat(100_000) + "a", "m ".repeat(100_000)];
        let malformed = ["", "()", "[a, b]", "{a: x, a: y}", "IO a", "IO(a, b)", "1", "\"", "a)"];
        for text in malformed.into_iter().chain(deep.iter().map(String::as_str)) {
            assert!(spelt(text, &[]).is_err(), "{text:.20}");
        }
    }

    #[test]
    fn aliases_are_expanded_unless_they_are_recursive() {
        let definitions = [("P", "{x: N}"), ("N", "number"), ("T", "[U]"), ("U", "T | N")];
        assert_eq!(spelt("(P, T, Q)", &definitions).unwrap(), "({x: number}, T, Q)");
    }

    #[test]
    fn aliases_cannot_explode() {
        let names = ["A", "B", "C", "D", "E", "F", "G", "H", "I", "J"];
        let bodies = names.map(|name| format!("({})", [name; 10].join(", ")));
        let definitions: Vec<_> = names.into_iter().zip(bodies[1..].iter().map(|b| &**b)).collect();
        assert!(spelt("A", &definitions).unwrap_err().contains("too large"));
    }
}
