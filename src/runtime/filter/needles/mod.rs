//! Finds short, rare stretches of patterns, the needles, in one pass for all their lengths and with no automaton.
//!
//! A filter reads the text a vector at a time, and gives *candidates*: positions, each with the buckets whose needles
//! may stand there. A hash of the first bytes then leads to the few needles that could, and one masked comparison of 8
//! bytes confirms each. The compiler has chosen the filters:
//!
//! - `probes` tests a few bytes, for one needle, or the nibbles of some bytes, for a few (as Teddy does);
//! - `shift_or` hashes the gram at every position or every other, for up to tens of thousands (as FDR does).
//!
//! A pass may have two filters. It uses the quicker one until that lets too much through on the text at hand.

mod candidate;
mod confirm;
mod probes;
#[allow(unsafe_code)]
mod shift_or;

use std::cell::Cell;
use std::ops::{ControlFlow, Range};

pub(crate) use candidate::Stopped;
use candidate::{Candidate, Sink};
use confirm::Confirmer;
pub(crate) use confirm::Found;
use probes::{ByteProbes, LineProbes, NibbleProbes, Probes};
use shift_or::ShiftOr;

use super::backoff::Backoff;
use crate::image::needles::{self as stored, BUCKETS};
use crate::image::{Allowance, ImageError, ensure};
use crate::runtime::batch;
#[cfg(feature = "compiler")]
use crate::runtime::in_place::TableWriter;
use crate::runtime::in_place::{InPlace, TableReader, in_place};
use crate::runtime::simd::{Cpu, vectorized};
use crate::runtime::tuning::Tuning;

/// Rough cycles for a candidate that is screened out, for one that is not, and for each needle that it is compared with.
const SCREENING_COST: usize = 10;
const CANDIDATE_COST: usize = 40;
const COMPARISON_COST: usize = 3;
/// Less text than this says too little about a filter to judge it by.
const JUDGED_BYTES: usize = 4096;
/// Up to this length, probes first look at all of a text, which takes no copy of its end.
const SHORT_TEXT: usize = 512;

#[derive(Debug)]
enum Filter {
    Bytes(ByteProbes),
    Nibbles(NibbleProbes),
    ShiftOr(ShiftOr),
}

#[derive(Debug)]
struct Pass {
    confirmer: Confirmer,
    /// The quicker filter, if there are two.
    quick: Option<Filter>,
    backoff: Backoff,
    /// Whether to use it on a text that is too short to judge it by.
    trusts_quick: bool,
    selective: Filter,
    line_probes: Option<Box<LineProbes>>,
    /// The fewest bytes that a needle has.
    shortest: usize,
}

#[derive(Debug)]
pub(crate) struct Needles {
    passes: Vec<Pass>,
    cpu: Cpu,
}

/// All that most lines need of a search for one literal, in one place.
#[derive(Debug)]
pub(crate) struct LineScreen {
    probes: LineProbes,
    shortest: usize,
    cpu: Cpu,
}

