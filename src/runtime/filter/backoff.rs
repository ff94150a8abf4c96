//! Lets a shortcut step aside on a text where it does not pay.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

/// The longest pause, in blocks: long enough to make trying again free, short enough to notice that the text changed.
const LONGEST_PAUSE: u32 = 64;

/// Makes a shortcut that stopped paying step aside, for twice as many blocks each time. Races only affect speed.
#[derive(Debug, Default)]
pub(crate) struct Backoff {
    pause: AtomicU32,
    left: AtomicU32,
}

impl Backoff {
    /// Less text than this says too little about a shortcut to judge it by.
    pub(crate) const JUDGED_BYTES: usize = 4096;

    pub(crate) fn attempt<T>(&self, shortcut: impl FnOnce() -> Option<T>) -> Option<T> {
        let outcome = self.is_due().then(shortcut)?;
        self.record(outcome.is_some());
        outcome
    }

    /// Whether to try the shortcut on this block. If so, `record` must follow.
    #[inline]
    pub(crate) fn is_due(&self) -> bool {
        let left = self.left.load(Relaxed).checked_sub(1);
        #[cfg(test)]
        left.inspect(|_| trace::note(self, trace::Attempt::Paused));
        left.inspect(|&left| self.left.store(left, Relaxed)).is_none()
    }

    #[inline]
    pub(crate) fn record(&self, has_paid: bool) {
        #[cfg(test)]
        trace::note(self, if has_paid { trace::Attempt::Paid } else { trace::Attempt::GaveUp });
        let pause = self.pause.load(Relaxed);
        if !has_paid {
            self.left.store(pause, Relaxed);
            self.pause.store((2 * pause).clamp(1, LONGEST_PAUSE), Relaxed);
        } else if pause > 0 {
            self.pause.store(0, Relaxed);
        }
    }
}

/// Lets a test see what became of a shortcut, which the matches never show.
#[cfg(test)]
pub(crate) mod trace {
    use std::cell::RefCell;

    use super::Backoff;

    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub(crate) enum Attempt {
        Paid,
        GaveUp,
        Paused,
    }

    thread_local!(static NOTED: RefCell<Option<Vec<(*const Backoff, Attempt)>>> = const { RefCell::new(None) });

    pub(super) fn note(backoff: &Backoff, attempt: Attempt) {
        NOTED.with_borrow_mut(|noted| noted.iter_mut().for_each(|noted| noted.push((backoff, attempt))));
    }

    /// The attempts of the shortcut that a search tries first.
    pub(crate) fn of_first_shortcut(search: impl FnOnce()) -> Vec<Attempt> {
        NOTED.set(Some(Vec::new()));
        search();
        let noted = NOTED.take().unwrap_or_default();
        noted.iter().filter(|(backoff, _)| *backoff == noted[0].0).map(|&(_, attempt)| attempt).collect()
    }
}
