//! Runs the engines over a text a block at a time, and makes one ordered list of matches of what they find.

use std::cell::Cell;
use std::ops::Range;

use super::MatchKind;
use super::buffer::Buffer;
use super::context::{self, CONTEXT_BYTES, CharSet};
use super::engine::{Block, Crowded, Engine, Span, Work};
use super::order;
use crate::base::{Conditions, Key};

/// With a match at most positions, a block's lists must share the second cache with the table.
const DENSE_BLOCK: usize = 8 << 10;
/// Counting keeps no lists, and a longer block spends less on the overlap of lanes.
pub(crate) const COUNTING_BLOCK: usize = 64 << 10;
/// A sieve leaves a few percent of a block, which must still be enough for lanes.
const SPARSE_BLOCK: usize = 96 << 10;
const MAX_BLOCK: usize = 4 << 20;
/// So many times the longest match keeps the overlap of lanes a small part of the work.
const REACHES_PER_BLOCK: usize = 384;

#[derive(Debug, Default)]
pub(crate) struct Scratch {
    pub(crate) work: Work,
    pub(crate) spans: Buffer<Span>,
    sorter: order::Sorter,
}

impl Scratch {
    /// Lends this thread's scratch, so that calls after the first allocate nothing. A nested call gets a new one.
    #[inline]
    pub(crate) fn with<T>(job: impl FnOnce(&mut Self) -> T) -> T {
        thread_local!(static SPARE: Cell<Option<Box<Scratch>>> = const { Cell::new(None) });
        let mut scratch = SPARE.try_with(Cell::take).ok().flatten().unwrap_or_default();
        let outcome = job(&mut scratch);
        // While the thread is ending there is nowhere to keep it.
        let _ = SPARE.try_with(|spare| spare.set(Some(scratch)));
        outcome
    }
}

#[derive(Debug)]
pub(crate) struct Plan {
    pub(crate) engines: Vec<Engine>,
    /// Whether one occurrence may be found twice.
    repeats: bool,
    words: CharSet,
    pub(crate) reach: usize,
    pub(crate) conditions: Conditions,
    pub(crate) block_bytes: usize,
}

impl Plan {
    pub(crate) fn new(engines: Vec<Engine>, repeats: bool, words: CharSet) -> Self {
        let reach = engines.iter().map(Engine::reach).max().unwrap_or(1);
        let conditions = engines.iter().fold(Conditions::NONE, |all, engine| all | engine.conditions());
        let least = if engines.iter().all(Engine::is_sparse) { SPARSE_BLOCK } else { DENSE_BLOCK };
        let block_bytes = (REACHES_PER_BLOCK * reach).next_multiple_of(DENSE_BLOCK).clamp(least, MAX_BLOCK);
        Self { engines, repeats, words, reach, conditions, block_bytes }
    }

    /// How much text a search needs before the positions that it is asked about.
    #[inline]
    pub(crate) fn lookbehind(&self, kind: MatchKind) -> usize {
        CONTEXT_BYTES + if kind == MatchKind::Ends { self.reach } else { 0 }
    }

    /// The block for some positions of a text, and where it starts in the text.
    #[inline]
    pub(crate) fn block<'t>(&self, text: &'t [u8], range: Range<usize>, kind: MatchKind) -> (Block<'t>, usize) {
        let origin = range.start.saturating_sub(self.lookbehind(kind));
        let text = &text[origin..text.len().min(range.end + self.reach + CONTEXT_BYTES)];
        (Block { text, range: range.start - origin..range.end - origin }, origin)
    }

    /// Whether the matches of a kind are just what each engine finds, so that each can count its own.
    #[inline]
    pub(crate) fn adds_up(&self, kind: MatchKind) -> bool {
        match (kind, &self.engines[..]) {
            (MatchKind::All, _) => !self.repeats,
            (MatchKind::Ends, [only]) => only.reads_forwards() && self.conditions == Conditions::NONE,
            _ => false,
        }
    }

    #[inline]
    fn add_occurrences(&self, engine: &Engine, block: &Block, scratch: &mut Scratch) -> Result<(), Crowded> {
        let from = scratch.spans.len();
        engine.spans(block, &mut scratch.work, &mut scratch.spans)?;
        if engine.conditions() != Conditions::NONE {
            scratch.spans.retain_from(from, |span| {
                let holds = context::holds(span, block.text, &self.words);
                span.key = span.key.without_conditions();
                holds
            });
        }
        Ok(())
    }

    fn add_ends(&self, engine: &Engine, block: &Block, scratch: &mut Scratch) {
        let from = scratch.spans.len();
        let start = block.range.start.saturating_sub(if engine.reads_forwards() { 0 } else { self.reach - 1 });
        // An engine that finds starts must look back a whole reach, however small the block, so it splits here.
        let (mut at, mut step) = (start, block.range.end - start);
        while at < block.range.end {
            let (kept, part) = (scratch.spans.len(), at..block.range.end.min(at + step));
            if self.add_occurrences(engine, &Block { text: block.text, range: part.clone() }, scratch).is_err() {
                scratch.spans.truncate(kept);
                step = part.len().div_ceil(4);
                continue;
            }
            scratch.spans.retain_from(kept, |span| {
                *span = Span { start: span.end, end: span.end, key: Key::default() };
                block.range.contains(&(span.end as usize - 1))
            });
            if !engine.reads_forwards() || from > 0 || engine.conditions() != Conditions::NONE {
                scratch.sorter.sort(&mut scratch.spans);
                order::drop_repeats(&mut scratch.spans);
            }
            at = part.end;
        }
    }
}

