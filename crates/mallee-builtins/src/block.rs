//! Making, merging, searching and changing blocks.

use foldhash::{HashMap, HashMapExt, HashSet};
use mallee_core::primitive::Library;
use mallee_core::{Diagnostic, ErrorKind};
use mallee_machine::{Block, Context, Outcome, Symbol, Value, View};
use smallvec::SmallVec;

use crate::argument::{Checked, Expect};
use crate::key::{self, Identity};
use crate::metadata::{has_metadata, with_metadata_of};
use crate::settle;

type Few<T> = SmallVec<[T; 16]>;

pub(crate) fn apply_value<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let callee = cx.arg(0);
    let upper = callee.bare().as_block().ok_or_else(|| not_callable(cx, callee))?;
    let argument = cx.force(cx.arg(1))?;
    let lower = argument.bare().as_block().ok_or_else(|| {
        let hint = "a block after a value is merged on top of it, so that value must be a block";
        cx.mismatch("a block", argument).note(hint.to_owned())
    })?;
    Ok(with_metadata_of(cx, argument, cx.merge(lower, upper).value()))
}

#[cold]
fn not_callable<'h>(cx: &Context<'h>, callee: Value<'h>) -> Diagnostic {
    let hint = match callee.kind() {
        "list" => "in eucalypt 'a b' calls b with a; '++' joins lists and '!!' indexes them",
        _ => {
            "is a comma or an operator missing, or an argument too many? In eucalypt 'a b' calls b with a"
        }
    };
    Diagnostic::new(ErrorKind::Type, format!("cannot call {} as a function", cx.describe(callee)))
        .note(hint.to_owned())
}

#[inline]
fn with_metadata_of_either<'h>(cx: &Context<'h>, merged: Value<'h>) -> Value<'h> {
    let owner = if has_metadata(cx.arg(1)) { cx.arg(1) } else { cx.arg(0) };
    with_metadata_of(cx, owner, merged)
}

pub(crate) fn merge<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let (lower, upper) = (cx.expect_block(cx.arg(0))?, cx.expect_block(cx.arg(1))?);
    Ok(with_metadata_of_either(cx, cx.merge(lower, upper).value()))
}

/// Merges one level. The levels below are merged when they are needed.
pub(crate) fn deep_merge<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let (lower, upper) = (cx.arg(0).bare(), cx.arg(1).bare());
    let merged = match (lower.as_block(), upper.as_block()) {
        (Some(lower), Some(upper)) => {
            let combine = |below: Value<'h>, above| match below.view() {
                View::Thunk | View::Meta { .. } | View::Block(_) => {
                    cx.suspend(Library::DeepMerge, &[below, above])
                }
                _ => above,
            };
            cx.merge_with(lower, upper, combine).value()
        }
        _ => upper,
    };
    Ok(with_metadata_of_either(cx, merged))
}

pub(crate) fn from_pairs<'h>(cx: &Context<'h>) -> Outcome<'h> {
    // The bottom of the scratch stack is the pairs whose keys are still to be evaluated.
    if cx.depth() == 0 {
        cx.push(cx.arg(0));
    }
    if cx.depth() > 1 {
        settle::above(cx, 1)?;
    }
    let mut rest = cx.slot(0);
    while let Some((pair, later)) = rest.bare().as_cons() {
        let key = split_pair(cx, pair).and_then(|(key, _)| cx.eval(key));
        let key = key.inspect_err(|_| cx.set_slot(0, rest))?;
        rest = later;
        if settle::has_parts(key) {
            cx.set_slot(0, rest);
            cx.push(key);
            settle::above(cx, 1)?;
        }
    }
    let (mut keys, mut values) = (Few::new(), Few::new());
    for pair in cx.arg(0).items() {
        let (key, value) = split_pair(cx, pair)?;
        keys.push(key::of(cx, key, Identity::Spelling)?);
        values.push(value);
    }
    cx.tick(keys.len())?;
    Ok(cx.block(cx.shape(&keys), &values))
}

#[inline(always)]
fn split_pair<'h>(cx: &Context<'h>, pair: Value<'h>) -> Outcome<'h, (Value<'h>, Value<'h>)> {
    if let Some((key, rest)) = cx.eval(pair)?.as_cons()
        && let Some((value, _)) = cx.eval(rest)?.as_cons()
    {
        return Ok((key, value));
    }
    Err(cx.mismatch("a pair of a key and a value", pair).into())
}

pub(crate) fn elements<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let fields = cx.fields(cx.expect_block(cx.arg(0))?);
    Ok(cx.list_of(fields.iter().map(|(key, value)| cx.list(&[key::value_of(cx, key), value])))?)
}

pub(crate) fn keys<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let keys = cx.fields(cx.expect_block(cx.arg(0))?).shape.keys();
    Ok(cx.list_of(keys.iter().map(|&key| key::value_of(cx, key)))?)
}

pub(crate) fn values<'h>(cx: &Context<'h>) -> Outcome<'h> {
    Ok(cx.list_of(cx.fields(cx.expect_block(cx.arg(0))?).values.iter().copied())?)
}

