//! The filters for a few needles. Each probe tests the byte at one offset, for 32 positions at once.
//!
//! `scan` takes them through a text and lists its candidates. `lines` only asks whether a short text has any.

pub(super) mod lines;
pub(super) mod scan;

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
pub(super) struct ByteProbes<const COUNT: usize = BYTE_PROBES>([ByteProbe; COUNT]);

impl ByteProbes {
    pub(super) fn load(probes: &[ByteProbe; BYTE_PROBES]) -> Result<Self, ImageError> {
        span_of(probes.iter().map(|probe| probe.offset)).map(|_| Self(*probes))
    }
}

impl<const COUNT: usize> Probes for ByteProbes<COUNT> {
    #[inline(always)]
    fn test<S: Simd, const VECTORS: usize>(
        &self,
        simd: S,
        load: impl Fn(usize, usize) -> S::Vector,
    ) -> [S::Vector; VECTORS] {
        let mut passed = [simd.splat(u8::MAX); VECTORS];
        for probe in self.0 {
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

    fn new(ascii: Vec<NibbleProbe>, low: Vec<NibbleProbe>, high: Vec<NibbleProbe>) -> Result<Self, ImageError> {
        let span = span_of(ascii.iter().chain(&low).chain(&high).map(|probe| probe.offset))?;
        Ok(Self { ascii, low, high, span })
    }

    pub(super) fn len(&self) -> usize {
        self.ascii.len() + self.low.len() + self.high.len()
    }

    /// The buckets that allow a byte at an offset.
    pub(super) fn allowing(&self, byte: u8, offset: usize) -> u8 {
        let among = |probes: &[NibbleProbe], nibble: u8| {
            let here = probes.iter().filter(|probe| usize::from(probe.offset) == offset);
            here.fold(u8::MAX, |buckets, probe| buckets & probe.buckets.get(usize::from(nibble)).unwrap_or(&0))
        };
        among(&self.ascii, byte & 0x8F) & among(&self.low, byte & 0x0F) & among(&self.high, byte >> 4)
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
        let Self { ascii, low, high, span: _ } = self;
        [ascii, low, high].into_iter().for_each(|probes| probes.save(out));
    }

    fn open(tables: &mut TableReader) -> Result<Self, ImageError> {
        Self::new(tables.open()?, tables.open()?, tables.open()?)
    }
}
