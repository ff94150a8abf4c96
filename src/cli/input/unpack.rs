//! Recognizes gzip and zstd by their first bytes.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use flate2::bufread::GzDecoder;

use crate::cli::progress;

pub(crate) type Reader = Box<dyn Read + Send>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Packing {
    Gzip,
    Zstd,
}

pub(super) fn unpack(reader: Reader, keep_packing: bool) -> io::Result<(Reader, Option<Packing>)> {
    // A file from parallel zstd starts with a frame to skip.
    let signatures: &[&[u8]] =
        if keep_packing { &[] } else { &[b"\x1F\x8B\x08", b"\x28\xB5\x2F\xFD", b"\x50\x2A\x4D\x18"] };
    let (found, reader) = sniff(Box::new(Counted(reader)), signatures, false)?;
    Ok(match found {
        None => (reader, None),
        Some(0) => (Box::new(Unpacking(Members::new(reader), "gzip")), Some(Packing::Gzip)),
        Some(_) => (Box::new(Unpacking(zstd::Decoder::new(reader)?, "zstd")), Some(Packing::Zstd)),
    })
}

/// Says which of the signatures the input starts with, and gives the input back, with it unless `strip`.
///
/// It reads no further than it must, since more may be slow to come.
pub(super) fn sniff(mut reader: Reader, signatures: &[&[u8]], strip: bool) -> io::Result<(Option<usize>, Reader)> {
    let (mut head, mut piece, mut ended) = (Vec::new(), [0; 4096], false);
    while !ended && signatures.iter().any(|signature| signature.len() > head.len() && signature.starts_with(&head)) {
        let count = read(&mut reader, &mut piece)?;
        head.extend_from_slice(&piece[..count]);
        ended = count == 0;
    }
    let found = signatures.iter().position(|signature| head.starts_with(signature));
    head.drain(..found.filter(|_| strip).map_or(0, |found| signatures[found].len()));
    Ok((found, if ended { Box::new(Cursor::new(head)) } else { Box::new(Cursor::new(head).chain(reader)) }))
}

pub(super) fn read(reader: &mut impl Read, buffer: &mut [u8]) -> io::Result<usize> {
    loop {
        match reader.read(buffer) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            outcome => return outcome,
        }
    }
}

struct Counted(Reader);

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        read(&mut self.0, buffer).inspect(|&count| progress::advance(count))
    }
}

/// The members of a gzip file, one after the other. Zeros may pad them, as they do on tapes and in some archives.
struct Members(Option<GzDecoder<BufReader<Reader>>>);

impl Members {
    fn new(reader: Reader) -> Self {
        Self(Some(GzDecoder::new(BufReader::with_capacity(64 << 10, reader))))
    }
}

impl Read for Members {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let count = member.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let rest = member.get_mut();
            while let zeros @ 1.. = rest.fill_buf()?.iter().take_while(|&&byte| byte == 0).count() {
                rest.consume(zeros);
            }
            let has_more = !rest.buffer().is_empty();
            self.0 = self.0.take().filter(|_| has_more).map(|member| GzDecoder::new(member.into_inner()));
        }
        Ok(0)
    }
}

struct Unpacking<R>(R, &'static str);

impl<R: Read> Read for Unpacking<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let explain = |error| {
            io::Error::other(format!(
                "its {} data is damaged or cut short ({error}); fetch it again, or use scan or count with --no-unpack",
                self.1
            ))
        };
        self.0.read(buffer).map_err(explain)
    }
}
