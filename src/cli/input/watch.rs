//! Warns when a file is plainly in a form that the patterns will not match.

use std::io::{self, Read};
use std::sync::Once;

use super::Source;
use super::decode::Decoding;
use super::unpack::Reader;
use crate::base::utf8;
use crate::cli::outcome::warn;

pub(super) const UTF_32: &str = "this looks like UTF-32, which no --encoding reads; convert it to UTF-8 first";

const UNREAD: [(&[u8], &str); 4] = [
    (b"\0\0\xFE\xFF", UTF_32),
    (b"\xFD7zXZ\0", "this is packed by xz, and is searched as it is; pipe it through `xz -dc`"),
    (b"BZh91AY&SY", "this is packed by bzip2, and is searched as it is; pipe it through `bzip2 -dc`"),
    (b"\x04\x22\x4D\x18", "this is packed by lz4, and is searched as it is; pipe it through `lz4 -dc`"),
];

/// One invalid byte in this many is an accident, not an encoding.
const STRAY_BYTE_SPACING: usize = 1 << 20;

pub(super) struct Watching {
    reader: Reader,
    source: Source,
    suspects_records: bool,
    seen: usize,
    invalid: usize,
    /// Whether the first bytes beyond ASCII are still to be judged.
    undecided: bool,
    unfinished: Vec<u8>,
}

impl Watching {
    pub(super) fn new(reader: Reader, source: Source, decoding: Decoding) -> Self {
        let Decoding { suspects_records, expects_utf8, .. } = decoding;
        Self { reader, source, suspects_records, seen: 0, invalid: 0, undecided: expects_utf8, unfinished: Vec::new() }
    }

    fn advice(&self, head: &[u8]) -> Option<String> {
        if let Some((_, advice)) = UNREAD.iter().find(|(signature, _)| head.starts_with(signature)) {
            return Some((*advice).to_owned());
        }
        if let Some(name) = crate::charset::unmarked_utf16(head) {
            return Some(format!("this looks like UTF-16 without a byte-order mark; if it is, use --encoding {name}"));
        }
        let format = self.suspects_records.then(|| record_format(head))??;
        Some(format!("this looks like sequence records, but is read as text; use --input {format}, or --input text"))
    }
}

impl Read for Watching {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.reader.read(buffer)?;
        let bytes = &buffer[..count];
        if self.seen == 0
            && let Some(advice) = self.advice(bytes)
        {
            warn_once(&self.source, &advice);
        }
        if self.undecided && !(bytes.is_ascii() && self.unfinished.is_empty()) {
            self.unfinished.extend_from_slice(bytes);
            let whole = self.unfinished.len() - if count == 0 { 0 } else { utf8::unfinished_bytes(&self.unfinished) };
            let mut valid = 0;
            for chunk in self.unfinished[..whole].utf8_chunks() {
                valid += chunk.valid().chars().filter(|character| !character.is_ascii()).count();
                self.invalid += chunk.invalid().len();
            }
            self.unfinished.drain(..whole);
            let is_plain = self.invalid > valid + self.seen / STRAY_BYTE_SPACING;
            self.undecided = valid == 0 && !is_plain;
            if is_plain {
                warn_once(
                    &self.source,
                    "this is not UTF-8, so patterns beyond ASCII will be missed; name its --encoding",
                );
            }
        }
        self.seen = self.seen.saturating_add(count);
        Ok(count)
    }
}

pub(super) fn warn_once(source: &Source, message: &str) {
    static WARNED: Once = Once::new();
    WARNED.call_once(|| warn(format_args!("{source}: {message}")));
}

/// The sequence format that a text starts like: a header, then a line of capitals or of bases.
fn record_format(head: &[u8]) -> Option<&'static str> {
    let mut lines = head.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii_end);
    let (header, letters) = (lines.next()?, lines.next().filter(|letters| !letters.is_empty())?);
    match header.first()? {
        _ if !letters.iter().all(|letter| letter.is_ascii_uppercase() || b"acgtun".contains(letter)) => None,
        b'>' => Some("fasta"),
        b'@' => lines.next()?.starts_with(b"+").then_some("fastq"),
        _ => None,
    }
}
