//! Masks of 64 items.
//!
//! Loops that keep some items make a mask first and copy afterwards. Writing each item to a place that depends on the
//! item before it is as free of branches, but a CPU that will not let loads pass such a write, as many in the cloud are
//! set up, then waits for every one.

use super::Cpu;

/// The places of the set bits, rising.
#[inline(always)]
pub(crate) fn ones(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (mask != 0).then(|| mask.trailing_zeros() as usize % 64);
        mask &= mask.wrapping_sub(1);
        place
    })
}

#[inline(always)]
pub(crate) fn nonzero_bytes(bytes: &[u8; 64], cpu: Cpu) -> u64 {
    match cpu {
        // SAFETY: the CPU has the features.
        #[cfg(target_arch = "x86_64")]
        _ if cpu.is_wide() => unsafe { wide::nonzero_bytes(bytes) },
        _ => bytes.as_chunks().0.iter().rfold(0, |mask, eight| {
            const LOW_BITS: u64 = u64::from_le_bytes([0x7F; 8]);
            let word = u64::from_le_bytes(*eight);
            let high_bits = (((word & LOW_BITS) + LOW_BITS) | word) & !LOW_BITS;
            mask << 8 | high_bits.wrapping_mul(0x0002_0408_1020_4081) >> 56
        }),
    }
}

pub(crate) const LIST_SLACK: usize = 4;

/// Lists the places of the bytes that are not zero, and counts them. `places` is `LIST_SLACK` longer than `bytes`.
///
/// It writes a few places for each mask whether or not it has so many, since a loop would miss a branch at its end.
#[inline(always)]
pub(crate) fn list_nonzero(bytes: &[u8], places: &mut [u16], cpu: Cpu) -> usize {
    let mut count = 0;
    for (bytes, first) in bytes.as_chunks().0.iter().zip((0u16..).step_by(64)) {
        let mut mask = nonzero_bytes(bytes, cpu);
        let (mut at, end) = (count, count + mask.count_ones() as usize);
        loop {
            for place in &mut places[at..at + LIST_SLACK] {
                *place = first + mask.trailing_zeros() as u16;
                mask &= mask.wrapping_sub(1);
            }
            at += LIST_SLACK;
            if mask == 0 {
                break;
            }
        }
        count = end;
    }
    count
}

/// Sixteen bytes, gathered in a register so that they take one store.
#[inline(always)]
pub(crate) fn collect(byte: impl Fn(usize) -> u8, cpu: Cpu) -> [u8; 16] {
    match cpu {
        // SAFETY: the CPU has the features.
        #[cfg(target_arch = "x86_64")]
        _ if cpu.is_wide() => unsafe { wide::collect(byte) },
        _ => std::array::from_fn(byte),
    }
}

/// Of at most 64 words.
#[inline(always)]
pub(crate) fn nonzero_words(words: &[u32], cpu: Cpu) -> u64 {
    match words.as_array::<64>() {
        Some(words) => nonzero_bytes(&words.map(|word| u8::from(word != 0)), cpu),
        None => words.iter().rfold(0, |mask, &word| mask << 1 | u64::from(word != 0)),
    }
}

#[cfg(target_arch = "x86_64")]
mod wide {
    use std::arch::x86_64::*;

    /// # Safety
    /// The CPU has SSE4.1.
    #[inline(always)]
    pub(super) unsafe fn collect(byte: impl Fn(usize) -> u8) -> [u8; 16] {
        // SAFETY: the caller vouches for the instruction.
        unsafe {
            let mut vector = _mm_setzero_si128();
            macro_rules! insert {
                ($($at:literal)*) => { $(vector = _mm_insert_epi8::<$at>(vector, byte($at).into());)* };
            }
            insert!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15);
            bytemuck::cast(vector)
        }
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    pub(super) fn nonzero_bytes(bytes: &[u8; 64]) -> u64 {
        let halves: [__m256i; 2] = bytemuck::cast(*bytes);
        let zeros = |half| u64::from(_mm256_movemask_epi8(_mm256_cmpeq_epi8(half, _mm256_setzero_si256())) as u32);
        !(zeros(halves[0]) | zeros(halves[1]) << 32)
    }
}
