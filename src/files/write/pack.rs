//! Packs what is written.

use std::io::{self, Write};

use flate2::write::GzEncoder;
use flate2::{Compression, GzBuilder};

use crate::files::packing::{BGZF_FIELD, Packing};

/// So much fits a block of 64 KiB even if it does not shrink.
const BGZF_BLOCK_BYTES: usize = 0xFF00;
/// Where a block's header has its size, less one.
const BGZF_SIZE_AT: usize = 16;
/// The empty block that ends a file. Readers compare it byte for byte.
const BGZF_END: &[u8; 28] = b"\x1F\x8B\x08\x04\0\0\0\0\0\xFF\x06\0BC\x02\0\x1B\0\x03\0\0\0\0\0\0\0\0\0";

pub(super) enum Packer<W: Write> {
    Plain(W),
    /// An encoder that is dropped ends its stream, so it gets a buffer: a copy that failed must not pass for whole.
    Gzip {
        out: W,
        encoder: GzEncoder<Vec<u8>>,
    },
    Bgzf {
        out: W,
        block: Vec<u8>,
    },
    Zstd(zstd::Encoder<'static, W>),
}

impl<W: Write> Packer<W> {
    pub(super) fn new(out: W, packing: Option<Packing>) -> io::Result<Self> {
        Ok(match packing {
            None => Self::Plain(out),
            Some(Packing::Gzip) => Self::Gzip { out, encoder: GzEncoder::new(Vec::new(), Compression::default()) },
            Some(Packing::Bgzf) => Self::Bgzf { out, block: Vec::new() },
            Some(Packing::Zstd) => {
                let mut encoder = zstd::Encoder::new(out, zstd::DEFAULT_COMPRESSION_LEVEL)?;
                encoder.include_checksum(true)?;
                Self::Zstd(encoder)
            }
        })
    }

    pub(super) fn finish(self) -> io::Result<W> {
        match self {
            Self::Plain(out) => Ok(out),
            Self::Gzip { mut out, encoder } => out.write_all(&encoder.finish()?).map(|()| out),
            Self::Bgzf { mut out, mut block } => {
                write_block(&mut block, &mut out)?;
                out.write_all(BGZF_END).map(|()| out)
            }
            Self::Zstd(encoder) => encoder.finish(),
        }
    }
}

impl<W: Write> Write for Packer<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::Plain(out) => out.write(bytes),
            Self::Gzip { out, encoder } => {
                let count = encoder.write(bytes)?;
                out.write_all(encoder.get_mut().drain(..).as_slice()).map(|()| count)
            }
            Self::Bgzf { out, block } => {
                if block.len() == BGZF_BLOCK_BYTES {
                    write_block(block, out)?;
                }
                block.write(&bytes[..bytes.len().min(BGZF_BLOCK_BYTES - block.len())])
            }
            Self::Zstd(encoder) => encoder.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match self {
            Self::Plain(out) | Self::Gzip { out, .. } | Self::Bgzf { out, .. } => out.flush(),
            Self::Zstd(encoder) => encoder.flush(),
        }
    }
}

/// Writes a block and empties it. An empty one would end the file, and is left out.
fn write_block(block: &mut Vec<u8>, out: &mut impl Write) -> io::Result<()> {
    if block.is_empty() {
        return Ok(());
    }
    let field = [&BGZF_FIELD[..], &[0, 0]].concat();
    let mut encoder = GzBuilder::new().extra(field).write(Vec::new(), Compression::default());
    encoder.write_all(block)?;
    let mut member = encoder.finish()?;
    let size = u16::try_from(member.len() - 1).map_err(io::Error::other)?;
    member[BGZF_SIZE_AT..][..2].copy_from_slice(&size.to_le_bytes());
    block.clear();
    out.write_all(&member)
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use super::*;

    #[test]
    fn a_gzip_that_was_not_finished_does_not_pass_for_whole() {
        let noise: Vec<u8> = std::iter::repeat_with(|| fastrand::u8(..)).take(200_000).collect();
        let mut written = Vec::new();
        Packer::new(&mut written, Some(Packing::Gzip)).unwrap().write_all(&noise).unwrap();
        assert!(!written.is_empty());
        assert!(flate2::read::GzDecoder::new(&written[..]).read_to_end(&mut Vec::new()).is_err());
    }
}
