//! Sets, vecs and arrays: collections of evaluated scalars, held outside the machine's heap.

pub(crate) mod array;
pub(crate) mod atom;
pub(crate) mod set;
pub(crate) mod vector;

use mallee_machine::{Context, Value};

use self::array::Array;
use self::atom::Atom;
use self::set::Set;
use self::vector::Vector;

/// The plain data that a set, vec or array is rendered as, evaluated in every part.
pub fn unfold<'h>(cx: &Context<'h>, value: Value<'h>) -> Option<Value<'h>> {
    if let Some(set) = value.as_foreign::<Set>() {
        Some(Atom::list(cx, set.atoms()))
    } else if let Some(vector) = value.as_foreign::<Vector>() {
        Some(Atom::list(cx, vector.atoms().iter()))
    } else {
        value.as_foreign::<Array>().map(|array| array.nested(cx))
    }
}
