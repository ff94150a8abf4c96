//! Picks the needle of a generalized string: the stretch that a text is least likely to hold.

use crate::base::ByteSet;
use crate::compile::frequencies::{Frequencies, coarse_rarity, extend_triple_hash};
use crate::image::needles::{CONFIRMED_BYTES, NEEDLE_BYTES};

/// A set with no more members than this can be spelt out.
const MAX_SOLID_MEMBERS: usize = 8;
/// A needle lies within so many bytes of the start.
const MAX_OFFSET: usize = 48;
/// In bits of rarity: what it is worth that finds come in order, and that a needle starts with a character.
const FRONT_BONUS: f64 = 2.0;
const MID_CHARACTER_PENALTY: f64 = 8.0;
/// What a sign, a digit or a space tells at most after one of its own: texts have long runs of those.
const RUN_RARITY: f64 = 1.0;
/// What is not solid helps only some filters.
const LOOSE_WORTH: f64 = 0.4;

#[derive(Clone, Debug)]
pub(crate) struct Needle {
    pub(crate) number: u32,
    pub(crate) offset: u8,
    /// At most `NEEDLE_BYTES`, and at least one.
    pub(crate) sets: Vec<ByteSet>,
}

/// The bits in which all members of a set agree.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct CommonBits {
    pub(super) mask: u8,
    pub(super) value: u8,
}

impl CommonBits {
    pub(super) fn of(sets: impl Iterator<Item = ByteSet>) -> Self {
        let (ones, zeros) = sets
            .flat_map(|set| set.iter())
            .fold((u8::MAX, u8::MAX), |(ones, zeros), byte| (ones & byte, zeros & !byte));
        Self { mask: ones | zeros, value: ones }
    }
}

impl Needle {
    /// How many of its first bytes can be spelt out.
    pub(crate) fn solid(&self) -> usize {
        self.sets.iter().take_while(|set| is_solid(set)).count()
    }

    /// What confirms each of its first bytes.
    pub(super) fn confirming(&self) -> [CommonBits; CONFIRMED_BYTES] {
        std::array::from_fn(|at| self.sets.get(at).map(|&set| CommonBits::of([set].into_iter())).unwrap_or_default())
    }
}

pub(crate) fn is_solid(set: &ByteSet) -> bool {
    set.len() <= MAX_SOLID_MEMBERS
}

#[derive(Debug)]
pub(crate) struct Chooser<'a> {
    frequencies: &'a Frequencies,
    /// How often the patterns have each, by hash.
    triples: Vec<u16>,
    observed: u64,
}

impl<'a> Chooser<'a> {
    pub(crate) fn new(frequencies: &'a Frequencies) -> Self {
        Self { frequencies, triples: vec![0; 1 << u16::BITS], observed: 0 }
    }

    /// Takes a string as a sample of the text.
    pub(crate) fn observe(&mut self, string: &[ByteSet]) {
        for triple in string.array_windows().filter_map(triple_hash) {
            self.observed += 1;
            self.triples[triple] = self.triples[triple].saturating_add(1);
        }
    }

    /// The string is not empty.
    pub(crate) fn choose(&self, number: u32, string: &[ByteSet]) -> Needle {
        let string = &string[..string.len().min(MAX_OFFSET + NEEDLE_BYTES)];
        let offset =
            if string.len() <= CONFIRMED_BYTES && string.iter().all(is_solid) { 0 } else { self.best_offset(string) };
        Needle { number, offset: offset as u8, sets: string[offset..string.len().min(offset + NEEDLE_BYTES)].to_vec() }
    }

    /// In bits, how much more often the patterns have three bytes in a row than their letters suggest. Triples overlap, so
    /// each counts for half.
    fn commonness(&self, triple: &[ByteSet; 3]) -> f64 {
        let Some(hash) = triple_hash(triple) else { return 0.0 };
        let chance: f64 = triple.iter().map(|set| self.frequencies.chance(set)).product();
        let expected = 1.0 + self.observed as f64 * (chance + 1.0 / self.triples.len() as f64);
        let excess = f64::from(self.triples[hash].max(1)) / expected;
        (coarse_rarity(1.0 / excess) - coarse_rarity(excess)) / 2.0
    }

    fn best_offset(&self, string: &[ByteSet]) -> usize {
        let mut rarities: Vec<f64> = string.iter().map(|set| self.frequencies.rarity(set)).collect();
        for (rarity, [before, set]) in rarities[1..].iter_mut().zip(string.array_windows()) {
            if set == before && is_solid(set) && !set.iter().any(|byte| byte.is_ascii_alphabetic()) {
                *rarity = rarity.min(RUN_RARITY);
            }
        }
        let commonness: Vec<f64> = string.array_windows().map(|triple| self.commonness(triple)).collect();
        let continues_character = |set: &ByteSet| set.iter().all(|byte| byte & 0xC0 == 0x80);
        let score = |offset: usize| {
            let end = string.len().min(offset + CONFIRMED_BYTES);
            let solid_end = offset + string[offset..end].iter().take_while(|set| is_solid(set)).count();
            let solid: f64 = rarities[offset..solid_end].iter().sum();
            let common: f64 = commonness.get(offset..solid_end.saturating_sub(2)).unwrap_or_default().iter().sum();
            let loose: f64 = rarities[solid_end..end].iter().sum();
            let placement = match offset {
                0 => FRONT_BONUS,
                _ if continues_character(&string[offset]) => -MID_CHARACTER_PENALTY,
                _ => 0.0,
            };
            solid - common + LOOSE_WORTH * loose + placement
        };
        let scores = (0..string.len().min(MAX_OFFSET + 1)).rev().map(|offset| (score(offset), offset));
        scores.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, offset)| offset)
    }
}

fn triple_hash(triple: &[ByteSet; 3]) -> Option<usize> {
    let mut members = triple.iter().map(|set| set.iter().next().filter(|_| is_solid(set)));
    members.try_fold(0u16, |hash, member| Some(extend_triple_hash(hash, member?))).map(usize::from)
}
