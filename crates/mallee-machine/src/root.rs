//! Handles that keep a value alive, and follow it as it moves.

use std::cell::Cell;
use std::rc::Rc;

use crate::word::Word;

/// A value that outlasts a [`Context`](crate::Context). Dropping its last clone frees the value.
#[derive(Clone, Debug)]
pub struct Root(Rc<Anchor>);

#[derive(Debug)]
pub(crate) struct Anchor {
    pub word: Cell<Word>,
    /// Kept alive so that no later machine can have the same identity.
    owner: Rc<()>,
}

#[derive(Default)]
pub(crate) struct Roots {
    identity: Rc<()>,
    /// The handles whose values may be young.
    pub young: Vec<Rc<Anchor>>,
    pub old: Vec<Rc<Anchor>>,
}

fn in_use(anchor: &Rc<Anchor>) -> bool {
    Rc::strong_count(anchor) > 1
}

impl Roots {
    pub fn add(&mut self, word: Word) -> Root {
        let anchor = Rc::new(Anchor { word: Cell::new(word), owner: Rc::clone(&self.identity) });
        // Handles can come and go without any allocation that would bring a collection.
        if self.young.len() == self.young.capacity() {
            self.young.retain(in_use);
            self.young.reserve(self.young.len());
        }
        self.young.push(Rc::clone(&anchor));
        Root(anchor)
    }

    #[inline]
    pub fn open(&self, root: &Root) -> Option<Word> {
        Rc::ptr_eq(&root.0.owner, &self.identity).then(|| root.0.word.get())
    }

    /// Forgets the dropped handles. Before a major collection every handle counts as young.
    pub fn prepare(&mut self, major: bool) {
        if major {
            self.young.append(&mut self.old);
        }
        self.young.retain(in_use);
    }

    /// Sets aside the handles that minor collections need not look at again.
    pub fn age(&mut self, is_young: impl Fn(Word) -> bool) {
        if self.old.capacity() - self.old.len() < self.young.len() {
            self.old.retain(in_use);
            self.old.reserve(self.old.len() + self.young.len());
        }
        self.old.extend(self.young.extract_if(.., |anchor| !is_young(anchor.word.get())));
    }
}
