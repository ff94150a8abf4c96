//! How often each pattern matched.

/// How often each pattern matched. A [`Counter`](crate::Counter) gives them.
///
/// ```
/// # use fossick::{Counts, MatchKind, Matcher};
/// # let matcher = Matcher::open("artifacts/dates.fsk")?;
/// let mut all = Counts::default();
/// for text in ["2031-04-17", "2031-05-02 or 2031-05-09"] {
///     let mut counter = matcher.counter(MatchKind::Longest)?;
///     counter.add(text);
///     all.merge(&counter.finish());
/// }
/// assert_eq!(all.total(), 3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Counts(Vec<(u32, u64)>);

impl Counts {
    /// Sums pairs of a pattern and a count, which may come in any order.
    pub(super) fn summing(mut pairs: Vec<(u32, u64)>) -> Self {
        // A stable sort merges runs that are sorted already in one pass.
        pairs.sort_by_key(|&(pattern, _)| pattern);
        pairs.dedup_by(|(pattern, count), (kept_pattern, sum)| {
            let is_same = pattern == kept_pattern;
            if is_same {
                *sum = sum.saturating_add(*count);
            }
            is_same
        });
        Self(pairs)
    }

    /// The count of one pattern.
    pub fn get(&self, pattern: usize) -> u64 {
        self.0.binary_search_by_key(&pattern, |&(pattern, _)| pattern as usize).map_or(0, |at| self.0[at].1)
    }

    /// The sum of all counts.
    pub fn total(&self) -> u64 {
        self.iter().map(|(_, count)| count).fold(0, u64::saturating_add)
    }

    /// The patterns that matched, in order, with their counts.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (usize, u64)> {
        self.0.iter().map(|&(pattern, count)| (pattern as usize, count))
    }

    /// Adds other counts of the same matcher, such as another thread's.
    pub fn merge(&mut self, other: &Self) {
        let mut pairs = std::mem::take(&mut self.0);
        pairs.extend_from_slice(&other.0);
        *self = Self::summing(pairs);
    }
}

#[cfg(test)]
mod tests {
    use super::Counts;

    #[test]
    fn merging_adds_pattern_by_pattern() {
        let mut counts = Counts::summing(vec![(7, 1), (2, 5), (7, 2)]);
        counts.merge(&Counts::summing(vec![(0, 4), (7, 10), (9, 1)]));
        assert_eq!(Vec::from_iter(counts.iter()), [(0, 4), (2, 5), (7, 13), (9, 1)]);
        assert_eq!([counts.get(7), counts.get(8), counts.total()], [13, 0, 23]);
    }
}
