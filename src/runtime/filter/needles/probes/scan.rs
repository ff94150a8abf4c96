//! Takes probes through a text, and hands on its candidates in order.

use std::ops::{ControlFlow, Range};

use super::{ByteProbes, Probes, at_least_half};
use crate::image::needles::{ByteProbe, NEEDLE_BYTES};
use crate::runtime::filter::needles::candidate::{Candidate, Sink, Stopped};
use crate::runtime::simd::{HALF, LANES, SLIDE, Simd, bits, half_at};

/// The vectors of one step through a long text, and its positions.
const UNROLLED: usize = 4;
const STEP: usize = UNROLLED * LANES;
const PREFETCH_BYTES: usize = 4096;
/// Two probes go ahead of the third while they stop at one step in so many, or fewer. The first few stops are free.
const STEPS_PER_STOP: usize = 12;
const FREE_STOPS: usize = 4;

/// The bytes that a step reads.
type Stretch = [u8; STEP + NEEDLE_BYTES];

/// The 16 bytes from `n` on shuffle the first `n` bytes of a half up to its end.
const SLIDE_UP: [u8; LANES] = {
    let mut indices = [0x80; LANES];
    indices.split_at_mut(HALF).1.copy_from_slice(SLIDE.split_at(HALF).0);
    indices
};

/// Like `run`. The two rarest bytes alone rule out most steps of most texts, with a third fewer loads.
#[inline(always)]
pub(in super::super) fn run_bytes<S: Simd>(
    simd: S,
    probes: &ByteProbes,
    text: &[u8],
    positions: Range<usize>,
    sink: Sink,
) -> ControlFlow<Stopped> {
    let Range { start: mut at, end } = positions;
    if at + 2 * STEP <= end
        && let Some(stretch) = text[at..].first_chunk()
    {
        // A shorter first step keeps the first probe's later loads from crossing cache lines.
        let aligned = at + STEP - (stretch.as_ptr().addr() + usize::from(probes.0[0].offset)) % LANES;
        take_step(simd, probes, stretch, at..aligned, sink)?;
        at = aligned;
        for stops in 0.. {
            at = skip_steps(simd, probes, text, at..end);
            let pays = stops < FREE_STOPS + (at - aligned) / (STEPS_PER_STOP * STEP);
            let Some(stretch) = text[at..].first_chunk().filter(|_| pays && at + STEP <= end) else { break };
            take_step(simd, probes, stretch, at..end, sink)?;
            at += STEP;
        }
    }
    run(simd, probes, text, at..end, sink)
}

/// Passes over the whole steps that the two rarest bytes rule out, and gives the position after those.
///
/// It is quick enough to keep the CPU's own prefetching busy, and asking for more would slow it.
#[inline(always)]
fn skip_steps<S: Simd>(simd: S, probes: &ByteProbes, text: &[u8], positions: Range<usize>) -> usize {
    let [first, second, _] = &probes.0;
    let steps = |probe: &ByteProbe| {
        text.get(positions.start + usize::from(probe.offset)..).unwrap_or_default().as_chunks::<STEP>().0
    };
    let masks = [simd.splat(first.mask), simd.splat(second.mask)];
    let values = [simd.splat(first.value), simd.splat(second.value)];
    let mut at = positions.start;
    for (firsts, seconds) in steps(first).iter().zip(steps(second)).take(positions.len() / STEP) {
        let mut any = simd.splat(0);
        for vector in 0..UNROLLED {
            let first = simd.equal(simd.and(simd.load_at(firsts, LANES * vector), masks[0]), values[0]);
            let second = simd.equal(simd.and(simd.load_at(seconds, LANES * vector), masks[1]), values[1]);
            any = simd.or(any, simd.and(first, second));
        }
        if simd.top_bits(any) != 0 {
            break;
        }
        at += STEP;
    }
    at
}

/// Hands the candidates among `positions` to `sink`.
#[inline(always)]
pub(in super::super) fn run<S: Simd>(
    simd: S,
    probes: &impl Probes,
    text: &[u8],
    positions: Range<usize>,
    sink: Sink,
) -> ControlFlow<Stopped> {
    let Range { start: mut at, end } = positions;
    while at < end
        && let Some(stretch) = text[at..].first_chunk()
    {
        prefetch(simd, text, at);
        take_step(simd, probes, stretch, at..end, sink)?;
        at += STEP;
    }
    let mut padded = [0; HALF];
    let text = at_least_half(text, &mut padded);
    while at < end {
        // Each half of `near` is followed by the same half of `far`, so two shuffles give the bytes at any offset.
        let (near, far) = (simd.load_padded(text, at), simd.load_padded(text, at + HALF));
        let [passed] = probes.test(
            simd,
            #[inline(always)]
            |_, offset| {
                let (down, up) = (half_at(&SLIDE, offset), half_at(&SLIDE_UP, offset));
                simd.or(simd.shuffle(near, simd.join(down, down)), simd.shuffle(far, simd.join(up, up)))
            },
        );
        let mask = simd.nonzero(passed);
        if mask != 0 {
            let buckets = simd.bytes(passed);
            for place in bits::ones(mask.into()).take_while(|place| at + place < end) {
                sink(Candidate { position: at + place, buckets: buckets[place % LANES] })?;
            }
        }
        at += LANES;
    }
    ControlFlow::Continue(())
}

#[inline(always)]
fn prefetch(simd: impl Simd, text: &[u8], at: usize) {
    simd.prefetch(text, at + PREFETCH_BYTES);
    simd.prefetch(text, at + PREFETCH_BYTES + STEP / 2);
}

#[inline(always)]
fn test_step<S: Simd>(simd: S, probes: &impl Probes, stretch: &Stretch) -> [S::Vector; UNROLLED] {
    probes.test(
        simd,
        #[inline(always)]
        |vector, offset| simd.load_at(stretch, LANES * vector + offset),
    )
}

#[inline(always)]
fn is_any<S: Simd>(simd: S, passed: [S::Vector; UNROLLED]) -> bool {
    simd.nonzero(simd.or(simd.or(passed[0], passed[1]), simd.or(passed[2], passed[3]))) != 0
}

/// The stretch starts at the first of `positions`.
#[inline(always)]
fn take_step<S: Simd>(
    simd: S,
    probes: &impl Probes,
    stretch: &Stretch,
    positions: Range<usize>,
    sink: Sink,
) -> ControlFlow<Stopped> {
    let passed = test_step(simd, probes, stretch);
    if !is_any(simd, passed) {
        return ControlFlow::Continue(());
    }
    let mut buckets = [[0; LANES]; UNROLLED];
    let mut mask = 0;
    for vector in 0..UNROLLED {
        buckets[vector] = simd.bytes(passed[vector]);
        mask |= u128::from(simd.nonzero(passed[vector])) << (LANES * vector);
    }
    report(buckets.as_flattened(), mask, positions, sink)
}

/// `mask` has a bit for each of the buckets that is not empty. They begin at the first of `positions`.
#[inline(never)]
fn report(buckets: &[u8], mut mask: u128, positions: Range<usize>, sink: Sink) -> ControlFlow<Stopped> {
    while mask != 0 {
        let place = mask.trailing_zeros() as usize;
        if place >= positions.len() {
            break;
        }
        sink(Candidate { position: positions.start + place, buckets: buckets[place] })?;
        mask &= mask - 1;
    }
    ControlFlow::Continue(())
}
