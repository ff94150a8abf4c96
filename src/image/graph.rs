//! A complete automaton with failure transitions: the form that the compiler works on and the loader lowers.

use bytemuck::{Pod, Zeroable};

use super::keys::Keys;
use super::payload::GraphStates;
use super::{Allowance, ImageError, ensure};
use crate::base::Key;

/// The failure of a state that has a transition for every class.
pub(crate) const NO_FAILURE: u32 = u32::MAX;

/// An entry in a list of outputs. Lists share their tails, and fall by length, then by key. Entry 0 ends a list.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Output {
    pub(crate) length: u32,
    pub(crate) key: Key,
    pub(crate) link: u32,
}

/// State 0 is the start. Edges rise by class, and failures and output links point to lower numbers.
#[derive(Clone, Debug)]
pub(crate) struct Graph {
    pub(crate) class_count: usize,
    pub(crate) edge_bounds: Vec<u32>,
    pub(crate) edge_classes: Vec<u8>,
    pub(crate) edge_targets: Vec<u32>,
    pub(crate) failures: Vec<u32>,
    pub(crate) state_outputs: Vec<u32>,
    pub(crate) outputs: Vec<Output>,
}

impl Graph {
    pub(crate) fn len(&self) -> usize {
        self.failures.len()
    }

    #[inline]
    pub(crate) fn edge_range(&self, state: usize) -> std::ops::Range<usize> {
        self.edge_bounds[state] as usize..self.edge_bounds[state + 1] as usize
    }

    #[inline]
    pub(crate) fn edges(&self, state: usize) -> impl Iterator<Item = (u8, u32)> {
        let range = self.edge_range(state);
        self.edge_classes[range.clone()].iter().copied().zip(self.edge_targets[range].iter().copied())
    }

    #[inline]
    pub(crate) fn failure(&self, state: usize) -> Option<usize> {
        Some(self.failures[state]).filter(|&failure| failure != NO_FAILURE).map(|failure| failure as usize)
    }

    /// Reads a stored automaton and proves what the struct's comment says of it.
    pub(crate) fn decode(
        stored: &GraphStates,
        keys: &Keys,
        class_count: usize,
        allowance: &mut Allowance,
    ) -> Result<Self, ImageError> {
        let (states, edges) = (stored.failures.len(), stored.edge_classes.len());
        let (lengths, links) = (&stored.output_lengths, &stored.output_links);
        ensure(
            states > 0
                && stored.edge_counts.len() == states
                && stored.outputs.len() == states
                && stored.edge_targets.len() == edges
                && lengths.len() == keys.patterns.len()
                && links.len() == keys.patterns.len(),
            "an automaton's columns differ in length",
        )?;
        allowance.borrow::<[u32; 3]>(states + lengths.len())?;
        allowance.borrow::<[u8; 5]>(edges)?;

        let mut highest = 0u32;
        let targets = stored.edge_targets.iter().map(|code| {
            let target = code.checked_sub(1).unwrap_or(highest.saturating_add(1));
            highest = highest.max(target);
            target
        });
        let outputs =
            (0..lengths.len()).map(|at| Output { length: lengths.get(at), key: keys.get(at), link: links.get(at) });
        let graph = Self {
            class_count,
            edge_bounds: stored.edge_counts.bounds(edges).ok_or(ImageError::Damaged("edges do not add up"))?,
            edge_classes: stored.edge_classes.to_vec(),
            edge_targets: targets.collect(),
            failures: stored.failures.iter().map(|code| code.wrapping_sub(1)).collect(),
            state_outputs: stored.outputs.to_vec(),
            outputs: std::iter::once(Output::default()).chain(outputs).collect(),
        };
        ensure((highest as usize) < states, "an edge leads to no state")?;
        (0..states).try_for_each(|state| graph.check_state(state))?;
        Ok(graph)
    }

    fn check_state(&self, state: usize) -> Result<(), ImageError> {
        let classes = &self.edge_classes[self.edge_range(state)];
        let in_range = classes.last().is_none_or(|&class| usize::from(class) < self.class_count);
        ensure(in_range && classes.is_sorted_by(|a, b| a < b), "a state's edges are out of order")?;
        ensure((self.state_outputs[state] as usize) < self.outputs.len(), "a state has an unknown output")?;
        match self.failure(state) {
            Some(failure) => ensure(failure < state, "a chain of failure transitions may not end"),
            None => ensure(classes.len() == self.class_count, "a state lacks a transition"),
        }
    }
}
