//! Cuts texts into pieces that can be searched apart, and bundles pieces into jobs.

use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use super::texts::{Event, Texts, room};
use super::{Format, InputArgs};
use crate::base::{CACHE_LINE, aligned_start, utf8};
use crate::runtime::Window;
use crate::{CharOffsets, MatchKind, Matcher};

/// Large enough that sharing out costs little, small enough that the text is still in the cache when it is searched.
const JOB_BYTES: usize = 192 << 10;
const JOB_PIECES: usize = 2048;

/// `--lines` must hold a line to print it.
const MAX_LINE_BYTES: usize = 256 << 20;

/// How many places to try for a cut that no occurrence crosses.
const CUT_TRIES: usize = 8;

/// What a command needs of its pieces.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cutting {
    pub(crate) kind: MatchKind,
    pub(crate) whole_lines: bool,
    pub(crate) count_lines: bool,
    pub(crate) count_chars: bool,
}

impl Cutting {
    pub(crate) fn plain(kind: MatchKind) -> Self {
        Self { kind, whole_lines: false, count_lines: false, count_chars: false }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Piece {
    pub(crate) name: Arc<[u8]>,
    /// Where its window's text lies in the job, and the window's range and offset.
    text: Range<usize>,
    range: Range<usize>,
    offset: u64,
    /// Whether an occurrence from an earlier piece reaches into it, so that choosing matches depends on that piece.
    pub(crate) is_entered: bool,
    pub(crate) is_last: bool,
    /// How many lines and characters come before its range, if they are counted.
    pub(crate) lines: u64,
    pub(crate) chars: u64,
}

#[derive(Debug, Default)]
pub(crate) struct Job {
    pub(crate) number: u64,
    buffer: Vec<u8>,
    pieces: Vec<Piece>,
}

impl Job {
    pub(crate) fn pieces(&self) -> impl Iterator<Item = (&Piece, Window<'_>)> {
        self.pieces.iter().map(|piece| (piece, piece.window(&self.buffer)))
    }
}

impl Piece {
    fn window<'a>(&self, buffer: &'a [u8]) -> Window<'a> {
        Window { text: &buffer[self.text.clone()], range: self.range.clone(), offset: self.offset }
    }
}

pub(crate) struct Jobs<'a> {
    texts: Texts<'a>,
    matcher: &'a Matcher,
    cutting: Cutting,
    issued: u64,
    /// The next piece of a text that has not ended, and between jobs the bytes that it starts with.
    open: Option<Piece>,
    carried: Vec<u8>,
    /// How much of the open piece is known to have no line break.
    unbroken: usize,
}

impl<'a> Jobs<'a> {
    pub(crate) fn new(input: &'a InputArgs, matcher: &'a Matcher, cutting: Cutting) -> Self {
        let texts =
            Texts::new(input, if cutting.whole_lines { Format::Text } else { input.format }, matcher.expects_utf8());
        Self { texts, matcher, cutting, issued: 0, open: None, carried: Vec::new(), unbroken: 0 }
    }

    /// Makes `job` the next job, unless the input has ended.
    pub(crate) fn fill(&mut self, job: &mut Job) -> bool {
        job.pieces.clear();
        // Text that is carried over is searched again as context, so a job must bring much more than that.
        let fresh = JOB_BYTES.max(8 * self.matcher.lookbehind(MatchKind::Ends));
        let space = room(&mut job.buffer, 0, CACHE_LINE + self.carried.len() + fresh);
        let start = aligned_start(space, self.open.as_ref().map_or(0, |open| open.offset));
        let mut filled = start + self.carried.len();
        space[start..filled].copy_from_slice(&self.carried);
        if let Some(open) = &mut self.open {
            open.text = start..filled;
        }
        let full = filled + fresh;
        loop {
            let wanted = full.checked_sub(filled).filter(|&left| left > 0).unwrap_or(JOB_BYTES);
            let Some(event) = self.texts.next(&mut job.buffer, &mut filled, wanted) else { break };
            if let Some(open) = &mut self.open {
                open.text.end = filled;
            }
            match event {
                Event::Start => {
                    (self.open, self.unbroken) =
                        (Some(Piece { name: self.texts.name.clone(), text: filled..filled, ..Piece::default() }), 0);
                }
                Event::End => job.pieces.extend(self.open.take().map(|piece| Piece {
                    range: piece.range.start..piece.text.len(),
                    is_last: true,
                    ..piece
                })),
                Event::More => {}
            }
            if filled >= full || job.pieces.len() >= JOB_PIECES || self.texts.may_wait() {
                job.pieces.extend(self.cut(&job.buffer, filled >= full));
                if !job.pieces.is_empty() {
                    break;
                }
            }
        }
        self.carried.clear();
        if let Some(open) = &self.open {
            self.carried.extend_from_slice(&job.buffer[open.text.clone()]);
        }
        job.number = self.issued;
        self.issued += 1;
        !job.pieces.is_empty()
    }