impl LineScreen {
    #[inline(always)]
    pub(crate) fn may_pass(&self, text: &[u8]) -> bool {
        text.len() >= self.shortest && self.probes.may_pass(text, self.cpu)
    }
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
        self.passes.iter().any(|pass| matches!(pass.quick.as_ref().unwrap_or(&pass.selective), Filter::Nibbles(_)))
    }

    /// A test that a short text must pass to have a needle, if one set of probes does for all.
    pub(crate) fn line_screen(&self) -> Option<LineScreen> {
        match &self.passes[..] {
            [only] => Some(LineScreen {
                probes: only.line_probes.as_deref()?.clone(),
                shortest: only.shortest,
                cpu: self.cpu,
            }),
            _ => None,
        }
    }

    /// Like `find` on the whole of a short text, with as little set up as can be.
    #[inline(always)]
    pub(crate) fn find_in_line(
        &self,
        text: &[u8],
        mut credit: isize,
        mut visit: impl FnMut(Found, &mut isize) -> ControlFlow<Stopped>,
    ) -> ControlFlow<Stopped> {
        // The later passes have the shorter needles, which are the likelier.
        for pass in self.passes.iter().rev() {
            if pass.may_be_in(text, self.cpu) {
                let filter = pass.quick.as_ref().filter(|_| pass.trusts_quick).unwrap_or(&pass.selective);
                let mut confirm = |candidate| {
                    pass.confirm(text, candidate, 0..text.len(), &mut credit, &mut visit).map_continue(drop)
                };
                filter.run(text, 0..text.len() + 1 - pass.shortest, &pass.confirmer, self.cpu, &mut confirm)?;
            }
        }
        ControlFlow::Continue(())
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
            let end = (text.len() + 1).saturating_sub(pass.shortest).min(starts.end + pass.confirmer.greatest_offset());
            let positions = starts.start..end;
            if positions.is_empty() || text.len() <= SHORT_TEXT && !pass.may_be_in(text, self.cpu) {
                continue;
            }
            let mut misses = 0;
            let mut confirm = |candidate: Candidate| {
                if candidate.position >= resume.get() {
                    misses += usize::from(!pass.confirm(text, candidate, starts.clone(), credit, &mut visit)?);
                }
                ControlFlow::Continue(())
            };
            let is_judged = positions.len() >= JUDGED_BYTES;
            let quick =
                pass.quick.as_ref().filter(|_| if is_judged { pass.backoff.is_due() } else { pass.trusts_quick });
            let filter = quick.unwrap_or(&pass.selective);
            let screened = filter.run(text, positions.clone(), &pass.confirmer, self.cpu, &mut confirm);
            if is_judged && quick.is_some() {
                let saved = positions.len() / 64 * pass.selective.cost().saturating_sub(filter.cost());
                let wasted =
                    screened.continue_value().map(|screened| SCREENING_COST * screened + CANDIDATE_COST * misses);
                pass.backoff.record(wasted.map_or(*credit >= 0, |wasted| wasted <= saved));
            }
            *credit -= (SCREENING_COST * screened?) as isize;
        }
        if *credit < 0 { ControlFlow::Break(Stopped) } else { ControlFlow::Continue(()) }
    }
}

impl Pass {
    #[inline(always)]
    fn may_be_in(&self, text: &[u8], cpu: Cpu) -> bool {
        if text.len() < self.shortest {
            return false;
        }
        match (&self.line_probes, self.quick.as_ref().unwrap_or(&self.selective)) {
            (Some(probes), _) => probes.may_pass(text, cpu),
            (_, Filter::Nibbles(filter)) if filter.span() < self.shortest => {
                vectorized!(cpu, |simd| probes::may_pass(simd, filter, text))
            }
            _ => true,
        }
    }

    /// Visits the needles at a candidate whose owners start in `starts`, and says whether it has any needle.
    #[inline(always)]
    fn confirm(
        &self,
        text: &[u8],
        candidate: Candidate,
        starts: Range<usize>,
        credit: &mut isize,
        visit: &mut impl FnMut(Found, &mut isize) -> ControlFlow<Stopped>,
    ) -> ControlFlow<Stopped, bool> {
        let mut has_needle = false;
        let comparisons = self.confirmer.confirm(
            text,
            candidate,
            #[inline(always)]
            |found| {
                has_needle = true;
                if starts.contains(&found.start) { visit(found, credit) } else { ControlFlow::Continue(()) }
            },
        )?;
        *credit -= (CANDIDATE_COST + COMPARISON_COST * comparisons) as isize;
        if *credit < 0 { ControlFlow::Break(Stopped) } else { ControlFlow::Continue(has_needle) }
    }

