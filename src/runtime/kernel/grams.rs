//! Looks up a short piece of the text, a gram, at every few positions in a table of bytes.
//!
//! A byte has a bit for each offset at which some window has a gram with that hash. Its spare bits hold the grams'
//! tags, which turn most chance hits away, so that the table can be small. The lookups depend on the text alone and
//! only copy their byte out, so the CPU runs many at once; vectors then test the tags and pick out what is left.

use super::{Cpu, bits};
use crate::image::sifting::{LONG_GRAM, MAX_STRIDE};
use crate::image::{Allowance, Fault, Pages};

const MULTIPLIER: u64 = 0x9E37_79B9_7F4A_7C15;
const SECOND_MULTIPLIER: u64 = 0xC2B2_AE3D_27D4_EB4F;

const MAX_TAGGED_STRIDE: usize = 4;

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

/// How many bits of a gram's first byte its tag tells.
pub(crate) const fn tag_bits(stride: usize) -> usize {
    if stride <= MAX_TAGGED_STRIDE { (8 - stride) / 2 } else { 0 }
}

/// Those bits and their opposites, so that no tag lies within another.
#[inline(always)]
fn tag(first_byte: u8, stride: usize) -> u8 {
    let told = (1 << tag_bits(stride)) - 1;
    (first_byte & told | (!first_byte & told) << tag_bits(stride)).unbounded_shl(stride as u32)
}

/// The offsets in a byte of the table, if it has the tag.
#[inline(always)]
fn offsets_if_tagged(entry: u8, first_byte: u8, stride: usize) -> u8 {
    if tag(first_byte, stride) & !entry == 0 { entry & u8::MAX >> (8 - stride) } else { 0 }
}

#[inline(always)]
fn test_tags<const STRIDE: usize>(text: &[u8], probed: &mut [u8; ROUND], cpu: Cpu) {
    match cpu {
        // SAFETY: the CPU has the features.
        #[cfg(target_arch = "x86_64")]
        _ if cpu.is_wide() && STRIDE.is_multiple_of(2) => unsafe { wide::test_tags::<STRIDE>(text, probed) },
        _ => {
            for (entry, stride) in probed.iter_mut().zip(&text.as_chunks::<STRIDE>().0[..ROUND]) {
                *entry = offsets_if_tagged(*entry, stride[0], STRIDE);
            }
        }
    }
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
            self.offsets[place] |= 1 << offset | tag(window[offset] & self.byte_mask, self.stride);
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
                probed[probes] =
                    offsets_if_tagged(offsets[self.place_at(text, at)], text[at] & self.byte_mask, self.stride);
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
                let mut passed = [0; ROUND + bits::LIST_SLACK];
                let mut masked = [0; ROUND * MAX_STRIDE + LONG_GRAM];
                while let Some(mut stretch) = text.get(at..at + ROUND * self.stride + LONG_GRAM) {
                    let unmasked = stretch;
                    // Masking 32 bytes at a time is cheaper than masking each gram.
                    if self.byte_mask != u8::MAX {
                        masked.iter_mut().zip(stretch).for_each(|(masked, byte)| *masked = byte & self.byte_mask);
                        stretch = &masked;
                    }
                    // A constant stride saves an addition, which is a fifth of a probe.
                    match (self.length, self.stride) {
                        (LONG_GRAM, stride) => self.probe::<true>(stretch, unmasked, stride, &mut probed, cpu),
                        (_, 1) => self.probe::<false>(stretch, unmasked, 1, &mut probed, cpu),
                        (_, 2) => self.probe::<false>(stretch, unmasked, 2, &mut probed, cpu),
                        (_, 3) => self.probe::<false>(stretch, unmasked, 3, &mut probed, cpu),
                        (_, stride) => self.probe::<false>(stretch, unmasked, stride, &mut probed, cpu),
                    }
                    match self.stride {
                        1 => test_tags::<1>(stretch, &mut probed, cpu),
                        2 => test_tags::<2>(stretch, &mut probed, cpu),
                        3 => test_tags::<3>(stretch, &mut probed, cpu),
                        4 => test_tags::<4>(stretch, &mut probed, cpu),
                        _ => {}
                    }
                    let passes = bits::list_nonzero(&probed, &mut passed, cpu);
                    for probe in passed[..passes].iter().map(|&probe| usize::from(probe) % ROUND) {
                        self.add_starts(at + probe * self.stride, probed[probe], found, &mut count);
                        if count + SLACK > found.len() {
                            return None;
                        }
                    }
                    at += ROUND * self.stride;
                }
                Some((at, count))
            },
        )
    }

    #[inline(always)]
    fn probe<const LONG: bool>(&self, text: &[u8], unmasked: &[u8], stride: usize, probed: &mut [u8; ROUND], cpu: Cpu) {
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
            (0..stride.div_ceil(4)).for_each(|line| cpu.prefetch(unmasked, first + PREFETCH_BYTES + 64 * line));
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

#[cfg(target_arch = "x86_64")]
mod wide {
    use std::arch::x86_64::*;

    use super::ROUND;

    /// For a stride of 2 or 4.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub(super) fn test_tags<const STRIDE: usize>(text: &[u8], probed: &mut [u8; ROUND]) {
        let tags: [u8; 32] = std::array::from_fn(|byte| super::tag(byte as u8, STRIDE));
        for (entries, text) in probed.as_chunks_mut::<32>().0.iter_mut().zip(text.chunks_exact(32 * STRIDE)) {
            let keep = if STRIDE == 2 { _mm256_set1_epi16(15) } else { _mm256_set1_epi32(15) };
            let load = |at: usize| _mm256_and_si256(bytemuck::pod_read_unaligned(&text[32 * at..][..32]), keep);
            let (packed, order) = match STRIDE {
                2 => (_mm256_packus_epi16(load(0), load(1)), [0, 1, 4, 5, 2, 3, 6, 7]),
                _ => {
                    let halves = (_mm256_packus_epi32(load(0), load(1)), _mm256_packus_epi32(load(2), load(3)));
                    (_mm256_packus_epi16(halves.0, halves.1), [0, 4, 1, 5, 2, 6, 3, 7])
                }
            };
            let nibbles = _mm256_permutevar8x32_epi32(packed, bytemuck::cast::<[u32; 8], _>(order));
            let (tag, entry) = (_mm256_shuffle_epi8(bytemuck::cast(tags), nibbles), bytemuck::cast(*entries));
            let tagged = _mm256_cmpeq_epi8(_mm256_and_si256(entry, tag), tag);
            let offsets = _mm256_and_si256(entry, _mm256_set1_epi8((1 << STRIDE) - 1));
            *entries = bytemuck::cast(_mm256_and_si256(offsets, tagged));
        }
    }
}
