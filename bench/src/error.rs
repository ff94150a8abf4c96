//! The benchmark's errors, which are only ever printed.

use std::path::Path;

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Puts the name of a file before the cause.
pub fn in_file<T>(path: &Path, outcome: std::result::Result<T, impl std::fmt::Display>) -> Result<T> {
    outcome.map_err(|error| format!("{}: {error}", path.display()).into())
}
