//! Writes each kind of engine in the form that an image stores.

pub(crate) mod automaton;
pub(crate) mod checked;
pub(crate) mod pieces;
pub(crate) mod probes;
mod programs;
mod trie;
mod widths;
mod windows;

use crate::base::{ByteSet, Key};
use crate::image::payload::{Bytes, Keys};

fn stored_keys(keys: impl Iterator<Item = Key> + Clone) -> Keys<'static> {
    Keys { patterns: keys.clone().map(Key::pattern).collect(), marks: keys.map(Key::marks).collect::<Vec<_>>().into() }
}

pub(crate) fn stored_sets(sets: &[ByteSet]) -> Bytes<'static> {
    sets.iter().flat_map(|set| set.0).flat_map(u64::to_le_bytes).collect::<Vec<_>>().into()
}
