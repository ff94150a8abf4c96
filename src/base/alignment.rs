//! Places buffers within cache lines.

pub(crate) const CACHE_LINE: usize = 64;

/// Where in a buffer to put a file's bytes from `offset` on, so that they lie within their cache lines as they do in
/// the kernel's pages. Some CPUs copy several times as fast then.
pub(crate) fn aligned_start(buffer: &[u8], offset: u64) -> usize {
    (offset as usize).wrapping_sub(buffer.as_ptr().addr()) % CACHE_LINE
}
