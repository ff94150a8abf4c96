//! Turns the pieces of a stream into windows, keeping between them only what a match may still need.

use super::context::CONTEXT_BYTES;
use super::{MatchKind, Matcher, Window};

#[derive(Clone, Debug)]
pub(crate) struct Feed<'m> {
    matcher: &'m Matcher,
    kind: MatchKind,
    held: Vec<u8>,
    /// Where `held` starts in the input, and how much of it has been in a window's range.
    offset: u64,
    done: usize,
}

impl<'m> Feed<'m> {
    pub(crate) fn new(matcher: &'m Matcher, kind: MatchKind) -> Self {
        Self { matcher, kind, held: Vec::new(), offset: 0, done: 0 }
    }

    pub(crate) fn push(&mut self, piece: &[u8], mut search: impl FnMut(&Window)) {
        // Enough of a long piece to settle the held bytes and give the rest its lookbehind; the rest is not copied.
        let joint = self.matcher.plan.reach + CONTEXT_BYTES + self.matcher.lookbehind(self.kind);
        let joint = if piece.len() > 4 * joint + (4 << 10) { joint } else { piece.len() };
        let mut held = std::mem::take(&mut self.held);
        let before = held.len();
        held.extend_from_slice(&piece[..joint]);
        if joint < piece.len() {
            self.advance(&held, &mut search);
            self.forget(before);
            let spent = self.advance(piece, &mut search);
            held.clear();
            held.extend_from_slice(&piece[spent..]);
            self.forget(spent);
        } else {
            let spent = self.advance(&held, &mut search);
            held.drain(..spent);
            self.forget(spent);
        }
        self.held = held;
    }

    /// Ends the input. The next piece starts a new one.
    pub(crate) fn finish(&mut self, search: impl FnOnce(&Window)) {
        search(&Window { text: &self.held, range: self.done..self.held.len(), offset: self.offset });
        self.held.clear();
        (self.offset, self.done) = (0, 0);
    }

    /// Searches what is newly settled, and says how many of the text's first bytes are no longer needed.
    fn advance(&mut self, text: &[u8], search: &mut impl FnMut(&Window)) -> usize {
        let settled = self.matcher.settled(text, self.kind);
        if settled > self.done {
            search(&Window { text, range: self.done..settled, offset: self.offset });
            self.done = settled;
        }
        self.done.saturating_sub(self.matcher.lookbehind(self.kind))
    }

    fn forget(&mut self, bytes: usize) {
        self.offset += bytes as u64;
        self.done -= bytes;
    }
}
