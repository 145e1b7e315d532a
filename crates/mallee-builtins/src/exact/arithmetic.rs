//! Arithmetic that is exact unless an operand is a float. Each operation pays before it starts.

use std::borrow::Cow;
use std::cmp::Ordering;

use dashu_int::ops::{BitTest, DivRem, Gcd};
use dashu_int::{IBig, Sign};
use dashu_ratio::RBig;

use super::number::Number;
use super::show;
use crate::argument::{Checked, invalid};

/// One operation cannot be interrupted, so its size is bounded: about 20 million digits.
const MOST_BITS: usize = 1 << 26;

/// The result, and the scratch space of multiplication.
const BYTES_PER_RESULT_BYTE: usize = 8;

type Computed = Checked<Number<'static>>;

/// The limits that work counts against.
pub(super) trait Budget {
    /// Fails unless there are `steps` left, and room for `bytes`.
    fn spend(&self, steps: usize, bytes: usize) -> Checked<()>;
}

fn pay(budget: &dyn Budget, bits: usize, steps_per_word: usize) -> Checked<()> {
    if bits > MOST_BITS {
        return Err(invalid(format!("the number would pass the limit of {MOST_BITS} bits")));
    }
    budget.spend((bits / 64).saturating_mul(steps_per_word), bits / 8 * BYTES_PER_RESULT_BYTE)
}

/// Pays for multiplying, dividing or spelling numbers of `bits` in all.
pub(super) fn pay_for_product(budget: &dyn Budget, bits: usize) -> Checked<()> {
    pay(budget, bits, (bits / 64 + 1).ilog2().pow(2) as usize + 1)
}

/// Pays for a greatest common divisor, which is quadratic, as every rational result needs.
fn pay_for_reduction(budget: &dyn Budget, left: &Number, right: &Number) -> Checked<()> {
    pay(budget, left.bits() + right.bits(), left.bits().min(right.bits()) / 256 + 1)
}

/// Two numbers as the simplest kind that holds both.
enum Operands<'n> {
    Integers(&'n IBig, &'n IBig),
    Rationals(Cow<'n, RBig>, Cow<'n, RBig>),
    Floats(f64, f64),
}

fn operands<'n>(budget: &dyn Budget, left: &'n Number, right: &'n Number) -> Checked<Operands<'n>> {
    Ok(match (left, right) {
        (Number::Integer(left), Number::Integer(right)) => Operands::Integers(left, right),
        (Number::Float(_), _) | (_, Number::Float(_)) => {
            pay_for_product(budget, left.bits().max(right.bits()))?;
            Operands::Floats(left.to_float(), right.to_float())
        }
        _ => {
            pay_for_reduction(budget, left, right)?;
            Operands::Rationals(finite(left)?, finite(right)?)
        }
    })
}

fn finite<'n>(number: &'n Number) -> Checked<Cow<'n, RBig>> {
    (number.to_rational())
        .ok_or_else(|| invalid(format!("{} has no integer part", show::number(number))))
}

pub(super) fn parse(budget: &dyn Budget, text: &str) -> Checked<Option<Number<'static>>> {
    if !text.strip_prefix('-').unwrap_or(text).bytes().all(|byte| byte.is_ascii_digit()) {
        return Ok(None);
    }
    pay_for_product(budget, text.len().saturating_mul(10) / 3)?;
    Ok(text.parse::<IBig>().ok().map(Number::from))
}

pub(super) fn add(budget: &dyn Budget, left: &Number, right: &Number) -> Computed {
    pay(budget, left.bits().max(right.bits()), 1)?;
    Ok(match operands(budget, left, right)? {
        Operands::Integers(left, right) => (left + right).into(),
        Operands::Rationals(left, right) => (&*left + &*right).into(),
        Operands::Floats(left, right) => Number::Float(left + right),
    })
}

pub(super) fn subtract(budget: &dyn Budget, left: &Number, right: &Number) -> Computed {
    pay(budget, left.bits().max(right.bits()), 1)?;
    Ok(match operands(budget, left, right)? {
        Operands::Integers(left, right) => (left - right).into(),
        Operands::Rationals(left, right) => (&*left - &*right).into(),
        Operands::Floats(left, right) => Number::Float(left - right),
    })
}

pub(super) fn multiply(budget: &dyn Budget, left: &Number, right: &Number) -> Computed {
    let shorter = left.bits().min(right.bits());
    pay(budget, left.bits() + right.bits(), (shorter / 64 + 1).ilog2().pow(2) as usize + 1)?;
    Ok(match operands(budget, left, right)? {
        Operands::Integers(left, right) => (left * right).into(),
        Operands::Rationals(left, right) => (&*left * &*right).into(),
        Operands::Floats(left, right) => Number::Float(left * right),
    })
}

