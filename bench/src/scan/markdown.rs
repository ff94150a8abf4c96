//! Prints the scanning results as Markdown.

use super::results::{Measurement, Row, Table};
use crate::job::{Job, Shared};
use crate::peers::Peer;
use crate::timing::figure;

const EMPTY: &str = "-";

/// With `against`, the peers give way to the fastest alone, and to fossick's own saved speed.
pub fn print_header(against: bool) {
    let peers = if against { vec!["saved fossick", "fastest peer"] } else { Peer::ALL.map(Peer::name).to_vec() };
    println!("| case | job | matches | fossick | {} | ratio |", peers.join(" | "));
    println!("|---|---|{}", "--:|".repeat(peers.len() + 3));
}

pub fn print_row(row: &Row, saved: Option<&Row>) {
    let speed = |measurement: Option<Measurement>| match measurement {
        Some(Measurement { speed, bytes, .. }) if bytes < row.text_bytes => format!("~{}", figure(speed)),
        Some(Measurement { speed, .. }) => figure(speed),
        None => EMPTY.to_owned(),
    };
    let peer_speed = |peer: Peer| {
        let found = row.peers.iter().find(|found| found.peer == peer);
        let mark = if found.is_some_and(|found| found.shared == Shared::Nothing) { "†" } else { "" };
        speed(found.map(|found| found.measurement)) + mark
    };
    let peers = match saved {
        Some(saved) => {
            let fastest = row.fastest_peer().map(|found| format!("{} {}", found.peer.name(), peer_speed(found.peer)));
            vec![speed(saved.fossick), fastest.unwrap_or(EMPTY.to_owned())]
        }
        None => Peer::ALL.map(peer_speed).to_vec(),
    };
    let whole = row.fossick.filter(|ours| ours.bytes == row.text_bytes);
    println!(
        "| {} | {} | {} | {} | {} | {} |",
        row.name,
        row.job,
        whole.map_or(EMPTY.to_owned(), |ours| ours.answer.count.to_string()),
        speed(row.fossick),
        peers.join(" | "),
        bold(row.ratio())
    );
}

/// For each table the ratios alone, with a column for each job.
pub fn print_summary(rows: &[Row]) {
    println!("\nSpeeds are in MB/s. ~ was timed on a prefix of the text. † finds leftmost-first matches.");
    for table in Table::split(rows) {
        let print = |title: &str, cell: &dyn Fn(Job) -> String| {
            println!("| {title} | {} |", table.jobs.iter().map(|&job| cell(job)).collect::<Vec<_>>().join(" | "));
        };
        println!();
        print(table.name, &|job| job.to_string());
        println!("|---|{}", "--:|".repeat(table.jobs.len()));
        for case in table.cases() {
            let ratio = |job| case.iter().find(|row| row.job == job).and_then(Row::ratio);
            print(&case[0].name, &|job| ratio(job).map_or(EMPTY.to_owned(), figure));
        }
        print("**geometric mean**", &|job| bold(table.geometric_mean(job, |_| true)));
        if !table.cases().flatten().all(Row::is_like_for_like) {
            print("the same without †", &|job| bold(table.geometric_mean(job, Row::is_like_for_like)));
        }
        print("**worst**", &|job| {
            table.worst(job).map_or(EMPTY.to_owned(), |(row, ratio)| format!("{} ({})", bold(Some(ratio)), row.list))
        });
    }
}

fn bold(ratio: Option<f64>) -> String {
    ratio.map_or(EMPTY.to_owned(), |ratio| format!("**{}**", figure(ratio)))
}
