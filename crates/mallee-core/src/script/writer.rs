//! A terse way to write Core by hand, with Rust closures for its binders.

use crate::primitive::{Inline, Script};
use crate::{Arm, BinaryOp, Builder, ErrorKind, Expr, Kind, Literal, Primitive, Span, Var};

/// The classes of error that [`Script::Fail`] raises. It takes one as its discriminant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// A name with no value, or one that may not be assigned.
    Name,
    /// A value of the wrong kind, or the wrong number of values.
    Type,
    /// A bad value of the right kind.
    Value,
}

impl Fault {
    /// The kind of error for each discriminant.
    pub const KINDS: [ErrorKind; 3] = [ErrorKind::Name, ErrorKind::Type, ErrorKind::Value];
}

/// A [`Builder`] that gives everything it makes one span.
#[derive(Clone, Copy)]
pub struct Writer<'a, 'c> {
    /// Where the expressions go.
    pub core: &'c Builder<'a>,
    /// What errors in them point to.
    pub span: Span,
}

impl<'a, 'c> Writer<'a, 'c> {
    /// A writer of library code, which has no span.
    pub fn new(core: &'c Builder<'a>) -> Self {
        Self { core, span: Span::NONE }
    }

    /// This writer with another span.
    #[must_use]
    pub fn at(self, span: Span) -> Self {
        Self { span, ..self }
    }

    /// A use of a variable.
    pub fn var(self, var: Var) -> Expr<'a> {
        self.core.var(self.span, var)
    }

    /// Null.
    pub fn null(self) -> Expr<'a> {
        self.core.literal(self.span, Literal::Null)
    }

    /// The empty list.
    pub fn nil(self) -> Expr<'a> {
        self.core.literal(self.span, Literal::Nil)
    }

    /// A boolean constant.
    pub fn bool(self, value: bool) -> Expr<'a> {
        self.core.bool(self.span, value)
    }

    /// An integer constant.
    pub fn int(self, value: i64) -> Expr<'a> {
        self.core.int(self.span, value)
    }

    /// A text constant.
    pub fn text(self, text: &str) -> Expr<'a> {
        self.core.text(self.span, self.core.str(text))
    }

    /// The texts of some scalars, joined.
    pub fn join(self, parts: &[Expr<'a>]) -> Expr<'a> {
        self.core.node(self.span, Kind::Interpolate(self.core.slice(parts)))
    }

    /// A call.
    pub fn call(self, function: Expr<'a>, args: &[Expr<'a>]) -> Expr<'a> {
        self.core.apply(self.span, function, args)
    }

    /// A call of a primitive.
    pub fn primitive(self, primitive: impl Into<Primitive>, args: &[Expr<'a>]) -> Expr<'a> {
        self.core.primitive(self.span, primitive, args)
    }

    /// A constructor with its fields.
    pub fn construct(self, name: &'a str, fields: &[Expr<'a>]) -> Expr<'a> {
        self.core.construct(self.span, name, fields)
    }

    /// A conditional.
    pub fn if_(self, condition: Expr<'a>, then: Expr<'a>, otherwise: Expr<'a>) -> Expr<'a> {
        self.core.if_(self.span, condition, then, otherwise)
    }

    /// Whether both hold. The second is tested only if the first does.
    pub fn and(self, first: Expr<'a>, second: Expr<'a>) -> Expr<'a> {
        self.if_(first, second, self.bool(false))
    }

    /// Whether either holds. The second is tested only if the first does not.
    pub fn or(self, first: Expr<'a>, second: Expr<'a>) -> Expr<'a> {
        self.if_(first, self.bool(true), second)
    }

    /// An operation on the standard numbers, or structural equality.
    pub fn binary(self, op: BinaryOp, left: Expr<'a>, right: Expr<'a>) -> Expr<'a> {
        self.core.binary(self.span, op, left, right)
    }

    /// An operation that goes to the function `general` for anything but small integers.
    pub fn binary_or(
        self,
        op: BinaryOp,
        [left, right]: [Expr<'a>; 2],
        general: Expr<'a>,
    ) -> Expr<'a> {
        self.core.node(self.span, Kind::Binary { op, left, right, otherwise: Some(general) })
    }

    /// The value of `key` in `block`, or `default`.
    pub fn lookup(self, block: Expr<'a>, key: &'a str, default: Expr<'a>) -> Expr<'a> {
        self.core.node(self.span, Kind::Lookup { block, key, default: Some(default) })
    }

    /// Whether `value` is the empty list.
    pub fn is_nil(self, value: Expr<'a>) -> Expr<'a> {
        self.primitive(Inline::IsNil, &[value])
    }

    /// Whether `value` is of a kind that [`Inline::KindOf`] names.
    pub fn is(self, value: Expr<'a>, kind: &'a str) -> Expr<'a> {
        let wanted = self.core.symbol(self.span, kind);
        self.binary(BinaryOp::Equal, self.primitive(Inline::KindOf, &[value]), wanted)
    }

    /// Fails with a message.
    pub fn fail(self, fault: Fault, message: Expr<'a>) -> Expr<'a> {
        self.primitive(Script::Fail, &[self.int(fault as i64), message, self.null()])
    }

    /// Fails with a fixed message and a remedy.
    pub fn fail_noting(self, fault: Fault, message: &str, note: &str) -> Expr<'a> {
        self.primitive(Script::Fail, &[self.int(fault as i64), self.text(message), self.text(note)])
    }

    /// Evaluates `value` before what `body` makes of it.
    pub fn force(self, value: Expr<'a>, body: impl FnOnce(Expr<'a>) -> Expr<'a>) -> Expr<'a> {
        let var = self.core.fresh("value");
        self.core.force(self.span, var, value, body(self.var(var)))
    }

    /// A function with parameters of these names.
    pub fn function<const N: usize>(
        self,
        names: [&'a str; N],
        body: impl FnOnce([Expr<'a>; N]) -> Expr<'a>,
    ) -> Expr<'a> {
        let params = names.map(|name| self.core.fresh(name));
        self.core.lambda(self.span, &params, body(params.map(|param| self.var(param))))
    }

    /// The alternative for the constructor `name` with `N` fields.
    pub fn arm<const N: usize>(
        self,
        name: &'a str,
        body: impl FnOnce([Expr<'a>; N]) -> Expr<'a>,
    ) -> Arm<'a> {
        let fields = [(); N].map(|()| self.core.fresh("field"));
        Arm { name, fields: self.core.slice(&fields), body: body(fields.map(|f| self.var(f))) }
    }

    /// A choice by constructor.
    pub fn match_(self, value: Expr<'a>, arms: &[Arm<'a>], default: Expr<'a>) -> Expr<'a> {
        self.core.match_(self.span, value, arms, default)
    }

    /// A choice between the empty list, a head and a tail, and any `other` value.
    pub fn case_list(
        self,
        list: Expr<'a>,
        nil: Expr<'a>,
        cons: impl FnOnce(Expr<'a>, Expr<'a>) -> Expr<'a>,
        other: Expr<'a>,
    ) -> Expr<'a> {
        let (head, tail) = (self.core.fresh("head"), self.core.fresh("tail"));
        let cons = cons(self.var(head), self.var(tail));
        self.core
            .node(self.span, Kind::CaseList { list, nil, head, tail, cons, other: Some(other) })
    }
}
