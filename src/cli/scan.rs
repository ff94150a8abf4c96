use std::io::IsTerminal;
use std::ops::ControlFlow;

use clap::{Args, ValueEnum};

use super::image::{Choice, CompileSpec, ImageArgs};
use super::input::{self, Cutting, InputArgs, Jobs};
use super::lines::Lines;
use super::outcome::{Outcome, Stop, refuse};
use super::rows::{Format, Rows};
use super::{progress, workers};
use crate::{MatchKind, Matcher, Report};

/// Print each match as a row: source, start, end, label, text
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  fossick scan words.fsk book.txt
  fossick scan words.fsk --lines -n src/
  fossick scan sites.fsk genome.fa.gz --format bed
  tail -f app.log | fossick scan secrets.fsk --match longest --format jsonl")]
pub(super) struct Scan {
    #[command(flatten)]
    image: ImageArgs,
    #[command(flatten)]
    input: InputArgs,
    /// Which occurrences are matches
    #[arg(long = "match", value_name = "KIND", default_value = "all")]
    choice: Choice,
    /// How a match is printed
    #[arg(long, default_value = "rows", conflicts_with = "lines")]
    format: Format,
    /// What start and end count
    #[arg(long, value_name = "UNIT", default_value = "bytes", conflicts_with = "lines")]
    offsets: Offsets,
    /// Print each line in which a match ends, as grep does; a line may have up to 256 MiB
    #[arg(long)]
    lines: bool,
    /// With --lines, put its number before each line
    #[arg(short = 'n', long, requires = "lines")]
    line_number: bool,
    /// With --lines, print only how many there are in each file
    #[arg(short = 'c', long, requires = "lines")]
    count: bool,
    /// With --lines, take the lines without a match
    #[arg(short = 'v', long, requires = "lines")]
    invert_match: bool,
    /// With --lines, when to highlight; auto means on a terminal, unless NO_COLOR is set
    #[arg(long, visible_alias = "colour", value_name = "WHEN", default_value = "auto")]
    color: When,
    /// Print nothing, and stop at the first match
    #[arg(short, long)]
    quiet: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Offsets {
    Bytes,
    Chars,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum When {
    Auto,
    Always,
    Never,
}

impl Scan {
    pub(super) fn run(self, compile: Option<CompileSpec>) -> Outcome {
        if self.lines && matches!(self.input.format, input::Format::Fasta | input::Format::Fastq) {
            return refuse(
                "--lines reads files as text, so a match could not cross a line break; drop --lines or --input",
            );
        }
        let matcher = self.image.load(compile, &self.input.files)?;
        let kind = self.image.kind(&matcher, self.choice)?;
        if self.format == Format::Bed {
            matcher.allow(MatchKind::All).map_err(|error| self.image.blame(error))?;
        }
        progress::start_unless_printing("scanning");
        let found = if self.lines {
            self.print_lines(&matcher, kind)
        } else if self.quiet {
            self.look_for_any(&matcher)
        } else {
            self.print_rows(&matcher, kind)
        };
        Ok(found.contains(&true))
    }

    fn print_rows(&self, matcher: &Matcher, kind: MatchKind) -> Vec<bool> {
        let rows = Rows { matcher, kind, format: self.format, in_chars: self.offsets == Offsets::Chars };
        let jobs = Jobs::new(&self.input, matcher, Cutting { count_chars: rows.in_chars, ..Cutting::plain(kind) });
        workers::run(jobs, self.input.threads(), true, bool::default, |found, job, output| {
            job.pieces().try_for_each(|(piece, window)| rows.print(piece, &window, output).map(|any| *found |= any))
        })
    }

    fn look_for_any(&self, matcher: &Matcher) -> Vec<bool> {
        let kind = if matcher.report() == Report::Ends { MatchKind::Ends } else { MatchKind::Longest };
        // Which match is found does not matter, so no piece need wait for another.
        let jobs = Jobs::new(&self.input, matcher, Cutting::plain(if kind.chooses() { MatchKind::All } else { kind }));
        workers::run(jobs, self.input.threads(), false, bool::default, |_, job, _| {
            let any = job
                .pieces()
                .any(|(_, window)| matcher.scan_window(&window, kind, &mut 0, |_| ControlFlow::Break(())).is_break());
            if any { Err(Stop::Early) } else { Ok(()) }
        })
    }

    fn print_lines(&self, matcher: &Matcher, kind: MatchKind) -> Vec<bool> {
        let kind = match kind {
            // Any line with an occurrence has a longest match, and those are far fewer.
            MatchKind::All if !matcher.may_span_lines() => MatchKind::Longest,
            MatchKind::All => MatchKind::Ends,
            kind => kind,
        };
        let is_set = |name: &str| std::env::var_os(name).filter(|value| !value.is_empty());
        let wanted = std::io::stdout().is_terminal()
            && is_set("NO_COLOR").is_none()
            && is_set("TERM").is_none_or(|term| term != "dumb");
        let lines = Lines {
            matcher,
            kind,
            with_name: self.input.has_many(),
            with_number: self.line_number,
            only_count: self.count,
            inverted: self.invert_match,
            quiet: self.quiet,
            colour: self.color == When::Always || self.color == When::Auto && wanted,
        };
        let jobs = Jobs::new(
            &self.input,
            matcher,
            Cutting { whole_lines: true, count_lines: self.line_number, ..Cutting::plain(kind) },
        );
        workers::run(jobs, self.input.threads(), true, bool::default, |found, job, output| {
            job.pieces().try_for_each(|(piece, window)| lines.print(piece, &window, output).map(|any| *found |= any))
        })
    }
}
