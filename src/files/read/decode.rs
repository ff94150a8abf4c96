//! Reads another encoding as UTF-8.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding};

use super::log::FileLog;
use crate::files::error::{Cause, FileErrorKind};
use crate::files::input::Reader;
use crate::files::warning::WarningKind;

const READ_BYTES: usize = 64 << 10;
/// Small, since it is zeroed again after each malformed sequence.
const DECODED_BYTES: usize = 4 << 10;

pub(super) struct Decoding {
    bytes: BufReader<Reader>,
    /// Gone once the input has ended.
    decoder: Option<Decoder>,
    decoded: Cursor<Vec<u8>>,
    offset: u64,
    /// Whether bytes that do not decode are an error, and not a warning.
    is_exact: bool,
    log: FileLog,
}

impl Decoding {
    /// `offset` is where the bytes start in their file.
    pub(super) fn new(bytes: Reader, encoding: &'static Encoding, offset: u64, is_exact: bool, log: FileLog) -> Self {
        let bytes = BufReader::with_capacity(READ_BYTES, bytes);
        let decoder = Some(encoding.new_decoder_without_bom_handling());
        Self { bytes, decoder, decoded: Cursor::default(), offset, is_exact, log }
    }

    fn decode_more(&mut self, mut decoder: Decoder) -> io::Result<()> {
        let bytes = self.bytes.fill_buf()?;
        let has_ended = bytes.is_empty();
        let mut text = std::mem::take(&mut self.decoded).into_inner();
        text.resize(DECODED_BYTES, 0);
        let (outcome, read, written) = decoder.decode_to_utf8_without_replacement(bytes, &mut text, has_ended);
        text.truncate(written);
        self.bytes.consume(read);
        self.offset += read as u64;
        if let DecoderResult::Malformed(..) = outcome {
            let flaw = format!("the bytes before offset {} are not {}", self.offset, decoder.encoding().name());
            let remedy = "name the right `Files::encoding`, or `Files::encoding(\"raw\")` for a binary";
            if self.is_exact {
                return Err(Cause::new(FileErrorKind::Encoding, format!("{flaw}; {remedy}")).into());
            }
            self.log.warn(WarningKind::Encoding, format_args!("{flaw}, and are read as U+FFFD; {remedy}"));
            text.extend_from_slice("\u{FFFD}".as_bytes());
        }
        self.decoded = Cursor::new(text);
        self.decoder = (!has_ended || outcome != DecoderResult::InputEmpty).then_some(decoder);
        Ok(())
    }
}

impl Read for Decoding {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut count = self.decoded.read(buffer)?;
        // Once there is some text, a slow pipe is not waited for.
        while count < buffer.len()
            && (count == 0 || !self.bytes.buffer().is_empty())
            && let Some(decoder) = self.decoder.take()
        {
            self.decode_more(decoder)?;
            count += self.decoded.read(&mut buffer[count..])?;
        }
        Ok(count)
    }
}
