use std::borrow::Cow;
use std::ops::ControlFlow;
use std::path::Path;

use super::context::Unfinished;
use super::engine::Span;
use super::names::{self, Names};
use super::search::{Cursor, Listing, Plan, Scratch};
use super::{Counter, Loader, Match, MatchKind, NeedsStarts, Replacer, Stream, Window};
use crate::base::Report;
use crate::image::LoadError;

/// A loaded image. It is `Send + Sync`, so threads can share one.
///
/// ```
/// use fossick::{MatchKind, Matcher};
///
/// let matcher = Matcher::open("artifacts/dates.fsk")?;
/// let text = "due on 2031-04-17";
/// let found = matcher.matches(text, MatchKind::Longest)?.next().unwrap();
/// assert_eq!(&text[found.range()], "2031-04-17");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Matcher {
    pub(super) report: Report,
    pub(super) pattern_count: usize,
    pub(super) stranded: bool,
    pub(super) expects_utf8: bool,
    pub(super) names: Names,
    pub(super) unfinished: Unfinished,
    pub(super) plan: Plan,
    pub(super) memory_bytes: u64,
}

impl Matcher {
    /// Loads and checks the image in a file, in at most 4 GiB. A [`Loader`] can set another cap.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, LoadError> {
        Loader::new().open(path)
    }

    /// Loads and checks an image in memory, such as one from `include_bytes!`.
    pub fn from_bytes(image: &[u8]) -> Result<Self, LoadError> {
        Loader::new().load_bytes(image)
    }

    /// What this image's matches know.
    pub fn report(&self) -> Report {
        self.report
    }

    /// How many patterns there are; under [`Report::Labels`], how many labels.
    pub fn pattern_count(&self) -> usize {
        self.pattern_count
    }

    /// The bytes that the matcher's tables and labels take.
    pub fn memory_bytes(&self) -> u64 {
        self.memory_bytes
    }

    /// A pattern's label, with U+FFFD for bytes that are not UTF-8. Empty if the image has no such label.
    pub fn label(&self, pattern: usize) -> Cow<'_, str> {
        String::from_utf8_lossy(self.label_bytes(pattern))
    }

    /// A pattern's label, exactly. Empty if the image has no such label.
    #[inline]
    pub fn label_bytes(&self, pattern: usize) -> &[u8] {
        names::exact(self.padded_label(pattern))
    }

    #[inline(always)]
    pub(crate) fn padded_label(&self, pattern: usize) -> names::Padded<'_> {
        self.names.label(pattern).unwrap_or_default()
    }

    /// A pattern as its source wrote it. Only [`Report::Patterns`] keeps that.
    pub fn pattern_text(&self, pattern: usize) -> Option<&[u8]> {
        self.names.text(pattern).filter(|_| self.report == Report::Patterns)
    }

    /// A pattern's own `replace` text, if it has one.
    pub fn replacement(&self, pattern: usize) -> Option<&[u8]> {
        self.names.replacement(pattern)
    }

    /// Whether some pattern is sought on both strands, so that a match's [`strand`](Match::strand) tells something.
    pub fn has_strands(&self) -> bool {
        self.stranded
    }

    /// Whether some pattern names characters beyond ASCII, and so can miss them in a text that is not UTF-8.
    pub fn expects_utf8(&self) -> bool {
        self.expects_utf8
    }

    /// Whether a match may go on after a line feed. If not, lines can be searched apart.
    pub fn may_span_lines(&self) -> bool {
        self.unfinished.can_follow(b'\n')
    }

    /// Whether anything matches. It stops soon after the first match.
    pub fn is_match(&self, text: impl AsRef<[u8]>) -> bool {
        let kind = if self.report == Report::Ends { MatchKind::Ends } else { MatchKind::Longest };
        let mut cursor = self.eager_cursor(text.as_ref(), kind);
        Scratch::with(|scratch| {
            while cursor.next_block(&self.plan, text.as_ref(), scratch).is_some() {
                if !scratch.spans.is_empty() {
                    return true;
                }
            }
            false
        })
    }

    /// The matches of a text, in order.
    pub fn matches<'a, T>(&'a self, text: &'a T, kind: MatchKind) -> Result<Matches<'a>, NeedsStarts>
    where
        T: AsRef<[u8]> + ?Sized,
    {
        self.allow(kind)?;
        let text = text.as_ref();
        Ok(Matches {
            matcher: self,
            text,
            cursor: self.eager_cursor(text, kind),
            spans: Vec::new(),
            given: 0,
            origin: 0,
        })
    }

    /// Calls `visit` with each match of a text, in order. Once a thread has warmed up, a call allocates nothing.
    ///
    /// ```
    /// # use fossick::{MatchKind, Matcher};
    /// # let matcher = Matcher::open("artifacts/dates.fsk")?;
    /// let mut starts = Vec::new();
    /// matcher.for_each("2031-04-17 to 2031-05-02", MatchKind::Longest, |found| starts.push(found.start()))?;
    /// assert_eq!(starts, [0, 14]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn for_each(
        &self,
        text: impl AsRef<[u8]>,
        kind: MatchKind,
        mut visit: impl FnMut(Match),
    ) -> Result<(), NeedsStarts> {
        self.allow(kind)?;
        let _ = self.scan_window::<()>(&Window::whole(text.as_ref()), kind, &mut 0, |found| {
            visit(found);
            ControlFlow::Continue(())
        });
        Ok(())
    }

    /// How many matches a text has. Once a thread has warmed up, a call allocates nothing.
    #[inline]
    pub fn count(&self, text: impl AsRef<[u8]>, kind: MatchKind) -> Result<u64, NeedsStarts> {
        self.allow(kind)?;
        Ok(self.count_window(&Window::whole(text.as_ref()), kind, &mut 0))
    }

    /// Starts counting the matches of each pattern, over any number of texts or streams.
    pub fn counter(&self, kind: MatchKind) -> Result<Counter<'_>, NeedsStarts> {
        self.allow(kind).map(|()| Counter::new(self, kind))
    }

    /// Starts a search of a text that comes in pieces.
    pub fn stream(&self, kind: MatchKind) -> Result<Stream<'_>, NeedsStarts> {
        self.allow(kind).map(|()| Stream::new(self, kind))
    }

    /// Prepares to copy texts with their matches replaced or masked.
    pub fn replacer(&self) -> Result<Replacer<'_>, NeedsStarts> {
        self.allow(MatchKind::Longest).map(|()| Replacer::new(self))
    }

    #[inline]
    pub(crate) fn allow(&self, kind: MatchKind) -> Result<(), NeedsStarts> {
        if self.report == Report::Ends && kind != MatchKind::Ends { Err(NeedsStarts) } else { Ok(()) }
    }

    /// Starts with small blocks, for a caller who may want only the first match.
    fn eager_cursor(&self, text: &[u8], kind: MatchKind) -> Cursor {
        Cursor::new(Listing::Matches(kind), 0..text.len(), 0, self.plan.block_bytes / 16)
    }
}

impl std::fmt::Debug for Matcher {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Matcher")
            .field("report", &self.report)
            .field("patterns", &self.pattern_count)
            .finish_non_exhaustive()
    }
}

/// The iterator that [`Matcher::matches`] gives.
#[derive(Clone, Debug)]
pub struct Matches<'a> {
    matcher: &'a Matcher,
    text: &'a [u8],
    cursor: Cursor,
    spans: Vec<Span>,
    given: usize,
    origin: usize,
}

impl Matches<'_> {
    #[inline(never)]
    fn refill(&mut self) -> Option<()> {
        Scratch::with(|scratch| {
            self.origin = self.cursor.next_block(&self.matcher.plan, self.text, scratch)?;
            self.spans.clear();
            self.spans.extend_from_slice(&scratch.spans);
            self.given = 0;
            Some(())
        })
    }
}

impl Iterator for Matches<'_> {
    type Item = Match;

    #[inline]
    fn next(&mut self) -> Option<Match> {
        while self.given == self.spans.len() {
            self.refill()?;
        }
        self.given += 1;
        Some(Match::new(self.spans[self.given - 1], self.origin as u64))
    }
}

impl std::iter::FusedIterator for Matches<'_> {}
