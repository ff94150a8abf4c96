//! A source as text. This is the one place that knows of encodings, marks and line ends.

use std::borrow::Cow;
use std::path::Path;

use encoding_rs::{DecoderResult, Encoding, UTF_8};

use super::error::{Cause, SourceError, TextError};
use crate::charset;
use crate::image::envelope::MAGIC;

/// How much of a long line an error shows on each side of its place.
const SHOWN_CHARS: usize = 60;

const NOT_TEXT: [(&[u8], &str, &str); 6] = [
    (&MAGIC, "a compiled image", "give the patterns' source here; an image is for scan, count and replace"),
    (b"\x1F\x8B\x08", "packed by gzip", "unpack it first"),
    (b"\x28\xB5\x2F\xFD", "packed by zstd", "unpack it first"),
    (b"PK\x03\x04", "a zip file or a spreadsheet", "export it as CSV or plain text"),
    (b"\xFF\xFE\0\0", "UTF-32, which cannot be read", "save it as UTF-8"),
    (b"\0\0\xFE\xFF", "UTF-32, which cannot be read", "save it as UTF-8"),
];

#[derive(Debug)]
pub(super) struct Document<'a> {
    pub(super) path: &'a Path,
    /// UTF-8 unless it is raw, with every line end made LF.
    pub(super) text: Cow<'a, [u8]>,
    /// Whether its bytes are taken as they are.
    pub(super) is_raw: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Line<'a> {
    pub(super) text: &'a [u8],
    /// Where it starts in its document.
    pub(super) start: usize,
    pub(super) number: u32,
}

impl<'a> Document<'a> {
    pub(super) fn decode(path: &'a Path, content: &'a [u8], encoding: Option<&str>) -> Result<Self, SourceError> {
        let new = |text, is_raw| Self { path, text: with_line_feeds(text), is_raw };
        let named = match encoding {
            Some(raw) if raw.eq_ignore_ascii_case("raw") => return Ok(new(content.into(), true)),
            Some(name) => Some(charset::by_name(name).ok_or_else(|| {
                let remedy = "use a name such as utf-16le, windows-1252 or shift_jis, or raw";
                SourceError::new(Some(path), &format!("`SourceOptions::encoding({name:?})` is unknown"), remedy)
            })?),
            None => None,
        };
        if let Some((_, what, remedy)) = NOT_TEXT.iter().find(|kind| content.starts_with(kind.0)) {
            return Err(SourceError::new(Some(path), &format!("this is {what}"), remedy));
        }
        let (encoding, mark) = Encoding::for_bom(content).unwrap_or((named.unwrap_or(UTF_8), 0));
        let (text, whole) = decode(&content[mark..], encoding);
        let document = new(text, false);
        let (at, cause) = match memchr::memchr(0, &document.text) {
            Some(at) => (at, "there is a zero byte here".to_owned()),
            None if !whole => (document.text.len(), format!("this is not {}", encoding.name())),
            None => return Ok(document),
        };
        let remedy = match charset::unmarked_utf16(content) {
            Some(name) if mark == 0 => {
                format!("the file looks like UTF-16 without a byte-order mark; use `SourceOptions::encoding({name:?})`")
            }
            _ => "name the file's encoding, such as windows-1252, with `SourceOptions::encoding`; \
                  `SourceOptions::encoding(\"raw\")` takes a list's bytes as they are"
                .to_owned(),
        };
        Err(document.error(TextError::new(at, cause, remedy)).because(Cause::Encoding))
    }

    pub(super) fn lines(&self) -> impl Iterator<Item = Line<'_>> {
        let ends = memchr::memchr_iter(b'\n', &self.text).chain([self.text.len()]);
        ends.scan((0, 0u32), |(start, number), end| {
            *number = number.saturating_add(1);
            Some(Line { text: &self.text[*start..end], start: std::mem::replace(start, end + 1), number: *number })
        })
    }

    /// The number of the line that a byte is on.
    pub(super) fn line_number(&self, at: usize) -> usize {
        memchr::memchr_iter(b'\n', &self.text[..at.min(self.text.len())]).count() + 1
    }

    pub(super) fn error(&self, error: TextError) -> SourceError {
        shown_in(&self.text, Some(self.path), self.line_number(error.at), error)
    }
}

/// The error with its column, and with its line of the text shown.
pub(super) fn shown_in(text: &[u8], path: Option<&Path>, line: usize, error: TextError) -> SourceError {
    let (before, after) = text.split_at(error.at.min(text.len()));
    let before = String::from_utf8_lossy(&before[memchr::memrchr(b'\n', before).map_or(0, |at| at + 1)..]);
    let after = String::from_utf8_lossy(&after[..memchr::memchr(b'\n', after).unwrap_or(after.len())]);
    let chars_before = before.chars().count();
    let visible = |c: char| if c.is_control() { ' ' } else { c };
    let head: String = before.chars().skip(chars_before.saturating_sub(SHOWN_CHARS)).map(visible).collect();
    let tail: String = after.chars().take(SHOWN_CHARS).map(visible).collect();
    let indent = unicode_width::UnicodeWidthStr::width(head.as_str());
    let TextError { cause, remedy, .. } = error;
    let details = format!("{cause}\n  | {head}{tail}\n  | {:indent$}^\n  {remedy}", "");
    SourceError::at(path, line, Some(chars_before + 1), &details)
}

/// As much as decodes, and whether that is all.
fn decode<'a>(content: &'a [u8], encoding: &'static Encoding) -> (Cow<'a, [u8]>, bool) {
    if encoding == UTF_8 {
        let valid = Encoding::utf8_valid_up_to(content);
        return (content[..valid].into(), valid == content.len());
    }
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let mut text =
        String::with_capacity(decoder.max_utf8_buffer_length_without_replacement(content.len()).unwrap_or(0));
    let (outcome, _) = decoder.decode_to_string_without_replacement(content, &mut text, true);
    (text.into_bytes().into(), outcome == DecoderResult::InputEmpty)
}

fn with_line_feeds(mut text: Cow<'_, [u8]>) -> Cow<'_, [u8]> {
    if memchr::memchr(b'\r', &text).is_some() {
        let mut after_cr = false;
        text.to_mut().retain_mut(|byte| {
            let second_half = std::mem::replace(&mut after_cr, *byte == b'\r') && *byte == b'\n';
            *byte = if after_cr { b'\n' } else { *byte };
            !second_half
        });
    }
    text
}
