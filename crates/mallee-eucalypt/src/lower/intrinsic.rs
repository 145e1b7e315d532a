//! Names that begin with two underscores: primitives, and the forms of Core itself.

use mallee_core::primitive::Library;
use mallee_core::{BinaryOp, Builder, Expr, Literal, Primitive, Span};

use super::Lowerer;
use super::expression::Exprs;
use crate::Result;
use crate::syntax::{Bracket, Form, Term, Terms};

#[derive(Clone, Copy)]
enum Intrinsic {
    Constant(Literal<'static>),
    EmptySet,
    If,
    Cons,
    /// Evaluates its first argument, and gives its second.
    Sequence,
    Binary(BinaryOp),
    Primitive(Primitive),
}

impl Intrinsic {
    fn named(name: &str) -> Option<Self> {
        Some(match name {
            "TRUE" => Self::Constant(Literal::Bool(true)),
            "FALSE" => Self::Constant(Literal::Bool(false)),
            "NULL" => Self::Constant(Literal::Null),
            "NIL" => Self::Constant(Literal::Nil),
            "SET.EMPTY" => Self::EmptySet,
            "IF" => Self::If,
            "CONS" => Self::Cons,
            "SEQ" => Self::Sequence,
            _ => {
                let primitive = Primitive::named(name)?;
                let binary = BinaryOp::ALL.into_iter().find(|op| op.primitive() == primitive);
                binary.map_or(Self::Primitive(primitive), Self::Binary)
            }
        })
    }

    fn arity(self) -> usize {
        match self {
            Self::Constant(_) | Self::EmptySet => 0,
            Self::Cons | Self::Sequence | Self::Binary(_) => 2,
            Self::If => 3,
            Self::Primitive(primitive) => primitive.arity(),
        }
    }

    fn saturated<'a>(self, core: &Builder<'a>, at: Span, args: &[Expr<'a>]) -> Expr<'a> {
        match self {
            Self::Constant(literal) => core.literal(at, literal),
            Self::EmptySet => core.primitive(at, Library::SetOf, &[core.list(at, &[])]),
            Self::If => core.if_(at, args[0], args[1], args[2]),
            Self::Cons => core.prepend(at, &args[..1], args[1]),
            Self::Sequence => core.force(at, core.fresh("_"), args[0], args[1]),
            Self::Binary(op) => core.binary(at, op, args[0], args[1]),
            Self::Primitive(primitive) => core.primitive(at, primitive, args),
        }
    }

    fn function<'a>(self, core: &Builder<'a>, at: Span) -> Expr<'a> {
        let parameters: Vec<_> = (0..self.arity()).map(|_| core.fresh("_")).collect();
        let args: Exprs = parameters.iter().map(|&var| core.var(at, var)).collect();
        core.lambda(at, &parameters, self.saturated(core, at, &args))
    }
}

impl<'a> Lowerer<'_, 'a> {
    /// The intrinsic called `name`, if there is one, with the arguments at the front of `rest`.
    #[inline]
    pub(super) fn intrinsic(
        &mut self,
        name: &'a str,
        span: Span,
        rest: &mut Terms<'a>,
    ) -> Result<Option<Expr<'a>>> {
        let named = name.strip_prefix("__").and_then(Intrinsic::named);
        let Some(intrinsic) = named.filter(|_| self.find(name).is_none()) else { return Ok(None) };
        let mut args = Exprs::new();
        if let [Term { form: Form::Call(Bracket::Round, inside), span }, after @ ..] = *rest {
            args = self.arguments(Bracket::Round, inside, *span)?;
            *rest = after;
        }
        let (core, at) = (self.core, self.at(span));
        Ok(Some(match args.split_at_checked(intrinsic.arity()) {
            Some((own, extra)) => core.apply(at, intrinsic.saturated(core, at, own), extra),
            None => core.apply(at, intrinsic.function(core, at), &args),
        }))
    }
}
