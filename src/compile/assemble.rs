//! The whole compilation: number the patterns, plan the engines, build each, and gather them into a payload.

use rustc_hash::FxHashMap;

use super::blame::blame;
use super::budget::Budget;
use super::engine::automaton::{self, Setback};
use super::engine::{checked, probes, stored_sets};
use super::error::Refusal;
use super::item::{Comparison, Form, Item};
use super::names::Names;
use super::options::Layout;
use super::plan::{self, Plan, Share};
use super::{Compiler, profile};
use crate::base::{ByteSet, Conditions, Key, Report, Strand};
use crate::image::payload::{Engine, Note, Payload};
use crate::image::{Column, encoding};
use crate::spec::pattern::{Expr, Reading};
use crate::spec::{PatternSet, word_characters};

/// What the set, the items and the plan take for each item, beside their text.
const BYTES_PER_ITEM: u64 = 72;

pub(super) fn assemble(
    set: &PatternSet,
    compiler: &Compiler,
    warnings: &mut Vec<String>,
) -> Result<Payload<'static>, Refusal> {
    let mut names = Names::new(set, compiler.report);
    warnings.extend(names.warning.take());
    let items = || numbered_items(set, &names, compiler.report);
    let refusal = |setback| match setback {
        Setback::Refused(refusal) => refusal,
        Setback::OverBudget => Refusal::Memory {
            budget: compiler.max_memory,
            blame: blame(set, &items(), automaton::goal(compiler, Budget::new(0))),
            remedy: match compiler.effective_layout() {
                Layout::Auto => "raise --max-memory, or compile the patterns into several images",
                _ => "use `--layout auto`, which keeps such patterns out of the automaton, or raise --max-memory",
            },
        },
    };

    let all = items();
    if compiler.report == Report::Ends {
        refuse_what_needs_starts(set, &all)?;
    }
    let unfinished = stored_sets(&unfinished(&all));
    let has_words = all.iter().any(|item| item.key.conditions().has(Conditions::WORD));
    let words = has_words.then(word_characters).unwrap_or_default();
    let stranded = all.iter().any(|item| item.key.strand() == Strand::Reverse);
    let expects_utf8 = all.iter().any(|item| match item.form {
        Form::Literal(bytes, _) => is_beyond_ascii(bytes),
        Form::Expr(expr, _) => names_characters(expr),
    });
    let held = names.bytes() * 3 / 2 + BYTES_PER_ITEM * all.len() as u64;
    let (engines, notes, repeats) = build_engines(all, compiler, held).map_err(refusal)?;
    Ok(Payload {
        report: compiler.report,
        pattern_count: names.count as u32,
        texts: names.texts,
        labels: names.labels,
        replacements: names.replacements,
        repeats,
        stranded,
        expects_utf8,
        word_characters: words.iter().flat_map(|&(first, last)| [first as u32, last as u32]).collect(),
        unfinished,
        engines,
        notes,
    })
}

fn numbered_items<'a>(set: &'a PatternSet, names: &Names, report: Report) -> Vec<Item<'a>> {
    let mut items = Item::all(set, |pattern| names.numbers.get(pattern).copied().unwrap_or(pattern as u32));
    if report == Report::Ends {
        items.iter_mut().for_each(|item| item.key = Key::new(0, item.key.conditions().0));
    }
    items
}

fn is_beyond_ascii(bytes: &[u8]) -> bool {
    !bytes.is_ascii() && str::from_utf8(bytes).is_ok()
}

fn names_characters(expr: &Expr) -> bool {
    match expr {
        Expr::Text(bytes, _) => is_beyond_ascii(bytes),
        Expr::Bytes(_) => false,
        // A class that has ASCII too is mostly `.`, a negation or a folded letter, which work on any text.
        Expr::Chars(ranges) => ranges.first().is_some_and(|range| !range.0.is_ascii()),
        Expr::Sequence(parts) | Expr::Choice(parts) => parts.iter().any(names_characters),
        Expr::Repeat { inner, .. } => names_characters(inner),
    }
}

fn refuse_what_needs_starts(set: &PatternSet, items: &[Item]) -> Result<(), Refusal> {
    for item in items {
        let what = match item.key.conditions() {
            conditions if conditions.has(Conditions::WORD) => "`word`",
            conditions if conditions.has(Conditions::LINE_START) => "the anchor `<`",
            _ if set.replacement(item.pattern as usize).is_some() => "`replace`",
            _ => continue,
        };
        return Err(Refusal::NeedsStarts { origin: set.origin(item.pattern as usize), what });
    }
    Ok(())
}

