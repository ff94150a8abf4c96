//! Runs fossick beside aho-corasick, daachorse and Hyperscan, checks that they agree, and prints the ratios.

mod cases;
mod chart;
mod contenders;
mod hostile;
#[cfg(feature = "hyperscan")]
mod hyperscan;
mod images;
mod methods;
mod scanning;
mod timing;

use std::path::PathBuf;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const USAGE: &str = "\
usage: bench/run [PART...] [LIST...] [--prosite FILE] [--chart FILE.svg] [--portable]

PART   scan, images, hostile, attributes or methods; by default all but methods
LIST   only these pattern lists, such as words-all
--prosite   a list of PROSITE patterns, one on each line, to count in protein.txt
--chart     draw the counting ratios
--portable  scan with fossick's portable kernels";

const PARTS: [&str; 5] = ["scan", "images", "hostile", "attributes", "methods"];

#[derive(Default)]
struct Settings {
    corpus: PathBuf,
    lists: Vec<String>,
    prosite: Option<PathBuf>,
    chart: Option<PathBuf>,
    portable: bool,
}

impl Settings {
    fn wants(&self, list: &str) -> bool {
        self.lists.is_empty() || self.lists.iter().any(|wanted| wanted == list)
    }

    fn read(&self, name: &str) -> Result<Vec<u8>> {
        let path = self.prosite.clone().filter(|_| name == "prosite.list").unwrap_or_else(|| self.corpus.join(name));
        std::fs::read(&path).map_err(|error| format!("{}: {error}", path.display()).into())
    }
}

fn main() -> Result<()> {
    if let [_, mode, path, size] = &std::env::args().collect::<Vec<_>>()[..]
        && mode == images::LOAD_ONCE
    {
        return images::load_once(path, size.parse()?);
    }
    let mut arguments = std::env::args().skip(1);
    let mut settings = Settings { corpus: arguments.next().ok_or(USAGE)?.into(), ..Settings::default() };
    let mut parts = Vec::new();
    while let Some(argument) = arguments.next() {
        match argument.as_str() {
            "--prosite" => settings.prosite = arguments.next().map(PathBuf::from),
            "--chart" => settings.chart = arguments.next().map(PathBuf::from),
            "--portable" => settings.portable = true,
            option if option.starts_with('-') => {
                println!("{USAGE}");
                return Ok(());
            }
            part if PARTS.contains(&part) => parts.push(argument),
            _ => settings.lists.push(argument),
        }
    }
    let runs: [fn(&Settings) -> Result<()>; 5] =
        [scanning::run, images::run, hostile::run, methods::attributes, methods::run];
    for (part, run) in PARTS.into_iter().zip(runs) {
        if parts.iter().any(|wanted| wanted == part) || parts.is_empty() && part != "methods" {
            run(&settings)?;
            println!();
        }
    }
    Ok(())
}
