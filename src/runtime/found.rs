//! What a search gives.

use std::ops::Range;

use super::engine::Span;
use crate::base::{Key, Strand};

/// Which of a text's occurrences are its matches. One image serves all kinds, unless it knows only ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MatchKind {
    /// Every occurrence, by start, then end, then pattern, then strand.
    #[default]
    All,
    /// From the left and without overlap: the earliest start, then the greatest length, then the lowest pattern.
    Longest,
    /// From the left and without overlap: the earliest start, then the lowest pattern, then the greatest length.
    First,
    /// Each place where something ends, once, as an empty match with pattern number 0.
    ///
    /// It is the only kind that an image compiled with [`Report::Ends`](crate::Report::Ends) can give.
    Ends,
}

impl MatchKind {
    /// Whether a match rules out those that overlap it.
    #[inline]
    pub(crate) fn chooses(self) -> bool {
        matches!(self, Self::Longest | Self::First)
    }
}

/// A match. Its offsets count bytes from the start of the text or stream.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Match {
    start: u64,
    end: u64,
    key: Key,
}

impl Match {
    #[inline]
    pub(crate) fn new(span: Span, origin: u64) -> Self {
        Self { start: origin + u64::from(span.start), end: origin + u64::from(span.end), key: span.key }
    }

    /// The offset of its first byte.
    #[inline]
    pub fn start(&self) -> u64 {
        self.start
    }

    /// The offset just past its last byte.
    #[inline]
    pub fn end(&self) -> u64 {
        self.end
    }

    /// Its offsets, for slicing a text that is in memory.
    #[inline]
    pub fn range(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// The number of its pattern, from 0 in source order.
    #[inline]
    pub fn pattern(&self) -> usize {
        self.key.pattern() as usize
    }

    /// The strand that it lies on.
    #[inline]
    pub fn strand(&self) -> Strand {
        self.key.strand()
    }
}

impl std::fmt::Debug for Match {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "Match({}..{}, pattern {}, {:?})", self.start, self.end, self.pattern(), self.strand())
    }
}

/// The image knows only where matches end, and the request needs to know where they start.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "the image was compiled with `--report ends`, so it does not know where matches start; compile it without that"
)]
#[non_exhaustive]
pub struct NeedsStarts;
