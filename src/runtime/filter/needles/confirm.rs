//! Tells which needles stand at a candidate.
//!
//! The needles of a bucket are hashed by the bits that all of them compare, so one hash of the text serves the bucket.

use std::ops::ControlFlow;

use bytemuck::{Pod, Zeroable};

use super::candidate::{Candidate, Stopped};
use crate::image::needles::{BUCKETS, CONFIRMED_BYTES, NeedlePass};
use crate::image::slots::bits_for;
use crate::image::{Allowance, ImageError, Pages, ensure};
use crate::runtime::filter::grams::word_at;
use crate::runtime::in_place::{are_bounds, in_place, is_indexed_by};
use crate::runtime::simd::bits;

const MULTIPLIER: u64 = 0x9E37_79B9_7F4A_7C15;
/// A slot has a bit for each of this many hashes, so that few candidates without a needle get past it.
const HASHES_PER_SLOT: u32 = 32;

/// A needle that the text has.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Found {
    /// What it stands for, and where that would start.
    pub(crate) number: usize,
    pub(crate) start: usize,
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
struct Needle {
    value: u64,
    mask: u64,
    number: u32,
    offset: u16,
    bucket: u16,
}

#[derive(Debug)]
pub(super) struct Confirmer {
    /// For each bucket, the bits that are hashed.
    masks: [u64; BUCKETS],
    used_buckets: u8,
    /// Leaves of a product the number of a slot, and that of a bit in it.
    shift: u32,
    /// For each slot, a bit for each hash that a needle has.
    occupied: Pages<u32>,
    /// Where the needles of each slot start, and where the last end.
    bounds: Pages<u32>,
    needles: Pages<Needle>,
    greatest_offset: usize,
}

impl Confirmer {
    pub(super) fn load(stored: &NeedlePass, numbers: usize, allowance: &mut Allowance) -> Result<Self, ImageError> {
        let count = stored.numbers.len();
        let is_whole = [stored.offsets.len(), stored.buckets.len()] == [count; 2]
            && [stored.masks.len() as u64, stored.values.len() as u64] == [count as u64 * CONFIRMED_BYTES as u64; 2];
        ensure(is_whole, "needles are out of shape")?;
        ensure(stored.numbers.iter().all(|number| (number as usize) < numbers), "a needle stands for nothing")?;
        let needles = (0..count).map(|at| Needle {
            value: word_at(&stored.values, CONFIRMED_BYTES * at),
            mask: word_at(&stored.masks, CONFIRMED_BYTES * at),
            number: stored.numbers.get(at),
            offset: stored.offsets[at].into(),
            bucket: stored.buckets[at].into(),
        });

        let slot_bits = bits_for(count).max(bits_for(8 * count).min(12));
        let mut confirmer = Self {
            masks: [u64::MAX; BUCKETS],
            used_buckets: 0,
            shift: u64::BITS - slot_bits - HASHES_PER_SLOT.ilog2(),
            occupied: Pages::zeroed(1 << slot_bits, allowance)?,
            bounds: Pages::zeroed((1 << slot_bits) + 1, allowance)?,
            needles: Pages::zeroed(count, allowance)?,
            greatest_offset: stored.offsets.iter().copied().max().unwrap_or(0).into(),
        };
        for needle in needles.clone() {
            confirmer.masks[usize::from(needle.bucket)] &= needle.mask;
            confirmer.used_buckets |= 1 << needle.bucket;
        }
        confirmer.deal(needles);
        Ok(confirmer)
    }

    /// Sorts the needles into their slots by counting. Within a slot they keep their order.
    fn deal(&mut self, needles: impl DoubleEndedIterator<Item = Needle> + Clone) {
        for needle in needles.clone() {
            let (slot, bit) = self.place(needle.value, needle.bucket.into());
            self.occupied[slot] |= bit;
            self.bounds[slot] += 1;
        }
        let mut end = 0;
        for bound in self.bounds.iter_mut() {
            end += *bound;
            *bound = end;
        }
        for needle in needles.rev() {
            let (slot, _) = self.place(needle.value, needle.bucket.into());
            self.bounds[slot] -= 1;
            self.needles[self.bounds[slot] as usize] = needle;
        }
    }

    #[inline(always)]
    pub(super) fn greatest_offset(&self) -> usize {
        self.greatest_offset
    }

    /// Whether every needle is known to have an ASCII byte at an offset.
    pub(super) fn wants_ascii_at(&self, offset: usize) -> bool {
        let top_bit = 0x80u64.unbounded_shl(8 * offset as u32);
        self.needles.iter().all(|needle| needle.mask & !needle.value & top_bit != 0)
    }

    /// The slot of a word in a bucket, and its bit there.
    #[inline(always)]
    fn place(&self, word: u64, bucket: usize) -> (usize, u32) {
        let hash =
            ((word & self.masks[bucket % BUCKETS]) ^ bucket as u64).wrapping_mul(MULTIPLIER) >> (self.shift & 63);
        ((hash / u64::from(HASHES_PER_SLOT)) as usize, 1 << (hash % u64::from(HASHES_PER_SLOT)))
    }

    /// A test without branches that most false candidates fail. It takes the text at one, and its buckets.
    #[inline(always)]
    pub(super) fn screen(&self) -> impl Fn(u64, u8) -> bool {
        let occupied = &*self.occupied;
        #[inline(always)]
        move |word, buckets| {
            let (slot, bit) = self.place(word, buckets.trailing_zeros() as usize);
            (occupied[slot] & bit != 0) | (buckets & buckets.wrapping_sub(1) != 0)
        }
    }

    /// Calls `visit` with each needle at the candidate, and gives the number of comparisons. The text counts as
    /// followed by zeros.
    #[inline(always)]
    pub(super) fn confirm(
        &self,
        text: &[u8],
        candidate: Candidate,
        mut visit: impl FnMut(Found) -> ControlFlow<Stopped>,
    ) -> ControlFlow<Stopped, usize> {
        let word = word_at(text, candidate.position);
        let mut comparisons = 0;
        for bucket in bits::ones((candidate.buckets & self.used_buckets).into()) {
            let (slot, bit) = self.place(word, bucket);
            if self.occupied[slot] & bit == 0 {
                continue;
            }
            let needles = &self.needles[self.bounds[slot] as usize..self.bounds[slot + 1] as usize];
            comparisons += needles.len();
            for needle in needles {
                if (word & needle.mask == needle.value) & (usize::from(needle.bucket) == bucket) {
                    // A start before the text wraps around, and so lies in no range that is asked for.
                    let start = candidate.position.wrapping_sub(needle.offset.into());
                    visit(Found { number: needle.number as usize, start })?;
                }
            }
        }
        ControlFlow::Continue(comparisons)
    }
}

in_place! { struct Confirmer { masks, used_buckets, shift, occupied, bounds, needles, greatest_offset } }

impl Confirmer {
    pub(super) fn check(&self, numbers: usize) -> Result<(), ImageError> {
        let slot_bits = (u64::BITS - HASHES_PER_SLOT.ilog2()).checked_sub(self.shift);
        let is_whole = is_indexed_by(slot_bits, self.occupied.len())
            && are_bounds(&self.bounds, self.occupied.len(), self.needles.len())
            && u8::try_from(self.greatest_offset).is_ok();
        ensure(is_whole, "needles are out of shape")?;
        ensure(self.needles.iter().all(|needle| (needle.number as usize) < numbers), "a needle stands for nothing")
    }
}
