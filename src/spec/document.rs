//! A source as text. This is the one place that knows of encodings, marks and line ends.

use std::path::{Path, PathBuf};

use encoding_rs::{DecoderResult, Encoding, UTF_8};

use super::error::{Mistake, SourceError};
use crate::charset;
use crate::image::envelope::MAGIC;

/// How much of a long line an error shows on each side of its place.
const SHOWN_CHARS: usize = 60;

const NOT_TEXT: [(&[u8], &str, &str); 6] = [
    (&MAGIC, "a compiled image", "give the patterns' source here; an image is for scan, count and replace"),
    (b"\x1F\x8B\x08", "packed by gzip", "unpack it first"),
    (b"\x28\xB5\x2F\xFD", "packed by zstd", "unpack it first"),
    (b"PK\x03\x04", "a zip file or a spreadsheet", "export it as CSV or plain text"),
    (b"\xFF\xFE\0\0", "UTF-32, which no --encoding reads", "save it as UTF-8"),
    (b"\0\0\xFE\xFF", "UTF-32, which no --encoding reads", "save it as UTF-8"),
];

#[derive(Debug)]
pub(super) struct Document {
    pub(super) name: PathBuf,
    /// UTF-8 unless the encoding is `raw`, with every line end made LF.
    pub(super) text: Vec<u8>,
}

impl Document {
    pub(super) fn decode(name: &Path, content: &[u8], encoding: Option<&str>) -> Result<Self, SourceError> {
        let refuse = |cause: &str, remedy: &str| SourceError(format!("{}: {cause}; {remedy}", name.display()));
        let new = |text: Vec<u8>| Self { name: name.to_path_buf(), text: with_line_feeds(text) };
        let named = match encoding {
            Some(raw) if raw.eq_ignore_ascii_case("raw") => return Ok(new(content.to_vec())),
            Some(name) => Some(charset::by_name(name).ok_or_else(|| {
                refuse(
                    &format!("--encoding {name} is unknown"),
                    "use a name such as utf-16le, windows-1252 or shift_jis, or raw",
                )
            })?),
            None => None,
        };
        if let Some((_, what, remedy)) = NOT_TEXT.iter().find(|kind| content.starts_with(kind.0)) {
            return Err(refuse(&format!("this is {what}"), remedy));
        }
        let (encoding, mark) = Encoding::for_bom(content).unwrap_or((named.unwrap_or(UTF_8), 0));
        let (text, whole) = decode(&content[mark..], encoding);
        let document = new(text);
        let (at, cause) = match memchr::memchr(0, &document.text) {
            Some(at) => (at, "there is a zero byte here".to_owned()),
            None if !whole => (document.text.len(), format!("this is not {}", encoding.name())),
            None => return Ok(document),
        };
        let remedy = match charset::unmarked_utf16(content) {
            Some(name) if mark == 0 => format!("the file looks like UTF-16 without a byte-order mark; use --encoding {name}"),
            _ => "name the file's encoding with --encoding NAME, such as windows-1252; --encoding raw takes a list's bytes as they are".to_owned(),
        };
        Err(document.error(Mistake::new(at, cause, remedy)))
    }

    /// Each line with where it starts and its number.
    pub(super) fn lines(&self) -> impl Iterator<Item = (&[u8], usize, u32)> {
        let ends = memchr::memchr_iter(b'\n', &self.text).chain([self.text.len()]);
        ends.scan((0, 0u32), |(start, number), end| {
            *number = number.saturating_add(1);
            Some((&self.text[*start..end], std::mem::replace(start, end + 1), *number))
        })
    }

    pub(super) fn error(&self, mistake: Mistake) -> SourceError {
        let (before, after) = self.text.split_at(mistake.at.min(self.text.len()));
        let line = memchr::memchr_iter(b'\n', before).count() + 1;
        let before = String::from_utf8_lossy(&before[memchr::memrchr(b'\n', before).map_or(0, |at| at + 1)..]);
        let after = String::from_utf8_lossy(&after[..memchr::memchr(b'\n', after).unwrap_or(after.len())]);
        let (column, visible) = (before.chars().count(), |c: char| if c.is_control() { ' ' } else { c });
        let head: String = before.chars().skip(column.saturating_sub(SHOWN_CHARS)).map(visible).collect();
        let tail: String = after.chars().take(SHOWN_CHARS).map(visible).collect();
        let indent = unicode_width::UnicodeWidthStr::width(head.as_str());
        let Mistake { cause, remedy, .. } = mistake;
        SourceError(format!(
            "{}:{line}:{}: {cause}\n  | {head}{tail}\n  | {:indent$}^\n  {remedy}",
            self.name.display(),
            column + 1,
            ""
        ))
    }
}

/// As much as decodes, and whether that is all.
fn decode(content: &[u8], encoding: &'static Encoding) -> (Vec<u8>, bool) {
    if encoding == UTF_8 {
        let valid = Encoding::utf8_valid_up_to(content);
        return (content[..valid].to_vec(), valid == content.len());
    }
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let mut text =
        String::with_capacity(decoder.max_utf8_buffer_length_without_replacement(content.len()).unwrap_or(0));
    let (outcome, _) = decoder.decode_to_string_without_replacement(content, &mut text, true);
    (text.into_bytes(), outcome == DecoderResult::InputEmpty)
}

fn with_line_feeds(mut text: Vec<u8>) -> Vec<u8> {
    if memchr::memchr(b'\r', &text).is_some() {
        let mut after_cr = false;
        text.retain_mut(|byte| {
            let second_half = std::mem::replace(&mut after_cr, *byte == b'\r') && *byte == b'\n';
            *byte = if after_cr { b'\n' } else { *byte };
            !second_half
        });
    }
    text
}
