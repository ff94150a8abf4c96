//! What a filter gives, and to whom.

use std::ops::ControlFlow;

/// A position at which a needle of some buckets may stand.
#[derive(Clone, Copy, Debug)]
pub(super) struct Candidate {
    pub(super) position: usize,
    pub(super) buckets: u8,
}

/// The search ended early: its caller stopped it, or its credit ran out.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stopped;

pub(super) type Sink<'a> = &'a mut dyn FnMut(Candidate) -> ControlFlow<Stopped>;
