//! Writes each pattern with mismatches out as strings of classes, or says why that cannot be done.
//!
//! `dna "AR" ("CC" | "GT")` is two strings of four positions. A choice among single bytes stays one position.

use rustc_hash::FxHashMap;

use crate::base::{ByteSet, Numbering, Strand};
use crate::compile::error::BuildError;
use crate::compile::item::Item;
use crate::image::Bytes;
use crate::image::approximate::{Class, Strings};
use crate::image::keys::Keys;
use crate::spec::PatternSet;
use crate::spec::pattern::{Alphabet, Body, CharRanges, Expr, Reading};

/// The most strings that the choices within one sequence may multiply to.
const MAX_WAYS: u64 = 1 << 16;
/// A position is held as it is, then as a column, encoded and packed; a string also has its item and its check.
const BYTES_PER_POSITION: u64 = 10;
const BYTES_PER_STRING: u64 = 160;

const NOT_ONE_LENGTH: &str = "needs a pattern of one length; make a rule of each length, or drop it";
const NOT_SINGLE_BYTES: &str = "needs positions of one byte each, and this pattern has a class with characters beyond \
    ASCII, as `.`, `[^…]` and `ignore-case` make; list the bytes, or use `ignore-ascii-case`";
const INNER_ASSERTION: &str = "cannot go with this pattern's assertions; keep them to its two ends and outside any choice, \
    with no `boundary` and no `Report::Ends`";

#[derive(Clone, Copy, Debug)]
pub(super) struct ApproximateString<'a> {
    pub(super) item: Item<'a>,
    pub(super) limit: u32,
    /// How many positions allow no mismatch, at the start and at the end as it lies in the text.
    pub(super) exact_start: usize,
    pub(super) exact_end: usize,
    pub(super) length: usize,
    first_position: usize,
}

#[derive(Debug)]
pub(super) struct StringSet<'a> {
    pub(super) strings: Vec<ApproximateString<'a>>,
    positions: Vec<u16>,
    pub(super) classes: Vec<Class>,
}

impl<'a> StringSet<'a> {
    /// The items must have passed `bytes_needed`.
    pub(super) fn new(set: &PatternSet, items: &[Item<'a>]) -> Result<Self, BuildError> {
        let mut speller = Speller::default();
        let mut strings = Vec::with_capacity(items.len());
        let mut positions = Vec::new();
        for &item in items {
            let pattern = item.pattern as usize;
            let attributes = set.attributes(pattern);
            let mut exact = [attributes.exact_first as usize, attributes.exact_last as usize];
            if item.key.strand() == Strand::Reverse {
                exact.reverse();
            }
            speller.is_protein =
                matches!(set.body(pattern), Body::Variants([first, ..]) if first.alphabet == Alphabet::Protein);
            for way in speller.ways(&item.expr()) {
                let length = way.len();
                let [exact_start, exact_end] = exact.map(|count| count.min(length));
                let limit = attributes.mismatches.unwrap_or(0);
                let first_position = positions.len();
                strings.push(ApproximateString { item, limit, exact_start, exact_end, length, first_position });
                for (at, class) in way.into_iter().enumerate() {
                    let is_exact = at < exact_start || at >= length - exact_end;
                    positions.push(if is_exact { speller.exact(class) } else { class } as u16);
                }
            }
            if speller.classes.values.len() > Strings::MAX_CLASSES {
                let cause = format!("takes at most {} different classes; use several images", Strings::MAX_CLASSES);
                return Err(BuildError::Mismatches { origin: set.origin(pattern), cause });
            }
        }
        Ok(Self { strings, positions, classes: speller.classes.values })
    }

    /// The number of each position's class.
    pub(super) fn positions(&self, string: &ApproximateString) -> &[u16] {
        &self.positions[string.first_position..][..string.length]
    }

    pub(super) fn store(&self, members: &[usize]) -> Strings<'static> {
        let strings = || members.iter().map(|&member| &self.strings[member]);
        let sets = |set: fn(&Class) -> ByteSet| Bytes::of_sets(&self.classes.iter().map(set).collect::<Vec<_>>());
        Strings {
            keys: Keys::new(strings().map(|string| string.item.key)),
            limits: strings().map(|string| string.limit as u8).collect::<Vec<_>>().into(),
            lengths: strings().map(|string| string.length as u32).collect(),
            positions: strings().flat_map(|string| self.positions(string)).map(|&class| u32::from(class)).collect(),
            matching: sets(|class| class.matching),
            tolerated: sets(|class| class.tolerated),
        }
    }
}

