//! Searches for the off-targets of CRISPR guides, beside bowtie with its index ready. Whole commands, on one thread.
//!
//! bowtie knows no exact part, so it gets the guides without their PAM, and one run of it stands beside both of
//! fossick's. For the rows with a PAM its answer is filtered afterwards, which is not timed.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::commands;
use crate::error::{Result, in_file};
use crate::settings::Settings;
use crate::timing::{Clock, Timed, figure};

const GENOME: &str = "klebsiella.fa";
const LISTS: [&str; 3] = ["guides-10", "guides-1000", "guides-100000"];
const PAM: &str = "NGG";
/// Of a longer list bowtie gets so many guides, and its time is scaled, unless `--whole-bowtie` is given.
const SAMPLE: usize = 5000;
/// A command that takes longer is run only once.
const LONG_SECONDS: f64 = 4.0;

/// Where a guide fits, not counting its PAM.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Site {
    guide: usize,
    record: String,
    start: usize,
    is_forward: bool,
    mismatches: usize,
}

struct Workbench {
    fossick: PathBuf,
    genome: PathBuf,
    index: PathBuf,
    records: HashMap<String, Vec<u8>>,
    folder: tempfile::TempDir,
}

pub fn run(settings: &Settings) -> Result<()> {
    let lists: Vec<_> = LISTS.into_iter().filter(|name| settings.wants(name)).collect();
    if lists.is_empty() {
        return Ok(());
    }
    if commands::output(Command::new("bowtie").arg("--version")).is_err() {
        println!("The mismatches are skipped: bowtie is not installed.");
        return Ok(());
    }
    let bench = Workbench::new(settings)?;
    println!("| guides | PAM | matches | compile, s | fossick, s | bowtie, s | ratio |\n|--:|---|{}", "--:|".repeat(5));
    for name in lists {
        let list = String::from_utf8(settings.read(&format!("{name}.list"))?)?;
        let guides: Vec<&str> = list.lines().map(|line| line.strip_suffix(PAM).unwrap_or(line)).collect();
        let sample = if settings.whole_bowtie { guides.len() } else { guides.len().min(SAMPLE) };
        let Timed { seconds: mut theirs, result: all_sites } = bench.bowtie(&guides[..sample])?;
        let mut remark = String::new();
        if sample < guides.len() {
            let startup = bench.bowtie(&guides[..1])?.seconds;
            theirs = startup + (theirs - startup) * guides.len() as f64 / sample as f64;
            remark = format!(", scaled from {sample}");
        }
        for pam in [PAM, ""] {
            let compiling = bench.compile(&guides, pam)?;
            let Timed { seconds: ours, result: mut sites } = bench.scan(&guides, pam)?;
            let matches = sites.len();
            sites.retain(|site| site.guide < sample);
            let expected = all_sites.iter().filter(|site| pam.is_empty() || bench.has_pam(site, guides[site.guide]));
            if !sites.iter().eq(expected) {
                return Err(format!("{name}: fossick and bowtie find different sites").into());
            }
            let [compiling, ratio, ours, theirs] = [compiling, theirs / ours, ours, theirs].map(figure);
            let pam = if pam.is_empty() { "none" } else { pam };
            println!(
                "| {} | {pam} | {matches} | {compiling} | {ours} | {theirs}{remark} | **{ratio}** |",
                guides.len()
            );
        }
    }
    Ok(())
}

