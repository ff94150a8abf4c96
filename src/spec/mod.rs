//! From sources to patterns.

mod attributes;
mod document;
mod error;
mod language;
mod limits;
mod options;
pub(crate) mod pattern;
mod set;
mod source;
mod syntax;
mod unicode;

pub use error::SourceError;
pub use options::{SourceKind, SourceOptions, Syntax};
pub use set::PatternSet;
pub(crate) use unicode::{case_orbit, literal_expr, word_characters};
