//! The stop sign that gene finders write after a protein.
//!
//! In the record `MKDEL*`, the protein ends after `L`, so `K-D-E-L>` matches. But a pattern may also spell the sign,
//! as `"L*"` does. So the record is searched without its signs, and the occurrences that take one in are merged in.

use std::ops::ControlFlow;

use crate::runtime::Window;
use crate::{Match, MatchKind, Matcher};

/// A text of nothing but stop signs must not be held whole.
const MAX_STOPS: usize = 8;

/// How many stop signs a record ends with, if that matters to any pattern. Most tools write `*`, and some `.`.
#[inline]
pub(super) fn trailing_stops(matcher: &Matcher, letters: &[u8]) -> usize {
    let stops = letters.iter().rev().take(MAX_STOPS).take_while(|byte| matches!(byte, b'*' | b'.')).count();
    if stops > 0 && matcher.searcher().looks_ahead { stops } else { 0 }
}

pub(super) fn without_stops<'t>(window: &Window<'t>, stops: usize) -> Window<'t> {
    let text = &window.text[..window.text.len() - stops];
    Window { text, range: window.range.start.min(text.len())..window.range.end.min(text.len()), offset: window.offset }
}

/// The occurrences that take in a stop sign, in order; for `MatchKind::Ends`, their ends.
pub(super) fn occurrences_of_stops(matcher: &Matcher, kind: MatchKind, window: &Window, stops: usize) -> Vec<Match> {
    let letters = window.text.len() - stops;
    let (listed, first) = match kind {
        MatchKind::Ends => (MatchKind::Ends, letters),
        _ => (MatchKind::All, letters.saturating_sub(matcher.lookbehind(MatchKind::Ends))),
    };
    let tail = Window { range: first.clamp(window.range.start, window.range.end)..window.range.end, ..*window };
    let mut occurrences = Vec::new();
    let _ = matcher.scan_window::<()>(&tail, listed, &mut 0, |found| {
        occurrences.extend((found.end() > window.offset + letters as u64).then_some(found));
        ControlFlow::Continue(())
    });
    occurrences
}

/// As `Matcher::scan_window`, for a window that ends with stop signs.
#[cold]
pub(super) fn scan(
    matcher: &Matcher,
    kind: MatchKind,
    window: &Window,
    stops: usize,
    resume: &mut u64,
    visit: &mut dyn FnMut(Match) -> ControlFlow<()>,
) -> ControlFlow<()> {
    let order = |found: &Match| match kind {
        MatchKind::Longest => (found.start(), u64::MAX - found.end(), found.mismatches().into(), found.pattern()),
        MatchKind::First => (found.start(), found.pattern() as u64, u64::MAX - found.end(), 0),
        _ => (found.start(), found.end(), 0, 0),
    };
    let mut others = occurrences_of_stops(matcher, kind, window, stops);
    others.sort_by_key(order);
    let mut others = others.into_iter().peekable();
    let mut free_from = *resume;
    let mut offer = |found: Match| {
        if kind.chooses() && found.start() < free_from {
            return ControlFlow::Continue(());
        }
        free_from = found.end();
        visit(found)
    };
    // Whichever of the others is chosen covers all the letters that are left, so no later choice among them changes.
    matcher.scan_window(&without_stops(window, stops), kind, resume, |found| {
        while let Some(other) = others.next_if(|other| order(other) < order(&found)) {
            offer(other)?;
        }
        offer(found)
    })?;
    others.try_for_each(offer)?;
    if kind.chooses() {
        *resume = free_from;
    }
    ControlFlow::Continue(())
}
