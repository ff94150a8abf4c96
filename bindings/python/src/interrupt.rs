//! Lets other threads run, and Ctrl-C through, during long work.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{panic, thread};

use pyo3::prelude::*;

/// A text up to this long is searched with the GIL held: to get it back from a busy thread takes far longer.
pub(crate) const SHORT_BYTES: usize = 16 << 10;
/// How much text is searched between two looks at the clock.
pub(crate) const PIECE_BYTES: usize = 256 << 10;
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);
/// As much as a program's main thread has.
const STACK_BYTES: usize = 8 << 20;

/// Runs Python's signal handlers now and then, for work that does not hold the GIL.
pub(crate) struct Signals {
    checked: Instant,
}

impl Signals {
    pub(crate) fn new() -> Self {
        Self { checked: Instant::now() }
    }

    pub(crate) fn check(&mut self) -> PyResult<()> {
        if self.checked.elapsed() >= SIGNAL_INTERVAL {
            Python::attach(|py| py.check_signals())?;
            self.checked = Instant::now();
        }
        Ok(())
    }
}

/// Runs work on a text of so many bytes, without the GIL unless it is short.
#[inline]
pub(crate) fn detach_if_long<T: Send>(py: Python<'_>, bytes: usize, work: impl FnOnce() -> T + Send) -> T {
    if bytes <= SHORT_BYTES { work() } else { py.detach(work) }
}

/// Waits for work that cannot be stopped midway. After Ctrl-C it runs on by itself, and its result is dropped.
pub(crate) fn on_thread<T: Send + 'static>(py: Python<'_>, work: impl FnOnce() -> T + Send + 'static) -> PyResult<T> {
    let (sender, receiver) = mpsc::channel();
    let worker = thread::Builder::new().stack_size(STACK_BYTES).spawn(move || drop(sender.send(work())))?;
    py.detach(move || {
        loop {
            match receiver.recv_timeout(SIGNAL_INTERVAL) {
                Ok(result) => return Ok(result),
                Err(RecvTimeoutError::Timeout) => Python::attach(|py| py.check_signals())?,
                Err(RecvTimeoutError::Disconnected) => {
                    panic::resume_unwind(worker.join().expect_err("only a panic keeps the worker from sending"))
                }
            }
        }
    })
}
