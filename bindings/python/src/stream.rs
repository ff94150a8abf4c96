//! `Stream`.

use std::ops::{ControlFlow, Range};

use fossick::{MatchKind, Matcher};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyList;

use crate::errors::{push, value_error};
use crate::found::Match;
use crate::interrupt::{PIECE_BYTES, detach_if_long};
use crate::search::break_on_error;
use crate::text::{Cursor, Text, Unit, code_points};

/// Twice the longest match, so that no match which is still to come starts further back.
const RECENT_BYTES: usize = 2 << 20;

/// A search of a text that comes in chunks, in bounded memory. How the text is cut changes no match.
///
/// The chunks of one text are all `str` or all buffers. Offsets count from its start.
#[pyclass(module = "fossick")]
pub(crate) struct Stream {
    matcher: Matcher,
    stream: fossick::Stream<'static>,
    /// That of the text's first chunk.
    unit: Option<Unit>,
    recent: Recent,
}

/// A match, with its bytes.
type Settled = (fossick::Match, Vec<u8>);

/// The end of the strings that were fed, to count code points in.
#[derive(Default)]
struct Recent {
    text: Vec<u8>,
    cursor: Cursor,
    bytes_before: u64,
    code_points_before: u64,
}

impl Recent {
    fn add(&mut self, piece: &[u8]) {
        if self.text.len() > 2 * RECENT_BYTES {
            let spent = self.text.len() - RECENT_BYTES;
            self.bytes_before += spent as u64;
            self.code_points_before += code_points(&self.text[..spent]) as u64;
            self.text.drain(..spent);
            self.cursor = Cursor::default();
        }
        self.text.extend_from_slice(piece);
    }

    /// A match's offsets in code points, and those code points.
    fn locate(&mut self, found: fossick::Match) -> (Range<u64>, &[u8]) {
        let range = (found.start() - self.bytes_before) as usize..(found.end() - self.bytes_before) as usize;
        let span = self.cursor.span(&self.text, range.clone());
        let span = self.code_points_before + span.start as u64..self.code_points_before + span.end as u64;
        (span, &self.text[Unit::CodePoints.widen(&self.text, range)])
    }
}

fn keeping(settled: &mut Vec<Settled>) -> impl FnMut(fossick::Match, &[u8]) -> ControlFlow<PyErr> {
    |found, text| break_on_error(push(settled, (found, text.to_vec())))
}

impl Stream {
    pub(crate) fn new(matcher: &Matcher, kind: MatchKind) -> PyResult<Self> {
        let stream = matcher.stream(kind).map_err(value_error)?.into_owned();
        Ok(Self { matcher: matcher.clone(), stream, unit: None, recent: Recent::default() })
    }

    fn feed_pieces(&mut self, text: &Text, matches: &Bound<'_, PyList>) -> PyResult<()> {
        let mut rest = text.bytes();
        while !rest.is_empty() {
            matches.py().check_signals()?;
            let piece = &rest[text.unit().widen(rest, 0..rest.len().min(PIECE_BYTES))];
            rest = &rest[piece.len()..];
            if text.unit() == Unit::CodePoints {
                self.recent.add(piece);
            }
            let mut settled = Vec::new();
            let flow = detach_if_long(matches.py(), piece.len(), || self.stream.try_feed(piece, keeping(&mut settled)));
            flow.break_value().map_or_else(|| self.hand_over(settled, matches), Err)?;
        }
        Ok(())
    }

    fn hand_over(&mut self, settled: Vec<Settled>, matches: &Bound<'_, PyList>) -> PyResult<()> {
        let unit = self.unit.unwrap_or(Unit::Bytes);
        settled.into_iter().try_for_each(|(found, bytes)| {
            let (span, text) = match unit {
                Unit::Bytes => (found.start()..found.end(), &bytes[..]),
                Unit::CodePoints => self.recent.locate(found),
            };
            matches.append(Match::with_text(&self.matcher, found, span, unit.object(matches.py(), text)?))
        })
    }
}

#[pymethods]
impl Stream {
    /// Takes the next chunk, and returns the matches that nothing later can change or precede.
    ///
    /// If it is interrupted, the stream is reset.
    fn feed<'py>(&mut self, chunk: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyList>> {
        let text = Text::of(chunk)?;
        if *self.unit.get_or_insert(text.unit()) != text.unit() {
            return Err(PyTypeError::new_err("the chunks of one text must be all str, or all bytes-like"));
        }
        let matches = PyList::empty(chunk.py());
        self.feed_pieces(&text, &matches).map(|()| matches).inspect_err(|_| self.reset())
    }

    /// Ends the text, and returns the matches that were waiting. The stream can then take another text.
    fn finish<'py>(&mut self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        let matches = PyList::empty(py);
        let mut settled = Vec::new();
        let flow = self.stream.try_finish(keeping(&mut settled));
        let outcome = flow.break_value().map_or_else(|| self.hand_over(settled, &matches), Err);
        self.reset();
        outcome.map(|()| matches)
    }

    /// Abandons the text, with the matches that were waiting for more of it.
    fn reset(&mut self) {
        self.stream.reset();
        self.unit = None;
        self.recent = Recent::default();
    }

    fn __repr__(&self) -> String {
        format!("<fossick.Stream for {} patterns>", self.matcher.pattern_count())
    }
}
