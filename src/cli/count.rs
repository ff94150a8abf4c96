use std::cmp::Reverse;

use clap::{Args, ValueEnum};
use rustc_hash::FxHashMap;

use super::image::{Choice, CompileSpec, ImageArgs};
use super::input::{Cutting, InputArgs, Jobs};
use super::outcome::{Outcome, print};
use super::{append, escape, progress, workers};
use crate::runtime::Window;
use crate::runtime::counter::Tally;
use crate::{MatchKind, Matcher, Report};

/// Count the matches of each label, the most frequent first
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  fossick count words.fsk library/
  fossick count words.fsk book.txt --match longest --total
  fossick count sites.fsk plasmid.fa --zeros")]
pub(super) struct Count {
    #[command(flatten)]
    image: ImageArgs,
    #[command(flatten)]
    input: InputArgs,
    /// Which occurrences are matches
    #[arg(long = "match", value_name = "KIND", default_value = "all")]
    choice: Choice,
    /// What a row counts
    #[arg(long, value_name = "WHAT", default_value = "label")]
    by: By,
    /// Keep the rows that count 0
    #[arg(long)]
    zeros: bool,
    /// Print only the sum
    #[arg(long)]
    total: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum By {
    /// Rows of count and label
    Label,
    /// Rows of count, label and pattern
    Pattern,
}

impl Count {
    pub(super) fn run(self, compile: Option<CompileSpec>) -> Outcome {
        let matcher = self.image.load(compile, &self.input.files)?;
        let kind = self.image.kind(&matcher, self.choice)?;
        if self.by == By::Pattern && matcher.report() != Report::Patterns {
            return Err(self.image.blame(
                "the image does not tell patterns apart; drop --by pattern, or compile it with `--report patterns`",
            ));
        }
        progress::start("counting", true);
        if self.total || kind == MatchKind::Ends {
            let totals = self.gather(&matcher, kind, u64::default, |total, window, resume| {
                *total += matcher.count_window(window, kind, resume)
            });
            return print(|out| writeln!(out, "{}", totals.iter().sum::<u64>()));
        }
        let mut counts = vec![0; matcher.pattern_count()];
        for tally in self.gather(&matcher, kind, || Tally::new(&matcher, kind), Tally::add) {
            tally.finish().iter().for_each(|(pattern, count)| counts[pattern] += count);
        }
        let mut rows: Vec<(u64, usize)> =
            counts.into_iter().zip(0..).filter(|&(count, _)| count > 0 || self.zeros).collect();
        if self.by == By::Label {
            rows = by_label(&matcher, &rows);
        }
        rows.sort_unstable_by_key(|&(count, pattern)| (Reverse(count), pattern));
        let mut row = Vec::new();
        print(|out| {
            rows.into_iter().try_for_each(|(count, pattern)| {
                row.clear();
                append::number(count, &mut row);
                let text = matcher.pattern_text(pattern).filter(|_| self.by == By::Pattern);
                for cell in std::iter::once(matcher.label_bytes(pattern)).chain(text) {
                    row.push(b'\t');
                    escape::cell(cell, &mut row);
                }
                row.push(b'\n');
                out.write_all(&row)
            })
        })
    }

    fn gather<S: Send>(
        &self,
        matcher: &Matcher,
        kind: MatchKind,
        new: impl Fn() -> S + Sync,
        add: impl Fn(&mut S, &Window, &mut u64) + Sync,
    ) -> Vec<S> {
        let jobs = Jobs::new(&self.input, matcher, Cutting::plain(kind));
        workers::run(jobs, self.input.threads(), kind.chooses(), new, |state, job, output| {
            for (piece, window) in job.pieces() {
                output.resume = output.resume_for(piece);
                add(state, &window, &mut output.resume);
            }
            Ok(())
        })
    }
}

/// Sums rows that share a label, under the label's first pattern, whether or not that one matched.
fn by_label(matcher: &Matcher, rows: &[(u64, usize)]) -> Vec<(u64, usize)> {
    let mut sums = FxHashMap::<&[u8], u64>::with_capacity_and_hasher(rows.len(), Default::default());
    rows.iter().for_each(|&(count, pattern)| *sums.entry(matcher.label_bytes(pattern)).or_default() += count);
    let patterns = 0..rows.last().map_or(0, |last| last.1 + 1);
    patterns.filter_map(|pattern| Some((sums.remove(matcher.label_bytes(pattern))?, pattern))).collect()
}
