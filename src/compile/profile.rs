//! What can be said of a pattern without an automaton: which bytes stand where, and how rare they are likely to be.

use std::borrow::Cow;

use regex_syntax::utf8::Utf8Sequences;

use crate::base::ByteSet;
use crate::spec::pattern::{Alphabet, Expr};

/// A choice within a sequence is written out while that makes no more branches than this.
const MAX_BRANCHES: usize = 16;

/// Adds to `positions` the bytes that `expr` can have at each offset, when it starts at one of the offsets in the
/// mask `starts`. Gives the mask of the offsets after it. The last offset stands for all later ones.
pub(crate) fn spread(expr: &Expr, starts: u64, positions: &mut [ByteSet; 64]) -> u64 {
    let mut place = |starts: u64, set: ByteSet| {
        let mut rest = starts;
        while rest != 0 {
            let position = &mut positions[rest.trailing_zeros() as usize];
            *position = *position | set;
            rest &= rest - 1;
        }
        starts << 1 | starts & 1 << 63
    };
    match expr {
        Expr::Text(bytes, reading) => bytes.iter().fold(starts, |starts, &byte| place(starts, reading.set(byte))),
        Expr::Bytes(set) => place(starts, *set),
        Expr::Chars(ranges) => {
            let mut by_length = [[ByteSet::default(); 4]; 4];
            for sequence in ranges.iter().flat_map(|&(first, last)| Utf8Sequences::new(first, last)) {
                for (set, range) in by_length[sequence.len() - 1].iter_mut().zip(&sequence) {
                    (range.start..=range.end).for_each(|byte| set.insert(byte));
                }
            }
            let forms = by_length.iter().enumerate().filter(|(_, sets)| sets[0].len() > 0);
            forms.fold(0, |ends, (last, sets)| {
                ends | sets[..=last].iter().fold(starts, |starts, &set| place(starts, set))
            })
        }
        Expr::Sequence(parts) => parts.iter().fold(starts, |starts, part| spread(part, starts, positions)),
        Expr::Choice(alternatives) => {
            alternatives.iter().fold(0, |ends, alternative| ends | spread(alternative, starts, positions))
        }
        Expr::Repeat { inner, least, most } => {
            let (mut starts, mut ends) = (starts, if *least == 0 { starts } else { 0 });
            for times in 1..=*most {
                let next = spread(inner, starts, positions);
                if next == starts {
                    return ends | next;
                }
                starts = next;
                ends |= if times >= *least { next } else { 0 };
            }
            ends
        }
    }
}

/// Consecutive bytes that every match of a branch has, though perhaps not every mix of them is in a match.
#[derive(Clone, Debug, Default)]
pub(crate) struct Run {
    pub(crate) sets: Vec<ByteSet>,
    /// How many bytes of a match can come before the run.
    pub(crate) least_before: usize,
    pub(crate) most_before: usize,
}

/// One way through a pattern's outer choices.
#[derive(Clone, Debug)]
pub(crate) struct Branch {
    /// Never empty.
    pub(crate) runs: Vec<Run>,
    pub(crate) longest: usize,
}

pub(crate) fn branches(expr: &Expr) -> Vec<Branch> {
    let branch = |parts: &Vec<&Expr>| {
        let mut runs = vec![Run::default()];
        parts.iter().for_each(|part| add_runs(part, &mut runs));
        let longest = runs.last().map_or(0, |last| last.most_before + last.sets.len());
        runs.retain(|run| !run.sets.is_empty());
        Branch { runs, longest }
    };
    paths(expr).iter().map(branch).collect()
}

fn paths(expr: &Expr) -> Vec<Vec<&Expr>> {
    let paths: Vec<Vec<&Expr>> = match expr {
        Expr::Choice(alternatives) if alternatives.len() <= MAX_BRANCHES => {
            alternatives.iter().flat_map(paths).collect()
        }
        Expr::Sequence(parts) => parts.iter().fold(vec![Vec::new()], |mut heads, part| {
            let tails = paths(part);
            if tails.len() == 1 || heads.len() * tails.len() > MAX_BRANCHES {
                heads.iter_mut().for_each(|head| head.push(part));
                return heads;
            }
            heads.iter().flat_map(|head| tails.iter().map(|tail| [&head[..], tail].concat())).collect()
        }),
        _ => Vec::new(),
    };
    if (1..=MAX_BRANCHES).contains(&paths.len()) { paths } else { vec![vec![expr]] }
}

