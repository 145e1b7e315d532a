//! What the optimiser hands to the assembler.

use mallee_core::{Binding, Expr};

/// An optimised program, still in Core.
#[derive(Clone, Debug)]
pub struct Program<'a> {
    /// One recursive group of lazy bindings that have no free variables but each other: functions,
    /// lifted lambdas and constants. In the library, definition `i` is `Global(i)`.
    pub definitions: Vec<Binding<'a>>,
    /// The program's value. Its only free variables are the definitions.
    pub entry: Expr<'a>,
}