/// What a cursor lists.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Listing {
    Matches(MatchKind),
    /// The occurrences that one engine finds, in no order.
    Engine(usize),
}

/// How far a search of one text has come.
#[derive(Clone, Debug)]
pub(crate) struct Cursor {
    listing: Listing,
    range: Range<usize>,
    /// No chosen match starts before this.
    pub(crate) resume: usize,
    block_bytes: usize,
}

impl Cursor {
    #[inline]
    pub(crate) fn new(listing: Listing, range: Range<usize>, resume: usize, block_bytes: usize) -> Self {
        Self { listing, range, resume, block_bytes }
    }

    /// Leaves the next block's matches in the scratch's spans, and gives the offset that they count from.
    #[inline]
    pub(crate) fn next_block(&mut self, plan: &Plan, text: &[u8], scratch: &mut Scratch) -> Option<usize> {
        self.range.start = self.range.start.max(self.resume);
        if self.range.is_empty() { None } else { Some(self.search_block(plan, text, scratch)) }
    }

    fn search_block(&mut self, plan: &Plan, text: &[u8], scratch: &mut Scratch) -> usize {
        let kind = match self.listing {
            Listing::Matches(kind) => kind,
            Listing::Engine(_) => MatchKind::All,
        };
        loop {
            let range = self.range.start..self.range.end.min(self.range.start + self.block_bytes);
            let (block, origin) = plan.block(text, range.clone(), kind);
            scratch.spans.clear();
            let outcome = match self.listing {
                Listing::Matches(kind) => list_matches(plan, &block, kind, scratch),
                Listing::Engine(engine) => plan.add_occurrences(&plan.engines[engine], &block, scratch),
            };
            if outcome.is_err() {
                self.block_bytes = range.len().div_ceil(4);
                continue;
            }
            self.range.start = range.end;
            self.block_bytes = plan.block_bytes.min(self.block_bytes + self.block_bytes.div_ceil(8));
            if let Some(last) = scratch.spans.last().filter(|_| kind.chooses()) {
                self.resume = origin + last.end as usize;
            }
            return origin;
        }
    }
}

#[inline]
fn list_matches(plan: &Plan, block: &Block, kind: MatchKind, scratch: &mut Scratch) -> Result<(), Crowded> {
    if kind == MatchKind::Ends {
        plan.engines.iter().for_each(|engine| plan.add_ends(engine, block, scratch));
        return Ok(());
    }
    let first = kind == MatchKind::First;
    match &plan.engines[..] {
        [engine @ Engine::Automaton(automaton)] => {
            if kind.chooses() && automaton.choose(block, first, &mut scratch.work, &mut scratch.spans).is_some() {
                return Ok(());
            }
            plan.add_occurrences(engine, block, scratch)?;
        }
        engines => {
            engines.iter().try_for_each(|engine| plan.add_occurrences(engine, block, scratch))?;
            scratch.sorter.sort(&mut scratch.spans);
        }
    }
    if kind.chooses() {
        order::choose(&mut scratch.spans, first);
    } else if plan.repeats {
        order::drop_repeats(&mut scratch.spans);
    }
    Ok(())
}