    fn load(
        stored: &stored::NeedlePass,
        numbers: usize,
        tuning: Tuning,
        allowance: &mut Allowance,
    ) -> Result<Self, ImageError> {
        ensure(stored.buckets.iter().all(|&bucket| usize::from(bucket) < BUCKETS), "a needle is in no bucket")?;
        let (quick, selective) = match &stored.filters[..] {
            [] => return Err(ImageError::Damaged("needles have no filter")),
            [only] => (None, only),
            [quick, .., selective] => (Some(quick), selective),
        };
        let quick = quick.filter(|quick| tuning.expects_shuffles() || !matches!(quick, stored::Filter::Nibbles { .. }));
        let quick = quick.map(|quick| Filter::load(quick, allowance)).transpose()?;
        let selective = Filter::load(selective, allowance)?;
        let line_probes = quick.as_ref().unwrap_or(&selective).line_probes(tuning.cpu);
        Ok(Self {
            confirmer: Confirmer::load(stored, numbers, allowance)?,
            quick,
            backoff: Backoff::default(),
            trusts_quick: stored.trusts_quick,
            selective,
            line_probes,
            shortest: stored.shortest.max(1).into(),
        })
    }
}

impl Filter {
    fn load(stored: &stored::Filter, allowance: &mut Allowance) -> Result<Self, ImageError> {
        Ok(match stored {
            stored::Filter::Bytes(probes) => Self::Bytes(ByteProbes::load(probes)?),
            stored::Filter::Nibbles { low, high } => Self::Nibbles(NibbleProbes::load(low, high)?),
            stored::Filter::Grams { hash, stride, table } => {
                Self::ShiftOr(ShiftOr::load(*hash, *stride, table, allowance)?)
            }
        })
    }

    fn line_probes(&self, cpu: Cpu) -> Option<Box<LineProbes>> {
        match self {
            Self::Bytes(probes) if cpu.has_shuffles() => probes.for_lines().map(Box::new),
            _ => None,
        }
    }

    /// Rough cycles for 64 bytes with no candidate.
    fn cost(&self) -> usize {
        match self {
            Self::Bytes(_) => 6,
            Self::Nibbles(probes) => 2 + 2 * probes.len(),
            Self::ShiftOr(filter) => 60 / filter.stride(),
        }
    }

    /// Hands the candidates among `positions` to `sink`, in order. Gives how many more it had, and screened out.
    #[inline(always)]
    fn run(
        &self,
        text: &[u8],
        positions: Range<usize>,
        confirmer: &Confirmer,
        cpu: Cpu,
        sink: Sink,
    ) -> ControlFlow<Stopped, usize> {
        match self {
            Self::Bytes(filter) => vectorized!(cpu, |simd| probes::run(simd, filter, text, positions, sink))?,
            Self::Nibbles(filter) => vectorized!(cpu, |simd| probes::run(simd, filter, text, positions, sink))?,
            Self::ShiftOr(filter) => return filter.run(text, positions, confirmer, cpu, sink),
        }
        ControlFlow::Continue(0)
    }
}

in_place! { enum Filter { Bytes(probes), Nibbles(probes), ShiftOr(filter) } }
in_place! { struct Needles { passes, cpu } }

impl InPlace for Pass {
    #[cfg(feature = "compiler")]
    fn save(&self, out: &mut TableWriter) {
        let Self { confirmer, quick, backoff: _, trusts_quick, selective, line_probes: _, shortest } = self;
        quick.save(out);
        selective.save(out);
        confirmer.save(out);
        trusts_quick.save(out);
        shortest.save(out);
    }

    fn open(tables: &mut TableReader) -> Result<Self, ImageError> {
        let quick: Option<Filter> = tables.open()?;
        let selective: Filter = tables.open()?;
        let first = quick.as_ref().unwrap_or(&selective);
        tables.is_unsuited |= matches!(first, Filter::Nibbles(_)) && !tables.cpu.has_shuffles();
        Ok(Self {
            line_probes: first.line_probes(tables.cpu),
            quick,
            selective,
            confirmer: tables.open()?,
            backoff: Backoff::default(),
            trusts_quick: tables.open()?,
            shortest: tables.open()?,
        })
    }
}

impl Needles {
    pub(crate) fn check(&self, numbers: usize) -> Result<(), ImageError> {
        self.passes.iter().try_for_each(|pass| {
            ensure(pass.shortest > 0, "a needle is empty")?;
            pass.confirmer.check(numbers)
        })
    }
}
