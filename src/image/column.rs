use std::borrow::Cow;

use serde::{Deserialize, Serialize};

/// A list of 32-bit numbers, stored as planes: the lowest byte of each, then the next byte of each, and so on.
///
/// Planes pack far better than whole numbers, and are read in place. Every number takes at least a byte, so a
/// column cannot claim more numbers than the file holds.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(try_from = "Planes<'a>", bound(deserialize = "'de: 'a"))]
pub(crate) struct Column<'a> {
    len: u32,
    #[serde(with = "serde_bytes")]
    planes: Cow<'a, [u8]>,
}

#[derive(Deserialize)]
struct Planes<'a>(u32, &'a [u8]);

impl<'a> TryFrom<Planes<'a>> for Column<'a> {
    type Error = &'static str;

    fn try_from(Planes(len, planes): Planes<'a>) -> Result<Self, Self::Error> {
        let whole = (1..=4).any(|width| u64::from(len) * width == planes.len() as u64);
        whole.then_some(Self { len, planes: Cow::Borrowed(planes) }).ok_or("a column has no whole width")
    }
}

impl Column<'_> {
    pub(crate) fn len(&self) -> usize {
        self.len as usize
    }

    #[inline]
    pub(crate) fn get(&self, index: usize) -> u32 {
        debug_assert!(index < self.len());
        let byte = |plane: usize| u32::from(self.planes.get(plane * self.len() + index).copied().unwrap_or(0));
        byte(0) | byte(1) << 8 | byte(2) << 16 | byte(3) << 24
    }

    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = u32> + Clone {
        (0..self.len()).map(|index| self.get(index))
    }

    /// Consecutive numbers two at a time.
    pub(crate) fn pairs(&self) -> impl ExactSizeIterator<Item = (u32, u32)> + Clone {
        (0..self.len() / 2).map(|pair| (self.get(2 * pair), self.get(2 * pair + 1)))
    }

    /// Where each of the runs with these lengths starts, and where the last ends, if they add up to `total`.
    pub(crate) fn bounds(&self, total: usize) -> Option<Vec<u32>> {
        let mut bounds = Vec::with_capacity(self.len() + 1);
        let mut sum = 0u64;
        bounds.push(0);
        bounds.extend(self.iter().map(|length| {
            sum += u64::from(length);
            sum as u32
        }));
        (sum == total as u64 && u32::try_from(sum).is_ok()).then_some(bounds)
    }
}

impl FromIterator<u32> for Column<'_> {
    fn from_iter<I: IntoIterator<Item = u32>>(numbers: I) -> Self {
        let numbers: Vec<u32> = numbers.into_iter().collect();
        let width = numbers.iter().fold(1, |bits, number| bits | number).ilog2() / 8 + 1;
        let mut planes = Vec::with_capacity(numbers.len() * width as usize);
        for plane in 0..width {
            planes.extend(numbers.iter().map(|number| (number >> (8 * plane)) as u8));
        }
        Self { len: numbers.len() as u32, planes: Cow::Owned(planes) }
    }
}
