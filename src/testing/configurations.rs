//! Every way to compile and to load.

use crate::compile::options::Rules;
use crate::{Compiler, Failure, Layout, Loader, Minimize, Report};

pub(super) const REPORTS: [Report; 3] = [Report::Patterns, Report::Labels, Report::Ends];

/// The first seven force each engine and table in turn.
pub(super) fn compilers() -> Vec<(&'static str, Compiler)> {
    let plain = Compiler::new().level(0).max_memory(8 << 20);
    let (usual, never) = (Rules::default(), f64::INFINITY);
    let bent = |rules| {
        let mut compiler = plain.clone();
        compiler.rules = rules;
        compiler
    };
    let apart = Rules { own_automaton_bytes: 0, ..usual };
    let no_automaton = Rules { own_automaton_bytes: usize::MAX, shared_states: 0, ..usual };
    vec![
        ("dense", plain.clone().layout(Layout::Dense)),
        ("forest", plain.clone().failure(Failure::Forest)),
        ("one-hop", bent(Rules { dense_bytes: 0, sieve_density: 0.0, ..apart }).minimize(Minimize::None)),
        ("sieve", bent(Rules { sieve_density: never, sieve_cycles: never, ..apart })),
        ("pieces", bent(Rules { piece_bits: 0.0, piece_quorum: 0, ..no_automaton })),
        ("probes", bent(Rules { piece_bits: never, ..no_automaton })),
        ("auto", plain.clone().level(1)),
        (
            "sieved pieces",
            bent(Rules { piece_bits: 0.0, piece_quorum: 0, sieve_density: never, dense_bytes: 0, ..no_automaton }),
        ),
        ("split", bent(Rules { shared_states: 12, dense_bytes: 0, ..usual })),
        ("unminimized", plain.clone().layout(Layout::Dense).minimize(Minimize::None)),
        ("pseudo", plain.clone().layout(Layout::Failure).minimize(Minimize::Pseudo)),
        ("simulation", plain.clone().failure(Failure::Simulation)),
        ("no hops", plain.clone().max_hops(0)),
        ("forest, one hop", plain.clone().failure(Failure::Forest).max_hops(1)),
        ("simulation, two hops", plain.failure(Failure::Simulation).max_hops(2)),
    ]
}

pub(super) fn loaders() -> [Loader; 3] {
    let mut wide = Loader::new();
    wide.tuning.wide_cells = true;
    [Loader::new(), Loader::new().portable(true), wide]
}
