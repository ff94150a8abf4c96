//! The engines. Each finds the occurrences of its share of the patterns in one block of text.

mod automaton;
mod checked;
mod fold;
mod motifs;
mod probes;
mod program;
mod walker;

use std::ops::Range;

pub(crate) use automaton::{Automaton, Visits};

use super::buffer::Buffer;
use super::table::Tuning;
use crate::base::{Conditions, Key};
use crate::image::{Allowance, Fault, payload};

/// An occurrence within a block's text. Spans sort in the order that matches are reported.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Span {
    pub(crate) start: u32,
    pub(crate) end: u32,
    pub(crate) key: Key,
}

/// A block holds more occurrences than may be kept at once, and must be tried again in parts.
#[derive(Debug)]
pub(crate) struct Crowded;

/// A stretch of text with the context around it. Its edges count as the input's.
#[derive(Clone, Debug)]
pub(crate) struct Block<'t> {
    pub(crate) text: &'t [u8],
    /// Where the wanted matches start; for an automaton that reads forwards, where their last bytes lie.
    pub(crate) range: Range<usize>,
}

impl Block<'_> {
    /// Keeps memory bounded however many patterns match at once. One position cannot be split, so it has no limit.
    #[inline]
    fn check_room(&self, spans: usize) -> Result<(), Crowded> {
        const MAX_SPANS: usize = 1 << 19;
        if spans > MAX_SPANS + self.text.len() && self.range.len() > 1 { Err(Crowded) } else { Ok(()) }
    }
}

/// The engines' working memory, kept from call to call.
#[derive(Debug, Default)]
pub(crate) struct Work {
    walk: walker::Work,
    hits: Buffer<walker::Hit>,
    folded: fold::Folded,
    mirrored: Buffer<u8>,
    vectors: probes::Vectors,
    starts: Vec<checked::Starts>,
    offsets: program::Offsets,
}

#[derive(Debug)]
pub(crate) enum Engine {
    Automaton(Box<Automaton>),
    Motifs(Box<motifs::Motifs>),
    Checked(Box<checked::Checked>),
}

impl Engine {
    pub(crate) fn load(
        stored: &payload::Engine,
        patterns: usize,
        tuning: Tuning,
        allowance: &mut Allowance,
    ) -> Result<Self, Fault> {
        Ok(match stored {
            payload::Engine::Automaton { forwards, folds, automaton } => {
                let walker = walker::Walker::load(automaton, patterns, tuning, allowance)?;
                Self::Automaton(Box::new(Automaton::new(walker, *forwards, fold::Folder::load(folds, allowance)?)))
            }
            payload::Engine::Motifs { keys, probes } => {
                Self::Motifs(Box::new(motifs::Motifs::load(keys, probes, patterns, tuning, allowance)?))
            }
            payload::Engine::Checked { programs, anchors, finder } => {
                let programs = program::Programs::load(programs, patterns, allowance)?;
                Self::Checked(Box::new(checked::Checked::load(programs, anchors, finder, tuning, allowance)?))
            }
        })
    }

    /// The length of the longest match.
    pub(crate) fn reach(&self) -> usize {
        match self {
            Self::Automaton(automaton) => automaton.reach(),
            Self::Motifs(motifs) => motifs.reach(),
            Self::Checked(checked) => checked.reach(),
        }
    }

    /// The conditions that some occurrence has. The caller of `spans` must test them.
    #[inline]
    pub(crate) fn conditions(&self) -> Conditions {
        match self {
            Self::Automaton(automaton) => automaton.conditions(),
            Self::Motifs(motifs) => motifs.conditions,
            Self::Checked(checked) => checked.conditions,
        }
    }

    #[inline]
    pub(crate) fn reads_forwards(&self) -> bool {
        matches!(self, Self::Automaton(automaton) if automaton.forwards)
    }

    /// Whether matches are expected to be rare, so that a block can be large without crowding the cache.
    pub(crate) fn is_sparse(&self) -> bool {
        match self {
            Self::Automaton(automaton) => automaton.is_sieved(),
            Self::Motifs(_) => false,
            Self::Checked(checked) => checked.is_sparse(),
        }
    }

    /// Adds the block's occurrences. An automaton adds them in order.
    #[inline]
    pub(crate) fn spans(&self, block: &Block, work: &mut Work, spans: &mut Buffer<Span>) -> Result<(), Crowded> {
        match self {
            Self::Automaton(automaton) => automaton.spans(block, work, spans),
            Self::Motifs(motifs) => motifs.spans(block, &mut work.vectors, spans),
            Self::Checked(checked) => checked.spans(block, work, spans),
        }
    }

    /// Counts the block's occurrences without listing them, if this engine can.
    #[inline]
    pub(crate) fn count(&self, block: &Block, work: &mut Work) -> Option<u64> {
        match self {
            _ if self.conditions() != Conditions::NONE => None,
            Self::Automaton(automaton) => automaton.count(block, work),
            Self::Motifs(motifs) => {
                let mut total = 0;
                motifs.tally(block, &mut work.vectors, |_, count| total += count);
                Some(total)
            }
            Self::Checked(_) => None,
        }
    }

    /// Like `count`, for each pattern: into `visits`, or straight to `add`.
    pub(crate) fn tally(
        &self,
        block: &Block,
        work: &mut Work,
        visits: &mut Visits,
        add: impl FnMut(Key, u64),
    ) -> Option<()> {
        match self {
            _ if self.conditions() != Conditions::NONE => None,
            Self::Automaton(automaton) => automaton.tally(block, work, visits),
            Self::Motifs(motifs) => {
                motifs.tally(block, &mut work.vectors, add);
                Some(())
            }
            Self::Checked(_) => None,
        }
    }
}

/// Reads sets of bytes as the format stores them.
fn byte_sets(stored: &[u8], allowance: &mut Allowance) -> Result<Vec<crate::base::ByteSet>, Fault> {
    let (sets, rest) = stored.as_chunks::<32>();
    crate::image::ensure(rest.is_empty(), "a set of bytes is cut short")?;
    allowance.keep::<[u8; 32]>(sets.len())?;
    Ok(sets.iter().map(crate::base::ByteSet::from_bits).collect())
}
