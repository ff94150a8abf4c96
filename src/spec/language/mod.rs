//! The spec language, whose grammar is `grammar/spec.ebnf`.

mod lexemes;
pub(super) mod lower;
pub(super) mod parser;
mod tree;
