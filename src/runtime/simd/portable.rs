//! The vector operations in plain Rust, for any CPU. The others must give the same answers.

use std::array::from_fn;

use super::vector::{LANES, Simd};

type Bytes = [u8; LANES];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Portable;

#[inline(always)]
fn each_quad(quad: impl Fn(usize) -> u32) -> Bytes {
    bytemuck::cast::<[u32; 8], _>(from_fn(|at| quad(at).to_le()))
}

#[inline(always)]
fn quad(bytes: &Bytes, at: usize) -> u32 {
    u32::from_le_bytes(bytes.as_chunks().0[at])
}

#[inline(always)]
fn word(bytes: &Bytes, at: usize) -> u64 {
    u64::from_le_bytes(bytes.as_chunks().0[at])
}

impl Simd for Portable {
    type Vector = Bytes;

    #[inline(always)]
    fn load(self, bytes: &Bytes) -> Bytes {
        *bytes
    }

    #[inline(always)]
    fn join(self, low: &[u8; 16], high: &[u8; 16]) -> Bytes {
        bytemuck::cast([*low, *high])
    }

    #[inline(always)]
    fn of_words(self, words: [u64; 4]) -> Bytes {
        bytemuck::cast(words.map(u64::to_le))
    }

    #[inline(always)]
    fn splat(self, byte: u8) -> Bytes {
        [byte; LANES]
    }

    #[inline(always)]
    fn splat_quad(self, quad: u32) -> Bytes {
        bytemuck::cast([quad.to_le(); 8])
    }

    #[inline(always)]
    fn bytes(self, vector: Bytes) -> Bytes {
        vector
    }

    #[inline]
    fn and(self, a: Bytes, b: Bytes) -> Bytes {
        from_fn(|at| a[at] & b[at])
    }

    #[inline]
    fn or(self, a: Bytes, b: Bytes) -> Bytes {
        from_fn(|at| a[at] | b[at])
    }

    #[inline]
    fn xor(self, a: Bytes, b: Bytes) -> Bytes {
        from_fn(|at| a[at] ^ b[at])
    }

    #[inline]
    fn equal(self, a: Bytes, b: Bytes) -> Bytes {
        from_fn(|at| if a[at] == b[at] { u8::MAX } else { 0 })
    }

    #[inline]
    fn top_bits(self, vector: Bytes) -> u32 {
        const TOP_BITS: u64 = u64::from_le_bytes([0x80; 8]);
        /// Moves the top bit of byte `i` to bit `56 + i`.
        const GATHER: u64 = 0x0002_0408_1020_4081;
        (0..4).rfold(0, |mask, at| mask << 8 | ((word(&vector, at) & TOP_BITS).wrapping_mul(GATHER) >> 56) as u32)
    }

    #[inline]
    fn high_nibbles(self, vector: Bytes) -> Bytes {
        from_fn(|at| vector[at] >> 4)
    }

    #[inline]
    fn shuffle(self, bytes: Bytes, indices: Bytes) -> Bytes {
        from_fn(|at| if indices[at] < 0x80 { bytes[at & 16 | usize::from(indices[at] & 15)] } else { 0 })
    }

    #[inline]
    fn evens(self, low: Bytes, high: Bytes) -> Bytes {
        from_fn(|at| if at < 16 { low[2 * at] } else { high[2 * at - LANES] })
    }

    #[inline]
    fn pick(self, word: u64, places: u64) -> u64 {
        u64::from_le_bytes(places.to_le_bytes().map(|place| (word >> (8 * (place & 7))) as u8))
    }

    #[inline(always)]
    fn collect(self, byte: impl Fn(usize) -> u8) -> [u8; 16] {
        from_fn(byte)
    }

    #[inline]
    fn multiply_quads(self, a: Bytes, b: Bytes) -> Bytes {
        each_quad(|at| quad(&a, at).wrapping_mul(quad(&b, at)))
    }

    #[inline]
    fn shift_quads_down(self, quads: Bytes, bits: u32) -> Bytes {
        each_quad(|at| quad(&quads, at) >> bits)
    }

    #[inline]
    fn shift_words_up(self, words: Bytes, bits: u32) -> Bytes {
        self.of_words(from_fn(|at| word(&words, at) << bits))
    }

    #[inline]
    fn shift_words_down(self, words: Bytes, bits: u32) -> Bytes {
        self.of_words(from_fn(|at| word(&words, at) >> bits))
    }

    #[inline]
    fn previous_words(self, earlier: Bytes, words: Bytes) -> Bytes {
        self.of_words([word(&earlier, 3), word(&words, 0), word(&words, 1), word(&words, 2)])
    }
}
