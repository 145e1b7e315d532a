//! What sets and vecs hold.

use std::cmp::Ordering;
use std::sync::Arc;

use mallee_core::Number;
use mallee_machine::{Context, Value, View};

use crate::argument::{Checked, Expect, as_number};
use crate::order::compare_numbers;

/// Numbers come first, then strings, then symbols.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Atom {
    Number(ByValue),
    Text(Arc<str>),
    Symbol(Arc<str>),
}

/// A number that compares as `=` and `<` do.
#[derive(Clone, Copy)]
pub(crate) struct ByValue(Number);

impl Ord for ByValue {
    fn cmp(&self, other: &Self) -> Ordering {
        compare_numbers(self.0, other.0)
    }
}

impl PartialOrd for ByValue {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for ByValue {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for ByValue {}

impl Atom {
    pub(crate) fn of<'h>(cx: &Context<'h>, value: Value<'h>) -> Option<Self> {
        match value.bare().view() {
            View::Text(text) => Some(Self::Text(Arc::from(&*text))),
            View::Symbol(symbol) => Some(Self::Symbol(cx.name(symbol).into())),
            _ => as_number(value.bare()).map(|number| Self::Number(ByValue(number))),
        }
    }

    pub(crate) fn expect<'h>(cx: &Context<'h>, value: Value<'h>) -> Checked<Self> {
        Self::of(cx, value).ok_or_else(|| cx.mismatch("a number, string or symbol", value))
    }

    /// The atoms of a list whose items are evaluated, and the bytes that they take.
    pub(crate) fn all<'h>(cx: &Context<'h>, list: Value<'h>) -> Checked<(Vec<Self>, usize)> {
        let (mut atoms, mut bytes) = (Vec::new(), 0);
        for item in list.items() {
            let atom = Self::expect(cx, item)?;
            bytes += atom.bytes();
            cx.reserve(bytes)?;
            atoms.push(atom);
        }
        cx.tick(atoms.len())?;
        Ok((atoms, bytes))
    }

    pub(crate) fn bytes(&self) -> usize {
        match self {
            Self::Number(_) => size_of::<Self>(),
            Self::Text(text) | Self::Symbol(text) => 2 * size_of::<Self>() + text.len(),
        }
    }

    pub(crate) fn value<'h>(&self, cx: &Context<'h>) -> Value<'h> {
        match self {
            Self::Number(ByValue(number)) => cx.number(*number),
            Self::Text(text) => cx.text(text),
            Self::Symbol(name) => cx.symbol(name).value(),
        }
    }

    pub(crate) fn list<'a, 'h>(
        cx: &Context<'h>,
        atoms: impl DoubleEndedIterator<Item = &'a Self>,
    ) -> Value<'h> {
        atoms.rfold(Value::NIL, |tail, atom| cx.cons(atom.value(cx), tail))
    }
}
