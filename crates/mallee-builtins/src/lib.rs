//! Internal to mallee: the primitives.
