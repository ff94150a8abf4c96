//! A filter of any kind, and the kernel that runs it.

use std::ops::{ControlFlow, Range};

use super::candidate::{Sink, Stopped};
use super::confirm::Confirmer;
use super::probes::{ByteProbes, NibbleProbes, scan};
use super::shift_or::ShiftOr;
use crate::image::{Allowance, ImageError, needles as stored};
use crate::runtime::in_place::in_place;
use crate::runtime::simd::{Cpu, vectorized};

#[derive(Debug)]
pub(super) enum Filter {
    Bytes(ByteProbes),
    Nibbles(NibbleProbes),
    ShiftOr(ShiftOr),
}

impl Filter {
    pub(super) const COSTED_BYTES: usize = 64;

    pub(super) fn load(
        stored: &stored::Filter,
        confirmer: &Confirmer,
        allowance: &mut Allowance,
    ) -> Result<Self, ImageError> {
        Ok(match stored {
            stored::Filter::Bytes(probes) => Self::Bytes(ByteProbes::load(probes)?),
            stored::Filter::Nibbles { low, high } => {
                Self::Nibbles(NibbleProbes::load(low, high, |offset| confirmer.wants_ascii_at(offset))?)
            }
            stored::Filter::Grams { hash, stride, table } => {
                Self::ShiftOr(ShiftOr::load(*hash, *stride, table, allowance)?)
            }
        })
    }

    /// Rough cycles for `COSTED_BYTES` with no candidate.
    pub(super) fn cost(&self) -> usize {
        match self {
            Self::Bytes(_) => 6,
            Self::Nibbles(probes) => 2 + 2 * probes.len(),
            Self::ShiftOr(filter) => 60 / filter.stride(),
        }
    }

    /// Hands the candidates among `positions` to `sink`, in order. Gives how many more it had, and screened out.
    #[inline(always)]
    pub(super) fn run(
        &self,
        text: &[u8],
        positions: Range<usize>,
        confirmer: &Confirmer,
        cpu: Cpu,
        sink: Sink,
    ) -> ControlFlow<Stopped, usize> {
        match self {
            Self::Bytes(filter) => vectorized!(cpu, |simd| scan::run_bytes(simd, filter, text, positions, sink))?,
            Self::Nibbles(filter) => vectorized!(cpu, |simd| scan::run(simd, filter, text, positions, sink))?,
            Self::ShiftOr(filter) => return filter.run(text, positions, confirmer, cpu, sink),
        }
        ControlFlow::Continue(0)
    }
}

in_place! { enum Filter { Bytes(probes), Nibbles(probes), ShiftOr(filter) } }
