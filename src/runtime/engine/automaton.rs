//! The engine whose outputs are occurrences.
//!
//! Its automaton holds the patterns reversed and reads the text backwards, so a state names what *starts* at a
//! position, longest first: matches come out in order of start, and choosing among them is one pass. An automaton
//! that must read forwards is walked backwards over a mirrored copy of the block.

use std::collections::BinaryHeap;
use std::hint::select_unpredictable;

use super::fold::Folder;
use super::walker::{Hit, Walker};
use super::{Block, Crowded, Span, Work};
use crate::base::{Conditions, Key};
use crate::image::graph::Output;
use crate::runtime::buffer::Buffer;
use crate::runtime::table::Weights;

#[derive(Debug)]
pub(crate) struct Automaton {
    walker: Walker,
    pub(super) forwards: bool,
    folder: Option<Folder>,
}

/// Lucena's counting: visits to each list of outputs, to be pushed down the lists once at the end.
#[derive(Debug, Default)]
pub(crate) struct Visits {
    /// While there are few, the lists one by one, so that a short text costs nothing for the size of the automaton.
    few: Vec<u32>,
    counts: Vec<u64>,
}

impl Automaton {
    pub(super) fn new(walker: Walker, forwards: bool, folder: Option<Folder>) -> Self {
        Self { walker, forwards, folder }
    }

    pub(super) fn reach(&self) -> usize {
        self.walker.reach() * self.folder.as_ref().map_or(1, Folder::shrinkage)
    }

    #[inline]
    pub(super) fn conditions(&self) -> Conditions {
        self.walker.outputs().some
    }

    pub(super) fn is_sieved(&self) -> bool {
        self.walker.is_sieved()
    }

    #[inline]
    pub(super) fn count(&self, block: &Block, work: &mut Work) -> Option<u64> {
        let block = self.fold_in_place(block, &mut work.folded)?;
        let text = self.orient(&block, &mut work.mirrored);
        Some(self.walker.count(text, block.range.len(), &mut work.walk))
    }

    pub(super) fn tally(&self, block: &Block, work: &mut Work, visits: &mut Visits) -> Option<()> {
        let block = self.fold_in_place(block, &mut work.folded)?;
        let (text, wanted) = (self.orient(&block, &mut work.mirrored), block.range.len());
        let outputs = self.walker.outputs().list().len();
        if visits.counts.is_empty() && visits.few.len() + wanted < outputs / 16 {
            self.walker.hits(text, wanted, 0, &mut work.walk, &mut work.hits);
            visits.few.extend(work.hits.iter().map(|hit| hit.output));
        } else {
            visits.counts.resize(outputs, 0);
            self.walker.tally(text, wanted, &mut work.walk, &mut visits.counts);
        }
        Some(())
    }

    /// Turns visits into occurrences. Links point to lower numbers, so one falling pass does it.
    pub(crate) fn settle(&self, visits: Visits, mut add: impl FnMut(Key, u64)) {
        let (outputs, mut counts) = (self.walker.outputs().list(), visits.counts);
        for at in (1..counts.len()).rev() {
            if counts[at] > 0 {
                add(outputs[at].key, counts[at]);
                counts[outputs[at].link as usize] += counts[at];
            }
        }
        let mut pending: BinaryHeap<(u32, u64)> = visits.few.into_iter().map(|output| (output, 1)).collect();
        while let Some((at @ 1.., mut count)) = pending.pop() {
            while pending.peek().is_some_and(|next| next.0 == at) {
                count += pending.pop().map_or(0, |same| same.1);
            }
            add(outputs[at as usize].key, count);
            pending.push((outputs[at as usize].link, count));
        }
    }

    /// Chooses matches from the left without overlap, if no occurrence needs a test or a shift.
    #[inline]
    pub(crate) fn choose(&self, block: &Block, first: bool, work: &mut Work, spans: &mut Buffer<Span>) -> Option<()> {
        if self.conditions() != Conditions::NONE {
            return None;
        }
        let block = self.fold_in_place(block, &mut work.folded)?;
        let start = block.range.start;
        self.walker.hits(&block.text[start..], block.range.len(), start, &mut work.walk, &mut work.hits);
        let outputs = self.walker.outputs();
        if let Some(best) = if first { Some(outputs.first()) } else { outputs.longest() } {
            work.hits.iter_mut().for_each(|hit| hit.output = best[hit.output as usize]);
        }
        let (from, mut resume) = (spans.len(), 0);
        self.add_heads(&work.hits, spans);
        spans.retain_from(from, |span| {
            let taken = span.start >= resume;
            resume = select_unpredictable(taken, span.end, resume);
            taken
        });
        Some(())
    }

