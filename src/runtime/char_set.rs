//! Classes of characters, as an image carries them.

use crate::base::ByteSet;
use crate::image::payload::CharClasses;
use crate::image::{Allowance, ImageError, ensure};
#[cfg(feature = "compiler")]
use crate::runtime::in_place::TableWriter;
use crate::runtime::in_place::{InPlace, TableReader};

/// With more ranges than this, a bit for each character is quicker than a search.
const FEW_RANGES: usize = 8;
/// The characters that may get a bit: the basic plane.
const BITMAP_CHARS: usize = 0x1_0000;

#[derive(Clone, Debug, Default)]
pub(crate) struct CharSet {
    ascii: ByteSet,
    bitmap: Box<[u64]>,
    /// The first and the last of each.
    ranges: Box<[(u32, u32)]>,
}

impl CharSet {
    pub(crate) fn load(
        ranges: impl ExactSizeIterator<Item = (u32, u32)>,
        allowance: &mut Allowance,
    ) -> Result<Self, ImageError> {
        allowance.keep::<(u32, u32)>(ranges.len())?;
        let ranges: Box<[(u32, u32)]> = ranges.collect();
        let valid = ranges.iter().all(|&(first, last)| first <= last && last <= char::MAX as u32);
        ensure(valid && ranges.is_sorted_by(|a, b| a.1 < b.0), "a class of characters is out of order")?;
        let ascii =
            ranges.iter().flat_map(|&(first, last)| first..(last + 1).min(128)).map(|code| code as u8).collect();

        let words = if ranges.len() > FEW_RANGES { BITMAP_CHARS / 64 } else { 0 };
        allowance.keep::<u64>(words)?;
        let mut bitmap = vec![0u64; words];
        for &(first, last) in &ranges {
            let (first, last) = (first as usize, last as usize);
            for (word, bits) in bitmap.iter_mut().enumerate().take(last / 64 + 1).skip(first / 64) {
                let from_first = u64::MAX << first.saturating_sub(64 * word);
                let up_to_last = u64::MAX >> (64 * word + 63).saturating_sub(last);
                *bits |= from_first & up_to_last;
            }
        }
        Ok(Self { ascii, bitmap: bitmap.into(), ranges })
    }

    pub(crate) fn load_all(stored: &CharClasses, allowance: &mut Allowance) -> Result<Vec<Self>, ImageError> {
        allowance.keep::<Self>(stored.range_counts.len())?;
        let bounds = stored.range_counts.bounds(stored.ranges.len() / 2);
        let bounds = bounds.ok_or(ImageError::Damaged("the ranges of classes do not add up"))?;
        let range = |at: u32| (stored.ranges.get(2 * at as usize), stored.ranges.get(2 * at as usize + 1));
        bounds.windows(2).map(|bounds| Self::load((bounds[0]..bounds[1]).map(range), allowance)).collect()
    }

    #[inline]
    pub(crate) fn contains(&self, character: char) -> bool {
        self.contains_code(character.into())
    }

    #[inline]
    pub(crate) fn contains_code(&self, code: u32) -> bool {
        if code < 0x80 {
            return self.ascii.contains(code as u8);
        }
        if let Some(word) = self.bitmap.get(code as usize / 64) {
            return word >> (code % 64) & 1 != 0;
        }
        let at = self.ranges.partition_point(|&(_, last)| last < code);
        self.ranges.get(at).is_some_and(|&(first, _)| first <= code)
    }

    pub(crate) fn ranges(&self) -> &[(u32, u32)] {
        &self.ranges
    }

    #[inline]
    pub(crate) fn is_ascii(&self) -> bool {
        self.ranges.last().is_none_or(|&(_, last)| last < 0x80)
    }

    /// The most bytes that a member takes.
    pub(crate) fn widest(&self) -> u64 {
        let last = self.ranges.last().map_or(0, |&(_, last)| last);
        1 + [0x80, 0x800, 0x1_0000].iter().filter(|&&least| last >= least).count() as u64
    }
}

/// Only its ranges are saved, and loaded as a payload's are.
impl InPlace for CharSet {
    #[cfg(feature = "compiler")]
    fn save(&self, out: &mut TableWriter) {
        self.ranges.iter().map(|&(first, last)| [first, last]).collect::<Vec<_>>().save(out);
    }

    fn open(tables: &mut TableReader) -> Result<Self, ImageError> {
        let ranges: Vec<[u32; 2]> = tables.open()?;
        Self::load(ranges.into_iter().map(|[first, last]| (first, last)), &mut tables.allowance)
    }
}
