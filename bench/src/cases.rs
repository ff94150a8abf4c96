//! What is measured, and the ratio to the fastest peer that it should reach.

use fossick::{Compiler, Image, PatternSet, SourceKind, SourceOptions, Syntax};

use crate::Result;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Job {
    /// Count every occurrence.
    Count,
    /// Hand every occurrence to a closure.
    Each,
    /// Hand every longest match to a closure.
    Longest,
    /// Count every occurrence, with each line in a call of its own.
    Lines,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    Literal,
    Caseless,
    Dna,
    Prosite,
}

pub struct Case {
    pub list: &'static str,
    pub text: &'static str,
    pub notation: Notation,
    pub targets: &'static [(Job, f64)],
}

const fn case(list: &'static str, text: &'static str, notation: Notation, targets: &'static [(Job, f64)]) -> Case {
    Case { list, text, notation, targets }
}

pub const CASES: [Case; 12] = {
    use Job::{Count, Each, Lines, Longest};
    use Notation::{Caseless, Dna, Literal, Prosite};
    [
        case("words-10", "english", Literal, &[(Count, 0.8), (Each, 0.8)]),
        case("words-1k", "english", Literal, &[(Count, 1.0), (Each, 1.0)]),
        case("waf", "english", Caseless, &[(Count, 1.2), (Each, 1.2)]),
        case("words-long", "english", Literal, &[(Count, 1.2), (Longest, 1.5), (Lines, 1.0)]),
        case("words-all", "english", Literal, &[(Count, 4.0), (Each, 1.5), (Longest, 1.5), (Lines, 1.0)]),
        case("words-huge", "english", Literal, &[(Count, 3.0)]),
        case("ipadic", "japanese", Literal, &[(Count, 3.0), (Each, 1.5), (Longest, 1.5)]),
        case("random-dna", "dna", Literal, &[(Count, 15.0)]),
        case("kmers", "dna", Literal, &[(Count, 30.0)]),
        case("enzymes", "dna", Dna, &[(Count, 20.0)]),
        case("prosite", "protein", Prosite, &[(Count, 10.0)]),
        case("gapped-dna", "dna", Dna, &[(Count, 1.0)]),
    ]
};

impl Notation {
    pub fn options(self) -> SourceOptions {
        let options = SourceOptions::new().kind(SourceKind::List);
        match self {
            Self::Literal => options,
            Self::Caseless => options.ignore_ascii_case(true),
            Self::Dna => options.syntax(Syntax::Dna),
            Self::Prosite => options.syntax(Syntax::Prosite),
        }
    }
}

/// From the bytes of a list file to the bytes of an image.
pub fn compile(list: &[u8], options: &SourceOptions, compiler: &Compiler) -> Result<Image> {
    let mut patterns = PatternSet::new();
    patterns.add_source("list", list, options)?;
    Ok(compiler.compile(&patterns)?)
}

/// The distinct lines, so that a peer numbers them as fossick does.
pub fn patterns(list: &[u8]) -> Vec<&[u8]> {
    let mut seen = std::collections::HashSet::new();
    list.split(|&byte| byte == b'\n').filter(|line| !line.is_empty() && seen.insert(*line)).collect()
}
