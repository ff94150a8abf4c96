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
mod probes;
#[allow(unsafe_code)]
mod shift_or;
mod sure;

use std::cell::Cell;
use std::ops::{ControlFlow, Range};
use std::sync::OnceLock;

pub(crate) use candidate::Stopped;
use candidate::{Candidate, Sink};
use confirm::Confirmer;
pub(crate) use confirm::Found;
use probes::lines::{Glimpse, LineProbes};
use probes::{ByteProbes, NibbleProbes, scan};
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
/// What a false candidate costs a kernel of probes, with the branches that it makes it miss.
const PROBES_MISS_COST: usize = 90;
/// Any more are of no use, and are not loaded.
const MAX_QUICK_FILTERS: usize = 3;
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
struct QuickFilter {
    filter: Filter,
    backoff: Backoff,
}

#[derive(Debug)]
struct Pass {
    confirmer: Confirmer,
    /// The filters before the most selective one, from the quickest on.
    quick: Vec<QuickFilter>,
    /// Whether to use the quickest on a text that is too short to judge it by.
    trusts_quick: bool,
    selective: Filter,
    line_probes: Option<Box<LineProbes>>,
    /// The buckets of the first filter whose every candidate is a match.
    sure_buckets: OnceLock<u8>,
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
        self.passes.iter().any(|pass| matches!(pass.filter(0), Filter::Nibbles(_)))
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
            let sure = || *pass.sure_buckets.get_or_init(|| pass.find_sure_buckets(&is_match));
            match pass.glimpse(text, sure, self.cpu) {
                Glimpse::Nothing => continue,
                Glimpse::Sure => return ControlFlow::Continue(true),
                Glimpse::Unclear => {}
            }
            let filter = pass.unjudged_filter();
            let mut confirm =
                |candidate| pass.confirm(text, candidate, 0..text.len(), &mut credit, &mut visit).map_continue(drop);
            filter.run(text, 0..text.len() + 1 - pass.shortest, &pass.confirmer, self.cpu, &mut confirm)?;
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
            if positions.is_empty()
                || text.len() <= SHORT_TEXT && pass.glimpse(text, || 0, self.cpu) == Glimpse::Nothing
            {
                continue;
            }
            let mut misses = 0;
            let mut confirm = |candidate: Candidate| {
                if candidate.position >= resume.get() {
                    misses += usize::from(!pass.confirm(text, candidate, starts.clone(), credit, &mut visit)?);
                }
                ControlFlow::Continue(())
            };
            let (filter, rank) = pass.choose_filter(positions.len());
            let screened = filter.run(text, positions.clone(), &pass.confirmer, self.cpu, &mut confirm);
            if let Some(rank) = rank {
                let has_paid = match screened {
                    ControlFlow::Continue(screened) => pass.has_paid(rank, positions.len(), screened, misses),
                    ControlFlow::Break(Stopped) => *credit >= 0,
                };
                pass.quick[rank].backoff.record(has_paid);
            }
            *credit -= (SCREENING_COST * screened?) as isize;
        }
        if *credit < 0 { ControlFlow::Break(Stopped) } else { ControlFlow::Continue(()) }
    }
}

impl Pass {
    /// The quickest has rank 0.
    #[inline(always)]
    fn filter(&self, rank: usize) -> &Filter {
        self.quick.get(rank).map_or(&self.selective, |quick| &quick.filter)
    }

    #[inline(always)]
    fn unjudged_filter(&self) -> &Filter {
        if self.trusts_quick { self.filter(0) } else { &self.selective }
    }

    /// The filter for so many positions. If it is a quick one that is then to be judged, also its rank.
    #[inline(always)]
    fn choose_filter(&self, positions: usize) -> (&Filter, Option<usize>) {
        if positions < JUDGED_BYTES {
            return (self.unjudged_filter(), None);
        }
        let rank = self.quick.iter().position(|quick| quick.backoff.is_due());
        (rank.map_or(&self.selective, |rank| self.filter(rank)), rank)
    }

    /// Whether a quick filter's false candidates have cost less than the next filter would have.
    fn has_paid(&self, rank: usize, positions: usize, screened: usize, misses: usize) -> bool {
        let filter = self.filter(rank);
        let saved = positions / Filter::COSTED_BYTES * self.filter(rank + 1).cost().saturating_sub(filter.cost());
        SCREENING_COST * screened + filter.miss_cost() * misses <= saved
    }

