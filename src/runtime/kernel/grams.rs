//! Looks up a short piece of the text, a gram, at every few positions in a table of bytes.
//!
//! A byte has a bit for each offset at which some window has a gram with that hash. The lookups depend on the text
//! alone and only copy their byte out, so the CPU runs many at once; vectors then pick out the few that are not zero.

use super::{Cpu, bits};
use crate::image::{Allowance, Fault, Pages};

const MULTIPLIER: u64 = 0x9E37_79B9_7F4A_7C15;
const SECOND_MULTIPLIER: u64 = 0xC2B2_AE3D_27D4_EB4F;

/// The length of a gram that takes two words. Any other is 8 bytes at most.
pub(crate) const LONG_GRAM: usize = 16;
pub(crate) const MAX_STRIDE: usize = 8;

/// Probes in one round.
const ROUND: usize = 512;

/// The CPU's own prefetching stops at each page's end, and these loops are too slow to run ahead of it.
const PREFETCH_BYTES: usize = 4096;

/// The kernel may write this many positions before it looks at its room again.
pub(crate) const SLACK: usize = 64 * MAX_STRIDE;

#[derive(Debug)]
pub(crate) struct Grams {
    length: usize,
    stride: usize,
    byte_mask: u8,
    /// Shifted so that the bytes past a gram fall off the top of the product.
    multiplier: u64,
    /// Leaves of a hash a place in the table.
    shift: u32,
    offsets: Pages<u8>,
}

/// The 8 bytes at `at`, with zeros for those past the end.
#[inline(always)]
pub(crate) fn word_at(text: &[u8], at: usize) -> u64 {
    match (text[at..].first_chunk(), text.last_chunk()) {
        (Some(word), _) => u64::from_le_bytes(*word),
        (None, Some(last)) => u64::from_le_bytes(*last).unbounded_shr(8 * (at + 8 - text.len()) as u32),
        (None, None) => text[at..].iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)),
    }
}

/// Keeps the bits of `byte_mask` in each of the first `length` bytes of a word.
pub(crate) fn word_mask(byte_mask: u8, length: usize) -> u64 {
    u64::from_le_bytes([byte_mask; 8]) >> (8 * 8usize.saturating_sub(length))
}

#[inline(always)]
pub(crate) fn mix(hash: u64, word: u64) -> u64 {
    (hash.wrapping_mul(SECOND_MULTIPLIER).rotate_left(29) ^ word).wrapping_mul(MULTIPLIER)
}

impl Grams {
    pub(crate) fn new(
        length: usize,
        stride: usize,
        byte_mask: u8,
        table_bits: u32,
        allowance: &mut Allowance,
    ) -> Result<Self, Fault> {
        assert!((1..=30).contains(&table_bits) && (1..=MAX_STRIDE).contains(&stride));
        assert!(length == LONG_GRAM || (1..=8).contains(&length));
        let (offsets, multiplier) =
            (Pages::zeroed(1 << table_bits, allowance)?, MULTIPLIER << (8 * 8usize.saturating_sub(length)));
        Ok(Self { length, stride, byte_mask, multiplier, shift: 64 - table_bits, offsets })
    }

    /// Enters a window, which must have a gram at each offset below the stride.
    pub(crate) fn insert(&mut self, window: &[u8]) {
        for offset in 0..self.stride {
            let place = self.place_at(window, offset);
            self.offsets[place] |= 1 << offset;
        }
    }

    /// Writes the positions at which a window may start, and counts them. `None` if they outgrow `found`.
    #[inline]
    pub(crate) fn find(&self, text: &[u8], found: &mut [u32], cpu: Cpu) -> Option<usize> {
        let (room, mut count) = (found.len() - SLACK, 0);
        let (mut at, offsets) = (0, &*self.offsets);
        if text.len() > ROUND * self.stride {
            (at, count) = self.find_in_rounds(text, found, cpu)?;
        }
        while at + self.length <= text.len() && count <= room {
            let (first, mut probes, mut passed, mut probed) = (at, 0, 0, [0; 64]);
            while at + self.length <= text.len() && probes < 64 {
                probed[probes] = offsets[self.place_at(text, at)];
                passed |= u64::from(probed[probes] != 0) << probes;
                (at, probes) = (at + self.stride, probes + 1);
            }
            bits::ones(passed)
                .for_each(|probe| self.add_starts(first + probe * self.stride, probed[probe], found, &mut count));
        }
        (count <= room).then_some(count)
    }

