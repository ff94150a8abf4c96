//! The searches of one piece.

use std::ops::ControlFlow;

use super::cutter::Search;
use super::job::Piece;
use super::stop_sign;
use crate::runtime::Window;
use crate::{Match, MatchKind};

impl Search<'_> {
    /// Hands over the matches of a piece, or of some of its range, in order until `visit` breaks.
    #[inline(always)]
    pub(crate) fn scan_piece(
        &self,
        piece: &Piece,
        window: &Window,
        resume: &mut u64,
        mut visit: impl FnMut(Match) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        match piece.stops {
            0 => self.matcher.scan_window(window, self.kind, resume, visit),
            stops => stop_sign::scan(self.matcher, self.kind, window, stops, resume, &mut visit),
        }
    }

    /// Whether a piece has a match. The kind must be one that does not choose, so that no piece depends on another.
    pub(crate) fn has_match(&self, piece: &Piece, window: &Window) -> bool {
        if piece.stops == 0 && window.range == (0..window.text.len()) {
            return self.matcher.is_match(window.text);
        }
        // Where there is an occurrence there is a longest match, and those are far fewer.
        let kind = if self.kind == MatchKind::All { MatchKind::Longest } else { self.kind };
        Self { kind, ..*self }.scan_piece(piece, window, &mut 0, |_| ControlFlow::Break(())).is_break()
    }
}
