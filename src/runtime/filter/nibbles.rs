//! Finds where one of a few strings may start, from the low nibbles of their bytes alone.
//!
//! The strings are dealt into 8 buckets. For each offset, a table of 16 bytes says which buckets allow a nibble, and a
//! vector shuffle looks up 32 positions at once.

use crate::image::factor_costs::MAX_OFFSETS;
use crate::runtime::in_place::in_place;
use crate::runtime::simd::{Cpu, LANES, Simd, bits, vectorized};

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
        let (done, mut count) = match cpu.has_shuffles() && text.len() > 2 * LANES {
            true => vectorized!(cpu, |simd| find_in_vectors(simd, tables, text, found)),
            false => (0, 0),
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

/// Says how many positions it tested and how many passed. It stops early when `found` is full.
#[inline(always)]
fn find_in_vectors(simd: impl Simd, tables: &[[u8; 16]], text: &[u8], found: &mut [u32]) -> (usize, usize) {
    const STEP: usize = 2 * LANES;
    let (mut at, mut count) = (0, 0);
    while let Some(stretch) = text[at..].first_chunk::<{ STEP + MAX_OFFSETS }>() {
        let mut halves = [simd.splat(u8::MAX); 2];
        for (offset, table) in (0..MAX_OFFSETS).zip(tables) {
            for (half, buckets) in halves.iter_mut().enumerate() {
                let nibbles = simd.low_nibbles(simd.load_at(stretch, LANES * half + offset));
                *buckets = simd.and(*buckets, simd.look_up(table, nibbles));
            }
        }
        if simd.nonzero(simd.or(halves[0], halves[1])) != 0 {
            if count + SLACK > found.len() {
                break;
            }
            for passed in bits::ones(u64::from(simd.nonzero(halves[0])) | u64::from(simd.nonzero(halves[1])) << LANES) {
                found[count] = (at + passed) as u32;
                count += 1;
            }
        }
        at += STEP;
    }
    (at, count)
}

in_place! { struct Nibbles { tables, columns } }

impl Nibbles {
    pub(crate) fn is_sound(&self) -> bool {
        (1..=MAX_OFFSETS).contains(&self.tables.len()) && self.columns == Self::new(self.tables.clone()).columns
    }
}
