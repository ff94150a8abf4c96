//! IUPAC nucleotide codes.

use nom::Parser;
use nom::bytes::complete::take_while;
use nom::combinator::eof;

use crate::spec::attributes::Forms;
use crate::spec::error::{Parsed, expect};
use crate::spec::pattern::{Alphabet, Expr, Reading, bases};

const CODES: &[u8] = b"ACGTRYSWKMBDHVN";
const COMPLEMENTS: &[u8] = b"TGCAYRSWMKVHDBN";

pub(super) fn parse(text: &str) -> Parsed<'_, Forms> {
    let belongs =
        |c: char| c.is_ascii_whitespace() || c.is_ascii() && !bases((c as u8).to_ascii_uppercase()).is_empty();
    let (rest, codes) = take_while(belongs).parse(text)?;
    expect(eof, "an IUPAC code", "use A C G T U R Y S W K M B D H V N, and leave out any mark for the cut")(rest)?;
    let codes = codes.bytes().filter(u8::is_ascii_alphabetic).map(|code| match code.to_ascii_uppercase() {
        b'U' => b'T',
        code => code,
    });
    Ok((rest, Forms::one(Expr::sequence([Expr::Text(codes.collect(), Reading::Iupac)]), Alphabet::Dna)))
}

/// `None` if some part is not DNA. Plain strings and classes of A, C, G and T count as DNA, and keep their case.
pub(crate) fn reverse_complement(expr: &Expr) -> Option<Expr> {
    let complement = |code: u8, known: usize| {
        let at = CODES[..known].iter().position(|&other| other == code.to_ascii_uppercase())?;
        Some(COMPLEMENTS[at] | code & 0x20)
    };
    Some(match expr {
        Expr::Text(codes, reading) => {
            let known = if *reading == Reading::Iupac { CODES.len() } else { 4 };
            Expr::Text(codes.iter().rev().map(|&code| complement(code, known)).collect::<Option<_>>()?, *reading)
        }
        Expr::Bytes(set) => Expr::Bytes(set.iter().map(|base| complement(base, 4)).collect::<Option<_>>()?),
        // Only a class with every base, such as `.`, is its own complement.
        Expr::Chars(ranges) => {
            let has = |base: char| ranges.iter().any(|range| (range.0..=range.1).contains(&base));
            "ACGTacgt".chars().all(has).then(|| expr.clone())?
        }
        Expr::Sequence(parts) => Expr::Sequence(parts.iter().rev().map(reverse_complement).collect::<Option<_>>()?),
        Expr::Choice(alternatives) => Expr::Choice(alternatives.iter().map(reverse_complement).collect::<Option<_>>()?),
        Expr::Repeat { inner, least, most } => reverse_complement(inner)?.repeat(*least, *most),
    })
}
