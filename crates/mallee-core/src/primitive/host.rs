//! Primitives that reach the embedding program.

primitives! {
    /// Primitives that reach the embedding program.
    Host {
        Print "PRINT" (Value) Impure "Writes text and a line end to the output of the host, and gives null.";
    }
}
