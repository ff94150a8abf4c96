//! The filters for a few needles. Each probe tests the byte at one offset, for 32 positions at once.

use std::ops::{ControlFlow, Range};

use super::candidate::{Candidate, Sink, Stopped};
use crate::image::needles::{BYTE_PROBE_WIDTH, BYTE_PROBES, ByteProbe, NEEDLE_BYTES, NibbleProbe};
use crate::image::{ImageError, ensure};
use crate::runtime::filter::grams::word_at;
#[cfg(feature = "compiler")]
use crate::runtime::in_place::TableWriter;
use crate::runtime::in_place::{InPlace, TableReader, in_place};
use crate::runtime::simd::{Cpu, HALF, LANES, SLIDE, Simd, bits, half_at, vectorized};

/// The vectors of one step through a long text.
const UNROLLED: usize = 4;
const PREFETCH_BYTES: usize = 4096;

/// The 16 bytes from `n` on shuffle the first `n` bytes of a half up to its end.
const SLIDE_UP: [u8; LANES] = {
    let mut indices = [0x80; LANES];
    indices.split_at_mut(HALF).1.copy_from_slice(SLIDE.split_at(HALF).0);
    indices
};

pub(super) trait Probes {
    /// The highest offset that a probe has.
    fn span(&self) -> usize;

    /// For each of some vectors of positions, the buckets that pass. `load` gives a vector's bytes at an offset.
    fn test<S: Simd, const VECTORS: usize>(
        &self,
        simd: S,
        load: impl Fn(usize, usize) -> S::Vector,
    ) -> [S::Vector; VECTORS];
}

fn span_of(offsets: impl Iterator<Item = u8>) -> Result<usize, ImageError> {
    let span = offsets.max().unwrap_or(0).into();
    ensure(span < NEEDLE_BYTES, "a probe lies outside its needle").map(|()| span)
}

#[derive(Debug)]
pub(super) struct ByteProbes {
    probes: [ByteProbe; BYTE_PROBES],
    span: usize,
}

impl ByteProbes {
    pub(super) fn load(probes: &[ByteProbe; BYTE_PROBES]) -> Result<Self, ImageError> {
        Ok(Self { probes: *probes, span: span_of(probes.iter().map(|probe| probe.offset))? })
    }

    /// The same probes for a line, if they lie near enough to each other.
    pub(super) fn for_lines(&self) -> Option<LineProbes> {
        let mut probes = self.probes;
        probes.sort_by_key(|probe| probe.offset);
        let distances = probes.map(|probe| usize::from(probe.offset - probes[0].offset));
        let width = distances[BYTE_PROBES - 1];
        (width <= BYTE_PROBE_WIDTH).then(|| LineProbes {
            slides: distances.map(|distance| bytemuck::must_cast([*half_at(&SLIDE, distance); 2])),
            masks: probes.map(|probe| [probe.mask; LANES]),
            values: probes.map(|probe| [probe.value; LANES]),
            step: HALF - width,
        })
    }
}

/// Byte probes that test overlapping pieces of 16 bytes, each within itself. Pieces that would pass the end are moved back,
/// so a line of any usual length takes the same instructions, and no branch is missed.
#[derive(Clone, Debug)]
#[repr(align(32))]
pub(super) struct LineProbes {
    slides: [[u8; LANES]; BYTE_PROBES],
    masks: [[u8; LANES]; BYTE_PROBES],
    values: [[u8; LANES]; BYTE_PROBES],
    /// The positions that a piece tests.
    step: usize,
}

impl LineProbes {
    /// Whether a text may have a candidate.
    #[inline(always)]
    pub(super) fn may_pass(&self, text: &[u8], cpu: Cpu) -> bool {
        text.len() < HALF || vectorized!(cpu, |simd| self.test(simd, text))
    }

    #[inline(always)]
    fn test<S: Simd>(&self, simd: S, text: &[u8]) -> bool {
        const VECTORS: usize = 3;
        let Some(last) = text.len().checked_sub(HALF) else { return true };
        let mut at = 0;
        while at < last + self.step {
            let mut any = simd.splat(0);
            for _ in 0..VECTORS {
                let pieces = simd.join(half_at(text, at.min(last)), half_at(text, (at + self.step).min(last)));
                let mut passed = simd.splat(u8::MAX);
                for probe in 0..BYTE_PROBES {
                    let bytes = if probe == 0 { pieces } else { simd.shuffle(pieces, simd.load(&self.slides[probe])) };
                    let masked = simd.and(bytes, simd.load(&self.masks[probe]));
                    passed = simd.and(passed, simd.equal(masked, simd.load(&self.values[probe])));
                }
                any = simd.or(any, passed);
                at += 2 * self.step;
            }
            if simd.top_bits(any) != 0 {
                return true;
            }
        }
        false
    }
}

impl Probes for ByteProbes {
    #[inline(always)]
    fn span(&self) -> usize {
        self.span
    }

    #[inline(always)]
    fn test<S: Simd, const VECTORS: usize>(
        &self,
        simd: S,
        load: impl Fn(usize, usize) -> S::Vector,
    ) -> [S::Vector; VECTORS] {
        let mut passed = [simd.splat(u8::MAX); VECTORS];
        for probe in self.probes {
            for (vector, passed) in passed.iter_mut().enumerate() {
                let bytes = simd.and(load(vector, usize::from(probe.offset) % NEEDLE_BYTES), simd.splat(probe.mask));
                *passed = simd.and(*passed, simd.equal(bytes, simd.splat(probe.value)));
            }
        }
        passed
    }
}

#[derive(Debug)]
pub(super) struct NibbleProbes {
    low: Vec<NibbleProbe>,
    high: Vec<NibbleProbe>,
    span: usize,
}

