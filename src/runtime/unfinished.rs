//! How much of a stream's end must wait for more text.

use crate::base::ByteSet;
use crate::image::{ImageError, ensure};

/// One table holds 64 sets of 32 bytes.
const TABLE_BYTES: usize = 64 * 32;

/// A table for the patterns, and perhaps another for the very long ones.
#[derive(Debug)]
pub(crate) struct Unfinished(Box<[Offsets]>);

impl Unfinished {
    pub(crate) fn load(stored: &[u8]) -> Result<Self, ImageError> {
        let is_whole = stored.len() == TABLE_BYTES || stored.len() == 2 * TABLE_BYTES;
        ensure(is_whole, "the table of unfinished matches has the wrong size")?;
        Ok(Self(stored.chunks(TABLE_BYTES).map(Offsets::load).collect()))
    }

    /// Whether a match can go on after this byte.
    pub(crate) fn can_follow(&self, byte: u8) -> bool {
        self.0.iter().any(|table| table.0[usize::from(byte)] != 0)
    }

    /// How many bytes at the end of `tail` may be the first part of a match.
    pub(crate) fn length(&self, tail: &[u8]) -> usize {
        self.0.iter().map(|table| table.length(tail)).max().unwrap_or(0)
    }
}

/// For each byte, the offsets at which a match that still needs more text can have it. Bit 63 stands for all later ones.
#[derive(Debug)]
struct Offsets([u64; 256]);

impl Offsets {
    fn load(stored: &[u8]) -> Self {
        let mut offsets = [0; 256];
        for (offset, set) in stored.as_chunks().0.iter().enumerate() {
            ByteSet::from_bits(set).iter().for_each(|byte| offsets[usize::from(byte)] |= 1 << offset);
        }
        Self(offsets)
    }

    fn length(&self, tail: &[u8]) -> usize {
        const LATER: u64 = 1 << 63;
        // Bit `i` says that a match can have the bytes read so far from its offset `i` on.
        let (mut fitting, mut length) = (u64::MAX, 0);
        for (read, &byte) in tail.iter().rev().enumerate() {
            fitting = (fitting >> 1 | fitting & LATER) & self.0[usize::from(byte)];
            match fitting {
                0 => break,
                _ if fitting & 1 != 0 => length = read + 1,
                _ => {}
            }
        }
        length
    }
}
