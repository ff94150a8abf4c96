//! Reads FASTA and FASTQ as a stream, so that a record or a line may be of any size.

use std::io::{self, BufRead, BufReader};

use super::texts::Event;
use super::unpack::{self, Reader};

/// No real name is near this long, and a file without line breaks must not fill the memory.
const MAX_NAME_BYTES: usize = 64 << 10;

/// What the line at hand is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Line {
    /// Not known until its first byte.
    Fresh,
    Name,
    /// The rest of a header, a comment, or FASTQ's `+` line.
    Skipped,
    Letters,
    Qualities,
}

/// How far the record at hand has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Part {
    None,
    Sequence,
    Qualities,
}

pub(super) struct Sequences {
    reader: BufReader<Reader>,
    state: State,
}

struct State {
    fastq: bool,
    line: Line,
    part: Part,
    line_number: u64,
    after_cr: bool,
    name: Vec<u8>,
    letters: u64,
    qualities: u64,
}

impl Sequences {
    pub(super) fn new(reader: Reader, fastq: bool) -> io::Result<Self> {
        let (_, reader) = unpack::sniff(reader, &[b"\xEF\xBB\xBF"], true)?;
        let state = State {
            fastq,
            line: Line::Fresh,
            part: Part::None,
            line_number: 1,
            after_cr: false,
            name: Vec::new(),
            letters: 0,
            qualities: 0,
        };
        Ok(Self { reader: BufReader::with_capacity(128 << 10, reader), state })
    }

    pub(super) fn name(&self) -> &[u8] {
        &self.state.name
    }

    /// Whether the next event may have to wait for input.
    pub(super) fn is_drained(&self) -> bool {
        self.reader.buffer().is_empty()
    }

    /// Adds letters to `text` until a record starts or ends, or what was read is used up. `None` ends the file.
    pub(super) fn next(&mut self, text: &mut Vec<u8>) -> io::Result<Option<Event>> {
        let mut bytes = self.reader.fill_buf()?;
        if bytes.is_empty() {
            return self.state.end();
        }
        let (available, mut event) = (bytes.len(), Event::More);
        while event == Event::More && !bytes.is_empty() {
            event = self.state.step(&mut bytes, text)?;
        }
        let used = available - bytes.len();
        self.reader.consume(used);
        Ok(Some(event))
    }
}

impl State {
    /// Takes a line break, the start of a line, or as much of the rest of a line as there is.
    fn step(&mut self, bytes: &mut &[u8], text: &mut Vec<u8>) -> io::Result<Event> {
        let first = bytes[0];
        if self.line == Line::Name
            && (first.is_ascii_whitespace() && !self.name.is_empty() || matches!(first, b'\n' | b'\r'))
        {
            return self.start_record();
        }
        if matches!(first, b'\n' | b'\r') {
            self.line_number += u64::from(first == b'\r' || !self.after_cr);
            (self.line, self.after_cr, *bytes) = (Line::Fresh, first == b'\r', &bytes[1..]);
            return Ok(Event::More);
        }
        self.after_cr = false;
        if self.line == Line::Fresh {
            return self.start_line(bytes);
        }
        let (line, rest) = bytes.split_at(memchr::memchr2(b'\n', b'\r', bytes).unwrap_or(bytes.len()));
        *bytes = match self.line {
            Line::Name => {
                let line = line.trim_ascii_start();
                let word = line.iter().position(u8::is_ascii_whitespace).unwrap_or(line.len());
                self.name.extend_from_slice(&line[..word]);
                if self.name.len() > MAX_NAME_BYTES {
                    return Err(self.fault("a record's name is longer than 64 KiB"));
                }
                &bytes[bytes.len() - rest.len() - (line.len() - word)..]
            }
            Line::Letters => self.add_letters(line, text).map(|()| rest)?,
            Line::Qualities => {
                self.qualities += line.iter().filter(|byte| !matches!(byte, b' ' | b'\t')).count() as u64;
                if self.qualities > self.letters {
                    return Err(self.quality_fault());
                }
                rest
            }
            Line::Fresh | Line::Skipped => rest,
        };
        Ok(Event::More)
    }

    fn start_line(&mut self, bytes: &mut &[u8]) -> io::Result<Event> {
        if self.part == Part::Qualities && self.qualities == self.letters {
            self.part = Part::None;
        }
        let (line, skipped, event) = match (self.fastq, self.part, bytes[0]) {
            (_, Part::Qualities, _) => (Line::Qualities, 0, Event::More),
            (_, _, b' ' | b'\t') => (Line::Fresh, 1, Event::More),
            (false, Part::Sequence, b'>') => {
                self.part = Part::None;
                (Line::Fresh, 0, Event::End)
            }
            (false, Part::None, b'>') | (true, Part::None, b'@') => {
                self.name.clear();
                (Line::Name, 1, Event::More)
            }
            (false, _, b';') => (Line::Skipped, 1, Event::More),
            (true, Part::Sequence, b'+') => {
                self.part = Part::Qualities;
                (Line::Skipped, 1, Event::End)
            }
            (true, Part::Sequence, b'@') => return Err(self.record_fault("has no `+` line and qualities")),
            (_, Part::Sequence, _) => (Line::Letters, 0, Event::More),
            (false, Part::None, _) => return Err(self.fault("a FASTA record must start with `>`")),
            (true, Part::None, _) => return Err(self.fault("a FASTQ record must start with `@`")),
        };
        (self.line, *bytes) = (line, &bytes[skipped..]);
        Ok(event)
    }

    fn start_record(&mut self) -> io::Result<Event> {
        if self.name.is_empty() {
            return Err(self.fault("a record has no name"));
        }
        (self.line, self.part, self.letters, self.qualities) = (Line::Skipped, Part::Sequence, 0, 0);
        Ok(Event::Start)
    }

    fn add_letters(&mut self, line: &[u8], text: &mut Vec<u8>) -> io::Result<()> {
        let before = text.len();
        if line.iter().fold(true, |all, byte| all & byte.is_ascii_alphabetic()) {
            text.extend_from_slice(line);
        } else {
            for &byte in line.iter().filter(|byte| !matches!(byte, b' ' | b'\t')) {
                if !byte.is_ascii_alphabetic() && !b"*-.".contains(&byte) {
                    return Err(self.record_fault(&format!("has `{}` in its sequence", byte.escape_ascii())));
                }
                text.push(byte);
            }
        }
        self.letters += (text.len() - before) as u64;
        Ok(())
    }

    fn end(&mut self) -> io::Result<Option<Event>> {
        match (self.line, std::mem::replace(&mut self.part, Part::None)) {
            (Line::Name, _) => self.start_record().map(Some),
            (_, Part::Sequence) if self.fastq => Err(self.record_fault("is cut short before its `+` line")),
            (_, Part::Sequence) => Ok(Some(Event::End)),
            (_, Part::Qualities) if self.qualities != self.letters => Err(self.quality_fault()),
            _ => Ok(None),
        }
    }

    fn quality_fault(&self) -> io::Error {
        self.record_fault(&format!("has {} letters, and not as many qualities", self.letters))
    }

    fn record_fault(&self, what: &str) -> io::Error {
        self.fault(&format!("record {} {what}", self.name.escape_ascii()))
    }

    fn fault(&self, what: &str) -> io::Error {
        let message = format!("{}: {what}; mend the file, or read it as it is with --input text", self.line_number);
        io::Error::other(AtLine(message))
    }
}

/// A message that starts with a line number, to follow a file's name directly.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(super) struct AtLine(String);
