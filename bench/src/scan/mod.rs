//! The section `scan`: every job on every case, beside the peers.

mod chart;
mod markdown;
mod measure;
mod ours;
mod results;

use fossick::{Compiler, Loader, Matcher};

use crate::cases::{self, Case};
use crate::error::{Result, in_file};
use crate::job::Job;
use crate::searcher::Lines;
use crate::settings::Settings;
use crate::{options, peers};
use results::Row;

pub fn run(settings: &Settings) -> Result<()> {
    let mut scan = Scan {
        settings,
        saved: settings.against.as_deref().map(results::load).transpose()?,
        rows: Vec::new(),
        faults: Vec::new(),
    };
    if settings.show.is_empty() { scan.measure_cases() } else { scan.show_saved() }?;
    markdown::print_summary(&scan.rows);
    scan.save()?;
    if let Some(path) = &settings.chart {
        in_file(path, std::fs::write(path, chart::draw(&scan.rows)))?;
    }
    if scan.faults.is_empty() { Ok(()) } else { Err(scan.faults.join("\nerror: ").into()) }
}

struct Scan<'a> {
    settings: &'a Settings,
    /// The results of `--against`.
    saved: Option<Vec<Row>>,
    rows: Vec<Row>,
    /// Refusals and wrong answers. They fail the run at its end, so that the other rows are not lost.
    faults: Vec<String>,
}

impl Scan<'_> {
    fn wants(&self, table: &str, list: &str, job: Job) -> bool {
        // Both are asked, so that either name counts as used.
        (self.settings.wants(table) | self.settings.wants(list))
            && (self.settings.job.is_empty() || self.settings.job.contains(&job))
    }

    fn show_saved(&mut self) -> Result<()> {
        for path in &self.settings.show {
            let mut rows = results::load(path)?;
            rows.retain(|row| self.wants(&row.table, &row.list, row.job));
            for row in rows {
                match self.rows.iter_mut().find(|earlier| earlier.is(&row.table, &row.name, row.job)) {
                    Some(earlier) => *earlier = row,
                    None => self.rows.push(row),
                }
            }
        }
        markdown::print_header(false);
        self.rows.iter().for_each(|row| markdown::print_row(row, None));
        Ok(())
    }

    fn measure_cases(&mut self) -> Result<()> {
        let cases = cases::read(self.settings)?;
        if !cfg!(feature = "hyperscan") {
            println!("Hyperscan is skipped: libhyperscan-dev is not installed.\n");
        }
        markdown::print_header(self.saved.is_some());
        for mut case in cases {
            case.jobs.retain(|&job| self.wants(&case.table, &case.list, job));
            if !case.jobs.is_empty()
                && let Err(error) = self.measure_case(&case)
            {
                self.faults.push(format!("{}: {error}", case.name));
            }
            // A run that is stopped keeps what it has measured.
            self.save()?;
        }
        Ok(())
    }

    fn save(&self) -> Result<()> {
        self.settings.save.iter().try_for_each(|path| results::save(path, &self.rows))
    }

    fn measure_case(&mut self, case: &Case) -> Result<()> {
        let Some(path) = &case.patterns else {
            eprintln!("{0} is skipped: give its patterns with --{0}", case.list);
            return Ok(());
        };
        let list = in_file(path, std::fs::read(path))?;
        let text = in_file(&case.text, std::fs::read(&case.text))?;
        let patterns = in_file(path, cases::patterns(&list))?;
        if patterns.is_empty() || text.is_empty() {
            return in_file(if text.is_empty() { &case.text } else { path }, Err("it is empty"));
        }
        let lines = Lines::new(&text);
        let matcher = self.compile(case, &list);
        let ways = match self.saved {
            Some(_) => Vec::new(),
            None => {
                let cache = (!self.settings.no_hyperscan).then(|| self.settings.cache());
                peers::build(&patterns, &case.options, &case.jobs, cache.as_deref())
            }
        };
        for &job in &case.jobs {
            let saved = self.saved_row(case, job, text.len())?;
            let (fossick, mut peers) = measure::measure(matcher.as_ref().ok(), &ways, job, &lines);
            peers.extend(saved.iter().flat_map(|saved| &saved.peers));
            if let (Ok(matcher), Some(fossick)) = (&matcher, &fossick) {
                for theirs in peers.iter().filter(|theirs| !ours::agrees(matcher, job, &lines, fossick, theirs)) {
                    self.faults.push(format!("{}, {job}: {} and fossick disagree", case.name, theirs.peer.name()));
                }
            }
            peers.sort_by(|one, other| {
                one.peer.cmp(&other.peer).then(other.measurement.speed.total_cmp(&one.measurement.speed))
            });
            peers.dedup_by_key(|theirs| theirs.peer);
            let row = Row {
                table: case.table.clone(),
                list: case.list.clone(),
                name: case.name.clone(),
                job,
                text_bytes: text.len(),
                fossick,
                peers,
            };
            markdown::print_row(&row, saved.as_ref());
            self.rows.push(row);
        }
        matcher.map(drop)
    }

    fn compile(&self, case: &Case, list: &[u8]) -> Result<Matcher> {
        let image = options::compile(list, &case.options.for_fossick(), &Compiler::new())?;
        Ok(Loader::new().portable(self.settings.portable).load_bytes(image.as_bytes())?)
    }

    fn saved_row(&self, case: &Case, job: Job, text_bytes: usize) -> Result<Option<Row>> {
        let Some(saved) = &self.saved else { return Ok(None) };
        match saved.iter().find(|row| row.is(&case.table, &case.name, job) && row.text_bytes == text_bytes) {
            Some(row) => Ok(Some(row.clone())),
            None => Err(format!("the saved results lack the job {job} on this text; run it without --against").into()),
        }
    }
}
