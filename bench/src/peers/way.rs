//! One peer, built in one way, with the jobs that it can then do.

use serde::{Deserialize, Serialize};

use crate::job::{Digest, Job, Shared};
use crate::searcher::{Searcher, Text};

/// The jobs of a searcher that finds overlapping matches.
pub const OVERLAPPING: &[Job] = &[Job::Count, Job::Each, Job::IsMatch, Job::Batch, Job::CountLines];
/// The jobs of one that finds leftmost matches.
pub const LEFTMOST: &[Job] = &[Job::Longest, Job::IsMatch, Job::Batch];

pub fn is_needed(can: &[Job], wanted: &[Job]) -> bool {
    wanted.iter().any(|job| can.contains(job))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Peer {
    AhoCorasickDfa,
    AhoCorasickNfa,
    Daachorse,
    DaachorseChars,
    Memmem,
    Regex,
    Hyperscan,
}

impl Peer {
    pub const ALL: [Self; 7] = [
        Self::AhoCorasickDfa,
        Self::AhoCorasickNfa,
        Self::Daachorse,
        Self::DaachorseChars,
        Self::Memmem,
        Self::Regex,
        Self::Hyperscan,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::AhoCorasickDfa => "aho-corasick DFA",
            Self::AhoCorasickNfa => "aho-corasick NFA",
            Self::Daachorse => "daachorse",
            Self::DaachorseChars => "daachorse charwise",
            Self::Memmem => "memmem",
            Self::Regex => "regex",
            Self::Hyperscan => "Hyperscan",
        }
    }
}

/// Does a job, unless it cannot read the text.
type Search = Box<dyn Fn(Job, &Text) -> Option<Digest>>;

pub struct Way {
    pub peer: Peer,
    pub jobs: &'static [Job],
    /// Of the matches that it hands over.
    shared: Shared,
    pub search: Search,
}

impl Way {
    pub fn new(peer: Peer, jobs: &'static [Job], shared: Shared, searcher: impl Searcher + 'static) -> Self {
        Self { peer, jobs, shared, search: Box::new(move |job, text| Some(searcher.run(job, &text.bytes))) }
    }

    /// For a searcher that reads only UTF-8.
    pub fn for_utf8(peer: Peer, jobs: &'static [Job], searcher: impl Searcher<str> + 'static) -> Self {
        let search: Search = Box::new(move |job, text| Some(searcher.run(job, text.utf8.as_ref()?)));
        Self { peer, jobs, shared: Shared::Everything, search }
    }

    pub fn shared(&self, job: Job) -> Shared {
        if matches!(job, Job::IsMatch | Job::Batch) { Shared::Everything } else { self.shared }
    }
}
