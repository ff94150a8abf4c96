//! Prefilters: all that spares an engine text.

pub(crate) mod backoff;
mod factors;
#[allow(unsafe_code)]
pub(crate) mod grams;
pub(crate) mod live;
pub(crate) mod needles;
pub(crate) mod nibbles;
mod regions;
pub(crate) mod squeeze;

pub(crate) use backoff::Backoff;
pub(crate) use regions::{Region, RegionFilter};
