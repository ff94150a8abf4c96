//! Turns inputs into files. Folders are walked in name order, and links and devices inside them are passed over.

use std::io;
use std::path::Path;

use ignore::WalkBuilder;

use crate::files::error::{Cause, FileError, FileErrorKind};
use crate::files::input::Input;
use crate::files::options::Files;

pub(crate) struct Source {
    pub(super) input: Input,
    /// Whether a read may wait for more to be written.
    pub(super) is_stream: bool,
}

pub(crate) type Entry = Result<Source, FileError>;

pub(crate) struct Walk {
    files: Files,
    inputs: std::vec::IntoIter<Input>,
    folder: Option<Folder>,
}

struct Folder {
    root: Input,
    entries: ignore::Walk,
}

impl Walk {
    pub(crate) fn new(files: &Files, inputs: Vec<Input>) -> Self {
        Self { files: files.clone(), inputs: inputs.into_iter(), folder: None }
    }
}

impl Iterator for Walk {
    type Item = Entry;

    fn next(&mut self) -> Option<Entry> {
        loop {
            if let Some(entry) = self.folder.as_mut().and_then(Folder::next_file) {
                return Some(entry);
            }
            self.folder = None;
            let input = self.inputs.next()?;
            let metadata = if input.reader.is_some() { None } else { input.path.metadata().ok() };
            match metadata {
                Some(metadata) if metadata.is_dir() => self.folder = Some(Folder::new(input, &self.files)),
                _ => return Some(Ok(Source { input, is_stream: metadata.is_none_or(|known| !known.is_file()) })),
            }
        }
    }
}

impl Folder {
    fn new(root: Input, files: &Files) -> Self {
        // The walker takes a bare `-` for standard input.
        let mut builder = WalkBuilder::new(if *root.path == *Path::new("-") { Path::new("./-") } else { &root.path });
        builder.standard_filters(false).overrides(files.globs.clone());
        // Within one folder this is the order of the names, without taking each path apart.
        builder.sort_by_file_path(|one, other| one.as_os_str().cmp(other.as_os_str()));
        if files.git_ignore {
            // Only a repository says how far up the ignore files count.
            let is_in_repository =
                root.path.canonicalize().is_ok_and(|path| path.ancestors().any(|folder| folder.join(".git").exists()));
            builder.git_ignore(true).git_exclude(true).git_global(true);
            builder.parents(is_in_repository).require_git(is_in_repository);
            builder.filter_entry(|entry| entry.file_name() != ".git");
        }
        Self { entries: builder.build(), root }
    }

    fn next_file(&mut self) -> Option<Entry> {
        self.entries.by_ref().find_map(|entry| match entry {
            Ok(entry) if entry.file_type()?.is_file() => {
                Some(Ok(Source { input: entry.path().into(), is_stream: false }))
            }
            // git too passes over a line of an ignore file that is no glob.
            Err(error) if error.is_io() => Some(Err(unreadable(error, &self.root.path))),
            _ => None,
        })
    }
}

fn unreadable(error: ignore::Error, path: &Path) -> FileError {
    match error {
        ignore::Error::WithPath { path, err } => unreadable(*err, &path),
        ignore::Error::WithDepth { err, .. } => unreadable(*err, path),
        ignore::Error::Io(error) => FileError::new(path, Cause::opening(innermost(error))),
        error => FileError::new(path, Cause::new(FileErrorKind::Read, error)),
    }
}

/// The system's own error, without the path that the walker has added to it.
fn innermost(error: io::Error) -> io::Error {
    let code = error.get_ref().and_then(|inner| inner.source()?.downcast_ref::<io::Error>()?.raw_os_error());
    code.map_or(error, io::Error::from_raw_os_error)
}
