//! Primitives for strict, statement-based languages.

primitives! {
    /// Primitives for strict, statement-based languages.
    Script {
        Fixed "FORMAT_FIXED" (Value, Value) Pure "A float with the given number of decimals.";
    }
}
