//! Lays out the shift-or filter for many needles: cuts them into buckets, picks a hash, and fills its tables.
//!
//! Past its end a needle allows every gram, so a short one spoils the later offsets for its whole bucket. The needles
//! are therefore sorted by length, and cut where the buckets are expected to let the least through.

use rustc_hash::FxHashSet;

use super::needle::Needle;
use crate::base::ByteSet;
use crate::compile::frequencies::{Frequencies, dependent};
use crate::image::needles::{BUCKETS, CONFIRMED_BYTES, Filter, GRAM_BYTES, GRAM_OFFSETS, GramHash};

/// Rough cycles: for a byte of text with a stride of 1, and for a candidate.
const LOOKUP_COST: f64 = 0.9;
const CANDIDATE_COST: f64 = 16.0;
/// On a short text each candidate is a missed branch, so the quick filter must let fewer of the positions through.
const TRUSTED_RATE: f64 = 0.1;
/// A bucket may end after each length, and otherwise at so many evenly spaced needles.
const CUTS: usize = 48;
/// Grams of four bytes are more selective, unless over one needle in so many is too short for two of them.
const NEEDLES_PER_SHORT_ONE: usize = 100;
/// A gram with more spellings than this allows everything.
const MAX_SPELLINGS: usize = 1 << 12;
const CASE_BIT: u8 = 0x20;
const MULTIPLIER: u32 = 0x9E37_79B1;

pub(super) struct Layout<'a> {
    pub(super) needles: Vec<(&'a Needle, u8)>,
    hash: GramHash,
    /// Whether a stride of 2 is expected to pay.
    pub(super) trusts_quick: bool,
    /// The expected cycles for a byte of text.
    pub(super) cost: f64,
}

impl<'a> Layout<'a> {
    /// Each needle has a solid byte.
    pub(super) fn new(mut needles: Vec<&'a Needle>, frequencies: &Frequencies) -> Self {
        let length = |needle: &Needle| needle.solid().min(CONFIRMED_BYTES);
        // Needles that start alike share grams, and so go in one bucket.
        needles.sort_by_cached_key(|needle| (length(needle), needle.confirming().map(|common| common.value)));
        let hash = choose_hash(&needles);

        let step = needles.len().div_ceil(CUTS).max(1);
        let chunks: Vec<&[&Needle]> = needles
            .chunk_by(|a, b| length(a) == length(b))
            .flat_map(|alike| alike.chunks(step.min(alike.len().div_ceil(3))))
            .collect();
        let loads: Vec<[f64; GRAM_OFFSETS]> = chunks.iter().map(|chunk| load(chunk, &hash, frequencies)).collect();
        let (ends, rate) = cut(&loads);
        let bucket_of = |chunk: usize| ends.partition_point(|&end| end <= chunk) as u8;
        let dealt =
            chunks.iter().enumerate().flat_map(|(at, chunk)| chunk.iter().map(move |&needle| (needle, bucket_of(at))));

        let selective = LOOKUP_COST + CANDIDATE_COST * rate;
        // Half the grams still turn away most of what all would.
        let quick_rate = dependent(rate);
        let cost = selective.min(LOOKUP_COST / 2.0 + CANDIDATE_COST * quick_rate);
        Self { needles: dealt.collect(), hash, trusts_quick: quick_rate < TRUSTED_RATE, cost }
    }

    pub(super) fn filters(&self) -> Vec<Filter<'static>> {
        [2, 1].map(|stride| Filter::Grams { hash: self.hash, stride, table: self.table(stride.into()).into() }).into()
    }

    fn table(&self, stride: usize) -> Vec<u8> {
        let size = 1 << self.hash.bits;
        let mut planes = vec![0u8; GRAM_OFFSETS * size];
        let any_byte: ByteSet = (0..=u8::MAX).collect();
        let mut entered = FxHashSet::default();
        let mut spellings = Vec::new();
        for &(needle, bucket) in &self.needles {
            for (offset, plane) in planes.chunks_mut(size).enumerate() {
                let set_at = |place: usize| match self.hash.mask.to_le_bytes()[place] {
                    0 => ByteSet::from_iter([0]),
                    _ => *(offset + place + 1)
                        .checked_sub(stride)
                        .and_then(|at| needle.sets.get(at))
                        .unwrap_or(&any_byte),
                };
                let gram: [ByteSet; GRAM_BYTES] = std::array::from_fn(set_at);
                // Many needles end alike, and a gram that is open at the end has many spellings.
                if gram.iter().any(|set| set.len() > 2) && !entered.insert((bucket, offset, gram)) {
                    continue;
                }
                match spell(&gram, &self.hash, &mut spellings) {
                    Some(()) => spellings.iter().for_each(|&spelling| plane[self.hash.place(spelling)] |= 1 << bucket),
                    None => plane.iter_mut().for_each(|allowed| *allowed |= 1 << bucket),
                }
            }
        }
        planes
    }
}