/// What the strings of the items will take, if they can all have mismatches.
pub(super) fn bytes_needed(set: &PatternSet, items: &[Item]) -> Result<u64, BuildError> {
    let mut needed = 0;
    for items in items.chunk_by(|a, b| a.pattern == b.pattern) {
        let pattern = items[0].pattern as usize;
        let refusal = |cause: &str| BuildError::Mismatches { origin: set.origin(pattern), cause: cause.to_owned() };
        if let Some(spelling) = set.attributes(pattern).other_spelling() {
            return Err(refusal(&format!("cannot go with {spelling}; drop one")));
        }
        let mut length = None;
        for item in items {
            let size = measure(&item.expr()).map_err(refusal)?;
            if item.needs_program() {
                return Err(refusal(INNER_ASSERTION));
            } else if *length.get_or_insert(size.length) != size.length {
                return Err(refusal(NOT_ONE_LENGTH));
            } else if size.ways > MAX_WAYS {
                return Err(refusal(&format!("takes choices that make at most {MAX_WAYS} strings; split the rule")));
            }
            needed += size.ways * (BYTES_PER_STRING + BYTES_PER_POSITION * size.length);
        }
    }
    Ok(needed)
}

#[derive(Clone, Copy)]
struct Measure {
    length: u64,
    ways: u64,
}

fn measure(expr: &Expr) -> Result<Measure, &'static str> {
    let one_way = |length: usize| Measure { length: length as u64, ways: 1 };
    match expr {
        Expr::Text(bytes, _) => Ok(one_way(bytes.len())),
        Expr::Bytes(_) => Ok(one_way(1)),
        Expr::Chars(ranges) => ascii_letters(ranges).map(|_| one_way(1)).ok_or(NOT_SINGLE_BYTES),
        Expr::Assert(_) => Ok(one_way(0)),
        Expr::Sequence(parts) => parts.iter().try_fold(one_way(0), |sum, part| {
            let part = measure(part)?;
            Ok(Measure { length: sum.length + part.length, ways: sum.ways.saturating_mul(part.ways) })
        }),
        Expr::Choice(alternatives) => {
            let sizes: Vec<Measure> = alternatives.iter().map(measure).collect::<Result<_, _>>()?;
            let length = sizes.first().map_or(0, |first| first.length);
            let ways = if length <= 1 { 1 } else { sizes.iter().fold(0, |sum, size| size.ways.saturating_add(sum)) };
            sizes.iter().all(|size| size.length == length).then_some(Measure { length, ways }).ok_or(NOT_ONE_LENGTH)
        }
        Expr::Repeat { inner, least, most } => {
            let inner = measure(inner)?;
            let size = Measure { length: inner.length * u64::from(*most), ways: inner.ways.saturating_pow(*most) };
            (least == most).then_some(size).ok_or(NOT_ONE_LENGTH)
        }
    }
}

/// The class as bytes, if all that it has beyond ASCII is what ignoring case adds to `k` and `s`.
fn ascii_letters(ranges: &CharRanges) -> Option<ByteSet> {
    let mut bytes = ByteSet::default();
    // Ranges rise, so the letters are known by the time that their twins come.
    for character in ranges.iter().flat_map(|&(first, last)| first..=last) {
        match character {
            _ if character.is_ascii() => bytes.insert(character as u8),
            'ſ' if bytes.contains(b's') && bytes.contains(b'S') => {}
            '\u{212A}' if bytes.contains(b'k') && bytes.contains(b'K') => {}
            _ => return None,
        }
    }
    Some(bytes)
}

