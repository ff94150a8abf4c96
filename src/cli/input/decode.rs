//! Opens a file as UTF-8, or as the bytes it has when nothing says that they are another encoding.

use std::io::{self, BufRead, BufReader, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::Source;
use super::unpack::{self, Packing, Reader};
use super::watch::{UTF_32, Watching, warn_once};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Charset {
    Raw,
    Named(&'static Encoding),
}

impl Charset {
    pub(crate) fn parse(name: &str) -> Result<Self, String> {
        match crate::charset::by_name(name) {
            _ if name.eq_ignore_ascii_case("raw") => Ok(Self::Raw),
            Some(encoding) => Ok(Self::Named(encoding)),
            None => Err("use a name such as utf-8, utf-16le, windows-1252 or shift_jis, or raw".to_owned()),
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Decoding {
    pub(crate) keeps_packing: bool,
    pub(crate) charset: Option<Charset>,
    /// Whether bytes that do not decode are an error, because the text will be written back.
    pub(crate) exact: bool,
    /// Whether a text that is not UTF-8 deserves a warning.
    pub(crate) expects_utf8: bool,
    /// Whether one that looks like sequence records does.
    pub(crate) suspects_records: bool,
}

/// How a file was stored, so that it can be written back alike.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stored {
    pub(crate) packing: Option<Packing>,
    pub(crate) encoding: Option<&'static Encoding>,
    pub(crate) has_mark: bool,
}

impl Decoding {
    pub(crate) fn open(self, source: &Source) -> io::Result<(Reader, Stored)> {
        let (reader, packing) = unpack::unpack(source.open()?, self.keeps_packing)?;
        let marks: &[&[u8]] = if self.charset == Some(Charset::Raw) { &[] } else { &[b"\xFF\xFE", b"\xFE\xFF"] };
        let (mark, reader) = unpack::sniff(reader, marks, true)?;
        let encoding = match (mark, self.charset) {
            (Some(mark), _) => Some([UTF_16LE, UTF_16BE][mark]),
            (None, Some(Charset::Named(encoding))) if encoding != UTF_8 => Some(encoding),
            _ => None,
        };
        let source = source.clone();
        let reader: Reader = match encoding {
            Some(encoding) => Box::new(Transcoding {
                bytes: BufReader::with_capacity(64 << 10, reader),
                decoder: Some(encoding.new_decoder_without_bom_handling()),
                decoded: io::Cursor::default(),
                offset: if mark.is_some() { 2 } else { 0 },
                exact: self.exact,
                source,
            }),
            None if self.charset.is_some() => reader,
            None => Box::new(Watching::new(reader, source, self)),
        };
        Ok((reader, Stored { packing, encoding, has_mark: mark.is_some() }))
    }
}

struct Transcoding {
    bytes: BufReader<Reader>,
    /// Gone once the input has ended.
    decoder: Option<Decoder>,
    decoded: io::Cursor<Vec<u8>>,
    offset: u64,
    exact: bool,
    source: Source,
}

impl Read for Transcoding {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.decoded.read(buffer)?;
            let Some(decoder) = self.decoder.as_mut().filter(|_| count == 0 && !buffer.is_empty()) else {
                return Ok(count);
            };
            let (bytes, mut text) = (self.bytes.fill_buf()?, std::mem::take(&mut self.decoded).into_inner());
            let ended = bytes.is_empty();
            if self.offset == 2 && bytes.starts_with(b"\0\0") {
                warn_once(&self.source, UTF_32);
            }
            text.resize((3 * bytes.len() + 16).min(text.capacity().max(4096)).max(16), 0);
            let (outcome, read, written) = decoder.decode_to_utf8_without_replacement(bytes, &mut text, ended);
            text.truncate(written);
            self.bytes.consume(read);
            self.offset += read as u64;
            match outcome {
                DecoderResult::Malformed(..) => {
                    let fault =
                        format!("the bytes before offset {} are not {}", self.offset, decoder.encoding().name());
                    if self.exact {
                        return Err(io::Error::other(format!("{fault}; name the right --encoding")));
                    }
                    warn_once(&self.source, &format!("{fault}, and are read as U+FFFD; check --encoding"));
                    text.extend_from_slice("\u{FFFD}".as_bytes());
                }
                DecoderResult::InputEmpty if ended => self.decoder = None,
                _ => {}
            }
            self.decoded = io::Cursor::new(text);
        }
    }
}
