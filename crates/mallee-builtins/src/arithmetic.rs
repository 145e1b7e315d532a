//! Arithmetic on 64-bit integers and finite floats, for what the machine's fast paths leave.

use mallee_core::{Diagnostic, Number};
use mallee_machine::{Context, Outcome, Value};

use crate::argument::{Checked, Expect, as_number, invalid, to_float, to_integer};
use crate::collection::array::{self, Array};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Operation {
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    Quotient,
    Remainder,
    PreciseDivide,
}

use Operation::{Add, Divide, Modulo, Multiply, PreciseDivide, Quotient, Remainder, Subtract};

impl Operation {
    fn sign(self) -> &'static str {
        match self {
            Add => "+",
            Subtract => "-",
            Multiply => "*",
            Divide => "/",
            Modulo => "%",
            Quotient => "quot",
            Remainder => "rem",
            PreciseDivide => "÷",
        }
    }

    #[inline(always)]
    fn on_numbers(self, left: Number, right: Number) -> Checked<Number> {
        if !matches!(self, Add | Subtract | Multiply) && to_float(right) == 0.0 {
            return Err(invalid("division by zero"));
        }
        let result = match (exact(left), exact(right)) {
            (Some(a), Some(b)) if self != PreciseDivide => {
                let signed = matches!((left, right), (Number::Int(_), Number::Int(_)));
                let result = self.on_integers(a, b).and_then(Number::integer);
                result.filter(|result| !signed || matches!(result, Number::Int(_)))
            }
            _ => self.on_floats(to_float(left), to_float(right)),
        };
        result.ok_or_else(|| overflow(left, self.sign(), right))
    }

    #[inline(always)]
    fn on_integers(self, a: i128, b: i128) -> Option<i128> {
        let rounds_down = || a % b != 0 && (a < 0) != (b < 0);
        match self {
            Add => Some(a + b),
            Subtract => Some(a - b),
            Multiply => a.checked_mul(b),
            Divide => Some(a / b - i128::from(rounds_down())),
            Modulo => Some(a % b + if rounds_down() { b } else { 0 }),
            Quotient | PreciseDivide => Some(a / b),
            Remainder => Some(a % b),
        }
    }

    #[inline(always)]
    fn on_floats(self, a: f64, b: f64) -> Option<Number> {
        let float = match self {
            Add => a + b,
            Subtract => a - b,
            Multiply => a * b,
            Divide => (a / b).floor(),
            Modulo => a - b * (a / b).floor(),
            Quotient => (a / b).trunc(),
            Remainder => a % b,
            PreciseDivide => a / b,
        };
        let number = float.is_finite().then_some(Number::Float(float))?;
        let whole = matches!(self, Divide | Quotient).then(|| to_integer(number)).flatten();
        whole.filter(|whole| matches!(whole, Number::Int(_))).or(Some(number))
    }

    #[inline(always)]
    fn run<'h>(self, cx: &Context<'h>) -> Outcome<'h> {
        let (left, right) = (cx.arg(0), cx.arg(1));
        match (as_number(left), as_number(right)) {
            (Some(left), Some(right)) => Ok(cx.number(self.on_numbers(left, right)?)),
            _ => self.on_others(cx, left, right),
        }
    }

    #[cold]
    fn on_others<'h>(self, cx: &Context<'h>, left: Value<'h>, right: Value<'h>) -> Outcome<'h> {
        let has_array = [left, right].iter().any(|value| value.as_foreign::<Array>().is_some());
        if has_array && matches!(self, Add | Subtract | Multiply | Divide) {
            let operation = if self == Divide { PreciseDivide } else { self };
            let each = |a, b| operation.on_numbers(Number::Float(a), Number::Float(b));
            return array::combine(cx, left, right, &|a, b| each(a, b).map(to_float));
        }
        let culprit = if as_number(left).is_none() { left } else { right };
        let hint = match (self, culprit.kind()) {
            (Add, "text") => Some("join strings by interpolation, as in \"{a}{b}\""),
            (_, "text") => Some("'num' reads a number from a string"),
            (Add, "list") => Some("'++' joins lists"),
            (Add, "block") => Some("'merge' and '<<' join blocks"),
            (_, "function") => Some("operators bind tighter than a pipeline: write (xs count) + 1"),
            _ => None,
        };
        Err(cx.mismatch("a number", culprit).note(hint.map(str::to_owned)).into())
    }
}

