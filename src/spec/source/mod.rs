//! One reader for each kind of source.

mod distinct;
mod edges;
pub(super) mod fasta;
pub(super) mod hosts;
pub(super) mod intake;
pub(super) mod list;
pub(super) mod prosite_dat;
mod record;
mod rows;
pub(super) mod rules;
pub(super) mod table;
#[cfg(test)]
mod tests;
mod warning;
