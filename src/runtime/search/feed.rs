//! Turns the chunks of a stream into windows, keeping between them only what a match may still need.
//!
//! With the pattern `gold`, the chunk `tin go` settles `tin `, and `go` is held. The chunk `ld ore` is put after it,
//! and the next window starts at `go`. A long chunk is not copied: only its first bytes join the held ones, and the
//! rest is searched where it lies.

use std::io::{self, Read};
use std::ops::ControlFlow;

use super::window::Window;
use crate::base::{CACHE_LINE, aligned_start};
use crate::runtime::context::CONTEXT_BYTES;
use crate::runtime::found::MatchKind;
use crate::runtime::matcher::Matcher;

/// Copying so many bytes costs less than a second search does.
const SHORT_CHUNK_BYTES: usize = 4 << 10;
const READ_BYTES: usize = 256 << 10;

/// Every call must bring the same matcher. When a search breaks, the text is abandoned, and the next chunk starts one.
#[derive(Clone, Debug)]
pub(super) struct Feed {
    kind: MatchKind,
    held: Vec<u8>,
    /// Where `held` starts in the input, and how much of it has been in a window's range.
    offset: u64,
    done: usize,
    /// The end of the last chosen match, which each search is lent.
    resume: u64,
}

impl Feed {
    pub(super) fn new(kind: MatchKind) -> Self {
        Self { kind, held: Vec::new(), offset: 0, done: 0, resume: 0 }
    }

    pub(super) fn kind(&self) -> MatchKind {
        self.kind
    }

    pub(super) fn push<B>(
        &mut self,
        matcher: &Matcher,
        chunk: &[u8],
        mut search: impl FnMut(&Window, &mut u64) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        // The state is out of `self` meanwhile, so that a break or a panic leaves a feed that is at a text's start.
        let mut feed = std::mem::replace(self, Self::new(self.kind));
        let mut held = std::mem::take(&mut feed.held);
        // Enough of a long chunk to settle the held bytes and to give the rest its lookbehind.
        let joint = matcher.searcher().reach + CONTEXT_BYTES + matcher.lookbehind(self.kind);
        if chunk.len() > 4 * joint + SHORT_CHUNK_BYTES {
            let before = held.len();
            held.extend_from_slice(&chunk[..joint]);
            feed.advance(matcher, &held, &mut search)?;
            feed.forget(before);
            let spent = feed.advance(matcher, chunk, &mut search)?;
            held.clear();
            held.extend_from_slice(&chunk[spent..]);
            feed.forget(spent);
        } else {
            held.extend_from_slice(chunk);
            let spent = feed.advance(matcher, &held, &mut search)?;
            held.drain(..spent);
            feed.forget(spent);
        }
        *self = Self { held, ..feed };
        ControlFlow::Continue(())
    }

    /// Pushes each read as it arrives, and leaves the text open. An error abandons it.
    pub(super) fn read<B>(
        &mut self,
        matcher: &Matcher,
        mut reader: impl Read,
        mut search: impl FnMut(&Window, &mut u64) -> ControlFlow<B>,
    ) -> io::Result<ControlFlow<B>> {
        let mut space = vec![0; CACHE_LINE + READ_BYTES];
        let start = aligned_start(&space, 0);
        let buffer = &mut space[start..][..READ_BYTES];
        loop {
            let flow = match reader.read(buffer) {
                Ok(0) => return Ok(ControlFlow::Continue(())),
                Ok(count) => self.push(matcher, &buffer[..count], &mut search),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                Err(error) => {
                    self.reset();
                    return Err(error);
                }
            };
            if flow.is_break() {
                return Ok(flow);
            }
        }
    }

    /// Ends the text with a search of all that was held.
    pub(super) fn finish<T>(&mut self, search: impl FnOnce(&Window, &mut u64) -> T) -> T {
        let Self { mut held, offset, done, mut resume, .. } = std::mem::replace(self, Self::new(self.kind));
        let outcome = search(&Window { text: &held, range: done..held.len(), offset }, &mut resume);
        held.clear();
        self.held = held;
        outcome
    }

    /// Abandons the text.
    pub(super) fn reset(&mut self) {
        self.finish(|_, _| ());
    }

    /// Searches what is newly settled, and says how many of the text's first bytes are no longer needed.
    fn advance<B>(
        &mut self,
        matcher: &Matcher,
        text: &[u8],
        search: &mut impl FnMut(&Window, &mut u64) -> ControlFlow<B>,
    ) -> ControlFlow<B, usize> {
        let settled = matcher.settled(text, self.kind);
        if settled > self.done {
            search(&Window { text, range: self.done..settled, offset: self.offset }, &mut self.resume)?;
            self.done = settled;
        }
        ControlFlow::Continue(self.done.saturating_sub(matcher.lookbehind(self.kind)))
    }

    fn forget(&mut self, bytes: usize) {
        self.offset += bytes as u64;
        self.done -= bytes;
    }
}
