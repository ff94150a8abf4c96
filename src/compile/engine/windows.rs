//! Picks the windows of a sieve: from each pattern, the stretch that a text is least likely to hold.

use super::widths::{DEPENDENCE, Widths};
use crate::base::ByteSet;
use crate::compile::pipeline::Literals;
use crate::compile::profile::{Branch, Frequencies, Run, coarse_rarity};
use crate::image::payload::Windows;
use crate::spec::pattern::{Alphabet, Reading};

/// The most strings that the classes in one window may stand for.
const MAX_SPELLINGS: usize = 16;
const BASE_BITS: f64 = 2.0;
const LETTER_BITS: f64 = 4.4;
/// From this many bytes on, the patterns themselves say which bytes are common.
const SAMPLE_BYTES: usize = 4096;
const SAMPLE_WORDS: usize = 20_000;
/// Literals of so many bytes in all would get a full table, which a sieve must then beat.
const FULL_TABLE_BYTES: usize = 16 << 10;
/// With more, every probe misses the cache. The automaton does so too only on a narrow alphabet, where it goes deep.
const CACHED_WINDOWS: usize = 1 << 17;
const NARROW_ALPHABET_BITS: f64 = 3.0;

const EXACT: u8 = 0xFF;
const CASELESS: u8 = 0xDF;
/// Also makes U equal to T.
const BASES: u8 = 0xDE;

/// Held in place, since a million small allocations would stay with the process once they are freed.
#[derive(Clone, Copy)]
struct Window {
    width: u8,
    padded: [u8; Windows::MAX_WIDTH],
    /// How far a match can start before it, and end after its start.
    before: u32,
    after: u32,
}

impl Window {
    fn new(bytes: &[u8], mask: u8, before: usize, after: usize) -> Self {
        let padded = std::array::from_fn(|at| bytes.get(at).map_or(0, |byte| byte & mask));
        Self { width: bytes.len() as u8, padded, before: before as u32, after: after as u32 }
    }

    fn bytes(&self) -> &[u8] {
        &self.padded[..self.width.into()]
    }
}

pub(super) fn of_literals(
    literals: &Literals,
    mirrored: bool,
    most_density: f64,
    most_cycles: f64,
) -> Vec<Windows<'static>> {
    let (mask, alphabet) = match literals.reading {
        Reading::Exact => (EXACT, Alphabet::Any),
        Reading::AsciiCaseless => (CASELESS, Alphabet::Any),
        Reading::Iupac => (BASES, Alphabet::Dna),
    };
    let (letters, frequencies) = (&literals.words.letters, Frequencies::of(alphabet));
    let mut uses = [0usize; 256];
    letters.iter().filter(|_| letters.len() >= SAMPLE_BYTES).for_each(|&byte| uses[usize::from(byte & mask)] += 1);
    let rarity: [f64; 256] = std::array::from_fn(|byte| {
        let share = uses[byte & usize::from(mask)] as f64 / letters.len() as f64;
        frequencies.rarity(&literals.reading.set(byte as u8)).min(coarse_rarity(share))
    });

    let sample = &letters[..letters.len().min(SAMPLE_BYTES)];
    let entropy = sample.iter().map(|&byte| rarity[usize::from(byte)]).sum::<f64>() / sample.len() as f64;
    let widths = Widths::new(literals.words.iter().map(<[u8]>::len), entropy);
    let outgrows_cache = literals.words.iter().len() > CACHED_WINDOWS && entropy > NARROW_ALPHABET_BITS;
    if outgrows_cache || letters.len() <= FULL_TABLE_BYTES && widths.cost > most_cycles {
        return Vec::new();
    }
    // Three bytes that many patterns have in a row, as "ing" or "php", are common in their texts too.
    let triple = |bytes: &[u8]| bytes.iter().fold(0, |hash: u16, byte| hash.wrapping_mul(67) ^ u16::from(byte & mask));
    let mut triples = vec![0u32; 1 << 16];
    literals
        .words
        .iter()
        .take(SAMPLE_WORDS)
        .flat_map(|word| word.windows(3))
        .for_each(|bytes| triples[usize::from(triple(bytes))] += 1);
    let rarest = |word: &[u8]| {
        let width = widths.of(word.len());
        // A window near the front keeps the region around it short.
        let (mut bits, mut commonness) = ([0.0; 96], [0.0; 96]);
        let word = &word[..word.len().min(bits.len() - 1)];
        for at in 0..word.len() {
            let times = word.get(at..at + 3).map_or(1, |bytes| triples[usize::from(triple(bytes))].max(1));
            (bits[at + 1], commonness[at + 1]) =
                (bits[at] + rarity[usize::from(word[at])], commonness[at] + f64::from(times.ilog2()));
        }
        let bits = |start: usize| bits[start + width] - bits[start];
        let score = |start: usize| bits(start) - (commonness[start + width.saturating_sub(2)] - commonness[start]);
        let start = (0..=word.len() - width).rev().max_by(|&a, &b| score(a).total_cmp(&score(b))).unwrap_or(0);
        (start, bits(start))
    };
    let mut density = 0.0;
    let sparse = literals.words.iter().all(|word| {
        density += (-DEPENDENCE * rarest(word).1).exp2();
        density <= most_density
    });
    if !sparse {
        return Vec::new();
    }
    let window = |word: &[u8]| {
        let start = rarest(word).0;
        Window::new(&word[start..start + widths.of(word.len())], mask, start, word.len() - start)
    };
    store(literals.words.iter().map(window).collect(), &widths, mask, mirrored)
}

