//! The table of spellings: whole, to normalize the patterns, and cut down to what an image needs.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashSet;

use super::unicode::{Ignored, Spelling};
use crate::image::Allowance;
use crate::image::views::{Role, Spellings};
use crate::runtime::view::Normalizer;

#[derive(Debug)]
pub(super) struct Table {
    /// In order of character.
    spellings: Vec<(char, Spelling)>,
    collapses: bool,
    pub(super) normalizer: Normalizer,
}

impl Table {
    /// Each is made once, since that takes far longer than compiling a few patterns.
    pub(super) fn of(ignored: Ignored, collapses: bool) -> Arc<Self> {
        static TABLES: Mutex<BTreeMap<(Ignored, bool), Arc<Table>>> = Mutex::new(BTreeMap::new());
        let make = || {
            let spellings = ignored.spellings();
            let normalizer = Normalizer::load(&store(spellings.iter(), collapses), &mut Allowance::new(u64::MAX));
            Arc::new(Self { spellings, collapses, normalizer: normalizer.expect("Unicode's own table is sound") })
        };
        TABLES.lock().unwrap_or_else(PoisonError::into_inner).entry((ignored, collapses)).or_insert_with(make).clone()
    }

    /// For patterns that are made of the `used` characters. A base that could be in none of them may as well stay.
    pub(super) fn store(&self, used: &FxHashSet<char>) -> Spellings<'static> {
        let is_needed = |entry: &&(char, Spelling)| {
            !matches!(entry.1.role, Role::Base | Role::Letter) || self.can_match(entry, used)
        };
        store(self.spellings.iter().filter(is_needed), self.collapses)
    }

    /// The characters that a match of such patterns can hold.
    pub(super) fn sources(&self, used: &FxHashSet<char>) -> impl Iterator<Item = char> {
        let others = self.spellings.iter().filter(|entry| self.can_match(entry, used)).map(|entry| entry.0);
        others.chain(used.iter().copied())
    }

    /// The fewest characters of a text that can become this word.
    pub(super) fn fewest_characters(&self, word: &[u8]) -> usize {
        let is_mark = |character: char| {
            let at = self.spellings.binary_search_by_key(&character, |entry| entry.0);
            at.is_ok_and(|at| self.spellings[at].1.role.is_mark())
        };
        String::from_utf8_lossy(word).chars().filter(|&character| character.is_ascii() || !is_mark(character)).count()
    }

    fn can_match(&self, (character, spelling): &(char, Spelling), used: &FxHashSet<char>) -> bool {
        used.contains(character)
            || spelling.role == Role::Accent
            || spelling.role == Role::Space && self.collapses
            || !spelling.replacement.is_empty() && spelling.replacement.chars().all(|part| used.contains(&part))
    }
}

fn store<'a>(spellings: impl Iterator<Item = &'a (char, Spelling)>, collapses: bool) -> Spellings<'static> {
    let spellings: Vec<_> = spellings.collect();
    let ranges = || spellings.chunk_by(|a, b| a.0 as u32 + 1 == b.0 as u32 && a.1 == b.1);
    let bytes = |field: fn(&Spelling) -> u8| ranges().map(|range| field(&range[0].1)).collect::<Vec<_>>().into();
    Spellings {
        collapses,
        firsts: ranges().map(|range| u32::from(range[0].0)).collect(),
        lasts: ranges().map(|range| u32::from(range[range.len() - 1].0)).collect(),
        roles: bytes(|spelling| spelling.role as u8),
        classes: bytes(|spelling| spelling.class),
        lengths: bytes(|spelling| spelling.replacement.len() as u8),
        replacements: ranges().flat_map(|range| range[0].1.replacement.bytes()).collect::<Vec<_>>().into(),
    }
}
