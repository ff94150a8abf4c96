//! Each pass against a naive one, and the sizes that the papers give.

use std::collections::{BTreeMap, BTreeSet};

use super::agreement::spec;
use super::generate::Choices;
use crate::base::Key;
use crate::compile::budget::Budget;
use crate::compile::item::Item;
use crate::compile::pass::rows::Rows;
use crate::compile::pass::{forest, outputs, relink};
use crate::compile::pipeline::{Automaton, Goal, Literals, Origin};
use crate::image::graph::Graph;
use crate::{Failure, Minimize};

const PLENTY: u64 = 1 << 20;

/// With `ends`, as the papers have it; otherwise as `--report labels` does.
fn build(source: &str, ends: bool, minimize: Minimize) -> Option<Automaton> {
    let set = spec(source);
    let mut items = Item::all(&set, |pattern| pattern as u32 % 2);
    items.iter_mut().filter(|_| ends).for_each(|item| item.key = Key::default());
    let goal = Goal {
        forwards: ends,
        lengths: !ends,
        minimize: Some(minimize),
        dense: false,
        budget: Budget::new(PLENTY / 4),
    };
    let built = Literals::of(&items)
        .map_or_else(|| Automaton::of_expressions(&items, goal), |literals| Automaton::of_literals(literals, goal));
    let mut automaton = built.ok()?;
    automaton.minimize(Goal { budget: Budget::new(64 * PLENTY), ..goal }).unwrap();
    Some(automaton)
}

fn next(graph: &Graph, state: usize, class: u8) -> usize {
    graph
        .edges(state)
        .find(|edge| edge.0 == class)
        .map_or_else(|| next(graph, graph.failure(state).unwrap(), class), |edge| edge.1 as usize)
}

fn table(graph: &Graph) -> Vec<Vec<usize>> {
    (0..graph.len())
        .map(|state| (0..=255).take(graph.class_count).map(|class| next(graph, state, class)).collect())
        .collect()
}

fn reported(graph: &Graph, state: usize) -> Vec<(u32, Key)> {
    outputs::list(&graph.outputs, graph.state_outputs[state]).map(|output| (output.length, output.key)).collect()
}

fn assert_equivalent(a: &Automaton, b: &Automaton, about: &str) {
    let classes: BTreeSet<(u8, u8)> = a.classes.of.into_iter().zip(b.classes.of).collect();
    let (mut seen, mut open) = (BTreeSet::from([(0, 0)]), vec![(0, 0)]);
    while let Some((in_a, in_b)) = open.pop() {
        assert_eq!(reported(&a.graph, in_a), reported(&b.graph, in_b), "{about}");
        open.extend(
            classes
                .iter()
                .map(|class| (next(&a.graph, in_a, class.0), next(&b.graph, in_b, class.1)))
                .filter(|&pair| seen.insert(pair)),
        );
    }
}

/// Moore's algorithm.
fn naive_minimum(graph: &Graph) -> usize {
    let (table, mut blocks, mut count) = (table(graph), vec![0; graph.len()], 0);
    loop {
        let mut numbers = BTreeMap::new();
        let mut renumber = |state: usize| {
            let (signature, fresh) = (
                (reported(graph, state), table[state].iter().map(|&next| blocks[next]).collect::<Vec<_>>()),
                numbers.len(),
            );
            *numbers.entry(signature).or_insert(fresh)
        };
        blocks = (0..graph.len()).map(&mut renumber).collect();
        if std::mem::replace(&mut count, numbers.len()) == numbers.len() {
            return count;
        }
    }
}

fn generated_specs(count: u64) -> impl Iterator<Item = (String, bool)> {
    (0..count).map(|seed| {
        let mut choices = [0; 512];
        fastrand::Rng::with_seed(seed).fill(&mut choices);
        (Choices(&choices).case().0.replace(" : word", "").replace(", word", ""), seed % 2 == 0)
    })
}

fn hops(graph: &Graph) -> usize {
    (0..graph.len())
        .map(|state| std::iter::successors(Some(state), |&state| graph.failure(state)).count() - 1)
        .max()
        .unwrap()
}

