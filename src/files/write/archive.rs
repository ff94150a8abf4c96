//! Tells whether a copy of an archive is damaged, so that it does not take the archive's place.

use std::io::{self, Read, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::files::read::signs;

#[derive(Default)]
struct Summary {
    head: Vec<u8>,
    length: u64,
    checksum: crc32fast::Hasher,
}

/// What has passed through its taps.
#[derive(Clone, Default)]
pub(super) struct Fingerprint(Arc<Mutex<Summary>>);

impl Fingerprint {
    pub(super) fn tap<T>(&self, stream: T) -> Tap<T> {
        Tap { stream, fingerprint: self.clone() }
    }

    /// Whether this is of an archive, which cannot have survived the changes that its copy has.
    pub(super) fn is_archive_damaged_in(&self, copy: &Self) -> bool {
        let (original, copy) = (self.summary(), copy.summary());
        if signs::may_be_masked(&original.head) {
            return copy.length != original.length;
        }
        signs::archive(&original.head).is_some()
            && copy.checksum.clone().finalize() != original.checksum.clone().finalize()
    }

    fn add(&self, bytes: &[u8]) {
        let mut summary = self.summary();
        let room = signs::SIGNATURE_BYTES - summary.head.len();
        summary.head.extend(bytes.iter().take(room));
        summary.length += bytes.len() as u64;
        summary.checksum.update(bytes);
    }

    fn summary(&self) -> MutexGuard<'_, Summary> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(super) struct Tap<T> {
    stream: T,
    fingerprint: Fingerprint,
}

impl<R: Read> Read for Tap<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.stream.read(buffer).inspect(|&count| self.fingerprint.add(&buffer[..count]))
    }
}

impl<W: Write> Write for Tap<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.stream.write(bytes).inspect(|&count| self.fingerprint.add(&bytes[..count]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.stream.flush()
    }
}
