//! The numbers in repeats and gaps.

use nom::Parser;
use nom::character::complete::digit1;

use crate::spec::error::TextError;
use crate::spec::limits::check_repeat;
use crate::spec::parsing::{Parsed, or_wrong, wrong};

/// How often something is repeated. `most` is `None` where the repeat is open, as in `*`, `{2,}` or the gap `[2-]`.
#[derive(Clone, Copy, Debug)]
pub(in crate::spec) struct Counts {
    pub(in crate::spec) least: u32,
    pub(in crate::spec) most: Option<u32>,
}

impl Counts {
    /// The least and the most, with `max-repeat` closing an open repeat.
    pub(in crate::spec) fn bounded(self, max_repeat: Option<u32>) -> Result<(u32, u32), TextError> {
        match self.most.or(max_repeat) {
            Some(most) => Ok((self.least, most.max(self.least))),
            None => Err(TextError::new(
                0,
                "this has no upper bound, and every pattern has a greatest length",
                "write both bounds, as in {1,64} or the gap [2-400], or close every open repeat with the attribute \
                 `max-repeat N` or with `SourceOptions::max_repeat`",
            )),
        }
    }
}

/// A number of repeats.
pub(in crate::spec) fn count(text: &str) -> Parsed<'_, u32> {
    let (rest, digits) = digit1.parse(text)?;
    let count = digits.parse().unwrap_or(u32::MAX);
    or_wrong(text, rest, check_repeat(count).map(|()| count))
}

/// `start` is where the counts were written.
pub(in crate::spec) fn in_order<'a>(start: &str, rest: &'a str, counts: Counts) -> Parsed<'a, Counts> {
    match counts {
        Counts { least, most: Some(most) } if most < least => {
            wrong(start, format!("{least} is more than {most}"), "put the smaller number first")
        }
        _ => Ok((rest, counts)),
    }
}
