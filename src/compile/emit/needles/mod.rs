//! Plans the search for some needles: which go in which pass, under which filters.
//!
//! A few needles, and those made of wide classes, are found by `probes`. Many are found by their `grams`. Each way has an
//! expected cost, and the cheapest split wins. The expectations rest on a guess at the text, so a pass mostly gets quick
//! filters and a selective one, and the runtime chooses on the text itself.

mod grams;
mod needle;
mod probes;

pub(crate) use needle::{Chooser, Needle, is_solid};

use crate::compile::frequencies::Frequencies;
use crate::image::needles::{Filter, NeedlePass, Needles};

/// Needles with fewer solid bytes than one of these may be set apart from the rest.
const SPLITS: [usize; 4] = [1, 2, 3, 4];

/// One pass over the text.
struct Pass<'a> {
    /// Each needle, with its bucket.
    needles: Vec<(&'a Needle, u8)>,
    filters: Vec<Filter<'static>>,
    trusts_quick: bool,
}

/// The needles' search, and its expected cycles for a byte of text.
pub(crate) fn plan(needles: &[Needle], frequencies: &Frequencies) -> (Needles<'static>, f64) {
    let mut best = Plan::of(needles.iter().collect(), frequencies).map(|whole| vec![whole]);
    let mut set_apart = 0;
    for least_solid in SPLITS {
        let (short, long): (Vec<&Needle>, Vec<&Needle>) =
            needles.iter().partition(|needle| needle.solid() < least_solid);
        if short.len() == std::mem::replace(&mut set_apart, short.len()) || long.is_empty() {
            continue;
        }
        let Some(long) = Plan::of(long, frequencies) else { continue };
        let split = vec![long, Plan::Probes(probes::Layout::new(short, frequencies))];
        if best.as_ref().is_none_or(|best| cost(&split) < cost(best)) {
            best = Some(split);
        }
    }
    let best = best.unwrap_or_else(|| vec![Plan::Probes(probes::Layout::new(needles.iter().collect(), frequencies))]);
    let cost = cost(&best);
    (
        Needles {
            passes: best.into_iter().filter(|_| !needles.is_empty()).map(|plan| store(plan.into_pass())).collect(),
        },
        cost,
    )
}

enum Plan<'a> {
    Probes(probes::Layout<'a>),
    Grams(grams::Layout<'a>),
}

impl<'a> Plan<'a> {
    /// The cheaper way to find them all in one pass, if either suits them.
    fn of(needles: Vec<&'a Needle>, frequencies: &Frequencies) -> Option<Self> {
        let by_probes = (needles.len() <= probes::MAX_NEEDLES)
            .then(|| Self::Probes(probes::Layout::new(needles.clone(), frequencies)));
        let are_solid = needles.iter().all(|needle| needle.solid() > 0);
        let by_grams = are_solid.then(|| Self::Grams(grams::Layout::new(needles, frequencies)));
        by_probes.into_iter().chain(by_grams).min_by(|a, b| a.cost().total_cmp(&b.cost()))
    }

    fn cost(&self) -> f64 {
        match self {
            Self::Probes(layout) => layout.cost,
            Self::Grams(layout) => layout.cost,
        }
    }

    fn into_pass(self) -> Pass<'a> {
        match self {
            Self::Probes(layout) => Pass { needles: layout.needles, filters: layout.filters, trusts_quick: true },
            Self::Grams(layout) => {
                Pass { filters: layout.filters(), trusts_quick: layout.trusts_quick, needles: layout.needles }
            }
        }
    }
}

fn cost(plans: &[Plan]) -> f64 {
    plans.iter().map(Plan::cost).sum()
}

fn store(Pass { needles, filters, trusts_quick }: Pass) -> NeedlePass<'static> {
    let confirming = || needles.iter().flat_map(|(needle, _)| needle.confirming());
    NeedlePass {
        shortest: needles.iter().map(|(needle, _)| needle.sets.len() as u8).min().unwrap_or(1),
        numbers: needles.iter().map(|(needle, _)| needle.number).collect(),
        offsets: needles.iter().map(|(needle, _)| needle.offset).collect::<Vec<_>>().into(),
        buckets: needles.iter().map(|&(_, bucket)| bucket).collect::<Vec<_>>().into(),
        masks: confirming().map(|common| common.mask).collect::<Vec<_>>().into(),
        values: confirming().map(|common| common.value).collect::<Vec<_>>().into(),
        trusts_quick,
        filters,
    }
}
