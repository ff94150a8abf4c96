//! Prints a row for each match.

use std::io::Write;
use std::ops::ControlFlow;

use clap::ValueEnum;

use super::escape;
use super::input::Piece;
use super::outcome::Stop;
use super::workers::Output;
use crate::runtime::Window;
use crate::{CharOffsets, Match, MatchKind, Matcher, Report, Strand};

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum Format {
    /// source, start, end, label and text, between tabs
    Rows,
    /// A JSON object on each line
    Jsonl,
    /// source, start, end, label, 0 and strand, between tabs
    Bed,
}

#[derive(Debug)]
pub(super) struct Rows<'m> {
    pub(super) matcher: &'m Matcher,
    pub(super) kind: MatchKind,
    pub(super) format: Format,
    pub(super) in_chars: bool,
}

impl Rows<'_> {
    /// Says whether there was a match.
    pub(super) fn print(&self, piece: &Piece, window: &Window, output: &mut Output) -> Result<bool, Stop> {
        let mut lead = Vec::new();
        let mut chars = CharOffsets::from_known(window.text, window.range.start, piece.chars);
        let mut resume = output.resume_for(piece);
        let outcome = self.matcher.scan_window(window, self.kind, &mut resume, |found| {
            if lead.is_empty() {
                lead = self.lead(&piece.name);
            }
            let offsets = [found.start(), found.end()];
            let offsets =
                if self.in_chars { offsets.map(|offset| chars.of((offset - window.offset) as usize)) } else { offsets };
            output.bytes.extend_from_slice(&lead);
            match self.format {
                Format::Jsonl => self.json(&found, offsets, window, &mut output.bytes),
                _ => self.cells(&found, offsets, window, &mut output.bytes),
            }
            output.relieve().err().map_or(ControlFlow::Continue(()), ControlFlow::Break)
        });
        output.resume = resume;
        outcome.break_value().map_or(Ok(!lead.is_empty()), Err)
    }

    /// What every row of a source starts with.
    fn lead(&self, name: &[u8]) -> Vec<u8> {
        let mut lead = Vec::new();
        if self.format == Format::Jsonl {
            lead.extend_from_slice(b"{\"source\":\"");
            escape::json(name, &mut lead);
            lead.push(b'"');
        } else {
            escape::cell(name, &mut lead);
            lead.push(b'\t');
        }
        lead
    }

    #[inline]
    fn cells(&self, found: &Match, [start, end]: [u64; 2], window: &Window, out: &mut Vec<u8>) {
        if self.kind != MatchKind::Ends {
            number(start, out);
            out.push(b'\t');
        }
        number(end, out);
        if self.kind != MatchKind::Ends {
            out.push(b'\t');
            string(self.matcher.label_bytes(found.pattern()), escape::cell, out);
            out.push(b'\t');
            match self.format {
                Format::Bed => out.extend_from_slice(&[b'0', b'\t', sign(found)]),
                _ => string(window.text_of(found), escape::cell, out),
            }
        }
        out.push(b'\n');
    }

    fn json(&self, found: &Match, [start, end]: [u64; 2], window: &Window, out: &mut Vec<u8>) {
        if self.kind != MatchKind::Ends {
            out.extend_from_slice(b",\"start\":");
            number(start, out);
        }
        out.extend_from_slice(b",\"end\":");
        number(end, out);
        if self.kind != MatchKind::Ends {
            let text = window.text_of(found);
            out.extend_from_slice(b",\"label\":\"");
            string(self.matcher.label_bytes(found.pattern()), escape::json, out);
            out.extend_from_slice(b"\",\"text\":\"");
            string(text, escape::json, out);
            if !text.is_ascii() && str::from_utf8(text).is_err() {
                out.extend_from_slice(b"\",\"hex\":\"");
                text.iter().for_each(|byte| drop(write!(out, "{byte:02X}")));
            }
            out.push(b'"');
            if self.matcher.report() == Report::Patterns {
                out.extend_from_slice(b",\"pattern\":");
                number(found.pattern() as u64, out);
            }
            if self.matcher.has_strands() {
                out.extend_from_slice(b",\"strand\":\"");
                out.extend_from_slice(&[sign(found), b'"']);
            }
        }
        out.extend_from_slice(b"}\n");
    }
}

fn sign(found: &Match) -> u8 {
    if found.strand() == Strand::Forward { b'+' } else { b'-' }
}

#[inline]
pub(super) fn number(number: u64, out: &mut Vec<u8>) {
    out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
}

#[inline]
fn string(bytes: &[u8], escape: fn(&[u8], &mut Vec<u8>), out: &mut Vec<u8>) {
    if escape::is_plain(bytes) { out.extend_from_slice(bytes) } else { escape(bytes, out) }
}
