//! The matchers, behind one interface.

use aho_corasick::{AhoCorasick, AhoCorasickKind, automaton::Automaton, automaton::OverlappingState};
use daachorse::{DoubleArrayAhoCorasick, DoubleArrayAhoCorasickBuilder};
use fossick::{MatchKind, Matcher};

use crate::Result;
use crate::cases::{Job, Notation};

/// Says what was found, in any order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Digest {
    pub count: u64,
    sum: u64,
}

impl Digest {
    #[inline]
    pub fn add(&mut self, start: usize, end: usize, pattern: usize) {
        self.count += 1;
        self.sum = self.sum.wrapping_add((start as u64 + 1).wrapping_mul(end as u64 ^ (pattern as u64) << 24));
    }
}

pub trait Contender {
    fn count(&self, text: &[u8]) -> u64;
    fn digest(&self, text: &[u8]) -> Digest;

    fn run(&self, job: Job, text: &[u8], lines: &[&[u8]]) -> Digest {
        match job {
            Job::Count => Digest { count: self.count(text), sum: 0 },
            Job::Lines => Digest { count: lines.iter().map(|line| self.count(line)).sum(), sum: 0 },
            Job::Each | Job::Longest => self.digest(text),
        }
    }
}

pub struct Fossick<'a>(pub &'a Matcher, pub MatchKind);

impl Contender for Fossick<'_> {
    fn count(&self, text: &[u8]) -> u64 {
        self.0.count(text, self.1).expect("the image reports patterns")
    }

    fn digest(&self, text: &[u8]) -> Digest {
        let mut digest = Digest::default();
        let add = |found: fossick::Match| digest.add(found.range().start, found.range().end, found.pattern());
        self.0.for_each(text, self.1, add).expect("the image reports patterns");
        digest
    }
}

/// Its low-level automata, which spare a dynamic call for each match.
struct Overlapping<A>(A);

impl<A: Automaton> Overlapping<A> {
    #[inline]
    fn each(&self, text: &[u8], mut visit: impl FnMut(aho_corasick::Match)) {
        let (input, mut state) = (aho_corasick::Input::new(text), OverlappingState::start());
        while let Some(found) = self.0.try_find_overlapping(&input, &mut state).ok().and_then(|()| state.get_match()) {
            visit(found);
        }
    }
}

impl<A: Automaton> Contender for Overlapping<A> {
    fn count(&self, text: &[u8]) -> u64 {
        let mut count = 0;
        self.each(text, |_| count += 1);
        count
    }

    fn digest(&self, text: &[u8]) -> Digest {
        let mut digest = Digest::default();
        self.each(text, |found| digest.add(found.start(), found.end(), found.pattern().as_usize()));
        digest
    }
}

impl Contender for AhoCorasick {
    fn count(&self, text: &[u8]) -> u64 {
        self.find_iter(text).count() as u64
    }

    fn digest(&self, text: &[u8]) -> Digest {
        let mut digest = Digest::default();
        self.find_iter(text).for_each(|found| digest.add(found.start(), found.end(), found.pattern().as_usize()));
        digest
    }
}

struct Daachorse(DoubleArrayAhoCorasick<u32>, bool);

impl Contender for Daachorse {
    fn count(&self, text: &[u8]) -> u64 {
        (if self.1 { self.0.leftmost_find_iter(text).count() } else { self.0.find_overlapping_iter(text).count() })
            as u64
    }

    fn digest(&self, text: &[u8]) -> Digest {
        let mut digest = Digest::default();
        let add = |found: daachorse::Match<u32>| digest.add(found.start(), found.end(), found.value() as usize);
        if self.1 {
            self.0.leftmost_find_iter(text).for_each(add)
        } else {
            self.0.find_overlapping_iter(text).for_each(add)
        }
        digest
    }
}

pub const PEERS: [&str; 4] = ["aho-corasick DFA", "aho-corasick NFA", "daachorse", "Hyperscan"];

pub type Peers = [Option<Box<dyn Contender>>; 4];

/// In the order of `PEERS`, those that can do the job. Hyperscan is added by its own module.
pub fn peers(patterns: &[&[u8]], notation: Notation, longest: bool) -> Result<Peers> {
    let mut peers = Peers::default();
    let caseless = notation == Notation::Caseless;
    if !caseless && notation != Notation::Literal {
        return Ok(peers);
    }
    if longest {
        for (peer, kind) in peers.iter_mut().zip([AhoCorasickKind::DFA, AhoCorasickKind::ContiguousNFA]) {
            let mut builder = AhoCorasick::builder();
            builder
                .kind(Some(kind))
                .ascii_case_insensitive(caseless)
                .match_kind(aho_corasick::MatchKind::LeftmostLongest);
            *peer = Some(Box::new(builder.build(patterns)?));
        }
    } else {
        let nfa = aho_corasick::nfa::noncontiguous::NFA::builder().ascii_case_insensitive(caseless).build(patterns)?;
        peers[0] = Some(Box::new(Overlapping(aho_corasick::dfa::DFA::builder().build_from_noncontiguous(&nfa)?)));
        peers[1] =
            Some(Box::new(Overlapping(aho_corasick::nfa::contiguous::NFA::builder().build_from_noncontiguous(&nfa)?)));
    }
    if !caseless {
        let kind = if longest { daachorse::MatchKind::LeftmostLongest } else { daachorse::MatchKind::Standard };
        let built =
            DoubleArrayAhoCorasickBuilder::new().match_kind(kind).build(patterns).map_err(|error| error.to_string())?;
        peers[2] = Some(Box::new(Daachorse(built, longest)));
    }
    Ok(peers)
}
