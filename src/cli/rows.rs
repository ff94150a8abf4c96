//! Prints a row for each match.

use std::io::Write;
use std::ops::ControlFlow;

use clap::ValueEnum;

use super::append::{self, Offsets};
use super::escape;
use super::input::Piece;
use super::outcome::Stop;
use super::workers::Output;
use crate::runtime::Window;
use crate::{CharOffsets, Match, MatchKind, Matcher, Report, Strand};

const LEAD_PADDING: usize = 48;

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
        let (mut lead, mut numbers) = (Vec::new(), Offsets::default());
        let mut chars = CharOffsets::from_known(window.text, window.range.start, piece.chars);
        let mut resume = output.resume_for(piece);
        let outcome = self.matcher.scan_window(window, self.kind, &mut resume, |found| {
            if lead.is_empty() {
                lead = self.lead(&piece.name);
                lead.extend_from_slice(&[0; LEAD_PADDING]);
            }
            let offsets = [found.start(), found.end()];
            let offsets =
                if self.in_chars { offsets.map(|offset| chars.of((offset - window.offset) as usize)) } else { offsets };
            append::prefix::<LEAD_PADDING>(&lead, lead.len() - LEAD_PADDING, &mut output.bytes);
            match self.format {
                Format::Jsonl => self.json(&found, offsets, window, &mut numbers, &mut output.bytes),
                _ => self.cells(&found, offsets, window, &mut numbers, &mut output.bytes),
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

    #[inline(always)]
    fn label(&self, found: &Match, escape: fn(&[u8], &mut Vec<u8>), out: &mut Vec<u8>) {
        let (padded, length) = self.matcher.padded_label(found.pattern());
        append::string(padded, length, escape, out);
    }

    #[inline(always)]
    fn cells(&self, found: &Match, [start, end]: [u64; 2], window: &Window, numbers: &mut Offsets, out: &mut Vec<u8>) {
        if self.kind != MatchKind::Ends {
            numbers.append(start, out);
            out.push(b'\t');
        }
        numbers.append(end, out);
        if self.kind != MatchKind::Ends {
            out.push(b'\t');
            self.label(found, escape::cell, out);
            out.push(b'\t');
            match self.format {
                Format::Bed => out.extend_from_slice(&[b'0', b'\t', sign(found)]),
                _ => append::string(padded_text(found, window), found.range().len(), escape::cell, out),
            }
        }
        out.push(b'\n');
    }

    fn json(&self, found: &Match, [start, end]: [u64; 2], window: &Window, numbers: &mut Offsets, out: &mut Vec<u8>) {
        if self.kind != MatchKind::Ends {
            out.extend_from_slice(b",\"start\":");
            numbers.append(start, out);
        }
        out.extend_from_slice(b",\"end\":");
        numbers.append(end, out);
        if self.kind != MatchKind::Ends {
            let text = window.text_of(found);
            out.extend_from_slice(b",\"label\":\"");
            self.label(found, escape::json, out);
            out.extend_from_slice(b"\",\"text\":\"");
            append::string(padded_text(found, window), text.len(), escape::json, out);
            if !text.is_ascii() && str::from_utf8(text).is_err() {
                out.extend_from_slice(b"\",\"hex\":\"");
                text.iter().for_each(|byte| drop(write!(out, "{byte:02X}")));
            }
            out.push(b'"');
            if self.matcher.report() == Report::Patterns {
                out.extend_from_slice(b",\"pattern\":");
                append::number(found.pattern() as u64, out);
            }
            if self.matcher.has_strands() {
                out.extend_from_slice(b",\"strand\":\"");
                out.extend_from_slice(&[sign(found), b'"']);
            }
        }
        out.extend_from_slice(b"}\n");
    }
}

#[inline(always)]
fn padded_text<'t>(found: &Match, window: &Window<'t>) -> &'t [u8] {
    &window.text[(found.start() - window.offset) as usize..]
}

fn sign(found: &Match) -> u8 {
    if found.strand() == Strand::Forward { b'+' } else { b'-' }
}
