//! The limits on what a source may say. `docs/limits.md` lists them for users.

use super::error::Mistake;
use crate::base::limits::MAX_MATCH_BYTES;

/// Parentheses, and names that stand for a `let`, inside each other.
pub(super) const MAX_NESTING: usize = 100;

/// The greatest number in a repeat or a gap.
pub(super) const MAX_REPEAT: u32 = 100_000;

/// Characters and classes in one rule, with its `let`s and repeats written out.
pub(super) const MAX_RULE_SIZE: u64 = 4_000_000;

/// What the uses of `let`s may add to one spec, counted alike but without repeats.
pub(super) const MAX_LET_GROWTH: u64 = 20_000_000;

/// The ways in which anchors may split one rule.
pub(super) const MAX_VARIANTS: usize = 256;

pub(super) fn check_length(bytes: u64, at: usize) -> Result<(), Mistake> {
    if bytes <= MAX_MATCH_BYTES as u64 {
        return Ok(());
    }
    Err(Mistake::new(
        at,
        format!("a match could be {bytes} bytes long, and the limit is {MAX_MATCH_BYTES}"),
        "shorten the pattern or its repeats",
    ))
}
