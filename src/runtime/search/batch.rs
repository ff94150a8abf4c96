//! Searches all the texts of a batch as one long text.
//!
//! The matches of the buffer that lie within a text are that text's own, unless one crosses its edges: that one may
//! have ruled out others. Such a text is searched again alone. So is every text if the patterns could tell its edges from
//! what lies beside it.

use std::ops::{ControlFlow, Range};

use super::searcher::{Listing, Scratch};
use super::window::Window;
use crate::runtime::batch::{Batch, Marked, text_at};
use crate::runtime::found::{Match, MatchKind, NeedsStarts};
use crate::runtime::matcher::Matcher;
use crate::runtime::simd::{ByteTable, LANES, Simd, vectorized};

/// So many texts are searched together.
const GROUP: usize = 2048;
/// With more matches than this for each text, it is quicker to ask each for its first.
const DENSE_MATCHES: f64 = 0.4;
/// After a dense group, so many are asked text by text.
const DENSE_PAUSE: usize = 15;
/// So many texts of a group that is large enough are asked first, to see whether it is dense.
const SAMPLES: usize = 16;
const MIN_SAMPLED: usize = 256;

/// Whether matches are so many that they slow the search of a group as one text.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Density {
    Sparse,
    Dense,
}

impl Density {
    fn of(matches: usize, texts: usize) -> Self {
        if matches as f64 > DENSE_MATCHES * texts as f64 { Self::Dense } else { Self::Sparse }
    }
}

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
        for (ranges, answers) in batch.ranges.chunks(GROUP).zip(answers.chunks_mut(GROUP)) {
            let has_lone_bytes = self.mark_lone_bytes(&batch.bytes, ranges, answers);
            if has_lone_bytes || pause > 0 {
                self.ask_unmarked(&batch.bytes, ranges, answers);
                pause = pause.saturating_sub(1);
            } else if self.ask_together(&batch.bytes, ranges, &mut grouped, answers) == Density::Dense {
                pause = DENSE_PAUSE;
            }
        }
        answers
    }

    /// Marks texts that have a byte which is a match by itself, if many do. Otherwise it leaves none marked.
    fn mark_lone_bytes(&self, bytes: &[u8], ranges: &[Range<usize>], marks: &mut [bool]) -> bool {
        let searcher = self.searcher();
        let Some(lone_bytes) = searcher.lone_bytes().filter(|_| searcher.cpu.has_shuffles()) else { return false };
        vectorized!(searcher.cpu, |simd| mark_by_last_bytes(simd, lone_bytes, bytes, ranges, marks));
        let marked = marks.iter().filter(|&&mark| mark).count();
        let is_dense = Density::of(marked, ranges.iter().filter(|range| !range.is_empty()).count()) == Density::Dense;
        if !is_dense {
            marks.fill(false);
        }
        is_dense
    }

    /// Answers for a group as one long text, unless a sample of it is dense.
    fn ask_together(
        &self,
        bytes: &[u8],
        ranges: &[Range<usize>],
        grouped: &mut Grouped,
        answers: &mut [bool],
    ) -> Density {
        let alone = |index: usize| self.is_match(&bytes[ranges[index].clone()]);
        if let Some(marked) = self.searcher().mark_texts(bytes, ranges, answers) {
            if marked == Marked::MatchingAtOnce {
                return Density::Sparse;
            }
            let mut marks = 0;
            for (index, answer) in answers.iter_mut().enumerate().filter(|(_, is_marked)| **is_marked) {
                *answer = marked == Marked::Matching || alone(index);
                marks += 1;
            }
            return Density::of(marks, ranges.len());
        }
        let samples = (0..SAMPLES).map(|sample| sample * ranges.len() / SAMPLES);
        let sampled = || Density::of(samples.filter(|&index| alone(index)).count(), SAMPLES);
        if ranges.len() >= MIN_SAMPLED && sampled() == Density::Dense {
            self.ask_unmarked(bytes, ranges, answers);
            return Density::Dense;
        }
        let mut matches = 0;
        self.search_group(bytes, ranges, self.or_ends(MatchKind::Longest), grouped, |index, finding| match finding {
            Finding::Matches { found, .. } => (answers[index], matches) = (true, matches + found.len()),
            Finding::Unknown => (answers[index], matches) = (alone(index), matches + 1),
        });
        Density::of(matches, ranges.len())
    }

    fn ask_unmarked(&self, bytes: &[u8], ranges: &[Range<usize>], answers: &mut [bool]) {
        for (range, answer) in ranges.iter().zip(answers) {
            // One branch for both, which is then nearly always the same.
            if !(*answer | range.is_empty()) {
                *answer = self.is_match(&bytes[range.clone()]);
            }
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

/// Marks the texts that have a byte of a set near their end. Many begin with an indent.
#[inline(always)]
fn mark_by_last_bytes(simd: impl Simd, set: &ByteTable, bytes: &[u8], texts: &[Range<usize>], marks: &mut [bool]) {
    for (text, mark) in texts.iter().zip(marks) {
        let length = text.len().min(LANES);
        *mark = u64::from(set.members_at(simd, bytes, text.end - length)) & ((1 << length) - 1) != 0;
    }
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