#[test]
fn every_pass_keeps_the_automaton_equivalent_and_full_minimization_is_minimal() {
    for (source, ends) in generated_specs(200) {
        let Some(plain) = build(&source, ends, Minimize::None).filter(|plain| plain.graph.len() < 400) else {
            continue;
        };
        let [pseudo, full] = [Minimize::Pseudo, Minimize::Full].map(|minimize| build(&source, ends, minimize).unwrap());
        assert_equivalent(&plain, &pseudo, &source);
        assert_eq!(full.graph.len(), naive_minimum(&plain.graph), "{source}");
        for most in [None, Some(0), Some(1), Some(3)] {
            let sizes = [Failure::Suffix, Failure::Forest, Failure::Simulation].map(|method| {
                let mut linked = build(&source, ends, Minimize::Full).unwrap();
                linked.choose_failures(method, most, Budget::new(64 * PLENTY)).unwrap();
                assert_equivalent(&plain, &linked, &source);
                assert!(most.is_none_or(|most| hops(&linked.graph) <= most), "{source}");
                let (stored, edges) = (linked.graph.stored_size(), linked.graph.edge_classes.len());
                assert!(
                    method != Failure::Forest || most.is_some() || edges <= full.graph.edge_classes.len(),
                    "{source}"
                );
                stored
            });
            assert!(sizes[1] <= sizes[0] && (most.is_some() || sizes[1] <= sizes[2]), "{sizes:?} for {source}");
        }

        let mut rows = Rows::new(&full.graph);
        let failures = forest::from_candidates(&mut rows);
        let graph = relink::relink(&mut rows, &failures, Budget::new(64 * PLENTY)).unwrap();
        assert!(graph.stored_size() <= full.graph.stored_size(), "{source}");
        assert!(graph.edge_classes.len() <= full.graph.edge_classes.len(), "{source}");
        assert_equivalent(&plain, &Automaton { graph, ..full }, &source);
    }
}

#[test]
fn the_direct_construction_is_minimal() {
    let mut rng = fastrand::Rng::with_seed(5);
    for _ in 0..300 {
        let mut class = |_| format!("[{}]", (0..rng.usize(1..4)).map(|_| rng.char('a'..='d')).collect::<String>());
        let source = format!("g = {}", (0..9).map(&mut class).collect::<String>());
        let automaton = build(&source, true, Minimize::None).unwrap();
        assert_eq!((automaton.origin, automaton.passes.len()), (Origin::Direct, 1));
        assert_eq!(automaton.graph.len(), naive_minimum(&automaton.graph), "{source}");
    }
}

#[test]
fn known_sizes() {
    let cases = [
        ("a = \"aa\"\nb = \"ba\"", [5, 3, 3]),
        ("a = \"aa\"\nb = \"aaba\"\nc = \"baba\"", [9, 7, 5]),
        ("a = [ACD] [BC] [AD]", [5; 3]),
        ("a = dna \"GGCCNNNNNGGCC\"", [40; 3]),
        ("a = dna \"CCANNNNNNNNNTGG\"", [186; 3]),
        ("a = dna \"ANNNNNNNN\"", [512; 3]),
    ];
    for (source, sizes) in cases {
        assert_eq!(
            [Minimize::None, Minimize::Pseudo, Minimize::Full]
                .map(|minimize| build(source, true, minimize).unwrap().graph.len()),
            sizes,
            "{source}"
        );
    }
}

#[test]
fn the_simulation_quotient_drops_what_another_pattern_covers() {
    let automaton = build("a = \"x\" [ab] \"y\" | [xz] [abc] \"y\"", true, Minimize::Full).unwrap();
    assert_eq!(automaton.origin, Origin::Direct);
}

/// The most that any failure function saves, cycles included: a state keeps a transition unless its failure state has
/// the same one, and on a cycle whose states all agree, one of them must keep it.
fn best_saving(table: &[Vec<usize>]) -> usize {
    let states = table.len();
    let saving = |code: usize| {
        let failure = |state: usize| Some(code / states.pow(state as u32) % states).filter(|&failure| failure != state);
        let dropped = |state: usize, class: usize| {
            let chain: Vec<usize> =
                std::iter::successors(failure(state), |&state| failure(state)).take(states).collect();
            let keeps_for_cycle = chain.contains(&state)
                && chain.iter().all(|&other| other >= state && table[other][class] == table[state][class]);
            chain.first().is_some_and(|&failure| table[failure][class] == table[state][class]) && !keeps_for_cycle
        };
        let dropped: usize =
            (0..states).map(|state| (0..table[0].len()).filter(|&class| dropped(state, class)).count()).sum();
        dropped.saturating_sub((0..states).filter_map(failure).count())
    };
    (0..states.pow(states as u32)).map(saving).max().unwrap()
}

#[test]
fn the_forest_saves_two_thirds_of_what_exhaustive_search_saves() {
    let (mut rng, mut tried) = (fastrand::Rng::with_seed(6), 0);
    while tried < 40 {
        let source: String =
            (0..rng.usize(2..5)).map(|_| format!("a = \"{}{}\"\n", rng.char('a'..='e'), rng.char('a'..='e'))).collect();
        let mut automaton = build(&source, true, Minimize::Full).unwrap();
        if automaton.graph.len() <= 5 {
            let table = table(&automaton.graph);
            automaton.choose_failures(Failure::Forest, None, Budget::new(PLENTY)).unwrap();
            let (saved, best) = (table.len() * table[0].len() - automaton.graph.stored_size(), best_saving(&table));
            assert!(saved <= best && 3 * saved >= 2 * best, "{saved} of {best} for {source}");
            tried += 1;
        }
    }
}
