//! A language's run-time support: written once into the library, then linked into each program.

use std::fmt::Debug;

use crate::{Binding, Builder, Diagnostic, ErrorKind, Export, Exports, Expr, Kind};
use crate::{LibrarySource, Span};

/// The names of one language's support functions.
pub trait Routine: Copy + Debug + PartialEq {
    /// What keeps its exports apart from those of other languages.
    const LANGUAGE: &str;

    /// Every routine.
    fn all() -> impl Iterator<Item = Self>;
}

fn export_name<R: Routine>(routine: R) -> String {
    format!("{} {routine:?}", R::LANGUAGE)
}

/// What refers to each [`Routine`].
pub struct Routines<'a, R>(Vec<(R, Expr<'a>)>);

impl<'a, R: Routine> Routines<'a, R> {
    /// The library in which each routine is what `define` gives for it.
    pub fn library(core: &Builder<'a>, define: impl Fn(&Self, R) -> Expr<'a>) -> LibrarySource<'a> {
        let export = |routine| {
            let name = core.str(&export_name(routine));
            Export { name, var: core.fresh(name), attributes: 0 }
        };
        let exports: Vec<_> = R::all().map(export).collect();
        let vars = || R::all().zip(exports.iter().map(|export| export.var));
        let routines = Self(vars().map(|(r, var)| (r, core.var(Span::NONE, var))).collect());
        let bindings =
            vars().map(|(r, var)| Binding { var, value: define(&routines, r) }).collect();
        LibrarySource { bindings, exports }
    }

    /// The routines of a compiled library.
    pub fn link(core: &Builder<'a>, exports: &dyn Exports) -> Result<Self, Diagnostic> {
        let find = |routine| {
            let name = export_name(routine);
            let missing =
                || Diagnostic::new(ErrorKind::Name, format!("the library lacks '{name}'"));
            let global = exports.find(&name).ok_or_else(missing)?.global;
            Ok((routine, core.node(Span::NONE, Kind::Global(global))))
        };
        R::all().map(find).collect::<Result<_, _>>().map(Self)
    }

    /// The function for `routine`.
    pub fn get(&self, routine: R) -> Expr<'a> {
        let entry = self.0.iter().find(|(candidate, _)| *candidate == routine);
        entry.expect("`Routine::all` lists every routine").1
    }
}
