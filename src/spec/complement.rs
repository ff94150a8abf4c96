//! The reverse complement of a DNA pattern.

use super::pattern::{Expr, Reading};

const CODES: &[u8] = b"ACGTRYSWKMBDHVN";
const COMPLEMENTS: &[u8] = b"TGCAYRSWMKVHDBN";

/// `None` if some part is not DNA. Plain strings and classes of A, C, G and T count as DNA, and keep their case.
pub(super) fn reverse_complement(expr: &Expr) -> Option<Expr> {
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
        Expr::Assert(_) => return None,
        Expr::Sequence(parts) => Expr::Sequence(parts.iter().rev().map(reverse_complement).collect::<Option<_>>()?),
        Expr::Choice(alternatives) => Expr::Choice(alternatives.iter().map(reverse_complement).collect::<Option<_>>()?),
        Expr::Repeat { inner, least, most } => reverse_complement(inner)?.repeat(*least, *most),
    })
}
