//! Factors of one width, and the tables that find them.

use crate::image::factor_costs::{self, BUCKETS, CANDIDATE_COST, Kernel};
use crate::image::payload::Factors;
use crate::image::slots::bits_for;
use crate::image::{Allowance, ImageError, Pages, ensure};
use crate::runtime::buffer::Buffer;
use crate::runtime::filter::grams::{self, Grams};
use crate::runtime::filter::nibbles::{self, Nibbles};
use crate::runtime::in_place::{in_place, is_indexed_by};
use crate::runtime::simd::{Cpu, bits};
use crate::runtime::tuning::Tuning;

/// Some text around a factor, which may hold a match.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Region {
    pub(crate) start: u32,
    pub(crate) end: u32,
}

#[derive(Debug)]
enum Search {
    Nibbles(Box<Nibbles>),
    Grams(Grams),
}

/// What is known of the factors with one hash.
#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Entry {
    /// Two bits for each factor.
    prints: u16,
    /// `u8::MAX` stands for the automaton's reach.
    before: u8,
    after: u8,
}

#[derive(Debug)]
pub(super) struct Group {
    search: Search,
    pub(super) least_cost: f64,
    width: usize,
    mask: u64,
    entries: Pages<Entry>,
    entry_shift: u32,
    reach: usize,
    cpu: Cpu,
}

impl Group {
    pub(super) fn load(
        stored: &Factors,
        reach: usize,
        tuning: Tuning,
        allowance: &mut Allowance,
    ) -> Result<Self, ImageError> {
        let (width, count) = (usize::from(stored.width), stored.before.len());
        let agree =
            count > 0 && stored.after.len() == count && stored.bytes.len() as u64 == count as u64 * width as u64;
        ensure(agree && (1..=Factors::MAX_WIDTH).contains(&width), "a group of factors is out of shape")?;
        let entry_bits = bits_for(count * 2).max(bits_for(count * 16).clamp(10, 14));
        let (_, kernel) = factor_costs::cheapest(width, count, entropy(stored), tuning.expects_shuffles());
        let mut group = Self {
            search: match kernel {
                Kernel::Nibbles { offsets } => Search::Nibbles(nibbles_of(stored, offsets).into()),
                Kernel::Grams { length, stride } => Search::Grams(grams_of(stored, length, stride, allowance)?),
            },
            least_cost: kernel.least_cost(),
            width,
            mask: grams::word_mask(stored.mask, width),
            entries: Pages::zeroed(1 << entry_bits, allowance)?,
            entry_shift: 64 - entry_bits,
            reach,
            cpu: tuning.cpu,
        };
        let short = |bytes: u32| bytes.min(255) as u8;
        for factor in 0..count {
            let (entry, print) = group.hash(&stored.bytes, factor * width);
            let entry = &mut group.entries[entry];
            entry.prints |= print;
            entry.before = entry.before.max(short(stored.before.get(factor)));
            entry.after = entry.after.max(short(stored.after.get(factor)));
        }
        Ok(group)
    }

    /// Adds a region around each factor in the text, and gives what is left of the credit, if anything.
    #[inline]
    pub(super) fn find(
        &self,
        text: &[u8],
        credit: usize,
        candidates: &mut Buffer<u32>,
        regions: &mut Buffer<Region>,
    ) -> Option<usize> {
        let Some(last_start) = text.len().checked_sub(self.width) else { return Some(credit) };
        let room = credit / CANDIDATE_COST;
        let found = candidates.spare(room + grams::SLACK);
        let count = match &self.search {
            Search::Nibbles(nibbles) => nibbles.find(text, &mut found[..room + nibbles::SLACK], self.cpu)?,
            Search::Grams(grams) => grams.find(text, found, self.cpu)?,
        };
        let widen = |bytes: u8| if bytes == u8::MAX { self.reach } else { usize::from(bytes) };
        // A mask first, because a branch on each candidate would be missed often, and only after a slow load.
        for starts in found[..count].chunks(64) {
            let mut entries = [Entry::default(); 64];
            let confirmed = starts.iter().zip(&mut entries).rfold(0, |mask, (&start, entry)| {
                let (place, print) = self.hash(text, last_start.min(start as usize));
                *entry = self.entries[place];
                mask << 1 | u64::from((entry.prints & print == print) & (start as usize <= last_start))
            });
            for (start, entry) in bits::ones(confirmed).map(|at| (starts[at] as usize, entries[at])) {
                let end = text.len().min(start + widen(entry.after));
                regions.push(Region { start: start.saturating_sub(widen(entry.before)) as u32, end: end as u32 });
            }
        }
        Some(credit - count * CANDIDATE_COST)
    }

