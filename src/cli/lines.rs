//! Prints lines as grep does.

use std::ops::{ControlFlow, Range};

use super::append::number;
use super::input::Piece;
use super::outcome::Stop;
use super::workers::Output;
use crate::runtime::Window;
use crate::{MatchKind, Matcher};

/// grep's colours, so that the two look alike.
const MATCH: &[u8] = b"01;31";
const NAME: &[u8] = b"35";
const NUMBER: &[u8] = b"32";
const SEPARATOR: &[u8] = b"36";

#[derive(Debug)]
pub(super) struct Lines<'m> {
    pub(super) matcher: &'m Matcher,
    /// A kind whose matches end in rising order.
    pub(super) kind: MatchKind,
    pub(super) with_name: bool,
    pub(super) with_number: bool,
    pub(super) only_count: bool,
    pub(super) inverted: bool,
    pub(super) quiet: bool,
    pub(super) colour: bool,
}

impl Lines<'_> {
    /// Says whether a line was taken. The window's range is whole lines.
    pub(super) fn print(&self, piece: &Piece, window: &Window, output: &mut Output) -> Result<bool, Stop> {
        let text = &window.text[..window.range.end];
        let line_end = |within: usize| memchr::memchr(b'\n', &text[within..]).map_or(text.len(), |at| within + at + 1);
        let mut resume = output.resume_for(piece);
        let (mut taken, mut numbered, mut line_number) = (0, window.range.start, piece.lines + 1);
        let mut take = |lines: Range<usize>| {
            let mut start = lines.start;
            while start < lines.end {
                let line = start..line_end(start);
                (start, taken) = (line.end, taken + 1);
                if self.quiet {
                    return Err(Stop::Early);
                }
                if self.with_number {
                    line_number += memchr::memchr_iter(b'\n', &text[numbered..line.start]).count() as u64;
                    numbered = line.start;
                }
                if !self.only_count {
                    self.print_line(piece, window, line, line_number, output)?;
                }
            }
            Ok(())
        };

        // All before this has been taken or passed over.
        let mut done = window.range.start;
        let mut on_end = |end: u64| {
            let last = (end.saturating_sub(window.offset) as usize).wrapping_sub(1);
            if !(done..text.len()).contains(&last) {
                return Ok(());
            }
            let line = memchr::memrchr(b'\n', &text[done..last]).map_or(done, |at| done + at + 1)..line_end(last);
            take(if self.inverted { std::mem::replace(&mut done, line.end)..line.start } else { line.clone() })
                .map(|()| done = line.end)
        };
        on_end(resume)?;
        let stop = |outcome: Result<(), Stop>| outcome.err().map_or(ControlFlow::Continue(()), ControlFlow::Break);
        self.matcher
            .scan_window(window, self.kind, &mut resume, |found| stop(on_end(found.end())))
            .break_value()
            .map_or(Ok(()), Err)?;
        if self.inverted {
            take(done..text.len())?;
        }
        output.resume = resume;
        if self.only_count && !self.quiet {
            self.print_count(piece, taken, output);
        }
        Ok(taken > 0)
    }

    fn print_count(&self, piece: &Piece, taken: u64, output: &mut Output) {
        let total = output.in_turn(|carried| {
            let total = carried.lines + taken;
            carried.lines = if piece.is_last { 0 } else { total };
            total
        });
        if piece.is_last {
            self.print_name(piece, &mut output.bytes);
            number(total, &mut output.bytes);
            output.bytes.push(b'\n');
        }
    }

    fn print_line(
        &self,
        piece: &Piece,
        window: &Window,
        line: Range<usize>,
        line_number: u64,
        output: &mut Output,
    ) -> Result<(), Stop> {
        let out = &mut output.bytes;
        self.print_name(piece, out);
        if self.with_number {
            self.paint(NUMBER, itoa::Buffer::new().format(line_number).as_bytes(), out);
            self.paint(SEPARATOR, b":", out);
        }
        let (mut written, end) = (line.start, line.end - usize::from(window.text[line.end - 1] == b'\n'));
        let kind = if self.kind.chooses() { self.kind } else { MatchKind::Longest };
        if self.colour && !self.inverted && self.matcher.allow(kind).is_ok() {
            let within = Window { text: window.text, range: line.start..end, offset: 0 };
            let _ = self.matcher.scan_window::<()>(&within, kind, &mut 0, |found| {
                out.extend_from_slice(&window.text[written..found.range().start]);
                written = found.range().end.min(end);
                self.paint(MATCH, &window.text[found.range().start..written], out);
                ControlFlow::Continue(())
            });
        }
        out.extend_from_slice(&window.text[written..end]);
        out.push(b'\n');
        output.relieve()
    }

    fn print_name(&self, piece: &Piece, out: &mut Vec<u8>) {
        if self.with_name {
            self.paint(NAME, if *piece.name == *b"-" { b"(standard input)" } else { &piece.name }, out);
            self.paint(SEPARATOR, b":", out);
        }
    }

    fn paint(&self, colour: &[u8], text: &[u8], out: &mut Vec<u8>) {
        if self.colour {
            [b"\x1B[", colour, b"m\x1B[K", text, b"\x1B[m\x1B[K"].iter().for_each(|part| out.extend_from_slice(part));
        } else {
            out.extend_from_slice(text);
        }
    }
}
