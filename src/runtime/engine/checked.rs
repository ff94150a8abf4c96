//! The engine for patterns that would blow an automaton up: find a selective part of each, and check the rest around it.

use super::probes::Probes;
use super::program::{Offsets, Programs};
use super::walker::Walker;
use super::{Block, Crowded, Span, Work, byte_sets};
use crate::base::{ByteSet, Conditions};
use crate::image::{Allowance, Fault, ensure, payload};
use crate::runtime::buffer::Buffer;
use crate::runtime::table::Tuning;

const GUARDS: usize = payload::Anchors::GUARDS;

#[derive(Clone, Copy, Debug)]
struct Anchor {
    program: u32,
    /// How many bytes of a match can come before the anchor.
    least: u32,
    most: u32,
    /// Whether no other find can suggest the same start for the program.
    sole: bool,
    guard_offsets: [i8; GUARDS],
    guard_sets: [u32; GUARDS],
}

/// Where a program may match.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Starts {
    program: u32,
    first: u32,
    last: u32,
}

#[derive(Debug)]
enum Finder {
    Pieces(Box<Walker>),
    Probes(Box<Probes>),
}

#[derive(Debug)]
pub(crate) struct Checked {
    programs: Programs,
    anchors: Vec<Anchor>,
    guard_sets: Vec<ByteSet>,
    finder: Finder,
    /// The most bytes before any anchor.
    lead: usize,
    pub(super) conditions: Conditions,
}

impl Checked {
    pub(super) fn load(
        programs: Programs,
        stored: &payload::Anchors,
        finder: &payload::Finder,
        tuning: Tuning,
        allowance: &mut Allowance,
    ) -> Result<Self, Fault> {
        let count = stored.programs.len();
        ensure(stored.least.len() == count && stored.most.len() == count, "anchors are out of shape")?;
        let guard_sets = byte_sets(&stored.byte_sets, allowance)?;
        let whole = [stored.guard_sets.len(), stored.guard_offsets.len()]
            .iter()
            .all(|&guards| guards as u64 == count as u64 * GUARDS as u64);
        ensure(whole && stored.guard_sets.iter().all(|set| (set as usize) < guard_sets.len()), "a guard is missing")?;
        allowance.keep::<Anchor>(count)?;
        let mut anchors = Vec::with_capacity(count);
        for at in 0..count {
            let (program, least, most) = (stored.programs.get(at), stored.least.get(at), stored.most.get(at));
            ensure(
                (program as usize) < programs.len() && least <= most && (most as usize) < programs.reach(),
                "an anchor is out of bounds",
            )?;
            let guard_offsets = std::array::from_fn(|guard| stored.guard_offsets[at * GUARDS + guard] as i8);
            let guard_sets = std::array::from_fn(|guard| stored.guard_sets.get(at * GUARDS + guard));
            anchors.push(Anchor { program, least, most, sole: least == most, guard_offsets, guard_sets });
        }
        ensure(anchors.is_sorted_by_key(|anchor| anchor.program), "anchors are out of order")?;
        for shared in anchors.chunk_by_mut(|a, b| a.program == b.program).filter(|run| run.len() > 1) {
            shared.iter_mut().for_each(|anchor| anchor.sole = false);
        }
        let finder = match finder {
            payload::Finder::Pieces(automaton) => {
                let walker = Walker::load(automaton, count, tuning, allowance)?;
                Finder::Pieces(Box::new(walker))
            }
            payload::Finder::Probes(probes) => {
                ensure(probes.counts.len() == count, "anchors and their probes differ in number")?;
                Finder::Probes(Box::new(Probes::load(probes, tuning.cpu, allowance)?))
            }
        };
        let lead = anchors.iter().map(|anchor| anchor.most as usize).max().unwrap_or(0);
        Ok(Self { conditions: programs.conditions, programs, anchors, guard_sets, finder, lead })
    }

    pub(super) fn reach(&self) -> usize {
        self.programs.reach()
    }

