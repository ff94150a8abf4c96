//! Counts what is selected in each file: its lines, its records, or just whether it has a match.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;

use super::cutter::Search;
use super::job::Piece;
use super::output::{Delivery, Output};
use crate::MatchKind;
use crate::files::input::Input;
use crate::files::read::texts::Unit;
use crate::runtime::Window;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Selection {
    /// Whether the lines or records without a match are selected.
    pub(crate) inverted: bool,
    /// Whether a file is answered by its first one, and read no further.
    pub(crate) first_only: bool,
}

/// How many are selected in a file. Under `first_only` it is more than 0, or the file has none.
#[derive(Debug)]
pub(crate) struct Summary {
    pub(crate) path: Arc<Path>,
    pub(crate) selected: u64,
}

/// The summary of one piece.
struct Share {
    summary: Summary,
    ends_file: bool,
}

impl Search<'_> {
    /// Hands over each file's summary as soon as it is known.
    pub(crate) fn summarize(
        &self,
        inputs: Vec<Input>,
        selection: Selection,
        mut sink: impl FnMut(Delivery<Summary>) -> ControlFlow<()> + Send,
    ) {
        let work = |(): &mut (), piece: &Piece, window: &Window, output: &mut Output<Share>| {
            let selected = output.resuming(piece, |_, resume| self.count_selected(piece, window, resume, selection));
            if selected > 0 || piece.ends_file {
                let summary = Summary { path: piece.file.path.clone(), selected };
                output.items.push(Share { summary, ends_file: piece.ends_file });
            }
            ControlFlow::Continue(())
        };
        // What the file at hand has so far.
        let mut selected = 0;
        let mut known = Vec::new();
        let add_up = |delivery: Delivery<Share>| {
            let shares = match delivery {
                Delivery::Items(shares) => shares,
                Delivery::Event(event) => return sink(Delivery::Event(event)),
            };
            known.clear();
            for Share { summary, ends_file } in shares.drain(..) {
                let is_due = if selection.first_only { selected == 0 } else { ends_file };
                selected += summary.selected;
                known.extend(is_due.then_some(Summary { selected, ..summary }));
                if ends_file {
                    selected = 0;
                }
            }
            sink(Delivery::Items(&mut known))
        };
        self.run(inputs, || (), work, add_up);
    }

    /// Whether a piece is a record that is selected.
    pub(crate) fn selects_record(&self, piece: &Piece, window: &Window, inverted: bool) -> bool {
        piece.record.is_some() && self.has_match(piece, window) != inverted
    }

    /// Whether a piece has a match. The kind must be one that does not choose, so that no piece depends on another.
    fn has_match(&self, piece: &Piece, window: &Window) -> bool {
        if piece.stops == 0 && window.range == (0..window.text.len()) {
            return self.matcher.is_match(window.text);
        }
        // Where there is an occurrence there is a longest match, and those are far fewer.
        let kind = if self.kind == MatchKind::All { MatchKind::Longest } else { self.kind };
        Self { kind, ..*self }.scan_piece(piece, window, &mut 0, |_| ControlFlow::Break(())).is_break()
    }

    fn count_selected(&self, piece: &Piece, window: &Window, resume: &mut u64, selection: Selection) -> u64 {
        let mut selected = 0;
        match self.unit {
            _ if piece.file.is_answered() => {}
            Unit::Byte => selected = self.has_match(piece, window).into(),
            Unit::Record => selected = self.selects_record(piece, window, selection.inverted).into(),
            Unit::Line => {
                let _ = self.select_lines(window, resume, selection.inverted, |_| {
                    selected += 1;
                    if selection.first_only { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
                });
            }
        }
        if selection.first_only && selected > 0 {
            piece.file.set_answered();
        }
        selected
    }
}
