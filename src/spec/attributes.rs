//! Attributes, and what they make of a pattern.

use super::error::Mistake;
use super::limits::check_length;
use super::pattern::{Alphabet, Case, Expr, Variant};
use super::syntax::dna::reverse_complement;
use super::unicode::literal_expr;
use crate::base::{Conditions, Strand};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Attributes {
    pub(super) ignore_case: bool,
    pub(super) ignore_ascii_case: bool,
    pub(super) word: bool,
    pub(super) both_strands: bool,
}

/// A pattern before its attributes: an expression for each way that it can be anchored.
#[derive(Clone, Debug)]
pub(super) struct Forms {
    pub(super) anchored: Vec<(Expr, Conditions)>,
    pub(super) alphabet: Alphabet,
}

impl Forms {
    pub(super) fn one(expr: Expr, alphabet: Alphabet) -> Self {
        Self { anchored: vec![(expr, Conditions::NONE)], alphabet }
    }
}

/// What a pattern matches.
#[derive(Debug)]
pub(super) enum Content {
    /// Its own text.
    AsWritten,
    Literal(Box<[u8]>),
    Variants(Box<[Variant]>),
}

impl Attributes {
    pub(super) fn case(self) -> Case {
        match self {
            Self { ignore_case: true, .. } => Case::Ignore,
            Self { ignore_ascii_case: true, .. } => Case::IgnoreAscii,
            _ => Case::Sensitive,
        }
    }

    pub(super) fn conditions(self) -> Conditions {
        if self.word { Conditions::WORD } else { Conditions::NONE }
    }

    /// Gives `Content::AsWritten` if the string can stay a literal.
    pub(super) fn literal(self, bytes: &[u8]) -> Result<Content, Mistake> {
        if self.both_strands || bytes.is_empty() || (self.ignore_case && str::from_utf8(bytes).is_err()) {
            check_length(bytes.len() as u64, 0)?;
            return self.apply(Forms::one(literal_expr(bytes, self.case()), Alphabet::Any));
        }
        check_length(bytes.len() as u64, 0).map(|()| Content::AsWritten)
    }

    /// Case must be folded already.
    pub(super) fn apply(self, forms: Forms) -> Result<Content, Mistake> {
        let mut variants = Vec::new();
        for (expr, anchors) in forms.anchored {
            let (shortest, longest) = expr.length_bounds();
            if shortest == 0 {
                return Err(Mistake::new(
                    0,
                    "this pattern can match the empty string",
                    "make some part of it required",
                ));
            }
            check_length(longest as u64, 0)?;
            let reverse =
                self.both_strands.then(|| reverse_complement(&expr).filter(|_| forms.alphabet != Alphabet::Protein));
            let variant = |expr, strand| Variant {
                expr,
                strand,
                conditions: anchors | self.conditions(),
                alphabet: forms.alphabet,
            };
            variants.push(variant(expr, Strand::Forward));
            if let Some(reverse) = reverse {
                let not_dna = || {
                    Mistake::new(
                        0,
                        "both-strands needs a DNA pattern",
                        "write it as dna \"...\", read a list with --syntax dna, or drop both-strands",
                    )
                };
                variants.push(variant(reverse.ok_or_else(not_dna)?, Strand::Reverse));
            }
        }
        Ok(Content::Variants(variants.into()))
    }
}