    #[inline(always)]
    fn glimpse(&self, text: &[u8], sure_buckets: impl FnOnce() -> u8, cpu: Cpu) -> Glimpse {
        match (&self.line_probes, self.filter(0)) {
            _ if text.len() < self.shortest => Glimpse::Nothing,
            (Some(probes), _) if !probes.may_pass(text, cpu) => Glimpse::Nothing,
            (None, Filter::Nibbles(filter)) => filter.glimpse(text, self.shortest, sure_buckets(), cpu),
            _ => Glimpse::Unclear,
        }
    }

    #[cold]
    fn find_sure_buckets(&self, is_match: &dyn Fn(&[u8], Found) -> bool) -> u8 {
        let Filter::Nibbles(filter) = self.filter(0) else { return 0 };
        sure::sure_buckets(filter, |string, buckets| {
            let stop_at_match = |found: Found| match found.start == 0 && is_match(string, found) {
                true => ControlFlow::Break(Stopped),
                false => ControlFlow::Continue(()),
            };
            self.confirmer.confirm(string, Candidate { position: 0, buckets }, stop_at_match).is_break()
        })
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
        let (selective, quick) = stored.filters.split_last().ok_or(ImageError::Damaged("needles have no filter"))?;
        let confirmer = Confirmer::load(stored, numbers, allowance)?;
        let mut load = |stored| Filter::load(stored, &confirmer, allowance);
        let suits_cpu = |filter: &&_| tuning.expects_shuffles() || !matches!(filter, stored::Filter::Nibbles { .. });
        let quick = quick.iter().filter(suits_cpu).take(MAX_QUICK_FILTERS);
        let quick = quick.map(|stored| Ok(QuickFilter { filter: load(stored)?, backoff: Backoff::default() }));
        let pass = Self {
            quick: quick.collect::<Result<_, ImageError>>()?,
            trusts_quick: stored.trusts_quick,
            selective: load(selective)?,
            confirmer,
            line_probes: None,
            sure_buckets: OnceLock::new(),
            shortest: stored.shortest.max(1).into(),
        };
        Ok(pass.with_line_probes(tuning.cpu))
    }

    fn with_line_probes(mut self, cpu: Cpu) -> Self {
        self.line_probes = match self.filter(0) {
            Filter::Bytes(probes) if cpu.has_shuffles() => LineProbes::new(probes).map(Box::new),
            _ => None,
        };
        self
    }
}

impl Filter {
    const COSTED_BYTES: usize = 64;

    fn load(stored: &stored::Filter, confirmer: &Confirmer, allowance: &mut Allowance) -> Result<Self, ImageError> {
        Ok(match stored {
            stored::Filter::Bytes(probes) => Self::Bytes(ByteProbes::load(probes)?),
            stored::Filter::Nibbles { low, high } => {
                Self::Nibbles(NibbleProbes::load(low, high, |offset| confirmer.wants_ascii_at(offset))?)
            }
            stored::Filter::Grams { hash, stride, table } => {
                Self::ShiftOr(ShiftOr::load(*hash, *stride, table, allowance)?)
            }
        })
    }

    /// Rough cycles for a candidate without a needle.
    fn miss_cost(&self) -> usize {
        if matches!(self, Self::ShiftOr(_)) { CANDIDATE_COST } else { PROBES_MISS_COST }
    }

    /// Rough cycles for `COSTED_BYTES` with no candidate.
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
            Self::Bytes(filter) => vectorized!(cpu, |simd| scan::run_bytes(simd, filter, text, positions, sink))?,
            Self::Nibbles(filter) => vectorized!(cpu, |simd| scan::run(simd, filter, text, positions, sink))?,
            Self::ShiftOr(filter) => return filter.run(text, positions, confirmer, cpu, sink),
        }
        ControlFlow::Continue(0)
    }
}

in_place! { enum Filter { Bytes(probes), Nibbles(probes), ShiftOr(filter) } }
in_place! { struct QuickFilter { filter } fresh { backoff } }
in_place! { struct Needles { passes, cpu } }

impl InPlace for Pass {
    #[cfg(feature = "compiler")]
    fn save(&self, out: &mut TableWriter) {
        let Self { confirmer, quick, trusts_quick, selective, line_probes: _, sure_buckets: _, shortest } = self;
        quick.save(out);
        selective.save(out);
        confirmer.save(out);
        trusts_quick.save(out);
        shortest.save(out);
    }

    fn open(tables: &mut TableReader) -> Result<Self, ImageError> {
        let pass = Self {
            quick: tables.open()?,
            selective: tables.open()?,
            confirmer: tables.open()?,
            trusts_quick: tables.open()?,
            shortest: tables.open()?,
            line_probes: None,
            sure_buckets: OnceLock::new(),
        };
        tables.is_unsuited |= matches!(pass.filter(0), Filter::Nibbles(_)) && !tables.cpu.has_shuffles();
        Ok(pass.with_line_probes(tables.cpu))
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
