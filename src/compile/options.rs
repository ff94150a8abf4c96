/// How far equivalent states are merged.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Minimize {
    /// Not at all.
    None,
    /// By the linear pseudo-minimization of AitMous, Bassino and Nicaud.
    Pseudo,
    /// Into the minimal automaton.
    Full,
}

/// How patterns are shared out among engines, and how automata are stored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Layout {
    /// Whatever scans fastest at a sensible size, in as many engines as that takes.
    #[default]
    Auto,
    /// One automaton, as a full table.
    Dense,
    /// One automaton, compressed by failure transitions.
    Failure,
}

/// How failure transitions are chosen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Failure {
    /// The suffix links of Aho and Corasick.
    #[default]
    Suffix,
    /// A maximum-weight forest of the prospect graph, after Björklund, Björklund and Zechner.
    Forest,
    /// Down the simulation preorder, after the same authors. For automata of at most 10,000 states.
    Simulation,
}

/// The thresholds of `Layout::Auto`, which `docs/architecture.md` explains. Tests bend them to force each engine.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rules {
    /// Literals of one kind with so many bytes get an automaton of their own, so that classes cannot multiply it.
    pub(crate) own_automaton_bytes: usize,
    /// The most states of the automaton that all other patterns share.
    pub(crate) shared_states: usize,
    /// A full table is the fastest while it stays near the second cache.
    pub(crate) dense_bytes: u64,
    /// The most matches for a byte of text at which a sieve is worth storing.
    pub(crate) sieve_density: f64,
    /// What a byte costs in a full table.
    pub(crate) sieve_cycles: f64,
    /// A piece must be this rare, in bits, before checking around it is cheaper than probing.
    pub(crate) piece_bits: f64,
    /// An automaton of pieces without a sieve costs as much as probing for so many patterns.
    pub(crate) piece_quorum: usize,
}

impl Default for Rules {
    fn default() -> Self {
        Self {
            own_automaton_bytes: 2048,
            shared_states: 1 << 16,
            dense_bytes: 2 << 20,
            sieve_density: 0.02,
            sieve_cycles: 3.2,
            piece_bits: 9.5,
            piece_quorum: 200,
        }
    }
}
