use std::io::{self, Write};

use clap::Args;

use super::facts::{AutomatonFacts, EngineFacts, Facts};
use super::{compile, dot};
use crate::base::Size;
use crate::cli::escape;
use crate::cli::image::ImageArgs;
use crate::cli::outcome::{Outcome, print};
use crate::image::{Fault, encoding, envelope};
use crate::runtime::loader;
use crate::{LoadError, Matcher};

/// How many labels and depths the description shows. `--json` has them all.
const SHOWN_LABELS: usize = 8;
const SHOWN_DEPTHS: usize = 40;

/// Describe an image: its engines, which patterns went where and why, and what each pass gained
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  fossick inspect words.fsk
  fossick inspect motif.fsk --dot | dot -Tsvg > motif.svg")]
pub(super) struct Inspect {
    #[command(flatten)]
    image: ImageArgs,
    /// Print one JSON object
    #[arg(long, conflicts_with = "dot")]
    json: bool,
    /// Draw the automata for Graphviz, with failure transitions dashed
    #[arg(long)]
    dot: bool,
    /// With --dot, label the states of one generalized string with Char's signatures
    #[arg(long, requires = "dot")]
    signatures: bool,
}

impl Inspect {
    pub(super) fn run(self) -> Outcome {
        let (loader, failed) = (self.image.loader(), |fault: Fault| LoadError::new(Some(&self.image.path), fault));
        let mut allowance = loader.allowance();
        let file = match self.image.compiled(Some(compile::in_memory))? {
            Some(compiled) => compiled.image,
            None => loader::read(&self.image.path, &mut allowance).map_err(failed)?,
        };
        let bytes = envelope::unpack(&file, &mut allowance).map_err(failed)?;
        let payload = encoding::decode(&bytes).map_err(failed)?;
        let matcher = loader.build(&payload, &mut allowance).map_err(failed)?;
        if self.dot {
            let drawing = dot::draw(&payload, &matcher, self.signatures).map_err(|cause| self.image.blame(cause))?;
            return print(|out| out.write_all(drawing.as_bytes()));
        }
        let facts = Facts::new(&payload, &matcher, file.len());
        print(|out| match self.json {
            true => serde_json::to_writer(&mut *out, &facts).map_err(io::Error::from).and_then(|()| writeln!(out)),
            false => describe(&facts, &matcher, out),
        })
    }
}

pub(super) fn shown(bytes: &[u8]) -> String {
    let mut cell = Vec::new();
    escape::cell(bytes, &mut cell);
    let cell = String::from_utf8_lossy(&cell);
    cell.chars().take(80).chain(cell.chars().nth(80).map(|_| '…')).collect()
}

fn describe(facts: &Facts, matcher: &Matcher, out: &mut dyn Write) -> io::Result<()> {
    writeln!(
        out,
        "format       {}\npatterns     {}\nreport       {}",
        facts.format_version, facts.patterns, facts.report
    )?;
    writeln!(out, "states       {}\ntransitions  {}", facts.size.states, facts.size.transitions)?;
    writeln!(out, "failures     {}, at most {} for a byte", facts.size.failure_transitions, facts.size.max_hops)?;
    writeln!(out, "file         {}\nmemory       {}", Size(facts.file_bytes), Size(facts.memory_bytes))?;
    for (engine, number) in facts.engines.iter().zip(1..) {
        writeln!(out, "\nengine {number}: {}", engine.kind)?;
        writeln!(out, "  patterns   {}: {}", engine.patterns, members(engine, matcher))?;
        writeln!(out, "  because    {}", shown(engine.reason.as_bytes()))?;
        engine.automaton.iter().try_for_each(|automaton| describe_automaton(automaton, out))?;
    }
    Ok(())
}

fn members(engine: &EngineFacts, matcher: &Matcher) -> String {
    let name = |pattern: u64| match matcher.label_bytes(pattern as usize) {
        [] => format!("#{pattern}"),
        label => shown(label),
    };
    let mut names: Vec<String> =
        engine.pattern_ranges.iter().flat_map(|&[first, last]| first..=last).take(SHOWN_LABELS).map(name).collect();
    names.extend((engine.patterns > SHOWN_LABELS as u64).then(|| "…".to_owned()));
    names.join(", ")
}

fn describe_automaton(automaton: &AutomatonFacts, out: &mut dyn Write) -> io::Result<()> {
    writeln!(
        out,
        "  layout     {}, {} byte classes, reads {}",
        automaton.layout, automaton.classes, automaton.direction
    )?;
    if automaton.sieve_windows > 0 {
        writeln!(out, "  sieve      {} windows", automaton.sieve_windows)?;
    }
    let depths: Vec<String> = automaton.states_by_depth.iter().take(SHOWN_DEPTHS).map(u32::to_string).collect();
    let more = if automaton.states_by_depth.len() > SHOWN_DEPTHS { " …" } else { "" };
    writeln!(out, "  by depth   {}{more}", depths.join(" "))?;
    writeln!(out, "  {:<28}{:>24}{:>28}", "pass", "states", "transitions")?;
    let change =
        |before: Option<u64>, after: u64| before.map_or(after.to_string(), |before| format!("{before} -> {after}"));
    for pass in &automaton.passes {
        let (states, transitions) =
            (change(pass.states_before, pass.states), change(pass.transitions_before, pass.transitions));
        writeln!(out, "  {:<28}{states:>24}{transitions:>28}", shown(pass.name.as_bytes()))?;
    }
    Ok(())
}
