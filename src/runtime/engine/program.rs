//! A pattern as a list of steps, each of which turns a set of offsets into the set of offsets after it.
//!
//! Nothing is tried twice, so a run takes time polynomial in the pattern however its gaps combine, and it gives every
//! distinct end.

use super::{Span, byte_sets};
use crate::base::limits::MAX_MATCH_BYTES;
use crate::base::{ByteSet, Conditions, Key, utf8};
use crate::image::payload::Programs as Stored;
use crate::image::{Allowance, Fault, ensure};
use crate::runtime::buffer::Buffer;
use crate::runtime::context::CharSet;

/// Well above what the spec language's limit on nesting can produce.
const MAX_DEPTH: usize = 1000;

#[derive(Clone, Copy, Debug)]
enum Step {
    Bytes { set: u32, least: u32, most: u32 },
    Chars { class: u32, least: u32, most: u32 },
    Open,
    Or,
    Close,
}

#[derive(Debug)]
pub(super) struct Programs {
    keys: Vec<Key>,
    bounds: Vec<u32>,
    steps: Vec<Step>,
    sets: Vec<ByteSet>,
    classes: Vec<CharSet>,
    reach: usize,
    pub(super) conditions: Conditions,
}

/// Sorted sets of offsets.
#[derive(Debug, Default)]
pub(super) struct Offsets {
    current: Vec<u32>,
    next: Vec<u32>,
    boundaries: Vec<u32>,
    /// For each open choice, the offsets that entered it, and those that left its finished branches.
    choices: Vec<(Vec<u32>, Vec<u32>)>,
}

impl Programs {
    pub(super) fn load(stored: &Stored, patterns: usize, allowance: &mut Allowance) -> Result<Self, Fault> {
        stored.keys.check(patterns, 0)?;
        let (count, step_count) = (stored.keys.marks.len(), stored.codes.len());
        let even = [&stored.operands, &stored.least, &stored.most].iter().all(|column| column.len() == step_count);
        ensure(even && stored.step_counts.len() == count, "programs are out of shape")?;
        allowance.keep::<[u32; 2]>(count)?;
        allowance.keep::<Step>(step_count)?;
        allowance.keep::<CharSet>(stored.range_counts.len())?;
        allowance.keep::<u32>(stored.ranges.len())?;

        let uneven = || Fault::Damaged("a program's parts do not add up");
        let sets = byte_sets(&stored.byte_sets, allowance)?;
        let class_bounds = stored.range_counts.bounds(stored.ranges.len() / 2).ok_or_else(uneven)?;
        let range = |at: u32| (stored.ranges.get(2 * at as usize), stored.ranges.get(2 * at as usize + 1));
        let classes = class_bounds.windows(2).map(|bounds| CharSet::load((bounds[0]..bounds[1]).map(range)));
        let classes: Vec<CharSet> = classes.collect::<Result<_, _>>()?;
        let step = |at: usize| {
            let (operand, least, most) = (stored.operands.get(at), stored.least.get(at), stored.most.get(at));
            match stored.codes[at] {
                Stored::BYTES if (operand as usize) < sets.len() && least <= most => {
                    Ok(Step::Bytes { set: operand, least, most })
                }
                Stored::CHARS if (operand as usize) < classes.len() && least <= most => {
                    Ok(Step::Chars { class: operand, least, most })
                }
                Stored::OPEN => Ok(Step::Open),
                Stored::OR => Ok(Step::Or),
                Stored::CLOSE => Ok(Step::Close),
                _ => Err(Fault::Damaged("a program has a step out of bounds")),
            }
        };
        let mut steps = Vec::with_capacity(step_count);
        (0..step_count).try_for_each(|at| step(at).map(|step| steps.push(step)))?;
        let bounds = stored.step_counts.bounds(step_count).ok_or_else(uneven)?;
        let keys = (0..count).map(|at| stored.keys.get(at)).collect();
        let mut programs = Self { keys, bounds, steps, sets, classes, reach: 1, conditions: stored.keys.conditions() };
        for program in 0..count {
            programs.reach = programs.reach.max(programs.measure(program)?);
        }
        Ok(programs)
    }

    /// Proves that a program's choices nest and that its matches are neither empty nor too long. Gives the longest.
    fn measure(&self, program: usize) -> Result<usize, Fault> {
        let unbalanced = || Fault::Damaged("a program's choices do not nest");
        let (mut lengths, mut open) = ((0u64, 0u64), Vec::new());
        let either = |a: (u64, u64), b: (u64, u64)| (a.0.min(b.0), a.1.max(b.1));
        for step in self.steps(program) {
            lengths = match *step {
                Step::Bytes { least, most, .. } => (lengths.0 + u64::from(least), lengths.1 + u64::from(most)),
                Step::Chars { class, least, most } => {
                    (lengths.0 + u64::from(least), lengths.1 + u64::from(most) * self.classes[class as usize].widest())
                }
                Step::Open => {
                    open.push((lengths, (u64::MAX, 0)));
                    lengths
                }
                Step::Or => {
                    let (entered, left) = open.last_mut().ok_or_else(unbalanced)?;
                    *left = either(*left, lengths);
                    *entered
                }
                Step::Close => either(open.pop().ok_or_else(unbalanced)?.1, lengths),
            };
            ensure(open.len() <= MAX_DEPTH && lengths.1 <= MAX_MATCH_BYTES as u64, "a program is past the limits")?;
        }
        ensure(lengths.0 > 0, "a program matches the empty string")?;
        open.is_empty().then_some(lengths.1 as usize).ok_or_else(unbalanced)
    }