fn add_runs(expr: &Expr, runs: &mut Vec<Run>) {
    let last = runs.len() - 1;
    let (least_gap, most_gap) = match expr {
        Expr::Text(bytes, reading) => return runs[last].sets.extend(bytes.iter().map(|&byte| reading.set(byte))),
        Expr::Bytes(set) => return runs[last].sets.push(*set),
        Expr::Sequence(parts) => return parts.iter().for_each(|part| add_runs(part, runs)),
        Expr::Repeat { inner, least, most } => {
            // Further copies have nothing new to offer, and each costs a look at the whole of `inner`.
            let written = if matches!(**inner, Expr::Bytes(_) | Expr::Text(..)) { *least } else { (*least).min(8) };
            (0..written).for_each(|_| add_runs(inner, runs));
            let (shortest, longest) = inner.length_bounds();
            ((least - written) as usize * shortest, (most - written) as usize * longest)
        }
        Expr::Chars(_) | Expr::Choice(_) => {
            let (mut positions, (shortest, longest)) = ([ByteSet::default(); 64], expr.length_bounds());
            spread(expr, 1, &mut positions);
            let known = shortest.min(63);
            runs[last].sets.extend_from_slice(&positions[..known]);
            (shortest - known, longest - known)
        }
    };
    if let Some(run) = runs.last().filter(|_| most_gap > 0) {
        let (least_before, most_before) = (run.least_before + run.sets.len(), run.most_before + run.sets.len());
        runs.push(Run {
            sets: Vec::new(),
            least_before: least_before + least_gap,
            most_before: most_before + most_gap,
        });
    }
}

/// The sets of an expression that is one generalized string of bytes.
pub(crate) fn generalized_string(expr: &Expr) -> Option<Cow<'_, [ByteSet]>> {
    Some(match expr {
        Expr::Text(bytes, reading) => bytes.iter().map(|&byte| reading.set(byte)).collect(),
        Expr::Bytes(set) => Cow::Borrowed(std::slice::from_ref(set)),
        Expr::Sequence(parts) => parts.iter().map(generalized_string).collect::<Option<Vec<_>>>()?.concat().into(),
        Expr::Repeat { inner, least, most } if least == most => {
            generalized_string(inner)?.repeat(*most as usize).into()
        }
        _ => return None,
    })
}

/// A guess at how often each byte occurs in the text to come. It steers speed, never an answer.
#[derive(Clone, Debug)]
pub(crate) struct Frequencies(pub(crate) [f64; 256]);

impl Frequencies {
    pub(crate) fn of(alphabet: Alphabet) -> Self {
        // In thousandths, from A to Z: of the letters of English, and of the residues of known proteins.
        const ENGLISH: [u8; 26] =
            [82, 15, 28, 43, 127, 22, 20, 61, 70, 2, 8, 40, 24, 67, 75, 19, 1, 60, 63, 91, 28, 10, 24, 2, 20, 1];
        const PROTEIN: [u8; 26] =
            [83, 0, 14, 55, 67, 39, 71, 23, 59, 0, 58, 96, 24, 41, 0, 47, 39, 55, 66, 53, 0, 69, 11, 0, 29, 0];
        let share =
            |table: &[u8; 26], letter: u8| f64::from(table[usize::from(letter.to_ascii_uppercase() - b'A')]) / 1000.0;
        Self(std::array::from_fn(|byte| match (alphabet, byte as u8) {
            (Alphabet::Dna, b'A' | b'C' | b'G' | b'T') => 0.25,
            (Alphabet::Protein, letter @ b'A'..=b'Z') => share(&PROTEIN, letter),
            (Alphabet::Dna | Alphabet::Protein, _) => 0.0,
            (Alphabet::Any, letter @ b'a'..=b'z') => 0.65 * share(&ENGLISH, letter),
            (Alphabet::Any, letter @ b'A'..=b'Z') => 0.001 + 0.05 * share(&ENGLISH, letter),
            (Alphabet::Any, b' ') => 0.15,
            (Alphabet::Any, 0 | b'\n' | b'.' | b',' | 0xC2..=0xE9) => 0.02,
            (Alphabet::Any, _) => 0.005,
        }))
    }

    /// How many bits of surprise a byte of the set is.
    pub(crate) fn rarity(&self, set: &ByteSet) -> f64 {
        coarse_rarity(set.iter().map(|byte| self.0[usize::from(byte)]).sum())
    }
}

/// Rounded, because the last bits of a logarithm differ between platforms, and an image must not.
pub(crate) fn coarse_rarity(chance: f64) -> f64 {
    (-chance.clamp(1e-4, 1.0).log2() * 16.0).round() / 16.0
}
