//! What a search of files tells its caller.

use std::path::Path;
use std::sync::Arc;

use super::error::FileError;
use super::warning::Warning;
use crate::Match;

/// Something that happened in a search. See the [module](super) for an example.
#[derive(Debug)]
#[non_exhaustive]
pub enum Event {
    /// A match.
    Match(Found),
    /// Matches may be missed. The search goes on.
    Warning(Warning),
    /// A file could not be read to its end. Its matches up to there have been given, and the next file follows.
    Error(FileError),
    /// So many more bytes have been read, as they are stored. It comes for about every 200 KB of text.
    Progress(u64),
}

/// A match in a file, with its text.
///
/// ```
/// use fossick::files::{Event, Files, Input};
/// # let matcher = fossick::Matcher::open("artifacts/dates.fsk")?;
///
/// let notes = Input::reader("notes", &b"due 2031-04-17"[..]);
/// for event in Files::new().events(&matcher, fossick::MatchKind::Longest, [notes])? {
///     if let Event::Match(found) = event {
///         assert_eq!((found.source(), found.matched().start(), found.text()), (&b"notes"[..], 4, &b"2031-04-17"[..]));
///     }
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Found {
    pub(super) path: Arc<Path>,
    pub(super) record: Option<Arc<[u8]>>,
    pub(super) matched: Match,
    pub(super) text: Box<[u8]>,
}

impl Found {
    /// The file's path, or the reader's name.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// In a sequence file, the record's name: its header up to the first space.
    pub fn record(&self) -> Option<&[u8]> {
        self.record.as_deref()
    }

    /// The name of what the offsets count in: the record if there is one, and otherwise the file.
    pub fn source(&self) -> &[u8] {
        self.record().unwrap_or(self.path.as_os_str().as_encoded_bytes())
    }

    /// The match. Its offsets count the bytes of the unpacked and decoded text, or the letters of the record.
    pub fn matched(&self) -> Match {
        self.matched
    }

    /// The text that matched.
    pub fn text(&self) -> &[u8] {
        &self.text
    }
}
