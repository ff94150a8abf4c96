//! One pass over the text: it chooses among its filters, and confirms their candidates.

use std::cell::Cell;
use std::ops::{ControlFlow, Range};
use std::sync::OnceLock;

use super::candidate::{Candidate, Stopped};
use super::confirm::{Confirmer, Found};
use super::kernel::Filter;
use super::probes::lines::{Glimpse, LineProbes};
use super::sure;
use crate::image::needles::{self as stored, BUCKETS};
use crate::image::{Allowance, ImageError, ensure};
use crate::runtime::filter::Backoff;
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
/// Up to this length, probes first look at all of a text, which takes no copy of its end.
const SHORT_TEXT: usize = 512;

#[derive(Debug)]
struct QuickFilter {
    filter: Filter,
    backoff: Backoff,
}

#[derive(Debug)]
pub(super) struct Pass {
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

impl Pass {
    /// As `Needles::find`. It passes over the candidates before `resume`.
    #[inline(always)]
    pub(super) fn find(
        &self,
        text: &[u8],
        starts: Range<usize>,
        credit: &mut isize,
        resume: &Cell<usize>,
        cpu: Cpu,
        visit: &mut impl FnMut(Found, &mut isize) -> ControlFlow<Stopped>,
    ) -> ControlFlow<Stopped> {
        let end = (text.len() + 1).saturating_sub(self.shortest).min(starts.end + self.confirmer.greatest_offset());
        let positions = starts.start..end;
        if positions.is_empty() || text.len() <= SHORT_TEXT && self.glimpse(text, || 0, cpu) == Glimpse::Nothing {
            return ControlFlow::Continue(());
        }
        let mut misses = 0;
        let mut confirm = |candidate: Candidate| {
            if candidate.position >= resume.get() {
                misses += usize::from(!self.confirm(text, candidate, starts.clone(), credit, visit)?);
            }
            ControlFlow::Continue(())
        };
        let (filter, rank) = self.choose_filter(positions.len());
        let screened = filter.run(text, positions.clone(), &self.confirmer, cpu, &mut confirm);
        if let Some(rank) = rank {
            let has_paid = match screened {
                ControlFlow::Continue(screened) => self.has_paid(rank, positions.len(), screened, misses),
                ControlFlow::Break(Stopped) => *credit >= 0,
            };
            self.quick[rank].backoff.record(has_paid);
        }
        *credit -= (SCREENING_COST * screened?) as isize;
        ControlFlow::Continue(())
    }

    /// As `Needles::find_in_line`.
    #[inline(always)]
    pub(super) fn find_in_line(
        &self,
        text: &[u8],
        credit: &mut isize,
        cpu: Cpu,
        is_match: &impl Fn(&[u8], Found) -> bool,
        visit: &mut impl FnMut(Found, &mut isize) -> ControlFlow<Stopped>,
    ) -> ControlFlow<Stopped, bool> {
        match self.glimpse(text, || self.sure_buckets(is_match), cpu) {
            Glimpse::Nothing => return ControlFlow::Continue(false),
            Glimpse::Sure => return ControlFlow::Continue(true),
            Glimpse::Unclear => {}
        }
        let filter = self.unjudged_filter();
        let mut confirm = |candidate| self.confirm(text, candidate, 0..text.len(), credit, visit).map_continue(drop);
        filter.run(text, 0..text.len() + 1 - self.shortest, &self.confirmer, cpu, &mut confirm)?;
        ControlFlow::Continue(false)
    }

    /// As `Needles::mark_sure_texts`.
    pub(super) fn mark_sure_texts(
        &self,
        buffer: &[u8],
        texts: &[Range<usize>],
        marks: &mut [bool],
        cpu: Cpu,
        is_match: &impl Fn(&[u8], Found) -> bool,
    ) {
        if let (Filter::Nibbles(filter), sure @ 1..) = (self.filter(0), self.sure_buckets(is_match)) {
            vectorized!(cpu, |simd| filter.mark_texts(simd, sure, buffer, texts, marks));
        }
    }

    pub(super) fn line_screen(&self, cpu: Cpu) -> Option<LineScreen> {
        Some(LineScreen { probes: self.line_probes.as_deref()?.clone(), shortest: self.shortest, cpu })
    }

    pub(super) fn needs_shuffles(&self) -> bool {
        matches!(self.filter(0), Filter::Nibbles(_))
    }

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
        if positions < Backoff::JUDGED_BYTES {
            return (self.unjudged_filter(), None);
        }
        let rank = self.quick.iter().position(|quick| quick.backoff.is_due());
        (rank.map_or(&self.selective, |rank| self.filter(rank)), rank)
    }

    /// Whether a quick filter's false candidates have cost less than the next filter would have.
    fn has_paid(&self, rank: usize, positions: usize, screened: usize, misses: usize) -> bool {
        let filter = self.filter(rank);
        let saved = positions / Filter::COSTED_BYTES * self.filter(rank + 1).cost().saturating_sub(filter.cost());
        let miss_cost = if matches!(filter, Filter::ShiftOr(_)) { CANDIDATE_COST } else { PROBES_MISS_COST };
        SCREENING_COST * screened + miss_cost * misses <= saved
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

    #[inline(always)]
    fn sure_buckets(&self, is_match: &impl Fn(&[u8], Found) -> bool) -> u8 {
        *self.sure_buckets.get_or_init(|| self.find_sure_buckets(is_match))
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

    pub(super) fn load(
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

in_place! { struct QuickFilter { filter } fresh { backoff } }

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
        tables.is_unsuited |= pass.needs_shuffles() && !tables.cpu.has_shuffles();
        Ok(pass.with_line_probes(tables.cpu))
    }
}

impl Pass {
    pub(super) fn check(&self, numbers: usize) -> Result<(), ImageError> {
        ensure(self.shortest > 0, "a needle is empty")?;
        self.confirmer.check(numbers)
    }
}
