//! The smallest string that contains no pattern.

use super::error::SolveError;
use super::machine::Machine;
use super::solver::Solver;

impl Solver<'_> {
    /// The smallest string of this length that contains no pattern, if there is one.
    pub fn avoid(&self, alphabet: &str, length: usize) -> Result<Option<String>, SolveError> {
        let machine = self.machine::<bool>(alphabet.chars())?;
        self.allow(3 * machine.bytes() + 48 * machine.len() as u128 + machine.string_bytes(length))?;
        // The smallest safe letter can lead to a dead end, so each step looks at how far the next state can go.
        let lives = lives(&machine);
        let (mut state, mut string) = (0, String::with_capacity(machine.string_bytes(length) as usize));
        for left in (1..=length).rev() {
            let Some(group) = machine.row(state).iter().position(|&next| lives[next as usize] >= left) else {
                return Ok(None);
            };
            string.push(machine.groups[group][0]);
            state = machine.row(state)[group] as usize;
        }
        Ok(Some(string))
    }
}

/// For each state, the most states that a walk from it can pass without a match, itself included.
fn lives(machine: &Machine<bool>) -> Vec<usize> {
    let mut sources = vec![Vec::new(); machine.len()];
    for state in (0..machine.len()).filter(|&state| !machine.findings[state]) {
        machine.row(state).iter().for_each(|&next| sources[next as usize].push(state as u32));
    }
    // States settle in order of life. Those that never do can reach a cycle.
    let (mut lives, mut open) = (vec![usize::MAX; machine.len()], vec![machine.groups.len(); machine.len()]);
    let mut settled: std::collections::VecDeque<_> =
        (0..machine.len()).filter(|&state| machine.findings[state]).map(|state| (state, 0)).collect();
    while let Some((state, life)) = settled.pop_front() {
        lives[state] = life;
        for &source in &sources[state] {
            open[source as usize] -= 1;
            if open[source as usize] == 0 {
                settled.push_back((source as usize, life + 1));
            }
        }
    }
    lives
}
