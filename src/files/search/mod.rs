//! Searches texts in pieces, on one thread or on many. Only the programs select lines and records, and sum files up.

mod count;
mod cut;
pub(crate) mod cutter;
pub(super) mod events;
pub(crate) mod job;
#[cfg(feature = "cli")]
pub(crate) mod lines;
pub(crate) mod output;
mod piece_search;
mod scan;
mod schedule;
mod stop_sign;
#[cfg(feature = "cli")]
pub(crate) mod summary;
mod workers;

#[cfg(feature = "cli")]
pub(crate) use super::read::texts::Unit;
