//! The subset construction, for matches that start at the first byte. A class is one edge for each byte class in it,
//! and is never expanded into its words.
//!
//! Nodes are never shared between depths. So a node's depth is the length of its matches, and the result is to a set
//! of generalized strings what a trie is to a set of words.

use super::classes::Classes;
use super::nfa::{Nfa, Numbering, State};
use crate::base::Key;
use crate::compile::budget::{Budget, OverBudget};

#[derive(Debug, Default)]
pub(crate) struct Node {
    pub(crate) edges: Box<[(u8, u32)]>,
    pub(crate) keys: Box<[Key]>,
}

/// Nodes in order of depth.
#[derive(Debug, Default)]
pub(crate) struct Levels {
    pub(crate) nodes: Vec<Node>,
    pub(crate) depth: usize,
    pub(crate) edges: usize,
}

impl Levels {
    pub(crate) fn bytes(&self) -> u64 {
        (64 * self.nodes.len() + 8 * self.edges) as u64
    }

    /// Whether this is one generalized string: a single node at each depth, and a match only at the last.
    pub(crate) fn is_generalized_string(&self) -> bool {
        self.nodes.len() == self.depth + 1 && self.nodes[..self.depth].iter().all(|node| node.keys.is_empty())
    }
}

/// Subsets are slow to make, and filling a large budget with them would take minutes. So when one level has more nodes
/// than the patterns have states, its growth is carried forward, and a build that is bound to end far over the budget ends now.
fn foresee(level: usize, next_level: usize, levels_left: usize, nfa: &Nfa, budget: Budget) -> Result<(), OverBudget> {
    const TELLING_NODES: usize = 50_000;
    const HORIZON: usize = 12;
    /// A quarter of what a node takes, to err on the side of trying.
    const NODE_BYTES: f64 = 64.0;
    let foreseen = next_level as f64 * (next_level as f64 / level as f64).powi(levels_left.min(HORIZON) as i32);
    if next_level > nfa.states.len().max(TELLING_NODES) { budget.allow((foreseen * NODE_BYTES) as u64) } else { Ok(()) }
}

/// `longest` is the length of the longest match.
pub(crate) fn build(nfa: &Nfa, classes: &Classes, longest: usize, budget: Budget) -> Result<Levels, OverBudget> {
    let budget = budget.less(nfa.bytes())?;
    let classes_of: Vec<Vec<u8>> = nfa.sets.iter().map(|set| classes.within(set).iter().collect()).collect();
    let mut levels = Levels::default();
    let (mut level, mut level_bytes) = (vec![nfa.groups[nfa.start as usize].clone()], 0);
    // For each class, the groups that it leads to from the node at hand.
    let mut onward = vec![Vec::new(); classes.count];
    loop {
        let (first_child, mut children, mut child_bytes) = (levels.nodes.len() + level.len(), Numbering::default(), 0);
        for subset in &level {
            let (mut keys, mut edges) = (Vec::new(), Vec::<(u8, u32)>::new());
            onward.iter_mut().for_each(Vec::clear);
            for &state in subset {
                match nfa.states[state as usize] {
                    State::Accept(key) => keys.push(key),
                    State::Read { set, next } => {
                        classes_of[set as usize].iter().for_each(|&class| onward[usize::from(class)].push(next))
                    }
                }
            }
            for (class, groups) in onward.iter().enumerate().filter(|(_, groups)| !groups.is_empty()) {
                let alike = edges.last().filter(|(last, _)| onward[usize::from(*last)] == *groups).map(|edge| edge.1);
                let target = alike.unwrap_or_else(|| {
                    let (subset, known) = (union(nfa, groups), children.values.len());
                    let bytes = 160 + 8 * subset.capacity() as u64;
                    let child = children.number(subset) as usize;
                    child_bytes += if child == known { bytes } else { 0 };
                    (first_child + child) as u32
                });
                edges.push((class as u8, target));
            }
            levels.edges += edges.len();
            levels.nodes.push(Node { edges: edges.into(), keys: keys.into() });
            budget.less(level_bytes + child_bytes)?.allow_automaton(
                first_child + children.values.len(),
                levels.edges,
                64,
            )?;
        }
        if children.values.is_empty() {
            return Ok(levels);
        }
        foresee(level.len(), children.values.len(), longest.saturating_sub(levels.depth + 1), nfa, budget)?;
        (level, level_bytes) = (children.values, child_bytes / 2);
        levels.depth += 1;
    }
}

fn union(nfa: &Nfa, groups: &[u32]) -> Vec<u32> {
    let mut groups = groups.to_vec();
    groups.sort_unstable();
    groups.dedup();
    let mut states: Vec<u32> = groups.iter().flat_map(|&group| &nfa.groups[group as usize]).copied().collect();
    states.sort_unstable();
    states.dedup();
    states
}
