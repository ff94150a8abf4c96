//! What the compiler gives.

use std::io::{self, Write};
use std::path::Path;

use crate::save::Replacement;

/// A compiled set of patterns: the bytes of a file that a [`Matcher`](crate::Matcher) loads.
///
/// ```
/// # let mut patterns = fossick::PatternSet::new();
/// # patterns.add_patterns(["gold", "cold", "tin"], &fossick::SourceOptions::new())?;
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("ores.fsk");
/// let image = fossick::Compiler::new().compile(&patterns)?;
/// image.save(&path)?;
/// assert!(fossick::Matcher::open(&path)?.is_match("tin"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Image {
    pub(super) bytes: Vec<u8>,
    pub(super) states: u64,
    pub(super) transitions: u64,
    pub(super) warnings: Vec<String>,
}

impl Image {
    /// The content of the file.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Writes the file, all or nothing: if this fails or is killed, an earlier file at the path is left whole.
    pub fn save(&self, path: impl AsRef<Path>) -> io::Result<()> {
        Self::save_bytes(&self.bytes, path)
    }

    /// Like [`save`](Self::save), for the bytes of an image that was compiled earlier. They are not checked.
    pub fn save_bytes(image: &[u8], path: impl AsRef<Path>) -> io::Result<()> {
        let mut replacement = Replacement::begin(path.as_ref())?;
        replacement.write_all(image)?;
        replacement.commit().map(drop)
    }

    /// How many states its automata have.
    pub fn states(&self) -> u64 {
        self.states
    }

    /// How many pairs of a state and a byte class they store.
    pub fn transitions(&self) -> u64 {
        self.transitions
    }

    /// What the compiler thinks may be a mistake. The sources' own warnings are the [`PatternSet`](crate::PatternSet)'s.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

impl std::fmt::Debug for Image {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Image")
            .field("bytes", &self.bytes.len())
            .field("states", &self.states)
            .finish_non_exhaustive()
    }
}
