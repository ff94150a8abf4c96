//! The naive matcher's part, and the generator's, for boundaries and other spellings.

pub(super) mod generate;
pub(super) mod oracle;
