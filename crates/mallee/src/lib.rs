//! A fast, embeddable lazy evaluator for eucalypt and four other languages.
