//! Prints sequence records as their files have them.

use std::ops::ControlFlow;

use super::printing::{print_pieces, write_or_exit};
use crate::files::Input;
use crate::files::search::cutter::Search;
use crate::files::search::job::Piece;
use crate::files::search::output::Output;
use crate::runtime::Window;

/// Says whether a record was selected. A file's last record may lack its line break, and gets one if another follows.
pub(super) fn print(search: &Search, inputs: Vec<Input>, inverted: bool) -> bool {
    let print = |piece: &Piece, window: &Window, output: &mut Output<u8>| {
        if !search.selects_record(piece, window, inverted) {
            return ControlFlow::Continue(());
        }
        output.items.extend(ends_open(&output.items).then_some(b'\n'));
        output.items.extend_from_slice(&piece.original);
        output.relieve()
    };
    let mut is_open = false;
    print_pieces(search, inputs, print, |records| {
        if std::mem::replace(&mut is_open, ends_open(records)) {
            write_or_exit(b"\n");
        }
        write_or_exit(records);
    })
}

fn ends_open(bytes: &[u8]) -> bool {
    !matches!(bytes.last(), None | Some(b'\n' | b'\r'))
}
