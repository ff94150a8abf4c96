//! The regex crate as a peer. It has no overlapping matches, and its leftmost match is that of the first alternative.

use std::cmp::Reverse;

use regex::bytes::{Regex, RegexBuilder};

use super::expressions::Expression;
use super::way::{LEFTMOST, Peer, Way, is_needed};
use crate::error::Result;
use crate::job::{Job, Shared};
use crate::options::{Options, Syntax};
use crate::searcher::Searcher;

/// Far above its default, with which a long list is refused.
const PROGRAM_BYTES: usize = 1 << 30;
/// 32 times its default. With much more, the lazy DFA spends minutes on learning a text by heart.
const LAZY_DFA_BYTES: usize = 64 << 20;

impl Searcher for Regex {
    #[inline]
    fn each(&self, text: &[u8], mut visit: impl FnMut(usize, usize, usize)) {
        self.find_iter(text).for_each(|found| visit(found.start(), found.end(), 0));
    }

    #[inline]
    fn is_match(&self, text: &[u8]) -> bool {
        Regex::is_match(self, text)
    }
}

/// One regex after another, each with a prefilter of its own. Many rules in one alternation overflow the lazy DFA.
/// Matches of different rules may overlap, which spares it a little work.
struct InTurn(Vec<Regex>);

impl Searcher for InTurn {
    fn each(&self, text: &[u8], mut visit: impl FnMut(usize, usize, usize)) {
        for (pattern, regex) in self.0.iter().enumerate() {
            regex.each(text, |start, end, _| visit(start, end, pattern));
        }
    }

    #[inline]
    fn is_match(&self, text: &[u8]) -> bool {
        self.0.iter().any(|regex| regex.is_match(text))
    }
}

pub fn build(patterns: &[&str], options: &Options, wanted: &[Job]) -> Result<Vec<Way>> {
    if !is_needed(LEFTMOST, wanted) {
        return Ok(Vec::new());
    }
    let mut patterns = patterns.to_vec();
    if options.syntax == Syntax::Literal {
        // Then the first alternative that fits is the longest.
        patterns.sort_by_cached_key(|pattern| Reverse(pattern.chars().count()));
    }
    let sources: Vec<String> = patterns.iter().map(|pattern| Expression::new(pattern, options).with_flags()).collect();
    let shared = if options.syntax == Syntax::Literal { Shared::Spans } else { Shared::Nothing };
    let mut ways = vec![Way::new(Peer::Regex, LEFTMOST, shared, compile(&sources.join("|"))?)];
    if options.syntax != Syntax::Literal && sources.len() > 1 {
        let in_turn = InTurn(sources.iter().map(|source| compile(source)).collect::<Result<_>>()?);
        ways.push(Way::new(Peer::Regex, LEFTMOST, Shared::Nothing, in_turn));
    }
    Ok(ways)
}

fn compile(source: &str) -> Result<Regex> {
    let mut builder = RegexBuilder::new(source);
    let built = builder.multi_line(true).size_limit(PROGRAM_BYTES).dfa_size_limit(LAZY_DFA_BYTES).build();
    // Its message quotes all the patterns before it gives the cause.
    built.map_err(|error| error.to_string().lines().last().unwrap_or_default().into())
}
