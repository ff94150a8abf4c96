//! The view for `ignore-form`, `ignore-accents` and `ignore-spacing`: an automaton reads a normalized copy.
//!
//! The conditions of what it finds are still to be tested, on the text as it was.

use super::normalizer::Normalizer;
use super::transcript::{BARRIER, Search, Transcript};
use crate::base::limits::MAX_MATCH_BYTES;
use crate::base::utf8;
use crate::image::views::{Normalization, PrefixHash};
use crate::image::{Allowance, ImageError, Pages, ensure};
use crate::runtime::block::{Block, Crowded, Span};
use crate::runtime::buffer::Buffer;
use crate::runtime::context::CONTEXT_BYTES;
use crate::runtime::in_place::in_place;

#[derive(Debug)]
pub(crate) struct Normalized {
    normalizer: Normalizer,
    pub(super) reach: usize,
    /// The longest match in the copy.
    inner_reach: usize,
    break_byte: u8,
    open_prefixes: Pages<u32>,
}

impl Normalized {
    pub(crate) fn load(
        stored: &Normalization,
        inner_reach: usize,
        allowance: &mut Allowance,
    ) -> Result<Self, ImageError> {
        let reach = stored.reach as usize;
        ensure((inner_reach..=MAX_MATCH_BYTES).contains(&reach), "the reach of its spellings is out of range")?;
        allowance.keep::<u32>(stored.open_prefixes.len())?;
        let open_prefixes = Pages::from(stored.open_prefixes.to_vec());
        ensure(open_prefixes.is_sorted(), "its open prefixes are out of order")?;
        let normalizer = Normalizer::load(&stored.spellings, allowance)?;
        Ok(Self { normalizer, reach, inner_reach, break_byte: stored.spellings.break_byte(), open_prefixes })
    }

    pub(super) fn spans(
        &self,
        block: &Block,
        copy: &mut Transcript,
        spans: &mut Buffer<Span>,
        search: &mut Search,
    ) -> Result<(), Crowded> {
        // One character before the range shows whether it begins among marks or within white space.
        let mut read = block.range.start.saturating_sub(CONTEXT_BYTES);
        let mut ahead = self.inner_reach + CONTEXT_BYTES;
        let end = |ahead: usize| block.text.len().min(block.range.end + ahead);
        if self.normalizer.leaves_alone(&block.text[read..end(ahead)]) {
            return search(block, spans);
        }
        copy.clear();
        let copied = loop {
            read = self.normalizer.extend(block.text, read, end(ahead), copy);
            let copied = copy.block(&block.range);
            if read == block.text.len() || copied.range.end + self.inner_reach <= copied.text.len() {
                break copied;
            }
            ahead *= 2;
        };
        if !copied.range.is_empty() {
            let from = spans.len();
            search(&copied, spans)?;
            copy.move_back(spans, from, self.reach);
        }
        Ok(())
    }

    /// All after the last line break waits. What is before it waits only if it is the first part of a pattern.
    pub(super) fn unfinished(&self, text: &[u8], copy: &mut Transcript) -> usize {
        let whole = &text[..text.len() - utf8::unfinished_bytes(text)];
        let origin = whole.len().saturating_sub(self.reach + 2 * CONTEXT_BYTES);
        let tail = self.normalizer.normalize(&whole[origin..], copy);
        // One byte more than a match, for the dot after a domain.
        let earliest = tail.len().saturating_sub(self.inner_reach + 1);
        let mut waiting = earliest;
        if let Some(last) = memchr::memrchr2(self.break_byte, BARRIER, &tail[earliest..]).map(|at| earliest + at) {
            waiting = last + 1;
            let mut hash = PrefixHash::EMPTY;
            for start in (earliest..=last).rev() {
                hash.prepend(tail[start]);
                if self.open_prefixes.binary_search(&hash.value).is_ok() {
                    waiting = start;
                }
            }
        }
        text.len() - copy.place_from(waiting).map_or(whole.len(), |place| origin + place)
    }

    pub(super) fn may_span_lines(&self) -> bool {
        !self.open_prefixes.is_empty()
    }
}

in_place! { struct Normalized { normalizer, reach, inner_reach, break_byte, open_prefixes } }

impl Normalized {
    pub(super) fn check(&self, inner_reach: usize) -> Result<(), ImageError> {
        let is_sound = self.inner_reach == inner_reach && (inner_reach..=MAX_MATCH_BYTES).contains(&self.reach);
        ensure(is_sound && self.open_prefixes.is_sorted(), "its normalization is out of shape")?;
        self.normalizer.check()
    }
}
