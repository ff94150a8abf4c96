use crate::base::Size;

/// A question cannot be answered as it was put. The message names the cause and a way out.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct SolveError(#[from] Obstacle);

#[derive(Debug, thiserror::Error)]
pub(super) enum Obstacle {
    #[error("{origin}: `solve` cannot honour {what}, which depends on the text around a match; remove it")]
    Attribute { origin: String, what: &'static str },
    #[error("the alphabet is empty; give its letters, as in --alphabet ACGT")]
    EmptyAlphabet,
    #[error("{0}")]
    Frequencies(String),
    #[error("this problem is exponential in the number of patterns, and takes at most {limit}; there are {patterns}")]
    TooManyPatterns { patterns: usize, limit: usize },
    #[error("this would need {}, and --max-memory allows {}; raise it, or ask for less", Size(*needed), Size(*budget))]
    Memory { needed: u64, budget: u64 },
    #[error("the automaton would need more than the {} that --max-memory allows\n{blame}\nraise it, or drop them", Size(*budget))]
    Automaton { budget: u64, blame: String },
}
