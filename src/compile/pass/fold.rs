//! Unicode case folding of literals. Each character becomes the lowest that is equal to it, which is never longer.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::spec::case_orbit;

#[derive(Debug, Default)]
pub(crate) struct Folds {
    lowest: FxHashMap<char, char>,
    ascii_in_use: u128,
}

impl Folds {
    /// Appends the folded literal. ASCII stays as it is, for the byte classes to fold.
    pub(crate) fn fold(&mut self, literal: &[u8], folded: &mut Vec<u8>) {
        for character in literal.utf8_chunks().flat_map(|chunk| chunk.valid().chars()) {
            if character.is_ascii() {
                self.ascii_in_use |= 1 << character as u32;
                folded.push(character as u8);
            } else {
                let lowest = *self.lowest.entry(character).or_insert_with(|| case_orbit(character)[0]);
                folded.extend_from_slice(lowest.encode_utf8(&mut [0; 4]).as_bytes());
            }
        }
    }

    /// Each character outside ASCII that the text must have replaced, and its replacement.
    pub(crate) fn table(&self) -> BTreeMap<char, char> {
        let ascii = ('\0'..='\x7F').filter(|&character| self.ascii_in_use >> character as u32 & 1 != 0);
        let orbits = ascii.chain(self.lowest.keys().copied()).map(case_orbit);
        let pairs = orbits.flat_map(|orbit| orbit[1..].iter().map(|&other| (other, orbit[0])).collect::<Vec<_>>());
        pairs.filter(|(from, _)| !from.is_ascii()).collect()
    }
}
