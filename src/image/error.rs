//! Why an image did not load.

use std::fmt;
use std::path::{Path, PathBuf};

use crate::base::Size;
use crate::base::limits::FORMAT_VERSION;

/// Why an image did not load.
///
/// ```
/// let error = fossick::Matcher::from_bytes(b"gold\ntin\n").unwrap_err();
/// assert_eq!(error.kind(), fossick::LoadErrorKind::NotAnImage);
/// ```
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
    /// A later release wrote the image, in a format or with a feature that this one does not know.
    NewerFormat,
    /// Loading would take more memory than the cap allows.
    OverMemoryCap,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum ImageError {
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
    #[error("the image needs `{0}`, which this release does not have; upgrade fossick")]
    UnknownSection(String),
    #[error(
        "loading the image takes at least {}, over the cap of {}; if you trust it, raise the cap with `Loader::max_memory`",
        Size(*needed), Size(*cap)
    )]
    OverMemoryCap { needed: u64, cap: u64 },
}

/// Refuses the image unless a rule of the format holds.
#[inline]
pub(crate) fn ensure(holds: bool, otherwise: &'static str) -> Result<(), ImageError> {
    if holds { Ok(()) } else { Err(ImageError::Damaged(otherwise)) }
}

/// An image did not load. The message names the file, the cause and the remedy.
///
/// ```
/// use std::error::Error;
/// use std::io;
///
/// let error = fossick::Matcher::open("missing.fsk").unwrap_err();
/// assert!(error.to_string().starts_with("missing.fsk: "));
/// let cause = error.source().and_then(|cause| cause.downcast_ref::<io::Error>());
/// assert_eq!(cause.map(io::Error::kind), Some(io::ErrorKind::NotFound));
/// ```
#[derive(Debug)]
pub struct LoadError {
    path: Option<PathBuf>,
    fault: ImageError,
}

impl LoadError {
    pub(crate) fn new(path: Option<&Path>, fault: ImageError) -> Self {
        Self { path: path.map(Path::to_path_buf), fault }
    }

    /// The cause, for a program to act on.
    pub fn kind(&self) -> LoadErrorKind {
        match self.fault {
            ImageError::Io(_) => LoadErrorKind::Io,
            ImageError::NotAnImage => LoadErrorKind::NotAnImage,
            ImageError::Truncated(_) => LoadErrorKind::Truncated,
            ImageError::Damaged(_) => LoadErrorKind::Damaged,
            ImageError::NewerFormat(_) | ImageError::UnknownSection(_) => LoadErrorKind::NewerFormat,
            ImageError::OverMemoryCap { .. } => LoadErrorKind::OverMemoryCap,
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

impl std::error::Error for LoadError {
    /// For [`LoadErrorKind::Io`], the [`std::io::Error`].
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match &self.fault {
            ImageError::Io(error) => Some(error),
            _ => None,
        }
    }
}

#[cfg(all(test, feature = "compiler"))]
mod tests {
    use crate::image::envelope::HEADER_BYTES;
    use crate::testing::agreement::spec;
    use crate::{Compiler, LoadErrorKind, Matcher};

    #[test]
    fn load_errors_tell_their_causes_apart() {
        let image = Compiler::new().compile(&spec("a = \"abc\"")).unwrap().as_bytes().to_vec();
        let with_field = |at: usize, value: &[u8]| {
            let mut image = image.clone();
            image[at..at + value.len()].copy_from_slice(value);
            let checksum = crc32fast::hash(&image[..HEADER_BYTES - 4]);
            image[HEADER_BYTES - 4..HEADER_BYTES].copy_from_slice(&checksum.to_le_bytes());
            image
        };
        let cases = [
            (Vec::new(), LoadErrorKind::NotAnImage),
            (b"a list of words".to_vec(), LoadErrorKind::NotAnImage),
            (with_field(8, &[3]), LoadErrorKind::NewerFormat),
            (with_field(12, &[9]), LoadErrorKind::Damaged),
            (with_field(16, &(3u64 << 30).to_le_bytes()), LoadErrorKind::Damaged),
            (with_field(16, &u64::MAX.to_le_bytes()), LoadErrorKind::OverMemoryCap),
            (with_field(24, &u64::MAX.to_le_bytes()), LoadErrorKind::Truncated),
            ([&image[..], &[0]].concat(), LoadErrorKind::Damaged),
        ];
        let cut = (1..image.len()).map(|length| (image[..length].to_vec(), LoadErrorKind::Truncated));
        let flipped = (8..image.len())
            .map(|at| ([&image[..at], &[!image[at]], &image[at + 1..]].concat(), LoadErrorKind::Damaged));
        for (bytes, kind) in cases.into_iter().chain(cut).chain(flipped) {
            assert_eq!(Matcher::from_bytes(&bytes).unwrap_err().kind(), kind);
        }
    }
}
