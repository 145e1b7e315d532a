//! Short pictures of values, for assertions, `dbg` and traces.
//!
//! A picture has a bounded number of parts, so after asking for a thunk it simply starts again.

use std::fmt::Write;

use mallee_machine::{Context, Outcome, Value, View};

use crate::argument::as_number;
use crate::collection::unfold;
use crate::data::DateTime;
use crate::key;

const MOST_PARTS: usize = 256;
const MOST_LETTERS: usize = 1024;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Thunks {
    Evaluate,
    Leave,
}

enum Step<'h> {
    Value(Value<'h>),
    /// The cells of a list after its first.
    Rest(Value<'h>),
    Mark(&'h str),
}

pub(crate) fn show<'h>(cx: &Context<'h>) -> Outcome<'h> {
    picture(cx, Thunks::Evaluate)
}

pub(crate) fn peek<'h>(cx: &Context<'h>) -> Outcome<'h> {
    picture(cx, Thunks::Leave)
}

fn picture<'h>(cx: &Context<'h>, thunks: Thunks) -> Outcome<'h> {
    let open = |value: Value<'h>| match thunks {
        Thunks::Evaluate => cx.eval(value),
        Thunks::Leave => Ok(value.bare()),
    };
    let (mut out, mut steps, mut parts) = (String::new(), vec![Step::Value(cx.arg(0))], 0);
    while let Some(step) = steps.pop() {
        match step {
            Step::Mark(mark) => out.push_str(mark),
            _ if parts == MOST_PARTS => {
                out.push_str(if matches!(step, Step::Rest(_)) { ", ..." } else { "..." });
                break;
            }
            Step::Value(value) => {
                parts += 1;
                begin(cx, open(value)?, &mut out, &mut steps);
            }
            Step::Rest(list) => match open(list)?.view() {
                View::Nil => out.push(']'),
                View::Cons(head, tail) => {
                    steps.extend([Step::Rest(tail), Step::Value(head), Step::Mark(", ")]);
                }
                _ => steps.extend([Step::Mark("]"), Step::Value(list), Step::Mark(" : ")]),
            },
        }
    }
    Ok(cx.text(&out))
}

/// Writes the start of `value`, and leaves the steps for its parts.
fn begin<'h>(cx: &Context<'h>, value: Value<'h>, out: &mut String, steps: &mut Vec<Step<'h>>) {
    let _ = match value.view() {
        View::Thunk => write!(out, "_"),
        View::Null => write!(out, "null"),
        View::Bool(truth) => write!(out, "{truth}"),
        View::Symbol(symbol) => write!(out, ":{}", cx.name(symbol)),
        View::Text(text) => match text.char_indices().nth(MOST_LETTERS) {
            Some((cut, _)) => write!(out, "{:?}...", &text[..cut]),
            None => write!(out, "{:?}", &*text),
        },
        View::Nil => write!(out, "[]"),
        View::Cons(head, tail) => {
            steps.extend([Step::Rest(tail), Step::Value(head)]);
            write!(out, "[")
        }
        View::Block(block) => {
            let fields = cx.fields(block);
            steps.push(Step::Mark(if fields.values.is_empty() { "}" } else { " }" }));
            for index in (0..fields.values.len().min(MOST_PARTS)).rev() {
                let key = key::value_of(cx, fields.shape.keys()[index]);
                let key = key.as_symbol().map_or(Step::Value(key), |key| Step::Mark(cx.name(key)));
                let gap = Step::Mark(if index == 0 { " " } else { ", " });
                steps.extend([Step::Value(fields.values[index]), Step::Mark(": "), key, gap]);
            }
            write!(out, "{{")
        }
        View::Constructor(name, _) => write!(out, "<{}>", cx.name(name)),
        _ => match (as_number(value), value.as_foreign(), unfold(cx, value)) {
            (Some(number), ..) => write!(out, "{number}"),
            (_, Some(DateTime(time)), _) => write!(out, "t\"{}\"", time.iso()),
            (.., Some(items)) => {
                steps.extend([Step::Mark(">"), Step::Value(items)]);
                write!(out, "<{} ", value.kind())
            }
            _ => write!(out, "<{}>", value.kind()),
        },
    };
}
