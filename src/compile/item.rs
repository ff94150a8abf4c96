//! The things to find: each variant of each pattern, with the key that its occurrences carry.

use std::borrow::Cow;

use crate::base::{Conditions, Key, Strand};
use crate::spec::pattern::{Alphabet, Body, Case, Expr, Reading};
use crate::spec::{PatternSet, literal_expr};

/// A rule with more alternatives than this is really a list, and each is planned for on its own.
const MAX_ALTERNATIVES: usize = 16;

/// How the bytes of a literal are compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Comparison {
    Read(Reading),
    /// By Unicode simple folding.
    Folded,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Form<'a> {
    /// Each position is one byte class among literals compared alike.
    Literal(&'a [u8], Comparison),
    Expr(&'a Expr, Alphabet),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Item<'a> {
    pub(crate) pattern: u32,
    pub(crate) key: Key,
    pub(crate) form: Form<'a>,
}

impl<'a> Item<'a> {
    /// The items of a set. `number` gives the number that a pattern's matches carry.
    pub(crate) fn all(set: &'a PatternSet, number: impl Fn(usize) -> u32) -> Vec<Self> {
        let mut items = Vec::with_capacity(set.len());
        for pattern in 0..set.len() {
            let mut add = |form, strand, conditions: Conditions| {
                let marks = conditions.0 | if strand == Strand::Reverse { Key::REVERSE } else { 0 };
                items.push(Item { pattern: pattern as u32, key: Key::new(number(pattern), marks), form });
            };
            match set.body(pattern) {
                Body::Literal { bytes, case, conditions } => {
                    let comparison = match case {
                        Case::Sensitive => Comparison::Read(Reading::Exact),
                        Case::IgnoreAscii => Comparison::Read(Reading::AsciiCaseless),
                        Case::Ignore => Comparison::Folded,
                    };
                    add(Form::Literal(bytes, comparison), Strand::Forward, conditions);
                }
                Body::Variants(variants) => {
                    for variant in variants {
                        let exprs = match &variant.expr {
                            Expr::Choice(alternatives) if alternatives.len() > MAX_ALTERNATIVES => alternatives,
                            whole => std::slice::from_ref(whole),
                        };
                        exprs
                            .iter()
                            .for_each(|expr| add(form_of(expr, variant.alphabet), variant.strand, variant.conditions));
                    }
                }
            }
        }
        items
    }

    pub(crate) fn expr(&self) -> Cow<'a, Expr> {
        match self.form {
            Form::Literal(bytes, Comparison::Read(reading)) => Cow::Owned(Expr::Text(bytes.into(), reading)),
            Form::Literal(bytes, Comparison::Folded) => Cow::Owned(literal_expr(bytes, Case::Ignore)),
            Form::Expr(expr, _) => Cow::Borrowed(expr),
        }
    }

    pub(crate) fn alphabet(&self) -> Alphabet {
        match self.form {
            Form::Literal(_, Comparison::Read(Reading::Iupac)) => Alphabet::Dna,
            Form::Literal(..) => Alphabet::Any,
            Form::Expr(_, alphabet) => alphabet,
        }
    }

    pub(crate) fn literal(&self) -> Option<(&'a [u8], Comparison)> {
        match self.form {
            Form::Literal(bytes, comparison) => Some((bytes, comparison)),
            Form::Expr(..) => None,
        }
    }

    /// The length of its longest match, leaving Unicode folding aside.
    pub(crate) fn length(&self) -> usize {
        match self.form {
            Form::Literal(bytes, _) => bytes.len(),
            Form::Expr(expr, _) => expr.length_bounds().1,
        }
    }
}

fn form_of(expr: &Expr, alphabet: Alphabet) -> Form<'_> {
    match expr {
        Expr::Text(bytes, reading) if *reading != Reading::Iupac || bytes.iter().all(|code| b"ACGT".contains(code)) => {
            Form::Literal(bytes, Comparison::Read(*reading))
        }
        _ => Form::Expr(expr, if alphabet == Alphabet::Any && is_bases(expr) { Alphabet::Dna } else { alphabet }),
    }
}

/// Whether a pattern written with plain strings and classes is evidently for DNA.
fn is_bases(expr: &Expr) -> bool {
    match expr {
        Expr::Text(bytes, _) => bytes.iter().all(|byte| b"ACGT".contains(byte)),
        Expr::Bytes(set) => set
            .iter()
            .all(|byte| b"ACGTUN".contains(&byte.to_ascii_uppercase()) && set.contains(byte.to_ascii_uppercase())),
        Expr::Chars(_) => false,
        Expr::Sequence(parts) | Expr::Choice(parts) => parts.iter().all(is_bases),
        Expr::Repeat { inner, .. } => is_bases(inner),
    }
}
