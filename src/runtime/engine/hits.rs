//! Turns the output at each position of a walked text into a list of the positions that have any.

use std::hint::select_unpredictable;

use crate::runtime::context::is_ascii_word;
use crate::runtime::simd::{Cpu, bits};

/// A position where something matches, and the list of what.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Hit {
    pub(super) position: u32,
    pub(super) output: u32,
}

/// Which hits are listed.
pub(super) trait Keep {
    /// Narrows a mask of the next hits.
    fn among(&mut self, mask: u64, hit: impl Fn(usize) -> Hit) -> u64;
}

pub(super) struct KeepAll;

impl Keep for KeepAll {
    #[inline(always)]
    fn among(&mut self, mask: u64, _: impl Fn(usize) -> Hit) -> u64 {
        mask
    }
}

/// Keeps those that no earlier kept one overlaps.
pub(super) struct KeepApart<'a> {
    /// Of each list's occurrence.
    pub(super) lengths: &'a [u8],
    pub(super) resume: u32,
}

impl Keep for KeepApart<'_> {
    #[inline(always)]
    fn among(&mut self, mut mask: u64, hit: impl Fn(usize) -> Hit) -> u64 {
        let (mut kept, mut resume) = (0, self.resume);
        while mask != 0 {
            let Hit { position, output } = hit(mask.trailing_zeros() as usize);
            let is_kept = position >= resume;
            resume = select_unpredictable(is_kept, position + u32::from(self.lengths[output as usize]), resume);
            kept |= select_unpredictable(is_kept, mask & mask.wrapping_neg(), 0);
            mask &= mask - 1;
        }
        self.resume = resume;
        kept
    }
}

/// With the text as `words`, it leaves out most positions of ASCII that follow an ASCII word character.
#[inline(always)]
pub(super) fn compact(
    outputs: &[u32],
    words: Option<&[u8]>,
    position: impl Fn(usize) -> u32,
    keep: &mut impl Keep,
    hits: &mut [Hit],
    cpu: Cpu,
) -> usize {
    cpu.run(
        #[inline(always)]
        |cpu| {
            let mut count = 0;
            for (chunk, start) in outputs.chunks(64).zip((0..).step_by(64)) {
                let inside_words = words.and_then(|text| text[start..].first_chunk::<64>()).map_or(0, |bytes| {
                    bits::passing(bytes, is_ascii_word, cpu) << 1 & bits::passing(bytes, |byte| byte.is_ascii(), cpu)
                });
                let found = bits::nonzero_words(chunk, cpu) & !inside_words;
                for at in bits::ones(keep.among(found, |at| Hit { position: position(start + at), output: chunk[at] }))
                {
                    hits[count] = Hit { position: position(start + at), output: chunk[at] };
                    count += 1;
                }
            }
            count
        },
    )
}
