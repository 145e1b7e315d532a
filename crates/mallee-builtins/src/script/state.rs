//! Mutable cells and slots.

use mallee_machine::{Block, Context, Outcome, Symbol, Value};

use super::text_arg;
use crate::argument::Expect;

pub(super) fn new_cell<'h>(cx: &Context<'h>) -> Outcome<'h> {
    Ok(cx.cell(cx.arg(0)))
}

pub(super) fn read_cell<'h>(cx: &Context<'h>) -> Outcome<'h> {
    Ok(cx.read_cell(cx.arg(0)).ok_or_else(|| cx.mismatch("a cell", cx.arg(0)))?)
}

pub(super) fn write_cell<'h>(cx: &Context<'h>) -> Outcome<'h> {
    cx.write_cell(cx.arg(0), cx.arg(1)).ok_or_else(|| cx.mismatch("a cell", cx.arg(0)))?;
    Ok(Value::NULL)
}

/// The table of slots, and the key in it that the arguments name.
fn slot<'h>(cx: &Context<'h>) -> Outcome<'h, (Block<'h>, Symbol<'h>)> {
    let (owner, name) = (text_arg(cx, 1)?, text_arg(cx, 2)?);
    // The length keeps different pairs from spelling the same key.
    let key = cx.symbol(&format!("{}:{}{}", owner.len(), &*owner, &*name));
    Ok((cx.expect_block(read_cell(cx)?)?, key))
}

pub(super) fn read_slot<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let (slots, key) = slot(cx)?;
    Ok(slots.get(key).unwrap_or(Value::NULL))
}

pub(super) fn write_slot<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let (mut slots, key) = slot(cx)?;
    // Removing a key copies the table, so empty slots go in bulk, each time it has doubled.
    if slots.get(key).is_none() && slots.weight().is_power_of_two() {
        let filled = cx.fields(slots).iter().filter(|&(_, value)| value != Value::NULL);
        if filled.clone().count() <= slots.weight() / 2 {
            slots = cx.expect_block(cx.block_of(filled))?;
        }
    }
    let entry = cx.expect_block(cx.block_of([(key, cx.arg(3))]))?;
    cx.write_cell(cx.arg(0), cx.merge(slots, entry).value());
    Ok(Value::NULL)
}
