//! Finds where one of a few strings may start, from the low nibbles of their bytes alone.
//!
//! The strings are dealt into 8 buckets. For each offset, a table of 16 bytes says which buckets allow a nibble, and a
//! vector shuffle looks up 32 positions at once.

use super::Cpu;
#[cfg(target_arch = "x86_64")]
use crate::image::sifting::MAX_OFFSETS;

/// The kernel may write this many positions before it looks at its room again.
pub(crate) const SLACK: usize = 64;

#[derive(Debug)]
pub(crate) struct Nibbles {
    tables: Vec<[u8; 16]>,
    /// For each nibble, a byte from each table.
    columns: [u64; 16],
}

impl Nibbles {
    pub(crate) fn new(tables: Vec<[u8; 16]>) -> Self {
        let column = |nibble| tables.iter().rfold(0, |column, table: &[u8; 16]| column << 8 | u64::from(table[nibble]));
        Self { columns: std::array::from_fn(column), tables }
    }

    /// Writes the positions at which some bucket passes every table, and counts them. `None` if they outgrow `found`.
    pub(crate) fn find(&self, text: &[u8], found: &mut [u32], cpu: Cpu) -> Option<usize> {
        let Self { tables, columns } = self;
        let room = found.len() - SLACK;
        let (done, mut count) = match cpu {
            // SAFETY: the CPU has the features.
            #[cfg(target_arch = "x86_64")]
            _ if cpu.is_wide() && text.len() > 64 => unsafe {
                match tables.len() {
                    1 => wide::find::<1>(tables, text, found),
                    2 => wide::find::<2>(tables, text, found),
                    3 => wide::find::<3>(tables, text, found),
                    4 => wide::find::<4>(tables, text, found),
                    5 => wide::find::<5>(tables, text, found),
                    _ => wide::find::<MAX_OFFSETS>(tables, text, found),
                }
            },
            _ => (0, 0),
        };
        // Byte `i` of `passing` holds the buckets that passed the first `i + 1` tables, ending here.
        let (last, mut passing) = (tables.len() - 1, 0u64);
        for (position, byte) in text.iter().enumerate().skip(done) {
            passing = (passing << 8 | 0xFF) & columns[usize::from(byte & 15)];
            if passing >> (8 * last) != 0 {
                if count >= room {
                    return None;
                }
                found[count] = (position - last) as u32;
                count += 1;
            }
        }
        (count <= room).then_some(count)
    }
}

#[cfg(target_arch = "x86_64")]
mod wide {
    use std::arch::x86_64::*;

    /// Says how many positions it tested and how many passed. It stops early when `found` is full.
    #[target_feature(enable = "avx2,bmi1")]
    pub(super) fn find<const OFFSETS: usize>(tables: &[[u8; 16]], text: &[u8], found: &mut [u32]) -> (usize, usize) {
        let tables: [__m256i; OFFSETS] =
            std::array::from_fn(|at| _mm256_broadcastsi128_si256(bytemuck::cast(tables[at])));
        let (mut at, mut count) = (0, 0);
        while at + 64 + OFFSETS <= text.len() {
            let mut halves = [_mm256_set1_epi8(-1); 2];
            for (half, buckets) in halves.iter_mut().enumerate() {
                for (offset, table) in tables.iter().enumerate() {
                    // SAFETY: the loop's condition keeps these 32 bytes within the text.
                    let bytes = unsafe { _mm256_loadu_si256(text.as_ptr().add(at + 32 * half + offset).cast()) };
                    let nibbles = _mm256_and_si256(bytes, _mm256_set1_epi8(15));
                    *buckets = _mm256_and_si256(*buckets, _mm256_shuffle_epi8(*table, nibbles));
                }
            }
            let empty = |buckets| _mm256_movemask_epi8(_mm256_cmpeq_epi8(buckets, _mm256_setzero_si256())) as u32;
            if empty(_mm256_or_si256(halves[0], halves[1])) != u32::MAX {
                if count + super::SLACK > found.len() {
                    break;
                }
                let mut passed = !(u64::from(empty(halves[0])) | u64::from(empty(halves[1])) << 32);
                while passed != 0 {
                    found[count] = at as u32 + passed.trailing_zeros();
                    count += 1;
                    passed &= passed - 1;
                }
            }
            at += 64;
        }
        (at, count)
    }
}
