//! Looks up a short piece of the text, a gram, at every few positions in a table of bytes.
//!
//! A byte has a bit for each offset at which some factor has a gram with that hash. Its spare bits hold the grams'
//! tags, which turn most chance hits away, so that the table can be small. The lookups depend on the text alone and
//! only copy their byte out, so the CPU runs many at once; vectors then test the tags and pick out what is left.

use crate::image::factor_costs::{LONG_GRAM, MAX_STRIDE};
use crate::image::{Allowance, ImageError, Pages};
#[cfg(feature = "compiler")]
use crate::runtime::in_place::TableWriter;
use crate::runtime::in_place::{InPlace, MALFORMED, TableReader, is_indexed_by};
use crate::runtime::simd::{Cpu, LANES, Simd, bits, vectorized};

const MULTIPLIER: u64 = 0x9E37_79B9_7F4A_7C15;
const SECOND_MULTIPLIER: u64 = 0xC2B2_AE3D_27D4_EB4F;

const MAX_TAGGED_STRIDE: usize = 4;

/// Lookups in one round.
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
fn test_tags<const STRIDE: usize>(simd: impl Simd, text: &[u8], entries: &mut [u8; ROUND]) {
    if !STRIDE.is_multiple_of(2) {
        for (entry, stride) in entries.iter_mut().zip(&text.as_chunks::<STRIDE>().0[..ROUND]) {
            *entry = offsets_if_tagged(*entry, stride[0], STRIDE);
        }
        return;
    }
    let tags: [u8; 16] = std::array::from_fn(|byte| tag(byte as u8, STRIDE));
    for (entries, text) in entries.as_chunks_mut().0.iter_mut().zip(text.chunks_exact(LANES * STRIDE)) {
        let mut first_bytes = simd.evens(simd.load_at(text, 0), simd.load_at(text, LANES));
        if STRIDE == 4 {
            first_bytes =
                simd.evens(first_bytes, simd.evens(simd.load_at(text, 2 * LANES), simd.load_at(text, 3 * LANES)));
        }
        let tag = simd.look_up(&tags, simd.low_nibbles(first_bytes));
        let entry = simd.load(entries);
        let offsets = simd.and(entry, simd.splat((1 << STRIDE) - 1));
        *entries = simd.bytes(simd.and(offsets, simd.equal(simd.and(entry, tag), tag)));
    }
}

impl Grams {
    pub(crate) fn new(
        length: usize,
        stride: usize,
        byte_mask: u8,
        table_bits: u32,
        allowance: &mut Allowance,
    ) -> Result<Self, ImageError> {
        assert!(is_shape(length, stride, table_bits));
        let (offsets, multiplier) =
            (Pages::zeroed(1 << table_bits, allowance)?, MULTIPLIER << (8 * 8usize.saturating_sub(length)));
        Ok(Self { length, stride, byte_mask, multiplier, shift: 64 - table_bits, offsets })
    }

    /// Enters a factor, which must have a gram at each offset below the stride.
    pub(crate) fn insert(&mut self, factor: &[u8]) {
        for offset in 0..self.stride {
            let place = self.place_at(factor, offset);
            self.offsets[place] |= 1 << offset | tag(factor[offset] & self.byte_mask, self.stride);
        }
    }

    /// Writes the positions at which a factor may start, and counts them. `None` if they outgrow `found`.
    #[inline]
    pub(crate) fn find(&self, text: &[u8], found: &mut [u32], cpu: Cpu) -> Option<usize> {
        let (room, mut count) = (found.len() - SLACK, 0);
        let (mut at, offsets) = (0, &*self.offsets);
        if text.len() > ROUND * self.stride {
            (at, count) = vectorized!(cpu, |simd| self.find_in_rounds(simd, text, found))?;
        }
        while at + self.length <= text.len() && count <= room {
            let (first, mut lookups, mut passed, mut entries) = (at, 0, 0, [0; 64]);
            while at + self.length <= text.len() && lookups < 64 {
                entries[lookups] =
                    offsets_if_tagged(offsets[self.place_at(text, at)], text[at] & self.byte_mask, self.stride);
                passed |= u64::from(entries[lookups] != 0) << lookups;
                (at, lookups) = (at + self.stride, lookups + 1);
            }
            bits::ones(passed)
                .for_each(|lookup| self.add_starts(first + lookup * self.stride, entries[lookup], found, &mut count));
        }
        (count <= room).then_some(count)
    }

