//! Warns when a text is plainly in a form that the patterns will not match. It looks on as the text is read, and holds
//! nothing back.

use std::io::{self, Read};

use super::log::FileLog;
use super::signs::{self, Likeness};
use crate::base::utf8;
use crate::files::warning::WarningKind;
use crate::sequences::SequenceFormat;

/// Fewer bytes look like UTF-16 too easily, and more are not waited for.
const TELLING_UTF_16_BYTES: usize = 8;
const AMPLE_UTF_16_BYTES: usize = 32;
/// So many characters of ASCII in a row show UTF-32 without a mark.
const TELLING_UTF_32_UNITS: usize = 4;
/// After so much, a text that has shown no sequence has none.
const MAX_HEAD_BYTES: usize = 64 << 10;
/// One invalid byte in this many is an accident, not an encoding.
const STRAY_BYTE_SPACING: usize = 1 << 20;

pub(super) const UTF_32: &str = "this looks like UTF-32, which is not decoded; convert it to UTF-8 first";

/// The warning for sequence records that are read as text.
pub(crate) type RecordsAdvice = fn(SequenceFormat) -> String;

/// What is still looked for.
#[derive(Clone, Copy, Debug)]
pub(super) struct Suspicions {
    pub(super) archive: bool,
    pub(super) wide_encoding: bool,
    pub(super) legacy_encoding: bool,
    pub(super) records: Option<RecordsAdvice>,
}

pub(super) struct Watch<R> {
    reader: R,
    log: FileLog,
    suspicions: Suspicions,
    /// What has been read, while the first bytes are still to be judged.
    head: Vec<u8>,
    bytes_seen: usize,
    invalid_bytes: usize,
    /// The first part of a character.
    unfinished: Vec<u8>,
}

impl<R> Watch<R> {
    pub(super) fn new(reader: R, suspicions: Suspicions, log: FileLog) -> Self {
        Self { reader, log, suspicions, head: Vec::new(), bytes_seen: 0, invalid_bytes: 0, unfinished: Vec::new() }
    }

    fn is_head_open(&self) -> bool {
        self.suspicions.archive || self.suspicions.wide_encoding || self.suspicions.records.is_some()
    }

    fn extend_head(&mut self, bytes: &[u8]) {
        let mut head = std::mem::take(&mut self.head);
        // The first read nearly always settles it, and then nothing is copied.
        if head.is_empty() {
            self.judge_head(bytes, bytes.is_empty());
        } else {
            head.extend_from_slice(bytes);
            self.judge_head(&head, bytes.is_empty());
        }
        if self.is_head_open() {
            self.head = if head.is_empty() { bytes.to_vec() } else { head };
        }
    }

    fn judge_head(&mut self, head: &[u8], has_ended: bool) {
        let awaits = |bytes: usize| !has_ended && head.len() < bytes;
        if self.suspicions.archive {
            self.look_for_archive(head);
            self.suspicions.archive = awaits(signs::SIGNATURE_BYTES);
        }
        if self.suspicions.wide_encoding && (has_ended || head.len() >= TELLING_UTF_16_BYTES) {
            self.look_for_wide_encoding(head);
            self.suspicions.wide_encoding = awaits(AMPLE_UTF_16_BYTES);
        }
        if let Some(advice) = self.suspicions.records.take() {
            match signs::likeness(head, has_ended) {
                Likeness::Records(format) => self.log.warn(WarningKind::Records, advice(format)),
                Likeness::Open if head.len() < MAX_HEAD_BYTES => self.suspicions.records = Some(advice),
                _ => {}
            }
        }
    }

    fn look_for_archive(&mut self, head: &[u8]) {
        if let Some((format, command)) = signs::archive(head) {
            let message = format!("this is packed by {format}, and is searched as it is; unpack it with `{command}`");
            self.log.warn(WarningKind::Archive, message);
            self.suspicions.legacy_encoding = false;
        } else if signs::is_tar(head) {
            let message = "this tar is read as it is, which misses what is packed inside it, and a replacement of \
                another length damages it; unpack it with `tar -xf`";
            self.log.warn(WarningKind::Archive, message);
        }
    }

    fn look_for_wide_encoding(&self, head: &[u8]) {
        let is_ascii_in = |order: fn([u8; 4]) -> u32| {
            let is_text = |unit| matches!(char::from_u32(order(unit)), Some('\t' | '\n' | '\r' | ' '..='~'));
            head.as_chunks()
                .0
                .first_chunk::<TELLING_UTF_32_UNITS>()
                .is_some_and(|units| units.map(is_text) == [true; _])
        };
        if head.starts_with(b"\0\0\xFE\xFF") || is_ascii_in(u32::from_le_bytes) || is_ascii_in(u32::from_be_bytes) {
            self.log.warn(WarningKind::Encoding, UTF_32);
        } else if let Some(name) = crate::charset::unmarked_utf16(head) {
            let remedy = format!("if it is, use `Files::encoding({name:?})`");
            self.log.warn(WarningKind::Encoding, format!("this looks like UTF-16 without a byte-order mark; {remedy}"));
        }
    }

    /// The first bytes beyond ASCII tell whether the text is UTF-8.
    fn look_for_legacy_encoding(&mut self, bytes: &[u8]) {
        if bytes.is_ascii() && self.unfinished.is_empty() {
            return;
        }
        self.unfinished.extend_from_slice(bytes);
        let waiting = if bytes.is_empty() { 0 } else { utf8::unfinished_bytes(&self.unfinished) };
        let whole = self.unfinished.len() - waiting;
        let mut valid = 0;
        for chunk in self.unfinished[..whole].utf8_chunks() {
            valid += chunk.valid().bytes().filter(|&byte| byte >= 0xC0).count();
            self.invalid_bytes += chunk.invalid().len();
        }
        self.unfinished.drain(..whole);
        let is_legacy = self.invalid_bytes > valid + self.bytes_seen / STRAY_BYTE_SPACING;
        self.suspicions.legacy_encoding = valid == 0 && !is_legacy;
        if is_legacy {
            let message = "this is not UTF-8, so patterns beyond ASCII will be missed; name its `Files::encoding`";
            self.log.warn(WarningKind::Encoding, message);
        }
    }
}

impl<R: Read> Read for Watch<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.reader.read(buffer)?;
        if self.is_head_open() {
            self.extend_head(&buffer[..count]);
        }
        if self.suspicions.legacy_encoding {
            self.look_for_legacy_encoding(&buffer[..count]);
        }
        self.bytes_seen = self.bytes_seen.saturating_add(count);
        Ok(count)
    }
}
