use crate::base::Size;

/// The patterns cannot be compiled with these options. The message names the cause and a way out.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct CompileError(#[from] pub(crate) Refusal);

#[derive(Debug, thiserror::Error)]
pub(crate) enum Refusal {
    #[error("the patterns need more than the {} that --max-memory allows\n{blame}\n{remedy}", Size(*budget))]
    Memory { budget: u64, blame: String, remedy: &'static str },
    #[error("{origin}: {what} needs to know where a match starts, and `--report ends` does not; use `--report labels`")]
    NeedsStarts { origin: String, what: &'static str },
    #[error(
        "`--failure simulation` takes at most {limit} states, and this automaton has {states}; use `--failure forest`"
    )]
    Simulation { states: usize, limit: usize },
    #[error("`--failure` and `--max-hops` choose failure transitions, which `--layout dense` has none of; drop one")]
    DenseWithFailures,
    #[error("there is no zstd level {0}; use 1 to 22, or 0 to store the image unpacked")]
    Level(u32),
    #[error("cannot pack the image: {0}")]
    Packing(String),
}
