//! The stated limits. `docs/limits.md` lists them for users.

/// Patterns in one image.
pub(crate) const MAX_PATTERNS: usize = 50_000_000;

/// Bytes in the longest match of one pattern.
pub(crate) const MAX_MATCH_BYTES: usize = 1 << 20;
