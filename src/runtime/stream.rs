use std::io::{self, Read};
use std::ops::ControlFlow;

use super::feed::Feed;
use super::{Match, MatchKind, Matcher, Window};
use crate::base::{CACHE_LINE, aligned_start};

/// A search of a text that comes in pieces, in bounded memory. How the text is cut changes no match.
///
/// ```
/// # use fossick::{MatchKind, Matcher};
/// # let matcher = Matcher::open("artifacts/dates.fsk")?;
/// let mut stream = matcher.stream(MatchKind::Longest)?;
/// let mut dates = Vec::new();
/// for piece in ["due on 2031-", "04-17"] {
///     stream.feed(piece, |_, text| dates.push(text.to_vec()));
/// }
/// stream.finish(|_, text| dates.push(text.to_vec()));
/// assert_eq!(dates, [b"2031-04-17"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Stream<'m> {
    matcher: &'m Matcher,
    kind: MatchKind,
    feed: Feed<'m>,
    resume: u64,
}

impl<'m> Stream<'m> {
    pub(super) fn new(matcher: &'m Matcher, kind: MatchKind) -> Self {
        Self { matcher, kind, feed: Feed::new(matcher, kind), resume: 0 }
    }

    /// Takes the next piece. Calls `visit` with each match that no later byte can change or precede, and its text.
    pub fn feed(&mut self, piece: impl AsRef<[u8]>, mut visit: impl FnMut(Match, &[u8])) {
        self.feed.push(piece.as_ref(), |window| report(self.matcher, window, self.kind, &mut self.resume, &mut visit));
    }

    /// Ends the text, and calls `visit` with the matches that were waiting. The stream can then take another text.
    pub fn finish(&mut self, mut visit: impl FnMut(Match, &[u8])) {
        self.feed.finish(|window| report(self.matcher, window, self.kind, &mut self.resume, &mut visit));
        self.resume = 0;
    }

    /// Feeds all that a reader has, then finishes.
    pub fn read(&mut self, reader: impl Read, mut visit: impl FnMut(Match, &[u8])) -> io::Result<()> {
        read_pieces(reader, |piece| {
            self.feed(piece, &mut visit);
            ControlFlow::Continue(())
        })?;
        self.finish(visit);
        Ok(())
    }
}

fn report(matcher: &Matcher, window: &Window, kind: MatchKind, resume: &mut u64, visit: &mut impl FnMut(Match, &[u8])) {
    let _ = matcher.scan_window::<()>(window, kind, resume, |found| {
        visit(found, window.text_of(&found));
        ControlFlow::Continue(())
    });
}

/// Hands over each read as it arrives.
pub(super) fn read_pieces(mut reader: impl Read, mut take: impl FnMut(&[u8]) -> ControlFlow<()>) -> io::Result<()> {
    const PIECE_BYTES: usize = 256 << 10;
    let mut space = vec![0; CACHE_LINE + PIECE_BYTES];
    let start = aligned_start(&space, 0);
    let buffer = &mut space[start..][..PIECE_BYTES];
    loop {
        match reader.read(buffer) {
            Ok(0) => return Ok(()),
            Ok(count) if take(&buffer[..count]).is_break() => return Ok(()),
            Ok(_) => {}
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
}
