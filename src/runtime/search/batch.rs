//! Searches all the texts of a batch as one long text.
//!
//! The matches of the buffer that lie within a text are that text's own, unless one crosses its edges: that one may
//! have ruled out others. Such a text is searched again alone. So is every text if the patterns could tell its edges from
//! what lies beside it.

use std::cell::LazyCell;
use std::ops::{ControlFlow, Range};

use super::searcher::{Listing, Scratch};
use super::window::Window;
use crate::runtime::batch::{Batch, text_at};
use crate::runtime::engine::Marked;
use crate::runtime::found::{Match, MatchKind, NeedsStarts};
use crate::runtime::matcher::Matcher;

/// So many texts are searched together.
const GROUP: usize = 2048;
/// With more matches than this for each text, it is quicker to ask each for its first.
const DENSE_MATCHES: f64 = 0.4;
/// After a dense group, so many are asked text by text.
const DENSE_PAUSE: usize = 15;
/// So many texts of a group are asked first, to see whether it is dense.
const SAMPLES: usize = 16;
/// A byte that is a match by itself is sought among so many of a text's last.
const LONE_BYTES_SOUGHT: usize = 8;

/// What is to be done with a text of a batch.
enum Finding<'a> {
    /// These are its matches, with offsets in the buffer that `origin` is the text's start in.
    Matches { found: &'a [Match], origin: u64 },
    /// It must be searched alone.
    Unknown,
}

/// The memory of a search of groups.
#[derive(Default)]
struct Grouped {
    found: Vec<Match>,
    /// A copy of a group with a line feed after each text, and where the texts lie in it.
    copy: Vec<u8>,
    ranges: Vec<Range<usize>>,
}

impl Matcher {
    /// For each text of a batch, whether anything matches.
    pub fn is_match_batch(&self, batch: &Batch<'_>) -> Vec<bool> {
        let mut answers = vec![false; batch.len()];
        let mut grouped = Grouped::default();
        let mut pause = 0usize;
        let lone_bytes = LazyCell::new(|| self.lone_bytes());
        for (ranges, answers) in batch.ranges.chunks(GROUP).zip(answers.chunks_mut(GROUP)) {
            let alone = |index: usize| self.is_match(&batch.bytes[ranges[index].clone()]);
            if pause == 0
                && let Some(marked) = self.searcher().mark_texts(&batch.bytes, ranges, answers)
            {
                let suspects =
                    answers.iter_mut().enumerate().filter(|(_, is_marked)| marked == Marked::Suspects && **is_marked);
                suspects.for_each(|(index, answer)| *answer = alone(index));
                continue;
            }
            if pause > 0 || ranges.len() >= GROUP / 4 && is_sample_dense(ranges.len(), alone) {
                pause = pause.checked_sub(1).unwrap_or(DENSE_PAUSE);
                self.ask_each(&batch.bytes, ranges, lone_bytes.as_ref(), answers);
                continue;
            }
            let mut matches = 0;
            self.search_group(
                &batch.bytes,
                ranges,
                self.or_ends(MatchKind::Longest),
                &mut grouped,
                |index, finding| match finding {
                    Finding::Matches { found, .. } => (answers[index], matches) = (true, matches + found.len()),
                    Finding::Unknown => (answers[index], matches) = (alone(index), matches + 1),
                },
            );
            if matches as f64 > DENSE_MATCHES * ranges.len() as f64 {
                pause = DENSE_PAUSE;
            }
        }
        answers
    }

    /// The ASCII bytes that are a match wherever they stand, such as a dictionary's words of one letter, if there are any.
    fn lone_bytes(&self) -> Option<[bool; 256]> {
        let is_lone = |byte: u8| byte.is_ascii() && !self.searcher().sees_context && self.is_match([byte]);
        Some(std::array::from_fn(|byte| is_lone(byte as u8))).filter(|lone| lone.contains(&true))
    }

    fn ask_each(&self, bytes: &[u8], ranges: &[Range<usize>], lone_bytes: Option<&[bool; 256]>, answers: &mut [bool]) {
        for (range, answer) in ranges.iter().zip(answers) {
            let text = &bytes[range.clone()];
            // Many texts begin with an indent.
            let mut last_bytes = text.iter().rev().take(LONE_BYTES_SOUGHT);
            *answer = lone_bytes.is_some_and(|lone| last_bytes.any(|&byte| lone[usize::from(byte)]))
                || !text.is_empty() && self.is_match(text);
        }
    }

