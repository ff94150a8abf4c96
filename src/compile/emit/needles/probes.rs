//! Lays out the filters for a few needles: deals them into buckets, and picks the bytes or nibbles to test.

use super::needle::{CommonBits, Needle};
use crate::base::ByteSet;
use crate::compile::frequencies::{Frequencies, dependent};
use crate::image::needles::{BUCKETS, BYTE_PROBE_WIDTH, BYTE_PROBES, ByteProbe, Filter, NEEDLE_BYTES, NibbleProbe};

/// More needles than this fill the buckets.
pub(super) const MAX_NEEDLES: usize = 64;

/// Rough cycles: for a byte of text in any pass, for a byte and a probe, and for a candidate.
const PASS_COST: f64 = 0.06;
const PROBE_COST: f64 = 0.035;
const CANDIDATE_COST: f64 = 80.0;
const MAX_PROBES: usize = 14;
/// Each filter has so many more probes than the quickest. One common word can need one more, and a few need several.
const SPARE_PROBES: [usize; 4] = [0, 1, 3, 6];
/// The offsets by which needles are judged alike.
const COMPARED_OFFSETS: usize = 6;
/// Neighbouring bytes go together, so a probe beside another tells this much less.
const NEIGHBOUR_PENALTY: f64 = 2.5;

pub(super) struct Layout<'a> {
    pub(super) needles: Vec<(&'a Needle, u8)>,
    pub(super) filters: Vec<Filter<'static>>,
    /// The expected cycles for a byte of text.
    pub(super) cost: f64,
}

impl<'a> Layout<'a> {
    pub(super) fn new(needles: Vec<&'a Needle>, frequencies: &Frequencies) -> Self {
        let buckets = deal(&needles, frequencies);
        let shortest = needles.iter().map(|needle| needle.sets.len()).min().unwrap_or(1);
        // Probes that every needle has a byte for spare a short text a copy, so they win a near tie.
        let within = by_nibbles(&buckets, shortest, frequencies);
        let beyond = by_nibbles(&buckets, NEEDLE_BYTES, frequencies);
        let mut best = if beyond.cost + PROBE_COST < within.cost { beyond } else { within };
        let bytes = by_bytes(&needles, shortest, frequencies);
        if bytes.cost <= best.cost + PROBE_COST {
            let quick = bytes.filters.into_iter();
            let selective = best.filters.pop().filter(|_| needles.len() > 1 || shortest > BYTE_PROBES);
            best = Choice { filters: quick.chain(selective).collect(), cost: bytes.cost };
        }
        let dealt =
            (0..).zip(&buckets).flat_map(|(number, bucket)| bucket.members.iter().map(move |&member| (member, number)));
        Self {
            needles: dealt.map(|(member, number)| (needles[member], number)).collect(),
            filters: best.filters,
            cost: best.cost,
        }
    }
}

struct Choice {
    filters: Vec<Filter<'static>>,
    cost: f64,
}

/// The low and the high nibbles that some bytes have, a bit for each.
#[derive(Clone, Copy, Debug, Default)]
struct Nibbles([u16; 2]);

impl Nibbles {
    const ANY: Self = Self([u16::MAX; 2]);

    fn of(set: &ByteSet) -> Self {
        Self(set.iter().fold([0; 2], |[low, high], byte| [low | 1 << (byte & 15), high | 1 << (byte >> 4)]))
    }

    /// Of a byte that passes these. A half that is not probed passes always.
    fn chance(self, probed: [bool; 2], frequencies: &Frequencies) -> f64 {
        let [low, high] = [0, 1].map(|half| if probed[half] { self.0[half] } else { u16::MAX });
        let allowed = |nibbles: u16| (0..16).filter(move |nibble| nibbles >> nibble & 1 != 0);
        allowed(high).flat_map(|high| allowed(low).map(move |low| frequencies.0[high << 4 | low])).sum()
    }
}

#[derive(Clone, Debug)]
struct Bucket {
    members: Vec<usize>,
    nibbles: [Nibbles; NEEDLE_BYTES],
}

impl Bucket {
    fn joined(&self, other: &Self) -> Self {
        let either = |at: usize| Nibbles([0, 1].map(|half| self.nibbles[at].0[half] | other.nibbles[at].0[half]));
        Self { members: [&self.members[..], &other.members].concat(), nibbles: std::array::from_fn(either) }
    }

    fn chance(&self, frequencies: &Frequencies) -> f64 {
        self.nibbles[..COMPARED_OFFSETS].iter().map(|nibbles| nibbles.chance([true; 2], frequencies)).product()
    }
}

