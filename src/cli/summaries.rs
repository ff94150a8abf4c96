//! Prints one answer for each file, or only sets the status.

use std::ops::ControlFlow;

use super::append::number;
use super::lines::Palette;
use super::notices::Notices;
use super::outcome;
use super::printing::write_or_exit;
use crate::files::Input;
use crate::files::search::Unit;
use crate::files::search::cutter::Search;
use crate::files::search::output::Delivery;
use crate::files::search::summary::Selection;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Answer {
    Counts,
    Names,
    Status,
}

/// Says whether anything was selected.
pub(super) fn print(search: &Search, inputs: Vec<Input>, answer: Answer, inverted: bool, palette: Palette) -> bool {
    let mut notices = Notices::new(search.unit == Unit::Line);
    let mut has_selected = false;
    let mut out = Vec::new();
    search.summarize(inputs, Selection { inverted, first_only: answer != Answer::Counts }, |delivery| {
        let summaries = match delivery {
            Delivery::Items(summaries) => summaries,
            Delivery::Event(event) => return notices.show(event),
        };
        out.clear();
        for summary in summaries {
            has_selected |= summary.selected > 0;
            match answer {
                Answer::Counts => {
                    palette.prefix(&summary.path, &mut out);
                    number(summary.selected, &mut out);
                }
                _ if summary.selected == 0 => continue,
                Answer::Names => palette.name(&summary.path, &mut out),
                // Another thread may be waiting on a pipe that never closes.
                Answer::Status => outcome::exit(Ok(true)),
            }
            out.push(b'\n');
        }
        write_or_exit(&out);
        ControlFlow::Continue(())
    });
    has_selected
}
