//! The compiler's options, and the thresholds by which it plans.

/// How far equivalent states are merged.
///
/// ```
/// use fossick::{Compiler, Minimize, Report};
///
/// # let mut patterns = fossick::PatternSet::new();
/// # patterns.add_patterns(["gold", "cold", "tin"], &fossick::SourceOptions::new())?;
/// let states = |how| Compiler::new().report(Report::Ends).minimize(how).compile(&patterns).unwrap().states();
/// assert!(states(Minimize::Full) < states(Minimize::None));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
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
///
/// ```
/// use fossick::{Compiler, Layout};
///
/// # let mut patterns = fossick::PatternSet::new();
/// # patterns.add_patterns(["gold", "cold", "tin"], &fossick::SourceOptions::new())?;
/// let transitions = |layout| Compiler::new().layout(layout).compile(&patterns).unwrap().transitions();
/// assert!(transitions(Layout::Failure) < transitions(Layout::Dense));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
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
///
/// ```
/// use fossick::{Compiler, Failure};
///
/// # let mut patterns = fossick::PatternSet::new();
/// # patterns.add_patterns(["gold", "cold", "tin"], &fossick::SourceOptions::new())?;
/// let transitions = |method| Compiler::new().failure(method).compile(&patterns).unwrap().transitions();
/// assert!(transitions(Failure::Forest) <= transitions(Failure::Suffix));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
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
pub(crate) struct Thresholds {
    /// Literals of one kind with so many bytes get an automaton of their own, so that classes cannot multiply it.
    pub(crate) own_automaton_bytes: usize,
    /// What counting one probe of a pattern with mismatches costs, in cycles for each byte of text.
    pub(crate) counter_cycles: f64,
    /// What filing one seed costs a load, spread over the bytes of a typical text.
    pub(crate) seed_cycles: f64,
    /// The most states of the automaton that all other patterns share.
    pub(crate) shared_states: usize,
    /// A full table is the fastest while it stays near the second cache.
    pub(crate) dense_bytes: u64,
    /// The most matches for a byte of text at which a prefilter is worth storing.
    pub(crate) prefilter_density: f64,
    /// What a byte costs in a full table.
    pub(crate) prefilter_cycles: f64,
    /// A piece must be this rare, in bits, before checking around it is cheaper than probing.
    pub(crate) piece_bits: f64,
    /// An automaton of pieces without a prefilter costs as much as probing for so many patterns.
    pub(crate) piece_quorum: usize,
    /// The most patterns that are found by needles.
    pub(crate) needle_count: usize,
    /// The most cycles for a byte at which literals get needles.
    pub(crate) needle_cycles: f64,
    /// A pattern whose needles are expected at fewer of the positions than this is checked around them, even if it would
    /// fit the shared automaton.
    pub(crate) needle_rate: f64,
}

impl Default for Thresholds {
    fn default() -> Self {
        Self {
            own_automaton_bytes: 2048,
            counter_cycles: 0.007,
            seed_cycles: 1e-6,
            shared_states: 1 << 16,
            dense_bytes: 2 << 20,
            prefilter_density: 0.02,
            prefilter_cycles: 3.2,
            piece_bits: 9.5,
            piece_quorum: 200,
            needle_count: 1 << 16,
            needle_cycles: 8.0,
            needle_rate: 0.002,
        }
    }
}
