//! Stored automata, lowered to the tables that the walk kernel reads without checks.
//!
//! Every way to make a `Table` is in this module, and proves three things: each transition stays inside the table,
//! each output is below `output_count`, and no output is longer than the text that was read to reach it.

mod cell;
mod dense;
mod distance;
mod one_hop;
mod outputs;
mod trie;

pub(crate) use cell::{Cell, Fields};
pub(crate) use dense::Dense;
pub(crate) use one_hop::OneHop;
pub(crate) use outputs::{Outputs, Weights};

use super::kernel::Cpu;
use super::kernel::live::Live;
use crate::base::Conditions;
use crate::base::limits::MAX_MATCH_BYTES;
use crate::image::graph::Graph;
use crate::image::payload::{Automaton, States, TrieStates};
use crate::image::{Allowance, Fault, Pages, ensure};
use crate::runtime::context::is_ascii_word;

#[derive(Debug)]
pub(crate) enum Rows {
    Dense(Dense),
    Narrow(OneHop<u64>),
    Wide(OneHop<[u32; 4]>),
}

#[derive(Debug)]
pub(crate) struct Table {
    rows: Rows,
    classes: [u8; 256],
    reach: usize,
    outputs: Outputs,
    /// The bytes after which the automaton can be anywhere but at its start.
    live: Live,
    cpu: Cpu,
}

/// How to load, as opposed to what.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tuning {
    pub(crate) cpu: Cpu,
    /// Use the cells that only huge automata need. For tests.
    pub(crate) wide_cells: bool,
}

impl Table {
    pub(crate) fn load(
        stored: &Automaton,
        patterns: usize,
        tuning: Tuning,
        allowance: &mut Allowance,
    ) -> Result<Self, Fault> {
        let classes: [u8; 256] = (*stored.classes).try_into().map_err(|_| Fault::Damaged("a byte has no class"))?;
        let class_count = classes.iter().fold(0, |count, &class| count.max(usize::from(class) + 1));
        let reach = stored.reach as usize;
        ensure((1..=MAX_MATCH_BYTES).contains(&reach), "an automaton's reach is out of bounds")?;

        let (rows, outputs, live_classes) = match &stored.states {
            States::Trie(trie) => {
                stored.keys.check(patterns, TrieStates::MORE | TrieStates::ALONE)?;
                let (rows, outputs) = trie::load(trie, &stored.keys, class_count, tuning, allowance)?;
                // A class that no pattern has is the first.
                let lowest = trie.cell_classes.iter().fold(u8::MAX, |lowest, &class| class.min(lowest));
                (rows, outputs, classes_among(lowest..=u8::MAX))
            }
            States::Graph(states) => {
                stored.keys.check(patterns, 0)?;
                let graph = Graph::decode(states, &stored.keys, class_count, allowance)?;
                distance::check_lengths(&graph, allowance)?;
                let rows = match states.dense {
                    true => Rows::Dense(Dense::load(&graph, allowance)?),
                    false => one_hop::load(&graph, tuning, allowance)?,
                };
                let mut outputs = Pages::zeroed(graph.outputs.len(), allowance)?;
                outputs.copy_from_slice(&graph.outputs);
                let onward = graph.edge_classes.iter().zip(&graph.edge_targets).filter(|(_, target)| **target != 0);
                (rows, outputs, classes_among(onward.map(|(class, _)| *class)))
            }
        };
        let outputs = Outputs::new(outputs, reach, allowance)?;
        // Narrowing a text for whole words must leave each word byte beside its true neighbour.
        let needed = |byte: u8| outputs.every.has(Conditions::WORD) && is_ascii_word(byte);
        let live = Live::new(
            (0..=255).filter(|&byte| live_classes[usize::from(classes[usize::from(byte)])] || needed(byte)).collect(),
            outputs.shortest,
        );
        Ok(Self { rows, classes, reach, outputs, live, cpu: tuning.cpu })
    }

    pub(crate) fn rows(&self) -> &Rows {
        &self.rows
    }

    pub(crate) fn classes(&self) -> &[u8; 256] {
        &self.classes
    }

    pub(crate) fn reach(&self) -> usize {
        self.reach
    }

    pub(crate) fn outputs(&self) -> &Outputs {
        &self.outputs
    }

    pub(crate) fn output_count(&self) -> usize {
        self.outputs.list().len()
    }

    pub(crate) fn live(&self) -> &Live {
        &self.live
    }

    pub(crate) fn cpu(&self) -> Cpu {
        self.cpu
    }
}

fn classes_among(classes: impl Iterator<Item = u8>) -> [bool; 256] {
    let mut seen = [false; 256];
    classes.for_each(|class| seen[usize::from(class)] = true);
    seen
}
