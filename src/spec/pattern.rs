//! What every source is read into, and all that the compiler knows of a pattern.

use std::sync::Arc;

use crate::base::{ByteSet, Conditions, Strand};

/// Sorted, disjoint, inclusive ranges of characters.
pub(crate) type CharRanges = Arc<[(char, char)]>;

/// A finite set of byte strings, with any case folding already applied.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Expr {
    /// One byte of the text for each of these bytes, as the reading says.
    Text(Box<[u8]>, Reading),
    /// One byte of a set that is not empty.
    Bytes(ByteSet),
    /// One character, as UTF-8. A class within ASCII is `Bytes` instead.
    Chars(CharRanges),
    Sequence(Vec<Expr>),
    Choice(Vec<Expr>),
    Repeat {
        inner: Box<Expr>,
        least: u32,
        most: u32,
    },
}

/// Which bytes of the text one byte of a pattern stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Reading {
    Exact,
    AsciiCaseless,
    /// An upper-case IUPAC code: its bases in either case, with U for T.
    Iupac,
}

impl Reading {
    pub(crate) fn set(self, byte: u8) -> ByteSet {
        match self {
            Self::Exact => ByteSet::from_iter([byte]),
            Self::AsciiCaseless => ByteSet::from_iter([byte.to_ascii_lowercase(), byte.to_ascii_uppercase()]),
            Self::Iupac => bases(byte).iter().flat_map(|base| [*base, base.to_ascii_lowercase()]).collect(),
        }
    }
}

/// The bases that an upper-case IUPAC code stands for; none if it is no code.
pub(crate) fn bases(code: u8) -> &'static [u8] {
    match code {
        b'A' => b"A",
        b'C' => b"C",
        b'G' => b"G",
        b'T' | b'U' => b"TU",
        b'R' => b"AG",
        b'Y' => b"CTU",
        b'S' => b"CG",
        b'W' => b"ATU",
        b'K' => b"GTU",
        b'M' => b"AC",
        b'B' => b"CGTU",
        b'D' => b"AGTU",
        b'H' => b"ACTU",
        b'V' => b"ACG",
        b'N' => b"ACGTU",
        _ => b"",
    }
}

/// The kind of text that a pattern was written for. It steers guesses at what is rare, never an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Alphabet {
    Any,
    Dna,
    Protein,
}

/// One way for a pattern to occur. Most have one; `both-strands` and PROSITE's `[G>]` make more.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Variant {
    /// Matches at least one string, and never the empty one.
    pub(crate) expr: Expr,
    pub(crate) strand: Strand,
    pub(crate) conditions: Conditions,
    pub(crate) alphabet: Alphabet,
}

/// How a literal treats letter case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Case {
    Sensitive,
    IgnoreAscii,
    /// Unicode simple folding. The literal is valid UTF-8.
    Ignore,
}

/// A pattern, borrowed from its set.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Body<'a> {
    /// One string, as written. Kept apart from expressions, since there may be millions.
    Literal {
        bytes: &'a [u8],
        case: Case,
        conditions: Conditions,
    },
    Variants(&'a [Variant]),
}
