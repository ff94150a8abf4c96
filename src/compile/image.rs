use std::io::{self, Write};
use std::path::Path;

use crate::save::Replacement;

/// A compiled set of patterns: the bytes of a file that a [`Matcher`](crate::Matcher) loads.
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
        let mut replacement = Replacement::begin(path.as_ref())?;
        replacement.write_all(&self.bytes)?;
        replacement.commit()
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
