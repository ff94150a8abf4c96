//! Finds the buckets of a filter whose every candidate is a match, and so needs no confirming.
//!
//! Short words are the ones that most lines have, and their filter is often exact: a bucket with `if`, `in` and `is`
//! allows an `i`, then an `f`, `n` or `s`, and nothing else. To see that, all that a bucket allows is spelt out and tried.

use super::probes::NibbleProbes;
use crate::image::needles::BUCKETS;

/// Longer words are too rare to matter.
const MAX_BYTES: usize = 4;
const MAX_STRINGS: usize = 64;

/// `is_match` tells whether a string of a bucket is a match wherever it stands.
pub(super) fn sure_buckets(filter: &NibbleProbes, is_match: impl Fn(&[u8], u8) -> bool) -> u8 {
    let allowing: [_; MAX_BYTES] = std::array::from_fn(|offset| filter.allowing(offset));
    let is_sure = |&bucket: &u8| {
        // The strings that the bucket allows, and that do not begin with a match.
        let mut doubtful = vec![Vec::new()];
        for allowing in &allowing {
            let bytes: Vec<u8> = (0..=u8::MAX).filter(|&byte| allowing[usize::from(byte)] & bucket != 0).collect();
            // A filter cannot tell a zero from the end of its text.
            if bytes.contains(&0) || doubtful.len() * bytes.len() > MAX_STRINGS {
                return false;
            }
            let longer =
                doubtful.iter().flat_map(|string| bytes.iter().map(move |&byte| [string, &[byte][..]].concat()));
            doubtful = longer.filter(|string| !is_match(string, bucket)).collect();
            if doubtful.is_empty() {
                return !bytes.is_empty();
            }
        }
        false
    };
    (0..BUCKETS).map(|number| 1 << number).filter(is_sure).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::image::needles::NibbleProbe;

    /// It probes both nibbles at so many offsets.
    fn filter(buckets: &[&[&str]], offsets: u8) -> NibbleProbes {
        let probe = |offset: u8, shift: u8| {
            let mut probe = NibbleProbe { offset, buckets: [0; 16] };
            for (number, words) in buckets.iter().enumerate() {
                for byte in words.iter().map(|word| word.as_bytes().get(usize::from(offset))) {
                    let allowed = (0..16).filter(|&nibble| byte.is_none_or(|byte| byte >> shift & 15 == nibble));
                    allowed.for_each(|nibble| probe.buckets[usize::from(nibble)] |= 1 << number);
                }
            }
            probe
        };
        let [low, high] = [0, 4].map(|shift| Vec::from_iter((0..offsets).map(|offset| probe(offset, shift))));
        NibbleProbes::load(&low, &high, |_| false).unwrap()
    }

    #[test]
    fn a_bucket_is_sure_if_it_allows_nothing_but_its_words() {
        let buckets: [&[&str]; 5] = [&["if", "in"], &["as", "or"], &["def"], &["a\0"], &["else"]];
        let is_match = |string: &[u8], _| buckets.concat().iter().any(|word| word.as_bytes() == string);
        assert_eq!(sure_buckets(&filter(&buckets, 3), is_match), 0b00101);
        assert_eq!(sure_buckets(&filter(&buckets, 2), is_match), 0b00001);
        assert_eq!(sure_buckets(&filter(&buckets, 3), |_, _| false), 0);
    }
}
