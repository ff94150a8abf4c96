//! Windows of one width, and the tables that find them.

use super::Region;
use crate::image::payload::Windows;
use crate::image::sifting::{self, BUCKETS, CANDIDATE_COST, Kernel};
use crate::image::slots::bits_for;
use crate::image::{Allowance, Fault, ensure};
use crate::runtime::buffer::Buffer;
use crate::runtime::kernel::grams::{self, Grams};
use crate::runtime::kernel::nibbles::{self, Nibbles};
use crate::runtime::kernel::{Cpu, bits};

#[derive(Debug)]
enum Finder {
    Nibbles(Box<Nibbles>),
    Grams(Grams),
}

/// What is known of the windows with one hash.
#[derive(Clone, Copy, Debug, Default)]
struct Entry {
    /// Two bits for each window.
    prints: u16,
    /// `u8::MAX` stands for the automaton's reach.
    before: u8,
    after: u8,
}

#[derive(Debug)]
pub(super) struct Group {
    finder: Finder,
    pub(super) least_cost: f64,
    width: usize,
    mask: u64,
    entries: Box<[Entry]>,
    entry_shift: u32,
    reach: usize,
    cpu: Cpu,
}

impl Group {
    pub(super) fn load(stored: &Windows, reach: usize, cpu: Cpu, allowance: &mut Allowance) -> Result<Self, Fault> {
        let (width, count) = (usize::from(stored.width), stored.before.len());
        let agree =
            count > 0 && stored.after.len() == count && stored.bytes.len() as u64 == count as u64 * width as u64;
        ensure(agree && (1..=Windows::MAX_WIDTH).contains(&width), "a group of windows is out of shape")?;
        let entry_bits = bits_for(count * 2).max(bits_for(count * 16).clamp(10, 14));
        allowance.keep::<Entry>(1 << entry_bits)?;
        let (_, kernel) = sifting::cheapest(width, count, entropy(stored), cpu.is_wide());
        let mut group = Self {
            finder: match kernel {
                Kernel::Nibbles { offsets } => Finder::Nibbles(nibbles_of(stored, offsets).into()),
                Kernel::Grams { length, stride } => Finder::Grams(grams_of(stored, length, stride, allowance)?),
            },
            least_cost: kernel.least_cost(),
            width,
            mask: grams::word_mask(stored.mask, width),
            entries: vec![Entry::default(); 1 << entry_bits].into(),
            entry_shift: 64 - entry_bits,
            reach,
            cpu,
        };
        let short = |bytes: u32| bytes.min(255) as u8;
        for window in 0..count {
            let (entry, print) = group.hash(&stored.bytes, window * width);
            let entry = &mut group.entries[entry];
            entry.prints |= print;
            entry.before = entry.before.max(short(stored.before.get(window)));
            entry.after = entry.after.max(short(stored.after.get(window)));
        }
        Ok(group)
    }

    /// Adds a region around each window in the text, and gives what is left of the credit, if anything.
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
        let count = match &self.finder {
            Finder::Nibbles(nibbles) => nibbles.find(text, &mut found[..room + nibbles::SLACK], self.cpu)?,
            Finder::Grams(grams) => grams.find(text, found, self.cpu)?,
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

    /// The entry and the print of the window at `start`.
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

fn nibbles_of(stored: &Windows, offsets: usize) -> Nibbles {
    let (width, count) = (usize::from(stored.width), stored.before.len());
    let mut tables = vec![[0u8; 16]; offsets];
    for (window, bytes) in stored.bytes.chunks(width).enumerate() {
        for (table, byte) in tables.iter_mut().zip(bytes) {
            let alike = (0..16).filter(|nibble| (nibble ^ byte) & stored.mask & 15 == 0);
            alike.for_each(|nibble| table[usize::from(nibble)] |= 1 << (window * BUCKETS / count));
        }
    }
    Nibbles::new(tables)
}

fn grams_of(stored: &Windows, length: usize, stride: usize, allowance: &mut Allowance) -> Result<Grams, Fault> {
    // A sparser table is nearly free while it stays well inside the second cache.
    let grams = stored.before.len() * stride;
    let table_bits = bits_for(grams.saturating_mul(128 >> grams::tag_bits(stride)))
        .min(18)
        .max(bits_for(grams.saturating_mul(8)))
        .min(28);
    let mut table = Grams::new(length, stride, stored.mask, table_bits, allowance)?;
    stored.bytes.chunks(stored.width.into()).for_each(|window| table.insert(window));
    Ok(table)
}

/// Bits of information in a byte of a window. A few windows show only part of their alphabet, and get some benefit.
fn entropy(stored: &Windows) -> f64 {
    let mut counts = [0u32; 256];
    let sample = &stored.bytes[..stored.bytes.len().min(1 << 20)];
    sample.iter().for_each(|byte| counts[usize::from(byte & stored.mask)] += 1);
    let shares = counts.iter().filter(|&&count| count > 0).map(|&count| f64::from(count) / sample.len() as f64);
    shares.map(|share| -share * share.log2()).sum::<f64>() + 8.0 / sample.len() as f64
}
