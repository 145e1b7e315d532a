//! Internal to mallee: the mical front end.
