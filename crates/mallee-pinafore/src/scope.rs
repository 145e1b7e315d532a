//! Namespaces, and the bindings in scope.
//!
//! The scope keeps a log of its bindings. Leaving a scope undoes the log's end, and that same end
//! is what a declaration outputs.

use foldhash::HashMap;
use mallee_core::MAX_NESTING;

use crate::syntax::Reference;

/// A namespace, whether or not anything is bound in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Namespace(usize);

impl Namespace {
    pub const ROOT: Self = Self(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct FullName<'a> {
    pub namespace: Namespace,
    pub name: &'a str,
}

/// Something directly inside a namespace.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Content<'a> {
    Binding(FullName<'a>),
    Namespace(Namespace),
}

/// A moment in the log.
#[derive(Clone, Copy, Default)]
pub(crate) struct Mark(usize);

/// Namespaces would nest more than [`MAX_NESTING`] deep.
#[derive(Debug)]
pub(crate) struct TooDeep;

struct Space<'a> {
    /// Absent for the root.
    name: Option<FullName<'a>>,
    depth: usize,
    /// The bound names, and the namespaces that hold any, in the order they became so.
    contents: Vec<Content<'a>>,
}

struct Change<'a, T> {
    name: FullName<'a>,
    meaning: T,
    shadowed: Option<T>,
}

/// Maps full names to meanings of type `T`.
pub(crate) struct Scope<'a, T> {
    /// Where declarations go, and where the search for a relative reference begins.
    pub current: Namespace,
    spaces: Vec<Space<'a>>,
    children: HashMap<FullName<'a>, Namespace>,
    meanings: HashMap<FullName<'a>, T>,
    log: Vec<Change<'a, T>>,
}

impl<'a, T: Copy> Scope<'a, T> {
    pub fn new() -> Self {
        Self {
            current: Namespace::ROOT,
            spaces: vec![Space { name: None, depth: 0, contents: Vec::new() }],
            children: HashMap::default(),
            meanings: HashMap::default(),
            log: Vec::new(),
        }
    }

    /// The namespace at `path` inside `base`.
    pub fn inside(
        &mut self,
        base: Namespace,
        path: impl IntoIterator<Item = &'a str>,
    ) -> Result<Namespace, TooDeep> {
        path.into_iter().try_fold(base, |namespace, name| {
            let (name, depth) = (FullName { namespace, name }, self.spaces[namespace.0].depth + 1);
            if depth > MAX_NESTING {
                return Err(TooDeep);
            }
            Ok(*self.children.entry(name).or_insert_with(|| {
                self.spaces.push(Space { name: Some(name), depth, contents: Vec::new() });
                Namespace(self.spaces.len() - 1)
            }))
        })
    }

    /// As [`Scope::inside`], if that namespace holds any binding.
    pub fn occupied(
        &self,
        base: Namespace,
        mut path: impl Iterator<Item = &'a str>,
    ) -> Option<Namespace> {
        path.try_fold(base, |namespace, name| {
            self.children.get(&FullName { namespace, name }).copied()
        })
        .filter(|&namespace| !self.contents(namespace).is_empty())
    }

