//! The order of numbers, strings, symbols and date-times.

use std::cmp::Ordering;

use mallee_core::{Diagnostic, ErrorKind, Number, Timestamp};
use mallee_machine::{Context, Outcome, Text, Value, View};

use crate::argument::{Checked, as_number};
use crate::data::DateTime;

/// A total order by exact value, in which `1` and `1.0` are equal.
#[inline]
pub(crate) fn compare_numbers(left: Number, right: Number) -> Ordering {
    use Number::{Float, Int, Unsigned};
    match (left, right) {
        (Int(a), Int(b)) => a.cmp(&b),
        (Float(a), Float(b)) => compare_floats(a, b),
        (Unsigned(a), Unsigned(b)) => a.cmp(&b),
        (Int(_), Unsigned(_)) => Ordering::Less,
        (Unsigned(_), Int(_)) => Ordering::Greater,
        (Int(a), Float(b)) => compare_mixed(a.into(), a as f64, b),
        (Unsigned(a), Float(b)) => compare_mixed(a.into(), a as f64, b),
        (Float(a), Int(b)) => compare_mixed(b.into(), b as f64, a).reverse(),
        (Float(a), Unsigned(b)) => compare_mixed(b.into(), b as f64, a).reverse(),
    }
}

/// Other languages' floats may be NaN, which comes last so that sorting stays sound.
#[inline]
fn compare_floats(a: f64, b: f64) -> Ordering {
    a.partial_cmp(&b).unwrap_or_else(|| a.is_nan().cmp(&b.is_nan()))
}

#[inline]
fn compare_mixed(integer: i128, rounded: f64, float: f64) -> Ordering {
    compare_floats(rounded, float).then_with(|| integer.cmp(&(float as i128)))
}

/// A value of a kind that has an order.
#[derive(Clone, Copy)]
pub(crate) enum Ordered<'h> {
    Number(Number),
    Text(Text<'h>),
    Symbol(&'h str),
    Time(&'h Timestamp),
}

impl<'h> Ordered<'h> {
    #[inline]
    pub(crate) fn of(cx: &Context<'h>, value: Value<'h>) -> Option<Self> {
        match value.view() {
            View::Text(text) => Some(Self::Text(text)),
            View::Symbol(symbol) => Some(Self::Symbol(cx.name(symbol))),
            View::Foreign(_) => value.as_foreign().map(|DateTime(time)| Self::Time(time)),
            _ => as_number(value).map(Self::Number),
        }
    }

    /// `None` for different kinds.
    #[inline]
    pub(crate) fn compare(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Number(a), Self::Number(b)) => Some(compare_numbers(*a, *b)),
            (Self::Text(a), Self::Text(b)) => Some((**a).cmp(&**b)),
            (Self::Symbol(a), Self::Symbol(b)) => Some(a.cmp(b)),
            (Self::Time(a), Self::Time(b)) => Some(a.cmp(b)),
            _ => None,
        }
    }
}

#[cold]
pub(crate) fn incomparable<'h>(cx: &Context<'h>, left: Value<'h>, right: Value<'h>) -> Diagnostic {
    let message = format!("cannot compare {} with {}", cx.describe(left), cx.describe(right));
    Diagnostic::new(ErrorKind::Type, message)
        .note("both must be numbers, strings, symbols or date-times".to_owned())
}

fn compare(cx: &Context<'_>) -> Checked<Ordering> {
    let (left, right) = (cx.arg(0), cx.arg(1));
    let both = Ordered::of(cx, left).zip(Ordered::of(cx, right));
    both.and_then(|(a, b)| a.compare(&b)).ok_or_else(|| incomparable(cx, left, right))
}

pub(crate) fn less<'h>(cx: &Context<'h>) -> Outcome<'h> {
    Ok(Value::bool(compare(cx)?.is_lt()))
}

pub(crate) fn less_or_equal<'h>(cx: &Context<'h>) -> Outcome<'h> {
    Ok(Value::bool(compare(cx)?.is_le()))
}

pub(crate) fn greater<'h>(cx: &Context<'h>) -> Outcome<'h> {
    Ok(Value::bool(compare(cx)?.is_gt()))
}

pub(crate) fn greater_or_equal<'h>(cx: &Context<'h>) -> Outcome<'h> {
    Ok(Value::bool(compare(cx)?.is_ge()))
}

#[cfg(test)]
mod tests {
    use mallee_core::Number::{Float, Int, Unsigned};

    use super::compare_numbers;

    #[test]
    fn numbers_of_all_kinds_are_in_one_exact_order() {
        let ascending = [
            Float(-1e300),
            Int(i64::MIN),
            Float(-0.5),
            Int(0),
            Float(9007199254740992.0),
            Int(9007199254740993),
            Int(i64::MAX),
            Float(9223372036854775808.0),
            Unsigned(u64::MAX),
            Float(18446744073709551616.0),
            Float(f64::NAN),
        ];
        for (i, &a) in ascending.iter().enumerate() {
            for (j, &b) in ascending.iter().enumerate() {
                assert_eq!(compare_numbers(a, b), i.cmp(&j), "{a:?} and {b:?}");
            }
        }
        assert!(compare_numbers(Int(0), Float(-0.0)).is_eq());
    }
}
