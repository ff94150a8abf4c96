//! The table with a transition for every state and class.

use crate::image::graph::Graph;
use crate::image::{Allowance, ImageError, Pages, ensure};
use crate::runtime::in_place::in_place;
use crate::runtime::simd::Cpu;

/// A full table. A state is the place of its row, which holds its output and then a state for each class.
#[derive(Debug)]
pub(crate) struct Dense {
    words: Pages<u32>,
}

impl Dense {
    /// Where the transitions start within a row.
    pub(crate) const TRANSITIONS: usize = 1;

    pub(super) fn load(graph: &Graph, allowance: &mut Allowance) -> Result<Self, ImageError> {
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

in_place! { struct Dense { words } }

impl Dense {
    /// Whether it is made of whole rows, each with one of so many outputs, and with transitions to the starts of rows.
    pub(super) fn stays_inside(&self, class_count: usize, outputs: usize, cpu: Cpu) -> bool {
        /// The words of so many rows are tested as one run, which vectors suit better than short rows do.
        const ROWS: usize = 16;
        let width = Self::TRANSITIONS + class_count;
        // A multiple of the width, times the inverse of its odd part and rotated, is the quotient. Any other number is
        // above all quotients (Granlund and Montgomery). Each round of Newton's method doubles the inverse's right bits.
        let twos = width.trailing_zeros();
        let odd = (width >> twos) as u32;
        let inverse = (0..4).fold(odd, |inverse, _| inverse.wrapping_mul(2u32.wrapping_sub(odd.wrapping_mul(inverse))));
        let transitions: Vec<u32> =
            (0..ROWS * width).map(|at| if at % width < Self::TRANSITIONS { 0 } else { u32::MAX }).collect();
        let (last_row, last_output) = cpu.run(
            #[inline(always)]
            |_| {
                let (mut last_row, mut last_output) = (0, 0);
                for words in self.words.chunks(transitions.len()) {
                    for (word, is_transition) in words.iter().zip(&transitions) {
                        last_row = (word & is_transition).wrapping_mul(inverse).rotate_right(twos).max(last_row);
                        last_output = (word & !is_transition).max(last_output);
                    }
                }
                (last_row as usize, last_output as usize)
            },
        );
        self.words.len().is_multiple_of(width) && last_row < self.words.len() / width && last_output < outputs
    }
}