    /// The name of a namespace other than the root, within its parent.
    pub fn name_of(&self, namespace: Namespace) -> Option<FullName<'a>> {
        self.spaces[namespace.0].name
    }

    pub fn contents(&self, namespace: Namespace) -> &[Content<'a>] {
        &self.spaces[namespace.0].contents
    }

    /// `namespace` and each namespace around it.
    pub fn outwards(&self, namespace: Namespace) -> impl Iterator<Item = Namespace> {
        std::iter::successors(Some(namespace), |&inner| Some(self.name_of(inner)?.namespace))
    }

    /// Where a reference starts from when it is not searched for.
    pub fn base(&self, reference: Reference<'a>) -> Namespace {
        if reference.is_absolute() { Namespace::ROOT } else { self.current }
    }

    pub fn get(&self, name: FullName<'a>) -> Option<T> {
        self.meanings.get(&name).copied()
    }

    /// The binding that `reference` names when it is read from exactly `base`.
    pub fn read(&self, base: Namespace, reference: Reference<'a>) -> Option<(FullName<'a>, T)> {
        let namespace = self.occupied(base, reference.qualifiers())?;
        let name = FullName { namespace, name: reference.name() };
        Some((name, self.get(name)?))
    }

    pub fn find(&self, reference: Reference<'a>) -> Option<(FullName<'a>, T)> {
        self.outwards(self.base(reference)).find_map(|base| self.read(base, reference))
    }

    pub fn find_namespace(&self, reference: Reference<'a>) -> Option<Namespace> {
        self.outwards(self.base(reference)).find_map(|base| self.occupied(base, reference.path()))
    }

    pub fn bind(&mut self, name: FullName<'a>, meaning: T) {
        let shadowed = self.meanings.insert(name, meaning);
        self.log.push(Change { name, meaning, shadowed });
        let mut added = shadowed.is_none().then_some((name.namespace, Content::Binding(name)));
        while let Some((namespace, content)) = added {
            let space = &mut self.spaces[namespace.0];
            space.contents.push(content);
            added = (space.name.filter(|_| space.contents.len() == 1))
                .map(|name| (name.namespace, Content::Namespace(namespace)));
        }
    }

    pub fn mark(&self) -> Mark {
        Mark(self.log.len())
    }

    /// What was bound before `mark`, in order.
    pub fn before(&self, mark: Mark) -> Vec<(FullName<'a>, T)> {
        self.log[..mark.0].iter().map(|change| (change.name, change.meaning)).collect()
    }

    /// What has been bound since `mark`: each name where it was first bound, with its last meaning.
    pub fn since(&self, mark: Mark) -> Vec<(FullName<'a>, T)> {
        let mut positions = HashMap::default();
        let mut bindings = Vec::new();
        for change in &self.log[mark.0..] {
            let position = *positions.entry(change.name).or_insert(bindings.len());
            match bindings.get_mut(position) {
                Some((_, meaning)) => *meaning = change.meaning,
                None => bindings.push((change.name, change.meaning)),
            }
        }
        bindings
    }

    /// Undoes what has been bound since `mark`.
    pub fn leave(&mut self, mark: Mark) {
        for Change { name, shadowed, .. } in self.log.drain(mark.0..).rev() {
            if let Some(meaning) = shadowed {
                self.meanings.insert(name, meaning);
                continue;
            }
            self.meanings.remove(&name);
            let mut holder = Some(name);
            while let Some(FullName { namespace, .. }) = holder {
                let space = &mut self.spaces[namespace.0];
                space.contents.pop();
                holder = space.name.filter(|_| space.contents.is_empty());
            }
        }
    }

    /// Every bound name, in no order.
    pub fn names(&self) -> impl Iterator<Item = FullName<'a>> {
        self.meanings.keys().copied()
    }

    /// A full name as a reference from the root spells it.
    pub fn spell(&self, name: FullName<'a>) -> String {
        let outer = self.outwards(name.namespace).filter_map(|namespace| self.name_of(namespace));
        [name].into_iter().chain(outer).map(|part| part.name).collect::<Vec<_>>().join(".")
    }
}

#[cfg(test)]
mod tests {
    use mallee_core::Span;

    use super::*;

    fn reference(written: &str) -> Reference<'_> {
        let name_length = written.find('.').unwrap_or(written.len());
        Reference { span: Span::NONE, written, name_length }
    }

    #[test]
    fn relative_references_search_outwards_and_absolute_ones_do_not() {
        let mut scope = Scope::new();
        for (path, meaning) in [(&["T"][..], "root"), (&["A", "T"], "A")] {
            let namespace = scope.inside(Namespace::ROOT, path.iter().copied()).unwrap();
            scope.bind(FullName { namespace, name: "x" }, meaning);
        }
        scope.current = scope.inside(Namespace::ROOT, ["A", "B"]).unwrap();
        let (name, meaning) = scope.find(reference("x.T")).unwrap();
        assert_eq!((scope.spell(name).as_str(), meaning), ("x.T.A", "A"));
        assert_eq!(scope.find(reference("x.T.")).unwrap().1, "root");
        assert_eq!(scope.find(reference("x")), None);
    }

    #[test]
    fn leaving_restores_meanings_and_empties_namespaces() {
        let mut scope = Scope::new();
        let x = FullName { namespace: Namespace::ROOT, name: "x" };
        scope.bind(x, 1);
        let mark = scope.mark();
        let y =
            FullName { namespace: scope.inside(Namespace::ROOT, ["A", "B"]).unwrap(), name: "y" };
        scope.bind(x, 2);
        scope.bind(y, 3);
        scope.bind(x, 4);
        assert_eq!(scope.since(mark), [(x, 4), (y, 3)]);
        assert!(scope.find_namespace(reference("A")).is_some());
        scope.leave(mark);
        assert_eq!(scope.get(x), Some(1));
        assert_eq!(scope.find_namespace(reference("A")), None);
        assert_eq!(scope.contents(Namespace::ROOT), [Content::Binding(x)]);
    }
}
