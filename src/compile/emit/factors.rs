//! Picks the factors of a prefilter: from each pattern, the stretch that a text is least likely to hold.

use super::widths::{DEPENDENCE, Widths};
use crate::base::ByteSet;
use crate::compile::frequencies::{Frequencies, coarse_rarity, extend_triple_hash};
use crate::compile::pipeline::Literals;
use crate::compile::profile::{Branch, Run};
use crate::image::payload::Factors;
use crate::spec::pattern::{Alphabet, Reading};

/// The most strings that the classes in one factor may stand for.
const MAX_SPELLINGS: usize = 16;
const BASE_BITS: f64 = 2.0;
const LETTER_BITS: f64 = 4.4;
/// From this many bytes on, the patterns themselves say which bytes are common.
const SAMPLE_BYTES: usize = 4096;
const SAMPLE_WORDS: usize = 20_000;
/// A factor lies within so many first bytes of its literal, which keeps the region around it short.
const FRONT_BYTES: usize = 95;
/// Literals of so many bytes in all would get a full table, which a prefilter must then beat.
const FULL_TABLE_BYTES: usize = 16 << 10;
/// With more, every lookup misses the cache. The automaton does so too only on a narrow alphabet, where it goes deep.
const CACHED_FACTORS: usize = 1 << 17;
const NARROW_ALPHABET_BITS: f64 = 3.0;

const EXACT: u8 = 0xFF;
const CASELESS: u8 = 0xDF;
/// Also makes U equal to T.
const BASES: u8 = 0xDE;

/// Held in place, since a million small allocations would stay with the process once they are freed.
#[derive(Clone, Copy)]
struct Factor {
    width: u8,
    padded: [u8; Factors::MAX_WIDTH],
    /// How far a match can start before it, and end after its start.
    before: u32,
    after: u32,
}

impl Factor {
    fn new(bytes: &[u8], mask: u8, before: usize, after: usize) -> Self {
        let padded = std::array::from_fn(|at| bytes.get(at).map_or(0, |byte| byte & mask));
        Self { width: bytes.len() as u8, padded, before: before as u32, after: after as u32 }
    }

    fn bytes(&self) -> &[u8] {
        &self.padded[..self.width.into()]
    }
}

/// None if a prefilter would not pay.
pub(super) fn of_literals(
    literals: &Literals,
    mirrored: bool,
    most_density: f64,
    most_cycles: f64,
) -> Vec<Factors<'static>> {
    let words = &literals.words;
    let rarities = Rarities::of(literals);
    let entropy = rarities.entropy(&words.letters);
    let widths = Widths::new(words.iter().map(<[u8]>::len), entropy);
    let outgrows_cache = words.iter().len() > CACHED_FACTORS && entropy > NARROW_ALPHABET_BITS;
    let loses_to_full_table = words.letters.len() <= FULL_TABLE_BYTES && widths.cost > most_cycles;
    if outgrows_cache || loses_to_full_table {
        return Vec::new();
    }

    let rarest = |word: &[u8]| rarities.rarest(word, widths.of(word.len()));
    let mut density = 0.0;
    for word in words.iter() {
        density += (-DEPENDENCE * rarest(word).bits).exp2();
        if density > most_density {
            return Vec::new();
        }
    }
    let factor = |word: &[u8]| {
        let start = rarest(word).start;
        Factor::new(&word[start..start + widths.of(word.len())], rarities.mask, start, word.len() - start)
    };
    store(words.iter().map(factor).collect(), &widths, rarities.mask, mirrored)
}

/// How rare the stretches of some literals are likely to be in their texts.
struct Rarities {
    /// The bits of a byte that are compared.
    mask: u8,
    /// In bits, for each byte.
    of_bytes: [f64; 256],
    /// How often the patterns have each, by hash.
    triples: Vec<u32>,
}

struct Stretch {
    start: usize,
    bits: f64,
}

impl Rarities {
    fn of(literals: &Literals) -> Self {
        let (mask, alphabet) = match literals.reading {
            Reading::Exact => (EXACT, Alphabet::Any),
            Reading::AsciiCaseless => (CASELESS, Alphabet::Any),
            Reading::Iupac => (BASES, Alphabet::Dna),
        };
        let letters = &literals.words.letters;
        let mut uses = [0usize; 256];
        if letters.len() >= SAMPLE_BYTES {
            letters.iter().for_each(|&byte| uses[usize::from(byte & mask)] += 1);
        }
        let frequencies = Frequencies::of(alphabet);
        let of_bytes = std::array::from_fn(|byte| {
            let own_share = uses[byte & usize::from(mask)] as f64 / letters.len() as f64;
            frequencies.rarity(&literals.reading.set(byte as u8)).min(coarse_rarity(own_share))
        });
        let mut triples = vec![0; 1 << u16::BITS];
        for triple in literals.words.iter().take(SAMPLE_WORDS).flat_map(|word| word.windows(3)) {
            triples[triple_hash(triple, mask)] += 1;
        }
        Self { mask, of_bytes, triples }
    }

