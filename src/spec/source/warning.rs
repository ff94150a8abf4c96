//! What may be a mistake in a source, though it can be read.

use crate::spec::attributes::{Attributes, Boundary, Content};
use crate::spec::pattern::Expr;
use crate::spec::unicode::UNSPACED;

/// Each is given once for a source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Warning {
    SpacesAtEdge,
    BlankReplacement,
    Comment,
    CommentInTable,
    SyntaxInSpec,
    WordWithoutSpaces,
    CaseOfBases,
    PeptideAsDna,
}

impl Warning {
    pub(super) fn message(self) -> &'static str {
        match self {
            Self::SpacesAtEdge => {
                "spaces at the edge of an entry are kept as part of it; `SourceOptions::trim` drops them"
            }
            Self::BlankReplacement => {
                "a replacement of spaces alone counts as none; put it in double quotes to keep it"
            }
            Self::Comment => "this line is read as a pattern; if it is a comment, use `SourceOptions::comments`",
            Self::CommentInTable => "this row is read as a pattern, since `SourceOptions::comments` is for lists alone",
            Self::SyntaxInSpec => {
                "this list is read as literals, since `SourceOptions::syntax` does not reach into a spec; \
                 name the syntax in the rule, as in `list dna` or `list regex`"
            }
            Self::WordWithoutSpaces => {
                "this script is written without spaces, so `word` finds nothing in its running text; \
                 use `boundary prose` in a spec, or `SourceOptions::boundary(\"prose\")`"
            }
            Self::CaseOfBases => {
                "a literal keeps its case, so `both-strands` misses the sites that are soft-masked in lower case; \
                 use `Syntax::Dna`, or `list dna` in a spec"
            }
            Self::PeptideAsDna => "this record looks like a peptide, but is read as DNA; use `Syntax::Prosite`",
        }
    }
}

/// Whether a pattern has `word` and a character of a script without spaces.
pub(super) fn is_word_without_spaces(text: &[u8], content: &Content, attributes: &Attributes) -> bool {
    attributes.boundary == Some(Boundary::Word)
        && match content {
            Content::AsWritten => has_unspaced(text),
            Content::Literal(bytes, _) => has_unspaced(bytes),
            Content::Variants(variants) => variants.iter().any(|variant| names_unspaced(&variant.expr)),
        }
}

fn has_unspaced(text: &[u8]) -> bool {
    !text.is_ascii() && text.utf8_chunks().any(|chunk| chunk.valid().chars().any(|one| UNSPACED.contains(one)))
}

fn names_unspaced(expr: &Expr) -> bool {
    match expr {
        Expr::Text(bytes, _) => has_unspaced(bytes),
        // A class that merely includes such a script, as `\w` does, starts with another.
        Expr::Chars(ranges) => UNSPACED.contains(ranges[0].0),
        Expr::Bytes(_) | Expr::Assert(_) => false,
        Expr::Sequence(parts) | Expr::Choice(parts) => parts.iter().any(names_unspaced),
        Expr::Repeat { inner, .. } => names_unspaced(inner),
    }
}
