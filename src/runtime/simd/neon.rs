//! The vector operations in NEON, for 64-bit ARM. A vector is two registers.

use std::arch::aarch64::*;
use std::mem::transmute;

use super::vector::{LANES, Simd};

type Halves = [uint8x16_t; 2];

/// Exists only on a CPU that has NEON.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Neon(());

/// Defines methods of `Neon` whose bodies use its instructions, and touch no memory but through references.
macro_rules! operations {
    ($(fn $name:ident($($argument:ident: $type:ty),*) -> $result:ty $body:block)*) => {$(
        #[inline(always)]
        fn $name(self, $($argument: $type),*) -> $result {
            // SAFETY: `self` proves that the CPU has the instructions, and any bits are a valid vector or array.
            unsafe { $body }
        }
    )*};
}

impl Neon {
    pub(super) fn detect() -> Option<Self> {
        std::arch::is_aarch64_feature_detected!("neon").then_some(Self(()))
    }
}

#[inline(always)]
fn each_half(a: Halves, b: Halves, operation: impl Fn(uint8x16_t, uint8x16_t) -> uint8x16_t) -> Halves {
    [operation(a[0], b[0]), operation(a[1], b[1])]
}

impl Simd for Neon {
    type Vector = Halves;

    #[inline(always)]
    fn collect(self, byte: impl Fn(usize) -> u8) -> [u8; 16] {
        std::array::from_fn(byte)
    }

    operations! {
        fn load(bytes: &[u8; LANES]) -> Halves { transmute::<[u8; LANES], Halves>(*bytes) }
        fn join(low: &[u8; 16], high: &[u8; 16]) -> Halves { transmute::<[[u8; 16]; 2], Halves>([*low, *high]) }
        fn of_words(words: [u64; 4]) -> Halves { transmute::<[u64; 4], Halves>(words) }
        fn splat(byte: u8) -> Halves { [vdupq_n_u8(byte); 2] }
        fn splat_quad(quad: u32) -> Halves { [vreinterpretq_u8_u32(vdupq_n_u32(quad)); 2] }
        fn bytes(vector: Halves) -> [u8; LANES] { transmute::<Halves, [u8; LANES]>(vector) }

        fn and(a: Halves, b: Halves) -> Halves { each_half(a, b, |a, b| vandq_u8(a, b)) }
        fn or(a: Halves, b: Halves) -> Halves { each_half(a, b, |a, b| vorrq_u8(a, b)) }
        fn xor(a: Halves, b: Halves) -> Halves { each_half(a, b, |a, b| veorq_u8(a, b)) }
        fn equal(a: Halves, b: Halves) -> Halves { each_half(a, b, |a, b| vceqq_u8(a, b)) }
        fn top_bits(vector: Halves) -> u32 {
            // Each byte becomes the value of its bit, and three rounds of adding neighbours leave a byte for eight.
            let values = vreinterpretq_u8_u64(vdupq_n_u64(0x8040_2010_0804_0201));
            let [low, high] = vector.map(|half| vandq_u8(vcltzq_s8(vreinterpretq_s8_u8(half)), values));
            let twos = vpaddq_u8(low, high);
            let fours = vpaddq_u8(twos, twos);
            vgetq_lane_u32::<0>(vreinterpretq_u32_u8(vpaddq_u8(fours, fours)))
        }

        fn high_nibbles(vector: Halves) -> Halves { vector.map(|half| vshrq_n_u8::<4>(half)) }
        fn shuffle(bytes: Halves, indices: Halves) -> Halves {
            each_half(bytes, indices, |bytes, indices| vqtbl1q_u8(bytes, vandq_u8(indices, vdupq_n_u8(0x8F))))
        }
        fn evens(low: Halves, high: Halves) -> Halves { [vuzp1q_u8(low[0], low[1]), vuzp1q_u8(high[0], high[1])] }
        fn pick(word: u64, places: u64) -> u64 {
            vget_lane_u64::<0>(vreinterpret_u64_u8(vtbl1_u8(vcreate_u8(word), vcreate_u8(places))))
        }

        fn multiply_quads(a: Halves, b: Halves) -> Halves {
            each_half(a, b, |a, b| vreinterpretq_u8_u32(vmulq_u32(vreinterpretq_u32_u8(a), vreinterpretq_u32_u8(b))))
        }
        fn shift_quads_down(quads: Halves, bits: u32) -> Halves {
            quads.map(|half| vreinterpretq_u8_u32(vshlq_u32(vreinterpretq_u32_u8(half), vdupq_n_s32(-(bits as i32)))))
        }

        fn shift_words_up(words: Halves, bits: u32) -> Halves {
            words.map(|half| vreinterpretq_u8_u64(vshlq_u64(vreinterpretq_u64_u8(half), vdupq_n_s64(bits.into()))))
        }
        fn shift_words_down(words: Halves, bits: u32) -> Halves {
            let back = vdupq_n_s64(-i64::from(bits));
            words.map(|half| vreinterpretq_u8_u64(vshlq_u64(vreinterpretq_u64_u8(half), back)))
        }
        fn previous_words(earlier: Halves, words: Halves) -> Halves {
            [vextq_u8::<8>(earlier[1], words[0]), vextq_u8::<8>(words[0], words[1])]
        }
    }
}
