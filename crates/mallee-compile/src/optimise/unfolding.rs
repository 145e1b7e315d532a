//! What a caller needs to know to decide whether to copy a function.

use mallee_core::{Builder, Expr, Global, Kind, Span, Var};

use super::copy::copy;
use super::tree::{all_nodes, is_lambda, is_var};
use crate::Library;

/// No function of more nodes than this is copied.
pub const LARGEST: usize = 320;

/// A set of parameters, by position. Those after the 32nd are never in it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Params(pub u32);

impl Params {
    pub fn contains(self, index: usize) -> bool {
        index < 32 && self.0 >> index & 1 == 1
    }

    fn of(indices: impl Iterator<Item = usize>) -> Self {
        Self(indices.filter(|&index| index < 32).fold(0, |set, index| set | 1 << index))
    }
}

/// A summary of a function that is small enough to copy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unfolding {
    /// The number of nodes.
    pub size: usize,
    /// It calls itself, so a copy must be a new loop.
    pub recursive: bool,
    /// It is a loop, only starts one, or holds or is given a function.
    pub loops: bool,
    /// The parameters for which a known function would make a copy better than the original.
    pub wanted: Params,
    /// The parameters that every call of itself passes on unchanged.
    pub fixed: Params,
}

impl Unfolding {
    /// Summarises `lambda`, which is bound to `name`. `callee` summarises what it calls.
    pub fn of<'a>(
        name: Var,
        lambda: Expr<'a>,
        callee: &mut dyn FnMut(Expr<'a>) -> Option<Self>,
    ) -> Option<Self> {
        let Kind::Lambda { params, body } = lambda.kind else { return None };
        let position = |expr: Expr| params.iter().take(32).position(|&param| is_var(expr, param));
        let (wanted, fixed) = (Params(0), Params::of(0..params.len().min(32)));
        let mut found =
            Self { size: params.len() / 4, recursive: false, loops: false, wanted, fixed };
        let small = all_nodes(body, &mut |node| {
            found.size += 1;
            found.recursive |= is_var(node, name);
            found.loops |= is_lambda(node);
            if let Kind::Apply { function, args } = node.kind {
                if is_var(function, name) {
                    let same = |&i: &usize| args.get(i).is_some_and(|arg| is_var(arg, params[i]));
                    found.fixed.0 &= Params::of((0..params.len().min(32)).filter(same)).0;
                } else if let Some(callee) = callee(function) {
                    let passed = (0..args.len().min(32)).filter(|&i| callee.wanted.contains(i));
                    found.wanted.0 |= Params::of(passed.filter_map(|i| position(args[i]))).0;
                    found.loops |= callee.loops && std::ptr::eq(node, body);
                } else {
                    found.wanted.0 |= Params::of(position(function).into_iter()).0;
                }
            }
            found.size <= LARGEST
        });
        if found.recursive {
            // A loop needs a parameter that changes.
            let changes = found.fixed.0.count_ones() < params.len() as u32;
            found.wanted.0 &= if changes { found.fixed.0 } else { 0 };
        }
        found.loops |= found.recursive || found.wanted != Params(0);
        small.then_some(found)
    }
}

/// Where the text of a function is.
#[derive(Clone, Copy, Debug)]
pub enum Origin<'a> {
    Program(Var, Expr<'a>),
    Library(Global),
}

impl<'a> Origin<'a> {
    /// A new copy of the lambda. Library code takes the span of the `call`, so that the user's line
    /// is blamed for whatever goes wrong in it.
    pub fn copy(self, core: &Builder<'a>, library: &Library, call: Span) -> Option<Expr<'a>> {
        match self {
            Self::Program(_, lambda) => Some(copy(core, lambda, call)),
            Self::Library(global) => library.body(core, global, call),
        }
    }

    /// The lambda, to be looked at and not used.
    pub fn view(self, core: &Builder<'a>, library: &Library) -> Option<Expr<'a>> {
        match self {
            Self::Program(_, lambda) => Some(lambda),
            Self::Library(global) => library.body(core, global, Span::NONE),
        }
    }

    /// Whether `expr` names this function.
    pub fn is(self, expr: Expr) -> bool {
        match self {
            Self::Program(var, _) => is_var(expr, var),
            Self::Library(global) => matches!(expr.kind, Kind::Global(found) if found == global),
        }
    }

    /// The function's name in its source.
    pub fn name(self, core: &Builder<'a>, library: &Library) -> &'a str {
        match self {
            Self::Program(var, _) => core.name(var),
            Self::Library(global) => library.name(global),
        }
    }
}
