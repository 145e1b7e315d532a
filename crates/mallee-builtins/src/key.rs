//! Any data as the key of a block.
//!
//! A shape holds only symbols, so a key of another kind is a symbol of another class, whose name
//! spells the value. Equal names mean equal values, which also makes any data hashable.

use std::fmt::Write;

use mallee_core::{Number, Timestamp};
use mallee_machine::{Context, Symbol, Value, View};

use crate::argument::{Checked, Expect, as_number, to_integer};
use crate::collection::unfold;
use crate::data::DateTime;

const SYMBOL: u8 = 0;
const TEXT: u8 = 1;
const NUMBER: u8 = 2;
/// Anything else. The name is a series of tokens: a tag, a length, a colon and that many bytes.
const ENCODED: u8 = 3;

mod tag {
    pub const KEY: char = 'k';
    pub const NULL: char = 'z';
    pub const TRUE: char = 't';
    pub const FALSE: char = 'f';
    pub const TIME: char = 'd';
    pub const OPEN: char = '(';
    pub const END_LIST: char = ']';
    pub const END_BLOCK: char = '}';
}

/// What tells two keys apart.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Identity {
    /// Any difference that can be seen.
    Spelling,
    /// Only what `=` sees: `1` and `1.0` are one key, and so is one instant in two zones.
    Equality,
}

/// The key for a value that is evaluated in every part.
#[inline(always)]
pub(crate) fn of<'h>(cx: &Context<'h>, value: Value<'h>, by: Identity) -> Checked<Symbol<'h>> {
    value.as_symbol().map_or_else(|| of_any(cx, value, by), Ok)
}

fn of_any<'h>(cx: &Context<'h>, value: Value<'h>, by: Identity) -> Checked<Symbol<'h>> {
    match value.bare().view() {
        View::Symbol(symbol) => Ok(symbol),
        View::Text(text) => Ok(cx.key(TEXT, &text)),
        _ => {
            let mut name = String::new();
            Ok(cx.key(spell(cx, value, by, &mut name)?, &name))
        }
    }
}

/// Writes the name of the key for `value`, and gives its class.
pub(crate) fn spell<'h>(
    cx: &Context<'h>,
    value: Value<'h>,
    by: Identity,
    name: &mut String,
) -> Checked<u8> {
    if let Some(class) = spell_plain(cx, value.bare(), by, name) {
        return Ok(class);
    }
    encode(cx, value, by, name).map(|()| ENCODED)
}

fn spell_plain<'h>(
    cx: &Context<'h>,
    value: Value<'h>,
    by: Identity,
    name: &mut String,
) -> Option<u8> {
    match value.view() {
        View::Symbol(symbol) => {
            name.push_str(cx.name(symbol));
            Some(cx.class(symbol))
        }
        View::Text(text) => {
            name.push_str(&text);
            Some(TEXT)
        }
        _ => {
            let number = as_number(value)?;
            let whole = to_integer(number).filter(|_| by == Identity::Equality);
            whole.unwrap_or(number).spell(|digits| name.push_str(digits));
            Some(NUMBER)
        }
    }
}

fn encode<'h>(cx: &Context<'h>, value: Value<'h>, by: Identity, name: &mut String) -> Checked<()> {
    enum Step<'h> {
        Value(Value<'h>),
        Items(Value<'h>),
        EndBlock,
    }
    let mut steps = vec![Step::Value(value)];
    let mut body = String::new();
    while let Some(step) = steps.pop() {
        body.clear();
        let tag = match step {
            Step::EndBlock => tag::END_BLOCK,
            Step::Items(list) => match cx.expect_list(list)? {
                None => tag::END_LIST,
                Some((head, tail)) => {
                    steps.extend([Step::Items(tail), Step::Value(head)]);
                    continue;
                }
            },
            Step::Value(value) => {
                let value = unfold(cx, value.bare()).unwrap_or(value.bare());
                match value.view() {
                    View::Nil | View::Cons(..) => {
                        steps.push(Step::Items(value));
                        tag::OPEN
                    }
                    View::Block(block) => {
                        steps.push(Step::EndBlock);
                        let fields = cx.fields(block).iter().rev();
                        steps.extend(fields.flat_map(|(k, v)| [v, k.value()].map(Step::Value)));
                        tag::OPEN
                    }
                    _ => encode_scalar(cx, value, by, &mut body)?,
                }
            }
        };
        cx.tick(1)?;
        cx.reserve(name.len() + body.len())?;
        let _ = write!(name, "{tag}{}:{body}", body.len());
    }
    Ok(())
}

