//! Recognizes gzip and zstd by their first bytes.

use std::io::{self, Cursor, Read};

use crate::cli::progress;

pub(crate) type Reader = Box<dyn Read + Send>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Packing {
    Gzip,
    Zstd,
}

pub(super) fn unpack(reader: Reader) -> io::Result<(Reader, Option<Packing>)> {
    // A file from parallel zstd starts with a frame to skip.
    let (found, reader) =
        sniff(Box::new(Counted(reader)), &[b"\x1F\x8B\x08", b"\x28\xB5\x2F\xFD", b"\x50\x2A\x4D\x18"], false)?;
    Ok(match found {
        None => (reader, None),
        Some(0) => (Box::new(Unpacking(flate2::read::MultiGzDecoder::new(reader), "gzip")), Some(Packing::Gzip)),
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

struct Unpacking<R>(R, &'static str);

impl<R: Read> Read for Unpacking<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let explain = |error| {
            io::Error::other(format!("its {} data is damaged or cut short ({error}); fetch the file again", self.1))
        };
        self.0.read(buffer).map_err(explain)
    }
}
