//! The file format, which `docs/format.md` specifies: an envelope around a payload of sections.

mod allowance;
mod column;
pub(crate) mod encoding;
pub(crate) mod envelope;
mod error;
pub(crate) mod graph;
mod pages;
pub(crate) mod payload;
pub(crate) mod sifting;
pub(crate) mod slots;

pub(crate) use allowance::Allowance;
pub(crate) use column::Column;
pub(crate) use error::{Fault, ensure};
pub use error::{LoadError, LoadErrorKind};
pub(crate) use pages::Pages;
