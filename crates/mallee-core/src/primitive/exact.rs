//! Primitives on integers of any size and on rationals.

primitives! {
    /// Primitives on integers of any size and on rationals.
    Exact {
        Parse "EXACT_PARSE" (Value) Pure "The integer that some decimal digits spell.";
    }
}
