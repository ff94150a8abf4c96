//! The inner loops, and the only `unsafe` in the crate. Each has a portable twin that gives the same answer.

pub(crate) mod bits;
mod cpu;
pub(crate) mod grams;
pub(crate) mod live;
pub(crate) mod nibbles;
pub(crate) mod squeeze;
pub(crate) mod walk;

pub(crate) use cpu::Cpu;
