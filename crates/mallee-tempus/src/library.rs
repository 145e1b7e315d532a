//! Support functions, and how Tempus's values look in Core.
//!
//! Null, booleans, integers and strings are Core's own, and an entity is a Core block. An iterable
//! is a list, a [`SELECT`] or a [`SLICE`]. Pulling one gives the empty list, or a cell whose tail
//! is again an iterable. Pulling may run a script's block, so it may also give a [`STOP`], which
//! every function here that walks an iterable hands straight back.

use mallee_core::primitive::{Basic, Inline, Script};
use mallee_core::script::{Fault, Routine, Routines, Writer};
use mallee_core::{BinaryOp, Builder, Diagnostic, Expr, LibrarySource};

use crate::builtin::{BUILTINS, Builtin, Type};

/// How many arguments a block needs, and a function of the list of them.
pub(crate) const BLOCK: &str = "tempus block";
/// An iterable, and a function from each element to a boolean, a [`BREAK`] or a [`STOP`].
pub(crate) const SELECT: &str = "tempus select";
/// An iterable, how many elements to skip, and how many to take.
pub(crate) const SLICE: &str = "tempus slice";

/// Ends the handler from any depth of calls. It holds whether the handler counts as completed.
pub(crate) const STOP: &str = "tempus stop";
/// Holds the value of a `return` on its way out of an `if` or a loop.
pub(crate) const RETURN: &str = "tempus return";
pub(crate) const BREAK: &str = "tempus break";
pub(crate) const CONTINUE: &str = "tempus continue";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Support {
    /// An operation on anything but two small integers.
    Binary(BinaryOp),
    /// `(command, value)`: the value, if it has the type.
    Expect(Type),
    /// `(message, value)`: fails with the message, ended by the value's type.
    Refuse,
    /// `(block, count, arguments)`
    Call,
    Int,
    Text,
    /// `(iterable, texts so far)`
    TextOfElements,
    /// An entity's name, as text.
    Name,
    /// A value as a host function takes it, with every iterable made a list.
    Export,
    /// `(list, tail)`
    ReverseOnto,
    Pull,
    /// `(iterable, count so far)`
    Count,
    Empty,
    Nth,
    IsMember,
    /// `(iterable, list of words)`
    Keyword,
    /// `(string, list of words)`
    IsKeyword,
}

impl Routine for Support {
    const LANGUAGE: &str = "tempus";

    fn all() -> impl Iterator<Item = Self> {
        use Support::*;
        let binary = BUILTINS.iter().filter_map(|signature| match signature.builtin {
            Builtin::Binary(op) => Some(Binary(op)),
            _ => None,
        });
        (binary.chain(Type::CHECKED.map(Expect)))
            .chain([Refuse, Call, Int, Text, TextOfElements, Name, Export])
            .chain([ReverseOnto, Pull, Count, Empty, Nth, IsMember, Keyword, IsKeyword])
    }
}

/// The functions that lowered scripts call.
pub fn library<'a>(core: &Builder<'a>) -> Result<LibrarySource<'a>, Diagnostic> {
    let w = Writer::new(core);
    Ok(Routines::library(core, |routines, support| Definitions { w, routines }.define(support)))
}

struct Definitions<'a, 'c> {
    w: Writer<'a, 'c>,
    routines: &'c Routines<'a, Support>,
}

