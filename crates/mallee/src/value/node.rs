//! Copying values out of the heap a level at a time, so that Rust code can look at them while the
//! collector moves things.

use std::cell::Cell;

use mallee_builtins::data::{DateTime, Visibility, visibility};
use mallee_builtins::exact::Big;
use mallee_core::{Diagnostic, ErrorKind};
use mallee_machine::{Context, Origin, Outcome, Root, Signal, Value, View};

use super::{Fault, block, cell, open};
use crate::{Engine, Limits};

/// So many items of a list are evaluated at a time.
const BATCH: usize = 64;
/// What each value counts against the output limit, besides its text.
const BYTES_PER_VALUE: u64 = 32;

/// An evaluated value, and where it was written if that is known.
pub(super) struct Node {
    pub form: Form,
    pub origin: Option<Origin>,
}

pub(super) enum Form {
    Null,
    Bool(bool),
    Int(i64),
    Unsigned(u64),
    /// The digits of an integer that 64 bits cannot hold.
    Big(String),
    Float(f64),
    Text(String),
    List(Root),
    Block(Root),
    /// A description of what is not data.
    Opaque(String),
}

type Step<'s> = dyn for<'h> FnMut(&Context<'h>) -> Outcome<'h, ()> + 's;

/// A way into a heap.
pub(super) trait Heap {
    /// Runs `step` until it is done, evaluating what it needs.
    fn drive(&self, step: &mut Step<'_>) -> Result<(), Diagnostic>;
}

impl Heap for Engine {
    fn drive(&self, step: &mut Step<'_>) -> Result<(), Diagnostic> {
        self.machine()?.drive(step)
    }
}

/// Within a primitive nothing can be evaluated, so [`evaluate_deeply`] must have come first.
impl Heap for Context<'_> {
    fn drive(&self, step: &mut Step<'_>) -> Result<(), Diagnostic> {
        step(self).map_err(|signal| match signal {
            Signal::Error(error) => error,
            _ => Diagnostic::new(ErrorKind::Host, "an argument was not evaluated"),
        })
    }
}

/// Reads one value out of a heap, within the output limit.
pub(super) struct Reading<'r> {
    heap: &'r dyn Heap,
    limits: Limits,
    bytes: Cell<u64>,
}

impl<'r> Reading<'r> {
    pub fn new(heap: &'r dyn Heap, limits: Limits) -> Self {
        Self { heap, limits, bytes: Cell::new(0) }
    }

    pub fn top(&self, root: &Root) -> Result<Node, Diagnostic> {
        let mut top = Node { form: Form::Null, origin: None };
        self.heap.drive(&mut |cx| {
            let value = force(cx, open(cx, root)?, &mut top.origin)?;
            top.form = self.form(cx, value)?;
            Ok(())
        })?;
        Ok(top)
    }

    /// The fields of a block that would be rendered.
    pub fn fields(&self, root: &Root) -> Result<Vec<(String, Node)>, Fault> {
        let (mut nodes, mut passed, mut key, mut origin) = (Vec::new(), 0, String::new(), None);
        let outcome = self.heap.drive(&mut |cx| {
            let fields = cx.distinct_fields(block(cx, open(cx, root)?)?);
            nodes.reserve(fields.values.len() - passed);
            for (&name, &value) in
                fields.shape.keys()[passed..].iter().zip(&fields.values[passed..])
            {
                cx.name(name).clone_into(&mut key);
                let value = force(cx, value, &mut origin)?;
                if visibility(cx, value)? == Visibility::Shown {
                    self.count(key.len())?;
                    let node = Node { form: self.form(cx, value)?, origin: origin.take() };
                    nodes.push((std::mem::take(&mut key), node));
                }
                (passed, origin) = (passed + 1, None);
            }
            Ok(())
        });
        outcome.map_err(|error| Fault(error).under_key(&key))?;
        Ok(nodes)
    }

