//! Counting the matching lines in a folder of small files, as whole commands on all cores, beside ripgrep.

use std::path::Path;
use std::process::Command;

use crate::commands;
use crate::error::Result;
use crate::settings::Settings;
use crate::timing::figure;

const LISTS: [&str; 5] = ["one-name", "five-names", "any-100", "any-1000", "words-long"];
const TEXTS: [&str; 3] = ["english.txt", "code.txt", "logs.txt"];
const FILES: usize = 46_000;
const FILES_IN_FOLDER: usize = 20;
const FOLDERS_IN_FOLDER: usize = 50;
/// A file's size lies between these powers of two, each doubling as likely as the next. The mean is about 4 KB.
const SIZE_EXPONENTS: std::ops::Range<u32> = 8..14;

pub fn run(settings: &Settings) -> Result<()> {
    let lists: Vec<_> = LISTS.into_iter().filter(|name| settings.wants(name)).collect();
    if lists.is_empty() {
        return Ok(());
    }
    let Ok(version) = commands::output(Command::new("rg").arg("--version")) else {
        println!("The folders are skipped: ripgrep is not installed.");
        return Ok(());
    };
    let program = settings.program()?;
    let scratch = tempfile::tempdir()?;
    let tree = scratch.path().join("tree");
    let image = scratch.path().join("image.fsk");
    let megabytes = figure(write_tree(&tree, settings)? as f64 / 1e6);
    println!("{FILES} files of {megabytes} MB in all, beside {}.\n", version.lines().next().unwrap_or_default());
    println!("| patterns | lines | fossick, ms | ripgrep, ms | ratio of speeds |\n|---|--:|--:|--:|--:|");
    for name in lists {
        let list = settings.corpus.join(format!("{name}.list"));
        commands::output(Command::new(&program).arg("compile").arg(&list).arg("-o").arg(&image))?;
        let mut fossick = Command::new(&program);
        fossick.args(["scan", "--lines", "-c"]).arg(&image).arg(&tree);
        let mut ripgrep = Command::new("rg");
        ripgrep.args(["--no-config", "-uuu", "-a", "-c", "-F", "-f"]).arg(&list).arg(&tree);
        let runs = commands::race(&mut [fossick, ripgrep])?;
        let (ours, theirs) = (&runs[0], &runs[1]);
        let counts = counts_by_file(&ours.result);
        if counts != counts_by_file(&theirs.result) {
            return Err(format!("ripgrep and fossick count different lines for {name}").into());
        }
        println!(
            "| {name} | {} | {} | {} | **{}** |",
            counts.iter().map(|(_, count)| count).sum::<u64>(),
            figure(1e3 * ours.seconds),
            figure(1e3 * theirs.seconds),
            figure(theirs.seconds / ours.seconds)
        );
    }
    Ok(())
}

/// Fills two levels of folders with pieces of the texts. Gives their size in all.
fn write_tree(root: &Path, settings: &Settings) -> Result<usize> {
    let texts = TEXTS.into_iter().map(|name| settings.read(name)).collect::<Result<Vec<_>>>()?;
    let mut draws = fastrand::Rng::with_seed(FILES as u64);
    let mut total = 0;
    for file in 0..FILES {
        let number = file / FILES_IN_FOLDER;
        let folder = root.join(format!("{}/{}", number / FOLDERS_IN_FOLDER, number % FOLDERS_IN_FOLDER));
        let least = 1 << draws.u32(SIZE_EXPONENTS);
        let size = draws.usize(least..2 * least);
        let text = &texts[file % texts.len()];
        let start = draws.usize(..text.len() - size);
        std::fs::create_dir_all(&folder)?;
        std::fs::write(folder.join(format!("{file}.txt")), &text[start..start + size])?;
        total += size;
    }
    Ok(total)
}

/// From lines of `path:count`, those that are not 0, in order.
fn counts_by_file(output: &str) -> Vec<(&str, u64)> {
    let rows = output.lines().filter_map(|line| line.rsplit_once(':'));
    let mut counts: Vec<_> = rows.filter_map(|(path, count)| Some((path, count.parse().ok()?))).collect();
    counts.retain(|&(_, count)| count > 0);
    counts.sort_unstable();
    counts
}
