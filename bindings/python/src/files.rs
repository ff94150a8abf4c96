//! The iterator of `scan_file`.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use fossick::files::{Event, Events, Files};
use fossick::{MatchKind, Matcher};
use pyo3::prelude::*;

use crate::errors::{file_error, os_error, value_error, warn_of_input};
use crate::found::Match;
use crate::interrupt::Signals;

/// An iterator over the matches in a file or a folder, which reads only as far as it is asked.
///
/// A file that cannot be read raises `OSError` after its earlier matches. The next call goes on with the next file.
#[pyclass(module = "fossick")]
pub(crate) struct FileScan {
    matcher: Matcher,
    path: PathBuf,
    /// Never locked: Python's objects must be `Sync`, and `&mut self` is already exclusive.
    events: Mutex<Events>,
    /// All that one release of the GIL has fetched.
    ready: VecDeque<Event>,
}

impl FileScan {
    pub(crate) fn new(matcher: &Matcher, kind: MatchKind, files: &Files, path: PathBuf) -> PyResult<Self> {
        // As with `open`, a wrong path fails where it is written.
        path.metadata().map_err(|error| os_error(&path, &error))?;
        let events = files.events(matcher, kind, [&path]).map_err(value_error)?;
        Ok(Self { matcher: matcher.clone(), path, events: Mutex::new(events), ready: VecDeque::new() })
    }

    /// Leaves `ready` empty only at the end.
    fn fetch(&mut self) -> PyResult<()> {
        let mut signals = Signals::new();
        let events = self.events.get_mut().unwrap_or_else(PoisonError::into_inner);
        // Once there is something to give, nothing more is read, as that may wait for a pipe.
        while self.ready.is_empty() || events.size_hint().0 > 0 {
            match events.next() {
                None => break,
                Some(Event::Progress(_)) => signals.check()?,
                Some(event) => self.ready.push_back(event),
            }
        }
        Ok(())
    }
}

#[pymethods]
impl FileScan {
    fn __iter__(this: Bound<'_, Self>) -> Bound<'_, Self> {
        this
    }

    fn __next__(&mut self, py: Python<'_>) -> PyResult<Option<Match>> {
        loop {
            if self.ready.is_empty() {
                py.check_signals()?;
                py.detach(|| self.fetch())?;
            }
            match self.ready.pop_front() {
                None => return Ok(None),
                Some(Event::Match(found)) => return Match::in_file(py, &self.matcher, &found).map(Some),
                Some(Event::Error(error)) => return Err(file_error(error.path(), error.io_error(), &error)),
                Some(Event::Warning(warning)) => warn_of_input(py, warning)?,
                Some(_) => {}
            }
        }
    }

    fn __repr__(&self) -> String {
        format!("<fossick.FileScan of {:?}>", self.path)
    }
}