fn build_engines(
    items: Vec<Item>,
    compiler: &Compiler,
    held: u64,
) -> Result<(Vec<Engine<'static>>, Vec<Note<'static>>, bool), Setback> {
    // Lengths and counts of text are stored in 32 bits.
    Budget::new(8 << 30).allow(held)?;
    let mut budget = Budget::new(compiler.max_memory).less(held)?;
    let plan = match compiler.effective_layout() {
        Layout::Auto => plan::plan(items, automaton::goal(compiler, budget), compiler.rules)?,
        _ => vec![(Share::Automaton(items), "the layout asks for one automaton")],
    };
    let (mut engines, mut notes) = (Vec::new(), Vec::new());
    for (share, reason) in &plan {
        let (engine, mut note) = match share {
            Share::Automaton(items) => automaton::build(items, compiler, budget)?,
            Share::Motifs(motifs) => (probes::motifs(motifs), Note::default()),
            Share::Pieces(entries) => checked::by_pieces(entries, compiler.rules, budget)?,
            Share::Probes(entries) => (checked::by_probes(entries, budget)?, Note::default()),
        };
        note.reason = reason.as_bytes().to_vec().into();
        note.patterns = runs(
            share.items().map(|item| if compiler.report == Report::Ends { item.pattern } else { item.key.pattern() }),
        );
        // It is held as it is, then encoded, then packed.
        let bytes = encoding::encode(&engine, &mut std::io::sink())
            .map_err(|error| Setback::Refused(Refusal::Packing(error)))?;
        budget = budget.less(3 * bytes as u64)?;
        engines.push(engine);
        notes.push(note);
    }
    Ok((engines, notes, finds_repeats(&plan)))
}

/// The first number and the length of each run.
fn runs(numbers: impl Iterator<Item = u32>) -> Column<'static> {
    let mut numbers: Vec<u32> = numbers.collect();
    numbers.sort_unstable();
    numbers.dedup();
    numbers.chunk_by(|a, b| a + 1 == *b).flat_map(|run| [run[0], run.len() as u32]).collect()
}

/// Whether two items could report the same occurrence. Within one automaton, equal keys are one output.
fn finds_repeats(plan: &Plan) -> bool {
    if let [(Share::Automaton(items), _)] = &plan[..]
        && items.iter().all(|item| item.key.conditions() == items[0].key.conditions())
    {
        return false;
    }
    let mut homes = FxHashMap::default();
    plan.iter().enumerate().any(|(engine, (share, _))| {
        share.items().any(|item| {
            let earlier = homes.insert(item.key.without_conditions(), (engine as u8, item.key.conditions()));
            earlier.is_some_and(|home| {
                home != (engine as u8, item.key.conditions()) || !matches!(share, Share::Automaton(_))
            })
        })
    })
}

/// For each offset, the bytes that a match can have there while it still needs text.
fn unfinished(items: &[Item]) -> [ByteSet; 64] {
    let mut positions = [ByteSet::default(); 64];
    let mut literal_positions =
        [Reading::Exact, Reading::AsciiCaseless, Reading::Iupac].map(|reading| (reading, [ByteSet::default(); 64]));
    let mut folded = ByteSet::default();
    for item in items {
        match item.form {
            Form::Literal(bytes, Comparison::Read(reading)) => {
                let waits = item.key.conditions().has(Conditions::WORD | Conditions::LINE_END);
                let positions = &mut literal_positions[reading as usize].1;
                bytes[..bytes.len() - usize::from(!waits)]
                    .iter()
                    .enumerate()
                    .for_each(|(offset, &byte)| positions[offset.min(63)].insert(byte));
            }
            Form::Literal(bytes, Comparison::Folded) => bytes.iter().for_each(|&byte| folded.insert(byte)),
            Form::Expr(expr, _) => drop(profile::spread(expr, 1, &mut positions)),
        }
    }
    if folded.len() > 0 {
        // Folding changes lengths, and joins ASCII letters with characters beyond ASCII.
        let anywhere = folded | (0x80..=0xFF).chain(b'a'..=b'z').collect();
        literal_positions[Reading::AsciiCaseless as usize]
            .1
            .iter_mut()
            .for_each(|position| *position = *position | anywhere);
    }
    for (reading, literals) in literal_positions {
        for (position, bytes) in positions.iter_mut().zip(literals) {
            *position = bytes.iter().fold(*position, |position, byte| position | reading.set(byte));
        }
    }
    positions
}
