//! The vector operations in AVX2, for x86-64.

use std::arch::x86_64::*;

use super::vector::{LANES, Simd};

/// Exists only on a CPU that has AVX2, BMI1, BMI2, LZCNT and POPCNT.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Avx2(());

/// Defines methods of `Avx2` whose bodies use its instructions, and touch no memory but through references.
macro_rules! operations {
    ($($visibility:vis fn $name:ident($($argument:ident: $type:ty),*) -> $result:ty $body:block)*) => {$(
        #[inline(always)]
        $visibility fn $name(self, $($argument: $type),*) -> $result {
            // SAFETY: `self` proves that the CPU has the instructions, which is all that they ask.
            unsafe { $body }
        }
    )*};
}

impl Avx2 {
    pub(super) fn detect() -> Option<Self> {
        let has_all = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("lzcnt")
            && is_x86_feature_detected!("popcnt");
        has_all.then_some(Self(()))
    }

    /// Runs `job`, which must be `#[inline(always)]`, compiled with the instructions.
    #[inline(always)]
    pub(crate) fn run<T>(self, job: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn with_features<T>(job: impl FnOnce() -> T) -> T {
            job()
        }
        // SAFETY: `self` proves that the CPU has these features.
        unsafe { with_features(job) }
    }

    operations! {
        pub(super) fn extract(word: u64, field: u64) -> u64 { _bextr2_u64(word, field) }
    }
}

impl Simd for Avx2 {
    type Vector = __m256i;

    #[inline(always)]
    fn load(self, bytes: &[u8; LANES]) -> __m256i {
        bytemuck::must_cast(*bytes)
    }

    #[inline(always)]
    fn bytes(self, vector: __m256i) -> [u8; LANES] {
        bytemuck::must_cast(vector)
    }

    operations! {
        fn join(low: &[u8; 16], high: &[u8; 16]) -> __m256i {
            _mm256_set_m128i(bytemuck::must_cast(*high), bytemuck::must_cast(*low))
        }
        fn of_words(words: [u64; 4]) -> __m256i {
            let low = _mm256_blend_epi32::<0x0C>(_mm256_set1_epi64x(words[0] as i64), _mm256_set1_epi64x(words[1] as i64));
            let high = _mm256_blend_epi32::<0xC0>(_mm256_set1_epi64x(words[2] as i64), _mm256_set1_epi64x(words[3] as i64));
            _mm256_blend_epi32::<0xF0>(low, high)
        }
        // A prefetch reads nothing, and cannot fault.
        fn prefetch(text: &[u8], at: usize) -> () { _mm_prefetch::<_MM_HINT_T1>(text.as_ptr().wrapping_add(at).cast()) }
        fn splat(byte: u8) -> __m256i { _mm256_set1_epi8(byte as i8) }
        fn splat_quad(quad: u32) -> __m256i { _mm256_set1_epi32(quad as i32) }

        fn and(a: __m256i, b: __m256i) -> __m256i { _mm256_and_si256(a, b) }
        fn or(a: __m256i, b: __m256i) -> __m256i { _mm256_or_si256(a, b) }
        fn xor(a: __m256i, b: __m256i) -> __m256i { _mm256_xor_si256(a, b) }
        fn equal(a: __m256i, b: __m256i) -> __m256i { _mm256_cmpeq_epi8(a, b) }
        fn top_bits(vector: __m256i) -> u32 { _mm256_movemask_epi8(vector) as u32 }

        fn high_nibbles(vector: __m256i) -> __m256i {
            _mm256_and_si256(_mm256_srli_epi16::<4>(vector), _mm256_set1_epi8(0x0F))
        }
        fn shuffle(bytes: __m256i, indices: __m256i) -> __m256i { _mm256_shuffle_epi8(bytes, indices) }
        fn evens(low: __m256i, high: __m256i) -> __m256i {
            let first = _mm256_set1_epi16(0xFF);
            let packed = _mm256_packus_epi16(_mm256_and_si256(low, first), _mm256_and_si256(high, first));
            _mm256_permute4x64_epi64::<0b11_01_10_00>(packed)
        }
        fn pick(word: u64, places: u64) -> u64 {
            _mm_cvtsi128_si64(_mm_shuffle_epi8(_mm_cvtsi64_si128(word as i64), _mm_cvtsi64_si128(places as i64))) as u64
        }
        fn collect(byte: impl Fn(usize) -> u8) -> [u8; 16] {
            let mut vector = _mm_setzero_si128();
            vector = _mm_insert_epi8::<0>(vector, byte(0).into());
            vector = _mm_insert_epi8::<1>(vector, byte(1).into());
            vector = _mm_insert_epi8::<2>(vector, byte(2).into());
            vector = _mm_insert_epi8::<3>(vector, byte(3).into());
            vector = _mm_insert_epi8::<4>(vector, byte(4).into());
            vector = _mm_insert_epi8::<5>(vector, byte(5).into());
            vector = _mm_insert_epi8::<6>(vector, byte(6).into());
            vector = _mm_insert_epi8::<7>(vector, byte(7).into());
            vector = _mm_insert_epi8::<8>(vector, byte(8).into());
            vector = _mm_insert_epi8::<9>(vector, byte(9).into());
            vector = _mm_insert_epi8::<10>(vector, byte(10).into());
            vector = _mm_insert_epi8::<11>(vector, byte(11).into());
            vector = _mm_insert_epi8::<12>(vector, byte(12).into());
            vector = _mm_insert_epi8::<13>(vector, byte(13).into());
            vector = _mm_insert_epi8::<14>(vector, byte(14).into());
            bytemuck::must_cast(_mm_insert_epi8::<15>(vector, byte(15).into()))
        }

        fn multiply_quads(a: __m256i, b: __m256i) -> __m256i { _mm256_mullo_epi32(a, b) }
        fn shift_quads_down(quads: __m256i, bits: u32) -> __m256i { _mm256_srlv_epi32(quads, _mm256_set1_epi32(bits as i32)) }

        fn shift_words_up(words: __m256i, bits: u32) -> __m256i { _mm256_sll_epi64(words, _mm_cvtsi32_si128(bits as i32)) }
        fn shift_words_down(words: __m256i, bits: u32) -> __m256i { _mm256_srl_epi64(words, _mm_cvtsi32_si128(bits as i32)) }
        fn previous_words(earlier: __m256i, words: __m256i) -> __m256i {
            _mm256_alignr_epi8::<8>(words, _mm256_permute2x128_si256::<0x21>(earlier, words))
        }
    }
}
