use std::fmt;
use std::path::{Path, PathBuf};

use super::envelope::FORMAT_VERSION;
use crate::base::Size;

/// Why an image did not load.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LoadErrorKind {
    /// The file could not be read.
    Io,
    /// The bytes do not begin as an image does.
    NotAnImage,
    /// The image is cut short.
    Truncated,
    /// A checksum is wrong, or the content breaks a rule of the format.
    Damaged,
    /// A later release wrote the image, in a format that this one does not know.
    NewerFormat,
    /// Loading would take more memory than the cap allows.
    OverMemoryCap,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Fault {
    #[error("cannot read the image: {0}; check the path and its permissions")]
    Io(#[from] std::io::Error),
    #[error("not a fossick image; make one from your patterns with `fossick compile`")]
    NotAnImage,
    #[error("the image is cut short after {0} bytes; copy or compile it again")]
    Truncated(usize),
    #[error("the image is damaged ({0}); copy or compile it again")]
    Damaged(&'static str),
    #[error("the image has format {0}, and this release reads up to format {FORMAT_VERSION}; upgrade fossick")]
    NewerFormat(u32),
    #[error(
        "loading the image takes at least {}, over the cap of {}; if you trust it, raise the cap with --max-memory",
        Size(*needed), Size(*cap)
    )]
    OverMemoryCap { needed: u64, cap: u64 },
}

/// Refuses the image unless a rule of the format holds.
#[inline]
pub(crate) fn ensure(holds: bool, otherwise: &'static str) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err(Fault::Damaged(otherwise)) }
}

/// An image did not load. The message names the file, the cause and the remedy.
#[derive(Debug)]
pub struct LoadError {
    path: Option<PathBuf>,
    fault: Fault,
}

impl LoadError {
    pub(crate) fn new(path: Option<&Path>, fault: Fault) -> Self {
        Self { path: path.map(Path::to_path_buf), fault }
    }

    /// The cause, for a program to act on.
    pub fn kind(&self) -> LoadErrorKind {
        match self.fault {
            Fault::Io(_) => LoadErrorKind::Io,
            Fault::NotAnImage => LoadErrorKind::NotAnImage,
            Fault::Truncated(_) => LoadErrorKind::Truncated,
            Fault::Damaged(_) => LoadErrorKind::Damaged,
            Fault::NewerFormat(_) => LoadErrorKind::NewerFormat,
            Fault::OverMemoryCap { .. } => LoadErrorKind::OverMemoryCap,
        }
    }
}

impl fmt::Display for LoadError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(path) = &self.path {
            write!(out, "{}: ", path.display())?;
        }
        self.fault.fmt(out)
    }
}

impl std::error::Error for LoadError {}
