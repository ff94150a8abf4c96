//! Writes a file all or nothing: as a draft beside it, which then takes its place.

#[cfg(unix)]
mod access;
mod loss;
mod replacement;

#[cfg(feature = "files")]
pub(crate) use loss::Loss;
pub(crate) use replacement::Replacement;

/// What to say of a file that could not be saved.
#[cfg(feature = "files")]
pub(crate) fn failure(cause: impl std::fmt::Display) -> String {
    format!("cannot write it, and left it as it was: {cause}; check the folder and its free space")
}

/// Only regular files are compared, since opening a pipe would wait for its other end.
#[cfg(feature = "files")]
pub(crate) fn is_same_file(one: &std::path::Path, other: &std::path::Path) -> bool {
    one.is_file() && other.is_file() && same_file::is_same_file(one, other).unwrap_or(false)
}
