//! What a value's kind and metadata mean for output.

use mallee_machine::{Context, Outcome, Text, Value, View};

/// Whether a value is rendered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Visibility {
    /// It is data.
    Shown,
    /// It is left out of blocks and lists.
    Suppressed,
    /// A function or an IO action: left out of a block, and an error anywhere else.
    NotData,
}

/// The visibility of an evaluated value. Only its outermost metadata can suppress it.
#[inline]
pub fn visibility<'h>(cx: &Context<'h>, value: Value<'h>) -> Outcome<'h, Visibility> {
    if let View::Meta { meta, .. } = value.view()
        && let Some(export) = field(cx, meta, "export")?.and_then(Value::as_symbol)
        && matches!(cx.name(export), "suppress" | "internal")
    {
        return Ok(Visibility::Suppressed);
    }
    Ok(match value.bare().view() {
        View::Function => Visibility::NotData,
        View::Constructor(name, _) if cx.name(name).starts_with("io-") => Visibility::NotData,
        _ => Visibility::Shown,
    })
}

/// The list that a set, a vec or an array is written as, the text of a type, or else the evaluated
/// and bare `value` itself.
pub fn plain<'h>(cx: &Context<'h>, value: Value<'h>) -> Outcome<'h> {
    match value.view() {
        View::Constructor(name, &[text, ..]) if cx.name(name) == "type-data" => cx.eval(text),
        View::Foreign(_) => Ok(crate::collection::unfold(cx, value).unwrap_or(value)),
        _ => Ok(value),
    }
}

/// The outermost `tag` in an evaluated value's metadata, if that is text.
pub fn tag<'h>(cx: &Context<'h>, mut value: Value<'h>) -> Outcome<'h, Option<Text<'h>>> {
    while let View::Meta { meta, value: inner } = value.view() {
        if let Some(tag) = field(cx, meta, "tag")? {
            return Ok(tag.as_text());
        }
        value = inner;
    }
    Ok(None)
}

fn field<'h>(
    cx: &Context<'h>,
    meta: Value<'h>,
    key: &'static str,
) -> Outcome<'h, Option<Value<'h>>> {
    let field = cx.eval(meta)?.as_block().and_then(|block| block.get(cx.fixed_symbol(key)));
    field.map(|value| cx.eval(value)).transpose()
}
