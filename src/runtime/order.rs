//! Puts a block's occurrences in order, and chooses among them.

use super::block::Span;
use super::buffer::Buffer;

#[derive(Debug, Default)]
pub(super) struct Sorter {
    places: Buffer<u32>,
    unsorted: Buffer<Span>,
}

impl Sorter {
    /// Where most positions have an occurrence, dealing them out by start is several times quicker than comparing.
    pub(super) fn sort(&mut self, spans: &mut [Span]) {
        if spans.is_sorted() {
            return;
        }
        let (low, high) =
            spans.iter().fold((u32::MAX, 0), |(low, high), span| (low.min(span.start), high.max(span.start)));
        let starts = (high - low) as usize + 1;
        if spans.len() < 64 || spans.len() < starts / 16 {
            return self.merge_runs(spans);
        }
        let places = self.places.spare(starts);
        places.fill(0);
        spans.iter().for_each(|span| places[(span.start - low) as usize] += 1);
        let mut sum = 0;
        places.iter_mut().for_each(|place| sum += std::mem::replace(place, sum));
        let unsorted = self.unsorted.spare(spans.len());
        unsorted.copy_from_slice(spans);
        for span in unsorted {
            let place = &mut places[(span.start - low) as usize];
            spans[*place as usize] = *span;
            *place += 1;
        }
        let mut at = 1;
        while at < spans.len() {
            if spans[at] < spans[at - 1] {
                let group = (spans[at].start - low) as usize;
                let first = group.checked_sub(1).map_or(0, |before| places[before] as usize);
                at = places[group] as usize;
                spans[first..at].sort_unstable();
            }
            at += 1;
        }
    }

    /// Each engine and each sweep leaves a stretch that is in order, or nearly so. The standard library's merging sort
    /// would allocate.
    fn merge_runs(&mut self, spans: &mut [Span]) {
        let merged = self.unsorted.spare(spans.len());
        loop {
            let mut runs = spans.chunk_by(|a, b| a <= b);
            let mut written = 0;
            let mut pairs = 0;
            while let Some(left) = runs.next() {
                let right = runs.next().unwrap_or_default();
                merge(left, right, &mut merged[written..written + left.len() + right.len()]);
                written += left.len() + right.len();
                pairs += 1;
            }
            spans.copy_from_slice(merged);
            if pairs == 1 {
                return;
            }
        }
    }
}

fn merge<'a>(mut left: &'a [Span], mut right: &'a [Span], merged: &mut [Span]) {
    for place in merged {
        let takes_right = left.first().is_none_or(|left| right.first().is_some_and(|right| right < left));
        let taken = if takes_right { &mut right } else { &mut left };
        *place = taken[0];
        *taken = &taken[1..];
    }
}

/// Of the sorted spans after the first `from` that differ at most in their mismatches, keeps the one with the fewest.
pub(super) fn drop_repeats(spans: &mut Buffer<Span>, from: usize) {
    let mut previous = None;
    spans.retain_from(from, |span| {
        let occurrence = Span { key: span.key.with_mismatches(0), ..*span };
        previous.replace(occurrence) != Some(occurrence)
    });
}

/// Keeps, of sorted occurrences, the matches of the longest or the first kind.
pub(super) fn choose(spans: &mut Buffer<Span>, first: bool) {
    let mut chosen = 0usize;
    for at in 0..spans.len() {
        let span = spans[at];
        match chosen.checked_sub(1).map(|last| &mut spans[last]) {
            Some(best) if span.start == best.start => {
                let is_longer = span.end > best.end;
                let is_better = match first {
                    true => is_longer && span.key.pattern() <= best.key.pattern(),
                    false => is_longer || span.key.mismatches() < best.key.mismatches(),
                };
                if is_better {
                    *best = span;
                }
            }
            Some(best) if span.start < best.end => {}
            _ => {
                spans[chosen] = span;
                chosen += 1;
            }
        }
    }
    spans.truncate(chosen);
}