impl NibbleProbes {
    pub(super) fn load(low: &[NibbleProbe], high: &[NibbleProbe]) -> Result<Self, ImageError> {
        Ok(Self {
            low: low.into(),
            high: high.into(),
            span: span_of(low.iter().chain(high).map(|probe| probe.offset))?,
        })
    }

    pub(super) fn len(&self) -> usize {
        self.low.len() + self.high.len()
    }
}

impl Probes for NibbleProbes {
    #[inline(always)]
    fn span(&self) -> usize {
        self.span
    }

    #[inline(always)]
    fn test<S: Simd, const VECTORS: usize>(
        &self,
        simd: S,
        load: impl Fn(usize, usize) -> S::Vector,
    ) -> [S::Vector; VECTORS] {
        let mut passed = [simd.splat(u8::MAX); VECTORS];
        for probe in &self.low {
            for (vector, passed) in passed.iter_mut().enumerate() {
                let nibbles = simd.low_nibbles(load(vector, usize::from(probe.offset) % NEEDLE_BYTES));
                *passed = simd.and(*passed, simd.look_up(&probe.buckets, nibbles));
            }
        }
        for probe in &self.high {
            for (vector, passed) in passed.iter_mut().enumerate() {
                let nibbles = simd.high_nibbles(load(vector, usize::from(probe.offset) % NEEDLE_BYTES));
                *passed = simd.and(*passed, simd.look_up(&probe.buckets, nibbles));
            }
        }
        passed
    }
}

/// Hands the candidates among `positions` to `sink`, in order.
#[inline(always)]
pub(super) fn run<S: Simd>(
    simd: S,
    probes: &impl Probes,
    text: &[u8],
    positions: Range<usize>,
    sink: Sink,
) -> ControlFlow<Stopped> {
    let Range { start: mut at, end } = positions;
    while at < end
        && let Some(stretch) = text[at..].first_chunk::<{ UNROLLED * LANES + NEEDLE_BYTES }>()
    {
        simd.prefetch(text, at + PREFETCH_BYTES);
        simd.prefetch(text, at + PREFETCH_BYTES + 2 * LANES);
        let passed: [_; UNROLLED] = probes.test(
            simd,
            #[inline(always)]
            |vector, offset| simd.load_at(stretch, LANES * vector + offset),
        );
        if simd.nonzero(simd.or(simd.or(passed[0], passed[1]), simd.or(passed[2], passed[3]))) != 0 {
            let mut buckets = [[0; LANES]; UNROLLED];
            let mut mask = 0;
            for vector in 0..UNROLLED {
                buckets[vector] = simd.bytes(passed[vector]);
                mask |= u128::from(simd.nonzero(passed[vector])) << (LANES * vector);
            }
            report(buckets.as_flattened(), mask, at, end, sink)?;
        }
        at += UNROLLED * LANES;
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

/// The text, or if it is too short for a load, a copy of it with zeros after it.
#[inline(always)]
fn at_least_half<'a>(text: &'a [u8], padded: &'a mut [u8; HALF]) -> &'a [u8] {
    if text.len() >= HALF {
        return text;
    }
    let high = if text.len() > 8 { word_at(text, 8) } else { 0 };
    *padded = (u128::from(word_at(text, 0)) | u128::from(high) << 64).to_le_bytes();
    padded
}

/// Whether a whole text may have a candidate, given that every needle has a byte at each probe's offset.
///
/// Loads that would pass the end are moved back, so nothing is copied, and a line takes one or two branches.
#[inline(always)]
pub(super) fn may_pass<S: Simd>(simd: S, probes: &impl Probes, text: &[u8]) -> bool {
    let positions = text.len().saturating_sub(probes.span());
    if let Some(last) = positions.checked_sub(LANES) {
        let mut at = 0;
        loop {
            let places = [at.min(last), (at + LANES).min(last)];
            let passed: [_; 2] = probes.test(
                simd,
                #[inline(always)]
                |vector, offset| simd.load_at(text, places[vector] + offset),
            );
            let any = simd.nonzero(simd.or(passed[0], passed[1])) != 0;
            at += 2 * LANES;
            if any || at >= positions {
                return any;
            }
        }
    }
    let Some(last) = positions.checked_sub(HALF) else { return true };
    let [passed] = probes.test(
        simd,
        #[inline(always)]
        |_, offset| simd.join(half_at(text, offset), half_at(text, last + offset)),
    );
    simd.nonzero(passed) != 0
}

/// `mask` has a bit for each of the buckets that is not empty. They speak of the positions from `first` on.
#[inline(never)]
fn report(buckets: &[u8], mask: u128, first: usize, end: usize, sink: Sink) -> ControlFlow<Stopped> {
    let places = bits::ones(mask as u64).chain(bits::ones((mask >> 64) as u64).map(|at| 64 + at));
    places
        .take_while(|at| first + at < end)
        .try_for_each(|at| sink(Candidate { position: first + at, buckets: buckets[at] }))
}

in_place! { struct NibbleProbe { offset, buckets } }

/// Probes are few, and are loaded as a payload's are.
impl InPlace for ByteProbes {
    #[cfg(feature = "compiler")]
    fn save(&self, out: &mut TableWriter) {
        self.probes.save(out);
    }

    fn open(tables: &mut TableReader) -> Result<Self, ImageError> {
        Self::load(&tables.open()?)
    }
}

impl InPlace for NibbleProbes {
    #[cfg(feature = "compiler")]
    fn save(&self, out: &mut TableWriter) {
        self.low.save(out);
        self.high.save(out);
    }

    fn open(tables: &mut TableReader) -> Result<Self, ImageError> {
        Self::load(&tables.open::<Vec<_>>()?, &tables.open::<Vec<_>>()?)
    }
}
