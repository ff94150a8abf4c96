//! The fixed header, the checksums and the packing around a payload.

use std::io::Read;

use super::{Allowance, Fault, Pages, ensure};

pub(crate) const MAGIC: [u8; 8] = *b"\x89FSK\r\n\x1a\n";
pub(crate) const FORMAT_VERSION: u32 = 1;
pub(crate) const HEADER_BYTES: usize = 40;
pub(crate) const STORED: u32 = 0;
pub(crate) const ZSTD: u32 = 1;

/// A frame may ask for a window of 8 MiB at most, so that unpacking takes little memory of its own.
pub(crate) const MAX_WINDOW_LOG: u32 = 23;

/// A payload said to be more than this many times its packed size gets memory only as its bytes arrive.
const PLAUSIBLE_RATIO: u64 = 8;

#[derive(Debug)]
pub(crate) struct Header {
    packing: u32,
    payload_bytes: u64,
    pub(crate) body_bytes: u64,
    body_crc: u32,
}

impl Header {
    pub(crate) fn parse(file: &[u8]) -> Result<Self, Fault> {
        let shared = file.len().min(MAGIC.len());
        if file.is_empty() || file[..shared] != MAGIC[..shared] {
            return Err(Fault::NotAnImage);
        }
        let header: &[u8; HEADER_BYTES] = file.first_chunk().ok_or(Fault::Truncated(file.len()))?;
        let word = |at: usize| u32::from_le_bytes(std::array::from_fn(|byte| header[at + byte]));
        let long = |at: usize| u64::from(word(at)) | u64::from(word(at + 4)) << 32;
        ensure(crc32fast::hash(&header[..36]) == word(36), "the header's checksum is wrong")?;
        match word(8) {
            FORMAT_VERSION => {}
            0 => return Err(Fault::Damaged("there is no format 0")),
            newer => return Err(Fault::NewerFormat(newer)),
        }
        Ok(Self { packing: word(12), payload_bytes: long(16), body_bytes: long(24), body_crc: word(32) })
    }
}

#[derive(Debug)]
pub(crate) enum Unpacked<'a> {
    Stored(&'a [u8]),
    Inflated(Pages<u8>),
}

impl std::ops::Deref for Unpacked<'_> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Stored(bytes) => bytes,
            Self::Inflated(pages) => pages,
        }
    }
}

/// Checks a whole file and gives its payload.
pub(crate) fn unpack<'a>(file: &'a [u8], allowance: &mut Allowance) -> Result<Unpacked<'a>, Fault> {
    let header = Header::parse(file)?;
    let body = &file[HEADER_BYTES..];
    if (body.len() as u64) < header.body_bytes {
        return Err(Fault::Truncated(file.len()));
    }
    ensure(body.len() as u64 == header.body_bytes, "bytes follow its end")?;
    ensure(crc32fast::hash(body) == header.body_crc, "the checksum is wrong")?;
    let payload = match header.packing {
        STORED => Unpacked::Stored(body),
        ZSTD => {
            let claimed = usize::try_from(header.payload_bytes).unwrap_or(usize::MAX);
            allowance.borrow::<u8>(claimed)?;
            Unpacked::Inflated(inflate(body, claimed)?)
        }
        _ => return Err(Fault::Damaged("its packing is unknown")),
    };
    ensure(payload.len() as u64 == header.payload_bytes, "its payload has another size than the header says")?;
    Ok(payload)
}

fn inflate(body: &[u8], claimed: usize) -> Result<Pages<u8>, Fault> {
    let damaged = |_| Fault::Damaged("it does not unpack");
    if claimed as u64 <= body.len() as u64 * PLAUSIBLE_RATIO {
        let mut payload = Pages::allowed(claimed)?;
        let size = zstd::bulk::decompress_to_buffer(body, &mut payload).map_err(damaged)?;
        return ensure(size == claimed, "its payload is shorter than the header says").map(|()| payload);
    }
    let (mut decoder, mut payload) = (zstd::Decoder::with_buffer(body).map_err(damaged)?, Vec::new());
    decoder.window_log_max(MAX_WINDOW_LOG).map_err(damaged)?;
    decoder.take(claimed as u64 + 1).read_to_end(&mut payload).map_err(damaged)?;
    Ok(Pages::Heap(payload.into()))
}
