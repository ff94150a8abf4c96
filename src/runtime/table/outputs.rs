use std::sync::OnceLock;

use super::Pages;
use crate::base::Conditions;
use crate::image::graph::Output;
use crate::image::{Allowance, Fault, ensure};

/// The length of the list from each output on. Bytes, where they do, keep the counting loop in the cache.
#[derive(Debug)]
pub(crate) enum Weights {
    Small(Box<[u8]>),
    Large(Box<[u32]>),
}

/// The output lists of an automaton, proved to end and to be in order.
#[derive(Debug)]
pub(crate) struct Outputs {
    list: Pages<Output>,
    weights: Weights,
    /// The conditions that some output has.
    pub(crate) some: Conditions,
    /// The conditions that every output has.
    pub(crate) every: Conditions,
    pub(crate) shortest: usize,
    /// Whether some list starts with two outputs of one length.
    ties: bool,
    longest: OnceLock<Box<[u32]>>,
    first: OnceLock<Box<[u32]>>,
}

impl Outputs {
    pub(super) fn new(list: Pages<Output>, reach: usize, allowance: &mut Allowance) -> Result<Self, Fault> {
        let outputs = &*list;
        allowance.keep::<u8>(outputs.len())?;
        let mut small = vec![0u8; outputs.len()];
        let (mut some, mut every, mut ties, mut heaviest) = (0, u8::MAX, false, 0);
        let mut shortest = reach;
        for (at, output) in outputs.iter().enumerate().skip(1) {
            ensure((output.link as usize) < at, "a list of outputs may not end")?;
            ensure((1..=reach).contains(&(output.length as usize)), "an output is longer than the automaton's reach")?;
            let next = outputs[output.link as usize];
            ensure((next.length, next.key) < (output.length, output.key), "a list of outputs is out of order")?;
            shortest = shortest.min(output.length as usize);
            ties |= next.length == output.length;
            some |= output.key.conditions().0;
            every &= output.key.conditions().0;
            small[at] = small[output.link as usize].saturating_add(1);
            heaviest = heaviest.max(small[at]);
        }
        let weights = if heaviest < u8::MAX {
            Weights::Small(small.into())
        } else {
            allowance.keep::<[u8; 3]>(outputs.len())?;
            Weights::Large(along_lists(outputs, |_, _, rest| rest + 1))
        };
        let (some, every) = (Conditions(some), Conditions(every & some));
        Ok(Self { list, weights, some, every, shortest, ties, longest: OnceLock::new(), first: OnceLock::new() })
    }

    #[inline]
    pub(crate) fn list(&self) -> &[Output] {
        &self.list
    }

    pub(crate) fn weights(&self) -> &Weights {
        &self.weights
    }

    /// For each list, its longest output with the lowest key; `None` if that is always the head.
    pub(crate) fn longest(&self) -> Option<&[u32]> {
        let list = self.list();
        let choose = |at, output: Output, rest| if list[rest as usize].length == output.length { rest } else { at };
        self.ties.then(|| &**self.longest.get_or_init(|| along_lists(list, choose)))
    }

    /// For each list, the longest output of its lowest pattern.
    pub(crate) fn first(&self) -> &[u32] {
        let list = self.list();
        let rank = |output: Output| (output.key.pattern(), !output.length, output.key);
        let choose = |at, output, rest| if rest != 0 && rank(list[rest as usize]) < rank(output) { rest } else { at };
        self.first.get_or_init(|| along_lists(list, choose))
    }
}

/// A value for each list, from its head's number, its head, and the value of its rest.
fn along_lists(outputs: &[Output], value: impl Fn(u32, Output, u32) -> u32) -> Box<[u32]> {
    let mut values = vec![0; outputs.len()];
    for (at, &output) in outputs.iter().enumerate().skip(1) {
        values[at] = value(at as u32, output, values[output.link as usize]);
    }
    values.into()
}
