//! Copies a text with its matches replaced or masked.

use std::collections::VecDeque;
use std::io::{self, BufWriter, Read, Write};
use std::ops::{ControlFlow, Range};

use super::feed::Feed;
use super::stream::read_pieces;
use super::{MatchKind, Matcher, Window};
use crate::base::utf8;

/// Replacing failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReplaceError {
    /// A pattern has no `replace` text, and none was given in its place. Nothing was read or written.
    #[error(
        "nothing is given to replace {label:?} with; use --with TEXT or --mask CHAR, or give its rule a `replace` text"
    )]
    #[non_exhaustive]
    NoText {
        /// The pattern's label.
        label: String,
    },
    /// The input could not be read.
    #[error(transparent)]
    Read(io::Error),
    /// The output could not be written.
    #[error(transparent)]
    Write(io::Error),
}

/// Copies texts with each longest match replaced, in bounded memory. [`Matcher::replacer`] makes one.
///
/// ```
/// # let matcher = fossick::Matcher::open("artifacts/dates.fsk")?;
/// let replacer = matcher.replacer()?;
/// assert_eq!(replacer.clone().with("(date)").replace("due 2031-04-17")?, b"due (date)");
/// assert_eq!(replacer.mask('#').replace("due 2031-04-17")?, b"due ##########");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Replacer<'m> {
    matcher: &'m Matcher,
    kind: MatchKind,
    /// The text for patterns without their own, cut at each `{label}`.
    fallback: Option<Vec<String>>,
    mask: Option<char>,
    /// A pattern without a text of its own.
    textless: Option<usize>,
}

impl<'m> Replacer<'m> {
    pub(super) fn new(matcher: &'m Matcher) -> Self {
        let textless = (0..matcher.pattern_count).find(|&pattern| matcher.replacement(pattern).is_none());
        Self { matcher, kind: MatchKind::Longest, fallback: None, mask: None, textless }
    }

    /// Replaces the matches of [`MatchKind::First`] instead.
    #[must_use]
    pub fn first(self) -> Self {
        Self { kind: MatchKind::First, ..self }
    }

    /// The text for patterns that have no `replace` text of their own. `{label}` in it stands for the label.
    #[must_use]
    pub fn with(self, text: &str) -> Self {
        Self { fallback: Some(text.split("{label}").map(str::to_owned).collect()), ..self }
    }

    /// Instead of replacing, puts this for every character that any occurrence covers, so that no part of one shows.
    #[must_use]
    pub fn mask(self, mask: char) -> Self {
        Self { mask: Some(mask), ..self }
    }

    /// A copy of a text in memory.
    pub fn replace(&self, text: impl AsRef<[u8]>) -> Result<Vec<u8>, ReplaceError> {
        let mut copy = self.begin(Vec::with_capacity(text.as_ref().len()))?;
        copy.take(&Window::whole(text.as_ref()), true);
        Ok(copy.out)
    }

    /// Copies all that a reader has. What each read settles is written and flushed before the next.
    pub fn copy(&self, reader: impl Read, writer: impl Write) -> Result<(), ReplaceError> {
        let mut copy = self.begin(BufWriter::with_capacity(128 << 10, writer))?;
        let mut feed = Feed::new(self.matcher, MatchKind::All);
        let read = read_pieces(reader, |piece| {
            feed.push(piece, |window| copy.take(window, false));
            if copy.failure.is_none() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        read.map_err(ReplaceError::Read)?;
        if copy.failure.is_none() {
            feed.finish(|window| copy.take(window, true));
        }
        copy.failure.map_or(Ok(()), |error| Err(ReplaceError::Write(error)))
    }

    fn begin<W: Write>(&self, out: W) -> Result<Copying<'_, W>, ReplaceError> {
        match self.textless {
            Some(pattern) if self.fallback.is_none() && self.mask.is_none() => {
                Err(ReplaceError::NoText { label: self.matcher.label(pattern).into_owned() })
            }
            _ => Ok(Copying { replacer: self, out, done: 0, covered: VecDeque::new(), failure: None }),
        }
    }
}

struct Copying<'r, W> {
    replacer: &'r Replacer<'r>,
    out: W,
    /// How much of the input has been dealt with.
    done: u64,
    /// The stretches still to be masked.
    covered: VecDeque<Range<u64>>,
    failure: Option<io::Error>,
}

impl<W: Write> Copying<'_, W> {
    fn take(&mut self, window: &Window, last: bool) {
        if self.failure.is_none() {
            let outcome = match self.replacer.mask {
                Some(mask) => self.mask(window, last, mask.encode_utf8(&mut [0; 4]).as_bytes()),
                None => self.replace(window),
            };
            self.failure = outcome.and_then(|()| self.out.flush()).err();
        }
    }

    fn replace(&mut self, window: &Window) -> io::Result<()> {
        let Replacer { matcher, kind, fallback, .. } = self.replacer;
        let outcome = matcher.scan_window(window, *kind, &mut { self.done }, |found| {
            let mut write = || {
                self.copy_up_to(window, found.start())?;
                self.done = found.end();
                if let Some(own) = matcher.replacement(found.pattern()) {
                    return self.out.write_all(own);
                }
                let label = matcher.label_bytes(found.pattern());
                let mut parts = fallback.iter().flatten().flat_map(|part| [label, part.as_bytes()]).skip(1);
                parts.try_for_each(|part| self.out.write_all(part))
            };
            write().err().map_or(ControlFlow::Continue(()), ControlFlow::Break)
        });
        outcome.break_value().map_or_else(|| self.copy_up_to(window, window.offset + window.range.end as u64), Err)
    }

    fn mask(&mut self, window: &Window, last: bool, mask: &[u8]) -> io::Result<()> {
        let _ = self.replacer.matcher.scan_window::<()>(window, MatchKind::All, &mut 0, |found| {
            match self.covered.back_mut() {
                Some(open) if found.start() <= open.end => open.end = open.end.max(found.end()),
                _ => self.covered.push_back(found.start()..found.end()),
            }
            ControlFlow::Continue(())
        });
        // A character waits until all of it is settled, since a match on any of its bytes masks it whole.
        let text = &window.text[..window.range.end];
        let text = &text[..text.len() - if last { 0 } else { utf8::unfinished_bytes(text) }];
        let limit = window.offset + text.len() as u64;
        while let Some(stretch) = self.covered.pop_front() {
            let (start, end) = (stretch.start.max(self.done), stretch.end.min(limit));
            if start < end {
                let (start, end) = ((start - window.offset) as usize, (end - window.offset) as usize);
                let start = (0..=start).rfind(|&at| utf8::starts_char(text, at)).unwrap_or(0);
                let end = (end..text.len()).find(|&at| utf8::starts_char(text, at)).unwrap_or(text.len());
                self.copy_up_to(window, window.offset + start as u64)?;
                (start..end).filter(|&at| utf8::starts_char(text, at)).try_for_each(|_| self.out.write_all(mask))?;
                self.done = window.offset + end as u64;
            }
            if stretch.end > limit {
                self.covered.push_front(stretch);
                break;
            }
        }
        self.copy_up_to(window, limit)
    }

    fn copy_up_to(&mut self, window: &Window, end: u64) -> io::Result<()> {
        if end > self.done {
            self.out.write_all(&window.text[(self.done - window.offset) as usize..(end - window.offset) as usize])?;
            self.done = end;
        }
        Ok(())
    }
}
