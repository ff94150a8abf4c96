//! Appends the short parts of a row. With tens of millions of rows, a call to copy each part would take longer than
//! the search, so each is copied at a fixed size and the excess cut off.

use super::escape::plain_bytes;

/// A row that is being appended. `ROOM` must cover all that is copied into it at a fixed size.
pub(super) struct Row<'a, const ROOM: usize> {
    out: &'a mut Vec<u8>,
    /// Kept apart from the vector's length, so that no part waits for the one before it to reach memory.
    end: usize,
}

impl<const ROOM: usize> Row<'_, ROOM> {
    #[inline(always)]
    pub(super) fn write(out: &mut Vec<u8>, fill: impl FnOnce(&mut Row<ROOM>)) {
        let mut row = Row { end: out.len(), out };
        row.out.extend_from_slice(&[0; ROOM]);
        fill(&mut row);
        row.out.truncate(row.end);
    }

    #[inline(always)]
    pub(super) fn put<const FIXED: usize>(&mut self, bytes: &[u8; FIXED]) {
        self.out[self.end..self.end + FIXED].copy_from_slice(bytes);
        self.end += FIXED;
    }

    /// Appends the first `length` bytes of `padded`.
    #[inline(always)]
    pub(super) fn prefix<const FIXED: usize>(&mut self, padded: &[u8], length: usize) {
        match padded.first_chunk::<FIXED>().filter(|_| length <= FIXED) {
            Some(chunk) => {
                self.put(chunk);
                self.end -= FIXED - length;
            }
            None => self.slowly(|out| out.extend_from_slice(&padded[..length])),
        }
    }

    /// Like `prefix`, through `escape` if they need it.
    #[inline(always)]
    pub(super) fn string(&mut self, padded: &[u8], length: usize, escape: fn(&[u8], &mut Vec<u8>)) {
        match padded.first_chunk() {
            Some(chunk)
                if plain_bytes(chunk, false) >= length
                    || plain_bytes(chunk, true) >= length && str::from_utf8(&chunk[..length]).is_ok() =>
            {
                self.prefix::<16>(chunk, length)
            }
            _ => self.slowly(|out| escape(&padded[..length], out)),
        }
    }

    /// Appends what may have any length.
    #[inline(always)]
    pub(super) fn slowly(&mut self, append: impl FnOnce(&mut Vec<u8>)) {
        self.out.truncate(self.end);
        append(self.out);
        self.end = self.out.len();
        self.out.extend_from_slice(&[0; ROOM]);
    }
}

pub(super) fn number(number: u64, out: &mut Vec<u8>) {
    out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
}

/// Writes offsets, which mostly differ from the one before in their last four digits only.
#[derive(Debug, Default)]
pub(super) struct OffsetWriter {
    high: u64,
    digits: [u8; 16],
    length: usize,
}

impl OffsetWriter {
    #[inline(always)]
    pub(super) fn append<const ROOM: usize>(&mut self, offset: u64, row: &mut Row<ROOM>) {
        let (high, low) = (offset / 10_000, (offset % 10_000) as u32);
        if high == 0 {
            return row.slowly(|out| number(offset, out));
        }
        if high != self.high {
            self.remember(high);
        }
        row.prefix::<16>(&self.digits, self.length);
        // Two numbers below 100, divided by 10 at once.
        let pairs = (low / 100) | (low % 100) << 16;
        let tens = (pairs * 103) >> 10 & 0x000F_000F;
        row.put(&(tens | (pairs - 10 * tens) << 8 | 0x3030_3030).to_le_bytes());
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
        let mut offsets = super::OffsetWriter::default();
        for offset in (0..30_000).chain([5, 1 << 32, u64::MAX, 10_000]) {
            let mut out = Vec::new();
            super::Row::<20>::write(&mut out, |row| offsets.append(offset, row));
            assert_eq!(out, offset.to_string().as_bytes());
        }
    }
}
