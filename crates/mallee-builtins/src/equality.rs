//! Structural equality.
//!
//! The two arguments are the pair being compared, and the pairs still to come wait on the scratch
//! stack. So neither depth nor length is limited, and the head of a list is not held.

use mallee_machine::{Context, Foreign, Outcome, Value, View};

use crate::argument::as_number;
use crate::collection::array::Array;
use crate::collection::set::Set;
use crate::collection::vector::Vector;
use crate::data::DateTime;
use crate::exact::Big;
use crate::order::compare_numbers;
use crate::random::Stream;

pub(crate) fn equal<'h>(cx: &Context<'h>) -> Outcome<'h> {
    are_equal(cx).map(Value::bool)
}

pub(crate) fn not_equal<'h>(cx: &Context<'h>) -> Outcome<'h> {
    are_equal(cx).map(|equal| Value::bool(!equal))
}

fn are_equal<'h>(cx: &Context<'h>) -> Outcome<'h, bool> {
    loop {
        if !match_outermost(cx, cx.eval(cx.arg(0))?, cx.eval(cx.arg(1))?) {
            return Ok(false);
        }
        let (Some(right), Some(left)) = (cx.pop(), cx.pop()) else { return Ok(true) };
        cx.set_arg(0, left);
        cx.set_arg(1, right);
        cx.tick(1)?;
    }
}

/// Whether two values are equal provided that the pairs of parts that this pushes are.
#[inline]
fn match_outermost<'h>(cx: &Context<'h>, left: Value<'h>, right: Value<'h>) -> bool {
    let defer = |lefts: &[Value<'h>], rights: &[Value<'h>]| {
        for (&left, &right) in lefts.iter().zip(rights).rev() {
            cx.push(left);
            cx.push(right);
        }
        lefts.len() == rights.len()
    };
    match (left.view(), right.view()) {
        (View::Symbol(_) | View::Null | View::Bool(_) | View::Nil, _) => left == right,
        (View::Text(a), View::Text(b)) => *a == *b,
        (View::Cons(a, after_a), View::Cons(b, after_b)) => defer(&[a, after_a], &[b, after_b]),
        (View::Block(a), View::Block(b)) => {
            let (a, b) = (cx.fields(a), cx.fields(b));
            a.shape.keys() == b.shape.keys() && defer(a.values, b.values)
        }
        (View::Constructor(a, of_a), View::Constructor(b, of_b)) => a == b && defer(of_a, of_b),
        (View::Foreign(_), View::Foreign(_)) => equal_foreign(left, right),
        _ => as_number(left)
            .zip(as_number(right))
            .is_some_and(|(a, b)| compare_numbers(a, b).is_eq()),
    }
}

fn equal_foreign<'h>(left: Value<'h>, right: Value<'h>) -> bool {
    fn equal_as<'h, T: Foreign + PartialEq>(left: Value<'h>, right: Value<'h>) -> bool {
        left.as_foreign::<T>().is_some_and(|left| Some(left) == right.as_foreign())
    }
    let times = left.as_foreign::<DateTime>().zip(right.as_foreign::<DateTime>());
    times.is_some_and(|(a, b)| a.0 == b.0)
        || equal_as::<Big>(left, right)
        || equal_as::<Set>(left, right)
        || equal_as::<Vector>(left, right)
        || equal_as::<Array>(left, right)
        || equal_as::<Stream>(left, right)
}
