//! Internal to mallee: readers and writers of data formats.
