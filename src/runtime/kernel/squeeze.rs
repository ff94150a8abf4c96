//! Shortens each run of bytes that no pattern holds to its first byte, so that the automaton has less to walk.

use super::Cpu;
use super::live::Live;

/// The kernel writes whole vectors, so its output needs this much room past what it keeps.
pub(crate) const SLACK: usize = 8;

impl Live {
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
            _ if cpu.is_wide() => unsafe { wide::squeeze::<TRACK>(self, text, kept, places) },
            _ => (0, 0),
        };
        let mut after_live = done > 0 && self.contains(text[done - 1]);
        for (position, &byte) in text.iter().enumerate().skip(done) {
            let live = self.contains(byte);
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

    use super::Live;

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
        live: &Live,
        text: &[u8],
        kept: &mut [u8],
        places: &mut [u32],
    ) -> (usize, usize) {
        let (vectors, _) = text.as_chunks::<32>();
        let (mut count, mut carry) = (0, 0);
        let mut origin = _mm256_setzero_si256();
        for vector in vectors {
            let live = live.among(bytemuck::cast(*vector));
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