/// Joins the two buckets that then let the least more through, until few enough are left.
fn deal(needles: &[&Needle], frequencies: &Frequencies) -> Vec<Bucket> {
    let alone = |(member, needle): (usize, &&Needle)| Bucket {
        members: vec![member],
        nibbles: std::array::from_fn(|at| needle.sets.get(at).map_or(Nibbles::ANY, Nibbles::of)),
    };
    let loss = |a: &Bucket, b: &Bucket| a.joined(b).chance(frequencies) - a.chance(frequencies) - b.chance(frequencies);
    let mut buckets: Vec<Bucket> = Vec::new();
    // For each bucket, the loss of joining it with each one before it.
    let mut losses: Vec<Vec<f64>> = Vec::new();
    let mut waiting: Vec<Bucket> = needles.iter().enumerate().map(alone).rev().collect();
    loop {
        while buckets.len() < MAX_NEEDLES
            && let Some(next) = waiting.pop()
        {
            losses
                .push(buckets.iter().filter(|_| needles.len() > BUCKETS).map(|earlier| loss(earlier, &next)).collect());
            buckets.push(next);
        }
        let pairs = losses
            .iter()
            .enumerate()
            .flat_map(|(later, row)| row.iter().enumerate().map(move |(earlier, &loss)| (loss, earlier, later)));
        let Some((_, earlier, later)) = pairs.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|_| buckets.len() > BUCKETS)
        else {
            return buckets;
        };
        waiting.push(buckets[earlier].joined(&buckets[later]));
        for gone in [later, earlier] {
            buckets.remove(gone);
            losses.remove(gone);
            losses[gone..].iter_mut().for_each(|row| _ = row.remove(gone));
        }
    }
}

/// Adds the probe that turns the most away, again and again, among the first `offsets`.
fn by_nibbles(buckets: &[Bucket], offsets: usize, frequencies: &Frequencies) -> Choice {
    // For each bucket and offset, the chance to pass with neither half probed, the low, the high, and both.
    let ways = [[false, false], [true, false], [false, true], [true, true]];
    let chances_of =
        |bucket: &Bucket| bucket.nibbles.map(|nibbles| ways.map(|probed| nibbles.chance(probed, frequencies)));
    let chances: Vec<[[f64; 4]; NEEDLE_BYTES]> = buckets.iter().map(chances_of).collect();
    let rate = |probed: &[usize; NEEDLE_BYTES]| -> f64 {
        chances
            .iter()
            .map(|bucket| dependent(bucket.iter().zip(probed).map(|(chances, &way)| chances[way]).product()))
            .sum()
    };

    let mut probed = [0; NEEDLE_BYTES];
    let mut probes: Vec<(usize, usize)> = Vec::new();
    let mut costs = Vec::new();
    while probes.len() < MAX_PROBES {
        let unused = (0..offsets).flat_map(|offset| [(offset, 0), (offset, 1)]).filter(|probe| !probes.contains(probe));
        let rate_with = |&(offset, half): &(usize, usize)| {
            let mut more = probed;
            more[offset] |= 1 << half;
            rate(&more)
        };
        let Some((offset, half)) = unused.min_by(|a, b| rate_with(a).total_cmp(&rate_with(b))) else { break };
        probed[offset] |= 1 << half;
        probes.push((offset, half));
        costs.push(PASS_COST + PROBE_COST * probes.len() as f64 + CANDIDATE_COST * rate(&probed));
    }

    let filter = |probes: &[(usize, usize)]| {
        let [low, high] = [0, 1].map(|half| {
            let table = |offset: usize| {
                let allows = |nibble: usize| {
                    buckets
                        .iter()
                        .rfold(0, |bits, bucket| bits << 1 | (bucket.nibbles[offset].0[half] >> nibble & 1) as u8)
                };
                NibbleProbe { offset: offset as u8, buckets: std::array::from_fn(allows) }
            };
            probes.iter().filter(|probe| probe.1 == half).map(|probe| table(probe.0)).collect()
        });
        Filter::Nibbles { low, high }
    };
    let (quick, cost) = (1..).zip(costs).min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
    let mut counts = SPARE_PROBES.map(|spare| probes.len().min(quick + spare)).to_vec();
    counts.dedup();
    Choice { filters: counts.into_iter().map(|count| filter(&probes[..count])).collect(), cost }
}

/// Tests the rarest few bytes, in the bits that all the needles agree on.
fn by_bytes(needles: &[&Needle], shortest: usize, frequencies: &Frequencies) -> Choice {
    let probe_at = |offset: usize| {
        let CommonBits { mask, value } = CommonBits::of(needles.iter().map(|needle| needle.sets[offset]));
        let chance: f64 =
            (0..=u8::MAX).filter(|byte| byte & mask == value).map(|byte| frequencies.0[usize::from(byte)]).sum();
        (ByteProbe { offset: offset as u8, mask, value }, chance)
    };
    let mut unused: Vec<(ByteProbe, f64)> = (0..shortest).map(probe_at).collect();
    let mut rate = 1.0;
    let mut probes = [unused[0].0; BYTE_PROBES];
    for probe in &mut probes {
        let Some(rarest) = (0..unused.len()).min_by(|&a, &b| unused[a].1.total_cmp(&unused[b].1)) else { break };
        let (chosen, chance) = unused.remove(rarest);
        *probe = chosen;
        rate *= chance.min(1.0);
        unused.retain(|(other, _)| usize::from(other.offset.abs_diff(chosen.offset)) <= BYTE_PROBE_WIDTH);
        let neighbours = unused
            .iter_mut()
            .filter(|(other, _)| other.offset.abs_diff(chosen.offset) == 1 || other.value == chosen.value);
        neighbours.for_each(|(_, chance)| *chance *= NEIGHBOUR_PENALTY);
    }
    Choice { filters: vec![Filter::Bytes(probes)], cost: PASS_COST + PROBE_COST * 2.0 + CANDIDATE_COST * rate }
}