    /// The entry and the print of the factor at `start`.
    #[inline(always)]
    fn hash(&self, text: &[u8], start: usize) -> (usize, u16) {
        let word = |offset: usize| grams::word_at(text, start + offset) & self.mask;
        let mut hash = word(0);
        if self.width > 8 {
            hash = grams::mix(hash, word(self.width - 8));
            if self.width > 16 {
                hash = grams::mix(grams::mix(hash, word(8)), word(self.width - 16));
            }
        }
        let hash = grams::mix(hash, 0);
        ((hash >> self.entry_shift) as usize, 1 << (hash >> 28 & 15) | 1 << (hash >> 32 & 15))
    }
}

fn nibbles_of(stored: &Factors, offsets: usize) -> Nibbles {
    let (width, count) = (usize::from(stored.width), stored.before.len());
    let mut tables = vec![[0u8; 16]; offsets];
    for (factor, bytes) in stored.bytes.chunks(width).enumerate() {
        for (table, byte) in tables.iter_mut().zip(bytes) {
            let alike = (0..16).filter(|nibble| (nibble ^ byte) & stored.mask & 15 == 0);
            alike.for_each(|nibble| table[usize::from(nibble)] |= 1 << (factor * BUCKETS / count));
        }
    }
    Nibbles::new(tables)
}

fn grams_of(stored: &Factors, length: usize, stride: usize, allowance: &mut Allowance) -> Result<Grams, ImageError> {
    // A sparser table is nearly free while it stays well inside the second cache.
    let grams = stored.before.len() * stride;
    let table_bits = bits_for(grams.saturating_mul(128 >> grams::tag_bits(stride)))
        .min(18)
        .max(bits_for(grams.saturating_mul(8)))
        .min(28);
    let mut table = Grams::new(length, stride, stored.mask, table_bits, allowance)?;
    stored.bytes.chunks(stored.width.into()).for_each(|factor| table.insert(factor));
    Ok(table)
}

/// Bits of information in a byte of a factor. A few factors show only part of their alphabet, and get some benefit.
fn entropy(stored: &Factors) -> f64 {
    let mut counts = [0u32; 256];
    let sample = &stored.bytes[..stored.bytes.len().min(1 << 20)];
    sample.iter().for_each(|byte| counts[usize::from(byte & stored.mask)] += 1);
    let shares = counts.iter().filter(|&&count| count > 0).map(|&count| f64::from(count) / sample.len() as f64);
    shares.map(|share| -share * share.log2()).sum::<f64>() + 8.0 / sample.len() as f64
}

in_place! { enum Search { Nibbles(nibbles), Grams(grams) } }
in_place! { struct Group { search, least_cost, width, mask, entries, entry_shift, reach, cpu } }

impl Group {
    pub(super) fn check(&self, reach: usize) -> Result<(), ImageError> {
        let is_sound = (1..=Factors::MAX_WIDTH).contains(&self.width)
            && self.reach == reach
            && self.entries.len() > 1
            && is_indexed_by(u64::BITS.checked_sub(self.entry_shift), self.entries.len())
            && !matches!(&self.search, Search::Nibbles(nibbles) if !nibbles.is_sound());
        ensure(is_sound, "a group of factors is out of shape")
    }
}
