//! Prints lines as grep does.

use std::ops::{ControlFlow, Range};
use std::path::Path;

use super::input::is_standard;
use super::printing::{print_pieces, write_or_exit};
use crate::MatchKind;
use crate::files::Input;
use crate::files::search::cutter::Search;
use crate::files::search::job::Piece;
use crate::files::search::output::Output;
use crate::runtime::Window;

/// grep's colours, so that the two look alike.
const MATCH: &[u8] = b"01;31";
const NAME: &[u8] = b"35";
const NUMBER: &[u8] = b"32";
const SEPARATOR: &[u8] = b"36";

#[derive(Debug)]
pub(super) struct Lines<'a> {
    pub(super) search: Search<'a>,
    pub(super) inverted: bool,
    pub(super) palette: Palette,
}

impl Lines<'_> {
    /// Says whether a line was selected.
    pub(super) fn print(&self, inputs: Vec<Input>) -> bool {
        print_pieces(
            &self.search,
            inputs,
            |piece, window, output| self.print_piece(piece, window, output),
            write_or_exit,
        )
    }

    fn print_piece(&self, piece: &Piece, window: &Window, output: &mut Output<u8>) -> ControlFlow<()> {
        let mut line_number = piece.lines + 1;
        // Where the line with that number starts.
        let mut numbered = window.range.start;
        output.resuming(piece, |output, resume| {
            self.search.select_lines(window, resume, self.inverted, |line| {
                let out = &mut output.items;
                self.palette.prefix(&piece.file.path, out);
                if self.search.counts_lines {
                    line_number += memchr::memchr_iter(b'\n', &window.text[numbered..line.start]).count() as u64;
                    numbered = line.start;
                    self.palette.paint(NUMBER, itoa::Buffer::new().format(line_number).as_bytes(), out);
                    self.palette.paint(SEPARATOR, b":", out);
                }
                self.print_line(window.text, line, out);
                output.relieve()
            })
        })
    }

    fn print_line(&self, text: &[u8], line: Range<usize>, out: &mut Vec<u8>) {
        let Search { matcher, kind, .. } = self.search;
        let end = line.end - usize::from(text[line.end - 1] == b'\n');
        let mut written = line.start;
        let highlighted = if kind.chooses() { kind } else { MatchKind::Longest };
        if self.palette.colour && !self.inverted && matcher.allow(highlighted).is_ok() {
            let within = Window { text, range: line.start..end, offset: 0 };
            let _ = matcher.scan_window::<()>(&within, highlighted, &mut 0, |found| {
                out.extend_from_slice(&text[written..found.range().start]);
                written = found.range().end.min(end);
                self.palette.paint(MATCH, &text[found.range().start..written], out);
                ControlFlow::Continue(())
            });
        }
        out.extend_from_slice(&text[written..end]);
        out.push(b'\n');
    }
}

/// How the parts of a line look.
#[derive(Clone, Copy, Debug)]
pub(super) struct Palette {
    pub(super) colour: bool,
    pub(super) with_name: bool,
}

impl Palette {
    /// What a file's lines and its count start with.
    pub(super) fn prefix(self, path: &Path, out: &mut Vec<u8>) {
        if self.with_name {
            self.name(path, out);
            self.paint(SEPARATOR, b":", out);
        }
    }

    pub(super) fn name(self, path: &Path, out: &mut Vec<u8>) {
        self.paint(
            NAME,
            if is_standard(path) { b"(standard input)" } else { path.as_os_str().as_encoded_bytes() },
            out,
        );
    }

    fn paint(self, colour: &[u8], text: &[u8], out: &mut Vec<u8>) {
        if self.colour {
            [b"\x1B[", colour, b"m\x1B[K", text, b"\x1B[m\x1B[K"].iter().for_each(|part| out.extend_from_slice(part));
        } else {
            out.extend_from_slice(text);
        }
    }
}
