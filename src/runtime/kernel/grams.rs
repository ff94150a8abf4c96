//! Looks up a short piece of the text, a gram, at every few positions in a table of bytes.
//!
//! A byte has a bit for each offset at which some window has a gram with that hash. The lookups depend on the text
//! alone and only copy their byte out, so the CPU runs many at once; vectors then pick out the few that are not zero.

use super::{Cpu, bits};

const MULTIPLIER: u64 = 0x9E37_79B9_7F4A_7C15;
const SECOND_MULTIPLIER: u64 = 0xC2B2_AE3D_27D4_EB4F;

/// The length of a gram that takes two words. Any other is 8 bytes at most.
pub(crate) const LONG_GRAM: usize = 16;
pub(crate) const MAX_STRIDE: usize = 8;

/// Probes in one round.
const ROUND: usize = 512;

/// The kernel may write this many positions before it looks at its room again.
pub(crate) const SLACK: usize = 64 * MAX_STRIDE;

#[derive(Debug)]
pub(crate) struct Grams {
    length: usize,
    stride: usize,
    mask: u64,
    /// Leaves of a hash a place in the table.
    shift: u32,
    offsets: Box<[u8]>,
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
    pub(crate) fn new(length: usize, stride: usize, byte_mask: u8, table_bits: u32) -> Self {
        assert!((1..=30).contains(&table_bits) && (1..=MAX_STRIDE).contains(&stride));
        assert!(length == LONG_GRAM || (1..=8).contains(&length));
        let offsets = vec![0; 1 << table_bits].into();
        Self { length, stride, mask: word_mask(byte_mask, length), shift: 64 - table_bits, offsets }
    }

    /// Enters a window, which must have a gram at each offset below the stride.
    pub(crate) fn insert(&mut self, window: &[u8]) {
        (0..self.stride).for_each(|offset| self.offsets[self.place_at(window, offset)] |= 1 << offset);
    }

    /// Writes the positions at which a window may start, and counts them. `None` if they outgrow `found`.
    #[inline]
    pub(crate) fn find(&self, text: &[u8], found: &mut [u32], cpu: Cpu) -> Option<usize> {
        let (room, mut count) = (found.len() - SLACK, 0);
        let mut at = 0;
        if text.len() > ROUND * self.stride {
            (at, count) = self.find_in_rounds(text, found, cpu)?;
        }
        while at + self.length <= text.len() && count <= room {
            self.add_starts(at, self.offsets[self.place_at(text, at)], found, &mut count);
            at += self.stride;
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
                while let Some(stretch) = text.get(at..at + ROUND * self.stride + LONG_GRAM) {
                    match self.length {
                        LONG_GRAM => self.probe::<true>(stretch, &mut probed),
                        _ => self.probe::<false>(stretch, &mut probed),
                    }
                    for probed in probed.as_chunks().0 {
                        for probe in bits::ones(bits::nonzero_bytes(probed, cpu)) {
                            self.add_starts(at + probe * self.stride, probed[probe], found, &mut count);
                        }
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
    fn probe<const LONG: bool>(&self, text: &[u8], probed: &mut [u8; ROUND]) {
        assert!(text.len() >= ROUND * self.stride + LONG_GRAM);
        let mut gram = text.as_ptr();
        for byte in probed.as_chunks_mut::<8>().0 {
            for byte in byte {
                // SAFETY: the text was just checked to hold every probe's words, and `shift` keeps a place within
                // the table. The write is volatile only so that it is not merged into a slower vector write.
                unsafe {
                    let word = |at: usize| u64::from_le(gram.add(at).cast::<u64>().read_unaligned());
                    let place = self.place(word(0), LONG.then(|| word(8)));
                    std::ptr::write_volatile(byte, *self.offsets.get_unchecked(place));
                    gram = gram.add(self.stride);
                }
            }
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
        self.place(word_at(text, at), (self.length == LONG_GRAM).then(|| word_at(text, at + 8)))
    }

    #[inline(always)]
    fn place(&self, first: u64, second: Option<u64>) -> usize {
        (mix(second.map_or(0, |second| second & self.mask), first & self.mask) >> (self.shift & 63)) as usize
    }
}
