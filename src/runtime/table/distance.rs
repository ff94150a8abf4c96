//! Proves that no state reports a match longer than the shortest text that reaches it.

use crate::image::graph::Graph;
use crate::image::{Allowance, ImageError, ensure};

const UNREACHED: u32 = u32::MAX;

pub(super) fn check_lengths(graph: &Graph, allowance: &mut Allowance) -> Result<(), ImageError> {
    allowance.borrow::<u32>(graph.len())?;
    let distances = match by_levels(graph) {
        Some(distances) => distances,
        None => {
            allowance.borrow::<[u32; 9]>(graph.len())?;
            by_search(graph)
        }
    };
    let fits = |(&output, &distance): (&u32, &u32)| graph.outputs[output as usize].length <= distance;
    ensure(graph.state_outputs.iter().zip(&distances).all(fits), "a match could reach outside the text")
}

/// One pass does for states in breadth-first order whose failures are no deeper than themselves.
fn by_levels(graph: &Graph) -> Option<Vec<u32>> {
    let mut distances = vec![UNREACHED; graph.len()];
    distances[0] = 0;
    for state in 0..graph.len() {
        let distance = distances[state];
        if distance == UNREACHED || graph.failure(state).is_some_and(|failure| distances[failure] > distance) {
            return None;
        }
        for (_, target) in graph.edges(state) {
            match &mut distances[target as usize] {
                unreached @ &mut UNREACHED => *unreached = distance + 1,
                known if *known > distance + 1 => return None,
                _ => {}
            }
        }
    }
    Some(distances)
}

/// A breadth-first search that asks each state for each class at most once, however long the failure chains are.
fn by_search(graph: &Graph) -> Vec<u32> {
    let mut distances = vec![UNREACHED; graph.len()];
    let mut asked = vec![[0u64; 4]; graph.len()];
    let mut queue = std::collections::VecDeque::from([0u32]);
    distances[0] = 0;
    while let Some(state) = queue.pop_front() {
        let mut open = [u64::MAX; 4];
        for holder in std::iter::successors(Some(state as usize), |&holder| graph.failure(holder)) {
            for (open, asked) in open.iter_mut().zip(&mut asked[holder]) {
                *open &= !*asked;
                *asked |= *open;
            }
            if open == [0; 4] {
                break;
            }
            for (class, target) in graph.edges(holder) {
                let (word, bit) = (&mut open[usize::from(class / 64)], 1 << (class % 64));
                if *word & bit != 0 && distances[target as usize] == UNREACHED {
                    distances[target as usize] = distances[state as usize] + 1;
                    queue.push_back(target);
                }
                *word &= !bit;
            }
        }
    }
    distances
}
