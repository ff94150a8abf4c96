//! Programs in a mapped image, and the proof that their steps form the trees that loading would have made.

use super::program::{Lengths, MAX_DEPTH, Program, Programs, Step, Steps, assertions_of};
use crate::image::{ImageError, ensure};
#[cfg(feature = "compiler")]
use crate::runtime::in_place::TableWriter;
use crate::runtime::in_place::{InPlace, TableReader};

impl InPlace for Programs {
    #[cfg(feature = "compiler")]
    fn save(&self, out: &mut TableWriter) {
        let Self { programs, steps, assertions, sets, classes, ascii_classes: _ } = self;
        programs.save(out);
        out.array(&steps.iter().map(|&step| words_of(step)).collect::<Vec<_>>());
        assertions.save(out);
        sets.save(out);
        classes.save(out);
    }

    fn open(tables: &mut TableReader) -> Result<Self, ImageError> {
        Ok(Self::new(tables.open()?, tables.array()?, tables.open()?, tables.open()?, tables.open()?))
    }
}

/// A step as it lies in memory, with zeros where it has nothing: the number of its variant, then its fields.
#[cfg(feature = "compiler")]
fn words_of(step: Step) -> [u32; size_of::<Step>() / size_of::<u32>()] {
    match step {
        Step::Bytes { set, times } => [0, set, times.least, times.most],
        Step::Chars { class, times } => [1, class, times.least, times.most],
        Step::Assert { test, class } => [2, test as u32, class, 0],
        Step::Sequence(steps) => [3, steps.first, steps.count, 0],
        Step::Choice(steps) => [4, steps.first, steps.count, 0],
        Step::Loop { body, times } => [5, body, times.least, times.most],
    }
}

impl Programs {
    pub(super) fn check(&self) -> Result<(), ImageError> {
        let mut proof = Proof { programs: self, used: 0 };
        self.programs.iter().try_for_each(|program| proof.program(program))?;
        ensure(proof.used as usize == self.steps.len(), "a step belongs to no program")?;
        ensure(assertions_of(&self.steps).iter().eq(&*self.assertions), "its programs have other tests than it says")
    }
}

/// Visits the steps in the order in which they were laid out. So none has two parents, and the time is linear.
struct Proof<'a> {
    programs: &'a Programs,
    used: u32,
}

impl Proof<'_> {
    fn program(&mut self, program: &Program) -> Result<(), ImageError> {
        let mut lengths = Lengths::default();
        let mut lead = None;
        let mut taken = 0;
        self.each(program.steps, 0, |step| {
            lead = lead.or((taken == program.cut).then_some(lengths.longest));
            taken += 1;
            lengths = lengths.then(step)?;
            Ok(())
        })?;
        let is_true = lead == Some(program.lead.into()) && lengths.longest == u64::from(program.reach);
        ensure(is_true && lengths.shortest > 0, "a program has other lengths than it says")
    }

    /// Calls `take` with the lengths of each of the steps.
    fn each(
        &mut self,
        steps: Steps,
        depth: usize,
        mut take: impl FnMut(Lengths) -> Result<(), ImageError>,
    ) -> Result<(), ImageError> {
        const MISPLACED: ImageError = ImageError::Damaged("a program's steps do not nest");
        // A group is a choice or a loop, and a sequence within that.
        ensure(depth <= 2 * MAX_DEPTH, "a program is past the limits")?;
        let list = self.programs.steps.get(steps.first as usize..).and_then(|rest| rest.get(..steps.count as usize));
        for &step in list.ok_or(MISPLACED)? {
            take(self.step(step, depth + 1)?)?;
        }
        (steps.first == self.used).then(|| self.used += steps.count).ok_or(MISPLACED)
    }

    fn step(&mut self, step: Step, depth: usize) -> Result<Lengths, ImageError> {
        match step {
            Step::Sequence(steps) => self.sequence(steps, depth),
            Step::Loop { body, times } => self.sequence(Steps { first: body, count: 1 }, depth)?.looped(times),
            Step::Choice(steps) => {
                ensure(steps.count > 0, "a choice has no alternative")?;
                let mut lengths = Lengths::OF_NO_CHOICE;
                self.each(steps, depth, |alternative| {
                    lengths = lengths.or(alternative);
                    Ok(())
                })?;
                Ok(lengths)
            }
            leaf => Lengths::of_leaf(leaf, self.programs.sets.len(), &self.programs.classes),
        }
    }

    fn sequence(&mut self, steps: Steps, depth: usize) -> Result<Lengths, ImageError> {
        let mut lengths = Lengths::default();
        self.each(steps, depth, |step| lengths.then(step).map(|sum| lengths = sum))?;
        Ok(lengths)
    }
}
