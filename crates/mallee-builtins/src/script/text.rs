//! Words, case and parts of texts.

use mallee_machine::{Context, Outcome, Value};

use super::{count_arg, text_arg};

pub(super) fn words<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let text = text_arg(cx, 0)?;
    Ok(text.split_whitespace().rfold(Value::NIL, |rest, word| cx.cons(cx.text(word), rest)))
}

pub(super) fn join_words<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let text = |item: Value<'h>| item.bare().as_text().ok_or_else(|| cx.mismatch("a string", item));
    let words = cx.arg(0).items().map(text).collect::<Result<Vec<_>, _>>()?;
    let length = words.iter().fold(0, |sum: usize, word| sum.saturating_add(word.len() + 1));
    cx.reserve(length)?;
    cx.tick(words.len() + length / 16)?;
    let in_order: Vec<&str> = words.iter().rev().map(|word| &**word).collect();
    Ok(cx.text(&in_order.join(" ")))
}

pub(super) fn substring<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let offset =
        |text: &str, count| text.char_indices().nth(count).map_or(text.len(), |(at, _)| at);
    let text = text_arg(cx, 0)?;
    let rest = &text[offset(&text, count_arg(cx, 1)?)..];
    Ok(cx.text(&rest[..offset(rest, count_arg(cx, 2)?)]))
}

pub(super) fn equal_ignoring_case<'h>(cx: &Context<'h>) -> Outcome<'h> {
    // Going through upper case also joins the letters that have two lower-case forms.
    fn folded(text: &str) -> impl Iterator<Item = char> {
        text.chars().flat_map(char::to_lowercase).flat_map(char::to_uppercase)
    }
    let (left, right) = (text_arg(cx, 0)?, text_arg(cx, 1)?);
    Ok(Value::bool(folded(&left).eq(folded(&right))))
}
