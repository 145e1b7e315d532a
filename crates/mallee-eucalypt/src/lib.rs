//! Internal to mallee: the eucalypt front end.
