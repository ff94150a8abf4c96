//! Why a question cannot be answered.

use crate::base::Size;

/// A question cannot be answered as it was put. The message names the cause and a way out.
///
/// ```
/// use fossick::{PatternSet, Solver};
///
/// let error = Solver::new(&PatternSet::new()).avoid("", 3).unwrap_err();
/// assert!(error.to_string().contains("the alphabet is empty"));
/// ```
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct SolveError {
    kind: SolveErrorKind,
    message: String,
}

/// The cause of a [`SolveError`].
///
/// ```
/// use fossick::{PatternSet, SolveErrorKind, Solver, SourceOptions};
///
/// let mut patterns = PatternSet::new();
/// patterns.add_patterns(["ab"], &SourceOptions::new().word(true))?;
/// let error = Solver::new(&patterns).avoid("ab", 3).unwrap_err();
/// assert_eq!(error.kind(), SolveErrorKind::UnsupportedPattern);
/// # Ok::<(), fossick::SourceError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SolveErrorKind {
    /// A pattern has an attribute or an assertion that the solver cannot honour.
    UnsupportedPattern,
    /// The alphabet has no letters.
    EmptyAlphabet,
    /// The frequencies are not a distribution over the letters.
    BadFrequencies,
    /// The problem takes fewer patterns than there are.
    TooManyPatterns,
    /// The work does not fit the memory budget.
    OverMemoryBudget,
}

impl SolveError {
    /// The cause, for a program to act on.
    pub fn kind(&self) -> SolveErrorKind {
        self.kind
    }

    pub(super) fn new(kind: SolveErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into() }
    }

    pub(super) fn memory(needed: u64, budget: u64) -> Self {
        let (needed, budget) = (Size(needed), Size(budget));
        let message =
            format!("this would need {needed}, and `Solver::max_memory` allows {budget}; raise it, or ask for less");
        Self::new(SolveErrorKind::OverMemoryBudget, message)
    }
}
