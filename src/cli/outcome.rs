//! How a run ends, and what it says on standard error.

use std::fmt::Display;
use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use super::{flags, progress};

/// Why a command stops before its end.
#[derive(Debug)]
pub(super) enum CommandError {
    Failed(String),
    /// Nobody reads the output any more. That is no fault of the run.
    OutputClosed,
}

impl CommandError {
    #[cfg(feature = "compiler")]
    pub(super) fn saving(path: &std::path::Path, error: &io::Error) -> Self {
        Self::Failed(format!("{}: {}", path.display(), crate::save::failure(error)))
    }

    pub(super) fn writing(error: &io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::OutputClosed,
            _ => Self::Failed(format!("cannot write to standard output: {error}; the output is incomplete")),
        }
    }
}

impl<E: std::error::Error> From<E> for CommandError {
    fn from(error: E) -> Self {
        Self::Failed(error.to_string())
    }
}

/// Whether anything was found.
pub(super) type Outcome = Result<bool, CommandError>;

static FAILED: AtomicBool = AtomicBool::new(false);

pub(super) fn refuse<T>(message: impl Display) -> Result<T, CommandError> {
    Err(CommandError::Failed(message.to_string()))
}

/// Reports an error. The run may go on, but its status is 2.
pub(super) fn error(message: impl Display) {
    FAILED.store(true, Ordering::Relaxed);
    say(format_args!("error: {message}"));
}

pub(super) fn warn(message: impl Display) {
    say(format_args!("warning: {message}"));
}

pub(super) fn say(message: impl Display) {
    // Names of files and labels must not steer the terminal.
    let shown = |c: char| {
        if c.is_control() && !matches!(c, '\n' | '\t') { c.escape_default().to_string() } else { c.to_string() }
    };
    let line: String = flags::reworded(&message.to_string()).chars().map(shown).collect();
    // With standard error gone there is nowhere left to complain.
    progress::suspend(|| drop(writeln!(io::stderr(), "{line}")));
}

/// Runs `write` on buffered standard output.
pub(super) fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Outcome {
    progress::finish();
    let mut out = io::BufWriter::with_capacity(64 << 10, io::stdout().lock());
    write(&mut out).and_then(|()| out.flush()).map(|()| true).map_err(|error| CommandError::writing(&error))
}

pub(super) fn exit(outcome: Outcome) -> ! {
    std::process::exit(status(outcome).into())
}

pub(super) fn status(outcome: Outcome) -> u8 {
    progress::finish();
    if let Err(CommandError::Failed(message)) = &outcome {
        error(message);
    }
    if FAILED.load(Ordering::Relaxed) { 2 } else { u8::from(matches!(outcome, Ok(false))) }
}
