//! A checked engine: programs, and for each of their branches an anchor, which is a part that every match has.

use super::{pieces, probes, programs, stored_sets};
use crate::base::ByteSet;
use crate::compile::budget::{Budget, OverBudget};
use crate::compile::item::Item;
use crate::compile::options::Rules;
use crate::compile::pass::nfa::Numbering;
use crate::compile::profile::Run;
use crate::image::payload::{Anchors, Engine, Finder, Note};

#[derive(Clone, Debug, Default)]
pub(crate) struct Anchor {
    /// Offsets from the anchor's start, in order, and the set at each.
    pub(crate) tests: Vec<(u8, ByteSet)>,
    /// The rarest positions near it that it leaves out. They are tested before the program runs.
    guards: [(i8, ByteSet); Anchors::GUARDS],
    least_before: usize,
    most_before: usize,
    /// How rare it is likely to be, in bits.
    pub(crate) rarity: f64,
}

impl Anchor {
    /// Of some positions of a run, in order, that lie within 64 of each other.
    pub(super) fn new(run: &Run, positions: &[usize], mut rarity_of: impl FnMut(&ByteSet) -> f64) -> Self {
        let first = positions[0];
        let tests: Vec<_> = positions.iter().map(|&position| ((position - first) as u8, run.sets[position])).collect();
        let nearby = (first.saturating_sub(128)..run.sets.len().min(first + 128))
            .filter(|position| !positions.contains(position));
        let mut nearby: Vec<(f64, usize)> = nearby.map(|position| (rarity_of(&run.sets[position]), position)).collect();
        nearby.sort_by(|a, b| b.0.total_cmp(&a.0));
        let guard = |position: usize| (position.wrapping_sub(first) as i8, run.sets[position]);
        Self {
            guards: std::array::from_fn(|rank| guard(nearby.get(rank).map_or(first, |near| near.1))),
            least_before: run.least_before + first,
            most_before: run.most_before + first,
            rarity: tests.iter().map(|test| rarity_of(&test.1)).sum(),
            tests,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Anchored<'a> {
    pub(crate) item: Item<'a>,
    pub(crate) anchors: Vec<Anchor>,
}

pub(crate) fn by_pieces(
    entries: &[Anchored],
    rules: Rules,
    budget: Budget,
) -> Result<(Engine<'static>, Note<'static>), OverBudget> {
    let (automaton, note) = pieces::store(entries, rules, budget)?;
    Ok((store(entries, Finder::Pieces(Box::new(automaton)), budget)?, note))
}

pub(crate) fn by_probes(entries: &[Anchored], budget: Budget) -> Result<Engine<'static>, OverBudget> {
    let probes = probes::store(entries.iter().flat_map(|entry| &entry.anchors).map(|anchor| &anchor.tests));
    store(entries, Finder::Probes(probes), budget)
}

fn store(entries: &[Anchored], finder: Finder<'static>, budget: Budget) -> Result<Engine<'static>, OverBudget> {
    let anchors = || {
        entries.iter().zip(0..).flat_map(|(entry, program)| entry.anchors.iter().map(move |anchor| (program, anchor)))
    };
    let (guards, mut numbering) = (|| anchors().flat_map(|(_, anchor)| &anchor.guards), Numbering::default());
    Ok(Engine::Checked {
        programs: programs::store(entries.iter().map(|entry| &entry.item), budget)?.into(),
        anchors: Box::new(Anchors {
            programs: anchors().map(|(program, _)| program).collect(),
            least: anchors().map(|(_, anchor)| anchor.least_before as u32).collect(),
            most: anchors().map(|(_, anchor)| anchor.most_before as u32).collect(),
            guard_sets: guards().map(|guard| numbering.number(guard.1)).collect(),
            guard_offsets: guards().map(|guard| guard.0 as u8).collect::<Vec<_>>().into(),
            byte_sets: stored_sets(&numbering.values),
        }),
        finder,
    })
}