pub(super) fn of_branches(
    branches: &[(Branch, Alphabet)],
    mirrored: bool,
    most_density: f64,
    most_cycles: f64,
) -> Vec<Windows<'static>> {
    let mask = if branches.iter().any(|(_, alphabet)| *alphabet == Alphabet::Dna) { BASES } else { CASELESS };
    let masked = |set: &ByteSet| set.iter().map(|byte| byte & mask).collect::<ByteSet>();
    // For each start in a run, how wide a window can be.
    let reaches = |run: &Run| -> Vec<usize> {
        let sizes: Vec<usize> = run.sets.iter().take(256).map(|set| masked(set).len()).collect();
        let within_limit = |spellings: &mut usize, &size: &usize| {
            *spellings *= size;
            (*spellings <= MAX_SPELLINGS).then_some(())
        };
        (0..sizes.len())
            .map(|start| sizes[start..].iter().take(Windows::MAX_WIDTH).scan(1, within_limit).count())
            .collect()
    };
    let widest: Vec<usize> =
        branches.iter().map(|(branch, _)| branch.runs.iter().flat_map(reaches).max().unwrap_or(0)).collect();
    if widest.contains(&0) {
        return Vec::new();
    }
    let entropy = if mask == BASES { BASE_BITS } else { LETTER_BITS };
    let (widths, mut windows, mut density) = (Widths::new(widest.iter().copied(), entropy), Vec::new(), 0.0);
    if widths.cost > most_cycles {
        return Vec::new();
    }
    let frequencies = [Alphabet::Any, Alphabet::Dna, Alphabet::Protein].map(Frequencies::of);
    for ((branch, alphabet), widest) in branches.iter().zip(widest) {
        let (width, frequencies) = (widths.of(widest), &frequencies[*alphabet as usize]);
        let mut best = (f64::MIN, &branch.runs[0], 0);
        for run in &branch.runs {
            let rarities: Vec<f64> = run.sets.iter().take(256).map(|set| frequencies.rarity(set)).collect();
            for (start, _) in reaches(run).into_iter().enumerate().filter(|&(_, reach)| reach >= width) {
                let bits: f64 = rarities[start..start + width].iter().sum();
                best = if bits > best.0 { (bits, run, start) } else { best };
            }
        }
        let (bits, run, start) = best;
        density += (-bits * if *alphabet == Alphabet::Any { DEPENDENCE } else { 1.0 }).exp2();
        if density > most_density {
            return Vec::new();
        }
        let (before, after) = (run.most_before + start, branch.longest - run.most_before - start);
        let sets: Vec<ByteSet> = run.sets[start..start + width].iter().map(masked).collect();
        for_each_spelling(&sets, |spelling| windows.push(Window::new(spelling, mask, before, after)));
    }
    store(windows, &widths, mask, mirrored)
}

/// Calls `visit` with each string that takes one byte from each set.
pub(super) fn for_each_spelling(sets: &[ByteSet], mut visit: impl FnMut(&[u8])) {
    fn extend(sets: &[ByteSet], spelling: &mut Vec<u8>, visit: &mut impl FnMut(&[u8])) {
        let Some(set) = sets.get(spelling.len()) else { return visit(spelling) };
        for byte in set.iter() {
            spelling.push(byte);
            extend(sets, spelling, visit);
            spelling.pop();
        }
    }
    extend(sets, &mut Vec::new(), &mut visit);
}

fn store(mut windows: Vec<Window>, widths: &Widths, mask: u8, mirrored: bool) -> Vec<Windows<'static>> {
    for Window { width, padded, before, after } in windows.iter_mut().filter(|_| mirrored) {
        padded[..usize::from(*width)].reverse();
        (*before, *after) = (*after - u32::from(*width), *before + u32::from(*width));
    }
    windows.sort_unstable_by(|a, b| (a.width, &a.padded).cmp(&(b.width, &b.padded)));
    windows.dedup_by(|next, kept| {
        let same = next.bytes() == kept.bytes();
        if same {
            (kept.before, kept.after) = (kept.before.max(next.before), kept.after.max(next.after));
        }
        same
    });
    let group = |windows: &[Window]| Windows {
        width: windows[0].width,
        mask,
        bytes: windows.iter().flat_map(Window::bytes).copied().collect::<Vec<_>>().into(),
        before: windows.iter().map(|window| window.before).collect(),
        after: windows.iter().map(|window| window.after).collect(),
    };
    let alike = windows.chunk_by(|a, b| a.width == b.width);
    alike
        .flat_map(|windows| windows.chunks(widths.group_size(windows[0].width.into(), windows.len())))
        .map(group)
        .collect()
}
