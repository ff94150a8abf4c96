//! What it costs to find words however they are spelled, beside finding whole words as they are listed.

use fossick::{Compiler, MatchKind, Matcher, NeedsStarts};

use crate::error::Result;
use crate::options::{Options, compile};
use crate::settings::Settings;
use crate::timing::{Clock, Run, figure, megabytes_per_second};

const CASES: [(&str, &str); 3] = [("words-all", "english"), ("french", "english"), ("french", "french")];
const STRICT: &str = "--word";
const LENIENT: &str = "--ignore-case --ignore-accents --ignore-spacing --boundary prose";

type Counted = std::result::Result<u64, NeedsStarts>;

pub fn run(settings: &Settings) -> Result<()> {
    println!("| patterns, text | kind | matches | `{STRICT}` | matches | `{LENIENT}` | ratio |");
    println!("|---|---|{}", "--:|".repeat(5));
    for (list_name, text_name) in CASES.into_iter().filter(|(list_name, _)| settings.wants(list_name)) {
        let list = settings.read(&format!("{list_name}.list"))?;
        let text = settings.read(&format!("{text_name}.txt"))?;
        let load = |flags| -> Result<Matcher> {
            let image = compile(&list, &Options::from_flags(flags)?.for_fossick(), &Compiler::new())?;
            Ok(Matcher::from_bytes(image.as_bytes())?)
        };
        let matchers = [load(STRICT)?, load(LENIENT)?];
        for (kind_name, kind) in [("all", MatchKind::All), ("longest", MatchKind::Longest)] {
            let text = &text;
            let runs = matchers.iter().map(|matcher| Box::new(move || matcher.count(text, kind)) as Run<Counted>);
            let runs = Clock::Processor.race(runs.collect());
            let (strict, lenient) = (&runs[0], &runs[1]);
            println!(
                "| {list_name}, {text_name} | {kind_name} | {} | {} | {} | {} | **{}** |",
                strict.result?,
                figure(megabytes_per_second(text.len(), strict.seconds)),
                lenient.result?,
                figure(megabytes_per_second(text.len(), lenient.seconds)),
                figure(strict.seconds / lenient.seconds)
            );
        }
    }
    Ok(())
}
