//! A table, and the shortcuts that spare it parts of the text.

use crate::base::Conditions;
use crate::image::payload::Automaton;
use crate::image::{Allowance, Fault};
use crate::runtime::buffer::Buffer;
use crate::runtime::context::is_ascii_word;
use crate::runtime::kernel::squeeze;
use crate::runtime::kernel::walk::Route;
use crate::runtime::kernel::{Cpu, bits, walk};
use crate::runtime::sieve::{Patience, Region, Sieve};
use crate::runtime::table::{Outputs, Table, Tuning, Weights};

/// Less than this is walked where it lies: copying it would not buy lanes.
const MIN_GATHER: usize = 400;
const SAMPLES: usize = 32;
/// Runs of so many letters are rare enough that a short text is searched for them before it is sifted.
const RARE_RUN: usize = 8;
/// Runs with fewer places for a match to start are walked sooner than their text is sifted.
const MIN_SIFT: u32 = 16;

/// A position where something matches, and the list of what.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Hit {
    pub(super) position: u32,
    pub(super) output: u32,
}

#[derive(Debug, Default)]
pub(super) struct Work {
    narrowed: Narrowed,
    outputs: Buffer<u32>,
}

#[derive(Debug, Default)]
struct Narrowed {
    candidates: Buffer<u32>,
    regions: Buffer<Region>,
    kept: Buffer<u8>,
    places: Buffer<u32>,
}

/// Where the bytes of a walked text came from.
#[derive(Clone, Copy)]
enum Places<'a> {
    From(u32),
    Listed(&'a [u32]),
}

#[derive(Debug)]
pub(super) struct Walker {
    table: Table,

    sieve: Option<Sieve>,
    sieve_patience: Patience,
    /// A byte that sends the automaton to its start, and so can part the pieces of a gathered text.
    barrier: Option<u8>,
    squeeze_patience: Patience,
}

impl Walker {
    pub(super) fn load(
        stored: &Automaton,
        patterns: usize,
        tuning: Tuning,
        allowance: &mut Allowance,
    ) -> Result<Self, Fault> {
        let table = Table::load(stored, patterns, tuning, allowance)?;
        Ok(Self {
            sieve: Sieve::load(&stored.windows, table.reach(), tuning.cpu, allowance)?,
            sieve_patience: Patience::default(),
            barrier: (0..=255).find(|&byte| !table.live().contains(byte)),
            squeeze_patience: Patience::default(),
            table,
        })
    }

    #[inline]
    pub(super) fn reach(&self) -> usize {
        self.table.reach()
    }

    #[inline]
    pub(super) fn outputs(&self) -> &Outputs {
        self.table.outputs()
    }

    pub(super) fn is_sieved(&self) -> bool {
        self.sieve.is_some()
    }

    /// How many matches start at the first `wanted` positions.
    #[inline]
    pub(super) fn count(&self, text: &[u8], wanted: usize, work: &mut Work) -> u64 {
        let mut total = 0;
        self.narrow::<false>(text, wanted, &mut work.narrowed, |route, _| {
            total += match self.outputs().weights() {
                Weights::Small(weights) => walk::sum(&self.table, route, weights),
                Weights::Large(weights) => walk::sum(&self.table, route, weights),
            };
        });
        total
    }

    pub(super) fn tally(&self, text: &[u8], wanted: usize, work: &mut Work, visits: &mut [u64]) {
        self.narrow::<false>(text, wanted, &mut work.narrowed, |route, _| {
            let outputs = work.outputs.spare(route.wanted);
            walk::record(&self.table, route, outputs);
            outputs.iter().for_each(|&output| visits[output as usize] += 1);
        });
    }

    /// Lists the hits among the first `wanted` positions in order, with `origin` added to each position.
    #[inline]
    pub(super) fn hits(&self, text: &[u8], wanted: usize, origin: usize, work: &mut Work, hits: &mut Buffer<Hit>) {
        hits.clear();
        self.narrow::<true>(text, wanted, &mut work.narrowed, |route, places| {
            let outputs = work.outputs.spare(route.wanted);
            walk::record(&self.table, route, outputs);
            let room = hits.spare(route.wanted);
            // If every match must start a word, most hits can be dropped unseen.
            let (cpu, words) = (self.table.cpu(), self.outputs().every.has(Conditions::WORD).then_some(route.text));
            let count = match places {
                Places::From(start) => compact(outputs, words, |at| origin as u32 + start + at as u32, room, cpu),
                Places::Listed(places) => compact(outputs, words, |at| origin as u32 + places[at], room, cpu),
            };
            hits.advance(count);
        });
    }

