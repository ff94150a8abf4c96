//! Writes a decoded text back in its encoding, with every byte outside a match as it was.
//!
//! Encoding the text again would not do that: in GBK both `80` and `A2 E3` are "€", and Big5 has characters that can
//! only be read. So the stored bytes are kept until the replacer has dealt with their text. A second decoder walks along
//! them to learn how many belong to each stretch, and those are copied or dropped. Only the replacements are encoded.

use std::collections::VecDeque;
use std::io::{self, BufWriter, Read, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use encoding_rs::{Decoder, EncoderResult, Encoding, ISO_2022_JP, UTF_16BE, UTF_16LE};

use crate::base::utf8;
use crate::files::error::{Cause, FileErrorKind};
use crate::files::input::Reader;
use crate::runtime::search::replace::Destination;

/// The most UTF-8 that one more stored byte can complete.
const MAX_GROWTH: usize = 4;
/// How many stored bytes the second decoder takes at once.
const STEP_BYTES: usize = 4 << 10;

/// The stored bytes that have been read, and not yet copied or dropped.
#[derive(Clone, Default)]
struct Backlog(Arc<Mutex<VecDeque<u8>>>);

impl Backlog {
    fn bytes(&self) -> MutexGuard<'_, VecDeque<u8>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

struct Recording {
    reader: Reader,
    backlog: Backlog,
}

impl Read for Recording {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.reader.read(buffer).inspect(|&count| self.backlog.bytes().extend(&buffer[..count]))
    }
}

pub(super) struct Splicer<W: Write> {
    out: BufWriter<W>,
    encoding: &'static Encoding,
    backlog: Backlog,
    decoder: Decoder,
    decoded: Vec<u8>,
    /// How much text the bytes that were copied or dropped make, and how much the replacer has dealt with. The first is
    /// ahead while a kept stretch ends inside a character.
    walked: u64,
    dealt_with: u64,
    /// The first part of a character of a replacement.
    pending: Vec<u8>,
}

impl<W: Write> Splicer<W> {
    /// Also gives the reader through which the stored bytes must be decoded.
    pub(super) fn new(stored: Reader, encoding: &'static Encoding, out: W) -> io::Result<(Self, Reader)> {
        if encoding == ISO_2022_JP {
            return Err(unfit("what its bytes mean depends on those before, so ISO-2022-JP cannot be kept as it is"));
        }
        let backlog = Backlog::default();
        let splicer = Self {
            out: BufWriter::with_capacity(128 << 10, out),
            encoding,
            backlog: backlog.clone(),
            decoder: encoding.new_decoder_without_bom_handling(),
            // The decoder wants some room beyond what it will write.
            decoded: vec![0; 2 * MAX_GROWTH * STEP_BYTES],
            walked: 0,
            dealt_with: 0,
            pending: Vec::new(),
        };
        Ok((splicer, Box::new(Recording { reader: stored, backlog })))
    }

    /// Copies or drops the stored bytes of the text up to `end`.
    fn walk(&mut self, end: u64, copies: bool) -> io::Result<()> {
        let mut backlog = self.backlog.bytes();
        while self.walked < end {
            // Too few to reach the end and start the character after it.
            let safe = ((end - self.walked) / MAX_GROWTH as u64).clamp(1, STEP_BYTES as u64) as usize;
            let stored = backlog.as_slices().0;
            let stored = &stored[..safe.min(stored.len())];
            let (_, read, written) = self.decoder.decode_to_utf8_without_replacement(stored, &mut self.decoded, false);
            assert!(read > 0, "the text was decoded from the backlog");
            if copies {
                self.out.write_all(&stored[..read])?;
            }
            backlog.drain(..read);
            self.walked += written as u64;
        }
        self.dealt_with = end;
        Ok(())
    }

    fn ensure_whole_characters(&self) -> io::Result<()> {
        let is_whole = self.walked == self.dealt_with && self.pending.is_empty();
        let name = self.encoding.name();
        if is_whole { Ok(()) } else { Err(unfit(format_args!("{name} cannot hold a part of a character"))) }
    }

    fn encode(&self, text: &str) -> io::Result<Vec<u8>> {
        // encoding_rs reads UTF-16 but does not write it.
        if self.encoding == UTF_16LE || self.encoding == UTF_16BE {
            let unit = if self.encoding == UTF_16LE { u16::to_le_bytes } else { u16::to_be_bytes };
            return Ok(text.encode_utf16().flat_map(unit).collect());
        }
        let mut encoder = self.encoding.new_encoder();
        let most = encoder.max_buffer_length_from_utf8_without_replacement(text.len());
        let mut bytes = Vec::with_capacity(most.unwrap_or(0));
        let name = self.encoding.name();
        match encoder.encode_from_utf8_to_vec_without_replacement(text, &mut bytes, true) {
            (EncoderResult::Unmappable(character), _) => {
                Err(unfit(format_args!("{name} cannot hold the replacement's {character:?}")))
            }
            // Shift_JIS writes the yen sign as a backslash.
            _ if self.encoding.decode_without_bom_handling(&bytes).0 != text => {
                Err(unfit(format_args!("{name} cannot hold the replacement {text:?} as it is")))
            }
            _ => Ok(bytes),
        }
    }
}

impl<W: Write> Destination for Splicer<W> {
    fn keep(&mut self, offset: u64, text: &[u8]) -> io::Result<()> {
        if offset > self.dealt_with {
            self.ensure_whole_characters()?;
            self.walk(offset, false)?;
            self.ensure_whole_characters()?;
        }
        self.walk(offset + text.len() as u64, true)
    }
}

/// Takes the replacements, in UTF-8.
impl<W: Write> Write for Splicer<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.pending.extend_from_slice(bytes);
        let whole = self.pending.len() - utf8::unfinished_bytes(&self.pending);
        let text = str::from_utf8(&self.pending[..whole]);
        let encoded = self.encode(text.map_err(|_| unfit("a replacement is not UTF-8, so it cannot be encoded"))?)?;
        self.pending.drain(..whole);
        self.out.write_all(&encoded).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

fn unfit(why: impl std::fmt::Display) -> io::Error {
    Cause::new(FileErrorKind::Encoding, format!("{why}; convert the text to UTF-8 first")).into()
}
