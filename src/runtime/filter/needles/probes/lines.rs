//! Asks probes whether a short text has any candidate.
//!
//! A missed branch costs as much as probing a whole line. So loads that would pass the end are moved back, nothing is
//! copied, and lines of most lengths take the same instructions. Where loads cannot be moved back, the text is cut into
//! overlapping *pieces* of 16 bytes, and each is tested within itself, as if zeros followed it.

use super::{ByteProbes, NibbleProbes, Probes, at_least_half};
use crate::image::needles::{BYTE_PROBE_WIDTH, BYTE_PROBES};
use crate::runtime::simd::{Cpu, HALF, LANES, SLIDE, Simd, half_at, vectorized};

/// So many vectors of pieces hold most lines.
const VECTORS: usize = 3;

/// What a look at a whole text has shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in super::super) enum Glimpse {
    Nothing,
    /// It may have a candidate.
    Unclear,
    /// It has a candidate in one of the buckets that were asked about.
    Sure,
}

/// Byte probes, laid out for pieces.
#[derive(Clone, Debug)]
#[repr(align(32))]
pub(in super::super) struct LineProbes {
    slides: [[u8; LANES]; BYTE_PROBES],
    masks: [[u8; LANES]; BYTE_PROBES],
    values: [[u8; LANES]; BYTE_PROBES],
    /// The positions that a piece tests.
    step: usize,
}

impl LineProbes {
    /// `None` if the probes lie too far apart.
    pub(in super::super) fn new(&ByteProbes(mut probes): &ByteProbes) -> Option<Self> {
        probes.sort_by_key(|probe| probe.offset);
        let distances = probes.map(|probe| usize::from(probe.offset - probes[0].offset));
        let width = distances[BYTE_PROBES - 1];
        (width <= BYTE_PROBE_WIDTH).then(|| Self {
            slides: distances.map(|distance| bytemuck::must_cast([*half_at(&SLIDE, distance); 2])),
            masks: probes.map(|probe| [probe.mask; LANES]),
            values: probes.map(|probe| [probe.value; LANES]),
            step: HALF - width,
        })
    }

    /// Whether a text may have a candidate.
    #[inline(always)]
    pub(in super::super) fn may_pass(&self, text: &[u8], cpu: Cpu) -> bool {
        text.len() < HALF || vectorized!(cpu, |simd| self.test(simd, text))
    }

    #[inline(always)]
    fn test<S: Simd>(&self, simd: S, text: &[u8]) -> bool {
        let Some(last) = text.len().checked_sub(HALF) else { return true };
        let mut at = 0;
        while at < last + self.step {
            let mut any = simd.splat(0);
            for _ in 0..VECTORS {
                let pieces = two_pieces(simd, text, at, self.step);
                let mut passed = simd.splat(u8::MAX);
                for probe in 0..BYTE_PROBES {
                    let bytes = if probe == 0 { pieces } else { simd.shuffle(pieces, simd.load(&self.slides[probe])) };
                    let masked = simd.and(bytes, simd.load(&self.masks[probe]));
                    passed = simd.and(passed, simd.equal(masked, simd.load(&self.values[probe])));
                }
                any = simd.or(any, passed);
                at += 2 * self.step;
            }
            if simd.top_bits(any) != 0 {
                return true;
            }
        }
        false
    }
}

/// The pieces at `at` and a step further, of a text that has at least one.
#[inline(always)]
fn two_pieces<S: Simd>(simd: S, text: &[u8], at: usize, step: usize) -> S::Vector {
    let last = text.len() - HALF;
    simd.join(half_at(text, at.min(last)), half_at(text, (at + step).min(last)))
}

impl NibbleProbes {
    /// Looks at a whole text for needles of at least `shortest` bytes. The text counts as followed by zeros, so no
    /// bucket in `sure` may allow one.
    #[inline(always)]
    pub(in super::super) fn glimpse(&self, text: &[u8], shortest: usize, sure: u8, cpu: Cpu) -> Glimpse {
        if self.span <= BYTE_PROBE_WIDTH && (sure != 0 || self.span >= shortest) {
            vectorized!(cpu, |simd| self.glimpse_in_pieces(simd, text, sure))
        } else if self.span < shortest && !vectorized!(cpu, |simd| self.may_pass(simd, text)) {
            Glimpse::Nothing
        } else {
            Glimpse::Unclear
        }
    }

    #[inline(always)]
    fn glimpse_in_pieces<S: Simd>(&self, simd: S, text: &[u8], sure: u8) -> Glimpse {
        let mut padded = [0; HALF];
        let text = at_least_half(text, &mut padded);
        let step = HALF - self.span;
        let mut any = simd.splat(0);
        let mut at = 0;
        while at + HALF < text.len() + step {
            let mut pieces = [simd.splat(0); VECTORS];
            for pieces in &mut pieces {
                *pieces = two_pieces(simd, text, at, step);
                at += 2 * step;
            }
            let passed: [_; VECTORS] = self.test(
                simd,
                #[inline(always)]
                |vector, offset| {
                    let slide = half_at(&SLIDE, offset);
                    simd.shuffle(pieces[vector], simd.join(slide, slide))
                },
            );
            for passed in passed {
                any = simd.or(any, passed);
            }
            if simd.nonzero(simd.and(any, simd.splat(sure))) != 0 {
                return Glimpse::Sure;
            }
        }
        if simd.nonzero(any) == 0 { Glimpse::Nothing } else { Glimpse::Unclear }
    }

    /// Every needle has a byte at each probe's offset.
    #[inline(always)]
    fn may_pass<S: Simd>(&self, simd: S, text: &[u8]) -> bool {
        let positions = text.len().saturating_sub(self.span);
        if let Some(last) = positions.checked_sub(LANES) {
            let mut at = 0;
            loop {
                let places = [at.min(last), (at + LANES).min(last)];
                let passed: [_; 2] = self.test(
                    simd,
                    #[inline(always)]
                    |vector, offset| simd.load_at(text, places[vector] + offset),
                );
                let any = simd.nonzero(simd.or(passed[0], passed[1])) != 0;
                at += 2 * LANES;
                if any || at >= positions {
                    return any;
                }
            }
        }
        let Some(last) = positions.checked_sub(HALF) else { return true };
        let [passed] = self.test(
            simd,
            #[inline(always)]
            |_, offset| simd.join(half_at(text, offset), half_at(text, last + offset)),
        );
        simd.nonzero(passed) != 0
    }
}