impl<'a> Definitions<'a, '_> {
    fn define(&self, support: Support) -> Expr<'a> {
        let w = self.w;
        match support {
            Support::Binary(op) => w.function(["left", "right"], |pair| self.binary(op, pair)),
            Support::Expect(wanted) => w.function(["command", "value"], |[command, value]| {
                self.expect(wanted, command, value)
            }),
            Support::Refuse => w.function(["message", "value"], |[message, value]| {
                let other = w.if_(
                    w.is(value, "null"),
                    w.text("null"),
                    w.primitive(Basic::ToText, &[value]),
                );
                let types = Type::CHECKED.into_iter().filter(|&each| each != Type::Count);
                let found = types.fold(other, |other, each| {
                    w.if_(self.has_type(value, each), w.text(each.description()), other)
                });
                w.fail(Fault::Type, w.join(&[message, found]))
            }),
            Support::Call => {
                w.function(["block", "count", "arguments"], |[block, count, arguments]| {
                    let run = w.arm(BLOCK, |[required, run]| {
                        let (start, middle) = (
                            w.text("too few arguments: the block needs "),
                            w.text(" and was given "),
                        );
                        let too_few =
                            w.fail(Fault::Type, w.join(&[start, required, middle, count]));
                        w.if_(
                            w.binary(BinaryOp::Less, count, required),
                            too_few,
                            w.call(run, &[arguments]),
                        )
                    });
                    w.match_(
                        block,
                        &[run],
                        self.refuse("only a block can be called, and this is ", block),
                    )
                })
            }
            Support::Int => w.function(["value"], |[value]| self.int(value)),
            Support::Text => w.function(["value"], |[value]| self.text(value)),
            Support::TextOfElements => w.function(["items", "texts"], |[items, texts]| {
                self.pull(items, w.primitive(Script::JoinWords, &[texts]), |head, tail| {
                    self.then(self.call(Support::Text, &[head]), |text| {
                        w.force(self.cons(text, texts), |texts| self.call(support, &[tail, texts]))
                    })
                })
            }),
            Support::Name => w.function(["entity"], |[entity]| {
                w.force(w.lookup(entity, "name", w.null()), |name| {
                    let nameless = w.fail(Fault::Value, w.text("this entity has no 'name'"));
                    w.if_(w.is(name, "null"), nameless, self.call(Support::Text, &[name]))
                })
            }),
            Support::Export => w.function(["value"], |[value]| self.export(value)),
            Support::ReverseOnto => w.function(["list", "tail"], |[list, tail]| {
                let more = |head, rest| {
                    w.force(self.cons(head, tail), |tail| self.call(support, &[rest, tail]))
                };
                w.case_list(list, tail, more, tail)
            }),
            Support::Pull => w.function(["items"], |[items]| self.next(items)),
            Support::Count => w.function(["items", "count"], |[items, count]| {
                self.pull(items, count, |_, tail| {
                    w.force(w.binary(BinaryOp::Add, count, w.int(1)), |count| {
                        self.call(support, &[tail, count])
                    })
                })
            }),
            Support::Empty => w.function(["items"], |[items]| {
                self.pull(items, w.bool(true), |_, _| w.bool(false))
            }),
            Support::Nth => w.function(["items", "index"], |[items, index]| {
                let found = self.pull(items, w.null(), |head, tail| {
                    let later = self.less_one(index, |index| self.call(support, &[tail, index]));
                    w.if_(self.is_zero(index), head, later)
                });
                w.if_(w.binary(BinaryOp::Less, index, w.int(0)), w.null(), found)
            }),
            Support::IsMember => w.function(["items", "value"], |[items, value]| {
                let equal = self.routines.get(Support::Binary(BinaryOp::Equal));
                self.pull(items, w.bool(false), |head, tail| {
                    w.or(
                        w.binary_or(BinaryOp::Equal, [head, value], equal),
                        self.call(support, &[tail, value]),
                    )
                })
            }),
            Support::Keyword => w.function(["items", "words"], |[items, words]| {
                self.pull(items, w.bool(false), |head, tail| {
                    let found = w.or(
                        self.call(Support::IsKeyword, &[head, words]),
                        self.call(support, &[tail, words]),
                    );
                    w.if_(
                        w.is(head, "text"),
                        found,
                        self.refuse("'keyword' needs strings, but met ", head),
                    )
                })
            }),
            Support::IsKeyword => w.function(["string", "words"], |[string, words]| {
                let found = |word, more| {
                    w.or(
                        w.primitive(Script::EqualIgnoringCase, &[string, word]),
                        self.call(support, &[string, more]),
                    )
                };
                w.case_list(words, w.bool(false), found, w.bool(false))
            }),
        }
    }

    fn call(&self, support: Support, args: &[Expr<'a>]) -> Expr<'a> {
        self.w.call(self.routines.get(support), args)
    }

    fn refuse(&self, message: &str, value: Expr<'a>) -> Expr<'a> {
        self.call(Support::Refuse, &[self.w.text(message), value])
    }

    fn cons(&self, head: Expr<'a>, tail: Expr<'a>) -> Expr<'a> {
        self.w.core.prepend(self.w.span, &[head], tail)
    }

    fn is_zero(&self, count: Expr<'a>) -> Expr<'a> {
        self.w.binary(BinaryOp::Equal, count, self.w.int(0))
    }

    fn less_one(&self, count: Expr<'a>, body: impl FnOnce(Expr<'a>) -> Expr<'a>) -> Expr<'a> {
        self.w.force(self.w.binary(BinaryOp::Subtract, count, self.w.int(1)), body)
    }

    /// Carries on with the result of `step`, unless that is a [`STOP`].
    fn then(&self, step: Expr<'a>, rest: impl FnOnce(Expr<'a>) -> Expr<'a>) -> Expr<'a> {
        let w = self.w;
        w.force(step, |result| w.match_(result, &[w.arm(STOP, |[_]| result)], rest(result)))
    }

    fn pull(
        &self,
        items: Expr<'a>,
        end: Expr<'a>,
        element: impl FnOnce(Expr<'a>, Expr<'a>) -> Expr<'a>,
    ) -> Expr<'a> {
        self.w.force(self.call(Support::Pull, &[items]), |step| {
            self.w.case_list(step, end, element, step)
        })
    }

    fn next(&self, items: Expr<'a>) -> Expr<'a> {
        let w = self.w;
        let again = |rest| w.force(rest, |rest| self.call(Support::Pull, &[rest]));
        let select = w.arm(SELECT, |[source, test]| {
            self.pull(source, w.nil(), |head, tail| {
                let rest = || w.construct(SELECT, &[tail, test]);
                self.then(w.call(test, &[head]), |verdict| {
                    let kept = w.force(rest(), |rest| self.cons(head, rest));
                    w.match_(
                        verdict,
                        &[w.arm(BREAK, |[]| w.nil())],
                        w.if_(verdict, kept, again(rest())),
                    )
                })
            })
        });
        let slice = w.arm(SLICE, |[source, skip, take]| {
            let step = self.pull(source, w.nil(), |head, tail| {
                let skipped =
                    self.less_one(skip, |skip| again(w.construct(SLICE, &[tail, skip, take])));
                let taken = self.less_one(take, |take| {
                    w.force(w.construct(SLICE, &[tail, skip, take]), |rest| self.cons(head, rest))
                });
                w.if_(self.is_zero(skip), taken, skipped)
            });
            w.if_(self.is_zero(take), w.nil(), step)
        });
        w.match_(items, &[select, slice], items)
    }

    fn has_type(&self, value: Expr<'a>, wanted: Type) -> Expr<'a> {
        let w = self.w;
        let yes = w.bool(true);
        match wanted {
            Type::Any => yes,
            Type::Bool => w.is(value, "bool"),
            Type::Int | Type::Count => w.is(value, "integer"),
            Type::String => w.is(value, "text"),
            Type::Entity => w.is(value, "block"),
            Type::Block => w.match_(value, &[w.arm(BLOCK, |[_, _]| yes)], w.bool(false)),
            Type::Iterable => {
                let lazy = [w.arm(SELECT, |[_, _]| yes), w.arm(SLICE, |[_, _, _]| yes)];
                w.match_(value, &lazy, w.is(value, "list"))
            }
        }
    }

    fn expect(&self, wanted: Type, command: Expr<'a>, value: Expr<'a>) -> Expr<'a> {
        let w = self.w;
        let needs = |what: &str| {
            w.join(&[w.text("'"), command, w.text(&format!("' needs {what}, but was given "))])
        };
        let mut accepted = value;
        if wanted == Type::Count {
            let negative = w.fail(Fault::Value, w.join(&[needs("an int of 0 or more"), value]));
            accepted = w.if_(w.binary(BinaryOp::Less, value, w.int(0)), negative, value);
        }
        let refused = self.call(Support::Refuse, &[needs(wanted.description()), value]);
        w.if_(self.has_type(value, wanted), accepted, refused)
    }

    fn binary(&self, op: BinaryOp, [left, right]: [Expr<'a>; 2]) -> Expr<'a> {
        let w = self.w;
        match op {
            BinaryOp::Equal => self.equal(left, right),
            BinaryOp::NotEqual => w.primitive(
                Inline::Not,
                &[self.call(Support::Binary(BinaryOp::Equal), &[left, right])],
            ),
            _ => {
                let signature = BUILTINS.iter().find(|each| each.builtin == Builtin::Binary(op));
                let name = w.text(signature.map_or("", |signature| signature.name));
                let int = |value| self.call(Support::Expect(Type::Int), &[name, value]);
                let result = w.primitive(Script::Operate, &[name, w.int(op as i64), left, right]);
                w.force(int(left), |_| w.force(int(right), |_| result))
            }
        }
    }

    fn equal(&self, left: Expr<'a>, right: Expr<'a>) -> Expr<'a> {
        let w = self.w;
        let same = |left, right| w.binary(BinaryOp::Equal, left, right);
        let kind = |value| w.primitive(Inline::KindOf, &[value]);
        let name = |entity| self.call(Support::Name, &[entity]);
        let equals_nothing = w.or(w.is(left, "list"), w.is(left, "constructor"));
        let scalars = w.if_(equals_nothing, w.bool(false), same(left, right));
        w.and(
            same(kind(left), kind(right)),
            w.if_(w.is(left, "block"), same(name(left), name(right)), scalars),
        )
    }

    fn int(&self, value: Expr<'a>) -> Expr<'a> {
        let w = self.w;
        let parsed = w.force(w.primitive(Script::ParseInteger, &[value]), |parsed| {
            let message =
                [w.text("'int' cannot read \""), value, w.text("\" as a 64-bit decimal integer")];
            w.if_(w.is(parsed, "null"), w.fail(Fault::Value, w.join(&message)), parsed)
        });
        let refused = self.refuse("'int' needs an int or a string, but was given ", value);
        w.if_(w.is(value, "integer"), value, w.if_(w.is(value, "text"), parsed, refused))
    }

    fn text(&self, value: Expr<'a>) -> Expr<'a> {
        let w = self.w;
        let choices = [
            (w.is(value, "text"), value),
            (w.is(value, "null"), w.text("")),
            (self.has_type(value, Type::Entity), self.call(Support::Name, &[value])),
            (
                self.has_type(value, Type::Iterable),
                self.call(Support::TextOfElements, &[value, w.nil()]),
            ),
            (self.has_type(value, Type::Block), w.fail(Fault::Type, w.text("a block has no text"))),
        ];
        let scalar = w.primitive(Basic::ToText, &[value]);
        choices.into_iter().rfold(scalar, |other, (test, text)| w.if_(test, text, other))
    }

    fn export(&self, value: Expr<'a>) -> Expr<'a> {
        let w = self.w;
        let export = |value| self.call(Support::Export, &[value]);
        let list = self.pull(value, w.nil(), |head, tail| {
            self.then(export(head), |head| self.then(export(tail), |tail| self.cons(head, tail)))
        });
        let refused =
            w.fail(Fault::Type, w.text("a block cannot be given to a command of the host"));
        let other = w.if_(self.has_type(value, Type::Block), refused, value);
        w.if_(self.has_type(value, Type::Iterable), list, other)
    }
}
