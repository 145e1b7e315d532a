//! What the simplifier knows about variables and library definitions.

use std::cell::Cell;

use mallee_core::{Expr, Global, Kind, Span, Var};

use super::Simplifier;
use crate::optimise::tree::{is_atom, is_lambda, is_leaf, is_value, under_metadata};
use crate::optimise::unfolding::{Origin, Unfolding};

#[derive(Clone, Copy, Default)]
pub enum Fact<'a> {
    #[default]
    Nothing,
    /// Its one use is to be replaced by this input.
    Once(Expr<'a>),
    /// Its uses are in different branches, and each is to be replaced by a copy of this output.
    Copies(Expr<'a>),
    /// Its uses are to be replaced by this atom.
    Atom(Expr<'a>),
    /// It needs no forcing.
    Evaluated,
    /// It is this literal, list, block or constructor. Unless that is a block, the fact may come
    /// from a test, which does not see metadata.
    Data(Expr<'a>),
    /// It is this atom with metadata.
    Wrapped(Expr<'a>),
    /// A `CaseList` has taken it apart.
    Split(&'a Split),
    Function(&'a Function<'a>),
}

/// The parts of a value in the `cons` branch of a `CaseList`.
pub struct Split {
    pub head: Var,
    pub tail: Var,
    /// Whether the value is surely a cell, and not just something other than `[]`.
    pub is_cell: bool,
    /// The first place that asked for a part, which is to blame if there is none.
    pub first_use: Cell<Span>,
}

pub struct Function<'a> {
    pub arity: usize,
    pub origin: Origin<'a>,
    pub unfolding: Option<Unfolding>,
    /// Every result is a boolean without metadata.
    pub boolean: bool,
}

impl<'a> Simplifier<'_, 'a> {
    /// What is known of some output.
    pub(super) fn fact(&mut self, output: Expr<'a>) -> Fact<'a> {
        match output.kind {
            Kind::Var(var) => self.facts.get(var),
            Kind::Global(global) => self.global(global),
            _ if is_lambda(output) || under_metadata(output).is_some() => Fact::Nothing,
            _ if is_value(output) => Fact::Data(output),
            _ => Fact::Nothing,
        }
    }

    /// As [`Self::fact`], if decisions may rest on known values.
    pub(super) fn form(&mut self, output: Expr<'a>) -> Fact<'a> {
        if self.context.options.known_values { self.fact(output) } else { Fact::Nothing }
    }

    /// Output without the metadata that it is known to have, for a use that ignores metadata.
    pub(super) fn bare(&mut self, mut output: Expr<'a>) -> Expr<'a> {
        while let Some(inner) = under_metadata(output) {
            output = inner;
        }
        match self.fact(output) {
            Fact::Wrapped(inner) => self.moved(inner, output.span),
            _ => output,
        }
    }

    /// What some input will be replaced by, to be looked at and not used.
    pub(super) fn substituted(&self, mut input: Expr<'a>) -> Expr<'a> {
        while let Kind::Var(var) = input.kind
            && let Fact::Once(value) | Fact::Atom(value) | Fact::Copies(value) = self.facts.get(var)
        {
            input = value;
        }
        input
    }

    /// Records a fact about `output` that holds until the current scope ends.
    pub(super) fn assume(&mut self, output: Expr<'a>, fact: Fact<'a>) {
        if let Kind::Var(var) = output.kind {
            let before = self.facts.get(var);
            // A decision made on an earlier fact must stay made.
            let refines = matches!(
                (before, fact),
                (Fact::Nothing | Fact::Evaluated, _) | (Fact::Split(_), Fact::Split(_))
            );
            if refines {
                self.trail.push((var, before));
                self.facts.set(var, fact);
            }
        }
    }

    pub(super) fn global(&mut self, global: Global) -> Fact<'a> {
        let (core, library) = (self.context.core, self.context.library);
        let known_values = self.context.options.known_values;
        *self.globals.entry(global).or_insert_with(|| {
            let arity = library.arity(global);
            if arity > 0 {
                let (origin, unfolding) = (Origin::Library(global), library.unfolding(global));
                let function =
                    Function { arity, origin, unfolding, boolean: library.is_predicate(global) };
                return Fact::Function(core.arena().alloc(function));
            }
            match library.body(core, global, Span::NONE).filter(|_| known_values) {
                Some(atom) if is_atom(atom) => Fact::Atom(atom),
                Some(data) => under_metadata(data).map_or(Fact::Data(data), Fact::Wrapped),
                None => Fact::Nothing,
            }
        })
    }
}

/// Whether `part` of the data that `output` gives may be used in place of `output`. Data that a
/// variable stands for is shared with its other uses, so only its atoms may.
pub fn can_take(output: Expr, part: Expr) -> bool {
    is_atom(part) || !is_leaf(output)
}
