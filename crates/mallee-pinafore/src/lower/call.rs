//! Names and calls.

use mallee_core::primitive::Inline;
use mallee_core::{BinaryOp, Diagnostic, ErrorKind, Expr, Kind, Literal, Span};

use super::helper::Helper;
use super::meaning::{Constructor, Form, Intrinsic, Meaning, Place, Value};
use super::{Lowered, Lowerer};
use crate::syntax::{Name, Reference, Term, TermKind, Type};

/// What stands at the head of a call.
#[derive(Clone, Copy)]
enum Callee<'a> {
    /// With the number of arguments that it is known to take.
    Expression(Expr<'a>, usize),
    Arithmetic(BinaryOp, Place),
    Form(Form),
    Constructor(Constructor),
}

impl<'a> Lowerer<'a, '_> {
    /// Lowers a name or a call. `f a $ b` and `b >- f a` are both the one call `f a b`.
    pub(super) fn call(&mut self, term: &'a Term<'a>) -> Lowered<'a> {
        let mut head = term;
        let mut reversed: Vec<&'a Term<'a>> = Vec::new();
        let mut arguments = Vec::new();
        let callee = loop {
            match head.kind {
                TermKind::Apply(function, terms) => {
                    reversed.extend(terms.iter().rev());
                    head = function;
                }
                TermKind::Variable(reference, type_) => {
                    let meaning = self.resolve(reference)?;
                    arguments.extend(self.type_argument(reference, meaning, type_)?);
                    match (meaning, &reversed[..]) {
                        (Meaning::Form(Form::Apply), &[.., argument, function])
                        | (Meaning::Form(Form::Pipe), &[.., function, argument]) => {
                            reversed.truncate(reversed.len() - 2);
                            reversed.push(argument);
                            head = function;
                        }
                        _ => break self.named_callee(reference, meaning)?,
                    }
                }
                TermKind::Constructor(reference, given) => {
                    break self.constructor(reference, given)?;
                }
                _ => break Callee::Expression(self.term(head)?, head.arity()),
            }
        };
        // An operator is blamed alone, since its left operand may begin many lines above.
        let span = match reversed.last() {
            Some(first) if first.span.start > head.span.start => head.span.to(reversed[0].span),
            _ => head.span,
        };
        arguments.extend(self.terms(reversed.into_iter().rev())?);
        Ok(self.invoke(span, callee, &arguments))
    }

    pub(super) fn call_named(&self, name: Reference<'a>, arguments: &[Expr<'a>]) -> Lowered<'a> {
        Ok(self.invoke(name.span, self.named_callee(name, self.resolve(name)?)?, arguments))
    }

    /// A meaning as an ordinary value, if it is one.
    pub(super) fn value_of(&self, span: Span, meaning: Meaning) -> Option<Expr<'a>> {
        match meaning {
            Meaning::Form(form) if form.takes_type() => None,
            _ => Some(self.invoke(span, self.callee(span, meaning)?, &[])),
        }
    }

    fn constructor(
        &mut self,
        name: Reference<'a>,
        given: Option<&[(Name<'a>, &'a Term<'a>)]>,
    ) -> Result<Callee<'a>, Diagnostic> {
        let callee = self.named_callee(name, self.resolve(name)?)?;
        if let Callee::Constructor(constructor) = callee
            && let Some(members) = self.variant(constructor).members
        {
            return Ok(Callee::Expression(self.record(name, constructor, members, given)?, 0));
        }
        if given.is_some() {
            let message = format!("'{}' is not a record constructor", name.written);
            return Err(self.error(ErrorKind::Type, name.span, message));
        }
        Ok(callee)
    }

    /// The predicate that `check @T` and `coerce @T` take first.
    fn type_argument(
        &self,
        reference: Reference<'a>,
        meaning: Meaning,
        type_: Option<&Type<'a>>,
    ) -> Result<Option<Expr<'a>>, Diagnostic> {
        let name = reference.written;
        let message = match (matches!(meaning, Meaning::Form(form) if form.takes_type()), type_) {
            (false, None) => return Ok(None),
            (true, Some(type_)) => {
                let test = Helper::test_for(self.class(type_)?);
                return Ok(Some(self.helper(type_.span, test, &[])));
            }
            (true, None) => format!("'{name}' needs a type, as in {name} @Integer"),
            (false, Some(_)) => format!("'{name}' takes no type after '@'"),
        };
        Err(self.error(ErrorKind::Type, reference.span, message))
    }

    fn named_callee(
        &self,
        name: Reference<'a>,
        meaning: Meaning,
    ) -> Result<Callee<'a>, Diagnostic> {
        self.callee(name.span, meaning).ok_or_else(|| self.not_a_constructor(name))
    }

    fn callee(&self, span: Span, meaning: Meaning) -> Option<Callee<'a>> {
        Some(match meaning {
            Meaning::Value(Value { place, fast_path: Some(op), .. }) => {
                Callee::Arithmetic(op, place)
            }
            Meaning::Value(value) => Callee::Expression(self.place(span, value.place), value.arity),
            Meaning::Form(form) => Callee::Form(form),
            Meaning::Constructor(constructor) => Callee::Constructor(constructor),
            Meaning::Boolean(value) => Callee::Expression(self.core.bool(span, value), 0),
            Meaning::Type(_) => return None,
        })
    }

    /// A call with any number of arguments.
    fn invoke(&self, span: Span, callee: Callee<'a>, arguments: &[Expr<'a>]) -> Expr<'a> {
        let core = self.core;
        let arity = match callee {
            Callee::Expression(..) if !self.converts => arguments.len(),
            Callee::Expression(_, arity) => arity.min(arguments.len()),
            Callee::Arithmetic(..) => 2,
            Callee::Form(form) => form.arity(),
            Callee::Constructor(constructor) => self.variant(constructor).arity,
        };
        match arguments.split_at_checked(arity) {
            Some((first, rest)) => self.apply(span, self.saturated(span, callee, first), rest),
            None => {
                let params = self.fresh_vars("operand", arity);
                let body = self.saturated(span, callee, &self.uses(span, params));
                core.apply(span, core.lambda(span, params, body), arguments)
            }
        }
    }

    /// A call of a value about which nothing is known: it, or any result, may need converting.
    fn apply(&self, span: Span, function: Expr<'a>, arguments: &[Expr<'a>]) -> Expr<'a> {
        if !self.converts {
            return self.core.apply(span, function, arguments);
        }
        let apply_one = |function, &next| self.core.apply(span, self.settled(function), &[next]);
        arguments.iter().fold(function, apply_one)
    }

    fn saturated(&self, span: Span, callee: Callee<'a>, operands: &[Expr<'a>]) -> Expr<'a> {
        match callee {
            Callee::Expression(function, _) => self.core.apply(span, function, operands),
            Callee::Arithmetic(op, place) => {
                let otherwise = Some(self.place(span, place));
                let (left, right) = (operands[0], operands[1]);
                self.core.node(span, Kind::Binary { op, left, right, otherwise })
            }
            Callee::Form(form) => self.form(span, form, operands),
            Callee::Constructor(constructor) => self.construct(span, constructor, operands),
        }
    }

    fn form(&self, span: Span, form: Form, operands: &[Expr<'a>]) -> Expr<'a> {
        let core = self.core;
        let first = || self.settled(operands[0]);
        let panic = |message| core.primitive(span, Inline::Panic, &[message]);
        match form {
            Form::Apply => self.apply(span, operands[0], &operands[1..]),
            Form::Pipe => self.apply(span, operands[1], &operands[..1]),
            Form::Seq => core.force(span, core.fresh("_"), operands[0], operands[1]),
            Form::And => core.if_(span, first(), self.boolean(operands[1]), core.bool(span, false)),
            Form::Or => core.if_(span, first(), core.bool(span, true), self.boolean(operands[1])),
            Form::Not => core.primitive(span, Inline::Not, &[first()]),
            Form::Cons => core.prepend(span, &operands[..1], operands[1]),
            Form::Error => panic(self.helper(span, Helper::Text, operands)),
            Form::Undefined => panic(core.text(span, "undefined")),
            Form::Check => self.helper(span, Helper::Check, operands),
            Form::Coerce => self.helper(span, Helper::Coerce, operands),
            Form::Intrinsic(intrinsic) => self.intrinsic(intrinsic, operands),
        }
    }

    /// The right operand of `&&` or `||`, checked unless that could cost a tail call.
    fn boolean(&self, operand: Expr<'a>) -> Expr<'a> {
        let (core, at) = (self.core, operand.span);
        match operand.kind {
            Kind::Binary { op, .. } if op.is_comparison() => operand,
            Kind::Apply { .. } | Kind::If { .. } | Kind::Let { .. } | Kind::Force { .. } => operand,
            _ => core.if_(at, self.settled(operand), core.bool(at, true), core.bool(at, false)),
        }
    }

    fn intrinsic(&self, intrinsic: Intrinsic, operands: &[Expr<'a>]) -> Expr<'a> {
        let (core, at) = (self.core, Span::NONE);
        match intrinsic {
            Intrinsic::Primitive(primitive) => core.primitive(at, primitive, operands),
            Intrinsic::Binary(op) => core.binary(at, op, operands[0], operands[1]),
            Intrinsic::Symbol => match operands[0].kind {
                Kind::Literal(Literal::Text(name)) => core.symbol(at, name),
                _ => unreachable!("the library gives `__symbol` only literal text"),
            },
            Intrinsic::Fail(fault) => self.fail(at, fault, operands[0]),
            Intrinsic::Mismatch => self.mismatch(operands[0], operands[1]),
            Intrinsic::Unwrap => self.unwrap(operands[0], operands[1], operands[2]),
        }
    }
}
