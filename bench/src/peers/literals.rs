//! The peers that take only literals: aho-corasick, daachorse and memchr's `memmem`.

use aho_corasick::automaton::{Automaton, OverlappingState};
use aho_corasick::nfa::{contiguous, noncontiguous};
use aho_corasick::{Input, MatchKind, dfa};
use daachorse::{
    CharwiseDoubleArrayAhoCorasick, CharwiseDoubleArrayAhoCorasickBuilder, DoubleArrayAhoCorasick,
    DoubleArrayAhoCorasickBuilder,
};
use memchr::memmem::Finder;

use super::way::{LEFTMOST, OVERLAPPING, Peer, Way, is_needed};
use crate::error::Result;
use crate::job::{Job, Shared};
use crate::searcher::Searcher;

/// Its low-level automata, which spare a dynamic call for each match and each line.
struct AhoCorasick<A>(A);

impl<A: Automaton> Searcher for AhoCorasick<A> {
    #[inline]
    fn each(&self, text: &[u8], mut visit: impl FnMut(usize, usize, usize)) {
        let mut visit = |found: aho_corasick::Match| visit(found.start(), found.end(), found.pattern().as_usize());
        let input = Input::new(text);
        if self.0.match_kind() == MatchKind::LeftmostLongest {
            return self.0.try_find_iter(input).expect("the automaton is unanchored").for_each(visit);
        }
        let mut state = OverlappingState::start();
        while let Some(found) = self.0.try_find_overlapping(&input, &mut state).ok().and_then(|()| state.get_match()) {
            visit(found);
        }
    }

    #[inline]
    fn is_match(&self, text: &[u8]) -> bool {
        matches!(self.0.try_find(&Input::new(text).earliest(true)), Ok(Some(_)))
    }
}

/// Both kinds answer `is_match`: only the leftmost one can have Teddy as its prefilter.
pub fn aho_corasick(patterns: &[&str], ignore_ascii_case: bool, wanted: &[Job]) -> Result<Vec<Way>> {
    let mut ways = Vec::new();
    for (kind, jobs) in [(MatchKind::Standard, OVERLAPPING), (MatchKind::LeftmostLongest, LEFTMOST)] {
        if is_needed(jobs, wanted) {
            let mut builder = noncontiguous::NFA::builder();
            let trie = builder.match_kind(kind).ascii_case_insensitive(ignore_ascii_case).build(patterns)?;
            let dfa = dfa::DFA::builder().build_from_noncontiguous(&trie)?;
            let nfa = contiguous::NFA::builder().build_from_noncontiguous(&trie)?;
            ways.push(Way::new(Peer::AhoCorasickDfa, jobs, Shared::Everything, AhoCorasick(dfa)));
            ways.push(Way::new(Peer::AhoCorasickNfa, jobs, Shared::Everything, AhoCorasick(nfa)));
        }
    }
    Ok(ways)
}

struct Daachorse<A> {
    automaton: A,
    leftmost: bool,
}

/// Its two automata have the same methods, but no trait.
macro_rules! daachorse_searcher {
    ($automaton:ident, $text:ty) => {
        impl Searcher<$text> for Daachorse<$automaton<u32>> {
            #[inline]
            fn each(&self, text: &$text, mut visit: impl FnMut(usize, usize, usize)) {
                let visit = |found: daachorse::Match<u32>| visit(found.start(), found.end(), found.value() as usize);
                if self.leftmost {
                    self.automaton.leftmost_find_iter(text).for_each(visit);
                } else {
                    self.automaton.find_overlapping_iter(text).for_each(visit);
                }
            }

            #[inline]
            fn is_match(&self, text: &$text) -> bool {
                self.automaton.find_iter(text).next().is_some()
            }
        }
    };
}

daachorse_searcher!(DoubleArrayAhoCorasick, [u8]);
daachorse_searcher!(CharwiseDoubleArrayAhoCorasick, str);

/// The automaton that steps by characters is meant for other scripts, and takes part where most patterns are in one.
pub fn daachorse(patterns: &[&str], wanted: &[Job]) -> Result<Vec<Way>> {
    use daachorse::MatchKind::{LeftmostLongest, Standard};
    let mut ways = Vec::new();
    for (kind, jobs) in [(Standard, OVERLAPPING), (LeftmostLongest, &[Job::Longest])] {
        if !is_needed(jobs, wanted) {
            continue;
        }
        let leftmost = kind == LeftmostLongest;
        let built = DoubleArrayAhoCorasickBuilder::new().match_kind(kind).build(patterns);
        let automaton = built.map_err(|error| error.to_string())?;
        ways.push(Way::new(Peer::Daachorse, jobs, Shared::Everything, Daachorse { automaton, leftmost }));
        if 2 * patterns.iter().filter(|pattern| pattern.is_ascii()).count() < patterns.len() {
            let built = CharwiseDoubleArrayAhoCorasickBuilder::new().match_kind(kind).build(patterns);
            let automaton = built.map_err(|error| error.to_string())?;
            ways.push(Way::for_utf8(Peer::DaachorseChars, jobs, Daachorse { automaton, leftmost }));
        }
    }
    Ok(ways)
}

struct Memmem {
    finder: Finder<'static>,
    /// How far after the start of a match the search goes on.
    step: usize,
}

impl Searcher for Memmem {
    #[inline]
    fn each(&self, text: &[u8], mut visit: impl FnMut(usize, usize, usize)) {
        let mut from = 0;
        while let Some(distance) = self.finder.find(&text[from..]) {
            let start = from + distance;
            visit(start, start + self.finder.needle().len(), 0);
            from = start + self.step;
        }
    }

    #[inline]
    fn is_match(&self, text: &[u8]) -> bool {
        self.finder.find(text).is_some()
    }
}

pub fn memmem(patterns: &[&str]) -> Vec<Way> {
    let [needle] = patterns else { return Vec::new() };
    let way = |jobs, step| {
        Way::new(Peer::Memmem, jobs, Shared::Everything, Memmem { finder: Finder::new(needle).into_owned(), step })
    };
    vec![way(OVERLAPPING, 1), way(&[Job::Longest], needle.len())]
}
