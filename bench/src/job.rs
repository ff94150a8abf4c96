//! What a matcher is asked to do, and its answer in short.

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Job {
    /// Count every occurrence
    Count,
    /// Hand every occurrence to a closure
    Each,
    /// Hand every leftmost-longest match to a closure
    Longest,
    /// Tell whether each line matches, in a call of its own
    IsMatch,
    /// Tell the same in one call. The peers have no such call, and make one for each line
    Batch,
    /// Count every occurrence, with each line in a call of its own
    CountLines,
}

impl Job {
    pub const USUAL: [Self; 4] = [Self::Each, Self::Longest, Self::IsMatch, Self::Batch];

    pub fn is_by_line(self) -> bool {
        matches!(self, Self::IsMatch | Self::Batch | Self::CountLines)
    }
}

impl std::fmt::Display for Job {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(self.to_possible_value().ok_or(std::fmt::Error)?.get_name())
    }
}

/// Says what was found, in any order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Digest {
    pub count: u64,
    /// A checksum of starts with their ends, or of the numbers of the lines that match.
    spans: u64,
    /// A checksum of patterns with their ends.
    ends: u64,
}

impl Digest {
    pub fn of_count(count: u64) -> Self {
        Self { count, ..Self::default() }
    }

    /// From whether each line matches.
    #[inline]
    pub fn of_lines(answers: impl IntoIterator<Item = bool>) -> Self {
        let mut digest = Self::default();
        for (number, matches) in (1..).zip(answers) {
            digest.count += u64::from(matches);
            digest.spans = digest.spans.wrapping_add(number * u64::from(matches));
        }
        digest
    }

    #[inline]
    pub fn add(&mut self, start: usize, end: usize, pattern: usize) {
        self.count += 1;
        self.spans = self.spans.wrapping_add((start as u64 + 1).wrapping_mul(end as u64));
        self.ends = self.ends.wrapping_add((pattern as u64 + 1).wrapping_mul(end as u64));
    }
}

/// How much of a peer's answer means the same as fossick's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Shared {
    Everything,
    /// It does not tell the pattern.
    Spans,
    /// It does not tell the start, and gives each end of a pattern once.
    Ends,
    /// It prefers the first alternative to the longest.
    Nothing,
}

impl Shared {
    pub fn agrees(self, ours: Digest, theirs: Digest) -> bool {
        match self {
            Self::Everything => ours == theirs,
            Self::Spans => ours.count == theirs.count && ours.spans == theirs.spans,
            Self::Ends => ours.count == theirs.count && ours.ends == theirs.ends,
            Self::Nothing => true,
        }
    }
}
