//! Texts that are made to defeat the prefilter, beside the plain automaton.

use fossick::{Compiler, Layout, MatchKind, Matcher, SourceOptions};

use crate::cases;
use crate::error::Result;
use crate::options::compile;
use crate::settings::Settings;
use crate::timing::{Clock, Run, figure, megabytes_per_second};

const LISTS: [&str; 4] = ["words-10", "words-1k", "waf", "words-long"];
const TEXT_BYTES: usize = 16 << 20;

pub fn run(settings: &Settings) -> Result<()> {
    println!("| patterns | text | default | full table alone | ratio |\n|---|---|--:|--:|--:|");
    for list_name in LISTS.into_iter().filter(|name| settings.wants(name)) {
        let options = SourceOptions::new().ignore_ascii_case(list_name == "waf");
        let list = settings.read(&format!("{list_name}.list"))?;
        let patterns = cases::patterns(&list)?;
        let load =
            |layout| Ok(Matcher::from_bytes(compile(&list, &options, &Compiler::new().layout(layout))?.as_bytes())?);
        let matchers: Result<Vec<Matcher>> = [Layout::Auto, Layout::Dense].into_iter().map(load).collect();
        let matchers = matchers?;
        // Each pattern with a wrong last byte, and so many spaces after it.
        let near_misses = |spaces: usize| {
            patterns
                .iter()
                .flat_map(|pattern| [&pattern.as_bytes()[..pattern.len() - 1], b"~", &b" ".repeat(spaces)].concat())
                .collect()
        };
        let texts: [(&str, Vec<u8>); 4] = [
            ("one byte", b"s".to_vec()),
            ("near misses", near_misses(0)),
            ("near misses, 30 apart", near_misses(30)),
            ("matches", patterns.concat().into_bytes()),
        ];
        for (name, unit) in texts {
            let text = unit.repeat(TEXT_BYTES.div_ceil(unit.len()));
            let results = Clock::Processor.race(
                matchers.iter().map(|matcher| Box::new(|| matcher.count(&text, MatchKind::All)) as Run<_>).collect(),
            );
            if results[0].result != results[1].result {
                return Err(format!("the layouts disagree for {list_name}").into());
            }
            let [default, plain] = [0, 1].map(|at| megabytes_per_second(text.len(), results[at].seconds));
            println!(
                "| {list_name} | {name} | {} | {} | **{}** |",
                figure(default),
                figure(plain),
                figure(default / plain)
            );
        }
    }
    Ok(())
}
