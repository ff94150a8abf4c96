//! Looks at the first bytes of an input without taking them.

use std::io::{self, Read};

use crate::files::input::Reader;

/// How much one look reads. Most small files then take one read.
pub(super) const HEAD_BYTES: usize = 8 << 10;

pub(crate) struct Peek {
    head: Vec<u8>,
    /// How much of the head has been taken.
    taken: usize,
    /// Gone once the input has ended, since a terminal would wait again.
    rest: Option<Reader>,
}

impl Peek {
    pub(super) fn new(reader: impl Read + Send + 'static) -> Self {
        Self { head: Vec::new(), taken: 0, rest: Some(Box::new(reader)) }
    }

    /// The first bytes, once they `suffice` or the input has ended. It reads no further, as more may be slow to come.
    pub(super) fn head(&mut self, suffice: impl Fn(&[u8]) -> bool) -> io::Result<&[u8]> {
        while let Some(rest) = self.rest.as_mut().filter(|_| !suffice(&self.head[self.taken..])) {
            let known = self.head.len();
            self.head.resize(known + HEAD_BYTES, 0);
            let count = read_through_signals(rest, &mut self.head[known..])?;
            self.head.truncate(known + count);
            if count == 0 {
                self.rest = None;
            }
        }
        Ok(&self.head[self.taken..])
    }

    pub(super) fn starts_with(&mut self, signature: &[u8]) -> io::Result<bool> {
        let head = self.head(|head| head.len() >= signature.len() || !signature.starts_with(head))?;
        Ok(head.starts_with(signature))
    }

    /// Passes over bytes that `head` has shown.
    pub(super) fn skip(&mut self, bytes: usize) {
        self.taken += bytes;
    }
}

impl Read for Peek {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match (&self.head[self.taken..], &mut self.rest) {
            ([], Some(rest)) => read_through_signals(rest, buffer),
            (mut head, _) => head.read(buffer).inspect(|count| self.taken += count),
        }
    }
}

pub(super) fn read_through_signals(reader: &mut impl Read, buffer: &mut [u8]) -> io::Result<usize> {
    loop {
        match reader.read(buffer) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            outcome => return outcome,
        }
    }
}
