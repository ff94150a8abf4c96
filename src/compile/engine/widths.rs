//! Groups a sieve's windows by width. Each group is a pass over the text, but a pattern that must share a narrow
//! group is found falsely more often.

use crate::image::payload::Windows;
use crate::image::sifting::{self, BUCKETS};

/// Bytes of real text depend on their neighbours, so a window is less rare than its bytes suggest.
pub(super) const DEPENDENCE: f64 = 0.75;

/// Rough costs in cycles: of walking around a window, and of a pass for each byte, whatever its kernel.
const HIT_COST: f64 = 130.0;
const PASS_COST: f64 = 0.08;
/// The most passes for windows of one width. Few windows share no bucket, and so let little through.
const MAX_SPLIT: usize = 3;
const MAX_WIDTHS: usize = 6;

pub(super) struct Widths {
    rising: Vec<usize>,
    /// The expected cycles for a byte of text.
    pub(super) cost: f64,
    entropy: f64,
}

impl Widths {
    /// The cheapest widths, given how wide each pattern's window can be, and the bits of information in a byte.
    pub(super) fn new(widest: impl Iterator<Item = usize>, entropy: f64) -> Self {
        const END: usize = Windows::MAX_WIDTH + 1;
        let (mut counts, mut widths) = ([0; END], Self { rising: Vec::new(), cost: 0.0, entropy });
        widest.for_each(|width| counts[width.min(Windows::MAX_WIDTH)] += 1);
        // For each width in use, the cheapest way to group the patterns from it on.
        let mut best = vec![(END, 0.0, Vec::new())];
        for width in (1..END).rev().filter(|&width| counts[width] > 0) {
            let choices = best.iter().filter(|choice| choice.2.len() < MAX_WIDTHS).map(|(next, rest_cost, rest)| {
                let count = counts[width..*next].iter().sum();
                let hits = count as f64 / (DEPENDENCE * entropy * width as f64).exp2();
                (width, rest_cost + widths.passes(width, count).0 + HIT_COST * hits, [&[width], &rest[..]].concat())
            });
            best.extend(choices.min_by(|a, b| a.1.total_cmp(&b.1)));
        }
        (_, widths.cost, widths.rising) = best.pop().unwrap_or_default();
        widths
    }

    pub(super) fn of(&self, widest: usize) -> usize {
        self.rising.iter().copied().rfind(|&width| width <= widest).unwrap_or(widest)
    }

    /// How many of the windows of one width go in a group.
    pub(super) fn group_size(&self, width: usize, count: usize) -> usize {
        self.passes(width, count).1
    }

    /// The cost, and the size of a group.
    fn passes(&self, width: usize, count: usize) -> (f64, usize) {
        let split = |passes: usize| {
            let size = count.div_ceil(passes);
            (passes as f64 * (PASS_COST + sifting::cheapest(width, size, self.entropy, true).0), size)
        };
        let (whole, apart) = (split(1), split(count.div_ceil(BUCKETS).min(MAX_SPLIT)));
        if apart.0 < whole.0 { apart } else { whole }
    }
}
