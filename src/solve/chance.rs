//! The probability that a random string contains a pattern.

use std::collections::BTreeMap;
use std::ops::{Add, Mul};

use super::error::{SolveError, SolveErrorKind};
use super::machine::Machine;
use super::probability::{Probability, Scaled};
use super::solver::Solver;

/// Above this, all that plain numbers can have lost to underflow is far beyond the last digit.
const PLAIN_FLOOR: f64 = 1e-250;

/// Frequencies rounded by hand may miss 1 by this much.
const TOLERANCE: f64 = 0.011;

impl Solver<'_> {
    /// The probability that a string of this length contains a pattern, when its letters are drawn independently.
    ///
    /// The frequencies must add up to 1, give or take a hundredth, and are scaled to do so exactly.
    pub fn chance(&self, frequencies: &[(char, f64)], length: usize) -> Result<Probability, SolveError> {
        let shares = shares(frequencies)?;
        let machine = self.machine::<bool>(shares.keys().copied())?;
        self.allow(machine.bytes() + 2 * (size_of::<Scaled>() * machine.len()) as u128)?;
        let shares: Vec<f64> =
            machine.groups.iter().map(|group| group.iter().map(|letter| shares[letter]).sum()).collect();
        let plain = reach_a_match::<f64>(&machine, &shares, length);
        Ok(Probability(if plain > PLAIN_FLOOR { plain.into() } else { reach_a_match(&machine, &shares, length) }))
    }
}

fn shares(frequencies: &[(char, f64)]) -> Result<BTreeMap<char, f64>, SolveError> {
    let refuse = |message| Err(SolveError::new(SolveErrorKind::BadFrequencies, message));
    let sum: f64 = frequencies.iter().map(|entry| entry.1).sum();
    let mut shares = BTreeMap::new();
    for &(letter, frequency) in frequencies {
        if !(0.0..=1.0).contains(&frequency) {
            return refuse(format!("the frequency of {letter:?} is {frequency}; give one from 0 to 1"));
        }
        if shares.insert(letter, frequency / sum).is_some() {
            return refuse(format!("{letter:?} has two frequencies; give one"));
        }
    }
    if !frequencies.is_empty() && (sum - 1.0).abs() > TOLERANCE {
        return refuse(format!("the frequencies add up to {sum:.4}; make them add up to 1"));
    }
    Ok(shares)
}

/// Only adds and multiplies, so a small answer keeps its relative precision: 1 less the chance of no match would not.
fn reach_a_match<N: Copy + PartialEq + From<f64> + Add<Output = N> + Mul<Output = N>>(
    machine: &Machine<bool>,
    shares: &[f64],
    length: usize,
) -> N {
    let shares: Vec<N> = shares.iter().map(|&share| share.into()).collect();
    let mut after: Vec<N> = machine.findings.iter().map(|&matches| f64::from(u8::from(matches)).into()).collect();
    let mut before = after.clone();
    for _ in 0..length {
        for (state, chance) in before.iter_mut().enumerate().filter(|&(state, _)| !machine.findings[state]) {
            *chance = machine
                .row(state)
                .iter()
                .zip(&shares)
                .fold(0.0.into(), |sum: N, (&next, &share)| sum + share * after[next as usize]);
        }
        if before == after {
            // No later step would change anything either.
            break;
        }
        std::mem::swap(&mut after, &mut before);
    }
    after[0]
}
