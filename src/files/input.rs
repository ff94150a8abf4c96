//! What is searched: a path or a reader.

use std::fmt;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(super) type Reader = Box<dyn Read + Send>;

/// A file, a folder or a reader. Paths and strings convert into it.
///
/// ```
/// use fossick::files::Input;
///
/// let inputs = [Input::from("reads.fq.gz"), Input::reader("standard input", std::io::stdin())];
/// ```
pub struct Input {
    pub(super) path: Arc<Path>,
    pub(super) reader: Option<Reader>,
}

impl Input {
    /// All that a reader has. The name stands for it in events, and its extension counts as a file's does.
    pub fn reader(name: impl AsRef<Path>, reader: impl Read + Send + 'static) -> Self {
        Self { path: name.as_ref().into(), reader: Some(Box::new(reader)) }
    }
}

impl<P: AsRef<Path> + ?Sized> From<&P> for Input {
    fn from(path: &P) -> Self {
        Self { path: path.as_ref().into(), reader: None }
    }
}

impl From<PathBuf> for Input {
    fn from(path: PathBuf) -> Self {
        Self::from(&path)
    }
}

impl From<String> for Input {
    fn from(path: String) -> Self {
        Self::from(&path)
    }
}

impl fmt::Debug for Input {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple(if self.reader.is_some() { "Reader" } else { "Path" }).field(&self.path).finish()
    }
}