    /// Hands to `pass`, in order, texts that between them hold every wanted match, each with its wanted positions.
    #[inline(always)]
    fn narrow<const TRACK: bool>(
        &self,
        text: &[u8],
        wanted: usize,
        work: &mut Narrowed,
        mut pass: impl FnMut(Route, Places),
    ) {
        let text = &text[..text.len().min(wanted + self.reach() - 1)];
        let long = wanted >= MIN_GATHER;
        if self.sieve.is_none() || self.outputs().shortest >= RARE_RUN {
            match self.table.live().runs(text, self.table.cpu()) {
                Some(runs) if runs.is_empty() => return,
                Some(runs) if self.sieve.is_none() || runs.starts() < MIN_SIFT => {
                    return pass(Route { text, wanted, runs: Some(runs) }, Places::From(0));
                }
                _ => {}
            }
        }
        let mut pass = |text: &[u8], wanted, places: Places| pass(Route { text, wanted, runs: None }, places);
        let sifted = self.sieve.as_ref().and_then(|sieve| {
            let mut sift = |spared_bytes| sieve.regions(text, spared_bytes, &mut work.candidates, &mut work.regions);
            if long { self.sieve_patience.attempt(|| sift(self.guess_squeezed(text))) } else { sift(text.len()) }
        });
        let narrowed = match (sifted, self.barrier) {
            (Some(MIN_GATHER..), Some(barrier)) => Some(gather::<TRACK>(text, wanted, barrier, work)),
            (Some(_), _) => {
                for region in work.regions.iter().take_while(|region| (region.start as usize) < wanted) {
                    let (start, end) = (region.start as usize, region.end as usize);
                    pass(&text[start..end], end.min(wanted) - start, Places::From(region.start));
                }
                return;
            }
            (None, Some(_)) if long => self.squeeze_patience.attempt(|| self.squeeze::<TRACK>(text, wanted, work)),
            (None, _) => None,
        };
        match narrowed {
            Some(wanted) => pass(&work.kept, wanted, Places::Listed(&work.places)),
            None => pass(text, wanted, Places::From(0)),
        }
    }

    /// About how long a text would be once it is squeezed, from a sample.
    fn guess_squeezed(&self, text: &[u8]) -> usize {
        let step = (text.len() / SAMPLES) | 1;
        let live = text.iter().step_by(step).filter(|&&byte| self.table.live().contains(byte)).count();
        text.len() / 8 + live * step
    }

    /// Gives how many wanted positions stay, if that is an eighth fewer.
    fn squeeze<const TRACK: bool>(&self, text: &[u8], wanted: usize, work: &mut Narrowed) -> Option<usize> {
        work.kept.clear();
        work.places.clear();
        let room = wanted + squeeze::SLACK;
        let places = work.places.spare(if TRACK { room } else { 0 });
        let count =
            self.table.live().squeeze::<TRACK>(&text[..wanted], work.kept.spare(room), places, self.table.cpu());
        work.kept.advance(count);
        work.kept.extend_from_slice(&text[wanted..]);
        work.places.advance(if TRACK { count } else { 0 });
        (count <= wanted - wanted / 8).then_some(count)
    }
}

/// Joins the regions into one text, and gives how many of its positions are wanted.
fn gather<const TRACK: bool>(text: &[u8], wanted: usize, barrier: u8, work: &mut Narrowed) -> usize {
    // Most regions are short, and copying a fixed amount takes no branch and no call.
    const STRIDE: usize = 32;
    let regions = &work.regions[..work.regions.partition_point(|region| (region.start as usize) < wanted)];
    work.kept.clear();
    work.places.clear();
    let kept = work.kept.spare(text.len() + regions.len() + STRIDE);
    let places = work.places.spare(if TRACK { kept.len() } else { 0 });
    let (mut count, mut kept_wanted) = (0, 0);
    for region in regions {
        let (start, end) = (region.start as usize, region.end as usize);
        match text[start..].first_chunk::<STRIDE>() {
            Some(stride) if end - start <= STRIDE => kept[count..count + STRIDE].copy_from_slice(stride),
            _ => kept[count..count + end - start].copy_from_slice(&text[start..end]),
        }
        if TRACK {
            let run = (end - start).max(STRIDE);
            places[count..count + run].iter_mut().zip(region.start..).for_each(|(place, position)| *place = position);
        }
        kept_wanted = count + end.min(wanted) - start;
        count += end - start + 1;
        kept[count - 1] = barrier;
    }
    work.kept.advance(count);
    work.places.advance(if TRACK { count } else { 0 });
    kept_wanted
}

/// With the text as `words`, it leaves out most positions that follow an ASCII word character.
#[inline(always)]
fn compact(
    outputs: &[u32],
    words: Option<&[u8]>,
    position: impl Fn(usize) -> u32,
    hits: &mut [Hit],
    cpu: Cpu,
) -> usize {
    cpu.run(
        #[inline(always)]
        |cpu| {
            let mut count = 0;
            for (chunk, start) in outputs.chunks(64).zip((0..).step_by(64)) {
                let inside_words = words
                    .and_then(|text| text[start..].first_chunk::<64>())
                    .map_or(0, |bytes| bits::nonzero_bytes(&bytes.map(|byte| u8::from(is_ascii_word(byte))), cpu) << 1);
                for at in bits::ones(bits::nonzero_words(chunk, cpu) & !inside_words) {
                    hits[count] = Hit { position: position(start + at), output: chunk[at] };
                    count += 1;
                }
            }
            count
        },
    )
}
