//! A spinner on standard error, for long work on a terminal.

use std::io::IsTerminal;
use std::sync::OnceLock;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

/// Work that ends sooner shows nothing.
const DELAY: Duration = Duration::from_millis(700);
const TICK: Duration = Duration::from_millis(120);

static BAR: OnceLock<ProgressBar> = OnceLock::new();

pub(super) fn start(doing: &'static str, shows_bytes: bool) {
    if !std::io::stderr().is_terminal() {
        return;
    }
    let template = if shows_bytes { "{spinner} {msg}: {bytes}, {bytes_per_sec}" } else { "{spinner} {msg}: {elapsed}" };
    let bar = BAR.get_or_init(|| {
        let bar = ProgressBar::hidden();
        let ticking = bar.clone();
        // Without the thread there is no spinner, and no harm.
        drop(std::thread::Builder::new().spawn(move || {
            std::thread::sleep(DELAY);
            ticking.set_draw_target(ProgressDrawTarget::stderr());
            while !ticking.is_finished() {
                ticking.tick();
                std::thread::sleep(TICK);
            }
        }));
        bar
    });
    bar.set_style(ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_spinner()));
    bar.set_message(doing);
}

/// For a command that prints as it goes: on a terminal its output is the progress.
pub(super) fn start_unless_printing(doing: &'static str) {
    if std::io::stdout().is_terminal() { finish() } else { start(doing, true) }
}

pub(super) fn advance(bytes: u64) {
    if let Some(bar) = BAR.get() {
        bar.inc(bytes);
    }
}

pub(super) fn suspend(write: impl FnOnce()) {
    match BAR.get() {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}

pub(super) fn finish() {
    if let Some(bar) = BAR.get() {
        bar.finish_and_clear();
    }
}
