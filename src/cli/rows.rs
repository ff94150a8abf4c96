//! Prints a row for each match.

use std::io::Write;
use std::ops::ControlFlow;

use clap::ValueEnum;

use super::append::{self, Offsets, Row};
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

/// What one row is made from.
#[derive(Clone, Copy)]
struct Parts<'a> {
    lead: &'a [u8],
    found: &'a Match,
    start: u64,
    end: u64,
    window: &'a Window<'a>,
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
            let parts = Parts { lead: &lead, found: &found, start: offsets[0], end: offsets[1], window };
            match self.format {
                Format::Jsonl => Row::write(
                    &mut output.bytes,
                    #[inline(always)]
                    |row| self.json(parts, &mut numbers, row),
                ),
                _ => Row::write(
                    &mut output.bytes,
                    #[inline(always)]
                    |row| self.cells(parts, &mut numbers, row),
                ),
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
    fn cells(&self, Parts { lead, found, start, end, window }: Parts, numbers: &mut Offsets, row: &mut Row<128>) {
        row.prefix::<LEAD_PADDING>(lead, lead.len() - LEAD_PADDING);
        if self.kind != MatchKind::Ends {
            numbers.append(start, row);
            row.put(b"\t");
        }
        numbers.append(end, row);
        if self.kind != MatchKind::Ends {
            let (label, length) = self.matcher.padded_label(found.pattern());
            row.put(b"\t");
            row.string(label, length, escape::cell);
            row.put(b"\t");
            match self.format {
                Format::Bed => row.put(&[b'0', b'\t', sign(found)]),
                _ => row.string(padded_text(found, window), found.range().len(), escape::cell),
            }
        }
        row.put(b"\n");
    }

    #[inline(always)]
    fn json(&self, Parts { lead, found, start, end, window }: Parts, numbers: &mut Offsets, row: &mut Row<192>) {
        row.prefix::<LEAD_PADDING>(lead, lead.len() - LEAD_PADDING);
        if self.kind != MatchKind::Ends {
            row.put(b",\"start\":");
            numbers.append(start, row);
        }
        row.put(b",\"end\":");
        numbers.append(end, row);
        if self.kind != MatchKind::Ends {
            let (text, (label, length)) = (window.text_of(found), self.matcher.padded_label(found.pattern()));
            row.put(b",\"label\":\"");
            row.string(label, length, escape::json);
            row.put(b"\",\"text\":\"");
            row.string(padded_text(found, window), text.len(), escape::json);
            if !text.is_ascii() && str::from_utf8(text).is_err() {
                row.put(b"\",\"hex\":\"");
                row.slowly(|out| text.iter().for_each(|byte| drop(write!(out, "{byte:02X}"))));
            }
            row.put(b"\"");
            if self.matcher.report() == Report::Patterns {
                row.put(b",\"pattern\":");
                row.slowly(|out| append::number(found.pattern() as u64, out));
            }
            if self.matcher.has_strands() {
                row.put(b",\"strand\":\"");
                row.put(&[sign(found), b'"']);
            }
        }
        row.put(b"}\n");
    }
}

#[inline(always)]
fn padded_text<'t>(found: &Match, window: &Window<'t>) -> &'t [u8] {
    &window.text[(found.start() - window.offset) as usize..]
}

fn sign(found: &Match) -> u8 {
    if found.strand() == Strand::Forward { b'+' } else { b'-' }
}
