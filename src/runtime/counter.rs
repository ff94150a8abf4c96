//! Counts for each pattern.

use std::io::{self, Read};
use std::ops::ControlFlow;

use super::engine::{Engine, Visits};
use super::feed::Feed;
use super::search::{Listing, Scratch};
use super::stream::read_pieces;
use super::window::share;
use super::{MatchKind, Matcher, Window};
use crate::base::Key;

/// Counts the matches of each pattern, over any number of texts.
///
/// For [`MatchKind::All`] it follows Lucena: it counts visits to the automaton's states and turns them into matches
/// once, so its time does not depend on how many matches there are.
///
/// ```
/// # use fossick::{MatchKind, Matcher};
/// # let matcher = Matcher::open("artifacts/dates.fsk")?;
/// let mut counter = matcher.counter(MatchKind::All)?;
/// counter.add("2031-04-17");
/// counter.add("2031-05-02");
/// assert_eq!(counter.finish().total(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Counter<'m> {
    tally: Tally<'m>,
    feed: Feed<'m>,
    resume: u64,
}

impl<'m> Counter<'m> {
    pub(super) fn new(matcher: &'m Matcher, kind: MatchKind) -> Self {
        Self { tally: Tally::new(matcher, kind), feed: Feed::new(matcher, kind), resume: 0 }
    }

    /// Counts in a whole text.
    pub fn add(&mut self, text: impl AsRef<[u8]>) {
        self.tally.add(&Window::whole(text.as_ref()), &mut 0);
    }

    /// Counts in the next piece of a text, in bounded memory.
    pub fn feed(&mut self, piece: impl AsRef<[u8]>) {
        self.feed.push(piece.as_ref(), |window| self.tally.add(window, &mut self.resume));
    }

    /// Ends the text that was being fed, so that no match crosses into the next.
    pub fn end_text(&mut self) {
        self.feed.finish(|window| self.tally.add(window, &mut self.resume));
        self.resume = 0;
    }

    /// Feeds all that a reader has, then ends the text.
    pub fn read(&mut self, reader: impl Read) -> io::Result<()> {
        read_pieces(reader, |piece| {
            self.feed(piece);
            ControlFlow::Continue(())
        })?;
        self.end_text();
        Ok(())
    }

    /// Ends the text that was being fed, and gives the counts.
    pub fn finish(mut self) -> Counts {
        self.end_text();
        self.tally.finish()
    }
}

/// How often each pattern matched.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Counts(Vec<(u32, u64)>);

impl Counts {
    /// The count of one pattern.
    pub fn get(&self, pattern: usize) -> u64 {
        self.0.binary_search_by_key(&pattern, |entry| entry.0 as usize).map_or(0, |at| self.0[at].1)
    }

    /// The sum of all counts.
    pub fn total(&self) -> u64 {
        self.0.iter().map(|entry| entry.1).sum()
    }

    /// The patterns that matched, in order, with their counts.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (usize, u64)> {
        self.0.iter().map(|&(pattern, count)| (pattern as usize, count))
    }
}

/// Counts in windows.
#[derive(Debug)]
pub(crate) struct Tally<'m> {
    matcher: &'m Matcher,
    kind: MatchKind,
    visits: Vec<Visits>,
    sums: Sums,
}

impl<'m> Tally<'m> {
    pub(crate) fn new(matcher: &'m Matcher, kind: MatchKind) -> Self {
        let visits = matcher.plan.engines.iter().map(|_| Visits::default()).collect();
        let patterns = if kind == MatchKind::Ends { 1 } else { matcher.pattern_count };
        Self { matcher, kind, visits, sums: Sums { patterns, few: Vec::new(), all: Vec::new() } }
    }

    pub(crate) fn add(&mut self, window: &Window, resume: &mut u64) {
        let (matcher, kind, sums) = (self.matcher, self.kind, &mut self.sums);
        Scratch::with(|scratch| {
            if !matcher.plan.adds_up(kind) {
                return sums.add_listed(matcher, window, Listing::Matches(kind), resume, scratch);
            }
            for part in matcher.parts(window) {
                let (block, _) = matcher.plan.block(part.text, part.range.clone(), kind);
                for (number, (engine, visits)) in matcher.plan.engines.iter().zip(&mut self.visits).enumerate() {
                    if engine.tally(&block, &mut scratch.work, visits, |key, count| sums.add(key, count)).is_none() {
                        sums.add_listed(matcher, &part, share(number, kind), &mut 0, scratch);
                    }
                }
            }
        });
    }

    pub(crate) fn finish(mut self) -> Counts {
        for (engine, visits) in self.matcher.plan.engines.iter().zip(self.visits) {
            if let Engine::Automaton(automaton) = engine {
                automaton.settle(visits, |key, count| self.sums.add(key, count));
            }
        }
        let Sums { mut few, all, .. } = self.sums;
        few.extend((0..).zip(all).filter(|&(_, count)| count > 0));
        few.sort_by_key(|entry| entry.0);
        few.dedup_by(|next, kept| {
            let same = next.0 == kept.0;
            kept.1 += if same { next.1 } else { 0 };
            same
        });
        Counts(few)
    }
}

/// A list while it is short, so that a short text costs nothing for the number of patterns; then an array.
#[derive(Debug)]
struct Sums {
    patterns: usize,
    few: Vec<(u32, u64)>,
    all: Vec<u64>,
}

impl Sums {
    #[inline]
    fn add(&mut self, key: Key, count: u64) {
        if let Some(sum) = self.all.get_mut(key.pattern() as usize) {
            *sum += count;
            return;
        }
        self.few.push((key.pattern(), count));
        if self.few.len() > self.patterns / 16 {
            self.all = vec![0; self.patterns];
        }
    }

    fn add_listed(
        &mut self,
        matcher: &Matcher,
        window: &Window,
        listing: Listing,
        resume: &mut u64,
        scratch: &mut Scratch,
    ) {
        let _ = matcher.list::<()>(window, listing, resume, scratch, |spans, _| {
            spans.iter().for_each(|span| self.add(span.key, 1));
            ControlFlow::Continue(())
        });
    }
}
