//! Anchors that are pieces: consecutive positions, spelt out into few enough words to go into one trie.

use rustc_hash::FxHashMap;

use super::checked::{Anchor, Anchored};
use super::{automaton, windows};
use crate::base::{ByteSet, Key};
use crate::compile::budget::{Budget, OverBudget};
use crate::compile::options::{Layout, Minimize, Rules};
use crate::compile::pass::classes::Classes;
use crate::compile::pass::trie::Words;
use crate::compile::pipeline::{Automaton, Goal};
use crate::compile::profile::{Branch, Frequencies, Run};
use crate::image::payload::{self, Note};
use crate::spec::pattern::Alphabet;

/// The words of all pieces together, which bounds the trie.
const WORDS_IN_ALL: usize = 400_000;
const MAX_LENGTH: usize = 24;
/// A piece of plain text goes on this far once it is rare enough, for the sake of the sieve.
const SIEVE_LENGTH: usize = 10;

/// Chooses pieces for a collection of patterns.
#[derive(Debug)]
pub(crate) struct Chooser {
    classes: Classes,
    most_words: usize,
    /// So rare that all the pieces together are found at about one position in 64.
    enough_bits: f64,
    /// The size in classes and the rarity of each set seen.
    known: FxHashMap<(ByteSet, Alphabet), (usize, f64)>,
}

impl Chooser {
    pub(crate) fn new(sets: impl Iterator<Item = ByteSet>, patterns: usize) -> Self {
        Self {
            classes: classes_of(sets),
            most_words: (WORDS_IN_ALL / patterns.max(1)).clamp(16, 512),
            enough_bits: f64::from(patterns.max(256).ilog2() + 6),
            known: FxHashMap::default(),
        }
    }

    pub(crate) fn choose(&mut self, branch: &Branch, alphabet: Alphabet) -> Anchor {
        let mut best = (f64::MIN, &branch.runs[0], 0..1);
        for run in &branch.runs {
            let facts: Vec<(usize, f64)> = run.sets.iter().map(|set| self.facts(set, alphabet)).collect();
            for start in 0..facts.len() {
                let (mut words, mut bits) = (1, 0.0);
                for (end, &(size, rarity)) in (start + 1..).zip(facts[start..].iter().take(MAX_LENGTH)) {
                    let free = size == 1 && alphabet == Alphabet::Any && end - start <= SIEVE_LENGTH;
                    if end > start + 1 && (words * size > self.most_words || bits >= self.enough_bits && !free) {
                        break;
                    }
                    (words, bits) = (words * size, bits + rarity);
                    let useful = bits.min(self.enough_bits + if free { 0.1 * bits } else { 0.0 });
                    let score =
                        useful - 0.3 * f64::from(words.ilog2() + (run.most_before - run.least_before + 1).ilog2());
                    best = if score > best.0 { (score, run, start..end) } else { best };
                }
            }
        }
        Anchor::new(best.1, &best.2.collect::<Vec<_>>(), |set| self.facts(set, alphabet).1)
    }

    fn facts(&mut self, set: &ByteSet, alphabet: Alphabet) -> (usize, f64) {
        *self
            .known
            .entry((*set, alphabet))
            .or_insert_with(|| (self.classes.within(set).len(), Frequencies::of(alphabet).rarity(set)))
    }
}

fn classes_of(sets: impl Iterator<Item = ByteSet>) -> Classes {
    let mut uses = FxHashMap::<ByteSet, usize>::default();
    sets.for_each(|set| *uses.entry(set).or_default() += 1);
    Classes::new(&uses.into_iter().collect::<Vec<_>>())
}

pub(super) fn store(
    entries: &[Anchored],
    rules: Rules,
    budget: Budget,
) -> Result<(payload::Automaton<'static>, Note<'static>), OverBudget> {
    let pieces = entries.iter().flat_map(|entry| entry.anchors.iter().map(|anchor| (anchor, entry.item.alphabet())));
    let as_branch = |(anchor, alphabet): (&Anchor, Alphabet)| {
        let run = Run { sets: anchor.tests.iter().map(|test| test.1).collect(), ..Run::default() };
        (Branch { longest: run.sets.len(), runs: vec![run] }, alphabet)
    };
    let pieces: Vec<(Branch, Alphabet)> = pieces.map(as_branch).collect();
    let budget = budget.less(pieces.iter().map(|piece| 160 + 32 * piece.0.longest as u64).sum())?;
    // Anchor numbers stand where pattern numbers do in a key.
    Budget::new(1 << 28).allow(pieces.len() as u64)?;
    let classes = classes_of(pieces.iter().flat_map(|piece| &piece.0.runs[0].sets).copied());
    let mut words = Words::default();
    for (number, (piece, _)) in pieces.iter().enumerate() {
        let letters: Vec<ByteSet> = piece.runs[0].sets.iter().map(|set| classes.within(set)).collect();
        windows::for_each_spelling(&letters, |word| {
            words.letters.extend_from_slice(word);
            words.end_word(Key::new(number as u32, 0));
        });
        budget.allow(4 * words.letters.len() as u64)?;
    }
    let windows = windows::of_branches(&pieces, false, rules.sieve_density, f64::INFINITY);
    let goal = Goal { forwards: false, lengths: true, minimize: Some(Minimize::None), dense: false, budget };
    let mut automaton = Automaton::of_words(words, classes, ByteSet::default(), false, goal)?;
    let depths = automaton.graph.depths().into_iter().collect();
    let stored = automaton::store(&mut automaton, windows, Layout::Auto, rules, budget)?;
    Ok((stored, Note { passes: automaton.passes, depths, ..Note::default() }))
}
