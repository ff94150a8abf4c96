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
    let allowing: [[u8; 256]; MAX_BYTES] =
        std::array::from_fn(|offset| std::array::from_fn(|byte| filter.allowing(byte as u8, offset)));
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
