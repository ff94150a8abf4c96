//! From an image to matches. Nothing here knows of the compiler.

mod buffer;
mod context;
mod counter;
mod engine;
mod feed;
mod found;
mod kernel;
pub(crate) mod loader;
mod matcher;
mod names;
mod order;
mod search;
mod sieve;
mod stream;
mod table;
mod window;

pub use counter::{Counter, Counts};
pub use found::{Match, MatchKind, NeedsStarts};
pub use loader::Loader;
pub use matcher::{Matcher, Matches};
pub use stream::Stream;
pub(crate) use window::Window;