    /// For each text of a batch, how many matches it has.
    pub fn count_batch(&self, batch: &Batch<'_>, kind: MatchKind) -> Result<Vec<u64>, NeedsStarts> {
        self.allow(kind)?;
        let mut counts = vec![0; batch.len()];
        let mut grouped = Grouped::default();
        for (ranges, counts) in batch.ranges.chunks(GROUP).zip(counts.chunks_mut(GROUP)) {
            self.search_group(&batch.bytes, ranges, kind, &mut grouped, |index, finding| {
                counts[index] = match finding {
                    Finding::Matches { found, .. } => found.len() as u64,
                    Finding::Unknown => {
                        self.count_window(&Window::whole(&batch.bytes[ranges[index].clone()]), kind, &mut 0)
                    }
                };
            });
        }
        Ok(counts)
    }

    /// Calls `visit` with the index of a text and each of its matches, in order. Offsets count from that text's start.
    ///
    /// ```
    /// # use fossick::{Batch, MatchKind, Matcher};
    /// # let matcher = Matcher::open("artifacts/dates.fsk")?;
    /// let mut places = Vec::new();
    /// let lines = Batch::lines("soon\ndue 2031-04-17\n");
    /// matcher.for_each_batch(&lines, MatchKind::Longest, |line, found| places.push((line, found.range())))?;
    /// assert_eq!(places, [(1, 4..14)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn for_each_batch(
        &self,
        batch: &Batch<'_>,
        kind: MatchKind,
        mut visit: impl FnMut(usize, Match),
    ) -> Result<(), NeedsStarts> {
        self.allow(kind)?;
        let mut grouped = Grouped::default();
        for (ranges, first) in batch.ranges.chunks(GROUP).zip((0..).step_by(GROUP)) {
            self.search_group(&batch.bytes, ranges, kind, &mut grouped, |index, finding| match finding {
                Finding::Matches { found, origin } => {
                    found.iter().for_each(|found| visit(first + index, found.counted_from(origin)))
                }
                Finding::Unknown => {
                    let window = Window::whole(&batch.bytes[ranges[index].clone()]);
                    let _ = self.scan_window::<()>(&window, kind, &mut 0, |found| {
                        visit(first + index, found);
                        ControlFlow::Continue(())
                    });
                }
            });
        }
        Ok(())
    }

    /// Calls `visit`, in order, for each of some texts that may have a match.
    fn search_group(
        &self,
        bytes: &[u8],
        ranges: &[Range<usize>],
        kind: MatchKind,
        grouped: &mut Grouped,
        mut visit: impl FnMut(usize, Finding),
    ) {
        let searcher = self.searcher();
        // An end does not tell where its match starts.
        if kind == MatchKind::Ends || searcher.sees_context && !searcher.takes_line_breaks_for_edges {
            return (0..ranges.len()).for_each(|index| visit(index, Finding::Unknown));
        }
        let Grouped { found, copy, ranges: copied } = grouped;
        let (bytes, ranges) = match searcher.sees_context && !ranges.iter().all(|range| is_line(bytes, range)) {
            true => copy_as_lines(bytes, ranges, copy, copied),
            false => (bytes, ranges),
        };
        let hull = ranges[0].start..ranges[ranges.len() - 1].end;
        let window = Window { text: &bytes[hull.clone()], range: 0..hull.len(), offset: hull.start as u64 };
        let mut dealer = Dealer { ranges, index: 0, found, overlaps_count: kind.chooses(), crossing: 0, visit };
        let _ = Scratch::with(|scratch| {
            self.list::<()>(&window, Listing::Matches(kind), &mut 0, scratch, |spans, origin| {
                spans.iter().for_each(|&span| dealer.take(Match::new(span, origin)));
                dealer.give_up_if_crossed()
            })
        });
        dealer.end_text();
    }
}

fn is_sample_dense(texts: usize, is_match: impl Fn(usize) -> bool) -> bool {
    let matching = (0..SAMPLES).filter(|sample| is_match(sample * texts / SAMPLES)).count();
    matching as f64 > DENSE_MATCHES * SAMPLES as f64
}

