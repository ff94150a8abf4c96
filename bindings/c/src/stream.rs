//! Searches of a text that comes in chunks.

use std::ffi::{c_int, c_void};
use std::mem::MaybeUninit;
use std::ops::ControlFlow;

use fossick::{Match, Stream};

use crate::found::{flow, fossick_kind, fossick_match, match_kind};
use crate::matcher::fossick_matcher;
use crate::pointers::{bytes, hand_over, required};
use crate::status::{CallError, fossick_status, guarded};

/// A search of a text that comes in chunks, in bounded memory. How the text is cut changes no match.
///
/// It serves one call at a time, so neither another thread nor its own callback may use it meanwhile.
pub struct fossick_stream(Stream<'static>);

/// Takes a match and its `end - start` bytes, which both last until it returns. An answer other than 0 stops the scan
/// and resets the stream.
pub type fossick_stream_visit =
    Option<unsafe extern "C" fn(r#match: *const fossick_match, text: *const u8, context: *mut c_void) -> c_int>;

/// Starts a stream, which may outlive the matcher. On failure, `*stream` is null.
#[unsafe(no_mangle)]
pub extern "C" fn fossick_stream_new(
    matcher: Option<&fossick_matcher>,
    kind: fossick_kind,
    stream: Option<&mut MaybeUninit<*mut fossick_stream>>,
) -> fossick_status {
    let start = || Ok(fossick_stream(required(matcher, "matcher")?.0.stream(match_kind(kind)?)?.into_owned()));
    guarded(|| hand_over(stream, "stream", start))
}

/// Takes the next chunk, and calls `visit` with each match that no later byte can change or precede.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fossick_stream_feed(
    stream: Option<&mut fossick_stream>,
    chunk: *const u8,
    length: usize,
    visit: fossick_stream_visit,
    context: *mut c_void,
) -> fossick_status {
    guarded(|| {
        // SAFETY: the caller passes so many bytes, and a callback with its context.
        let (chunk, visit) = unsafe { (bytes(chunk, length, "chunk")?, visitor(visit, context)?) };
        let _ = required(stream, "stream")?.0.try_feed(chunk, visit);
        Ok(())
    })
}

/// Ends the text, and calls `visit` with the matches that were waiting. The next chunk starts another text.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fossick_stream_finish(
    stream: Option<&mut fossick_stream>,
    visit: fossick_stream_visit,
    context: *mut c_void,
) -> fossick_status {
    guarded(|| {
        // SAFETY: the caller passes a callback with its context.
        let visit = unsafe { visitor(visit, context) }?;
        let _ = required(stream, "stream")?.0.try_finish(visit);
        Ok(())
    })
}

/// Abandons the text, with the matches that were waiting. The next chunk starts another, at offset 0.
#[unsafe(no_mangle)]
pub extern "C" fn fossick_stream_reset(stream: Option<&mut fossick_stream>) -> fossick_status {
    guarded(|| required(stream, "stream").map(|stream| stream.0.reset()))
}

/// Frees a stream. Null is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn fossick_stream_free(stream: Option<Box<fossick_stream>>) {
    drop(stream);
}

/// `visit` must be sound to call with `context`, for as long as the closure is kept.
unsafe fn visitor(
    visit: fossick_stream_visit,
    context: *mut c_void,
) -> Result<impl Fn(Match, &[u8]) -> ControlFlow<()>, CallError> {
    let visit = required(visit, "visit")?;
    // SAFETY: the match and its text outlast the call, and the caller vouches for the rest.
    Ok(move |found: Match, text: &[u8]| flow(unsafe { visit(&fossick_match::from(found), text.as_ptr(), context) }))
}
