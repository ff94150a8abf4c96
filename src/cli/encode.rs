//! Writes UTF-8 back in the encoding that it was read from.

use std::io::{self, Write};

use encoding_rs::{Encoder, EncoderResult, UTF_16BE, UTF_16LE};

use crate::base::utf8;

pub(super) struct Encoding<W> {
    out: W,
    encoding: &'static encoding_rs::Encoding,
    encoder: Encoder,
    /// UTF-8 that is not yet written: a mark, or part of a character.
    pending: Vec<u8>,
}

impl<W: Write> Encoding<W> {
    pub(super) fn new(out: W, encoding: &'static encoding_rs::Encoding, with_mark: bool) -> Self {
        let pending = if with_mark { "\u{FEFF}".into() } else { Vec::new() };
        Self { out, encoding, encoder: encoding.new_encoder(), pending }
    }

    pub(super) fn finish(mut self) -> io::Result<()> {
        self.encode(true)?;
        self.out.flush()
    }

    fn encode(&mut self, last: bool) -> io::Result<()> {
        let unfit = |what: String| {
            io::Error::other(format!(
                "{} cannot hold {what}; use another replacement, or convert the text to UTF-8 first",
                self.encoding.name()
            ))
        };
        let whole = self.pending.len() - if last { 0 } else { utf8::unfinished_bytes(&self.pending) };
        let text = str::from_utf8(&self.pending[..whole]).map_err(|_| unfit("a part of a character".to_owned()))?;
        let mut bytes =
            Vec::with_capacity(self.encoder.max_buffer_length_from_utf8_without_replacement(whole).unwrap_or(0));
        // encoding_rs reads UTF-16 but does not write it.
        if self.encoding == UTF_16LE {
            bytes.extend(text.encode_utf16().flat_map(u16::to_le_bytes));
        } else if self.encoding == UTF_16BE {
            bytes.extend(text.encode_utf16().flat_map(u16::to_be_bytes));
        } else if let (EncoderResult::Unmappable(character), _) =
            self.encoder.encode_from_utf8_to_vec_without_replacement(text, &mut bytes, last)
        {
            return Err(unfit(format!("{character:?}")));
        }
        self.pending.drain(..whole);
        self.out.write_all(&bytes)
    }
}

impl<W: Write> Write for Encoding<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.pending.extend_from_slice(bytes);
        self.encode(false).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
