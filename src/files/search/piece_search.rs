//! Lists the matches of one piece.

use std::ops::ControlFlow;

use super::cutter::Search;
use super::job::Piece;
use super::stop_sign;
use crate::Match;
use crate::runtime::Window;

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
}