pub(super) fn ratio(budget: &dyn Budget, left: &Number, right: &Number) -> Computed {
    Ok(match operands(budget, left, right)? {
        Operands::Floats(left, right) => Number::Float(left / right),
        _ if right.is_zero() => {
            let sign = finite(left)?.numerator().signum();
            Number::Float(sign.to_f64().value() / 0.0)
        }
        Operands::Rationals(left, right) => (&*left / &*right).into(),
        Operands::Integers(above, below) => {
            pay_for_reduction(budget, left, right)?;
            RBig::from_parts_signed(above.clone(), below.clone()).into()
        }
    })
}

fn divisible<'n>(
    budget: &dyn Budget,
    left: &'n Number,
    right: &'n Number,
) -> Checked<Operands<'n>> {
    if right.is_zero() {
        return Err(invalid("division by zero"));
    }
    pay_for_product(budget, left.bits().max(right.bits()))?;
    operands(budget, left, right)
}

/// The quotient rounded down, and what it leaves.
fn floored(left: &IBig, right: &IBig) -> (IBig, IBig) {
    let (quotient, remainder) = left.div_rem(right);
    if remainder.is_zero() || remainder.sign() == right.sign() {
        (quotient, remainder)
    } else {
        (quotient - 1, remainder + right)
    }
}

pub(super) fn divide(budget: &dyn Budget, left: &Number, right: &Number) -> Computed {
    Ok(match divisible(budget, left, right)? {
        Operands::Integers(left, right) => floored(left, right).0.into(),
        _ => (&*finite(left)? / &*finite(right)?).floor().into(),
    })
}

pub(super) fn modulo(budget: &dyn Budget, left: &Number, right: &Number) -> Computed {
    Ok(match divisible(budget, left, right)? {
        Operands::Integers(left, right) => floored(left, right).1.into(),
        Operands::Rationals(left, right) => {
            (&*left - &*right * RBig::from((&*left / &*right).floor())).into()
        }
        Operands::Floats(left, right) => {
            let remainder = left % right;
            let opposed = remainder != 0.0 && (remainder < 0.0) != (right < 0.0);
            Number::Float(if opposed { remainder + right } else { remainder + 0.0 })
        }
    })
}

pub(super) fn power(budget: &dyn Budget, base: &Number, exponent: &Number) -> Computed {
    let (Number::Integer(_) | Number::Rational(_), Number::Integer(exponent)) = (base, exponent)
    else {
        return Ok(Number::Float(base.to_float().powf(exponent.to_float())));
    };
    if base.is_zero() && **exponent < IBig::ZERO {
        return Ok(Number::Float(f64::INFINITY));
    }
    let base = finite(base)?;
    let magnitude = base.numerator().clone().into_parts().1;
    let growth = (magnitude.bit_len() + base.denominator().bit_len()).saturating_sub(2);
    let (sign, count) = IBig::clone(exponent).into_parts();
    let count = match usize::try_from(&count) {
        // The powers of 0, 1 and -1 repeat.
        _ if growth == 0 && !count.is_zero() => 2 - usize::from(count.bit(0)),
        count => count.unwrap_or(usize::MAX),
    };
    pay_for_product(budget, growth.saturating_mul(count))?;
    Ok(base.pow(if sign == Sign::Negative { -(count as isize) } else { count as isize }).into())
}

pub(super) fn gcd(budget: &dyn Budget, left: &Number, right: &Number) -> Computed {
    pay_for_reduction(budget, left, right)?;
    match (left, right) {
        _ if left.is_zero() && right.is_zero() => Ok(IBig::ZERO.into()),
        (Number::Integer(left), Number::Integer(right)) => {
            Ok(IBig::from((&**left).gcd(&**right)).into())
        }
        _ => Err(invalid("only integers have a greatest common divisor")),
    }
}

/// An exact number is compared with a float as the float nearest to it.
pub(super) fn compare(
    budget: &dyn Budget,
    left: &Number,
    right: &Number,
) -> Checked<Option<Ordering>> {
    pay(budget, left.bits().min(right.bits()), 1)?;
    Ok(match operands(budget, left, right)? {
        Operands::Integers(left, right) => Some(left.cmp(right)),
        Operands::Rationals(left, right) => Some(left.cmp(&right)),
        Operands::Floats(left, right) => left.partial_cmp(&right),
    })
}

pub(super) fn floor(budget: &dyn Budget, number: &Number) -> Computed {
    pay_for_product(budget, number.bits())?;
    Ok(finite(number)?.floor().into())
}

