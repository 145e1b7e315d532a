//! Internal to mallee: the blombly front end.
