//! Primitives on text.

pub(crate) mod encoding;
pub(crate) mod format;
pub(crate) mod pattern;
pub(crate) mod show;

use mallee_core::Diagnostic;
use mallee_machine::{Context, Outcome, Value, View};

use crate::argument::{Checked, Expect, as_number};

pub(crate) fn to_text<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let value = cx.arg(0);
    Ok(match value.view() {
        View::Text(_) => value,
        View::Symbol(symbol) => cx.text(cx.name(symbol)),
        View::Bool(truth) => cx.text(if truth { "true" } else { "false" }),
        View::Null => cx.text("null"),
        _ => match (as_number(value), value.as_foreign::<crate::exact::Big>()) {
            (Some(number), _) => number.spell(|digits| cx.text(digits)),
            (_, Some(big)) => cx.text(&big.to_string()),
            _ => return Err(not_scalar(cx, value).into()),
        },
    })
}

#[cold]
fn not_scalar<'h>(cx: &Context<'h>, value: Value<'h>) -> Diagnostic {
    let hint = match value.kind() {
        "list" => Some("'str.join-on' and 'render-as' make a string of a list"),
        "block" => Some("'render-as' makes a string of a block"),
        "datetime" => Some("'cal.format' makes a string of a date-time"),
        _ => None,
    };
    cx.mismatch("a number, string, symbol, boolean or null", value).note(hint.map(str::to_owned))
}

/// Appends to a text under construction, within the heap limit.
#[inline]
fn append(cx: &Context<'_>, buffer: &mut String, piece: &str) -> Checked<()> {
    if buffer.capacity() - buffer.len() < piece.len() {
        cx.reserve(2 * buffer.len() + piece.len())?;
    }
    buffer.push_str(piece);
    Ok(())
}

pub(crate) fn symbol<'h>(cx: &Context<'h>) -> Outcome<'h> {
    Ok(cx.symbol(&cx.expect_text(cx.arg(0))?).value())
}

pub(crate) fn concatenate<'h>(cx: &Context<'h>) -> Outcome<'h> {
    Ok(cx.build_text(|buffer| {
        append(cx, buffer, &cx.expect_text(cx.arg(0))?)?;
        append(cx, buffer, &cx.expect_text(cx.arg(1))?)
    })?)
}

pub(crate) fn join<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let separator = cx.expect_text(cx.arg(1))?;
    let hint =
        |error: Diagnostic| error.note("'map(str.of)' makes strings of the items".to_owned());
    Ok(cx.build_text(|buffer| {
        for (index, item) in cx.arg(0).items().enumerate() {
            if index > 0 {
                append(cx, buffer, &separator)?;
            }
            let text = item.bare().as_text().ok_or_else(|| hint(cx.mismatch("a string", item)))?;
            append(cx, buffer, &text)?;
        }
        cx.tick(buffer.len() / 8)
    })?)
}

pub(crate) fn length<'h>(cx: &Context<'h>) -> Outcome<'h> {
    Ok(Value::count(cx.expect_text(cx.arg(0))?.chars().count()))
}

pub(crate) fn slice<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let text = cx.expect_text(cx.arg(0))?;
    let bound = |index| cx.expect_whole(cx.arg(index)).map(|bound| bound.max(0) as usize);
    let (from, to) = (bound(1)?, bound(2)?);
    let offset = |text: &str, count| text.char_indices().nth(count).map_or(text.len(), |at| at.0);
    let rest = &text[offset(&text, from)..];
    Ok(cx.text(&rest[..offset(rest, to.saturating_sub(from))]))
}

pub(crate) fn letters<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let text = cx.expect_text(cx.arg(0))?;
    Ok(cx.list_of(text.chars().map(|letter| cx.text(letter.encode_utf8(&mut [0; 4]))))?)
}

pub(crate) fn upper<'h>(cx: &Context<'h>) -> Outcome<'h> {
    change_case(cx, str::make_ascii_uppercase, str::to_uppercase)
}

pub(crate) fn lower<'h>(cx: &Context<'h>) -> Outcome<'h> {
    change_case(cx, str::make_ascii_lowercase, str::to_lowercase)
}

#[inline]
fn change_case<'h>(cx: &Context<'h>, ascii: fn(&mut str), any: fn(&str) -> String) -> Outcome<'h> {
    let text = cx.expect_text(cx.arg(0))?;
    if !text.is_ascii() {
        cx.reserve(text.len())?;
        return Ok(cx.text(&any(&text)));
    }
    Ok(cx.build_text(|buffer| append(cx, buffer, &text).map(|()| ascii(buffer)))?)
}

pub(crate) fn trim<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let text = cx.expect_text(cx.arg(0))?;
    let trimmed = text.trim();
    Ok(if trimmed.len() == text.len() { cx.arg(0) } else { cx.text(trimmed) })
}
