//! Finds short, rare stretches of patterns, the needles, in one pass for all their lengths and with no automaton.
//!
//! A filter reads the text a vector at a time, and gives *candidates*: positions, each with the buckets whose needles
//! may stand there. A hash of the first bytes then leads to the few needles that could, and one masked comparison of 8
//! bytes confirms each. The compiler has chosen the filters:
//!
//! - `probes` tests a few bytes, for one needle, or the nibbles of some bytes, for a few (as Teddy does);
//! - `shift_or` hashes the gram at every position or every other, for up to tens of thousands (as FDR does).
//!
//! A pass may have several filters. It uses the quickest that does not let too much through on the text at hand.

mod candidate;
mod confirm;
mod kernel;
mod pass;
mod probes;
#[allow(unsafe_code)]
mod shift_or;
mod sure;

use std::cell::Cell;
use std::ops::{ControlFlow, Range};

pub(crate) use candidate::Stopped;
pub(crate) use confirm::Found;
pub(crate) use pass::LineScreen;
use pass::Pass;

use crate::image::{Allowance, ImageError, needles as stored};
use crate::runtime::batch;
use crate::runtime::in_place::in_place;
use crate::runtime::simd::Cpu;
use crate::runtime::tuning::Tuning;

#[derive(Debug)]
pub(crate) struct Needles {
    passes: Vec<Pass>,
    cpu: Cpu,
}

impl Needles {
    /// The needles' numbers must be below `numbers`.
    pub(crate) fn load(
        stored: &stored::Needles,
        numbers: usize,
        tuning: Tuning,
        allowance: &mut Allowance,
    ) -> Result<Self, ImageError> {
        let passes = stored.passes.iter().map(|pass| Pass::load(pass, numbers, tuning, allowance));
        Ok(Self { passes: passes.collect::<Result<_, _>>()?, cpu: tuning.cpu })
    }

    /// Whether the filters are slower than a walk would be, on a CPU without shuffles.
    pub(crate) fn need_shuffles(&self) -> bool {
        self.passes.iter().any(Pass::needs_shuffles)
    }

    /// A test that a short text must pass to have a needle, if one set of probes does for all.
    pub(crate) fn line_screen(&self) -> Option<LineScreen> {
        if let [only] = &self.passes[..] { only.line_screen(self.cpu) } else { None }
    }

    /// Like `find` on the whole of a short text, with as little set up as can be.
    ///
    /// `is_match` tells whether a needle in a string makes that a match wherever it stands. The search gives `true`, and
    /// may skip visits, if a filter alone shows the text to have such a string.
    #[inline(always)]
    pub(crate) fn find_in_line(
        &self,
        text: &[u8],
        mut credit: isize,
        is_match: impl Fn(&[u8], Found) -> bool,
        mut visit: impl FnMut(Found, &mut isize) -> ControlFlow<Stopped>,
    ) -> ControlFlow<Stopped, bool> {
        // The later passes have the shorter needles, which are the likelier.
        for pass in self.passes.iter().rev() {
            if pass.find_in_line(text, &mut credit, self.cpu, &is_match, &mut visit)? {
                return ControlFlow::Continue(true);
            }
        }
        ControlFlow::Continue(false)
    }

    /// Calls `visit` with each needle whose owner would start in `starts`. Within a pass they come nearly in order.
    ///
    /// The cycles that confirming takes are charged to `credit`, and `visit` can charge its own.
    #[inline]
    pub(crate) fn find(
        &self,
        text: &[u8],
        starts: Range<usize>,
        credit: &mut isize,
        visit: impl FnMut(Found, &mut isize) -> ControlFlow<Stopped>,
    ) -> ControlFlow<Stopped> {
        self.find_skipping(text, starts, credit, &Cell::new(0), visit)
    }

    /// Marks some of the texts of a buffer that a filter alone shows to match. `is_match` is that of `find_in_line`. There
    /// is at least one text, and none is marked.
    pub(crate) fn mark_sure_texts(
        &self,
        buffer: &[u8],
        texts: &[Range<usize>],
        marks: &mut [bool],
        is_match: impl Fn(&[u8], Found) -> bool,
    ) {
        for pass in self.passes.iter().rev() {
            pass.mark_sure_texts(buffer, texts, marks, self.cpu, &is_match);
            if marks.contains(&true) {
                return;
            }
        }
    }

    /// Marks the texts of a buffer for which `decide` takes a needle. It gets the text, and the needle's place in that.
    /// The rest of a marked text is passed over. There is at least one text.
    #[inline]
    pub(crate) fn mark_texts(
        &self,
        buffer: &[u8],
        texts: &[Range<usize>],
        marks: &mut [bool],
        mut credit: isize,
        mut decide: impl FnMut(&[u8], Found, &mut isize) -> ControlFlow<Stopped, bool>,
    ) -> ControlFlow<Stopped> {
        let hull = texts[0].start..texts[texts.len() - 1].end;
        let resume = Cell::new(0);
        let mut index = 0;
        self.find_skipping(&buffer[..hull.end], hull, &mut credit, &resume, |found, credit| {
            index = batch::text_at(texts, found.start, index);
            let text = texts[index].clone();
            if !marks[index] && text.start <= found.start {
                marks[index] =
                    decide(&buffer[text.clone()], Found { start: found.start - text.start, ..found }, credit)?;
            }
            if marks[index] {
                resume.set(text.end);
            }
            ControlFlow::Continue(())
        })
    }

    /// `visit` can set `resume`, to pass over the candidates before it until the pass ends.
    #[inline(always)]
    fn find_skipping(
        &self,
        text: &[u8],
        starts: Range<usize>,
        credit: &mut isize,
        resume: &Cell<usize>,
        mut visit: impl FnMut(Found, &mut isize) -> ControlFlow<Stopped>,
    ) -> ControlFlow<Stopped> {
        for pass in &self.passes {
            resume.set(0);
            pass.find(text, starts.clone(), credit, resume, self.cpu, &mut visit)?;
        }
        if *credit < 0 { ControlFlow::Break(Stopped) } else { ControlFlow::Continue(()) }
    }
}

in_place! { struct Needles { passes, cpu } }

impl Needles {
    pub(crate) fn check(&self, numbers: usize) -> Result<(), ImageError> {
        self.passes.iter().try_for_each(|pass| pass.check(numbers))
    }
}
