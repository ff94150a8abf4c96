//! Recognizes gzip and zstd by their first bytes, and unpacks them.

use std::io::{self, BufRead, BufReader, Read};

use flate2::bufread::GzDecoder;

use super::log::FileLog;
use super::peek::Peek;
use crate::base::Size;
use crate::files::error::{Cause, FileErrorKind};
use crate::files::packing::{BGZF_FIELD, Packing};
use crate::files::warning::WarningKind;

/// The largest zstd window, as a power of two: what zstd takes unasked, and what it can take at all.
const USUAL_WINDOW_LOG: u32 = 27;
const MAX_WINDOW_LOG: u32 = if usize::BITS > 32 { 31 } else { 30 };

/// The format whose signature the bytes start with.
pub(super) fn packing_of(head: &[u8]) -> Option<Packing> {
    match head {
        [0x1F, 0x8B, 8, ..] => Some(Packing::Gzip),
        // A frame, or any of the 16 kinds of frame that a reader skips.
        [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..] => Some(Packing::Zstd),
        _ => None,
    }
}

fn may_become_signature(head: &[u8]) -> bool {
    let is_part_of_skippable = matches!(head, [0x50..=0x5F] | [0x50..=0x5F, 0x2A] | [0x50..=0x5F, 0x2A, 0x4D]);
    is_part_of_skippable || b"\x1F\x8B".starts_with(head) || b"\x28\xB5\x2F".starts_with(head)
}

pub(super) fn unpack(mut input: Peek, max_memory: u64, log: &FileLog) -> io::Result<(Peek, Option<Packing>)> {
    match packing_of(input.head(|head| !may_become_signature(head))?) {
        None => Ok((input, None)),
        Some(Packing::Gzip | Packing::Bgzf) => {
            let first = GzDecoder::new(BufReader::with_capacity(64 << 10, input));
            let packing = if is_bgzf(&first) { Packing::Bgzf } else { Packing::Gzip };
            Ok((Peek::new(Members { member: Some(first), is_empty: true, log: log.clone() }), Some(packing)))
        }
        Some(Packing::Zstd) => {
            let window_log = max_memory.max(1).ilog2().clamp(USUAL_WINDOW_LOG, MAX_WINDOW_LOG);
            let mut decoder = zstd::Decoder::new(input)?;
            decoder.window_log_max(window_log)?;
            Ok((Peek::new(Frames { decoder, window_log }), Some(Packing::Zstd)))
        }
    }
}

type Member = GzDecoder<BufReader<Peek>>;

fn is_bgzf(member: &Member) -> bool {
    let mut fields = member.header().and_then(|header| header.extra()).unwrap_or_default();
    while let Some((&field @ [_, _, low, high], rest)) = fields.split_first_chunk() {
        if field == BGZF_FIELD {
            return true;
        }
        fields = rest.get(usize::from(u16::from_le_bytes([low, high]))..).unwrap_or_default();
    }
    false
}

/// The members of a gzip file, one after the other. Zeros may pad them, as they do on tapes and in some archives.
struct Members {
    member: Option<Member>,
    /// Whether the member at hand has given nothing.
    is_empty: bool,
    log: FileLog,
}

impl Read for Members {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.member {
            let count = member.read(buffer).map_err(|error| damaged(error, "gzip"))?;
            if count > 0 || buffer.is_empty() {
                self.is_empty &= count == 0;
                return Ok(count);
            }
            let rest = member.get_mut();
            while let zeros @ 1.. = rest.fill_buf()?.iter().take_while(|&&byte| byte == 0).count() {
                rest.consume(zeros);
            }
            let has_more = !rest.buffer().is_empty();
            // A cut between two blocks leaves sound gzip, so BGZF ends with an empty one.
            if !has_more && !self.is_empty && is_bgzf(member) {
                let message = "this BGZF file lacks its end marker, so it may be cut short; fetch it again";
                self.log.warn(WarningKind::CutShort, message);
            }
            self.member = self.member.take().filter(|_| has_more).map(|member| GzDecoder::new(member.into_inner()));
            self.is_empty = true;
        }
        Ok(0)
    }
}

struct Frames {
    decoder: zstd::Decoder<'static, BufReader<Peek>>,
    window_log: u32,
}

impl Read for Frames {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.decoder.read(buffer).map_err(|error| {
            // zstd's errors reach us only as their texts.
            let text = error.to_string();
            if text.contains("requires too much memory") {
                let window = Size(1 << self.window_log);
                let remedy = match self.window_log {
                    MAX_WINDOW_LOG => "pack it with a shorter one",
                    _ => "raise `Files::max_memory`",
                };
                Cause::new(FileErrorKind::OverMemoryCap, format!("its zstd window is over {window}; {remedy}")).into()
            } else if text.contains("Dictionary mismatch") {
                let message = "its zstd data needs a dictionary; pipe it through `zstd -dc -D DICTIONARY`";
                Cause::new(FileErrorKind::Packing, message).into()
            } else {
                damaged(error, "zstd")
            }
        })
    }
}

/// Explains an unpacker's error. One that the input gave passes through.
fn damaged(error: io::Error, format: &str) -> io::Error {
    if error.get_ref().is_some_and(|inner| inner.is::<Cause>()) {
        return error;
    }
    let remedy = "fetch it again; a search can take it as it is with `Files::unpack(false)`";
    Cause::new(FileErrorKind::Packing, format!("its {format} data is damaged or cut short ({error}); {remedy}")).into()
}
