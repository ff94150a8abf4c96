//! The stored form of a large trie: its cells in order, with their places worked out, so that loading is one pass.

use crate::compile::budget::{Budget, OverBudget};
use crate::compile::pass::outputs;
use crate::image::graph::Graph;
use crate::image::keys::Keys;
use crate::image::payload::TrieStates;
use crate::image::slots::{Packer, Shape, Shapes, rows_for_narrow_cells};

/// Also gives how many transitions the loaded table holds.
pub(super) fn store(graph: &Graph, budget: Budget) -> Result<(Keys<'static>, TrieStates<'static>, usize), OverBudget> {
    let budget = budget.less(graph.bytes() + (Shapes::BYTES_PER_STATE * graph.len()) as u64)?;
    let shapes = Shapes::choose(graph, rows_for_narrow_cells(graph, 2 * graph.len()));
    let (mut classes, mut flags, mut keys, mut extra_marks) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    let (mut packer, mut slot, mut steps, mut cells) = (Packer::new(), Packer::EMPTY_SLOT, Vec::new(), Vec::new());
    let mut transitions = shapes.rows * graph.class_count;
    let depths =
        graph.depths().into_iter().zip(0..).flat_map(|(count, depth)| std::iter::repeat_n(depth, count as usize));
    for (state, depth) in depths.enumerate() {
        match shapes.of[state] {
            Shape::Leaf => continue,
            Shape::Full => {
                cells.clear();
                cells.extend(graph.edges(state).filter(|&(_, target)| target != 0));
            }
            Shape::Sparse => {
                shapes.cells(graph, state, &mut cells);
                transitions += cells.len();
                let step = packer.place(&cells) as i64 - slot as i64;
                slot = (slot as i64 + step) as usize;
                steps.push((step << 1 ^ step >> 63) as u32);
            }
        }
        let children = graph.edge_range(state).len();
        for (at, &(class, target)) in cells.iter().enumerate() {
            let mut cell_flags = if at + 1 == cells.len() { TrieStates::LAST } else { 0 };
            if at < children {
                let (child, first_key) = (target as usize, keys.len());
                let own = outputs::list(&graph.outputs, graph.state_outputs[child])
                    .take_while(|output| output.length == depth + 1);
                let rest = own.inspect(|output| keys.push(output.key)).last().map(|output| output.link);
                cell_flags |= TrieStates::CHILD | shape_flag(shapes.of[child]);
                if let Some(rest) = rest {
                    cell_flags |= TrieStates::MATCHES;
                    keys[first_key..].reverse();
                    extra_marks.resize(keys.len() - 1, TrieStates::MORE);
                    extra_marks.push(0);
                    if rest != graph.state_outputs[graph.failures[child] as usize] {
                        extra_marks[first_key] |= TrieStates::ALONE;
                    }
                }
            }
            classes.push(class);
            flags.push(cell_flags);
        }
        budget.allow((2 * classes.len() + 8 * steps.len() + 16 * keys.len()) as u64)?;
    }
    Budget::new(1 << 30).allow((shapes.rows * graph.class_count + packer.highest()) as u64)?;
    let mut keys = Keys::new(keys.into_iter());
    keys.marks.0.to_mut().iter_mut().zip(extra_marks).for_each(|(marks, extra)| *marks |= extra);
    Ok((
        keys,
        TrieStates { cell_classes: classes.into(), cell_flags: flags.into(), slot_steps: steps.into_iter().collect() },
        transitions,
    ))
}

fn shape_flag(shape: Shape) -> u8 {
    match shape {
        Shape::Full => TrieStates::FULL,
        Shape::Sparse => TrieStates::SPARSE,
        Shape::Leaf => 0,
    }
}
