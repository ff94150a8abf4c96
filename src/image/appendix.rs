//! Appendices: optional, aligned sections after an image's body. A reader skips those whose tag it does not know.

use std::ops::Range;

use super::error::{ImageError, ensure};

/// Of each appendix within the file, and of each array within an appendix: a line of the cache.
pub(crate) const ALIGNMENT: usize = 64;

const HEADER_BYTES: usize = 64;
const TAG_BYTES: usize = 32;
/// Where the other fields of the header lie.
const LENGTH: usize = 32;
const CONTENT_CRC: usize = 40;
const HEADER_CRC: usize = 60;

#[derive(Debug)]
pub(crate) struct Appendix<'a> {
    /// Padded with zeros.
    tag: &'a [u8],
    /// Where its content lies in the file.
    pub(crate) content: Range<usize>,
    content_crc: u32,
}

impl<'a> Appendix<'a> {
    /// The appendix that follows the first `used` bytes of a file. Its content is not read.
    pub(super) fn parse(file: &'a [u8], used: usize) -> Result<Self, ImageError> {
        let truncated = || ImageError::Truncated(file.len());
        let start = used.next_multiple_of(ALIGNMENT);
        let header = file.get(start..start + HEADER_BYTES).ok_or_else(truncated)?;
        let word = |at: usize| u32::from_le_bytes(std::array::from_fn(|byte| header[at + byte]));
        ensure(file[used..start].iter().all(|&byte| byte == 0), "the padding before an appendix is not zero")?;
        ensure(crc32fast::hash(&header[..HEADER_CRC]) == word(HEADER_CRC), "the checksum of an appendix is wrong")?;
        let length = u64::from(word(LENGTH)) | u64::from(word(LENGTH + 4)) << 32;
        let start = start + HEADER_BYTES;
        if length > (file.len() - start) as u64 {
            return Err(truncated());
        }
        Ok(Self { tag: &header[..TAG_BYTES], content: start..start + length as usize, content_crc: word(CONTENT_CRC) })
    }

    pub(super) fn check(&self, file: &[u8]) -> Result<(), ImageError> {
        ensure(crc32fast::hash(&file[self.content.clone()]) == self.content_crc, "the checksum of its tables is wrong")
    }

    pub(super) fn has_tag(&self, tag: &str) -> bool {
        self.tag.strip_prefix(tag.as_bytes()).is_some_and(|padding| padding.iter().all(|&byte| byte == 0))
    }
}

/// Adds an appendix to the end of a file, with the content that `write` adds.
#[cfg(feature = "compiler")]
pub(super) fn write<E>(
    file: &mut Vec<u8>,
    tag: &str,
    write: impl FnOnce(&mut Vec<u8>) -> Result<(), E>,
) -> Result<(), E> {
    let start = file.len().next_multiple_of(ALIGNMENT);
    file.resize(start + HEADER_BYTES, 0);
    write(file)?;
    let (header, content) = file[start..].split_at_mut(HEADER_BYTES);
    header[..TAG_BYTES][..tag.len()].copy_from_slice(tag.as_bytes());
    header[LENGTH..][..8].copy_from_slice(&(content.len() as u64).to_le_bytes());
    header[CONTENT_CRC..][..4].copy_from_slice(&crc32fast::hash(content).to_le_bytes());
    let checksum = crc32fast::hash(&header[..HEADER_CRC]);
    header[HEADER_CRC..].copy_from_slice(&checksum.to_le_bytes());
    Ok(())
}
