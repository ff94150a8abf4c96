//! From an image to matches. Nothing here knows of the compiler.

mod buffer;
mod chars;
mod context;
pub(crate) mod counter;
mod engine;
mod feed;
mod found;
#[allow(unsafe_code)]
pub(crate) mod kernel;
pub(crate) mod loader;
mod matcher;
mod names;
mod order;
mod replace;
mod search;
mod sieve;
mod stream;
mod table;
mod window;

pub use chars::CharOffsets;
pub use counter::{Counter, Counts};
pub use found::{Match, MatchKind, NeedsStarts};
pub use loader::Loader;
pub use matcher::{Matcher, Matches};
pub use replace::{ReplaceError, Replacer};
pub use stream::Stream;
pub(crate) use window::Window;
