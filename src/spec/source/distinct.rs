//! Tells which entries of a list repeat an earlier one, without a second copy of their texts.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::spec::set::PatternSet;

pub(super) struct Distinct {
    /// The numbers of the patterns so far.
    seen: HashTable<u32>,
    ignores_ascii_case: bool,
}

impl Distinct {
    pub(super) fn new(capacity: usize, ignores_ascii_case: bool) -> Self {
        Self { seen: HashTable::with_capacity(capacity), ignores_ascii_case }
    }

    pub(super) fn has(&self, text: &[u8], set: &PatternSet) -> bool {
        let is_same = |&earlier: &u32| match set.text(earlier as usize) {
            earlier if self.ignores_ascii_case => earlier.eq_ignore_ascii_case(text),
            earlier => earlier == text,
        };
        self.seen.find(hash(text, self.ignores_ascii_case), is_same).is_some()
    }

    /// Notes the pattern that was added last.
    pub(super) fn note_last(&mut self, set: &PatternSet) {
        let hash_of = |&pattern: &u32| hash(set.text(pattern as usize), self.ignores_ascii_case);
        let last = set.len() as u32 - 1;
        self.seen.insert_unique(hash_of(&last), last, hash_of);
    }
}

fn hash(text: &[u8], ignores_ascii_case: bool) -> u64 {
    if ignores_ascii_case && text.iter().any(u8::is_ascii_uppercase) {
        return FxBuildHasher.hash_one(&text.to_ascii_lowercase()[..]);
    }
    FxBuildHasher.hash_one(text)
}
