//! The fixed header, the checksums and the packing around a payload, and the appendices after it.

use std::io::Read;
use std::ops::Range;

use super::appendix::Appendix;
use super::payload::Payload;
use super::{Allowance, ImageError, Pages, ensure, format1, format2};
use crate::base::limits::FORMAT_VERSION;

pub(crate) const MAGIC: [u8; 8] = *b"\x89FSK\r\n\x1a\n";
pub(crate) const HEADER_BYTES: usize = 40;
pub(crate) const STORED: u16 = 0;
pub(crate) const ZSTD: u16 = 1;

/// Where the header has the number of appendices, and its own checksum.
const APPENDICES: usize = 14;
const HEADER_CRC: usize = 36;

/// A frame may ask for a window of 8 MiB at most, so that unpacking takes little memory of its own.
pub(crate) const MAX_WINDOW_LOG: u32 = 23;

/// A payload said to be more than this many times its packed size gets memory only as its bytes arrive.
const PLAUSIBLE_RATIO: u64 = 8;

#[derive(Debug)]
pub(crate) struct Header {
    pub(crate) format: u32,
    packing: u16,
    appendices: u16,
    payload_bytes: u64,
    pub(crate) body_bytes: u64,
    body_crc: u32,
}

impl Header {
    pub(crate) fn parse(file: &[u8]) -> Result<Self, ImageError> {
        let shared = file.len().min(MAGIC.len());
        if file.is_empty() || file[..shared] != MAGIC[..shared] {
            return Err(ImageError::NotAnImage);
        }
        let header: &[u8; HEADER_BYTES] = file.first_chunk().ok_or(ImageError::Truncated(file.len()))?;
        let word = |at: usize| u32::from_le_bytes(std::array::from_fn(|byte| header[at + byte]));
        let short = |at: usize| u16::from_le_bytes([header[at], header[at + 1]]);
        let long = |at: usize| u64::from(word(at)) | u64::from(word(at + 4)) << 32;
        ensure(crc32fast::hash(&header[..HEADER_CRC]) == word(HEADER_CRC), "the header's checksum is wrong")?;
        match word(8) {
            1..=FORMAT_VERSION => {}
            0 => return Err(ImageError::Damaged("there is no format 0")),
            newer => return Err(ImageError::NewerFormat(newer)),
        }
        Ok(Self {
            format: word(8),
            packing: short(12),
            appendices: short(APPENDICES),
            payload_bytes: long(16),
            body_bytes: long(24),
            body_crc: word(32),
        })
    }

    pub(crate) fn has_appendices(&self) -> bool {
        self.appendices > 0
    }
}

#[derive(Debug)]
enum Body<'a> {
    Stored(&'a [u8]),
    Inflated(Pages<u8>),
}

/// The bytes of a payload.
#[derive(Debug)]
pub(crate) struct Unpacked<'a> {
    pub(crate) format: u32,
    body: Body<'a>,
}

impl Unpacked<'_> {
    pub(crate) fn decode(&self) -> Result<Payload<'_>, ImageError> {
        match self.format {
            1 => format1::decode(self),
            _ => format2::decode(self),
        }
    }
}

impl std::ops::Deref for Unpacked<'_> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match &self.body {
            Body::Stored(bytes) => bytes,
            Body::Inflated(pages) => pages,
        }
    }
}

/// A file whose parts are all there. Only their headers have been read.
#[derive(Debug)]
pub(crate) struct Envelope<'a> {
    file: &'a [u8],
    header: Header,
    body: &'a [u8],
    appendices: Vec<Appendix<'a>>,
}

