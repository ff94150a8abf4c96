//! Narrows a text down to the regions that can hold a match, when matches are rare.
//!
//! The image lists factors: short strings, one of which every match holds. A quick kernel finds where one may be, a
//! hash of the whole factor confirms that, and the automaton walks only around what is left.

use super::factors::Group;
pub(crate) use super::factors::Region;
use crate::image::payload::Factors;
use crate::image::{Allowance, ImageError, ensure};
use crate::runtime::buffer::Buffer;
use crate::runtime::in_place::in_place;
use crate::runtime::tuning::Tuning;

/// Rough costs in cycles. A prefilter gives up on a text once it costs more than walking it would.
const WALK_COST: usize = 4;
const REGION_COST: usize = 24;
const REGION_BYTE_COST: usize = 6;
/// On a short text the plain walk is several times dearer than lanes are on a long one.
const SHORT_TEXT_ALLOWANCE: usize = 600;

#[derive(Debug)]
pub(crate) struct RegionFilter {
    groups: Vec<Group>,
    /// The cycles that 16 bytes take even if no factor is near.
    least_cost: usize,
}

impl RegionFilter {
    pub(crate) fn load(
        stored: &[Factors],
        reach: usize,
        tuning: Tuning,
        allowance: &mut Allowance,
    ) -> Result<Option<Self>, ImageError> {
        let groups: Vec<Group> =
            stored.iter().map(|factors| Group::load(factors, reach, tuning, allowance)).collect::<Result<_, _>>()?;
        let least_cost = groups.iter().map(|group| 16.0 * group.least_cost).sum::<f64>() as usize;
        Ok((!groups.is_empty()).then_some(Self { groups, least_cost }))
    }

    /// Fills `regions` with sorted, separate regions that hold every match, and gives their size, unless it gives up.
    /// `spared_bytes` would be walked without it.
    #[inline]
    pub(crate) fn regions(
        &self,
        text: &[u8],
        spared_bytes: usize,
        candidates: &mut Buffer<u32>,
        regions: &mut Buffer<Region>,
    ) -> Option<usize> {
        regions.clear();
        let mut credit = WALK_COST * spared_bytes + SHORT_TEXT_ALLOWANCE;
        credit.checked_sub(text.len() / 16 * self.least_cost)?;
        // The first pass also waits for the text to come from memory, which the slower kernel of wide factors hides.
        for group in self.groups.iter().rev() {
            credit = group.find(text, credit, candidates, regions)?;
        }
        if regions.len() > 1 {
            credit = credit.checked_sub(REGION_COST * regions.len())?;
            merge(regions);
        }
        let size: usize = regions.iter().map(|region| (region.end - region.start) as usize).sum();
        (size * REGION_BYTE_COST <= credit).then_some(size)
    }
}

fn merge(regions: &mut Buffer<Region>) {
    // Regions come nearly in order, so merging neighbours first leaves little or nothing to sort.
    merge_neighbours(regions);
    if !regions.is_sorted_by(|a, b| a.end < b.start) {
        regions.sort_unstable();
        merge_neighbours(regions);
    }
}

fn merge_neighbours(regions: &mut Buffer<Region>) {
    let (list, mut last) = (&mut **regions, 0);
    for at in 1..list.len() {
        let (open, next) = (list[last], list[at]);
        let touch = (next.start <= open.end) & (open.start <= next.end);
        let joined = Region { start: open.start.min(next.start), end: open.end.max(next.end) };
        last += usize::from(!touch);
        list[last] = std::hint::select_unpredictable(touch, joined, next);
    }
    regions.truncate(last + 1);
}

in_place! { struct RegionFilter { groups, least_cost } }

impl RegionFilter {
    pub(crate) fn check(&self, reach: usize) -> Result<(), ImageError> {
        ensure(u16::try_from(self.least_cost).is_ok(), "the cost of a prefilter is out of bounds")?;
        self.groups.iter().try_for_each(|group| group.check(reach))
    }
}
