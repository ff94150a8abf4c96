//! The files that the arguments name.

use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use same_file::Handle;
use walkdir::WalkDir;

use crate::cli::outcome;

#[derive(Clone, Debug)]
pub(crate) struct Source(PathBuf);

impl Source {
    pub(crate) fn new(path: Option<&Path>) -> Self {
        Self(path.unwrap_or(Path::new("-")).to_path_buf())
    }

    pub(crate) fn name(&self) -> &[u8] {
        self.0.as_os_str().as_encoded_bytes()
    }

    pub(crate) fn is_stdin(&self) -> bool {
        self.name() == b"-"
    }

    /// Whether a read never waits for more to be written.
    pub(super) fn is_regular(&self) -> bool {
        !self.is_stdin() && self.0.is_file()
    }

    pub(super) fn open(&self) -> io::Result<Box<dyn Read + Send>> {
        if self.is_stdin() {
            return Ok(Box::new(io::stdin()));
        }

        let file = File::open(&self.0)
            .map_err(|error| io::Error::other(format!("{error}; check the path and its permissions")))?;
        let metadata = file.metadata()?;
        if metadata.is_dir() {
            return Err(io::Error::other("it is a folder, and this command takes one file; name that"));
        }
        // Reading what is being written would never end.
        if metadata.is_file()
            && Handle::stdout()
                .is_ok_and(|out| file.try_clone().and_then(Handle::from_file).is_ok_and(|file| file == out))
        {
            return Err(io::Error::other("it is also the output; send the output elsewhere"));
        }
        Ok(Box::new(file))
    }
}

impl fmt::Display for Source {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_stdin() { out.write_str("standard input") } else { self.0.display().fmt(out) }
    }
}

/// Only regular files are compared, since opening a pipe would wait for its other end.
pub(crate) fn is_same_file(one: &Path, other: &Path) -> bool {
    one.is_file() && other.is_file() && same_file::is_same_file(one, other).unwrap_or(false)
}

/// Folders are walked in name order. Links and devices inside them are passed over, as grep does.
pub(super) fn sources(arguments: &[PathBuf]) -> Box<dyn Iterator<Item = Source> + Send + '_> {
    if arguments.is_empty() {
        return Box::new(std::iter::once(Source::new(None)));
    }
    Box::new(arguments.iter().flat_map(|argument| {
        let source = Source(argument.clone());
        let is_folder = !source.is_stdin() && argument.is_dir();
        let entries = is_folder.then(|| WalkDir::new(argument).sort_by_file_name()).into_iter().flatten();
        let files =
            entries.filter_map(|entry| entry.map_err(outcome::error).ok()).filter(|entry| entry.file_type().is_file());
        files.map(|entry| Source(entry.into_path())).chain((!is_folder).then_some(source))
    }))
}
