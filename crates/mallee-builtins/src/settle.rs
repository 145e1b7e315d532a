//! Evaluating every part of a value, with the scratch stack as the list of work.

use mallee_machine::{Context, Outcome, Value, View};

/// Whether `value` has parts that may not be evaluated yet.
#[inline]
pub(crate) fn has_parts(value: Value<'_>) -> bool {
    matches!(value.bare().view(), View::Cons(..) | View::Block(_))
}

/// Evaluates every part of the values above `floor` on the scratch stack, and removes them.
#[inline]
pub(crate) fn above<'h>(cx: &Context<'h>, floor: usize) -> Outcome<'h, ()> {
    while cx.depth() > floor {
        let value = cx.eval(cx.slot(cx.depth() - 1))?;
        cx.pop();
        cx.tick(1)?;
        match value.view() {
            View::Cons(head, tail) => [tail, head].into_iter().for_each(|part| cx.push(part)),
            View::Block(block) => cx.fields(block).values.iter().rev().for_each(|&v| cx.push(v)),
            _ => {}
        }
    }
    Ok(())
}

/// Evaluates every part of `values`, for a primitive that keeps nothing else on the scratch stack.
#[inline]
pub(crate) fn all<'h>(
    cx: &Context<'h>,
    values: impl IntoIterator<Item = Value<'h>>,
) -> Outcome<'h, ()> {
    if cx.resumed().is_none() {
        values.into_iter().filter(|&value| has_parts(value)).for_each(|value| cx.push(value));
    }
    above(cx, 0)
}

pub(crate) fn whole<'h>(cx: &Context<'h>) -> Outcome<'h> {
    all(cx, [cx.arg(0)]).map(|()| cx.arg(0))
}
