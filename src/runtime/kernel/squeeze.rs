//! Shortens each run of bytes that no pattern holds to its first byte, so that the automaton has less to walk.

use super::Cpu;
use crate::base::ByteSet;

/// The kernel writes whole vectors, so its output needs this much room past what it keeps.
pub(crate) const SLACK: usize = 8;

#[derive(Debug)]
pub(crate) struct Squeezer {
    live: ByteSet,
}

impl Squeezer {
    pub(crate) fn new(live: ByteSet) -> Self {
        Self { live }
    }

    /// Copies the bytes that stay to `kept`, with `TRACK` their positions to `places`, and says how many they are.
    pub(crate) fn squeeze<const TRACK: bool>(
        &self,
        text: &[u8],
        kept: &mut [u8],
        places: &mut [u32],
        cpu: Cpu,
    ) -> usize {
        assert!(kept.len() >= text.len() + SLACK && (!TRACK || places.len() >= text.len() + SLACK));
        let (done, mut count) = match cpu {
            // SAFETY: the CPU has the features, and the room was just checked.
            #[cfg(target_arch = "x86_64")]
            _ if cpu.is_wide() => unsafe { wide::squeeze::<TRACK>(&self.live, text, kept, places) },
            _ => (0, 0),
        };
        let mut after_live = done > 0 && self.live.contains(text[done - 1]);
        for (position, &byte) in text.iter().enumerate().skip(done) {
            let live = self.live.contains(byte);
            kept[count] = byte;
            if TRACK {
                places[count] = position as u32;
            }
            count += usize::from(live | after_live);
            after_live = live;
        }
        count
    }
}

#[cfg(target_arch = "x86_64")]
mod wide {
    use std::arch::x86_64::*;

    use crate::base::ByteSet;

    /// For each mask of 8 bits, the places of its set bits, a byte each.
    static PICKS: [u64; 256] = {
        let mut picks = [0; 256];
        let mut mask = 1usize;
        while mask < 256 {
            picks[mask] = picks[mask & (mask - 1)] << 8 | mask.trailing_zeros() as u64;
            mask += 1;
        }
        picks
    };

    /// Squeezes the whole vectors of `text`, and says how many bytes it read and kept.
    ///
    /// # Safety
    /// `kept`, and with `TRACK` `places`, are `SLACK` longer than `text`.
    #[target_feature(enable = "avx2,popcnt")]
    pub(super) unsafe fn squeeze<const TRACK: bool>(
        live: &ByteSet,
        text: &[u8],
        kept: &mut [u8],
        places: &mut [u32],
    ) -> (usize, usize) {
        // For each half of the bytes and each low nibble, a bit for each high nibble that is live.
        let mut rows = [[0u8; 16]; 2];
        live.iter().for_each(|byte| rows[usize::from(byte >> 7)][usize::from(byte & 15)] |= 1 << (byte >> 4 & 7));
        let [ascii, upper] = rows.map(|row| _mm256_broadcastsi128_si256(bytemuck::cast(row)));
        let bit_of_nibble = _mm256_set1_epi64x(0x8040_2010_0804_0201u64 as i64);

        let (vectors, _) = text.as_chunks::<32>();
        let (mut count, mut carry) = (0, 0);
        let mut origin = _mm256_setzero_si256();
        for vector in vectors {
            let bytes: __m256i = bytemuck::cast(*vector);
            let flipped = _mm256_xor_si256(bytes, _mm256_set1_epi8(i8::MIN));
            let row = _mm256_or_si256(_mm256_shuffle_epi8(ascii, bytes), _mm256_shuffle_epi8(upper, flipped));
            let bit = _mm256_shuffle_epi8(
                bit_of_nibble,
                _mm256_and_si256(_mm256_srli_epi16::<4>(bytes), _mm256_set1_epi8(7)),
            );
            let live = _mm256_movemask_epi8(_mm256_cmpeq_epi8(_mm256_and_si256(row, bit), bit)) as u32;
            let stay = live | live << 1 | carry;
            carry = live >> 31;
            for (eight, mask) in vector.as_chunks::<8>().0.iter().zip(stay.to_le_bytes()) {
                let picks = _mm_cvtsi64_si128(PICKS[usize::from(mask)] as i64);
                let picked = _mm_shuffle_epi8(_mm_cvtsi64_si128(i64::from_le_bytes(*eight)), picks);
                // SAFETY: no more bytes were kept than read, and the caller gave `SLACK` more room than that.
                unsafe {
                    _mm_storel_epi64(kept.as_mut_ptr().add(count).cast(), picked);
                    if TRACK {
                        let positions = _mm256_add_epi32(_mm256_cvtepu8_epi32(picks), origin);
                        _mm256_storeu_si256(places.as_mut_ptr().add(count).cast(), positions);
                        origin = _mm256_add_epi32(origin, _mm256_set1_epi32(8));
                    }
                }
                count += mask.count_ones() as usize;
            }
        }
        (vectors.len() * 32, count)
    }
}
