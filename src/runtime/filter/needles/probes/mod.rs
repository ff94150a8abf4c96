//! The filters for a few needles. Each probe tests the byte at one offset, for 32 positions at once.
//!
//! `scan` takes them through a text and lists its candidates. `lines` only asks whether a short text has any, and
//! `texts` asks that of many at once.

pub(super) mod lines;
pub(super) mod scan;
mod texts;

use crate::image::needles::{BYTE_PROBES, ByteProbe, NEEDLE_BYTES, NibbleProbe};
use crate::image::{ImageError, ensure};
use crate::runtime::filter::grams::word_at;
#[cfg(feature = "compiler")]
use crate::runtime::in_place::TableWriter;
use crate::runtime::in_place::{InPlace, TableReader, in_place};
use crate::runtime::simd::{HALF, Simd};

pub(super) trait Probes {
    /// For each of some vectors of positions, the buckets that pass. `load` gives a vector's bytes at an offset.
    fn test<S: Simd, const VECTORS: usize>(
        &self,
        simd: S,
        load: impl Fn(usize, usize) -> S::Vector,
    ) -> [S::Vector; VECTORS];
}

/// The highest offset.
fn span_of(offsets: impl Iterator<Item = u8>) -> Result<usize, ImageError> {
    let span = offsets.max().unwrap_or(0).into();
    ensure(span < NEEDLE_BYTES, "a probe lies outside its needle").map(|()| span)
}

/// The rarest comes first.
#[derive(Debug)]
pub(super) struct ByteProbes([ByteProbe; BYTE_PROBES]);

impl ByteProbes {
    pub(super) fn load(probes: &[ByteProbe; BYTE_PROBES]) -> Result<Self, ImageError> {
        span_of(probes.iter().map(|probe| probe.offset)).map(|_| Self(*probes))
    }
}

impl Probes for ByteProbes {
    #[inline(always)]
    fn test<S: Simd, const VECTORS: usize>(
        &self,
        simd: S,
        load: impl Fn(usize, usize) -> S::Vector,
    ) -> [S::Vector; VECTORS] {
        let mut passed = [simd.splat(u8::MAX); VECTORS];
        for probe in &self.0 {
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
    /// Of low nibbles, where every needle has ASCII. A shuffle refuses other bytes by itself, so these need no mask.
    ascii: Vec<NibbleProbe>,
    /// The same with the probe of the high nibble, which shares its load.
    pairs: Vec<[NibbleProbe; 2]>,
    low: Vec<NibbleProbe>,
    high: Vec<NibbleProbe>,
    /// The highest offset that a probe has.
    span: usize,
}

impl NibbleProbes {
    pub(super) fn load(
        low: &[NibbleProbe],
        high: &[NibbleProbe],
        wants_ascii_at: impl Fn(usize) -> bool,
    ) -> Result<Self, ImageError> {
        let (ascii, low) = low.iter().partition(|probe| wants_ascii_at(probe.offset.into()));
        Self::new(ascii, low, high.into())
    }

    fn new(mut ascii: Vec<NibbleProbe>, low: Vec<NibbleProbe>, mut high: Vec<NibbleProbe>) -> Result<Self, ImageError> {
        ensure(
            ascii.len() + low.len() + high.len() <= 2 * NEEDLE_BYTES,
            "a filter has more probes than a needle has nibbles",
        )?;
        let span = span_of(ascii.iter().chain(&low).chain(&high).map(|probe| probe.offset))?;
        let mut pairs = Vec::new();
        ascii.retain(|&probe| {
            let partner = high.iter().position(|other| other.offset == probe.offset);
            pairs.extend(partner.map(|partner| [probe, high.remove(partner)]));
            partner.is_none()
        });
        Ok(Self { ascii, pairs, low, high, span })
    }

    /// The lists that `new` takes.
    fn unpaired(&self) -> [Vec<NibbleProbe>; 3] {
        let with = |alone: &[NibbleProbe], half: usize| {
            self.pairs.iter().map(|pair| pair[half]).chain(alone.iter().copied()).collect()
        };
        [with(&self.ascii, 0), self.low.clone(), with(&self.high, 1)]
    }

    pub(super) fn len(&self) -> usize {
        self.ascii.len() + 2 * self.pairs.len() + self.low.len() + self.high.len()
    }

    /// For each byte, the buckets that allow it at an offset.
    pub(super) fn allowing(&self, offset: usize) -> [u8; 256] {
        let among = |probes: &[NibbleProbe], nibble: usize| {
            let here = probes.iter().filter(|probe| usize::from(probe.offset) == offset);
            here.fold(u8::MAX, |buckets, probe| buckets & probe.buckets.get(nibble).unwrap_or(&0))
        };
        let [ascii, low, high] = self.unpaired();
        std::array::from_fn(|byte| among(&ascii, byte & 0x8F) & among(&low, byte & 0x0F) & among(&high, byte >> 4))
    }
}

impl Probes for NibbleProbes {
    #[inline(always)]
    fn test<S: Simd, const VECTORS: usize>(
        &self,
        simd: S,
        load: impl Fn(usize, usize) -> S::Vector,
    ) -> [S::Vector; VECTORS] {
        let mut passed = [simd.splat(u8::MAX); VECTORS];
        for probe in &self.ascii {
            for (vector, passed) in passed.iter_mut().enumerate() {
                let bytes = load(vector, usize::from(probe.offset) % NEEDLE_BYTES);
                *passed = simd.and(*passed, simd.look_up(&probe.buckets, bytes));
            }
        }
        for [low, high] in &self.pairs {
            for (vector, passed) in passed.iter_mut().enumerate() {
                let bytes = load(vector, usize::from(low.offset) % NEEDLE_BYTES);
                let by_high = simd.look_up(&high.buckets, simd.high_nibbles(bytes));
                *passed = simd.and(*passed, simd.and(simd.look_up(&low.buckets, bytes), by_high));
            }
        }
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

in_place! { struct NibbleProbe { offset, buckets } }

/// Probes are few, and are loaded as a payload's are.
impl InPlace for ByteProbes {
    #[cfg(feature = "compiler")]
    fn save(&self, out: &mut TableWriter) {
        self.0.save(out);
    }

    fn open(tables: &mut TableReader) -> Result<Self, ImageError> {
        Self::load(&tables.open()?)
    }
}

impl InPlace for NibbleProbes {
    #[cfg(feature = "compiler")]
    fn save(&self, out: &mut TableWriter) {
        self.unpaired().iter().for_each(|probes| probes.save(out));
    }

    fn open(tables: &mut TableReader) -> Result<Self, ImageError> {
        Self::new(tables.open()?, tables.open()?, tables.open()?)
    }
}
