//! The engine for patterns of one length with a probe at every offset, so that passing is matching.

use std::convert::Infallible;

use super::probes::{Probes, Vectors};
use super::{Block, Crowded, Span};
use crate::base::{Conditions, Key};
use crate::image::{Allowance, Fault, ensure, payload};
use crate::runtime::buffer::Buffer;
use crate::runtime::table::Tuning;

#[derive(Debug)]
pub(crate) struct Motifs {
    probes: Probes,
    /// The key and length of each.
    motifs: Vec<(Key, u32)>,
    pub(super) conditions: Conditions,
}

impl Motifs {
    pub(super) fn load(
        keys: &payload::Keys,
        probes: &payload::Probes,
        patterns: usize,
        tuning: Tuning,
        allowance: &mut Allowance,
    ) -> Result<Self, Fault> {
        keys.check(patterns, 0)?;
        let probes = Probes::load(probes, tuning.cpu, allowance)?;
        ensure(probes.len() == keys.marks.len(), "motifs and their keys differ in number")?;
        allowance.keep::<(Key, u32)>(probes.len())?;
        let motifs = (0..probes.len()).map(|motif| (keys.get(motif), probes.span(motif) as u32)).collect();
        Ok(Self { probes, motifs, conditions: keys.conditions() })
    }

    pub(super) fn reach(&self) -> usize {
        self.motifs.iter().map(|&(_, length)| length as usize).max().unwrap_or(1)
    }

    pub(super) fn spans(&self, block: &Block, vectors: &mut Vectors, spans: &mut Buffer<Span>) -> Result<(), Crowded> {
        self.probes.find(
            block.text,
            block.range.clone(),
            vectors,
            #[inline(always)]
            |motif, passed| {
                let (key, length) = self.motifs[motif];
                passed.for_each(|start| spans.push(Span { start: start as u32, end: start as u32 + length, key }));
                block.check_room(spans.len())
            },
        )
    }

    pub(super) fn tally(&self, block: &Block, vectors: &mut Vectors, mut add: impl FnMut(Key, u64)) {
        let Ok(()) = self.probes.find::<Infallible>(
            block.text,
            block.range.clone(),
            vectors,
            #[inline(always)]
            |motif, passed| {
                add(self.motifs[motif].0, passed.count());
                Ok(())
            },
        );
    }
}
