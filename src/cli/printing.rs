//! Writes what the threads of a search have printed to memory.

use std::io::{self, Write};
use std::ops::ControlFlow;

use super::notices::Notices;
use super::outcome::{self, CommandError};
use crate::files::Input;
use crate::files::search::Unit;
use crate::files::search::cutter::Search;
use crate::files::search::job::Piece;
use crate::files::search::output::{Delivery, Output};
use crate::runtime::Window;

/// Runs `print` on every piece, and hands its bytes to `write` in the order of the input. Says whether there were any.
pub(super) fn print_pieces(
    search: &Search,
    inputs: Vec<Input>,
    print: impl Fn(&Piece, &Window, &mut Output<u8>) -> ControlFlow<()> + Sync,
    mut write: impl FnMut(&[u8]) + Send,
) -> bool {
    let mut notices = Notices::new(search.unit == Unit::Line);
    let mut has_printed = false;
    let sink = |delivery: Delivery<u8>| match delivery {
        Delivery::Items(bytes) => {
            write(bytes);
            has_printed = true;
            ControlFlow::Continue(())
        }
        Delivery::Event(event) => notices.show(event),
    };
    search.run(inputs, || (), |(), piece, window, output| print(piece, window, output), sink);
    has_printed
}

/// If this fails, the process ends there and then: another thread may be waiting on a pipe that never closes.
pub(super) fn write_or_exit(bytes: &[u8]) {
    let mut out = io::stdout().lock();
    if let Err(error) = out.write_all(bytes).and_then(|()| out.flush()) {
        outcome::exit(Err(CommandError::writing(&error)));
    }
}
