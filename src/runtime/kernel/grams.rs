//! Tests a short piece of the text, a gram, at every few positions against a table of bits.
//!
//! Its loads depend on the text alone and it has no branch, so the CPU runs many probes at once.

use super::Cpu;

const MULTIPLIER: u64 = 0x9E37_79B9_7F4A_7C15;
const SECOND_MULTIPLIER: u64 = 0xC2B2_AE3D_27D4_EB4F;

/// The length of a gram that takes two words. Any other is 8 bytes at most.
pub(crate) const LONG_GRAM: usize = 16;

#[derive(Debug)]
pub(crate) struct Grams {
    length: usize,
    pub(crate) stride: usize,
    mask: u64,
    /// Leaves of a hash a number below the table's count of bits.
    shift: u32,
    bits: Box<[u32]>,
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
        assert!((5..=32).contains(&table_bits) && stride > 0 && (length == LONG_GRAM || (1..=8).contains(&length)));
        let bits = vec![0; 1 << (table_bits - 5)].into();
        Self { length, stride, mask: word_mask(byte_mask, length), shift: 64 - table_bits, bits }
    }

    pub(crate) fn insert(&mut self, text: &[u8], at: usize) {
        let bit = self.bit_at(text, at);
        self.bits[bit / 32] |= 1 << (bit % 32);
    }

    /// Writes the multiples of the stride at which the text has a known gram, or one that hashes alike, and counts them.
    #[inline]
    pub(crate) fn find(&self, text: &[u8], found: &mut [u32], cpu: Cpu) -> usize {
        assert!(found.len().saturating_mul(self.stride) > text.len() + self.stride);
        cpu.run(
            #[inline(always)]
            |_| {
                // SAFETY: there is room for every probe.
                let (mut at, mut count) = unsafe {
                    if self.length == LONG_GRAM {
                        self.find_inside::<true>(text, found)
                    } else {
                        self.find_inside::<false>(text, found)
                    }
                };
                while at + self.length <= text.len() {
                    let bit = self.bit_at(text, at);
                    found[count] = at as u32;
                    count += (self.bits[bit / 32] >> (bit % 32) & 1) as usize;
                    at += self.stride;
                }
                count
            },
        )
    }

    /// Probes as long as whole words can be read. Gives the next position, and the count.
    ///
    /// # Safety
    /// `found` has an entry for each probe.
    #[inline(always)]
    unsafe fn find_inside<const LONG: bool>(&self, text: &[u8], found: &mut [u32]) -> (usize, usize) {
        const UNROLL: usize = 4;
        let (stride, bits) = (self.stride, &*self.bits);
        let end = (text.len() + 1).saturating_sub((UNROLL - 1) * stride + if LONG { 16 } else { 8 });
        let (mut at, mut count) = (0, 0);
        while at < end {
            for _ in 0..UNROLL {
                // SAFETY: `end` keeps the words within the text, and `shift` the bit within the table.
                unsafe {
                    let word = |at: usize| u64::from_le(text.as_ptr().add(at).cast::<u64>().read_unaligned());
                    let bit = self.bit(word(at), LONG.then(|| word(at + 8)));
                    *found.get_unchecked_mut(count) = at as u32;
                    count += (bits.get_unchecked(bit / 32) >> (bit % 32) & 1) as usize;
                }
                at += stride;
            }
        }
        (at, count)
    }

    #[inline(always)]
    fn bit_at(&self, text: &[u8], at: usize) -> usize {
        self.bit(word_at(text, at), (self.length == LONG_GRAM).then(|| word_at(text, at + 8)))
    }

    #[inline(always)]
    fn bit(&self, first: u64, second: Option<u64>) -> usize {
        let hash = mix(second.map_or(0, |second| second & self.mask), first & self.mask);
        (hash >> (self.shift & 63)) as usize
    }
}