    /// The bits of information in a byte.
    fn entropy(&self, letters: &[u8]) -> f64 {
        let sample = &letters[..letters.len().min(SAMPLE_BYTES)];
        sample.iter().map(|&byte| self.of_bytes[usize::from(byte)]).sum::<f64>() / sample.len() as f64
    }

    /// Of equally rare stretches, the first.
    fn rarest(&self, word: &[u8], width: usize) -> Stretch {
        let word = &word[..word.len().min(FRONT_BYTES)];
        // Entry `i` of each is the sum over the first `i` bytes, or the triples that start there.
        let mut bits_before = [0.0; FRONT_BYTES + 1];
        let mut commonness_before = [0.0; FRONT_BYTES + 1];
        for at in 0..word.len() {
            let times = word.get(at..at + 3).map_or(1, |triple| self.triples[triple_hash(triple, self.mask)].max(1));
            bits_before[at + 1] = bits_before[at] + self.of_bytes[usize::from(word[at])];
            commonness_before[at + 1] = commonness_before[at] + f64::from(times.ilog2());
        }
        let bits = |start: usize| bits_before[start + width] - bits_before[start];
        let commonness = |start: usize| commonness_before[start + width.saturating_sub(2)] - commonness_before[start];
        let score = |start: usize| bits(start) - commonness(start);
        let start = (0..=word.len() - width).rev().max_by(|&a, &b| score(a).total_cmp(&score(b))).unwrap_or(0);
        Stretch { start, bits: bits(start) }
    }
}

fn triple_hash(triple: &[u8], mask: u8) -> usize {
    triple.iter().fold(0, |hash, byte| extend_triple_hash(hash, byte & mask)).into()
}

pub(super) fn of_branches(
    branches: &[(Branch, Alphabet)],
    mirrored: bool,
    most_density: f64,
    most_cycles: f64,
) -> Vec<Factors<'static>> {
    let mask = if branches.iter().any(|(_, alphabet)| *alphabet == Alphabet::Dna) { BASES } else { CASELESS };
    let masked = |set: &ByteSet| set.iter().map(|byte| byte & mask).collect::<ByteSet>();
    // For each start in a run, how wide a factor can be.
    let reaches = |run: &Run| -> Vec<usize> {
        let sizes: Vec<usize> = run.sets.iter().take(256).map(|set| masked(set).len()).collect();
        let within_limit = |spellings: &mut usize, &size: &usize| {
            *spellings *= size;
            (*spellings <= MAX_SPELLINGS).then_some(())
        };
        (0..sizes.len())
            .map(|start| sizes[start..].iter().take(Factors::MAX_WIDTH).scan(1, within_limit).count())
            .collect()
    };
    let widest: Vec<usize> =
        branches.iter().map(|(branch, _)| branch.runs.iter().flat_map(reaches).max().unwrap_or(0)).collect();
    if widest.contains(&0) {
        return Vec::new();
    }
    let entropy = if mask == BASES { BASE_BITS } else { LETTER_BITS };
    let (widths, mut factors, mut density) = (Widths::new(widest.iter().copied(), entropy), Vec::new(), 0.0);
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
        for_each_spelling(&sets, |spelling| factors.push(Factor::new(spelling, mask, before, after)));
    }
    store(factors, &widths, mask, mirrored)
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

fn store(mut factors: Vec<Factor>, widths: &Widths, mask: u8, mirrored: bool) -> Vec<Factors<'static>> {
    for Factor { width, padded, before, after } in factors.iter_mut().filter(|_| mirrored) {
        padded[..usize::from(*width)].reverse();
        (*before, *after) = (*after - u32::from(*width), *before + u32::from(*width));
    }
    factors.sort_unstable_by(|a, b| (a.width, &a.padded).cmp(&(b.width, &b.padded)));
    factors.dedup_by(|next, kept| {
        let same = next.bytes() == kept.bytes();
        if same {
            (kept.before, kept.after) = (kept.before.max(next.before), kept.after.max(next.after));
        }
        same
    });
    let group = |factors: &[Factor]| Factors {
        width: factors[0].width,
        mask,
        bytes: factors.iter().flat_map(Factor::bytes).copied().collect::<Vec<_>>().into(),
        before: factors.iter().map(|factor| factor.before).collect(),
        after: factors.iter().map(|factor| factor.after).collect(),
    };
    let alike = factors.chunk_by(|a, b| a.width == b.width);
    alike
        .flat_map(|factors| factors.chunks(widths.group_size(factors[0].width.into(), factors.len())))
        .map(group)
        .collect()
}
