//! Questions about a pattern set, answered by dynamic programs on its automaton, after Oleniuc.

mod avoid;
mod best;
mod chance;
mod clean;
mod count;
mod cover;
mod error;
mod layers;
mod machine;
mod probability;
mod restrict;
mod solver;

pub use clean::Cleaned;
pub use count::Containing;
pub use error::{SolveError, SolveErrorKind};
pub use probability::Probability;
pub use solver::Solver;
