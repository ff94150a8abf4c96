//! Asks probes about many short texts that lie side by side, with no branch that their content decides.
//!
//! One pass over the buffer leaves a bit for each position that passes. Each text then looks at its own bits.

use std::ops::Range;

use super::{NibbleProbes, Probes};
use crate::image::needles::NEEDLE_BYTES;
use crate::runtime::simd::{LANES, Simd};

const VECTORS: usize = 4;
const STEP: usize = VECTORS * LANES;
/// A load of 16 bytes has so many bits from any bit of its first byte on.
const TESTED_POSITIONS: usize = 121;

impl NibbleProbes {
    /// Marks texts that have a candidate of some buckets near their start, with all that is probed of it within them.
    /// There is at least one text.
    #[inline(always)]
    pub(in super::super) fn mark_texts<S: Simd>(
        &self,
        simd: S,
        buckets: u8,
        buffer: &[u8],
        texts: &[Range<usize>],
        marks: &mut [bool],
    ) {
        let origin = texts[0].start;
        // A step more, for the loads of the last texts.
        let mut passes = vec![[0; STEP / 8]; (texts[texts.len() - 1].end - origin) / STEP + 2];
        for (bits, at) in passes.iter_mut().zip((origin..).step_by(STEP)) {
            let Some(stretch) = buffer[at..].first_chunk::<{ STEP + NEEDLE_BYTES }>() else { break };
            let passed: [_; VECTORS] = self.test(
                simd,
                #[inline(always)]
                |vector, offset| simd.load_at(stretch, LANES * vector + offset),
            );
            for (bits, passed) in bits.as_chunks_mut().0.iter_mut().zip(passed) {
                *bits = simd.nonzero(simd.and(passed, simd.splat(buckets))).to_le_bytes();
            }
        }
        let passes = passes.as_flattened();
        for (text, mark) in texts.iter().zip(marks) {
            let first = text.start - origin;
            let bits = passes[first / 8..].first_chunk().map_or(0, |bits| u128::from_le_bytes(*bits)) >> (first % 8);
            let positions = text.len().saturating_sub(self.span).min(TESTED_POSITIONS);
            *mark = (bits.trailing_zeros() as usize) < positions;
        }
    }
}
