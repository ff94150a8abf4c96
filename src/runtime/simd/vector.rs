//! The operations that kernels are made of.

/// The bytes in a vector.
pub(crate) const LANES: usize = 32;
pub(crate) const HALF: usize = LANES / 2;

/// The 16 bytes from `n` on shuffle a half down by `n` places.
pub(crate) const SLIDE: [u8; LANES] = {
    let mut indices = [0x80; LANES];
    let mut at = 0;
    while at < HALF {
        indices[at] = at as u8;
        at += 1;
    }
    indices
};

#[inline(always)]
pub(crate) fn half_at(bytes: &[u8], at: usize) -> &[u8; HALF] {
    bytes[at..at + HALF].try_into().expect("the slice has that length")
}

/// A *quad* is four bytes and a *word* eight, both read as little-endian numbers.
pub(crate) trait Simd: Copy {
    type Vector: Copy;

    fn load(self, bytes: &[u8; LANES]) -> Self::Vector;
    fn join(self, low: &[u8; 16], high: &[u8; 16]) -> Self::Vector;
    fn of_words(self, words: [u64; 4]) -> Self::Vector;
    fn splat(self, byte: u8) -> Self::Vector;
    fn splat_quad(self, quad: u32) -> Self::Vector;
    fn bytes(self, vector: Self::Vector) -> [u8; LANES];

    fn and(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn or(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn xor(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// All ones in the bytes that are equal, and zeros in the others.
    fn equal(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// The highest bit of each byte.
    fn top_bits(self, vector: Self::Vector) -> u32;

    fn high_nibbles(self, vector: Self::Vector) -> Self::Vector;
    /// For each index, the byte at its low nibble in the same half of `bytes`; or zero, if its highest bit is set.
    fn shuffle(self, bytes: Self::Vector, indices: Self::Vector) -> Self::Vector;
    /// Every other byte of `low`, from its first, and then of `high`.
    fn evens(self, low: Self::Vector, high: Self::Vector) -> Self::Vector;
    /// The bytes of a word at eight places, each below 8.
    fn pick(self, word: u64, places: u64) -> u64;
    /// Sixteen bytes, gathered in a register so that they take one store.
    fn collect(self, byte: impl Fn(usize) -> u8) -> [u8; 16];

    fn multiply_quads(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// By fewer than 32 bits.
    fn shift_quads_down(self, quads: Self::Vector, bits: u32) -> Self::Vector;

    /// By fewer than 64 bits.
    fn shift_words_up(self, words: Self::Vector, bits: u32) -> Self::Vector;
    fn shift_words_down(self, words: Self::Vector, bits: u32) -> Self::Vector;
    /// The last word of `earlier`, then the first three of `words`.
    fn previous_words(self, earlier: Self::Vector, words: Self::Vector) -> Self::Vector;

    /// Asks for a byte that will soon be needed. It may lie past the end.
    #[inline(always)]
    fn prefetch(self, _text: &[u8], _at: usize) {}

    #[inline(always)]
    fn load_at(self, text: &[u8], at: usize) -> Self::Vector {
        self.load(text[at..at + LANES].try_into().expect("the slice has that length"))
    }

    /// The 32 bytes from `at`, with zeros for those past the end. The text has at least 16.
    #[inline(always)]
    fn load_padded(self, text: &[u8], at: usize) -> Self::Vector {
        // Each load is moved back as far as it must be, and a shuffle moves its bytes forward again.
        let last = text.len() - HALF;
        let [low, high] = [at.min(last), (at + HALF).min(last)];
        let slides = self.join(half_at(&SLIDE, (at - low).min(HALF)), half_at(&SLIDE, (at + HALF - high).min(HALF)));
        self.shuffle(self.join(half_at(text, low), half_at(text, high)), slides)
    }

    /// A `shuffle` of one table in both halves.
    #[inline(always)]
    fn look_up(self, table: &[u8; HALF], indices: Self::Vector) -> Self::Vector {
        self.shuffle(self.join(table, table), indices)
    }

    #[inline(always)]
    fn low_nibbles(self, vector: Self::Vector) -> Self::Vector {
        self.and(vector, self.splat(0x0F))
    }

    /// A bit for each byte that is not zero.
    #[inline(always)]
    fn nonzero(self, vector: Self::Vector) -> u32 {
        !self.top_bits(self.equal(vector, self.splat(0)))
    }
}
