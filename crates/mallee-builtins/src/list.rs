//! Walks along lists that may still be growing. None holds on to the part that it has passed.

use std::cell::{Cell, RefCell};

use foldhash::HashSet;
use mallee_core::primitive::Library;
use mallee_core::{Diagnostic, ErrorKind, Number};
use mallee_machine::{Context, Foreign, Outcome, Value};
use smallvec::SmallVec;

use crate::argument::{Expect, invalid, out_of_range, to_integer};
use crate::collection::array::Array;
use crate::key::{self, Identity};
use crate::settle;

enum Walk<'h> {
    Arrived { last: Value<'h>, rest: Value<'h> },
    Ended { length: usize },
}

/// Passes `cells` cells of the list in the second argument. The scratch stack counts those passed.
#[inline]
fn walk<'h>(cx: &Context<'h>, cells: usize) -> Outcome<'h, Walk<'h>> {
    let (mut rest, start) = match cx.pop().and_then(Value::as_count) {
        Some(passed) if passed > 0 => (cx.arg(1), passed),
        _ => cx.skip_ahead(cx.arg(1), cells.saturating_sub(1))?,
    };
    let mut last = Value::NULL;
    for passed in start..cells {
        let cell = cx.eval(rest).inspect_err(|_| {
            cx.set_arg(1, rest);
            cx.push(Value::count(passed));
        })?;
        let Some(parts) = cx.expect_list(cell)? else { return Ok(Walk::Ended { length: passed }) };
        (last, rest) = parts;
        cx.tick(1)?;
    }
    Ok(Walk::Arrived { last, rest })
}

pub(crate) fn nth<'h>(cx: &Context<'h>) -> Outcome<'h> {
    if cx.arg(0).as_int().is_none() && cx.arg(1).as_foreign::<Array>().is_some() {
        return Ok(cx.suspend(Library::ArrayGet, &[cx.arg(0), cx.arg(1)]));
    }
    let index = cx.expect_whole(cx.arg(0))?;
    let Ok(before) = usize::try_from(index) else {
        let message = format!("index {index} out of range: a list is indexed from 0");
        return Err(Diagnostic::new(ErrorKind::Lookup, message).into());
    };
    match walk(cx, before.saturating_add(1))? {
        Walk::Arrived { last, .. } => Ok(last),
        Walk::Ended { length } => Err(out_of_range(index, "list", length).into()),
    }
}

pub(crate) fn drop<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let count = cx.expect_count(cx.arg(0))?;
    match walk(cx, count)? {
        Walk::Arrived { rest, .. } => Ok(rest),
        Walk::Ended { length } => {
            let message = format!("cannot drop {count} items from a list of length {length}");
            Err(Diagnostic::new(ErrorKind::Lookup, message).into())
        }
    }
}

/// What `take` leaves, which for a negative or fractional count is nothing.
pub(crate) fn skip<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let Some(Number::Int(count @ 0..)) = to_integer(cx.expect_number(cx.arg(0))?) else {
        return Ok(Value::NIL);
    };
    match walk(cx, count as usize)? {
        Walk::Arrived { rest, .. } => Ok(rest),
        Walk::Ended { .. } => Ok(Value::NIL),
    }
}

/// The keys that one lazy run of [`distinct`] has met. Its cells are made in order, once each.
#[derive(Default)]
struct Seen {
    names: RefCell<HashSet<String>>,
    bytes: Cell<usize>,
}

impl Foreign for Seen {
    fn kind(&self) -> &'static str {
        "table"
    }
}

pub(crate) fn distinct<'h>(cx: &Context<'h>) -> Outcome<'h> {
    if cx.arg(0) == Value::NULL {
        cx.set_arg(0, cx.foreign(Seen::default()));
    }
    let seen: &Seen = cx.expect_foreign("null", cx.arg(0))?;
    loop {
        let keys = cx.expect_list(cx.eval(cx.arg(1))?)?;
        let items = cx.expect_list(cx.eval(cx.arg(2))?)?;
        let (Some((key, keys)), Some((item, items))) = (keys, items) else { return Ok(Value::NIL) };
        // The lower copy marks the key as begun, while the upper one is taken apart.
        if cx.depth() == 0 {
            cx.push(key);
            cx.push(key);
        }
        settle::above(cx, 1)?;
        cx.truncate(0);
        let mut name = String::new();
        let class = key::spell(cx, key, Identity::Equality, &mut name)?;
        name.push(class.into());
        let bytes = seen.bytes.get() + name.capacity() + 2 * size_of::<String>();
        cx.reserve(bytes)?;
        if seen.names.borrow_mut().insert(name) {
            seen.bytes.set(bytes);
            return Ok(cx.cons(item, cx.suspend(Library::Distinct, &[cx.arg(0), keys, items])));
        }
        cx.set_arg(1, keys);
        cx.set_arg(2, items);
    }
}

pub(crate) fn construct<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let fields: SmallVec<[_; 4]> = cx.arg(1).items().collect();
    if fields.len() > u16::MAX.into() {
        return Err(invalid("a constructor has at most 65535 fields").into());
    }
    Ok(cx.construct(cx.expect_symbol(cx.arg(0))?, &fields))
}
