//! Tells the bytes that patterns hold, the live ones, from those that send an automaton back to its start.

use std::ops::Range;

use super::Cpu;
use crate::base::ByteSet;

#[derive(Debug)]
pub(crate) struct Live {
    set: ByteSet,
    /// For each half of the bytes and each low nibble, a bit for each high nibble that is live.
    #[cfg(target_arch = "x86_64")]
    rows: [[u8; 16]; 2],
    /// Shifts that between them wear a run down by one byte less than a match needs.
    shifts: [u8; 4],
}

/// The runs of live bytes in a short text that are long enough to hold a match.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Runs {
    /// Where enough live bytes start.
    starts: u128,
    worn: usize,
}

impl Live {
    /// Runs of 16 bytes always count as long enough.
    pub(crate) fn new(set: ByteSet, shortest_match: usize) -> Self {
        Self {
            set,
            #[cfg(target_arch = "x86_64")]
            rows: set.iter().fold([[0; 16]; 2], |mut rows, byte| {
                rows[usize::from(byte >> 7)][usize::from(byte & 15)] |= 1 << (byte >> 4 & 7);
                rows
            }),
            shifts: [1, 2, 4, 8].map(|done| done.min(shortest_match.saturating_sub(done)) as u8),
        }
    }

    #[inline(always)]
    pub(crate) fn contains(&self, byte: u8) -> bool {
        self.set.contains(byte)
    }

    /// `None` if the text is not short.
    #[inline(always)]
    pub(crate) fn runs(&self, text: &[u8], cpu: Cpu) -> Option<Runs> {
        let worn = self.shifts.iter().sum::<u8>().into();
        let mask = match (cpu, text.len()) {
            (_, Runs::TOO_LONG..) => return None,
            // SAFETY: the CPU has the features.
            #[cfg(target_arch = "x86_64")]
            (_, 16..) if cpu.is_wide() => return Some(Runs { starts: unsafe { self.wide_starts(text) }, worn }),
            (_, length) if length <= worn => 0,
            _ => text.iter().rfold(0, |mask, &byte| mask << 1 | u128::from(self.contains(byte))),
        };
        Some(Runs { starts: self.wear(mask), worn })
    }

    #[inline(always)]
    fn wear(&self, mask: u128) -> u128 {
        self.shifts.iter().fold(mask, |mask, shift| mask & mask >> (shift & 63))
    }
}

impl Runs {
    /// A mask has a bit to spare, so that a carry out of its last run is not lost.
    pub(crate) const TOO_LONG: usize = 128;

    #[inline(always)]
    pub(crate) fn is_empty(self) -> bool {
        self.starts == 0
    }

    /// At how many positions a match could start.
    #[inline(always)]
    pub(crate) fn starts(self) -> u32 {
        self.starts.count_ones()
    }
}

impl Iterator for Runs {
    type Item = Range<usize>;

    #[inline(always)]
    fn next(&mut self) -> Option<Range<usize>> {
        (self.starts != 0).then(|| {
            let (first, carried) =
                (self.starts.trailing_zeros(), self.starts + (self.starts & self.starts.wrapping_neg()));
            self.starts &= carried;
            first as usize..carried.trailing_zeros() as usize + self.worn
        })
    }
}

#[cfg(target_arch = "x86_64")]
mod wide {
    use std::arch::x86_64::*;

    impl super::Live {
        #[inline]
        #[target_feature(enable = "avx2")]
        pub(in super::super) fn among(&self, bytes: __m256i) -> u32 {
            let ascii = _mm256_broadcastsi128_si256(bytemuck::cast(self.rows[0]));
            let upper = _mm256_broadcastsi128_si256(bytemuck::cast(self.rows[1]));
            let flipped = _mm256_xor_si256(bytes, _mm256_set1_epi8(i8::MIN));
            let row = _mm256_or_si256(_mm256_shuffle_epi8(ascii, bytes), _mm256_shuffle_epi8(upper, flipped));
            let high = _mm256_and_si256(_mm256_srli_epi16::<4>(bytes), _mm256_set1_epi8(7));
            let bit = _mm256_shuffle_epi8(_mm256_set1_epi64x(0x8040_2010_0804_0201u64 as i64), high);
            _mm256_movemask_epi8(_mm256_cmpeq_epi8(_mm256_and_si256(row, bit), bit)) as u32
        }

        /// For 16 to 127 bytes. Loads that would pass the end are moved back, so the length takes almost no branch.
        #[target_feature(enable = "avx2,bmi2")]
        pub(super) fn wide_starts(&self, text: &[u8]) -> u128 {
            let Some(last) = text.len().checked_sub(32) else {
                let load = |at: usize| bytemuck::pod_read_unaligned(&text[at..at + 16]);
                let live = self.among(_mm256_set_m128i(load(text.len() - 16), load(0)));
                return self.wear((live & 0xFFFF | live >> 16 << (text.len() - 16)).into());
            };
            let mut mask = 0;
            for start in [0, 32, 64, 96] {
                let at = last.min(start);
                let live = self.among(bytemuck::pod_read_unaligned(&text[at..at + 32]));
                mask |= u128::from(u64::from(live) >> (start - at).min(32)) << start;
            }
            self.wear(mask)
        }
    }
}
