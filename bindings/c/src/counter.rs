//! Counts for each pattern.

use std::mem::MaybeUninit;

use fossick::{Counter, MatchKind, Matcher};

use crate::found::{fossick_kind, match_kind};
use crate::matcher::fossick_matcher;
use crate::pointers::{bytes, hand_over, required, room};
use crate::status::{CallError, fossick_status, guarded};

/// Counts the matches of each pattern, over any number of texts, in bounded memory. It serves one call at a time.
pub struct fossick_counter {
    counter: Counter<'static>,
    /// What starting again from 0 takes.
    matcher: Matcher,
    kind: MatchKind,
}

impl fossick_counter {
    fn new(matcher: &Matcher, kind: MatchKind) -> Result<Self, CallError> {
        Ok(Self { counter: matcher.counter(kind)?.into_owned(), matcher: matcher.clone(), kind })
    }
}

/// Starts a counter, which may outlive the matcher. On failure, `*counter` is null.
#[unsafe(no_mangle)]
pub extern "C" fn fossick_counter_new(
    matcher: Option<&fossick_matcher>,
    kind: fossick_kind,
    counter: Option<&mut MaybeUninit<*mut fossick_counter>>,
) -> fossick_status {
    let start = || fossick_counter::new(&required(matcher, "matcher")?.0, match_kind(kind)?);
    guarded(|| hand_over(counter, "counter", start))
}

/// Counts in the next chunk of a text.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fossick_counter_feed(
    counter: Option<&mut fossick_counter>,
    chunk: *const u8,
    length: usize,
) -> fossick_status {
    guarded(|| {
        // SAFETY: the caller passes so many bytes.
        let chunk = unsafe { bytes(chunk, length, "chunk") }?;
        required(counter, "counter").map(|counter| counter.counter.feed(chunk))
    })
}

/// Ends the text, so that no match crosses into the next.
#[unsafe(no_mangle)]
pub extern "C" fn fossick_counter_end_text(counter: Option<&mut fossick_counter>) -> fossick_status {
    guarded(|| required(counter, "counter").map(|counter| counter.counter.end_text()))
}

/// Ends the text, writes the count of each pattern to an array, and starts again from 0.
///
/// `capacity` must be at least what `fossick_pattern_count` gives.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fossick_counter_finish(
    counter: Option<&mut fossick_counter>,
    counts: *mut u64,
    capacity: usize,
) -> fossick_status {
    guarded(|| {
        let counter = required(counter, "counter")?;
        let patterns = counter.matcher.pattern_count();
        // SAFETY: the caller passes room for so many counts.
        let Some(slots) = unsafe { room(counts, capacity, "counts") }?.get_mut(..patterns) else {
            return Err(CallError::invalid(format!("`capacity` is {capacity}; make room for {patterns} counts")));
        };
        let fresh = fossick_counter::new(&counter.matcher, counter.kind)?;
        let counts = std::mem::replace(counter, fresh).counter.finish();
        for (pattern, slot) in slots.iter_mut().enumerate() {
            slot.write(counts.get(pattern));
        }
        Ok(())
    })
}

/// Frees a counter. Null is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn fossick_counter_free(counter: Option<Box<fossick_counter>>) {
    drop(counter);
}
