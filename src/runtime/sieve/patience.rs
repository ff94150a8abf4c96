use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

/// The longest pause, in blocks: long enough to make trying again free, short enough to notice that the text changed.
const LONGEST_PAUSE: u32 = 64;

/// Makes a shortcut that stopped paying step aside, for twice as many blocks each time. Races only affect speed.
#[derive(Debug, Default)]
pub(crate) struct Patience {
    pause: AtomicU32,
    left: AtomicU32,
}

impl Patience {
    pub(crate) fn attempt<T>(&self, shortcut: impl FnOnce() -> Option<T>) -> Option<T> {
        if let Some(left) = self.left.load(Relaxed).checked_sub(1) {
            self.left.store(left, Relaxed);
            return None;
        }
        let outcome = shortcut();
        let pause = self.pause.load(Relaxed);
        if outcome.is_none() {
            self.left.store(pause, Relaxed);
            self.pause.store((2 * pause).clamp(1, LONGEST_PAUSE), Relaxed);
        } else if pause > 0 {
            self.pause.store(0, Relaxed);
        }
        outcome
    }
}
