//! Sources in, patterns out.

pub(crate) mod pattern;
