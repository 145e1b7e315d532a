//! Internal to mallee: the tempus front end.
