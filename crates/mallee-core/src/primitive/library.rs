//! Primitives on lists, blocks, text, numbers, dates and sets.

primitives! {
    /// Primitives on lists, blocks, text, numbers, dates and sets.
    Library {
        Merge "MERGE" (Wrapped, Wrapped) Pure "The second block merged on top of the first.";
    }
}
