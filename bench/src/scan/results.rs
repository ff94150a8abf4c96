//! The scanning results, as they are saved. The tables and the chart are made from these alone.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::error::{Result, in_file};
use crate::job::{Digest, Job, Shared};
use crate::peers::Peer;

/// One job on one case.
#[derive(Clone, Serialize, Deserialize)]
pub struct Row {
    pub table: String,
    pub list: String,
    pub name: String,
    pub job: Job,
    pub text_bytes: usize,
    /// None if it refused the patterns.
    pub fossick: Option<Measurement>,
    /// The best way of each peer that can do the job.
    pub peers: Vec<PeerMeasurement>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Measurement {
    /// In MB/s.
    pub speed: f64,
    /// How much of the text was read.
    pub bytes: usize,
    pub answer: Digest,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct PeerMeasurement {
    pub peer: Peer,
    pub shared: Shared,
    pub measurement: Measurement,
}

impl Row {
    pub fn is(&self, table: &str, name: &str, job: Job) -> bool {
        self.table == table && self.name == name && self.job == job
    }

    pub fn fastest_peer(&self) -> Option<&PeerMeasurement> {
        self.peers.iter().max_by(|one, other| one.measurement.speed.total_cmp(&other.measurement.speed))
    }

    /// Whether the fastest peer finds the same matches.
    pub fn is_like_for_like(&self) -> bool {
        self.fastest_peer().is_none_or(|theirs| theirs.shared != Shared::Nothing)
    }

    /// fossick's speed over the fastest peer's.
    pub fn ratio(&self) -> Option<f64> {
        Some(self.fossick?.speed / self.fastest_peer()?.measurement.speed)
    }
}

/// The rows of one table, by case and by job.
pub struct Table<'a> {
    pub name: &'a str,
    pub jobs: Vec<Job>,
    rows: &'a [Row],
}

impl<'a> Table<'a> {
    pub fn split(rows: &'a [Row]) -> impl Iterator<Item = Self> {
        rows.chunk_by(|one, other| one.table == other.table).map(|rows| {
            let mut jobs: Vec<Job> = rows.iter().map(|row| row.job).collect();
            jobs.sort();
            jobs.dedup();
            Self { name: &rows[0].table, jobs, rows }
        })
    }

    pub fn cases(&self) -> impl Iterator<Item = &'a [Row]> {
        self.rows.chunk_by(|one, other| one.name == other.name)
    }

    fn ratios(&self, job: Job) -> impl Iterator<Item = (&'a Row, f64)> {
        self.rows.iter().filter(move |row| row.job == job).filter_map(|row| Some((row, row.ratio()?)))
    }

    pub fn geometric_mean(&self, job: Job, counts: fn(&Row) -> bool) -> Option<f64> {
        let logarithms: Vec<f64> =
            self.ratios(job).filter(|(row, _)| counts(row)).map(|(_, ratio)| ratio.ln()).collect();
        (!logarithms.is_empty()).then(|| (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp())
    }

    pub fn worst(&self, job: Job) -> Option<(&'a Row, f64)> {
        self.ratios(job).min_by(|one, other| one.1.total_cmp(&other.1))
    }
}

pub fn save(path: &Path, rows: &[Row]) -> Result<()> {
    in_file(path, std::fs::write(path, serde_json::to_string_pretty(rows)?))
}

pub fn load(path: &Path) -> Result<Vec<Row>> {
    let rows = serde_json::from_slice(&in_file(path, std::fs::read(path))?);
    in_file(path, rows.map_err(|error| format!("not results that --save wrote: {error}")))
}
