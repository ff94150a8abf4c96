//! The string whose occurrences weigh the most.

use super::error::SolveError;
use super::layers;
use super::solver::Solver;

impl Solver<'_> {
    /// The greatest sum of weights over all occurrences in a string of this length, and the smallest string with it.
    pub fn best(&self, alphabet: &str, length: usize) -> Result<(i128, String), SolveError> {
        let machine = self.machine::<i128>(alphabet.chars())?;
        self.allow(machine.bytes() + layers::bytes_for::<i128>(length, machine.len()) + machine.string_bytes(length))?;
        let gain = |next: u32, after: &[i128]| machine.findings[next as usize].saturating_add(after[next as usize]);
        let (mut state, mut string) = (0, String::with_capacity(machine.string_bytes(length) as usize));
        let scores = layers::solve(
            length,
            machine.len(),
            |_, after, before| {
                for (state, score) in before.iter_mut().enumerate() {
                    *score = machine.row(state).iter().fold(i128::MIN, |best, &next| best.max(gain(next, after)));
                }
            },
            |_, after| {
                let row = machine.row(state);
                let group = (0..row.len()).rev().max_by_key(|&group| gain(row[group], after)).unwrap_or(0);
                string.push(machine.groups[group][0]);
                state = row[group] as usize;
            },
        );
        Ok((scores[0], string))
    }
}
