//! Compile a set of patterns once, into an image; load the image anywhere and scan text.
//!
//! A [`Matcher`] loads an image and finds, counts or replaces its matches, in a text or a stream:
//!
//! ```
//! use fossick::{MatchKind, Matcher};
//!
//! let matcher = Matcher::open("artifacts/secrets.fsk")?;
//! let text = "export KEY=AKIAABCDEFGHIJKLMNOP";
//! for found in matcher.matches(text, MatchKind::Longest)? {
//!     println!("{} at {:?}", matcher.label(found.pattern()), found.range());
//! }
//! assert!(matcher.is_match(text));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | feature | adds |
//! |---|---|
//! | none | The runtime: `Matcher` and what it gives. |
//! | `compiler` (default) | `PatternSet` reads sources, `Compiler` makes an `Image`, and `Solver` answers questions. |
//! | `cli` (default) | The program `fossick-rt`, and with `compiler` also `fossick`. |

#![warn(missing_docs, clippy::undocumented_unsafe_blocks)]
#![deny(unsafe_code)]

mod base;
mod image;
mod runtime;

#[cfg(any(feature = "compiler", feature = "cli"))]
mod charset;
#[cfg(any(feature = "compiler", feature = "cli"))]
mod save;

#[cfg(feature = "compiler")]
mod compile;
#[cfg(feature = "compiler")]
mod solve;
#[cfg(feature = "compiler")]
mod spec;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;

#[cfg(all(feature = "compiler", any(test, fuzzing)))]
#[doc(hidden)]
pub mod testing;

pub use base::{Report, Strand};
#[cfg(feature = "compiler")]
pub use compile::{CompileError, Compiler, Failure, Image, Layout, Minimize};
pub use image::{LoadError, LoadErrorKind};
pub use runtime::{
    CharOffsets, Counter, Counts, Loader, Match, MatchKind, Matcher, Matches, NeedsStarts, ReplaceError, Replacer,
    Stream,
};
#[cfg(feature = "compiler")]
pub use solve::{Cleaned, Containing, Probability, SolveError, Solver};
#[cfg(feature = "compiler")]
pub use spec::{PatternSet, SourceError, SourceKind, SourceOptions, Syntax};