impl<'a> Envelope<'a> {
    pub(crate) fn parse(file: &'a [u8]) -> Result<Self, ImageError> {
        let header = Header::parse(file)?;
        let body = usize::try_from(header.body_bytes).ok().and_then(|length| file[HEADER_BYTES..].get(..length));
        let body = body.ok_or(ImageError::Truncated(file.len()))?;
        let mut used = HEADER_BYTES + body.len();
        let mut appendices = Vec::new();
        for _ in 0..header.appendices {
            let appendix = Appendix::parse(file, used)?;
            used = appendix.content.end;
            appendices.push(appendix);
        }
        ensure(used == file.len(), "bytes follow its end")?;
        Ok(Self { file, header, body, appendices })
    }

    /// Holds every byte that `parse` has not read to its checksum.
    pub(crate) fn check(&self) -> Result<(), ImageError> {
        ensure(crc32fast::hash(self.body) == self.header.body_crc, "the checksum is wrong")?;
        self.appendices.iter().try_for_each(|appendix| appendix.check(self.file))
    }

    /// Where the content of the appendix with this tag lies in the file.
    pub(crate) fn appendix(&self, tag: &str) -> Option<Range<usize>> {
        self.appendices.iter().find(|appendix| appendix.has_tag(tag)).map(|appendix| appendix.content.clone())
    }

    pub(crate) fn has_appendices(&self) -> bool {
        self.header.has_appendices()
    }

    pub(crate) fn file_bytes(&self) -> usize {
        self.file.len()
    }

    pub(crate) fn unpack(&self, allowance: &mut Allowance) -> Result<Unpacked<'a>, ImageError> {
        let Header { format, packing, payload_bytes, .. } = self.header;
        let body = match packing {
            STORED => Body::Stored(self.body),
            ZSTD => {
                let claimed = usize::try_from(payload_bytes).unwrap_or(usize::MAX);
                allowance.borrow::<u8>(claimed)?;
                Body::Inflated(inflate(self.body, claimed)?)
            }
            _ => return Err(ImageError::Damaged("its packing is unknown")),
        };
        let payload = Unpacked { format, body };
        ensure(payload.len() as u64 == payload_bytes, "its payload has another size than the header says")?;
        Ok(payload)
    }
}

/// Checks a whole file and gives its payload.
#[cfg(all(feature = "compiler", any(test, fuzzing)))]
pub(crate) fn unpack<'a>(file: &'a [u8], allowance: &mut Allowance) -> Result<Unpacked<'a>, ImageError> {
    let envelope = Envelope::parse(file)?;
    envelope.check()?;
    envelope.unpack(allowance)
}

/// Adds an appendix to a sealed file, with the content that `write` adds to its end.
#[cfg(feature = "compiler")]
pub(crate) fn append(
    file: &mut Vec<u8>,
    tag: &str,
    write: impl FnOnce(&mut Vec<u8>) -> Result<(), ImageError>,
) -> Result<(), ImageError> {
    let count = Header::parse(file)?.appendices + 1;
    file[APPENDICES..][..2].copy_from_slice(&count.to_le_bytes());
    let checksum = crc32fast::hash(&file[..HEADER_CRC]);
    file[HEADER_CRC..HEADER_BYTES].copy_from_slice(&checksum.to_le_bytes());
    super::appendix::write(file, tag, write)
}

fn inflate(body: &[u8], claimed: usize) -> Result<Pages<u8>, ImageError> {
    let damaged = |_| ImageError::Damaged("it does not unpack");
    if claimed as u64 <= body.len() as u64 * PLAUSIBLE_RATIO {
        let mut payload = Pages::allowed(claimed)?;
        let size = zstd::bulk::decompress_to_buffer(body, &mut payload).map_err(damaged)?;
        return ensure(size == claimed, "its payload is shorter than the header says").map(|()| payload);
    }
    let (mut decoder, mut payload) = (zstd::Decoder::with_buffer(body).map_err(damaged)?, Vec::new());
    decoder.window_log_max(MAX_WINDOW_LOG).map_err(damaged)?;
    decoder.take(claimed as u64 + 1).read_to_end(&mut payload).map_err(damaged)?;
    Ok(payload.into())
}
