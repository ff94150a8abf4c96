//! The only file that knows bincode, and the one configuration of it that the format uses.

use bincode::config::{Configuration, Fixint, LittleEndian};

use super::payload::Payload;
use super::{Fault, ensure};

const ENCODING: Configuration<LittleEndian, Fixint> = bincode::config::standard().with_fixed_int_encoding();

/// Byte strings are borrowed from `bytes`, so no claimed length is ever allocated.
pub(crate) fn decode(bytes: &[u8]) -> Result<Payload<'_>, Fault> {
    let (payload, used): (Payload, _) = bincode::serde::borrow_decode_from_slice(bytes, ENCODING)
        .map_err(|_| Fault::Damaged("its payload does not parse"))?;
    ensure(used == bytes.len(), "bytes follow its payload")?;
    ensure(payload.notes.len() == payload.engines.len(), "its notes and engines differ in number")?;
    Ok(payload)
}

/// Gives the number of bytes written.
#[cfg(feature = "compiler")]
pub(crate) fn encode(section: &impl serde::Serialize, out: &mut impl std::io::Write) -> Result<usize, String> {
    bincode::serde::encode_into_std_write(section, out, ENCODING).map_err(|error| error.to_string())
}
