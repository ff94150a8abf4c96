//! Says which patterns made an automaton too large.

use std::cmp::Reverse;
use std::fmt::Write;

use super::item::Item;
use super::pipeline::Goal;
use super::plan::trial;
use crate::spec::PatternSet;

const NAMED: usize = 8;
/// Only the longest patterns with classes are tried on their own, so that the error comes soon.
const TRIED: usize = 200;
const TRIAL_STATES: usize = 20_000;

pub(crate) fn blame(set: &PatternSet, items: &[Item], goal: Goal) -> String {
    let mut suspects: Vec<(bool, usize, &Item)> =
        items.iter().map(|item| (item.literal().is_none(), item.length(), item)).collect();
    let order = |suspect: &(bool, usize, &Item)| (Reverse((suspect.0, suspect.1)), suspect.2.pattern);
    if suspects.len() > TRIED {
        suspects.select_nth_unstable_by_key(TRIED, order);
        suspects.truncate(TRIED);
    }
    let goal = Goal { budget: super::budget::Budget::new(u64::MAX), ..goal };
    let states = |&(classes, length, item): &(bool, usize, &Item)| {
        if classes { trial(&[*item], goal, TRIAL_STATES) } else { Some(length + 1) }
    };
    let mut sized: Vec<(Option<usize>, u32)> =
        suspects.iter().map(|suspect| (states(suspect), suspect.2.pattern)).collect();
    sized.sort_by_key(|&(states, pattern)| (Reverse(states.unwrap_or(usize::MAX)), pattern));
    sized.dedup_by_key(|entry| entry.1);
    if sized.first().is_some_and(|worst| worst.0.is_none()) {
        sized.retain(|entry| entry.0.is_none());
    }

    let mut text = "these patterns take the most on their own:".to_owned();
    for &(states, pattern) in sized.iter().take(NAMED) {
        let label: String = String::from_utf8_lossy(set.label(pattern as usize))
            .chars()
            .take(60)
            .flat_map(char::escape_debug)
            .collect();
        let states = states.map_or(format!("over {TRIAL_STATES}"), |states| states.to_string());
        let _ = write!(text, "\n  {}: {label} ({states} states)", set.origin(pattern as usize));
    }
    text
}
