//! Mapped images beside packed ones: the time to open each in a new process, the memory that it adds, and the scan.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use fossick::{Compiler, Loader, MatchKind, Matcher, SourceOptions};

use crate::error::Result;
use crate::options;
use crate::settings::Settings;
use crate::timing::{Clock, Run, figure, megabytes_per_second};

/// The argument with which this program runs itself to open one image.
pub const OPEN_ONCE: &str = "--open-once";
const PROCESSES: usize = 9;
const WAYS: [&str; 3] = ["packed", "checked", "trusted"];

/// Each list, and the text that is searched for it.
const LISTS: [(&str, &str); 3] =
    [("words-all", "english.txt"), ("ipadic", "japanese.txt"), ("words-huge", "english.txt")];

/// What one process took.
#[derive(Clone, Copy)]
struct Opening {
    milliseconds: f64,
    private_bytes: f64,
}

fn open(way: &str, image: &Path) -> Result<Matcher> {
    // SAFETY: the benchmark has just compiled the image, into a folder of its own.
    Ok(match way {
        "checked" => unsafe { Matcher::map(image) },
        "trusted" => unsafe { Loader::new().map_trusted(image) },
        _ => Matcher::open(image),
    }?)
}

/// The memory that this process shares with no other, with its page tables. Only Linux tells.
fn private_bytes() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kilobytes = |field: &str| {
        let value = status.lines().find_map(|line| line.strip_prefix(field)?.split_whitespace().next());
        value.and_then(|value| value.parse().ok()).unwrap_or(f64::NAN)
    };
    1024.0 * (kilobytes("RssAnon:") + kilobytes("VmPTE:"))
}

/// Prints the milliseconds that opening takes, and the bytes that the process has gained once it has searched the text.
pub fn open_once(way: &str, image: &str, text: &str) -> Result<()> {
    let text = std::fs::read(text)?;
    let before = private_bytes();
    let started = Instant::now();
    let matcher = open(way, Path::new(image))?;
    let milliseconds = 1e3 * started.elapsed().as_secs_f64();
    if matcher.is_in_place() == (way == "packed") {
        return Err(format!("the {way} image was opened in another way").into());
    }
    matcher.count(&text, MatchKind::All)?;
    println!("{milliseconds} {}", private_bytes() - before);
    Ok(())
}

fn open_in_new_process(way: &str, image: &Path, text: &Path) -> Result<Opening> {
    let child = Command::new(std::env::current_exe()?).args([OPEN_ONCE, way]).args([image, text]).output()?;
    let output = String::from_utf8(child.stdout)?;
    let (milliseconds, bytes) = output.trim().split_once(' ').ok_or_else(|| String::from_utf8_lossy(&child.stderr))?;
    Ok(Opening { milliseconds: milliseconds.parse()?, private_bytes: bytes.parse()? })
}

pub fn run(settings: &Settings) -> Result<()> {
    println!("| patterns | measure | mapped | packed | ratio |\n|---|---|--:|--:|--:|");
    for (name, text) in LISTS.into_iter().filter(|(name, _)| settings.wants(name)) {
        measure(name, &settings.read(&format!("{name}.list"))?, &settings.corpus.join(text))?;
    }
    if settings.ten_million {
        let list = domain_names(&settings.read("words-all.list")?, 10_000_000);
        measure("ten million", &list, &settings.corpus.join("english.txt"))?;
    }
    Ok(())
}

/// Two random words and an ending on each line.
fn domain_names(words: &[u8], count: usize) -> Vec<u8> {
    let is_plain = |word: &&[u8]| !word.is_empty() && word.iter().all(u8::is_ascii_lowercase);
    let words: Vec<&[u8]> = words.split(|&byte| byte == b'\n').filter(is_plain).collect();
    let mut rng = fastrand::Rng::with_seed(1);
    let mut list = Vec::new();
    for _ in 0..count {
        (0..2).for_each(|_| list.extend(words[rng.usize(..words.len())]));
        list.extend([b".com\n", b".net\n", b".org\n"][rng.usize(..3)]);
    }
    list
}

fn measure(name: &str, list: &[u8], text: &Path) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let save = |is_mapped: bool| -> Result<PathBuf> {
        let path = scratch.path().join(if is_mapped { "mapped" } else { "packed" });
        options::compile(list, &SourceOptions::new(), &Compiler::new().mapped(is_mapped))?.save(&path)?;
        Ok(path)
    };
    let (packed_path, mapped_path) = (save(false)?, save(true)?);
    let mut best = [Opening { milliseconds: f64::MAX, private_bytes: 0.0 }; WAYS.len()];
    for _ in 0..PROCESSES {
        for ((way, best), image) in WAYS.iter().zip(&mut best).zip([&packed_path, &mapped_path, &mapped_path]) {
            let opening = open_in_new_process(way, image, text)?;
            *best = Opening { milliseconds: best.milliseconds.min(opening.milliseconds), ..opening };
        }
    }
    let [packed, checked, trusted] = best;

    let row = |measure: &str, mapped: f64, packed: f64| {
        println!("| {name} | {measure} | {} | {} | **{:.3}** |", figure(mapped), figure(packed), mapped / packed);
    };
    let megabytes = |path: &Path| path.metadata().map(|metadata| metadata.len() as f64 / 1e6);
    row("file, MB", megabytes(&mapped_path)?, megabytes(&packed_path)?);
    row("checked open, ms", checked.milliseconds, packed.milliseconds);
    row("trusted open, ms", trusted.milliseconds, packed.milliseconds);
    row("memory of each further process, MB", checked.private_bytes / 1e6, packed.private_bytes / 1e6);

    let text = &std::fs::read(text)?;
    let matchers = [open("checked", &mapped_path)?, open("packed", &packed_path)?];
    for (measure, kind) in [("counting, MB/s", MatchKind::All), ("longest, MB/s", MatchKind::Longest)] {
        let runs = matchers.iter().map(|matcher| Box::new(move || matcher.count(text, kind).ok()) as Run<_>);
        let timed = Clock::Processor.race(runs.collect());
        if timed[0].result != timed[1].result {
            return Err(format!("{name}: the two images find different matches").into());
        }
        let [mapped, packed] = [0, 1].map(|at| megabytes_per_second(text.len(), timed[at].seconds));
        row(measure, mapped, packed);
    }
    Ok(())
}
