//! What a front end gives to, and gets back from, the library that is compiled at build time.

use crate::{BinaryOp, Binding, Global, Literal, Var};

/// Library code in Core. The sources of several languages are joined into one library.
#[derive(Debug, Default)]
pub struct LibrarySource<'a> {
    /// One recursive group, with no spans and no inputs.
    pub bindings: Vec<Binding<'a>>,
    /// The bindings that programs may name.
    pub exports: Vec<Export<'a>>,
}

/// A name that the library offers.
#[derive(Clone, Copy, Debug)]
pub struct Export<'a> {
    /// Unique in the library, so all languages but eucalypt add a prefix such as `pinafore `.
    pub name: &'a str,
    /// One of the library's bindings.
    pub var: Var,
    /// For the front end's own use, such as an operator's fixity.
    pub attributes: u32,
}

/// An [`Export`] after compilation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exported {
    /// What a program refers to it by.
    pub global: Global,
    /// As given in the [`Export`].
    pub attributes: u32,
}

/// What a front end may write in place of a library definition that is no more than one form.
///
/// Bulk data is not optimised, so this is what keeps its constants constant and its sums inline.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shorthand {
    /// The definition is this constant.
    Constant(Literal<'static>),
    /// A call with two arguments is this operation on them, in order.
    Binary(BinaryOp),
}

/// The names of a compiled library.
pub trait Exports {
    /// The export called `name`.
    fn find(&self, name: &str) -> Option<Exported>;

    /// Every exported name, for suggestions and completion.
    fn names(&self) -> Vec<&str>;

    /// What `global` is short for, if anything.
    fn shorthand(&self, _global: Global) -> Option<Shorthand> {
        None
    }
}

/// The absence of a library.
#[derive(Clone, Copy, Debug)]
pub struct NoExports;

impl Exports for NoExports {
    fn find(&self, _: &str) -> Option<Exported> {
        None
    }

    fn names(&self) -> Vec<&str> {
        Vec::new()
    }
}