/// Writes the spellings of a gram that the hash tells apart, unless they are too many.
fn spell(gram: &[ByteSet; GRAM_BYTES], hash: &GramHash, spellings: &mut Vec<u32>) -> Option<()> {
    spellings.clear();
    spellings.push(0);
    for ((set, mask), shift) in gram.iter().zip(hash.mask.to_le_bytes()).zip((0..).step_by(8)) {
        let told_apart: ByteSet = set.iter().map(|byte| byte & mask).collect();
        let before = spellings.len();
        (before * told_apart.len() <= MAX_SPELLINGS).then_some(())?;
        for byte in told_apart.iter() {
            (0..before).for_each(|at| spellings.push(spellings[at] | u32::from(byte) << shift));
        }
        spellings.drain(..before);
    }
    Some(())
}

fn choose_hash(needles: &[&Needle]) -> GramHash {
    let sets = || needles.iter().flat_map(|needle| needle.sets[..needle.solid()].iter().take(CONFIRMED_BYTES));
    let letters = sets().filter(|set| set.iter().all(|byte| byte.is_ascii_alphabetic())).count();
    // Five bits tell the letters apart, and make both cases one spelling.
    let mask = if 4 * letters >= 3 * sets().count() { 0x1F } else { 0x3F };
    let short = needles.iter().filter(|needle| needle.solid() <= GRAM_BYTES).count();
    let last_mask = if short * NEEDLES_PER_SHORT_ONE > needles.len() { 0 } else { mask };
    // The middle of three bytes is seldom open, so it can be told in full. That keeps other bytes from passing for letters.
    let is_caseless = sets().any(|set| set.len() == 2 && set.iter().all(|byte| set.contains(byte ^ CASE_BIT)));
    let second_mask = match (last_mask, is_caseless) {
        (0, false) => u8::MAX,
        (0, true) => !CASE_BIT,
        _ => mask,
    };
    // A small table stays in the first cache.
    let bits = match needles.len() {
        0..=128 => 12,
        129..=256 => 13,
        257..=4096 => 14,
        _ => 15,
    };
    GramHash { mask: u32::from_le_bytes([mask, second_mask, mask, last_mask]), multiplier: MULTIPLIER, bits }
}

/// For each offset, the chance that the gram there is that of one of the needles, or shares its hash.
fn load(needles: &[&Needle], hash: &GramHash, frequencies: &Frequencies) -> [f64; GRAM_OFFSETS] {
    let width = hash.mask.to_le_bytes().iter().filter(|&&mask| mask != 0).count();
    let values = f64::from(1 << (hash.mask as u8).count_ones());
    let mut load = [0.0; GRAM_OFFSETS];
    for needle in needles {
        let chances: [f64; GRAM_OFFSETS + GRAM_BYTES] =
            std::array::from_fn(|at| needle.sets.get(at).map_or(1.0, |set| frequencies.chance(set)));
        for (offset, load) in load.iter_mut().enumerate() {
            let open = (offset + width).saturating_sub(needle.solid()).min(width);
            let shared = (0..open).fold(1.0, |spellings, _| spellings * values) / f64::from(1 << hash.bits);
            *load += chances[offset..offset + width].iter().product::<f64>() + shared;
        }
    }
    load
}

/// After how many chunks each bucket ends, and how often a position is then expected to pass.
fn cut(loads: &[[f64; GRAM_OFFSETS]]) -> (Vec<usize>, f64) {
    let rate = |chunks: &[[f64; GRAM_OFFSETS]]| {
        let product: f64 =
            (0..GRAM_OFFSETS).map(|offset| chunks.iter().map(|load| load[offset]).sum::<f64>().min(1.0)).product();
        // Grams overlap, so each tells only about half as much as it would alone.
        product.sqrt()
    };
    // For each number of first chunks, the best cut into as many buckets as there have been rounds.
    let mut best: Vec<(Vec<usize>, f64)> = (0..=loads.len()).map(|end| (vec![end], rate(&loads[..end]))).collect();
    let rates: Vec<Vec<f64>> =
        (0..=loads.len()).map(|end| (0..=end).map(|start| rate(&loads[start..end])).collect()).collect();
    for _ in 1..BUCKETS {
        let extended = |end: usize| {
            let totals = (0..=end).map(|start| (start, best[start].1 + rates[end][start]));
            let (start, total) = totals.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
            ([&best[start].0[..], &[end]].concat(), total)
        };
        best = (0..=loads.len()).map(extended).collect();
    }
    best.pop().unwrap_or_default()
}
