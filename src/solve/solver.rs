//! The solver and its memory budget. Each problem adds its own method, in a file of its own.

use super::error::SolveError;
use crate::base::limits::DEFAULT_MAX_MEMORY;
use crate::spec::PatternSet;

/// Answers questions about the strings that contain, or avoid, the patterns of a set.
///
/// An alphabet is given as a string of its characters, in any order. Lengths count characters, and strings compare by
/// code point. Patterns with a boundary, an assertion, other spellings or mismatches are refused.
///
/// ```
/// use fossick::{Containing, PatternSet, Solver, SourceOptions};
///
/// let mut patterns = PatternSet::new();
/// patterns.add_source("runs.txt", b"000\n111\n", &SourceOptions::new())?;
/// let solver = Solver::new(&patterns);
/// assert_eq!(solver.avoid("01", 6)?.unwrap(), "001001");
/// assert_eq!(solver.cover("01")?.unwrap(), "000111");
/// assert_eq!(solver.best("01", 5)?, (3, "00000".to_owned()));
/// assert_eq!(solver.count("01", 6, Containing::None)?, "26");
/// assert_eq!(solver.chance(&[('0', 0.5), ('1', 0.5)], 3)?.to_f64(), 0.25);
/// assert_eq!(solver.clean("1000001")?.text, "1001");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Solver<'a> {
    pub(super) patterns: &'a PatternSet,
    pub(super) max_memory: u64,
}

impl<'a> Solver<'a> {
    /// A solver that may take 4 GiB.
    pub fn new(patterns: &'a PatternSet) -> Self {
        Self { patterns, max_memory: DEFAULT_MAX_MEMORY }
    }

    /// The memory budget, in bytes. Work past it is refused before it starts.
    #[must_use]
    pub fn max_memory(self, bytes: u64) -> Self {
        Self { max_memory: bytes, ..self }
    }

    pub(super) fn allow(&self, needed: u128) -> Result<(), SolveError> {
        let needed = u64::try_from(needed).unwrap_or(u64::MAX);
        if needed <= self.max_memory.min(isize::MAX as u64) {
            Ok(())
        } else {
            Err(SolveError::memory(needed, self.max_memory))
        }
    }
}