    /// Gives the next position to look up, and the count.
    #[inline(always)]
    fn find_in_rounds(&self, simd: impl Simd, text: &[u8], found: &mut [u32]) -> Option<(usize, usize)> {
        let (mut at, mut count, mut entries) = (0, 0, [0; ROUND]);
        let mut passed = [0; ROUND + bits::LIST_SLACK];
        let mut masked = [0; ROUND * MAX_STRIDE + LONG_GRAM];
        while let Some(mut stretch) = text.get(at..at + ROUND * self.stride + LONG_GRAM) {
            let unmasked = stretch;
            // Masking 32 bytes at a time is cheaper than masking each gram.
            if self.byte_mask != u8::MAX {
                masked.iter_mut().zip(stretch).for_each(|(masked, byte)| *masked = byte & self.byte_mask);
                stretch = &masked;
            }
            // A constant stride saves an addition, which is a fifth of a lookup.
            match (self.length, self.stride) {
                (LONG_GRAM, stride) => self.look_up_round::<true>(simd, stretch, unmasked, stride, &mut entries),
                (_, 1) => self.look_up_round::<false>(simd, stretch, unmasked, 1, &mut entries),
                (_, 2) => self.look_up_round::<false>(simd, stretch, unmasked, 2, &mut entries),
                (_, 3) => self.look_up_round::<false>(simd, stretch, unmasked, 3, &mut entries),
                (_, stride) => self.look_up_round::<false>(simd, stretch, unmasked, stride, &mut entries),
            }
            match self.stride {
                1 => test_tags::<1>(simd, stretch, &mut entries),
                2 => test_tags::<2>(simd, stretch, &mut entries),
                3 => test_tags::<3>(simd, stretch, &mut entries),
                4 => test_tags::<4>(simd, stretch, &mut entries),
                _ => {}
            }
            let passes = bits::list_nonzero(simd, &entries, &mut passed);
            for lookup in passed[..passes].iter().map(|&lookup| usize::from(lookup) % ROUND) {
                self.add_starts(at + lookup * self.stride, entries[lookup], found, &mut count);
                if count + SLACK > found.len() {
                    return None;
                }
            }
            at += ROUND * self.stride;
        }
        Some((at, count))
    }

    #[inline(always)]
    fn look_up_round<const LONG: bool>(
        &self,
        simd: impl Simd,
        text: &[u8],
        unmasked: &[u8],
        stride: usize,
        entries: &mut [u8; ROUND],
    ) {
        assert!(text.len() >= ROUND * stride + LONG_GRAM);
        let offsets = &*self.offsets;
        for (bytes, first) in entries.as_chunks_mut().0.iter_mut().zip((0..).step_by(16 * stride)) {
            // SAFETY: the text was just checked to hold every lookup's words, and `shift` keeps a place within the table.
            let look_up = |lookup: usize| unsafe {
                let word =
                    |at| u64::from_le(text.as_ptr().add(first + lookup * stride + at).cast::<u64>().read_unaligned());
                *offsets.get_unchecked(self.place(word(0), LONG.then(|| word(8))))
            };
            *bytes = simd.collect(look_up);
            (0..stride.div_ceil(4)).for_each(|line| simd.prefetch(unmasked, first + PREFETCH_BYTES + 64 * line));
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

fn is_shape(length: usize, stride: usize, table_bits: u32) -> bool {
    (length == LONG_GRAM || (1..=8).contains(&length))
        && (1..=MAX_STRIDE).contains(&stride)
        && (1..=30).contains(&table_bits)
}

impl InPlace for Grams {
    #[cfg(feature = "compiler")]
    fn save(&self, out: &mut TableWriter) {
        let Self { length, stride, byte_mask, multiplier, shift, offsets } = self;
        length.save(out);
        stride.save(out);
        byte_mask.save(out);
        multiplier.save(out);
        shift.save(out);
        offsets.save(out);
    }

    /// Proves at once what the kernel relies on: that `shift` keeps a place within the table.
    fn open(tables: &mut TableReader) -> Result<Self, ImageError> {
        let grams = Self {
            length: tables.open()?,
            stride: tables.open()?,
            byte_mask: tables.open()?,
            multiplier: tables.open()?,
            shift: tables.open()?,
            offsets: tables.open()?,
        };
        let is_sound = is_indexed_by(u64::BITS.checked_sub(grams.shift), grams.offsets.len())
            && is_shape(grams.length, grams.stride, u64::BITS - grams.shift);
        is_sound.then_some(grams).ok_or(MALFORMED)
    }
}
