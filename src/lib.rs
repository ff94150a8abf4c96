//! Compile a set of patterns once, into an image; load the image anywhere and scan text.

mod base;
mod image;
mod runtime;
#[cfg(feature = "compiler")]
mod spec;

pub use base::{Report, Strand};
pub use image::{LoadError, LoadErrorKind};
pub use runtime::{Counter, Counts, Loader, Match, MatchKind, Matcher, Matches, NeedsStarts, Stream};
