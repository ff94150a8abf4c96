//! Searches texts in pieces, on one thread or on many.

mod count;
mod cut;
pub(crate) mod cutter;
pub(super) mod events;
pub(crate) mod job;
pub(crate) mod lines;
pub(crate) mod output;
mod piece_search;
mod scan;
mod schedule;
mod stop_sign;
pub(crate) mod summary;
mod workers;

#[cfg(feature = "cli")]
pub(crate) use super::read::texts::Unit;