pub(super) fn ceiling(budget: &dyn Budget, number: &Number) -> Computed {
    pay_for_product(budget, number.bits())?;
    Ok(finite(number)?.ceil().into())
}

pub(super) fn round(budget: &dyn Budget, number: &Number) -> Computed {
    pay_for_product(budget, number.bits())?;
    let exact = finite(number)?;
    let denominator = IBig::from(exact.denominator().clone());
    let (below, remainder) = floored(exact.numerator(), &denominator);
    let rounds_up = match (remainder << 1).cmp(&denominator) {
        Ordering::Equal => below.bit(0),
        order => order.is_gt(),
    };
    Ok((below + u8::from(rounds_up)).into())
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    /// Counts the steps.
    #[derive(Default)]
    struct Meter(Cell<usize>);

    impl Budget for Meter {
        fn spend(&self, steps: usize, _: usize) -> Checked<()> {
            self.0.set(self.0.get() + steps);
            Ok(())
        }
    }

    fn number(text: &str) -> Number<'static> {
        match text.strip_prefix('~') {
            Some(float) => Number::Float(float.parse().unwrap()),
            None => text.parse::<RBig>().unwrap().into(),
        }
    }

    fn spell(result: Computed) -> String {
        result.map_or_else(|error| error.message.clone(), |number| show::number(&number))
    }

    type Binary = fn(&dyn Budget, &Number, &Number) -> Computed;

    fn run(operation: Binary, left: &str, right: &str) -> String {
        spell(operation(&Meter::default(), &number(left), &number(right)))
    }

    #[test]
    fn results_take_the_simplest_kind() {
        assert_eq!(add(&Meter::default(), &number("1/3"), &number("2/3")), Ok(IBig::ONE.into()));
        assert_eq!(run(ratio, "4", "-6"), "-2/3");
        assert_eq!(run(multiply, "1/4", "~2"), "0.5");
        assert_eq!(run(subtract, "-9223372036854775808", "1"), "-9223372036854775809");
    }

    #[test]
    fn division_rounds_down_for_every_kind() {
        for (left, right, quotient, remainder) in [
            ("-7", "2", "-4", "1"),
            ("7", "-2", "-4", "-1"),
            ("-6", "-2", "3", "0"),
            ("-7/2", "2/3", "-6", "1/2"),
            ("~-7.5", "2", "-4", "0.5"),
            ("1", "0", "division by zero", "division by zero"),
            ("~inf", "2", "Infinity has no integer part", "NaN"),
        ] {
            assert_eq!([run(divide, left, right), run(modulo, left, right)], [quotient, remainder]);
        }
        assert_eq!(
            ["-1/3", "0", "5"].map(|n| run(ratio, n, "0")),
            ["-Infinity", "NaN", "Infinity"]
        );
    }

    #[test]
    fn halves_round_to_even() {
        let rounded = ["5/2", "7/2", "-5/2", "-7/2", "~0.5", "-8/3", "~1e20"]
            .map(|n| spell(round(&Meter::default(), &number(n))));
        assert_eq!(rounded, ["2", "4", "-2", "-4", "0", "-3", "100000000000000000000"]);
    }

    #[test]
    fn only_powers_that_grow_are_limited() {
        let (even, odd) = ("1000000000000000000000000", "1000000000000000000000001");
        assert_eq!([run(power, "-1", even), run(power, "-1", odd)], ["1", "-1"]);
        assert_eq!([run(power, "0", odd), run(power, "0", "0")], ["0", "1"]);
        assert_eq!([run(power, "-2/3", "-3"), run(power, "-2", "3")], ["-27/8", "-8"]);
        for base in ["2", "-2", "1/2"] {
            assert!(run(power, base, even).contains("limit"), "{base}");
        }
    }

    #[test]
    fn zero_has_a_common_divisor() {
        assert_eq!(
            [run(gcd, "0", "0"), run(gcd, "0", "-4"), run(gcd, "-12", "18")],
            ["0", "4", "6"]
        );
    }

    #[test]
    fn big_work_costs_steps() {
        let meter = Meter::default();
        power(&meter, &number("2"), &number("640000")).unwrap();
        assert!(meter.0.get() >= 10_000);
    }

    #[test]
    fn only_plain_digits_are_parsed() {
        assert_eq!(parse(&Meter::default(), "-007"), Ok(Some(number("-7"))));
        for bad in ["", "-", "+1", "1_0", "1.5", " 1"] {
            assert_eq!(parse(&Meter::default(), bad), Ok(None), "{bad:?}");
        }
    }
}
