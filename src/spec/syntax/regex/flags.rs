//! The flags that are in force at some place in a regex.

use regex_syntax::ast::{self, AssertionKind, Flag};

use crate::base::{Assertion, Test};
use crate::spec::pattern::{Case, CharRanges, Expr};
use crate::spec::unicode::word_characters;

const ASCII_WORD: [(char, char); 4] = [('0', '9'), ('A', 'Z'), ('_', '_'), ('a', 'z')];

#[derive(Clone, Copy, Debug)]
pub(super) struct Flags {
    case: Case,
    pub(super) unicode: bool,
    multi_line: bool,
    dot_matches_line_feed: bool,
    crlf: bool,
}

impl Flags {
    /// At the start of a regex, where `^` and `$` hold at the edges of lines.
    pub(super) fn new(case: Case) -> Self {
        Self { case, unicode: true, multi_line: true, dot_matches_line_feed: false, crlf: false }
    }

    pub(super) fn set(&mut self, written: &ast::Flags) {
        if let Some(caseless) = written.flag_state(Flag::CaseInsensitive) {
            self.case = if caseless { Case::Ignore } else { Case::Sensitive };
        }
        for (flag, state) in [
            (Flag::Unicode, &mut self.unicode),
            (Flag::MultiLine, &mut self.multi_line),
            (Flag::DotMatchesNewLine, &mut self.dot_matches_line_feed),
            (Flag::CRLF, &mut self.crlf),
        ] {
            *state = written.flag_state(flag).unwrap_or(*state);
        }
    }

    pub(super) fn case(self) -> Case {
        if self.case == Case::Ignore && !self.unicode { Case::IgnoreAscii } else { self.case }
    }

    /// What `.` does not match.
    pub(super) fn line_breaks(self) -> &'static [char] {
        match self {
            Self { dot_matches_line_feed: true, .. } => &[],
            Self { crlf: true, .. } => &['\n', '\r'],
            _ => &['\n'],
        }
    }

    pub(super) fn assertion(self, written: &AssertionKind) -> Expr {
        let words = if self.unicode { word_characters() } else { ASCII_WORD.into() };
        let word = |test| assert(test, words.clone());
        match written {
            AssertionKind::StartLine if self.multi_line => self.line_edge(Test::LineStart),
            AssertionKind::EndLine if self.multi_line => self.line_edge(Test::LineEnd),
            AssertionKind::StartLine | AssertionKind::StartText => assert(Test::TextStart, []),
            AssertionKind::EndLine | AssertionKind::EndText => assert(Test::TextEnd, []),
            AssertionKind::WordBoundary => word(Test::Edge),
            AssertionKind::NotWordBoundary => word(Test::NoEdge),
            AssertionKind::WordBoundaryStart | AssertionKind::WordBoundaryStartAngle => {
                Expr::sequence([word(Test::NotAfter), word(Test::Before)])
            }
            AssertionKind::WordBoundaryEnd | AssertionKind::WordBoundaryEndAngle => {
                Expr::sequence([word(Test::After), word(Test::NotBefore)])
            }
            AssertionKind::WordBoundaryStartHalf => word(Test::NotAfter),
            AssertionKind::WordBoundaryEndHalf => word(Test::NotBefore),
        }
    }

    /// Under `(?R)` no line starts or ends between a CR and its LF.
    fn line_edge(self, test: Test) -> Expr {
        let outside_crlf =
            || Expr::Choice(vec![assert(Test::NotAfter, [('\r', '\r')]), assert(Test::NotBefore, [('\n', '\n')])]);
        Expr::sequence([assert(test, [])].into_iter().chain(self.crlf.then(outside_crlf)))
    }
}

fn assert(test: Test, class: impl Into<CharRanges>) -> Expr {
    Expr::Assert(Assertion { test, class: class.into() })
}