#[inline(always)]
fn exact(number: Number) -> Option<i128> {
    match number {
        Number::Int(int) => Some(int.into()),
        Number::Unsigned(unsigned) => Some(unsigned.into()),
        Number::Float(_) => None,
    }
}

#[cold]
fn overflow(left: Number, sign: &str, right: Number) -> Diagnostic {
    invalid(format!("numeric overflow: {left} {sign} {right} is out of range"))
}

macro_rules! operations {
    ($($name:ident: $operation:ident),*) => {
        $(pub(crate) fn $name<'h>(cx: &Context<'h>) -> Outcome<'h> {
            $operation.run(cx)
        })*
    };
}

operations!(
    add: Add,
    subtract: Subtract,
    multiply: Multiply,
    divide: Divide,
    modulo: Modulo,
    quotient: Quotient,
    remainder: Remainder,
    precise_divide: PreciseDivide
);

pub(crate) fn power<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let (base, exponent) = (cx.expect_number(cx.arg(0))?, cx.expect_number(cx.arg(1))?);
    let whole = || match (base, u32::try_from(exact(exponent)?).ok()?) {
        (Number::Int(base), exponent) => base.checked_pow(exponent).map(Number::Int),
        (base, exponent) => Number::integer(exact(base)?.checked_pow(exponent)?),
    };
    if let Some(power) = whole() {
        return Ok(cx.number(power));
    }
    match to_float(base).powf(to_float(exponent)) {
        power if power.is_finite() => Ok(cx.float(power)),
        power if power.is_nan() => {
            Err(invalid(format!("{base} ^ {exponent} is not a real number")).into())
        }
        _ if to_float(base) == 0.0 => Err(invalid("division by zero").into()),
        _ => Err(overflow(base, "^", exponent).into()),
    }
}

pub(crate) fn floor<'h>(cx: &Context<'h>) -> Outcome<'h> {
    round(cx, f64::floor)
}

pub(crate) fn ceiling<'h>(cx: &Context<'h>) -> Outcome<'h> {
    round(cx, f64::ceil)
}

fn round<'h>(cx: &Context<'h>, direction: fn(f64) -> f64) -> Outcome<'h> {
    Ok(match cx.expect_number(cx.arg(0))? {
        Number::Float(float) => cx.float(direction(float)),
        _ => cx.arg(0),
    })
}

pub(crate) fn parse<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let number = Number::parse_json(&cx.expect_text(cx.arg(0))?);
    let refusal = || invalid(format!("cannot read a number from {}", cx.describe(cx.arg(0))));
    Ok(cx.number(number.ok_or_else(refusal)?))
}

pub(crate) fn is_number<'h>(cx: &Context<'h>) -> Outcome<'h> {
    Ok(Value::bool(as_number(cx.arg(0)).is_some()))
}

#[cfg(test)]
mod tests {
    use mallee_core::Number::{Float, Int, Unsigned};

    use super::*;

    #[test]
    fn division_rounds_as_each_operation_says() {
        let results = [Divide, Modulo, Quotient, Remainder].map(|o| o.on_numbers(Int(-7), Int(2)));
        assert_eq!(results, [Int(-4), Int(1), Int(-3), Int(-1)].map(Ok));
        assert_eq!(Divide.on_numbers(Float(-7.5), Int(2)), Ok(Int(-4)));
        assert_eq!(Divide.on_numbers(Float(1e30), Int(1)), Ok(Float(1e30)));
        assert_eq!(PreciseDivide.on_numbers(Int(6), Int(3)), Ok(Float(2.0)));
    }

    #[test]
    fn only_an_unsigned_operand_gives_an_unsigned_result() {
        assert!(Add.on_numbers(Int(i64::MAX), Int(1)).is_err());
        assert!(Divide.on_numbers(Int(i64::MIN), Int(-1)).is_err());
        assert!(Multiply.on_numbers(Unsigned(u64::MAX), Unsigned(u64::MAX)).is_err());
        assert_eq!(Add.on_numbers(Unsigned(u64::MAX), Int(-1)), Ok(Unsigned(u64::MAX - 1)));
        assert_eq!(Modulo.on_numbers(Int(i64::MIN), Int(-1)), Ok(Int(0)));
    }

    #[test]
    fn no_result_is_infinite() {
        assert!(Multiply.on_numbers(Float(1e300), Float(1e300)).is_err());
        assert!(Remainder.on_numbers(Int(1), Float(-0.0)).is_err());
    }
}
