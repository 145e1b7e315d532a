//! The primitives of strict, statement-based languages.

mod number;
mod state;
mod text;

use mallee_core::Diagnostic;
use mallee_core::primitive::Script;
use mallee_core::script::Fault;
use mallee_machine::{Context, Native, Outcome, Text};

use crate::argument::{Checked, Expect};

/// The implementation of `primitive`.
pub(crate) fn native(primitive: Script) -> Native {
    match primitive {
        Script::Fail => fail,
        Script::Operate => number::operate,
        Script::Power => number::power,
        Script::Fixed => number::fixed,
        Script::ParseInteger => number::parse_integer,
        Script::Words => text::words,
        Script::JoinWords => text::join_words,
        Script::Substring => text::substring,
        Script::EqualIgnoringCase => text::equal_ignoring_case,
        Script::NewCell => state::new_cell,
        Script::ReadCell => state::read_cell,
        Script::WriteCell => state::write_cell,
        Script::ReadSlot => state::read_slot,
        Script::WriteSlot => state::write_slot,
    }
}

fn text_arg<'h>(cx: &Context<'h>, index: usize) -> Checked<Text<'h>> {
    cx.expect_text(cx.arg(index))
}

fn count_arg(cx: &Context<'_>, index: usize) -> Checked<usize> {
    cx.expect_count(cx.arg(index))
}

/// The entry of `table` that an argument numbers.
fn numbered_arg<T: Copy>(cx: &Context<'_>, index: usize, table: &[T]) -> Checked<T> {
    let entry = table.get(count_arg(cx, index)?).copied();
    entry.ok_or_else(|| cx.mismatch(&format!("a number below {}", table.len()), cx.arg(index)))
}

fn fail<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let note = cx.arg(2).as_text().map(|note| note.to_string());
    Err(Diagnostic::new(numbered_arg(cx, 0, &Fault::KINDS)?, &*text_arg(cx, 1)?).note(note).into())
}
