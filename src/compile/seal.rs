//! Packs a payload and puts the header in front.

use zstd::zstd_safe::CParameter;

use super::error::BuildError;
use crate::image::envelope::{HEADER_BYTES, MAGIC, MAX_WINDOW_LOG, STORED, ZSTD};

const NO_APPENDICES: u16 = 0;

pub(crate) fn seal(payload: &[u8], format: u32, level: u32) -> Result<Vec<u8>, BuildError> {
    let packed = (level > 0)
        .then(|| pack(payload, level))
        .transpose()
        .map_err(|error| BuildError::Packing(error.to_string()))?;
    let body = packed.as_deref().unwrap_or(payload);
    let mut file = Vec::with_capacity(HEADER_BYTES + body.len());
    file.extend(MAGIC);
    file.extend(format.to_le_bytes());
    file.extend(if packed.is_some() { ZSTD } else { STORED }.to_le_bytes());
    file.extend(NO_APPENDICES.to_le_bytes());
    file.extend((payload.len() as u64).to_le_bytes());
    file.extend((body.len() as u64).to_le_bytes());
    file.extend(crc32fast::hash(body).to_le_bytes());
    file.extend(crc32fast::hash(&file).to_le_bytes());
    file.extend_from_slice(body);
    Ok(file)
}

fn pack(payload: &[u8], level: u32) -> std::io::Result<Vec<u8>> {
    let mut packer = zstd::bulk::Compressor::new(level as i32)?;
    packer.set_parameter(CParameter::WindowLog(MAX_WINDOW_LOG))?;
    // Short repeats save next to nothing in these columns, and unpacking them takes most of a load.
    packer.set_parameter(CParameter::MinMatch(7))?;
    packer.compress(payload)
}