    #[inline]
    pub(super) fn spans(&self, block: &Block, work: &mut Work, spans: &mut Buffer<Span>) -> Result<(), Crowded> {
        let folded = self.folder.as_ref().map(|folder| folder.fold(block, &mut work.folded));
        let walked = folded.as_ref().map_or(block, |folded| &folded.block);
        let (text, wanted) = (self.orient(walked, &mut work.mirrored), walked.range.len());
        let origin = if self.forwards { 0 } else { walked.range.start };
        self.walker.hits(text, wanted, origin, &mut work.walk, &mut work.hits);
        if self.forwards {
            work.hits.reverse();
            work.hits.iter_mut().for_each(|hit| hit.position = walked.range.end as u32 - 1 - hit.position);
        }

        let from = spans.len();
        match self.walker.outputs().weights() {
            Weights::Small(weights) => self.expand(weights, block, &work.hits, spans)?,
            Weights::Large(weights) => self.expand(weights, block, &work.hits, spans)?,
        }
        if self.forwards {
            spans[from..].iter_mut().for_each(|span| span.end = span.start + 1);
        }
        if let Some(folded) = folded.filter(|folded| folded.has_shifted()) {
            spans.retain_from(from, |span| {
                span.end = folded.original(span.end);
                span.start = if self.forwards { span.end - 1 } else { folded.original(span.start) };
                block.range.contains(&(span.start as usize))
            });
        }
        Ok(())
    }

    #[inline]
    fn add_heads(&self, hits: &[Hit], spans: &mut Buffer<Span>) {
        let list = self.walker.outputs().list();
        for (span, hit) in spans.spare(hits.len()).iter_mut().zip(hits) {
            let output = list[hit.output as usize];
            *span = Span { start: hit.position, end: hit.position + output.length, key: output.key };
        }
        spans.advance(hits.len());
    }

    /// Writes out the hits' lists, each reversed.
    #[inline]
    fn expand<W: Copy + Into<u32>>(
        &self,
        weights: &[W],
        block: &Block,
        hits: &[Hit],
        spans: &mut Buffer<Span>,
    ) -> Result<(), Crowded> {
        let total = hits.iter().map(|hit| weights[hit.output as usize].into() as usize).sum::<usize>();
        block.check_room(spans.len() + total)?;
        let list = self.walker.outputs().list();
        let room = spans.spare(total);
        match total - hits.len() {
            further if further <= hits.len() / 16 => write_lists::<1, W>(list, weights, hits, room),
            further if further <= hits.len() / 2 => write_lists::<2, W>(list, weights, hits, room),
            _ => write_lists::<3, W>(list, weights, hits, room),
        }
        spans.advance(total);
        Ok(())
    }

    /// The block as the automaton must see it, unless folding it moves offsets.
    #[inline]
    fn fold_in_place<'a>(&self, block: &Block<'a>, buffer: &'a mut super::fold::Folded) -> Option<Block<'a>> {
        let Some(folder) = &self.folder else { return Some(block.clone()) };
        let folded = folder.fold(block, buffer);
        (!folded.has_shifted()).then_some(folded.block)
    }

    /// The text to walk backwards: the wanted positions, then their context.
    #[inline]
    fn orient<'a>(&self, block: &Block<'a>, mirrored: &'a mut Buffer<u8>) -> &'a [u8] {
        if !self.forwards {
            return &block.text[block.range.start..];
        }
        let text = &block.text[block.range.start.saturating_sub(self.walker.reach() - 1)..block.range.end];
        let copy = mirrored.spare(text.len());
        copy.copy_from_slice(text);
        copy.reverse();
        copy
    }
}

/// A loop to each list's end would miss a branch at nearly every hit. So `STEPS` entries are written whether or not the
/// list has them, from the last hit to the first: what is too much lands where the hits before will write.
#[inline(never)]
fn write_lists<const STEPS: usize, W: Copy + Into<u32>>(
    list: &[Output],
    weights: &[W],
    hits: &[Hit],
    room: &mut [Span],
) {
    let (mut end, weights) = (room.len(), &weights[..list.len()]);
    for hit in hits.iter().rev() {
        let (mut next, start) = (hit.output as usize, end - weights[hit.output as usize].into() as usize);
        let mut write = |span: &mut Span| {
            let output = list[next];
            *span = Span { start: hit.position, end: hit.position + output.length, key: output.key };
            next = output.link as usize;
        };
        if let Some(spans) = room[..end].last_chunk_mut::<STEPS>() {
            spans.iter_mut().rev().for_each(&mut write);
            end -= STEPS;
        }
        if start < end {
            room[start..end].iter_mut().rev().for_each(write);
        }
        end = start;
    }
}
