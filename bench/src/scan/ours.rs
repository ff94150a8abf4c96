//! fossick's side of each job, and the check of a peer's answer against it.

use fossick::{Batch, MatchKind, Matcher};

use super::results::{Measurement, PeerMeasurement};
use crate::job::{Digest, Job, Shared};
use crate::searcher::{Lines, Searcher, Text};
use crate::timing::Run;

const HAS_STARTS: &str = "the image reports patterns";

struct Fossick<'a>(&'a Matcher, MatchKind);

impl Searcher for Fossick<'_> {
    #[inline]
    fn each(&self, text: &[u8], mut visit: impl FnMut(usize, usize, usize)) {
        let visit = |found: fossick::Match| visit(found.range().start, found.range().end, found.pattern());
        self.0.for_each(text, self.1, visit).expect(HAS_STARTS);
    }

    #[inline]
    fn is_match(&self, text: &[u8]) -> bool {
        self.0.is_match(text)
    }

    #[inline]
    fn count(&self, text: &[u8]) -> u64 {
        self.0.count(text, self.1).expect(HAS_STARTS)
    }
}

pub fn prepare<'a>(matcher: &'a Matcher, job: Job, text: Text<'a>) -> Run<'a, Digest> {
    if job == Job::Batch {
        // The peers too are given the lines ready.
        let batch = Batch::lines(text.bytes.whole);
        return Box::new(move || Digest::of_lines(matcher.is_match_batch(&batch)));
    }
    let kind = if job == Job::Longest { MatchKind::Longest } else { MatchKind::All };
    Box::new(move || Fossick(matcher, kind).run(job, &text.bytes))
}

/// Whether fossick finds what the peer found, in the part of the text that the peer read.
pub fn agrees(matcher: &Matcher, job: Job, lines: &Lines, ours: &Measurement, theirs: &PeerMeasurement) -> bool {
    let text = || lines.prefix(theirs.measurement.bytes, job);
    let agrees = |ours| theirs.shared.agrees(ours, theirs.measurement.answer);
    agrees(if ours.bytes == theirs.measurement.bytes { ours.answer } else { prepare(matcher, job, text())() })
        || theirs.shared == Shared::Ends && agrees(DistinctEnds(matcher).run(job, &text().bytes))
}

/// Each end of each pattern once, as Hyperscan gives them.
struct DistinctEnds<'a>(&'a Matcher);

impl Searcher for DistinctEnds<'_> {
    fn each(&self, text: &[u8], mut visit: impl FnMut(usize, usize, usize)) {
        let mut ends = Vec::new();
        Fossick(self.0, MatchKind::All).each(text, |_, end, pattern| ends.push((end, pattern)));
        ends.sort_unstable();
        ends.dedup();
        ends.into_iter().for_each(|(end, pattern)| visit(0, end, pattern));
    }

    fn is_match(&self, text: &[u8]) -> bool {
        self.0.is_match(text)
    }
}
