//! How many strings contain no pattern, some, or all.

use num_bigint::BigInt;

use super::error::SolveError;
use super::machine::Machine;
use super::solver::Solver;

/// Which strings to count.
///
/// ```
/// use fossick::{Containing, PatternSet, Solver, SourceOptions};
///
/// let mut patterns = PatternSet::new();
/// patterns.add_patterns(["ab"], &SourceOptions::new())?;
/// assert_eq!(Solver::new(&patterns).count("ab", 3, Containing::Any)?, "4");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Containing {
    /// Those with no pattern.
    None,
    /// Those with at least one.
    Any,
    /// Those with every pattern. For at most 20 patterns.
    All,
}

impl Solver<'_> {
    /// How many such strings of this length there are, exactly, in decimal.
    pub fn count(&self, alphabet: &str, length: usize, containing: Containing) -> Result<String, SolveError> {
        let count = if containing == Containing::All {
            // Inclusion and exclusion takes the same time as tracking the patterns seen, and none of its memory.
            let (machine, all) = self.tracking_machine(alphabet)?;
            let mut walks = self.walks(&machine, length)?;
            let signed = |shunned: u32| {
                walks.count(|finding| finding & shunned != 0)
                    * if shunned.count_ones().is_multiple_of(2) { 1 } else { -1 }
            };
            (0..=all).map(signed).sum()
        } else {
            let machine = self.machine::<bool>(alphabet.chars())?;
            let mut walks = self.walks(&machine, length)?;
            let none = walks.count(|matches| matches);
            if containing == Containing::None {
                none
            } else {
                num_traits::pow(BigInt::from(walks.letters), length) - none
            }
        };
        Ok(count.to_string())
    }

    fn walks<'m, F>(&self, machine: &'m Machine<F>, length: usize) -> Result<Walks<'m, F>, SolveError> {
        let letters: usize = machine.groups.iter().map(Vec::len).sum();
        let bits_per_letter = letters.next_power_of_two().ilog2() as usize;
        let limbs = length as u128 * bits_per_letter as u128 / 64 + 1;
        self.allow(machine.bytes() + (2 * machine.len() as u128 + 16) * 8 * limbs)?;
        let layer = vec![0; machine.len() * limbs as usize];
        Ok(Walks {
            machine,
            length,
            letters,
            bits_per_letter,
            limbs: limbs as usize,
            after: layer.clone(),
            before: layer,
        })
    }
}

/// Counts in flat arrays of 64-bit limbs, since a heap number for each state would cost more than the additions.
struct Walks<'m, F> {
    machine: &'m Machine<F>,
    length: usize,
    letters: usize,
    bits_per_letter: usize,
    limbs: usize,
    after: Vec<u64>,
    before: Vec<u64>,
}

impl<F: Copy> Walks<'_, F> {
    /// The walks from the start that enter no forbidden state.
    fn count(&mut self, forbidden: impl Fn(F) -> bool) -> BigInt {
        let (machine, limbs) = (self.machine, self.limbs);
        let sizes: Vec<u64> = machine.groups.iter().map(|group| group.len() as u64).collect();
        let allowed: Vec<usize> = (0..machine.len()).filter(|&state| !forbidden(machine.findings[state])).collect();
        self.after.fill(0);
        self.before.fill(0);
        allowed.iter().for_each(|&state| self.after[state * limbs] = 1);
        for steps in 1..=self.length {
            let used = steps * self.bits_per_letter / 64 + 1;
            for &state in &allowed {
                let (row, mut carry) = (machine.row(state), 0u128);
                for (limb, sum) in self.before[state * limbs..][..used].iter_mut().enumerate() {
                    let term = |(&next, &size): (&u32, &u64)| {
                        u128::from(self.after[next as usize * limbs + limb]) * u128::from(size)
                    };
                    carry += row.iter().zip(&sizes).map(term).sum::<u128>();
                    (*sum, carry) = (carry as u64, carry >> 64);
                }
            }
            std::mem::swap(&mut self.after, &mut self.before);
        }
        let bytes: Vec<u8> = self.after[..limbs].iter().flat_map(|limb| limb.to_le_bytes()).collect();
        BigInt::from_bytes_le(num_bigint::Sign::Plus, &bytes)
    }
}