pub(crate) fn has<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let key = cx.expect_symbol(cx.arg(0))?;
    Ok(Value::bool(cx.expect_block(cx.arg(1))?.get(key).is_some()))
}

pub(crate) fn lookup<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let (key, block) = (cx.expect_symbol(cx.arg(0))?, cx.expect_block(cx.arg(1))?);
    Ok(block.get(key).ok_or_else(|| cx.missing_key(block, key))?)
}

pub(crate) fn lookup_or<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let key = cx.expect_symbol(cx.arg(0))?;
    Ok(cx.expect_block(cx.arg(2))?.get(key).unwrap_or(cx.arg(1)))
}

pub(crate) fn safe_lookup<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let Some(block) = cx.arg(0).as_block() else { return Ok(Value::NULL) };
    Ok(block.get(cx.expect_symbol(cx.arg(1))?).unwrap_or(Value::NULL))
}

pub(crate) fn map_values<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let (function, fields) = (cx.arg(0), cx.fields(cx.expect_block(cx.arg(1))?));
    cx.tick(fields.values.len())?;
    let values: Few<_> = fields.values.iter().map(|&value| cx.apply(function, &[value])).collect();
    Ok(cx.block(fields.shape, &values))
}

/// Gives the key in the first argument the value that `choose` makes of its old one, if any.
#[inline]
fn change<'h>(
    cx: &Context<'h>,
    block: Value<'h>,
    choose: impl FnOnce(Option<Value<'h>>) -> Option<Value<'h>>,
) -> Outcome<'h> {
    settle::all(cx, [cx.arg(0)])?;
    let (key, block) = (key::of(cx, cx.arg(0), Identity::Spelling)?, cx.expect_block(block)?);
    let Some(value) = choose(block.get(key)) else { return Ok(block.value()) };
    Ok(cx.merge(block, cx.expect_block(cx.block(cx.shape(&[key]), &[value]))?).value())
}

pub(crate) fn set_value<'h>(cx: &Context<'h>) -> Outcome<'h> {
    change(cx, cx.arg(2), |_| Some(cx.arg(1)))
}

pub(crate) fn update_value<'h>(cx: &Context<'h>) -> Outcome<'h> {
    change(cx, cx.arg(2), |old| Some(cx.apply(cx.arg(1), &[old?])))
}

pub(crate) fn update_value_or<'h>(cx: &Context<'h>) -> Outcome<'h> {
    change(cx, cx.arg(3), |old| Some(old.map_or(cx.arg(2), |old| cx.apply(cx.arg(1), &[old]))))
}

fn listed_keys<'h>(cx: &Context<'h>) -> Outcome<'h, (Few<Symbol<'h>>, Block<'h>)> {
    settle::all(cx, cx.arg(0).items())?;
    let keys = cx.arg(0).items().map(|key| key::of(cx, key, Identity::Spelling));
    Ok((keys.collect::<Checked<_>>()?, cx.expect_block(cx.arg(1))?))
}

/// The fields whose keys are in the list, or are not.
fn keep<'h>(cx: &Context<'h>, keys: &[Symbol<'h>], block: Block<'h>, listed: bool) -> Outcome<'h> {
    let fields = cx.fields(block);
    cx.tick(fields.values.len() + keys.len())?;
    if keys.len() <= 8 {
        return Ok(cx.block_of(fields.iter().filter(|(key, _)| keys.contains(key) == listed)));
    }
    let keys: HashSet<_> = keys.iter().collect();
    Ok(cx.block_of(fields.iter().filter(|(key, _)| keys.contains(key) == listed)))
}

pub(crate) fn select<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let (keys, block) = listed_keys(cx)?;
    let fields = cx.fields(block);
    if fields.shape.has_repeats() {
        return keep(cx, &keys, block, true);
    }
    let mut places: Few<_> = keys.iter().filter_map(|&key| fields.shape.find(key)).collect();
    places.sort_unstable();
    places.dedup();
    Ok(cx.block_of(places.iter().map(|&at| (fields.shape.keys()[at], fields.values[at]))))
}

pub(crate) fn dissociate<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let (keys, block) = listed_keys(cx)?;
    if keys.iter().all(|&key| block.get(key).is_none()) {
        return Ok(block.value());
    }
    keep(cx, &keys, block, false)
}

pub(crate) fn group<'h>(cx: &Context<'h>) -> Outcome<'h> {
    settle::all(cx, cx.arg(0).items())?;
    let (mut keys, mut places, mut members) = (Vec::new(), HashMap::new(), Vec::new());
    for (key, item) in cx.arg(0).items().zip(cx.arg(1).items()) {
        let place = *places.entry(key::of(cx, key, Identity::Equality)?).or_insert(keys.len());
        if place == keys.len() {
            keys.push(key::of(cx, key, Identity::Spelling)?);
        }
        members.push((place, item));
    }
    cx.tick(members.len())?;
    let mut groups = vec![Value::NIL; keys.len()];
    for (place, item) in members.into_iter().rev() {
        groups[place] = cx.cons(item, groups[place]);
    }
    Ok(cx.block(cx.shape(&keys), &groups))
}
