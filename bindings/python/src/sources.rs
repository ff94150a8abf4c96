//! Reads the patterns that a caller gives, or names the files of.

use std::path::PathBuf;

use fossick::{PatternSet, SourceError};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyMapping, PyString, PyTuple};

use crate::errors::{push, source_error, warn_of_sources};
use crate::interrupt::on_thread;
use crate::options::Keywords;
use crate::text::{Text, kind_of};

/// Reads the patterns when it is called, which needs no GIL.
pub(crate) struct Sources(Box<AddPatterns>);

type AddPatterns = dyn FnOnce(&mut PatternSet) -> Result<(), SourceError> + Send;

impl Sources {
    /// From an iterable of patterns, or a mapping of patterns to labels.
    pub(crate) fn of_patterns(patterns: &Bound<'_, PyAny>, keywords: &Keywords) -> PyResult<Self> {
        let options = keywords.pattern_options()?;
        if patterns.is_instance_of::<PyString>()
            || patterns.is_instance_of::<PyBytes>()
            || patterns.is_instance_of::<PyByteArray>()
        {
            return Err(PyTypeError::new_err("expected a list of patterns, not one string; write [pattern]"));
        }
        let texts = copied(patterns, "pattern")?;
        let Ok(mapping) = patterns.cast::<PyMapping>() else {
            return Ok(Self(Box::new(move |set| set.add_patterns(texts, &options))));
        };
        let labels = copied(mapping.values()?.as_any(), "label")?;
        Ok(Self(Box::new(move |set| {
            labels.iter().zip(&texts).try_for_each(|(label, text)| set.add_pattern(label, text, &options))
        })))
    }

    pub(crate) fn of_files(paths: &Bound<'_, PyTuple>, keywords: &Keywords) -> PyResult<Self> {
        let options = keywords.source_options()?;
        let paths: Vec<PathBuf> = paths.extract()?;
        if paths.is_empty() {
            return Err(PyTypeError::new_err("expected the path of at least one source"));
        }
        Ok(Self(Box::new(move |set| paths.iter().try_for_each(|path| set.add_file(path, &options)))))
    }

    pub(crate) fn read(self, py: Python<'_>) -> PyResult<PatternSet> {
        let read = move || {
            let mut set = PatternSet::new();
            self.0(&mut set).map(|()| set)
        };
        let set = on_thread(py, read)?.map_err(source_error)?;
        warn_of_sources(py, set.warnings()).map(|()| set)
    }
}

fn copied(strings: &Bound<'_, PyAny>, noun: &str) -> PyResult<Vec<Vec<u8>>> {
    let mut copies = Vec::new();
    for string in strings.try_iter()? {
        strings.py().check_signals()?;
        let string = string?;
        let text = Text::of(&string).map_err(|_| {
            let (index, kind) = (copies.len(), kind_of(&string));
            PyTypeError::new_err(format!("the {noun} at index {index} must be str or bytes, not {kind}"))
        })?;
        push(&mut copies, text.bytes().to_vec())?;
    }
    Ok(copies)
}
