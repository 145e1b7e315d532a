//! The optimiser: Core to Core.

use mallee_core::{Builder, Expr};

use crate::{Library, Options, Program};

/// Optimises a closed expression.
pub fn optimise<'a>(_: &Builder<'a>, entry: Expr<'a>, _: &Library, _: &Options) -> Program<'a> {
    Program { definitions: Vec::new(), entry }
}
