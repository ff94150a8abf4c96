//! What is wrong with a source, and where.

use std::panic::AssertUnwindSafe;
use std::path::{Path, PathBuf};
use std::{fmt, io};

/// A source cannot be read. The message names the file, line and column, shows the line, and says what to do.
///
/// Where several patterns are refused, the message names the first ten, and the methods tell of the first. For a file
/// that cannot be opened or read, [`source`](std::error::Error::source) is the [`io::Error`].
///
/// ```
/// use fossick::{PatternSet, SourceOptions};
///
/// let error = PatternSet::new().add_source("a.pat", b"a = \"x\"\nb = [z-a]", &SourceOptions::new()).unwrap_err();
/// assert_eq!(error.path(), Some("a.pat".as_ref()));
/// assert_eq!((error.line(), error.column()), (Some(2), Some(6)));
/// ```
#[derive(Debug)]
pub struct SourceError {
    message: String,
    path: Option<PathBuf>,
    line: Option<usize>,
    column: Option<usize>,
    cause: Cause,
}

#[derive(Debug)]
pub(super) enum Cause {
    Content,
    /// The source may read well once its encoding is named.
    Encoding,
    /// The wrapper keeps `SourceError` safe to unwind past, which callers may rely on.
    Unreadable(AssertUnwindSafe<io::Error>),
}

impl SourceError {
    /// The source's file. There is none for a pattern that was added by itself, or for options that are wrong.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The line, from 1. For a pattern that was added by itself, its place in the set, from 1.
    pub fn line(&self) -> Option<usize> {
        self.line
    }

    /// The column, in characters from 1.
    pub fn column(&self) -> Option<usize> {
        self.column
    }

    #[cfg(any(feature = "cli", test))]
    pub(crate) fn needs_encoding(&self) -> bool {
        matches!(self.cause, Cause::Encoding)
    }

    /// An error of the options, or of a whole file.
    pub(super) fn new(path: Option<&Path>, cause: &str, remedy: &str) -> Self {
        let place = path.map(|path| format!("{}: ", path.display())).unwrap_or_default();
        let message = format!("{place}{cause}; {remedy}");
        Self { message, path: path.map(PathBuf::from), line: None, column: None, cause: Cause::Content }
    }

    pub(super) fn unreadable(path: &Path, error: io::Error) -> Self {
        Self::new(Some(path), &format!("cannot read it: {error}"), "check that it names a file").because(error.into())
    }

    /// An error at a line of a source, and perhaps a column. `details` follow the place in the message.
    pub(super) fn at(path: Option<&Path>, line: usize, column: Option<usize>, details: &str) -> Self {
        let shown_column = column.map(|column| format!(":{column}")).unwrap_or_default();
        let message = format!("{}:{line}{shown_column}: {details}", source_name(path).display());
        Self { message, path: path.map(PathBuf::from), line: Some(line), column, cause: Cause::Content }
    }

    pub(super) fn because(self, cause: Cause) -> Self {
        Self { cause, ..self }
    }

    /// Adds lines to the message.
    pub(super) fn followed_by(self, more: impl fmt::Display) -> Self {
        Self { message: format!("{}\n{more}", self.message), ..self }
    }
}

/// What messages call a source. Patterns that were added by themselves have no path.
pub(super) fn source_name(path: Option<&Path>) -> &Path {
    path.unwrap_or(Path::new("pattern"))
}

impl fmt::Display for SourceError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.message)
    }
}

impl std::error::Error for SourceError {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match &self.cause {
            Cause::Unreadable(error) => Some(&error.0),
            Cause::Content | Cause::Encoding => None,
        }
    }
}

impl From<io::Error> for Cause {
    fn from(error: io::Error) -> Self {
        Self::Unreadable(AssertUnwindSafe(error))
    }
}

/// What is wrong, and at which byte of some text.
#[derive(Clone, Debug)]
pub(super) struct TextError {
    pub(super) at: usize,
    pub(super) cause: String,
    pub(super) remedy: String,
}

impl TextError {
    pub(super) fn new(at: usize, cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { at, cause: cause.into(), remedy: remedy.into() }
    }

    /// For an error in a text that starts at `start` within a larger one.
    pub(super) fn within(self, start: usize) -> Self {
        Self { at: start + self.at, ..self }
    }
}
