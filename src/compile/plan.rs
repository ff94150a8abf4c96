//! Shares the patterns out among engines, from the patterns alone. `docs/architecture.md` states the rules.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::budget::{Budget, OverBudget};
use super::engine::checked::Anchored;
use super::engine::{pieces, probes};
use super::item::{Comparison, Item};
use super::options::{Minimize, Rules};
use super::pipeline::{Automaton, Goal};
use super::profile;
use crate::base::{ByteSet, Conditions};
use crate::spec::pattern::Alphabet;

/// More patterns with classes than this never fit the shared automaton, and are not tried one by one.
const MAX_TRIALS: usize = 4096;
/// A pattern whose own automaton has this many states more than its length would crowd out the others.
const SPARE_STATES: usize = 1000;
/// A piece of plain text this rare lets a sieve skip nearly all the text.
const SIEVE_BITS: f64 = 16.0;

#[derive(Debug)]
pub(super) enum Share<'a> {
    Automaton(Vec<Item<'a>>),
    Motifs(Vec<(Item<'a>, Vec<ByteSet>)>),
    Pieces(Vec<Anchored<'a>>),
    Probes(Vec<Anchored<'a>>),
}

impl<'a> Share<'a> {
    pub(super) fn items(&self) -> Box<dyn Iterator<Item = &Item<'a>> + '_> {
        match self {
            Self::Automaton(items) => Box::new(items.iter()),
            Self::Motifs(motifs) => Box::new(motifs.iter().map(|(item, _)| item)),
            Self::Pieces(entries) | Self::Probes(entries) => Box::new(entries.iter().map(|entry| &entry.item)),
        }
    }
}

/// The shares, each with the reason for it.
pub(super) type Plan<'a> = Vec<(Share<'a>, &'static str)>;

pub(super) fn plan(items: Vec<Item>, goal: Goal, rules: Rules) -> Result<Plan, OverBudget> {
    let mut plan = Plan::new();
    let pool = set_literals_apart(items, rules, &mut plan);
    let (mut shared, mut explosive) = fill_shared_automaton(pool, goal, rules);
    // So many will get an automaton of pieces, which can serve the others too and spare a second walk.
    if explosive.len() >= rules.piece_quorum.max(shared.len()) {
        explosive.append(&mut shared);
    }
    plan.push((Share::Automaton(shared), "together they make a small automaton"));
    share_out_explosive(explosive, rules, goal.budget, &mut plan)?;
    plan.retain(|(share, _)| share.items().next().is_some());
    Ok(plan)
}

/// Gives each large kind of literal an automaton of its own, and returns the other items.
fn set_literals_apart<'a>(items: Vec<Item<'a>>, rules: Rules, plan: &mut Plan<'a>) -> Vec<Item<'a>> {
    const REASON: &str = "they are literals, whose automaton is no larger than they are";
    let kind =
        |item: &Item| item.literal().map(|(_, comparison)| (comparison, item.key.conditions().has(Conditions::WORD)));
    if items.iter().all(|item| kind(item).is_some() && kind(item) == kind(&items[0])) {
        plan.push((Share::Automaton(items), REASON));
        return Vec::new();
    }
    let mut kinds: BTreeMap<_, Vec<Item>> = BTreeMap::new();
    items.into_iter().for_each(|item| kinds.entry(kind(&item)).or_default().push(item));
    let (mut pool, mut folded) = (Vec::new(), Vec::new());
    for (kind, mut items) in kinds {
        match kind {
            Some(_) if items.iter().map(Item::length).sum::<usize>() >= rules.own_automaton_bytes => {
                plan.push((Share::Automaton(items), REASON))
            }
            Some((Comparison::Folded, _)) => folded.append(&mut items),
            _ => pool.append(&mut items),
        }
    }
    plan.push((Share::Automaton(folded), REASON));
    pool
}

/// The states of the automaton of some items, if they are at most `states`.
pub(super) fn trial(items: &[Item], goal: Goal, states: usize) -> Option<usize> {
    let goal = Goal { budget: goal.budget.trial(states), minimize: Some(Minimize::None), dense: false, ..goal };
    Automaton::of_expressions(items, goal).ok().map(|automaton| automaton.graph.len())
}

/// Parts the items that fit one small automaton from the rest, taking those with the smallest automata first.
fn fill_shared_automaton(pool: Vec<Item>, goal: Goal, rules: Rules) -> (Vec<Item>, Vec<Item>) {
    let fits = |items: &[Item]| items.is_empty() || trial(items, goal, rules.shared_states).is_some();
    if pool.len() > MAX_TRIALS {
        return (Vec::new(), pool);
    }
    if fits(&pool) {
        return (pool, Vec::new());
    }
    let size = |item: &Item| trial(&[*item], goal, (SPARE_STATES + item.length()).min(rules.shared_states));
    let mut sized: Vec<(usize, Item)> = pool.iter().map(|item| (size(item).unwrap_or(usize::MAX), *item)).collect();
    sized.sort_by_key(|entry| entry.0);
    let counts: Vec<usize> = (1..=sized.partition_point(|entry| entry.0 < usize::MAX)).collect();
    let mut shared: Vec<Item> = sized.into_iter().map(|entry| entry.1).collect();
    let explosive = shared.split_off(counts.partition_point(|&count| fits(&shared[..count])));
    (shared, explosive)
}

fn share_out_explosive<'a>(
    items: Vec<Item<'a>>,
    rules: Rules,
    mut budget: Budget,
    plan: &mut Plan<'a>,
) -> Result<(), OverBudget> {
    let branches = |item: &Item| profile::branches(&item.expr());
    let sets: FxHashSet<ByteSet> =
        items.iter().flat_map(branches).flat_map(|branch| branch.runs).flat_map(|run| run.sets).collect();
    let mut chooser = pieces::Chooser::new(sets.into_iter(), items.len());
    let mut anchored = Vec::new();
    for item in items {
        let anchors: Vec<_> = branches(&item).iter().map(|branch| chooser.choose(branch, item.alphabet())).collect();
        budget = budget.less(anchors.iter().map(|anchor| 320 + 40 * anchor.tests.len() as u64).sum())?;
        anchored.push(Anchored { item, anchors });
    }
    let rare = |entry: &Anchored, bits: f64| entry.anchors.iter().all(|anchor| anchor.rarity >= bits);
    let many = anchored.iter().filter(|entry| rare(entry, rules.piece_bits)).count() >= rules.piece_quorum;
    let by_piece = |entry: &Anchored| {
        rare(entry, rules.piece_bits) && (many || entry.item.alphabet() == Alphabet::Any && rare(entry, SIEVE_BITS))
    };
    let (pieces, rest): (Vec<_>, Vec<_>) = anchored.into_iter().partition(by_piece);

    let (mut motifs, mut probed) = (Vec::new(), Vec::new());
    // If the text is sliced for probes anyway, only DNA's many matches make a second slicing pay.
    let only_motifs = rest.iter().all(|entry| probes::motif(&entry.item).is_some());
    for Anchored { item, .. } in rest {
        match probes::motif(&item).filter(|_| only_motifs || item.alphabet() == Alphabet::Dna) {
            Some(sets) => motifs.push((item, sets)),
            None => probed.push(Anchored {
                item,
                anchors: branches(&item).iter().map(|branch| probes::choose(branch, item.alphabet())).collect(),
            }),
        }
    }
    // With equal counts of probes side by side, the CPU foresees where each group ends.
    motifs.sort_by_key(|(_, sets)| sets.len());
    probed.sort_by_key(|entry| entry.anchors[0].tests.len());
    plan.push((Share::Pieces(pieces), "they would blow an automaton up, and each has a rare piece to check around"));
    plan.push((Share::Motifs(motifs), "they would blow an automaton up, and each is short and of one length"));
    plan.push((Share::Probes(probed), "they would blow an automaton up, and have too few rare pieces to look for"));
    Ok(())
}
