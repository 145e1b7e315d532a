//! Internal to mallee: bytecode, heap, collector and evaluation loop.