    pub(super) fn is_sparse(&self) -> bool {
        matches!(&self.finder, Finder::Pieces(walker) if walker.is_sieved())
    }

    pub(super) fn spans(&self, block: &Block, work: &mut Work, spans: &mut Buffer<Span>) -> Result<(), Crowded> {
        let Work { walk, hits, vectors, starts, offsets, .. } = work;
        starts.clear();
        let mut check = Check { engine: self, block, starts, merge_at: 1 << 16, offsets, spans };
        let searched = block.range.start..block.text.len().min(block.range.end + self.lead);
        match &self.finder {
            Finder::Pieces(walker) => {
                walker.hits(&block.text[searched.start..], searched.len(), searched.start, walk, hits);
                let list = walker.outputs().list();
                for hit in hits.iter() {
                    let mut at = hit.output;
                    while at != 0 {
                        let output = list[at as usize];
                        check.found(output.key.pattern() as usize, hit.position)?;
                        at = output.link;
                    }
                }
            }
            Finder::Probes(probes) => probes.find(
                block.text,
                searched,
                vectors,
                #[inline(always)]
                |anchor, passed| {
                    let mut outcome = Ok(());
                    passed.for_each(|position| {
                        if outcome.is_ok() {
                            outcome = check.found(anchor, position as u32);
                        }
                    });
                    outcome
                },
            )?,
        }
        check.finish()
    }
}

/// Runs each program once at each start that its anchors suggest.
struct Check<'a> {
    engine: &'a Checked,
    block: &'a Block<'a>,
    starts: &'a mut Vec<Starts>,
    merge_at: usize,
    offsets: &'a mut Offsets,
    spans: &'a mut Buffer<Span>,
}

impl Check<'_> {
    #[inline]
    fn found(&mut self, anchor: usize, position: u32) -> Result<(), Crowded> {
        let anchor = &self.engine.anchors[anchor];
        let passes = |guard: usize| {
            let byte = self.block.text.get((position as usize).wrapping_add_signed(anchor.guard_offsets[guard].into()));
            byte.is_some_and(|&byte| self.engine.guard_sets[anchor.guard_sets[guard] as usize].contains(byte))
        };
        // All four at once, so that the one branch is nearly always the same.
        if (0..GUARDS).fold(true, |all, guard| all & passes(guard)) { self.suggest(anchor, position) } else { Ok(()) }
    }

    #[inline(never)]
    fn suggest(&mut self, &Anchor { program, least, most, sole, .. }: &Anchor, position: u32) -> Result<(), Crowded> {
        let Some(last) = position.checked_sub(least) else { return Ok(()) };
        let (first, last) = (
            position.saturating_sub(most).max(self.block.range.start as u32),
            last.min(self.block.range.end as u32 - 1),
        );
        if first > last {
            return Ok(());
        }
        if sole {
            return self.run(program, first);
        }
        self.starts.push(Starts { program, first, last });
        if self.starts.len() == self.merge_at {
            self.merge();
            self.merge_at = self.merge_at.max(2 * self.starts.len());
            self.block.check_room(self.starts.len())?;
        }
        Ok(())
    }

    #[inline]
    fn run(&mut self, program: u32, start: u32) -> Result<(), Crowded> {
        self.engine.programs.run(program as usize, self.block.text, start, self.offsets, self.spans);
        self.block.check_room(self.spans.len())
    }

    fn merge(&mut self) {
        self.starts.sort_unstable();
        self.starts.dedup_by(|next, open| {
            let touch = next.program == open.program && next.first <= open.last + 1;
            if touch {
                open.last = open.last.max(next.last);
            }
            touch
        });
    }

    fn finish(mut self) -> Result<(), Crowded> {
        self.merge();
        for at in 0..self.starts.len() {
            let Starts { program, first, last } = self.starts[at];
            (first..last + 1).try_for_each(|start| self.run(program, start))?;
        }
        Ok(())
    }
}