    /// Splits off as much of the open piece as can be searched now. With `plenty`, nobody is waiting for its very end.
    fn cut(&mut self, buffer: &[u8], plenty: bool) -> Option<Piece> {
        let (mut piece, Cutting { kind, .. }) = (self.open.clone()?, self.cutting);
        let (text, start) = (&buffer[piece.text.clone()], piece.range.start);
        let mut end = self.matcher.settled(text, if self.cutting.whole_lines { MatchKind::All } else { kind });
        if self.cutting.count_chars {
            end = end.min(text.len() - utf8::unfinished_bytes(text));
        }
        if self.cutting.whole_lines {
            end = self.last_line_end(text, start, end)?;
        }
        if end <= start {
            return None;
        }
        // A match that reached into a short piece may reach right through it.
        let is_short =
            piece.is_entered && end - start < self.matcher.lookbehind(MatchKind::Ends) + 256 * usize::from(plenty);
        let mut is_entered = kind.chooses() && (is_short || self.is_crossed(text, end));
        if is_entered && !is_short && plenty && !self.cutting.whole_lines {
            let after_space =
                text[start..end].iter().rev().take(256).position(u8::is_ascii_whitespace).map(|back| end - back);
            let mut others = after_space.into_iter().chain((start + 1..end).rev().step_by(29)).take(CUT_TRIES);
            (end, is_entered) =
                others.find(|&other| !self.is_crossed(text, other)).map_or((end, true), |other| (other, false));
        }

        let spent = end.saturating_sub(self.matcher.lookbehind(kind));
        let lines = self.cutting.count_lines.then(|| memchr::memchr_iter(b'\n', &text[start..end]).count());
        self.open = Some(Piece {
            text: piece.text.start + spent..piece.text.end,
            range: end - spent..end - spent,
            offset: piece.offset + spent as u64,
            is_entered,
            lines: piece.lines + lines.unwrap_or(0) as u64,
            chars: if self.cutting.count_chars { CharOffsets::from_known(text, start, piece.chars).of(end) } else { 0 },
            ..piece.clone()
        });
        piece.range.end = end;
        Some(piece)
    }

    fn last_line_end(&mut self, text: &[u8], start: usize, end: usize) -> Option<usize> {
        let from = start + self.unbroken;
        let found = memchr::memrchr(b'\n', text.get(from..end)?).map(|at| from + at + 1);
        self.unbroken = if found.is_some() { 0 } else { end - start };
        if self.unbroken > MAX_LINE_BYTES {
            self.texts.abandon(std::io::Error::other(
                "a line is longer than the 256 MiB that --lines can hold; scan without --lines",
            ));
            self.open = None;
        }
        found
    }

    /// Whether an occurrence starts before a settled position and ends after it.
    fn is_crossed(&self, text: &[u8], at: usize) -> bool {
        // Starts without their context may be false, which at worst makes one piece wait for another.
        let window = Window { text, range: at.saturating_sub(self.matcher.lookbehind(MatchKind::Ends))..at, offset: 0 };
        let crosses = |found: crate::Match| {
            if found.end() > at as u64 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        self.matcher.scan_window(&window, MatchKind::All, &mut 0, crosses).is_break()
    }
}
