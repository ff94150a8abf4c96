//! Replacing and masking, in a text or in a column's row.

use std::io::{self, Read, Write};
use std::ops::Range;

use fossick::{Match, MatchKind, Matcher, ReplaceError, Replacer};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;

use crate::errors::{extend, value_error};
use crate::found::MatchMaker;
use crate::interrupt::{SHORT_BYTES, Signals, detach_if_long};
use crate::search;
use crate::text::{Text, Unit, code_points, kind_of};

pub(crate) struct Rewriter<'m> {
    matcher: &'m Matcher,
    replacer: Replacer<'m>,
    method: Method,
}

enum Method {
    /// The patterns' own texts, and the template that the replacer may have.
    Texts,
    Mask(char),
    Callback(Py<PyAny>, MatchKind),
}

impl<'m> Rewriter<'m> {
    pub(crate) fn replacing(matcher: &'m Matcher, with: Option<&Bound<'_, PyAny>>, kind: MatchKind) -> PyResult<Self> {
        let replacer = matcher.replacer().map_err(value_error)?;
        let mut replacer = match kind {
            MatchKind::Longest => replacer,
            MatchKind::First => replacer.first(),
            _ => {
                return Err(PyValueError::new_err("matches that overlap cannot be replaced; use 'longest' or 'first'"));
            }
        };
        if let Some(with) = with {
            if with.is_callable() {
                return Ok(Self { matcher, replacer, method: Method::Callback(with.clone().unbind(), kind) });
            }
            let template = Text::of(with)?;
            let not_utf8 = |_| PyValueError::new_err("the replacement is not UTF-8; give a function that returns it");
            replacer = replacer.template(str::from_utf8(template.bytes()).map_err(not_utf8)?).map_err(value_error)?;
        }
        // A pattern that has nothing to stand in its place is an error even for a column without matches.
        replacer.replace_into("", &mut Vec::new()).map_err(value_error)?;
        Ok(Self { matcher, replacer, method: Method::Texts })
    }

    pub(crate) fn masking(matcher: &'m Matcher, mask: Option<&Bound<'_, PyAny>>) -> PyResult<Self> {
        let one_character = |text: Text| str::from_utf8(text.bytes()).ok()?.parse().ok();
        let mask = mask.map(Text::of).transpose()?.map_or(Some('*'), one_character);
        let mask = mask.ok_or_else(|| PyValueError::new_err("the mask must be one character"))?;
        Ok(Self { matcher, replacer: matcher.replacer().map_err(value_error)?.mask(mask), method: Method::Mask(mask) })
    }

    /// A `str` for a `str`, and otherwise `bytes`.
    pub(crate) fn rewrite<'py>(&self, object: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        let py = object.py();
        let text = Text::of(object)?;
        let bytes = text.bytes();
        let unit = text.unit();
        let mut copy = Vec::new();
        match (&self.method, &text) {
            // The library would mask each of a surrogate's bytes.
            (Method::Mask(mask), Text::WithSurrogates(_)) => {
                let mask = mask.to_string();
                let matches = search::find_all(py, self.matcher, bytes, MatchKind::All)?;
                splice(&text, &matches, &mut copy, |_, range, out| {
                    extend(out, mask.repeat(code_points(&bytes[range])).as_bytes())
                })?;
            }
            (Method::Callback(callback, kind), _) if text.is_immutable() => {
                self.call_back(callback.bind(py), *kind, object, &mut copy)?;
            }
            _ => detach_if_long(py, bytes.len(), || self.append(bytes, unit, &mut copy))?,
        }
        unit.object(py, &copy)
    }

    /// Appends a rewritten text. It needs no GIL, and takes it for a callback.
    pub(crate) fn append(&self, text: &[u8], unit: Unit, out: &mut Vec<u8>) -> PyResult<()> {
        if let Method::Callback(callback, kind) = &self.method {
            // The callback gets to see a copy, which it cannot change under the search.
            return Python::attach(|py| self.call_back(callback.bind(py), *kind, &unit.object(py, text)?, out));
        }
        let start = out.len();
        if text.len() <= SHORT_BYTES {
            self.replacer.replace_into(text, out).map_err(value_error)?;
        } else {
            self.replacer.copy(Watched { text, signals: Signals::new() }, Growing(out)).map_err(
                |error| match error {
                    ReplaceError::Read(error) | ReplaceError::Write(error) => PyErr::from(error),
                    other => value_error(other),
                },
            )?;
        }
        // A pattern of bytes has cut a character, or a label is not UTF-8. `replace_str` mends both.
        if unit == Unit::CodePoints
            && str::from_utf8(&out[start..]).is_err()
            && let Ok(text) = str::from_utf8(text)
        {
            out.truncate(start);
            extend(out, self.replacer.replace_str(text).map_err(value_error)?.as_bytes())?;
        }
        Ok(())
    }

    fn call_back(
        &self,
        callback: &Bound<'_, PyAny>,
        kind: MatchKind,
        object: &Bound<'_, PyAny>,
        out: &mut Vec<u8>,
    ) -> PyResult<()> {
        let text = Text::of(object)?;
        let matches = search::find_all(object.py(), self.matcher, text.bytes(), kind)?;
        let mut maker = MatchMaker::new(self.matcher, object, &text);
        splice(&text, &matches, out, |found, _, out| {
            object.py().check_signals()?;
            let returned = callback.call1((maker.make(found),))?;
            match Text::of(&returned) {
                Ok(replacement) if replacement.unit() == text.unit() => extend(out, replacement.bytes()),
                _ => Err(PyTypeError::new_err(format!(
                    "the replacement function must return {} for this text, not {}",
                    if text.unit() == Unit::Bytes { "bytes" } else { "str" },
                    kind_of(&returned)
                ))),
            }
        })
    }
}

/// Appends a text in which `substitute` writes what stands for each match, or for the part that no earlier one took.
fn splice(
    text: &Text,
    matches: &[Match],
    out: &mut Vec<u8>,
    mut substitute: impl FnMut(Match, Range<usize>, &mut Vec<u8>) -> PyResult<()>,
) -> PyResult<()> {
    let mut done = 0;
    for &found in matches {
        let Range { start, end } = text.unit().widen(text.bytes(), found.range());
        let start = start.max(done);
        if start < end {
            extend(out, &text.bytes()[done..start])?;
            substitute(found, start..end, out)?;
            done = end;
        }
    }
    extend(out, &text.bytes()[done..])
}

/// A text whose reading fails with the exception that a signal's handler raises.
struct Watched<'a> {
    text: &'a [u8],
    signals: Signals,
}

impl Read for Watched<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.signals.check().map_err(io::Error::other)?;
        self.text.read(buffer)
    }
}

/// A result whose writing fails with `MemoryError`.
struct Growing<'a>(&'a mut Vec<u8>);

impl Write for Growing<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        extend(self.0, bytes).map(|()| bytes.len()).map_err(io::Error::other)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
