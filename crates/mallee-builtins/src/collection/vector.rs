//! Vecs: sequences with indexing and slicing in constant time.

use std::ops::Range;
use std::sync::Arc;

use mallee_machine::{Context, Foreign, Outcome, Value};

use super::atom::Atom;
use crate::argument::{Checked, Expect, out_of_range};

#[derive(Clone)]
pub(crate) struct Vector {
    shared: Arc<[Atom]>,
    range: Range<usize>,
    /// Nothing for a slice, which shares its atoms.
    new_bytes: usize,
}

impl Vector {
    pub(crate) fn new(atoms: Vec<Atom>) -> Self {
        let new_bytes = atoms.iter().map(Atom::bytes).sum();
        Self { range: 0..atoms.len(), shared: atoms.into(), new_bytes }
    }

    pub(crate) fn argument<'h>(cx: &Context<'h>, index: usize) -> Checked<&'h Self> {
        cx.expect_foreign("a vec", cx.arg(index))
    }

    pub(crate) fn atoms(&self) -> &[Atom] {
        &self.shared[self.range.clone()]
    }
}

impl PartialEq for Vector {
    fn eq(&self, other: &Self) -> bool {
        self.atoms() == other.atoms()
    }
}

impl Foreign for Vector {
    fn kind(&self) -> &'static str {
        "vec"
    }

    fn size(&self) -> usize {
        self.new_bytes
    }

    fn duplicate(&self) -> Option<Box<dyn Foreign + Send>> {
        Some(Box::new(self.clone()))
    }
}

pub(crate) fn of<'h>(cx: &Context<'h>) -> Outcome<'h> {
    Ok(cx.foreign(Vector::new(Atom::all(cx, cx.arg(0))?.0)))
}

pub(crate) fn length<'h>(cx: &Context<'h>) -> Outcome<'h> {
    Ok(Value::count(Vector::argument(cx, 0)?.range.len()))
}

pub(crate) fn nth<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let (index, atoms) = (cx.expect_whole(cx.arg(0))?, Vector::argument(cx, 1)?.atoms());
    let atom = usize::try_from(index).ok().and_then(|index| atoms.get(index));
    Ok(atom.ok_or_else(|| out_of_range(index, "vec", atoms.len()))?.value(cx))
}

pub(crate) fn slice<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let Vector { shared, range, .. } = Vector::argument(cx, 2)?;
    let bound = |index| {
        let bound = cx.expect_whole(cx.arg(index))?.clamp(0, range.len() as i64);
        Checked::Ok(range.start + bound as usize)
    };
    let (from, to) = (bound(0)?, bound(1)?);
    Ok(cx.foreign(Vector { shared: Arc::clone(shared), range: from..to.max(from), new_bytes: 0 }))
}

pub(crate) fn items<'h>(cx: &Context<'h>) -> Outcome<'h> {
    Ok(cx.list_of(Vector::argument(cx, 0)?.atoms().iter().map(|atom| atom.value(cx)))?)
}
