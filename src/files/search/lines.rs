//! Selects the lines in which a match ends.
//!
//! The text is searched as a whole, since most lines of most texts have no match. Where every line has several, that
//! would find them all for nothing, so there each line is asked for its first, until lines without one come again.

use std::ops::{ControlFlow, Range};

use super::cutter::Search;
use crate::runtime::Window;
use crate::{MatchKind, Matcher};

/// The text is crowded if so many matches in a row lie within so many bytes, and select at most so many lines.
const SAMPLE_MATCHES: usize = 64;
const CROWDED_BYTES: usize = 2 << 10;
const CROWDED_LINES: usize = 16;
/// After so many lines in a row without a match, it is crowded no more.
const SPARSE_LINES: usize = 32;
/// How much of a line is asked first.
const PROBED_BYTES: usize = 256;

/// The kind that finds the same lines as `kind` with the fewest matches, and with their ends in rising order.
pub(crate) fn kind_for_lines(matcher: &Matcher, kind: MatchKind) -> MatchKind {
    match kind {
        // Any line with an occurrence has a longest match, and those are far fewer.
        MatchKind::All if !matcher.may_span_lines() => MatchKind::Longest,
        MatchKind::All => MatchKind::Ends,
        kind => kind,
    }
}

impl Search<'_> {
    /// Hands over each line of a window in which a match ends, or if `inverted` each other line, with its line break.
    #[inline]
    pub(crate) fn select_lines(
        &self,
        window: &Window,
        resume: &mut u64,
        inverted: bool,
        take: impl FnMut(Range<usize>) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let text = &window.text[..window.range.end];
        let mut lines = Lines { text, done: window.range.start, matched: 0, inverted, take };
        // A match of the piece before may end in this one.
        lines.add_end(resume.saturating_sub(window.offset) as usize)?;
        let mut rest = window.clone();
        while self.list_until_crowded(&rest, resume, &mut lines)? {
            rest.range.start = self.ask_each_line(window, &mut lines)?;
        }
        lines.pass_over(window.range.end)
    }

    /// Says whether it left off because the text is crowded.
    #[inline]
    fn list_until_crowded(
        &self,
        window: &Window,
        resume: &mut u64,
        lines: &mut Lines<impl FnMut(Range<usize>) -> ControlFlow<()>>,
    ) -> ControlFlow<(), bool> {
        let are_lines_apart = self.kind.chooses() && !self.matcher.may_span_lines();
        let mut sample = Sample { matches: 0, start: window.range.start, lines_before: lines.matched };
        let left_off = self.matcher.scan_window(window, self.kind, resume, |found| {
            let end = (found.end() - window.offset) as usize;
            lines.add_end(end).map_break(ControlFlow::Break)?;
            sample.matches += 1;
            if are_lines_apart && sample.matches == SAMPLE_MATCHES {
                if end - sample.start <= CROWDED_BYTES && lines.matched - sample.lines_before <= CROWDED_LINES {
                    return ControlFlow::Break(ControlFlow::Continue(true));
                }
                sample = Sample { matches: 0, start: end, lines_before: lines.matched };
            }
            ControlFlow::Continue(())
        });
        left_off.break_value().unwrap_or(ControlFlow::Continue(false))
    }

    /// Gives the start of the first line that it has not asked.
    fn ask_each_line(
        &self,
        window: &Window,
        lines: &mut Lines<impl FnMut(Range<usize>) -> ControlFlow<()>>,
    ) -> ControlFlow<(), usize> {
        let mut start = lines.done;
        let mut misses = 0;
        while start < window.range.end && misses < SPARSE_LINES {
            let line = start..lines.line_end(start);
            start = line.end;
            misses += 1;
            if self.line_has_match(window, line.clone()) {
                misses = 0;
                lines.add_line(line)?;
            }
        }
        ControlFlow::Continue(start)
    }

    #[inline]
    fn line_has_match(&self, window: &Window, line: Range<usize>) -> bool {
        let probed = line.start..line.end.min(line.start + PROBED_BYTES);
        let unknown = match self.matcher.searcher().any_starts_in(window.text, probed.clone()) {
            Some(true) => return true,
            Some(false) => probed.end..line.end,
            None => line,
        };
        let rest = Window { range: unknown, ..*window };
        !rest.range.is_empty() && self.matcher.scan_window(&rest, self.kind, &mut 0, ControlFlow::Break).is_break()
    }
}

/// The latest matches.
struct Sample {
    matches: usize,
    start: usize,
    lines_before: usize,
}

struct Lines<'t, F> {
    text: &'t [u8],
    /// The lines before this have been taken or passed over.
    done: usize,
    /// How many of them have a match.
    matched: usize,
    inverted: bool,
    take: F,
}

impl<F: FnMut(Range<usize>) -> ControlFlow<()>> Lines<'_, F> {
    #[inline]
    fn add_end(&mut self, end: usize) -> ControlFlow<()> {
        if end <= self.done || end > self.text.len() {
            return ControlFlow::Continue(());
        }
        let last_byte = end - 1;
        let start = memchr::memrchr(b'\n', &self.text[self.done..last_byte]).map_or(self.done, |at| self.done + at + 1);
        self.add_line(start..self.line_end(last_byte))
    }

    /// Deals with a line that has a match, and with those before it.
    #[inline]
    fn add_line(&mut self, line: Range<usize>) -> ControlFlow<()> {
        self.pass_over(line.start)?;
        self.done = line.end;
        self.matched += 1;
        if self.inverted { ControlFlow::Continue(()) } else { (self.take)(line) }
    }

    /// Deals with the lines up to `end`, which have no match.
    #[inline]
    fn pass_over(&mut self, end: usize) -> ControlFlow<()> {
        while self.inverted && self.done < end {
            let line = self.done..self.line_end(self.done);
            self.done = line.end;
            (self.take)(line)?;
        }
        ControlFlow::Continue(())
    }

    #[inline]
    fn line_end(&self, within: usize) -> usize {
        memchr::memchr(b'\n', &self.text[within..]).map_or(self.text.len(), |at| within + at + 1)
    }
}