/// Numbers the classes of expressions that have passed `measure`.
#[derive(Default)]
struct Speller {
    classes: Numbering<Class>,
    of_text: FxHashMap<(Reading, u8), u32>,
    exact_twins: FxHashMap<u32, u32>,
    is_protein: bool,
}

impl Speller {
    /// In `dna` and `prosite` a mismatch is a letter; elsewhere it is any byte.
    fn class(classes: &mut Numbering<Class>, matching: ByteSet, in_sequence: bool) -> u32 {
        let possible: ByteSet = (0..=u8::MAX).filter(|byte| !in_sequence || byte.is_ascii_alphabetic()).collect();
        classes.number(Class { matching, tolerated: possible - matching })
    }

    fn of_set(&mut self, set: ByteSet) -> u32 {
        // Beside a motif there may be a class of the spec language, which unlike PROSITE's heeds case.
        let is_residue = |byte: u8| byte.is_ascii_alphabetic() && set.contains(byte ^ 0x20);
        Self::class(&mut self.classes, set, self.is_protein && set.iter().all(is_residue))
    }

    fn of_text(&mut self, reading: Reading, byte: u8) -> u32 {
        let number = || Self::class(&mut self.classes, reading.set(byte), reading == Reading::Iupac);
        *self.of_text.entry((reading, byte)).or_insert_with(number)
    }

    /// The same class, with no mismatch allowed.
    fn exact(&mut self, class: u32) -> u32 {
        let twin = Class { tolerated: ByteSet::default(), ..self.classes.values[class as usize] };
        *self.exact_twins.entry(class).or_insert_with(|| self.classes.number(twin))
    }

    fn ways(&mut self, expr: &Expr) -> Vec<Vec<u32>> {
        match expr {
            Expr::Text(bytes, reading) => vec![bytes.iter().map(|&byte| self.of_text(*reading, byte)).collect()],
            Expr::Bytes(set) => vec![vec![self.of_set(*set)]],
            Expr::Chars(ranges) => vec![vec![self.of_set(ascii_letters(ranges).unwrap_or_default())]],
            Expr::Assert(_) => vec![Vec::new()],
            Expr::Sequence(parts) => parts.iter().fold(vec![Vec::new()], |heads, part| joined(heads, &self.ways(part))),
            Expr::Choice(alternatives) => {
                let ways: Vec<Vec<u32>> = alternatives.iter().flat_map(|one| self.ways(one)).collect();
                match ways.first().map(Vec::len) {
                    Some(0) => vec![Vec::new()],
                    Some(1) => vec![vec![self.union(&ways.concat())]],
                    _ => ways,
                }
            }
            Expr::Repeat { inner, most, .. } => {
                let tails = self.ways(inner);
                (0..*most).fold(vec![Vec::new()], |heads, _| joined(heads, &tails))
            }
        }
    }

    fn union(&mut self, classes: &[u32]) -> u32 {
        let classes = || classes.iter().map(|&class| self.classes.values[class as usize]);
        let matching = classes().fold(ByteSet::default(), |all, class| all | class.matching);
        let tolerated = classes().fold(ByteSet::default(), |all, class| all | class.tolerated) - matching;
        self.classes.number(Class { matching, tolerated })
    }
}

/// Each head with each tail.
fn joined(mut heads: Vec<Vec<u32>>, tails: &[Vec<u32>]) -> Vec<Vec<u32>> {
    if let [only] = tails {
        heads.iter_mut().for_each(|head| head.extend(only));
        return heads;
    }
    heads.iter().flat_map(|head| tails.iter().map(move |tail| [&head[..], tail].concat())).collect()
}
