//! Copies a text with its matches replaced or masked.

mod error;
mod replacer;
mod rewrite;
mod strings;
mod template;

pub use error::ReplaceError;
pub use replacer::Replacer;
#[cfg(feature = "files")]
pub(crate) use rewrite::Destination;
