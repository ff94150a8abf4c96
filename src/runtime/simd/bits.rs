//! Masks of 64 items.
//!
//! Loops that keep some items make a mask first and copy afterwards. Writing each item to a place that depends on the
//! item before it is as free of branches, but a CPU that will not let loads pass such a write, as many in the cloud are
//! set up, then waits for every one.

use super::cpu::{Cpu, with_simd};
use super::vector::{LANES, Simd};

/// The places of the set bits, rising.
#[inline(always)]
pub(crate) fn ones(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (mask != 0).then(|| mask.trailing_zeros() as usize % 64);
        mask &= mask.wrapping_sub(1);
        place
    })
}

#[inline(always)]
pub(crate) fn nonzero_bytes(bytes: &[u8; 64], cpu: Cpu) -> u64 {
    with_simd!(cpu, |simd| nonzero_among(simd, bytes))
}

#[inline(always)]
fn nonzero_among(simd: impl Simd, bytes: &[u8; 64]) -> u64 {
    u64::from(simd.nonzero(simd.load_at(bytes, 0))) | u64::from(simd.nonzero(simd.load_at(bytes, LANES))) << LANES
}

pub(crate) const LIST_SLACK: usize = 4;

/// Lists the places of the set bits, plus `first`, and counts them. `places` has room for `LIST_SLACK` more.
///
/// It writes a few places whether or not there are so many, since a loop would miss a branch at its end.
#[inline(always)]
pub(crate) fn list_ones(mut mask: u64, first: u16, places: &mut [u16]) -> usize {
    let count = mask.count_ones() as usize;
    let mut at = 0;
    loop {
        for place in &mut places[at..at + LIST_SLACK] {
            *place = first + mask.trailing_zeros() as u16;
            mask &= mask.wrapping_sub(1);
        }
        at += LIST_SLACK;
        if mask == 0 {
            return count;
        }
    }
}

/// Lists the places of the bytes that are not zero, and counts them. `places` is `LIST_SLACK` longer than `bytes`.
#[inline(always)]
pub(crate) fn list_nonzero(simd: impl Simd, bytes: &[u8], places: &mut [u16]) -> usize {
    let mut count = 0;
    for (bytes, first) in bytes.as_chunks().0.iter().zip((0u16..).step_by(64)) {
        count += list_ones(nonzero_among(simd, bytes), first, &mut places[count..]);
    }
    count
}

/// Of at most 64 words.
#[inline(always)]
pub(crate) fn nonzero_words(words: &[u32], cpu: Cpu) -> u64 {
    match words.as_array::<64>() {
        Some(words) => passing(words, |word| word != 0, cpu),
        None => words.iter().rfold(0, |mask, &word| mask << 1 | u64::from(word != 0)),
    }
}

/// A bit for each item that passes a test, which has no branches.
#[inline(always)]
pub(crate) fn passing<T: Copy>(items: &[T; 64], test: impl Fn(T) -> bool, cpu: Cpu) -> u64 {
    let mut passed = [0; 64];
    for at in 0..64 {
        passed[at] = u8::from(test(items[at]));
    }
    nonzero_bytes(&passed, cpu)
}