    /// The next few items of the list `rest` that would be rendered, after `before` others.
    /// `rest` moves on past them, to `None` at the end.
    pub fn items(&self, rest: &mut Option<Root>, before: usize) -> Result<Vec<Node>, Fault> {
        let (mut nodes, mut origin) = (Vec::new(), None);
        let outcome = self.heap.drive(&mut |cx| {
            while let Some(root) = rest.as_ref().filter(|_| nodes.len() < BATCH) {
                let parts = cell(cx, open(cx, root)?)?;
                if let Some((head, _)) = parts {
                    let head = force(cx, head, &mut origin)?;
                    if visibility(cx, head)? == Visibility::Suppressed {
                        self.count(0)?;
                    } else {
                        nodes.push(Node { form: self.form(cx, head)?, origin: origin.take() });
                    }
                    cx.tick(1)?;
                }
                (*rest, origin) = (parts.map(|(_, tail)| cx.root(tail)), None);
            }
            Ok(())
        });
        outcome.map_err(|error| Fault(error).under_index(before + nodes.len()))?;
        Ok(nodes)
    }

    fn form<'h>(&self, cx: &Context<'h>, value: Value<'h>) -> Outcome<'h, Form> {
        let value = mallee_builtins::data::plain(cx, value.bare())?;
        let form = match value.view() {
            View::Null => Form::Null,
            View::Bool(value) => Form::Bool(value),
            View::Int(value) => Form::Int(value),
            View::Unsigned(value) => Form::Unsigned(value),
            View::Float(value) => Form::Float(value),
            View::Text(text) => Form::Text(text.to_string()),
            View::Symbol(symbol) => Form::Text(cx.name(symbol).to_owned()),
            View::Nil | View::Cons(..) => Form::List(cx.root(value)),
            View::Block(_) => Form::Block(cx.root(value)),
            _ => match (value.as_foreign(), value.as_foreign::<Big>()) {
                (Some(DateTime(time)), _) => Form::Text(time.iso()),
                (_, Some(big)) => Form::Big(big.to_string()),
                _ => Form::Opaque(cx.describe(value)),
            },
        };
        self.count(if let Form::Text(text) = &form { text.len() } else { 0 })?;
        Ok(form)
    }

    fn count(&self, text: usize) -> Result<(), Diagnostic> {
        self.bytes.set(self.bytes.get() + BYTES_PER_VALUE + text as u64);
        if self.bytes.get() > self.limits.output {
            Err(self.limits.output_passed())
        } else {
            Ok(())
        }
    }
}

/// As [`Context::force`], noting where a thunk was written while that can still be seen.
fn force<'h>(cx: &Context<'h>, value: Value<'h>, origin: &mut Option<Origin>) -> Outcome<'h> {
    cx.force(value).inspect_err(|_| *origin = cx.origin(value))
}

/// Evaluates all of `value` that a [`Reading`] would look at. It must be the only user of the
/// primitive's scratch stack, where it keeps a count and then what is still to be evaluated.
pub(crate) fn evaluate_deeply<'h>(
    cx: &Context<'h>,
    value: Value<'h>,
    limits: Limits,
) -> Outcome<'h, ()> {
    if cx.resumed().is_none() {
        cx.push(Value::count(0));
        cx.push(value);
    }
    let mut seen = if cx.depth() > 0 { cx.slot(0).as_count().unwrap_or(0) } else { 0 };
    while cx.depth() > 1 {
        let top = cx.depth() - 1;
        let looked = cx.force(cx.slot(top)).and_then(|value| {
            let is_hidden = visibility(cx, value)? == Visibility::Suppressed;
            Ok(if is_hidden {
                Value::NULL
            } else {
                mallee_builtins::data::plain(cx, value.bare())?
            })
        });
        let value = looked.inspect_err(|_| cx.set_slot(0, Value::count(seen)))?;
        cx.truncate(top);
        match value.view() {
            View::Cons(head, tail) => [tail, head].into_iter().for_each(|part| cx.push(part)),
            View::Block(block) => {
                cx.distinct_fields(block).values.iter().rev().for_each(|&part| cx.push(part));
            }
            _ => {}
        }
        cx.tick(1)?;
        seen += 1;
        if (seen as u64).saturating_mul(BYTES_PER_VALUE / 2) > limits.output {
            return Err(limits.output_passed().into());
        }
    }
    cx.truncate(0);
    Ok(())
}
