//! The mallee command line.

fn main() {}
