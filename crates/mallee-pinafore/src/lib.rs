//! Internal to mallee: the pinafore front end.
