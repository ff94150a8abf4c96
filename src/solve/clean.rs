//! The fewest deletions that leave a text without a pattern.

use rustc_hash::FxHashMap;

use super::error::SolveError;
use super::layers;
use super::solver::Solver;

/// A text with no pattern left in it.
///
/// ```
/// use fossick::{PatternSet, Solver, SourceOptions};
///
/// let mut patterns = PatternSet::new();
/// patterns.add_patterns(["ab"], &SourceOptions::new())?;
/// let cleaned = Solver::new(&patterns).clean("abbb")?;
/// assert_eq!((cleaned.text.as_str(), cleaned.deleted), ("bbb", 1));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cleaned {
    /// What is left.
    pub text: String,
    /// How many characters were deleted.
    pub deleted: usize,
}

impl Solver<'_> {
    /// Deletes the fewest characters that leave no pattern, also none that the deletions would bring together.
    pub fn clean(&self, text: &str) -> Result<Cleaned, SolveError> {
        let (length, text_bytes) = (text.chars().count(), 2 * text.len() as u128);
        self.allow(text_bytes + 4 * length as u128)?;
        // Even an empty text must have its patterns checked, which takes some alphabet.
        let machine = self.machine::<bool>(text.chars().chain(text.is_empty().then_some(' ')))?;
        self.allow(
            text_bytes + 4 * length as u128 + machine.bytes() + layers::bytes_for::<usize>(length, machine.len()),
        )?;
        let group_of = machine
            .groups
            .iter()
            .zip(0u32..)
            .flat_map(|(letters, group)| letters.iter().map(move |&letter| (letter, group)));
        let group_of: FxHashMap<char, u32> = group_of.collect();
        let groups: Vec<u32> = text.chars().map(|letter| group_of[&letter]).collect();

        // Any character may go, not only one that completes a match: `ab` leaves `abbb` with the `a`.
        let if_kept = |state: usize, step: usize, after: &[usize]| {
            let next = machine.row(state)[groups[step] as usize] as usize;
            (next, if machine.findings[next] { usize::MAX } else { after[next] })
        };
        let (mut cleaned, mut state, mut letters) = (Cleaned::default(), 0, text.chars());
        layers::solve(
            length,
            machine.len(),
            |step, after, before: &mut [usize]| {
                before
                    .iter_mut()
                    .enumerate()
                    .for_each(|(state, deletions)| *deletions = if_kept(state, step, after).1.min(after[state] + 1));
            },
            |step, after| {
                let (letter, (next, deletions)) = (letters.next(), if_kept(state, step, after));
                if deletions <= after[state] + 1 {
                    cleaned.text.extend(letter);
                    state = next;
                } else {
                    cleaned.deleted += 1;
                }
            },
        );
        Ok(cleaned)
    }
}
