//! A matcher with the image that it came from, which saving and pickling need.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use fossick::{Compiler, Loader, Matcher, PatternSet};
use memmap2::Mmap;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;
use same_file::Handle;

use crate::errors::{compile_error, image_error, os_error, warn_of_sources};
use crate::interrupt::on_thread;
use crate::text::Unit;

pub(crate) struct Loaded {
    pub(crate) matcher: Matcher,
    /// The cap that it was loaded under, if the caller set one.
    pub(crate) max_memory: Option<u64>,
    image: Image,
}

enum Image {
    Held(PyBackedBytes),
    /// The same pages that the matcher's tables lie in.
    Mapped(Mmap),
}

fn loader(max_memory: Option<u64>) -> Loader {
    max_memory.into_iter().fold(Loader::new(), Loader::max_memory)
}

fn held(py: Python<'_>, image: &[u8]) -> PyResult<PyBackedBytes> {
    Ok(Unit::Bytes.object(py, image)?.extract()?)
}

impl Loaded {
    pub(crate) fn compile(
        py: Python<'_>,
        set: PatternSet,
        compiler: Compiler,
        max_memory: Option<u64>,
    ) -> PyResult<Self> {
        let compiler = max_memory.into_iter().fold(compiler, Compiler::max_memory);
        let image = on_thread(py, move || compiler.compile(&set))?.map_err(compile_error)?;
        warn_of_sources(py, image.warnings())?;
        Self::from_bytes(py, held(py, image.as_bytes())?, max_memory)
    }

    pub(crate) fn from_bytes(py: Python<'_>, image: PyBackedBytes, max_memory: Option<u64>) -> PyResult<Self> {
        let load = move || loader(max_memory).load_bytes(&image).map(|matcher| (matcher, image));
        let (matcher, image) = on_thread(py, load)?.map_err(|error| image_error(None, error))?;
        Ok(Self { matcher, max_memory, image: Image::Held(image) })
    }

    pub(crate) fn open(py: Python<'_>, path: &Path, max_memory: Option<u64>, trusted: bool) -> PyResult<Self> {
        let unreadable = |error| os_error(path, &error);
        // Held open, so that the image which is kept is the one which was loaded.
        let handle = py.detach(|| Handle::from_path(path)).map_err(unreadable)?;
        let file = handle.as_file();
        let read_whole = || held(py, &py.detach(|| read(file)).map_err(unreadable)?);
        if is_pipe(file).map_err(unreadable)? {
            return Self::from_bytes(py, read_whole()?, max_memory);
        }
        let owned_path = path.to_owned();
        let map = move || {
            let loader = loader(max_memory);
            // SAFETY: `load` asks of its caller what these two ask.
            unsafe { if trusted { loader.map_trusted(owned_path) } else { loader.map(owned_path) } }
        };
        let matcher = on_thread(py, map)?.map_err(|error| image_error(Some(path), error))?;
        if Handle::from_path(path).is_ok_and(|replaced| replaced != handle) {
            return Self::open(py, path, max_memory, trusted);
        }
        let image = match matcher.is_in_place() {
            // SAFETY: the matcher maps this file too, so it must not change anyway.
            true => Image::Mapped(unsafe { Mmap::map(file) }.map_err(unreadable)?),
            false => Image::Held(read_whole()?),
        };
        Ok(Self { matcher, max_memory, image })
    }

    pub(crate) fn image(&self) -> &[u8] {
        match &self.image {
            Image::Held(bytes) => bytes,
            Image::Mapped(pages) => pages,
        }
    }

    pub(crate) fn image_object<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        match &self.image {
            Image::Held(bytes) => Ok(Bound::<PyBytes>::into_any(bytes.into_pyobject(py)?)),
            Image::Mapped(pages) => Unit::Bytes.object(py, pages),
        }
    }
}

/// Whether a file can be read only once.
fn is_pipe(mut file: &File) -> io::Result<bool> {
    Ok(!file.metadata()?.is_file() && io::Seek::stream_position(&mut file).is_err())
}

fn read(mut file: &File) -> io::Result<Vec<u8>> {
    let mut content = Vec::new();
    file.read_to_end(&mut content).map(|_| content)
}
