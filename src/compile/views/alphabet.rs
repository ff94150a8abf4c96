//! The code units that matches in UTF-16 can hold, and how few of them.

use rustc_hash::FxHashSet;

use crate::compile::item::{Comparison, Form, Item};
use crate::image::views::Utf16;
use crate::spec::case_orbit;
use crate::spec::pattern::{CharRanges, Expr, Reading};

#[derive(Debug)]
pub(super) struct Utf16Alphabet {
    units: Vec<u8>,
    shortest: usize,
    /// What is costly to add, and has been added.
    orbits: FxHashSet<char>,
    classes: FxHashSet<CharRanges>,
}

impl Utf16Alphabet {
    pub(super) fn new() -> Self {
        Self {
            units: vec![0; Utf16::ALPHABET_BYTES],
            shortest: usize::MAX,
            orbits: FxHashSet::default(),
            classes: FxHashSet::default(),
        }
    }

    pub(super) fn insert(&mut self, character: char) {
        for &mut unit in character.encode_utf16(&mut [0; 2]) {
            self.units[usize::from(unit / 8)] |= 1 << (unit % 8);
        }
    }

    /// Notes that some match has as few characters as this.
    pub(super) fn allow_length(&mut self, characters: usize) {
        self.shortest = self.shortest.min(characters);
    }

    pub(super) fn add(&mut self, item: &Item) {
        let characters = match item.form {
            Form::Literal(bytes, comparison) => self.add_text(bytes, comparison),
            Form::Expr(expr, _) | Form::Asserting(expr) => self.add_expr(expr),
        };
        self.allow_length(characters);
    }

    pub(super) fn store(self) -> Utf16<'static> {
        Utf16 { alphabet: self.units.into(), shortest: self.shortest.max(1) as u32 }
    }

    /// Gives the number of characters.
    fn add_text(&mut self, bytes: &[u8], comparison: Comparison) -> usize {
        let text = String::from_utf8_lossy(bytes);
        for character in text.chars() {
            match comparison {
                Comparison::Folded if self.orbits.insert(character) => {
                    case_orbit(character).into_iter().for_each(|member| self.insert(member));
                }
                Comparison::Read(reading) if reading != Reading::Exact && character.is_ascii() => {
                    reading.set(character as u8).iter().for_each(|byte| self.insert(byte.into()));
                }
                _ => self.insert(character),
            }
        }
        text.chars().count()
    }

    /// Gives the fewest characters of a match.
    fn add_expr(&mut self, expr: &Expr) -> usize {
        match expr {
            Expr::Text(bytes, reading) => self.add_text(bytes, Comparison::Read(*reading)),
            Expr::Bytes(set) => {
                set.iter().for_each(|byte| self.insert(byte.into()));
                1
            }
            Expr::Chars(ranges) => {
                if self.classes.insert(ranges.clone()) {
                    ranges.iter().flat_map(|&(first, last)| first..=last).for_each(|member| self.insert(member));
                }
                1
            }
            Expr::Assert(_) => 0,
            Expr::Sequence(parts) => parts.iter().map(|part| self.add_expr(part)).sum(),
            Expr::Choice(parts) => parts.iter().map(|part| self.add_expr(part)).min().unwrap_or(0),
            Expr::Repeat { inner, least, .. } => self.add_expr(inner) * *least as usize,
        }
    }
}