impl Workbench {
    fn new(settings: &Settings) -> Result<Self> {
        let genome = settings.corpus.join(GENOME);
        let fasta = String::from_utf8(settings.read(GENOME)?)?;
        let records = fasta.split('>').filter_map(|record| {
            let (header, lines) = record.split_once('\n')?;
            Some((header.split_whitespace().next()?.to_owned(), lines.replace('\n', "").into_bytes()))
        });
        let index = bowtie_index(&genome, &settings.cache().join("bowtie"))?;
        let fossick = settings.program()?;
        Ok(Self { fossick, genome, index, records: records.collect(), folder: tempfile::tempdir()? })
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Gives the seconds that it took.
    fn compile(&self, guides: &[&str], pam: &str) -> Result<f64> {
        fs::write(self.path("guides.list"), guides.iter().map(|guide| format!("{guide}{pam}\n")).collect::<String>())?;
        let mut command = Command::new(&self.fossick);
        command.arg("compile").arg(self.path("guides.list")).arg("-o").arg(self.path("guides.fsk"));
        command.args([
            "--syntax",
            "dna",
            "--both-strands",
            "--mismatches",
            "3",
            "--exact-last",
            &pam.len().to_string(),
        ]);
        Ok(time(&mut command)?.seconds)
    }

    fn scan(&self, guides: &[&str], pam: &str) -> Result<Timed<Vec<Site>>> {
        let numbers: HashMap<&str, usize> = guides.iter().copied().zip(0..).collect();
        let mut command = Command::new(&self.fossick);
        command.arg("scan").arg(self.path("guides.fsk")).arg(&self.genome).args(["--format", "bed", "--threads", "1"]);
        sites(time(&mut command)?, |cells| {
            let &[record, start, _, label, mismatches, strand] = cells else { return None };
            let is_forward = strand == "+";
            Some(Site {
                guide: *numbers.get(label.strip_suffix(pam)?)?,
                record: record.to_owned(),
                start: start.parse::<usize>().ok()? + if is_forward { 0 } else { pam.len() },
                is_forward,
                mismatches: mismatches.parse().ok()?,
            })
        })
    }

    fn bowtie(&self, guides: &[&str]) -> Result<Timed<Vec<Site>>> {
        fs::write(self.path("guides.raw"), guides.join("\n") + "\n")?;
        let mut command = Command::new("bowtie");
        command.args(["-v", "3", "-a", "-p", "1", "-r", "--quiet", "-x"]).arg(&self.index).arg(self.path("guides.raw"));
        sites(time(&mut command)?, |cells| {
            let &[guide, strand, record, start, _, _, _, changes] = cells else { return None };
            Some(Site {
                guide: guide.parse().ok()?,
                record: record.split_whitespace().next()?.to_owned(),
                start: start.parse().ok()?,
                is_forward: strand == "+",
                mismatches: changes.matches(':').count(),
            })
        })
    }

    fn has_pam(&self, site: &Site, guide: &str) -> bool {
        let bases = &self.records[&site.record];
        match site.is_forward {
            true => matches!(bases[site.start + guide.len()..], [b'A' | b'C' | b'G' | b'T', b'G', b'G', ..]),
            false => matches!(bases[..site.start], [.., b'C', b'C', b'A' | b'C' | b'G' | b'T']),
        }
    }
}

/// The best time of a command, and what it printed.
fn time(command: &mut Command) -> Result<Timed<String>> {
    let mut run = || commands::output(command);
    let first = Clock::Wall.time(&mut run);
    let Timed { seconds, result } = if first.seconds > LONG_SECONDS { first } else { Clock::Wall.best(run) };
    Ok(Timed { seconds, result: result? })
}

/// Reads the rows that a command printed, and sorts them.
fn sites(printed: Timed<String>, read: impl Fn(&[&str]) -> Option<Site>) -> Result<Timed<Vec<Site>>> {
    let site =
        |row: &str| read(&row.split('\t').collect::<Vec<_>>()).ok_or_else(|| format!("cannot read the row {row:?}"));
    let mut sites = printed.result.lines().map(site).collect::<std::result::Result<Vec<_>, _>>()?;
    sites.sort_unstable();
    Ok(Timed { seconds: printed.seconds, result: sites })
}

/// Builds it, unless an earlier run has.
fn bowtie_index(genome: &Path, folder: &Path) -> Result<PathBuf> {
    let index = folder.join(GENOME);
    let mark = folder.join("complete");
    if !mark.exists() {
        in_file(folder, fs::create_dir_all(folder))?;
        if !Command::new("bowtie-build").arg("--quiet").arg(genome).arg(&index).output()?.status.success() {
            return Err(format!("bowtie-build could not index {}", genome.display()).into());
        }
        fs::write(mark, "")?;
    }
    Ok(index)
}