    pub(super) fn len(&self) -> usize {
        self.keys.len()
    }

    pub(super) fn reach(&self) -> usize {
        self.reach
    }

    #[inline]
    fn steps(&self, program: usize) -> &[Step] {
        &self.steps[self.bounds[program] as usize..self.bounds[program + 1] as usize]
    }

    /// Adds the program's matches at `start`.
    pub(super) fn run(&self, program: usize, text: &[u8], start: u32, offsets: &mut Offsets, spans: &mut Buffer<Span>) {
        // Most runs fail before the first gap, while there is only one offset.
        let (mut steps, mut at) = (self.steps(program), start as usize);
        while let [Step::Bytes { set, least, most }, rest @ ..] = steps
            && least == most
        {
            let (set, end) = (&self.sets[*set as usize], at + *most as usize);
            if !text.get(at..end).is_some_and(|bytes| bytes.iter().all(|&byte| set.contains(byte))) {
                return;
            }
            (steps, at) = (rest, end);
        }
        offsets.current.clear();
        offsets.current.push(at as u32);
        let mut depth = 0;
        for step in steps {
            match *step {
                Step::Bytes { set, least, most } => offsets.pass_bytes(text, &self.sets[set as usize], least, most),
                Step::Chars { class, least, most } => {
                    offsets.pass_chars(text, &self.classes[class as usize], least, most)
                }
                Step::Open => {
                    offsets.open(depth);
                    depth += 1;
                }
                Step::Or => offsets.or(depth - 1),
                Step::Close => {
                    depth -= 1;
                    offsets.close(depth);
                }
            }
            if depth == 0 && offsets.current.is_empty() {
                return;
            }
        }
        offsets.current.iter().for_each(|&end| spans.push(Span { start, end, key: self.keys[program] }));
    }
}

impl Offsets {
    fn pass_bytes(&mut self, text: &[u8], set: &ByteSet, least: u32, most: u32) {
        self.next.clear();
        // The bytes from the offset at hand up to `run_end` are in the set.
        let (mut run_end, mut fresh) = (0, 0);
        for &offset in &self.current {
            run_end = run_end.max(offset);
            while run_end < offset + most && text.get(run_end as usize).is_some_and(|&byte| set.contains(byte)) {
                run_end += 1;
            }
            if offset + least <= run_end {
                self.next.extend((offset + least).max(fresh)..run_end + 1);
                fresh = run_end + 1;
            }
        }
        std::mem::swap(&mut self.current, &mut self.next);
    }

    fn pass_chars(&mut self, text: &[u8], class: &CharSet, least: u32, most: u32) {
        let (least, most) = (least as usize, most as usize);
        self.next.clear();
        // The characters between these boundaries are in the class.
        self.boundaries.clear();
        let mut fresh = 0;
        for &offset in &self.current {
            let index = match self.boundaries.binary_search(&offset) {
                Ok(index) => index,
                Err(index) if index < self.boundaries.len() => {
                    // It lies inside a character, so nothing can be read from it.
                    self.next.extend((least == 0).then_some(offset));
                    continue;
                }
                Err(_) => {
                    self.boundaries.clear();
                    self.boundaries.push(offset);
                    fresh = 0;
                    0
                }
            };
            let mut end = self.boundaries[self.boundaries.len() - 1];
            while self.boundaries.len() <= index + most
                && let Some(found) = utf8::first_char(&text[end as usize..]).filter(|&found| class.contains(found))
            {
                end += found.len_utf8() as u32;
                self.boundaries.push(end);
            }
            if index + least < self.boundaries.len() {
                self.next.extend(&self.boundaries[(index + least).max(fresh)..]);
                fresh = self.boundaries.len();
            }
        }
        self.next.sort_unstable();
        std::mem::swap(&mut self.current, &mut self.next);
    }

    fn open(&mut self, depth: usize) {
        if self.choices.len() == depth {
            self.choices.push(Default::default());
        }
        let (entered, left) = &mut self.choices[depth];
        entered.clone_from(&self.current);
        left.clear();
    }

    fn or(&mut self, depth: usize) {
        let (entered, left) = &mut self.choices[depth];
        add_all(left, &self.current);
        self.current.clone_from(entered);
    }

    fn close(&mut self, depth: usize) {
        add_all(&mut self.current, &self.choices[depth].1);
    }
}

fn add_all(offsets: &mut Vec<u32>, more: &[u32]) {
    if !more.is_empty() {
        offsets.extend(more);
        offsets.sort_unstable();
        offsets.dedup();
    }
}
