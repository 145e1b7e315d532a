//! Integers of any size and rationals, and how they mix with floats.

mod arithmetic;
mod collate;
mod number;
mod show;

use mallee_core::primitive::Exact;
use mallee_machine::{Context, Native, Outcome, Value, View};

use self::arithmetic::Budget;
pub use self::number::Big;
use self::number::{Number, Rank};
use crate::argument::{Checked, Expect, invalid};

/// The implementation of a primitive of the [`Exact`] group.
pub(crate) fn native(primitive: Exact) -> Native {
    match primitive {
        Exact::Parse => parse,
        Exact::Rank => |cx| Ok(cx.int(Rank::of(cx.arg(0)) as i64)),
        Exact::Add => |cx| binary(cx, arithmetic::add),
        Exact::Subtract => |cx| binary(cx, arithmetic::subtract),
        Exact::Multiply => |cx| binary(cx, arithmetic::multiply),
        Exact::Ratio => |cx| binary(cx, arithmetic::ratio),
        Exact::Divide => |cx| binary(cx, arithmetic::divide),
        Exact::Modulo => |cx| binary(cx, arithmetic::modulo),
        Exact::Power => |cx| binary(cx, arithmetic::power),
        Exact::Gcd => |cx| binary(cx, arithmetic::gcd),
        Exact::Compare => compare,
        Exact::Floor => |cx| unary(cx, arithmetic::floor),
        Exact::Ceiling => |cx| unary(cx, arithmetic::ceiling),
        Exact::Round => |cx| unary(cx, arithmetic::round),
        Exact::ToFloat => |cx| unary(cx, |_, number| Ok(Number::Float(number.to_float()))),
        Exact::Elementary => elementary,
        Exact::Show => show,
        Exact::Collate => collate,
    }
}

impl Budget for Context<'_> {
    fn spend(&self, steps: usize, bytes: usize) -> Checked<()> {
        self.tick(steps)?;
        self.reserve(bytes)
    }
}

fn operand<'h>(cx: &Context<'h>, index: usize) -> Checked<Number<'h>> {
    Number::read(cx.arg(index)).ok_or_else(|| cx.mismatch("a number", cx.arg(index)))
}

fn unary<'h>(
    cx: &Context<'h>,
    operation: fn(&dyn Budget, &Number) -> Checked<Number<'static>>,
) -> Outcome<'h> {
    Ok(operation(cx, &operand(cx, 0)?)?.into_value(cx))
}

fn binary<'h>(
    cx: &Context<'h>,
    operation: fn(&dyn Budget, &Number, &Number) -> Checked<Number<'static>>,
) -> Outcome<'h> {
    Ok(operation(cx, &operand(cx, 0)?, &operand(cx, 1)?)?.into_value(cx))
}

fn parse<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let number = arithmetic::parse(cx, &cx.expect_text(cx.arg(0))?)?;
    Ok(number.map_or(Value::NULL, |number| number.into_value(cx)))
}

fn compare<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let order = arithmetic::compare(cx, &operand(cx, 0)?, &operand(cx, 1)?)?;
    Ok(cx.int(order.map_or(2, |order| order as i64)))
}

fn elementary<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let function = match cx.arg(0).as_symbol().map(|symbol| cx.name(symbol)) {
        Some("sqrt") => f64::sqrt,
        Some("exp") => f64::exp,
        Some("log") => f64::ln,
        Some("sin") => f64::sin,
        Some("cos") => f64::cos,
        Some("tan") => f64::tan,
        Some("asin") => f64::asin,
        Some("acos") => f64::acos,
        Some("atan") => f64::atan,
        _ => return Err(cx.mismatch("the name of an elementary function", cx.arg(0)).into()),
    };
    Ok(cx.float(function(operand(cx, 1)?.to_float())))
}

fn show<'h>(cx: &Context<'h>) -> Outcome<'h> {
    if let View::Text(text) = cx.arg(0).view() {
        cx.spend(text.len(), text.len().saturating_mul(show::MOST_BYTES_PER_BYTE))?;
        return Ok(cx.text(&show::text(&text)));
    }
    let number = operand(cx, 0)?;
    arithmetic::pay_for_product(cx, number.bits())?;
    Ok(cx.text(&show::number(&number)))
}

fn collate<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let (left, right) = (cx.expect_text(cx.arg(0))?, cx.expect_text(cx.arg(1))?);
    cx.tick(left.len().min(right.len()) / 8)?;
    let order = collate::compare(&left, &right).map_err(|character| {
        invalid(format!(
            "ordering text by a character outside ASCII ('{character}') is unsupported"
        ))
    })?;
    Ok(cx.int(order as i64))
}
