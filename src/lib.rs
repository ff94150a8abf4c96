//! Compile a set of patterns once, into an image; load the image anywhere and scan text.

mod base;
#[cfg(feature = "compiler")]
mod spec;

pub use base::Strand;
