use super::Pages;
use crate::image::graph::Graph;
use crate::image::{Allowance, Fault, ensure};

/// A full table. A state is the place of its row, which holds its output and then a state for each class.
#[derive(Debug)]
pub(crate) struct Dense {
    words: Pages<u32>,
}

impl Dense {
    /// Where the transitions start within a row.
    pub(crate) const TRANSITIONS: usize = 1;

    pub(super) fn load(graph: &Graph, allowance: &mut Allowance) -> Result<Self, Fault> {
        let width = Self::TRANSITIONS + graph.class_count;
        ensure(graph.len() <= u32::MAX as usize / width, "a full table is too large to address")?;
        let mut pages = Pages::zeroed(graph.len() * width, allowance)?;
        let words = &mut *pages;
        for state in 0..graph.len() {
            let row = state * width;
            if let Some(failure) = graph.failure(state) {
                words.copy_within(failure * width..(failure + 1) * width, row);
            }
            words[row] = graph.state_outputs[state];
            for (class, target) in graph.edges(state) {
                words[row + Self::TRANSITIONS + usize::from(class)] = target * width as u32;
            }
        }
        Ok(Self { words: pages })
    }

    pub(crate) fn words(&self) -> &[u32] {
        &self.words
    }
}
