//! Puts a block's occurrences in order, and chooses among them.

use super::buffer::Buffer;
use super::engine::Span;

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
            return spans.sort_unstable();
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
}

pub(super) fn drop_repeats(spans: &mut Buffer<Span>) {
    let mut previous = None;
    spans.retain_from(0, |span| previous.replace(*span) != Some(*span));
}

/// Keeps, of sorted occurrences, the matches of the longest or the first kind.
pub(super) fn choose(spans: &mut Buffer<Span>, first: bool) {
    let mut chosen = 0usize;
    for at in 0..spans.len() {
        let span = spans[at];
        match chosen.checked_sub(1).map(|last| &mut spans[last]) {
            Some(best) if span.start == best.start => {
                let (pattern, longer) = (span.key.pattern(), span.end > best.end);
                if longer && (!first || pattern <= best.key.pattern()) {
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
