//! Reading metadata, and moving it from one value to another.

use mallee_machine::{Context, Outcome, Value, View};
use smallvec::SmallVec;

/// The outermost layer of metadata, and what it wraps.
#[inline]
fn peel(value: Value<'_>) -> Option<(Value<'_>, Value<'_>)> {
    if let View::Meta { meta, value } = value.view() { Some((meta, value)) } else { None }
}

#[inline]
pub(crate) fn has_metadata(value: Value<'_>) -> bool {
    peel(value).is_some()
}

/// `value` wrapped in every layer that the evaluated `owner` has.
#[inline]
pub(crate) fn with_metadata_of<'h>(
    cx: &Context<'h>,
    owner: Value<'h>,
    value: Value<'h>,
) -> Value<'h> {
    if !has_metadata(owner) {
        return value;
    }
    let layers = std::iter::successors(peel(owner), |&(_, inner)| peel(inner));
    let layers: SmallVec<[_; 4]> = layers.map(|(meta, _)| meta).collect();
    layers.into_iter().rfold(value, |value, meta| cx.with_meta(meta, value))
}

pub(crate) fn outermost<'h>(cx: &Context<'h>) -> Outcome<'h> {
    Ok(peel(cx.arg(0)).map_or_else(|| cx.block_of([]), |(meta, _)| meta))
}

/// The argument is the layers still to be read, and the scratch stack holds the merge so far.
pub(crate) fn merged<'h>(cx: &Context<'h>) -> Outcome<'h> {
    while let Some((meta, inner)) = peel(cx.arg(0)) {
        let layer = cx.eval(meta)?;
        let outer = cx.pop().and_then(Value::as_block);
        match (layer.as_block(), outer) {
            (Some(layer), Some(outer)) => cx.push(cx.merge(layer, outer).value()),
            (Some(_), None) => cx.push(layer),
            (None, _) => return Ok(outer.map_or(layer, |outer| outer.value())),
        }
        cx.set_arg(0, inner);
        cx.tick(1)?;
    }
    Ok(cx.pop().unwrap_or_else(|| cx.block_of([])))
}