    /// Gives the next position to probe, and the count.
    #[inline(never)]
    fn find_in_rounds(&self, text: &[u8], found: &mut [u32], cpu: Cpu) -> Option<(usize, usize)> {
        cpu.run(
            #[inline(always)]
            |cpu| {
                let (mut at, mut count, mut probed) = (0, 0, [0; ROUND]);
                let mut masked = [0; ROUND * MAX_STRIDE + LONG_GRAM];
                while let Some(mut stretch) = text.get(at..at + ROUND * self.stride + LONG_GRAM) {
                    // Masking 32 bytes at a time is cheaper than masking each gram.
                    if self.byte_mask != u8::MAX {
                        masked.iter_mut().zip(stretch).for_each(|(masked, byte)| *masked = byte & self.byte_mask);
                        stretch = &masked;
                    }
                    // A constant stride saves an addition, which is a fifth of a probe.
                    match (self.length, self.stride) {
                        (LONG_GRAM, stride) => self.probe::<true>(stretch, stride, &mut probed, cpu),
                        (_, 1) => self.probe::<false>(stretch, 1, &mut probed, cpu),
                        (_, 2) => self.probe::<false>(stretch, 2, &mut probed, cpu),
                        (_, 3) => self.probe::<false>(stretch, 3, &mut probed, cpu),
                        (_, stride) => self.probe::<false>(stretch, stride, &mut probed, cpu),
                    }
                    for probed in probed.as_chunks().0 {
                        for probe in bits::ones(bits::nonzero_bytes(probed, cpu)) {
                            self.add_starts(at + probe * self.stride, probed[probe], found, &mut count);
                        }
                        (0..self.stride).for_each(|line| cpu.prefetch(text, at + PREFETCH_BYTES + 64 * line));
                        if count + SLACK > found.len() {
                            return None;
                        }
                        at += 64 * self.stride;
                    }
                }
                Some((at, count))
            },
        )
    }

    #[inline(always)]
    fn probe<const LONG: bool>(&self, text: &[u8], stride: usize, probed: &mut [u8; ROUND], cpu: Cpu) {
        assert!(text.len() >= ROUND * stride + LONG_GRAM);
        let offsets = &*self.offsets;
        for (bytes, first) in probed.as_chunks_mut().0.iter_mut().zip((0..).step_by(16 * stride)) {
            // SAFETY: the text was just checked to hold every probe's words, and `shift` keeps a place within the table.
            let look_up = |probe: usize| unsafe {
                let word =
                    |at| u64::from_le(text.as_ptr().add(first + probe * stride + at).cast::<u64>().read_unaligned());
                *offsets.get_unchecked(self.place(word(0), LONG.then(|| word(8))))
            };
            *bytes = bits::collect(look_up, cpu);
        }
    }

    #[inline(always)]
    fn add_starts(&self, at: usize, offsets: u8, found: &mut [u32], count: &mut usize) {
        for start in bits::ones(offsets.into()).filter_map(|offset| at.checked_sub(offset)) {
            found[*count] = start as u32;
            *count += 1;
        }
    }

    #[inline(always)]
    fn place_at(&self, text: &[u8], at: usize) -> usize {
        let word = |at| word_at(text, at) & word_mask(self.byte_mask, 8);
        self.place(word(at), (self.length == LONG_GRAM).then(|| word(at + 8)))
    }

    #[inline(always)]
    fn place(&self, first: u64, second: Option<u64>) -> usize {
        (second.map_or(first.wrapping_mul(self.multiplier), |second| mix(second, first)) >> (self.shift & 63)) as usize
    }
}
