//! Searching text for regular expressions. One that is plain text is never compiled.

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

use foldhash::HashMap;
use mallee_machine::{Context, Outcome, Value};
use regex::Regex;
use smallvec::SmallVec;

use super::append;
use crate::argument::{Checked, Expect, invalid};

/// How many compiled patterns a thread keeps.
const CACHE_SIZE: usize = 128;

thread_local! {
    static CACHE: RefCell<HashMap<Box<str>, Rc<Regex>>> = RefCell::default();
}

fn compile(source: &str) -> Checked<Rc<Regex>> {
    if let Some(regex) = CACHE.with_borrow(|cache| cache.get(source).cloned()) {
        return Ok(regex);
    }
    let regex = Rc::new(Regex::new(source).map_err(|error| {
        let report = error.to_string();
        let cause = report.lines().last().unwrap_or_default().trim_start_matches("error: ");
        invalid(format!("invalid regular expression '{source}': {cause}"))
            .note("put a special character in brackets to match it, as in [(]".to_owned())
    })?);
    CACHE.with_borrow_mut(|cache| {
        if cache.len() == CACHE_SIZE {
            let mut kept = 0..CACHE_SIZE / 2;
            cache.retain(|_, _| kept.next().is_some());
        }
        cache.insert(source.into(), Rc::clone(&regex));
    });
    Ok(regex)
}

/// The only text that `source` matches, if that is plain to see and not empty.
#[inline]
fn literal(source: &str) -> Option<&str> {
    // The ranges are `()*+`, `[\]^` and `{|}`.
    let special =
        |byte: &u8| matches!(byte, b'$' | b'.' | b'?' | b'('..=b'+' | b'['..=b'^' | b'{'..=b'}');
    match source.as_bytes() {
        [] => None,
        [b'\\', byte] if special(byte) => Some(&source[1..]),
        [b'[', byte, b']'] if !matches!(byte, b'['..=b'^') => Some(&source[1..2]),
        bytes => (!bytes.iter().any(special)).then_some(source),
    }
}

/// Calls `visit` with each match of the pattern `source` in `text`.
#[inline]
fn each_match(
    cx: &Context<'_>,
    source: &str,
    text: &str,
    mut visit: impl FnMut(Range<usize>) -> Checked<()>,
) -> Checked<()> {
    let bytes = text.as_bytes();
    match literal(source).map(str::as_bytes) {
        Some(&[byte]) => memchr::memchr_iter(byte, bytes).try_for_each(|at| visit(at..at + 1)),
        Some(needle) => {
            memchr::memmem::find_iter(bytes, needle).try_for_each(|at| visit(at..at + needle.len()))
        }
        None => compile(source)?.find_iter(text).try_for_each(|found| {
            cx.tick(1)?;
            visit(found.range())
        }),
    }
}

pub(crate) fn split<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let (text, source) = (cx.expect_text(cx.arg(0))?, cx.expect_text(cx.arg(1))?);
    let (mut parts, mut start) = (SmallVec::<[_; 16]>::new(), 0);
    if !source.is_empty() {
        each_match(cx, &source, &text, |found| {
            keep(cx, &mut parts, &text[start..found.start])?;
            start = found.end;
            Ok(())
        })?;
    }
    parts.push(if start == 0 { cx.arg(0) } else { cx.text(&text[start..]) });
    Ok(cx.list(&parts))
}

/// Adds to the items of a list under construction, within the heap limit.
#[inline]
fn keep<'h>(cx: &Context<'h>, parts: &mut SmallVec<[Value<'h>; 16]>, part: &str) -> Checked<()> {
    if parts.len() == parts.capacity() {
        cx.make_room::<[Value<'_>; 2]>(parts.len())?;
    }
    parts.push(cx.text(part));
    Ok(())
}

pub(crate) fn matches<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let (text, source) = (cx.expect_text(cx.arg(0))?, cx.expect_text(cx.arg(1))?);
    let mut parts = SmallVec::new();
    each_match(cx, &source, &text, |found| keep(cx, &mut parts, &text[found]))?;
    Ok(cx.list(&parts))
}

pub(crate) fn captures<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let (text, source) = (cx.expect_text(cx.arg(0))?, cx.expect_text(cx.arg(1))?);
    if let Some(needle) = literal(&source) {
        return Ok(if text.contains(needle) { cx.list(&[cx.text(needle)]) } else { Value::NIL });
    }
    let Some(groups) = compile(&source)?.captures(&text) else { return Ok(Value::NIL) };
    let groups = groups.iter().map(|group| cx.text(group.map_or("", |group| group.as_str())));
    Ok(cx.list(&groups.collect::<SmallVec<[_; 8]>>()))
}

pub(crate) fn contains<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let (text, source) = (cx.expect_text(cx.arg(0))?, cx.expect_text(cx.arg(1))?);
    Ok(Value::bool(match literal(&source) {
        Some(needle) => text.contains(needle),
        None => compile(&source)?.is_match(&text),
    }))
}

pub(crate) fn starts_with<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let (text, source) = (cx.expect_text(cx.arg(0))?, cx.expect_text(cx.arg(1))?);
    Ok(Value::bool(match literal(&source) {
        Some(needle) => text.starts_with(needle),
        None => compile(&source)?.find(&text).is_some_and(|first| first.start() == 0),
    }))
}

pub(crate) fn ends_with<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let (text, source) = (cx.expect_text(cx.arg(0))?, cx.expect_text(cx.arg(1))?);
    Ok(Value::bool(match literal(&source) {
        Some(needle) => text.ends_with(needle),
        None => {
            // On its own first, so that an unbalanced bracket cannot pair with those added here.
            compile(&source)?;
            compile(&format!("(?:{})\\z", &*source))?.is_match(&text)
        }
    }))
}

pub(crate) fn replace<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let (text, source) = (cx.expect_text(cx.arg(0))?, cx.expect_text(cx.arg(1))?);
    let template = cx.expect_text(cx.arg(2))?;
    let references = template.bytes().filter(|&byte| byte == b'$').count();
    Ok(cx.build_text(|out| {
        let mut start = 0;
        let mut copy_up_to = |out: &mut String, found: Range<usize>| {
            append(cx, out, &text[std::mem::replace(&mut start, found.end)..found.start])
        };
        if references == 0 {
            each_match(cx, &source, &text, |found| {
                copy_up_to(out, found)?;
                append(cx, out, &template)
            })?;
        } else {
            for groups in compile(&source)?.captures_iter(&text) {
                let found = groups.get_match().range();
                cx.tick(1)?;
                cx.reserve(out.len().saturating_add(references.saturating_mul(found.len())))?;
                copy_up_to(out, found)?;
                groups.expand(&template, out);
            }
        }
        append(cx, out, &text[start..])
    })?)
}

#[cfg(test)]
mod tests {
    use regex::Regex;

    use super::literal;

    #[test]
    fn a_literal_matches_just_what_its_regular_expression_does() {
        let ascii: String = (0..128).map(char::from).collect();
        let mut literals = 0;
        for letter in ascii.chars() {
            for source in [format!("{letter}"), format!("\\{letter}"), format!("[{letter}]")] {
                let Some(needle) = literal(&source) else { continue };
                let regex = Regex::new(&source).unwrap();
                let found: Vec<_> = regex.find_iter(&ascii).map(|found| found.as_str()).collect();
                assert_eq!(found, [needle], "{source}");
                literals += 1;
            }
        }
        assert_eq!(literals, 114 + 14 + 124);
        assert_eq!(["é, ", "a.", ""].map(literal), [Some("é, "), None, None]);
    }
}
