//! Appends the short parts of a row. With tens of millions of rows, a call to copy each part would take longer than
//! the search, so each is copied at a fixed size and the excess cut off.

use super::escape::is_plain;

/// Appends the first `length` bytes of `padded`.
#[inline(always)]
pub(super) fn prefix<const FIXED: usize>(padded: &[u8], length: usize, out: &mut Vec<u8>) {
    match padded.first_chunk::<FIXED>().filter(|_| length <= FIXED) {
        Some(chunk) => {
            let end = out.len() + length;
            out.extend_from_slice(chunk);
            out.truncate(end);
        }
        None => out.extend_from_slice(&padded[..length]),
    }
}

/// Like `prefix`, through `escape` if they need it.
#[inline(always)]
pub(super) fn string(padded: &[u8], length: usize, escape: fn(&[u8], &mut Vec<u8>), out: &mut Vec<u8>) {
    let plain_bytes = |chunk: &[u8; 16]| {
        u128::from_le_bytes(chunk.map(|byte| u8::from(!is_plain(byte)))).trailing_zeros() as usize / 8
    };
    if padded.first_chunk().is_some_and(|chunk| plain_bytes(chunk) >= length) {
        prefix::<16>(padded, length, out);
    } else {
        escape(&padded[..length], out);
    }
}

pub(super) fn number(number: u64, out: &mut Vec<u8>) {
    out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
}

/// Writes offsets, which mostly differ from the one before in their last four digits only.
#[derive(Debug, Default)]
pub(super) struct Offsets {
    high: u64,
    digits: [u8; 16],
    length: usize,
}

impl Offsets {
    #[inline(always)]
    pub(super) fn append(&mut self, offset: u64, out: &mut Vec<u8>) {
        let (high, low) = (offset / 10_000, (offset % 10_000) as u32);
        if high == 0 {
            return number(offset, out);
        }
        if high != self.high {
            self.remember(high);
        }
        prefix::<16>(&self.digits, self.length, out);
        // Two numbers below 100, divided by 10 at once.
        let pairs = (low / 100) | (low % 100) << 16;
        let tens = (pairs * 103) >> 10 & 0x000F_000F;
        out.extend_from_slice(&(tens | (pairs - 10 * tens) << 8 | 0x3030_3030).to_le_bytes());
    }

    #[cold]
    fn remember(&mut self, high: u64) {
        let mut buffer = itoa::Buffer::new();
        let digits = buffer.format(high).as_bytes();
        self.digits[..digits.len()].copy_from_slice(digits);
        (self.high, self.length) = (high, digits.len());
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn offsets_are_written_in_decimal() {
        let mut offsets = super::Offsets::default();
        for offset in (0..30_000).chain([5, 1 << 32, u64::MAX, 10_000]) {
            let mut out = Vec::new();
            offsets.append(offset, &mut out);
            assert_eq!(out, offset.to_string().as_bytes());
        }
    }
}