/// Whether a line break or an edge of the buffer lies on both sides of a text.
#[inline]
fn is_line(bytes: &[u8], range: &Range<usize>) -> bool {
    let is_break = |at: usize| matches!(bytes.get(at), None | Some(b'\n' | b'\r'));
    range.is_empty() | (is_break(range.start.wrapping_sub(1)) & is_break(range.end))
}

fn copy_as_lines<'a>(
    bytes: &[u8],
    ranges: &[Range<usize>],
    copy: &'a mut Vec<u8>,
    copied: &'a mut Vec<Range<usize>>,
) -> (&'a [u8], &'a [Range<usize>]) {
    copy.clear();
    copied.clear();
    for range in ranges {
        copied.push(copy.len()..copy.len() + range.len());
        copy.extend_from_slice(&bytes[range.clone()]);
        copy.push(b'\n');
    }
    (copy, copied)
}

/// Deals the matches of a buffer out to its texts.
struct Dealer<'a, V> {
    ranges: &'a [Range<usize>],
    /// The text at hand, and its matches so far. Those before it are done.
    index: usize,
    found: &'a mut Vec<Match>,
    /// Whether a match rules out those that it overlaps.
    overlaps_count: bool,
    /// How many matches have lain within no text.
    crossing: usize,
    visit: V,
}

impl<V: FnMut(usize, Finding)> Dealer<'_, V> {
    /// A text with more matches than this is searched alone, which keeps none.
    const MAX_KEPT: usize = 1 << 16;

    #[inline]
    fn take(&mut self, found: Match) {
        let Range { start, end } = found.range();
        if self.ranges.get(self.index).is_some_and(|range| range.end <= start) {
            self.end_text();
            self.index = text_at(self.ranges, start, self.index);
        }
        let Some(range) = self.ranges.get(self.index) else { return };
        let is_within = range.start <= start && end <= range.end;
        if is_within && self.found.len() < Self::MAX_KEPT {
            self.found.push(found);
        } else if is_within || self.overlaps_count {
            self.leave_unknown(end);
        } else {
            self.crossing += 1;
        }
    }

    /// A wide gap can have far more matches across the texts than within them.
    fn give_up_if_crossed(&mut self) -> ControlFlow<()> {
        if self.crossing <= Self::MAX_KEPT {
            return ControlFlow::Continue(());
        }
        self.leave_unknown(usize::MAX);
        ControlFlow::Break(())
    }

    /// Leaves the texts that start before a position to be searched alone.
    fn leave_unknown(&mut self, position: usize) {
        while self.ranges.get(self.index).is_some_and(|range| range.start < position) {
            self.found.clear();
            (self.visit)(self.index, Finding::Unknown);
            self.index += 1;
        }
    }

    #[inline]
    fn end_text(&mut self) {
        if !self.found.is_empty() {
            (self.visit)(
                self.index,
                Finding::Matches { found: self.found, origin: self.ranges[self.index].start as u64 },
            );
            self.found.clear();
        }
    }
}

#[cfg(all(test, feature = "compiler"))]
mod tests {
    use super::*;
    use crate::testing::agreement::spec;
    use crate::testing::configurations::configurations;

    #[test]
    fn a_batch_that_turns_dense_and_sparse_again_gives_each_text_its_own_answer() {
        let mut rng = fastrand::Rng::with_seed(3);
        let mut texts = Vec::new();
        for (count, letters) in
            [(GROUP, "ab-cxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx"), (2 * GROUP, "ab-cx"), (17 * GROUP, "cxx")]
        {
            let mut text = || (0..rng.usize(..14)).map(|_| rng.choice(letters.bytes()).unwrap()).collect::<Vec<u8>>();
            texts.extend(std::iter::repeat_with(&mut text).take(count));
        }
        let batch: Batch = texts.iter().collect();
        for source in ["a = \"a\"\nb = \"bc\"", "a = \"a\" : word\nb = \"b\" [cx]{1,2}"] {
            for configuration in configurations() {
                let matcher = configuration.compiler.build(&spec(source)).unwrap();
                let alone: Vec<bool> = texts.iter().map(|text| matcher.is_match(text)).collect();
                assert!(matcher.is_match_batch(&batch) == alone, "{}: {source}", configuration.name);
            }
        }
    }
}
