//! Narrows a text down to the regions that can hold a match, when matches are rare.
//!
//! The image lists windows: short strings, one of which every match holds. A quick kernel finds where one may be, a
//! hash of the whole window confirms that, and the automaton walks only around what is left.

mod group;
mod patience;

use group::Group;
pub(crate) use patience::Patience;

use super::buffer::Buffer;
use super::kernel::Cpu;
use crate::image::payload::Windows;
use crate::image::{Allowance, Fault};

/// Rough costs in cycles. A sieve gives up on a text once it costs more than walking it would.
const WALK_COST: usize = 4;
const REGION_COST: usize = 24;
const REGION_BYTE_COST: usize = 6;
/// On a short text the plain walk is several times dearer than lanes are on a long one.
const SHORT_TEXT_ALLOWANCE: usize = 600;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Region {
    pub(crate) start: u32,
    pub(crate) end: u32,
}

#[derive(Debug)]
pub(crate) struct Sieve {
    groups: Vec<Group>,
    /// The cycles that 16 bytes take even if no window is near.
    least_cost: usize,
}

impl Sieve {
    pub(crate) fn load(
        stored: &[Windows],
        reach: usize,
        cpu: Cpu,
        allowance: &mut Allowance,
    ) -> Result<Option<Self>, Fault> {
        let groups: Vec<Group> =
            stored.iter().map(|windows| Group::load(windows, reach, cpu, allowance)).collect::<Result<_, _>>()?;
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
        // The first pass also waits for the text to come from memory, which the slower kernel of wide windows hides.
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
