//! Internal to mallee: Core to optimised STG to bytecode.
