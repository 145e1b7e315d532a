//! Persistent ordered sets. A changed set shares all but a logarithmic part with the old one.

use mallee_machine::{Context, Foreign, Outcome, Value};
use rpds::RedBlackTreeSetSync;

use super::atom::Atom;
use crate::argument::{Checked, Expect};

type Tree = RedBlackTreeSetSync<Atom>;

/// About what a node of the tree takes, with its entry.
const NODE_BYTES: usize = 96;

#[derive(Clone)]
pub(crate) struct Set {
    tree: Tree,
    /// About how much of it no earlier set has.
    new_bytes: usize,
}

impl Set {
    pub(crate) fn atoms(&self) -> impl DoubleEndedIterator<Item = &Atom> {
        self.tree.iter()
    }
}

impl PartialEq for Set {
    fn eq(&self, other: &Self) -> bool {
        self.tree.size() == other.tree.size() && self.atoms().eq(other.atoms())
    }
}

impl Foreign for Set {
    fn kind(&self) -> &'static str {
        "set"
    }

    fn size(&self) -> usize {
        self.new_bytes
    }

    fn duplicate(&self) -> Option<Box<dyn Foreign + Send>> {
        Some(Box::new(self.clone()))
    }
}

fn tree<'h>(cx: &Context<'h>, index: usize) -> Checked<&'h Tree> {
    Ok(&cx.expect_foreign::<Set>("a set", cx.arg(index))?.tree)
}

/// The set of a tree that took `changes` insertions or removals, of atoms that own `bytes`.
fn finish<'h>(cx: &Context<'h>, tree: Tree, changes: usize, bytes: usize) -> Outcome<'h> {
    let path = (tree.size() + 1).ilog2() as usize + 1;
    cx.tick(changes * path)?;
    // The heap is charged for new nodes only, so a set that grows slowly is checked as a whole.
    cx.reserve(tree.size() * NODE_BYTES)?;
    let new_bytes = tree.size().min(changes * path) * NODE_BYTES + bytes;
    Ok(cx.foreign(Set { tree, new_bytes }))
}

pub(crate) fn of<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let (mut atoms, bytes) = Atom::all(cx, cx.arg(0))?;
    atoms.sort();
    atoms.dedup();
    let changes = atoms.len();
    cx.reserve(changes * NODE_BYTES)?;
    finish(cx, atoms.into_iter().collect(), changes, bytes)
}

pub(crate) fn add<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let (atom, tree) = (Atom::expect(cx, cx.arg(0))?, tree(cx, 1)?);
    let bytes = atom.bytes();
    if tree.contains(&atom) { Ok(cx.arg(1)) } else { finish(cx, tree.insert(atom), 1, bytes) }
}

pub(crate) fn remove<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let tree = tree(cx, 1)?;
    match Atom::of(cx, cx.arg(0)) {
        Some(atom) if tree.contains(&atom) => finish(cx, tree.remove(&atom), 1, 0),
        _ => Ok(cx.arg(1)),
    }
}

pub(crate) fn contains<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let tree = tree(cx, 1)?;
    Ok(Value::bool(Atom::of(cx, cx.arg(0)).is_some_and(|atom| tree.contains(&atom))))
}

pub(crate) fn size<'h>(cx: &Context<'h>) -> Outcome<'h> {
    Ok(Value::count(tree(cx, 0)?.size()))
}

pub(crate) fn items<'h>(cx: &Context<'h>) -> Outcome<'h> {
    Ok(cx.list_of(tree(cx, 0)?.iter().map(|atom| atom.value(cx)))?)
}

/// Each operation on two sets walks only the smaller.
fn smaller_and_larger<'h>(cx: &Context<'h>) -> Checked<(&'h Tree, &'h Tree)> {
    let (a, b) = (tree(cx, 0)?, tree(cx, 1)?);
    Ok(if a.size() < b.size() { (a, b) } else { (b, a) })
}

pub(crate) fn union<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let (smaller, larger) = smaller_and_larger(cx)?;
    let mut union = larger.clone();
    for atom in smaller.iter().filter(|atom| !larger.contains(atom)) {
        union.insert_mut(atom.clone());
    }
    finish(cx, union, smaller.size(), 0)
}

pub(crate) fn intersection<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let (smaller, larger) = smaller_and_larger(cx)?;
    let shared = smaller.iter().filter(|atom| larger.contains(atom));
    finish(cx, shared.cloned().collect(), smaller.size(), 0)
}

pub(crate) fn difference<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let (whole, unwanted) = (tree(cx, 0)?, tree(cx, 1)?);
    if whole.size() < unwanted.size() {
        let kept = whole.iter().filter(|atom| !unwanted.contains(atom));
        return finish(cx, kept.cloned().collect(), whole.size(), 0);
    }
    let mut kept = whole.clone();
    for atom in unwanted.iter() {
        kept.remove_mut(atom);
    }
    finish(cx, kept, unwanted.size(), 0)
}
