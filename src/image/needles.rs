//! The stored form of a search for needles, and the hash that its writer and its reader must agree on.
//!
//! A needle is a short stretch that every occurrence of something has. The needles of a pass are dealt into 8 buckets.
//! A filter tells at which positions a needle of which bucket may stand, and 8 bytes under a mask confirm it.

use serde::{Deserialize, Serialize};

use super::column::{Bytes, Column};
use super::encoding::bounded_list;
use super::keys::Keys;

pub(crate) const BUCKETS: usize = 8;
/// The bytes of a needle that confirm it.
pub(crate) const CONFIRMED_BYTES: usize = 8;
/// The bytes of a needle that a filter may look at.
pub(crate) const NEEDLE_BYTES: usize = 16;
pub(crate) const BYTE_PROBES: usize = 3;
/// Byte probes are quickest on a short text if they lie no further apart than this.
pub(crate) const BYTE_PROBE_WIDTH: usize = 6;
/// The bytes that are hashed together, and how many such grams of a needle a table knows.
pub(crate) const GRAM_BYTES: usize = 4;
pub(crate) const GRAM_OFFSETS: usize = 8;

/// Each pass reads the text once.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(bound(deserialize = "'de: 'a"))]
pub(crate) struct Needles<'a> {
    #[serde(deserialize_with = "bounded_list")]
    pub(crate) passes: Vec<NeedlePass<'a>>,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(bound(deserialize = "'de: 'a"))]
pub(crate) struct NeedlePass<'a> {
    /// The fewest bytes that a needle has.
    pub(crate) shortest: u8,
    /// What each needle stands for.
    pub(crate) numbers: Column<'a>,
    /// How far after the start of that it lies.
    pub(crate) offsets: Bytes<'a>,
    pub(crate) buckets: Bytes<'a>,
    /// `CONFIRMED_BYTES` of each for a needle: the bits that are compared, and what they must be.
    pub(crate) masks: Bytes<'a>,
    pub(crate) values: Bytes<'a>,
    /// Whether the quickest filter is expected to pay.
    pub(crate) trusts_quick: bool,
    /// Any one of them will do. The quickest comes first, and the most selective last.
    #[serde(deserialize_with = "bounded_list")]
    pub(crate) filters: Vec<Filter<'a>>,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(bound(deserialize = "'de: 'a"))]
pub(crate) enum Filter<'a> {
    /// Bytes that all the needles have.
    Bytes([ByteProbe; BYTE_PROBES]),
    Nibbles {
        #[serde(deserialize_with = "bounded_list")]
        low: Vec<NibbleProbe>,
        #[serde(deserialize_with = "bounded_list")]
        high: Vec<NibbleProbe>,
    },
    /// `table` has `GRAM_OFFSETS` planes, each with a byte for every hash: the buckets that may have such a gram there.
    /// With a stride of 2, the first gram starts a byte before the needle.
    Grams { hash: GramHash, stride: u8, table: Bytes<'a> },
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(crate) struct ByteProbe {
    pub(crate) offset: u8,
    pub(crate) mask: u8,
    pub(crate) value: u8,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct NibbleProbe {
    pub(crate) offset: u8,
    /// For each nibble, the buckets that allow it.
    pub(crate) buckets: [u8; 16],
}

/// The highest bits of a product of the gram, which is read as a little-endian number under a mask.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct GramHash {
    pub(crate) mask: u32,
    pub(crate) multiplier: u32,
    pub(crate) bits: u8,
}

impl GramHash {
    pub(crate) const MAX_BITS: u8 = 20;

    #[inline(always)]
    pub(crate) fn place(&self, gram: u32) -> usize {
        ((gram & self.mask).wrapping_mul(self.multiplier) >> (u32::BITS - u32::from(self.bits))) as usize
    }
}

/// The literals of an automaton once more, so that they can be found without it.
#[derive(Debug, Serialize, Deserialize)]
#[serde(bound(deserialize = "'de: 'a"))]
pub(crate) struct Literals<'a> {
    /// Whether ASCII letters match in either case. If the automaton has folds, the literals are folded.
    pub(crate) caseless: bool,
    pub(crate) keys: Keys<'a>,
    pub(crate) lengths: Column<'a>,
    pub(crate) bytes: Bytes<'a>,
    /// A number past the literals stands for a character whose fold has another length, which only the automaton finds.
    pub(crate) needles: Needles<'a>,
}

impl Literals<'_> {
    /// Whether needles suit so many literals depends on the text, so these keep their automaton's prefilter beside them.
    pub(crate) const LONG_LIST: usize = 16_000;

    pub(crate) fn is_long_list(&self) -> bool {
        self.keys.len() >= Self::LONG_LIST
    }

    /// Whether some CPU or some text may be better served by the automaton's prefilter.
    #[cfg(feature = "compiler")]
    pub(crate) fn need_prefilter(&self) -> bool {
        let mut filters = self.needles.passes.iter().flat_map(|pass| &pass.filters);
        self.is_long_list() || filters.any(|filter| matches!(filter, Filter::Nibbles { .. }))
    }
}