fn encode_scalar<'h>(
    cx: &Context<'h>,
    value: Value<'h>,
    by: Identity,
    body: &mut String,
) -> Checked<char> {
    if let Some(DateTime(time)) = value.as_foreign() {
        let offset = if by == Identity::Spelling { time.offset } else { 0 };
        let _ = write!(body, "{} {} {offset}", time.unix_seconds(), time.nanosecond);
        return Ok(tag::TIME);
    }
    match value.view() {
        View::Null => Ok(tag::NULL),
        View::Bool(true) => Ok(tag::TRUE),
        View::Bool(false) => Ok(tag::FALSE),
        _ => {
            let class = spell_plain(cx, value, by, body);
            body.push(char::from(class.ok_or_else(|| cx.mismatch("data as a key", value))?));
            Ok(tag::KEY)
        }
    }
}

/// The evaluated value that a key of a block stands for.
#[inline]
pub fn value_of<'h>(cx: &Context<'h>, key: Symbol<'h>) -> Value<'h> {
    match cx.class(key) {
        SYMBOL => key.value(),
        TEXT => cx.text(cx.name(key)),
        NUMBER => Number::parse_json(cx.name(key)).map_or(Value::NULL, |number| cx.number(number)),
        _ => decode(cx, cx.name(key)).unwrap_or(Value::NULL),
    }
}

fn decode<'h>(cx: &Context<'h>, mut name: &str) -> Option<Value<'h>> {
    /// The keys of a block stay symbols of their class; any other part becomes its value.
    fn item<'h>(cx: &Context<'h>, part: Value<'h>) -> Value<'h> {
        part.as_symbol().map_or(part, |key| value_of(cx, key))
    }
    let (mut parts, mut starts) = (Vec::new(), Vec::new());
    while let Some(tag) = name.chars().next() {
        let (length, rest) = name[1..].split_once(':')?;
        let (body, rest) = rest.split_at_checked(length.parse().ok()?)?;
        name = rest;
        let part = match tag {
            tag::OPEN => {
                starts.push(parts.len());
                continue;
            }
            tag::END_LIST => {
                let items = parts.drain(starts.pop()?..);
                items.rfold(Value::NIL, |tail, head| cx.cons(item(cx, head), tail))
            }
            tag::END_BLOCK => {
                let fields = parts.split_off(starts.pop()?);
                let field = |pair: &[Value<'h>]| Some((pair[0].as_symbol()?, item(cx, pair[1])));
                cx.block_of(fields.chunks_exact(2).filter_map(field))
            }
            tag::KEY => cx.key(*body.as_bytes().last()?, &body[..body.len() - 1]).value(),
            tag::TRUE | tag::FALSE => Value::bool(tag == tag::TRUE),
            tag::TIME => cx.foreign(DateTime(decode_time(body)?)),
            _ => Value::NULL,
        };
        parts.push(part);
    }
    parts.pop()
}

fn decode_time(body: &str) -> Option<Timestamp> {
    let (seconds, rest) = body.split_once(' ')?;
    let (nanosecond, offset) = rest.split_once(' ')?;
    Timestamp::from_unix(seconds.parse().ok()?, nanosecond.parse().ok()?, offset.parse().ok()?)
}
