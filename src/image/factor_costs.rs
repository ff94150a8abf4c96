//! What it costs to find a group of factors. The compiler forms groups by it, and the loader picks their kernels.

pub(crate) const BUCKETS: usize = 8;
pub(crate) const MAX_OFFSETS: usize = 6;
/// The length of a gram that takes two words. Any other is 8 bytes at most.
pub(crate) const LONG_GRAM: usize = 16;
pub(crate) const MAX_STRIDE: usize = 8;

/// The chance that a byte of the text has a given low nibble, if it is one that patterns have.
const NIBBLE_CHANCE: f64 = 0.09;
/// Text is more predictable than its letters are one at a time, and a large list has all its commonest grams.
const ENTROPY_DISCOUNT: f64 = 0.85;
const LARGE_LIST_DISCOUNT: f64 = 0.72;
const LARGE_LIST: usize = 8192;

/// Rough costs in cycles.
const SHUFFLE_COST: f64 = 0.06;
const PROBE_COST: f64 = 2.0;
pub(crate) const CANDIDATE_COST: usize = 24;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Kernel {
    Nibbles { offsets: usize },
    Grams { length: usize, stride: usize },
}

impl Kernel {
    /// The cycles for a byte of a text with no candidate.
    pub(crate) fn least_cost(self) -> f64 {
        match self {
            Self::Nibbles { offsets } => SHUFFLE_COST * offsets as f64,
            Self::Grams { stride, .. } => PROBE_COST / stride as f64,
        }
    }
}

/// The least expected cycles for a byte of text, and the kernel that takes them. `entropy` is in bits for a byte.
pub(crate) fn cheapest(width: usize, count: usize, entropy: f64, can_shuffle: bool) -> (f64, Kernel) {
    let discount = if count < LARGE_LIST { ENTROPY_DISCOUNT } else { LARGE_LIST_DISCOUNT };
    let grams = (1..=8).chain([LONG_GRAM]).filter(|&length| length <= width).map(|length| {
        let stride = (width - length + 1).min(MAX_STRIDE);
        let passes = ((count * stride) as f64 / (entropy * discount * length as f64).exp2()).min(1.0);
        (passes / stride as f64, Kernel::Grams { length, stride })
    });
    let nibble_chance = (NIBBLE_CHANCE.max((-entropy).exp2()) * count.div_ceil(BUCKETS) as f64).min(1.0);
    // A rare candidate also costs a missed branch or two.
    let nibbles = (1..=width.min(MAX_OFFSETS)).map(|offsets| {
        (2.0 * count.min(BUCKETS) as f64 * nibble_chance.powi(offsets as i32), Kernel::Nibbles { offsets })
    });
    let plans = grams
        .chain(nibbles.filter(|_| can_shuffle))
        .map(|(candidates, kernel)| (kernel.least_cost() + candidates * CANDIDATE_COST as f64, kernel));
    plans.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((0.0, Kernel::Nibbles { offsets: 1 }))
}
