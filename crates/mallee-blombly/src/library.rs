//! The builtins, and how Blombly's values look in Core.
//!
//! Numbers, booleans and strings are Core's own. A block is a [`BLOCK`] constructor. *No value* is
//! the empty list, which Blombly has no other use for.

use mallee_core::primitive::{Basic, Host, Inline, Library, Script};
use mallee_core::script::{Fault, Routine, Routines, Writer};
use mallee_core::{BinaryOp, Builder, Diagnostic, Expr, Field, LibrarySource};

use crate::syntax::Builtin;

/// Holds the three ways to run a block, each a function of the three parts of a scope: a call that
/// may start parallel work, a call that may not, and an inline run.
pub(crate) const BLOCK: &str = "blombly block";

const DECIMALS: i64 = 6;

/// What messages call each of Core's kinds.
const DESCRIPTIONS: [(&str, &str); 6] = [
    ("integer", "an int"),
    ("float", "a float"),
    ("bool", "a bool"),
    ("text", "a string"),
    ("constructor", "a block"),
    ("list", "no value"),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Support {
    /// Any builtin but `inline` and `derived`.
    Builtin(Builtin),
    /// A value that must be a boolean, as it is.
    Condition,
    /// The text of a value, given the builtin that wants it.
    Text,
    /// A value's kind, for a message.
    Describe,
    /// Fails with the start of a message, ended by a value's kind.
    Refuse,
    /// Runs a function that ignores its argument.
    RunTask,
}

impl Routine for Support {
    const LANGUAGE: &str = "blombly";

    fn all() -> impl Iterator<Item = Self> {
        let builtins = Builtin::ALL.into_iter().map(|(_, builtin)| builtin);
        (builtins.filter(|b| !matches!(b, Builtin::Inline | Builtin::Derived)).map(Self::Builtin))
            .chain([Self::Condition, Self::Text, Self::Describe, Self::Refuse, Self::RunTask])
    }
}

/// The functions that lowered programs call.
pub fn library<'a>(core: &Builder<'a>) -> Result<LibrarySource<'a>, Diagnostic> {
    let w = Writer::new(core);
    Ok(Routines::library(core, |routines, support| Definitions { w, routines }.define(support)))
}

struct Definitions<'a, 'c> {
    w: Writer<'a, 'c>,
    routines: &'c Routines<'a, Support>,
}

impl<'a> Definitions<'a, '_> {
    fn call(&self, support: Support, args: &[Expr<'a>]) -> Expr<'a> {
        self.w.call(self.routines.get(support), args)
    }

    fn define(&self, support: Support) -> Expr<'a> {
        let w = self.w;
        match support {
            Support::Builtin(builtin) if builtin.arity() == 1 => {
                w.function(["value"], |[value]| self.unary(builtin, value))
            }
            Support::Builtin(builtin) => {
                w.function(["left", "right"], |[left, right]| self.binary(builtin, left, right))
            }
            Support::Condition => w.function(["value"], |[value]| {
                let message = w.text("a condition must give a bool, but gave ");
                w.if_(w.is(value, "bool"), value, self.call(Support::Refuse, &[message, value]))
            }),
            Support::Text => w.function(["builtin", "value"], |[builtin, value]| {
                let message = w.join(&[w.text("'"), builtin, w.text("' was given no value")]);
                let float = w.primitive(Script::Fixed, &[value, w.int(DECIMALS)]);
                let scalar =
                    w.if_(w.is(value, "float"), float, w.primitive(Basic::ToText, &[value]));
                let other = w.if_(w.is_nil(value), w.fail(Fault::Type, message), scalar);
                w.match_(value, &[w.arm(BLOCK, |[_, _, _]| w.text("code"))], other)
            }),
            Support::Describe => w.function(["value"], |[value]| {
                let descriptions =
                    DESCRIPTIONS.map(|(key, text)| Field { key, value: w.text(text) });
                let kind = w.primitive(Inline::KindOf, &[value]);
                w.primitive(Library::Lookup, &[kind, w.core.block(w.span, &descriptions)])
            }),
            Support::Refuse => w.function(["message", "value"], |[message, value]| {
                w.fail(Fault::Type, w.join(&[message, self.call(Support::Describe, &[value])]))
            }),
            Support::RunTask => w.function(["task"], |[task]| w.call(task, &[w.null()])),
        }
    }

    fn unary(&self, builtin: Builtin, value: Expr<'a>) -> Expr<'a> {
        let w = self.w;
        let text = self.call(Support::Text, &[w.text(builtin.name()), value]);
        match builtin {
            Builtin::Not => w.if_(
                w.is(value, "bool"),
                w.primitive(Inline::Not, &[value]),
                self.call(Support::Refuse, &[w.text("'not' needs a bool, but was given "), value]),
            ),
            Builtin::Print => {
                w.force(text, |text| w.force(w.primitive(Host::Print, &[text]), |_| w.nil()))
            }
            _ => text,
        }
    }

    fn binary(&self, builtin: Builtin, left: Expr<'a>, right: Expr<'a>) -> Expr<'a> {
        let w = self.w;
        let name = w.text(builtin.name());
        let both = |kind| w.and(w.is(left, kind), w.is(right, kind));
        let refuse = |wanted: &str| {
            let start = format!("'{}' needs {wanted}, but was given ", builtin.name());
            let left = self.call(Support::Describe, &[left]);
            self.call(Support::Refuse, &[w.join(&[w.text(&start), left, w.text(" and ")]), right])
        };
        let numbers = |result, otherwise| {
            w.force(result, |result| w.if_(w.is(result, "null"), otherwise, result))
        };
        let operate = |op| w.primitive(Script::Operate, &[name, w.int(op as i64), left, right]);
        match builtin {
            Builtin::And => w.if_(both("bool"), w.and(left, right), refuse("two bools")),
            Builtin::Or => w.if_(both("bool"), w.or(left, right), refuse("two bools")),
            Builtin::Binary(op @ BinaryOp::Remainder) => {
                w.if_(both("integer"), operate(op), refuse("two ints"))
            }
            Builtin::Binary(op @ BinaryOp::Add) => {
                let other = refuse("two numbers or two strings");
                numbers(operate(op), w.if_(both("text"), w.join(&[left, right]), other))
            }
            Builtin::Binary(op @ (BinaryOp::Equal | BinaryOp::NotEqual)) => {
                let (alike, other) =
                    (w.or(both("text"), both("bool")), refuse("two numbers, bools or strings"));
                numbers(operate(op), w.if_(alike, w.binary(op, left, right), other))
            }
            Builtin::Binary(op) => numbers(operate(op), refuse("two numbers")),
            _ => numbers(w.primitive(Script::Power, &[name, left, right]), refuse("two numbers")),
        }
    }
}
