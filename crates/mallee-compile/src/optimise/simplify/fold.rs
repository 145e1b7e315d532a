//! Operations whose operands are known. Whatever would fail is left to fail when it runs.

use std::fmt::Write;

use mallee_core::primitive::{Inline, Library};
use mallee_core::{BinaryOp, Demand, Expr, Field, Kind, Literal, Primitive, Span};
use smallvec::SmallVec;

use super::Simplifier;
use super::bind::is_leaf_or_value;
use super::known::{Fact, can_take};
use crate::optimise::Context;
use crate::optimise::tree::{SHORT_TEXT, is_var, map_children};

/// Blocks with more fields than this between them are merged by the machine.
const MOST_MERGED: usize = 48;

impl<'a> Simplifier<'_, 'a> {
    pub(super) fn binary(
        &mut self,
        span: Span,
        op: BinaryOp,
        left: Expr<'a>,
        right: Expr<'a>,
        otherwise: Option<Expr<'a>>,
    ) -> Expr<'a> {
        let core = self.context.core;
        let (left, right) = (self.head(left, 0), self.whole(right));
        let standard = otherwise.is_none();
        let operands = (self.literal(left), self.literal(right));
        let folded = match operands {
            (Some(Literal::Int(a)), Some(Literal::Int(b))) => on_small_integers(op, a, b),
            (Some(a), Some(b)) if standard => equality(op, a, b),
            _ => None,
        };
        if let Some(result) = folded {
            return core.literal(span, result);
        }
        if let (_, Some(Literal::Nil)) = operands
            && standard
            && matches!(op, BinaryOp::Equal | BinaryOp::NotEqual)
        {
            let is_nil = core.primitive(span, Inline::IsNil, &[left]);
            let negated = op == BinaryOp::NotEqual;
            return if negated { core.primitive(span, Inline::Not, &[is_nil]) } else { is_nil };
        }
        let otherwise = otherwise.map(|function| self.whole(function));
        core.node(span, Kind::Binary { op, left, right, otherwise })
    }

    pub(super) fn lookup(
        &mut self,
        span: Span,
        block: Expr<'a>,
        key: &'a str,
        default: Option<Expr<'a>>,
    ) -> Expr<'a> {
        let block = self.head(block, 0);
        let block = self.bare(block);
        if let Fact::Data(data) = self.form(block) {
            let fields = if let Kind::Block(fields) = data.kind { fields } else { &[] };
            match (fields.iter().find(|field| field.key == key), default) {
                (Some(field), _) if can_take(block, field.value) => {
                    return self.taken(field.value, span);
                }
                (None, Some(default)) => {
                    self.progress = true;
                    return self.head(default, 0);
                }
                _ => {}
            }
        }
        let default = default.map(|default| self.whole(default));
        self.context.core.node(span, Kind::Lookup { block, key, default })
    }

    /// A part of known data, in place of the expression at `span` that selects it.
    fn taken(&mut self, part: Expr<'a>, span: Span) -> Expr<'a> {
        self.progress = true;
        match part.kind {
            Kind::Var(_) | Kind::Global(_) | Kind::Literal(_) => self.moved(part, span),
            _ => part,
        }
    }

    pub(super) fn primitive(
        &mut self,
        expr: Expr<'a>,
        primitive: Primitive,
        args: &'a [Expr<'a>],
    ) -> Expr<'a> {
        let core = self.context.core;
        let demands = primitive.signature().demands;
        let first = demands.iter().position(|&demand| demand != Demand::Lazy);
        let args: &[Expr] = core.arena().alloc_slice_fill_with(args.len(), |index| {
            let arg = match demands[index] {
                Demand::Lazy => self.whole(args[index]),
                _ if first == Some(index) => self.head(args[index], 0),
                _ => self.exposed(args[index], is_leaf_or_value),
            };
            if demands[index] == Demand::Value { self.bare(arg) } else { arg }
        });
        let folded = match primitive {
            Primitive::Library(Library::Merge) => self.merge(expr.span, args[0], args[1]),
            Primitive::Library(Library::SortWith) => self.descends(args[0]).map(|descends| {
                let args = [args[1], args[2], core.bool(expr.span, descends)];
                core.primitive(expr.span, Library::SortByComparison, &args)
            }),
            Primitive::Inline(inline) if args.len() == 1 => {
                self.inspect(expr.span, inline, args[0])
            }
            _ => None,
        };
        folded.unwrap_or_else(|| core.node(expr.span, Kind::Primitive { primitive, args }))
    }

    /// Whether a function that is only `<` or `>` on its two parameters puts the greater first.
    fn descends(&mut self, function: Expr<'a>) -> Option<bool> {
        let Context { core, library, options, .. } = self.context;
        if !options.known_values {
            return None;
        }
        let lambda = match self.fact(function) {
            Fact::Function(function) => function.origin.view(core, library)?,
            _ => function,
        };
        let Kind::Lambda { params: &[a, b], body } = lambda.kind else { return None };
        let Kind::Binary { op, left, right, otherwise: None } = body.kind else { return None };
        let swapped = is_var(left, b) && is_var(right, a);
        let is_plain = matches!(op, BinaryOp::Less | BinaryOp::Greater)
            && (swapped || is_var(left, a) && is_var(right, b));
        is_plain.then_some(swapped != (op == BinaryOp::Greater))
    }

    fn inspect(&mut self, span: Span, primitive: Inline, value: Expr<'a>) -> Option<Expr<'a>> {
        let core = self.context.core;
        let part = match (primitive, self.form(value)) {
            (Inline::Head | Inline::Tail, Fact::Split(split)) => {
                split.first_use.set(split.first_use.get().or(span));
                let part = if primitive == Inline::Head { split.head } else { split.tail };
                return Some(core.var(span, part));
            }
            (Inline::IsNil, Fact::Split(_) | Fact::Function(_)) => core.bool(span, false),
            (Inline::KindOf, Fact::Function(_)) => core.symbol(span, "function"),
            (_, Fact::Data(data)) => match (primitive, data.kind) {
                (Inline::IsNil, kind) => {
                    core.bool(span, matches!(kind, Kind::Literal(Literal::Nil)))
                }
                (Inline::Not, Kind::Literal(Literal::Bool(value))) => core.bool(span, !value),
                (Inline::ConstructorName, Kind::Construct { name, .. }) => core.symbol(span, name),
                (Inline::ConstructorName, _) => core.literal(span, Literal::Null),
                (Inline::KindOf, kind) => core.symbol(span, kind_name(kind)?),
                (Inline::Head, Kind::List { items, .. }) => items[0],
                (Inline::Tail, Kind::List { items: [_], tail }) => tail,
                (Inline::Tail, Kind::List { items: [_, items @ ..], tail }) => {
                    core.node(data.span, Kind::List { items, tail })
                }
                _ => return None,
            },
            _ => return None,
        };
        can_take(value, part).then(|| self.taken(part, span))
    }

    /// The block that merging `top` onto `base` gives, if both are known.
    pub(super) fn merge(&mut self, span: Span, base: Expr<'a>, top: Expr<'a>) -> Option<Expr<'a>> {
        let (under, over) = (self.fields(base)?, self.fields(top)?);
        if under.len() + over.len() > MOST_MERGED {
            return None;
        }
        let mut merged: SmallVec<[Field; 16]> = under.into();
        for &field in over {
            match merged.iter_mut().find(|earlier| earlier.key == field.key) {
                Some(earlier) => *earlier = field,
                None => merged.push(field),
            }
        }
        self.progress = true;
        Some(self.context.core.block(span, &merged))
    }

    fn fields(&mut self, output: Expr<'a>) -> Option<&'a [Field<'a>]> {
        let Fact::Data(data) = self.form(output) else { return None };
        let Kind::Block(fields) = data.kind else { return None };
        let small = fields.len() <= MOST_MERGED;
        (small && fields.iter().all(|field| can_take(output, field.value))).then_some(fields)
    }

    /// Joins neighbouring parts that are short texts or integers.
    pub(super) fn interpolate(&mut self, expr: Expr<'a>) -> Expr<'a> {
        let core = self.context.core;
        let expr = map_children(core, expr, &mut |part| self.whole(part));
        let is_constant = |part: &Expr| match part.kind {
            Kind::Literal(Literal::Text(text)) => text.len() <= SHORT_TEXT,
            kind => matches!(kind, Kind::Literal(Literal::Int(_))),
        };
        let Kind::Interpolate(parts) = expr.kind else { return expr };
        let runs = || parts.chunk_by(|a, b| is_constant(a) && is_constant(b));
        let constant = parts.iter().all(is_constant);
        if !self.context.options.known_values || (runs().count() == parts.len() && !constant) {
            return expr;
        }
        let join = |run: &[Expr<'a>]| {
            let mut text = bumpalo::collections::String::new_in(core.arena());
            for part in run {
                match part.kind {
                    Kind::Literal(Literal::Text(part)) => text.push_str(part),
                    Kind::Literal(Literal::Int(part)) => _ = write!(text, "{part}"),
                    _ => return *part,
                }
            }
            core.text(expr.span, text.into_bump_str())
        };
        if constant {
            return join(parts);
        }
        let parts: SmallVec<[Expr; 8]> = runs().map(join).collect();
        core.node(expr.span, Kind::Interpolate(core.slice(&parts)))
    }

    fn literal(&mut self, output: Expr<'a>) -> Option<Literal<'a>> {
        match self.form(output) {
            Fact::Data(&mallee_core::Node { kind: Kind::Literal(literal), .. }) => Some(literal),
            _ => None,
        }
    }
}

/// What the machine would compute without leaving its fast path.
pub fn on_small_integers(op: BinaryOp, a: i64, b: i64) -> Option<Literal<'static>> {
    let small = |n: i64| (-(1 << 62)..1 << 62).contains(&n).then_some(n);
    let (a, b) = (small(a)?, small(b)?);
    let rounded_up = |remainder: i64| remainder != 0 && (remainder < 0) != (b < 0);
    let result = match op {
        BinaryOp::Add => a + b,
        BinaryOp::Subtract => a - b,
        BinaryOp::Multiply => a.checked_mul(b)?,
        BinaryOp::Quotient => a.checked_div(b)?,
        BinaryOp::Remainder => a.checked_rem(b)?,
        BinaryOp::Divide => a.checked_div(b)? - i64::from(rounded_up(a % b)),
        BinaryOp::Modulo => a.checked_rem(b).map(|r| if rounded_up(r) { r + b } else { r })?,
        BinaryOp::Equal => return Some(Literal::Bool(a == b)),
        BinaryOp::NotEqual => return Some(Literal::Bool(a != b)),
        BinaryOp::Less => return Some(Literal::Bool(a < b)),
        BinaryOp::LessOrEqual => return Some(Literal::Bool(a <= b)),
        BinaryOp::Greater => return Some(Literal::Bool(a > b)),
        BinaryOp::GreaterOrEqual => return Some(Literal::Bool(a >= b)),
    };
    small(result).map(Literal::Int)
}

/// Equality of constants. Numbers of different types have rules of their own, and are left alone.
fn equality(op: BinaryOp, a: Literal, b: Literal) -> Option<Literal<'static>> {
    let is_number = |n| matches!(n, Literal::Int(_) | Literal::Unsigned(_) | Literal::Float(_));
    match op {
        _ if is_number(a) && is_number(b) => None,
        BinaryOp::Equal => Some(Literal::Bool(a == b)),
        BinaryOp::NotEqual => Some(Literal::Bool(a != b)),
        _ => None,
    }
}

fn kind_name(kind: Kind) -> Option<&'static str> {
    Some(match kind {
        Kind::Literal(Literal::Null) => "null",
        Kind::Literal(Literal::Bool(_)) => "bool",
        Kind::Literal(Literal::Int(_) | Literal::Unsigned(_)) => "integer",
        Kind::Literal(Literal::Float(_)) => "float",
        Kind::Literal(Literal::Text(_)) => "text",
        Kind::Literal(Literal::Symbol(_)) => "symbol",
        Kind::Literal(Literal::Nil) | Kind::List { .. } => "list",
        Kind::Block(_) => "block",
        Kind::Construct { .. } => "constructor",
        _ => return None,
    })
}
