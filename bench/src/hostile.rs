//! Texts that are made to defeat the sieve, beside the plain automaton.

use fossick::{Compiler, Layout, MatchKind, Matcher};

use crate::cases::{self, CASES};
use crate::timing::{Run, figure, megabytes_per_second, race};
use crate::{Result, Settings};

const TEXT_BYTES: usize = 16 << 20;

pub fn run(settings: &Settings) -> Result<()> {
    println!("| patterns | text | default | full table alone | ratio |\n|---|---|--:|--:|--:|");
    for case in CASES[..4].iter().filter(|case| settings.wants(case.list)) {
        let list = settings.read(&format!("{}.list", case.list))?;
        let patterns = cases::patterns(&list);
        let load = |layout| {
            Ok(Matcher::from_bytes(
                cases::compile(&list, &case.notation.options(), &Compiler::new().layout(layout))?.as_bytes(),
            )?)
        };
        let matchers: Result<Vec<Matcher>> = [Layout::Auto, Layout::Dense].into_iter().map(load).collect();
        let matchers = matchers?;
        // Each pattern with a wrong last byte, and so many spaces after it.
        let near_misses = |spaces: usize| {
            patterns
                .iter()
                .flat_map(|pattern| [&pattern[..pattern.len() - 1], b"~", &b" ".repeat(spaces)].concat())
                .collect()
        };
        let texts: [(&str, Vec<u8>); 4] = [
            ("one byte", b"s".to_vec()),
            ("near misses", near_misses(0)),
            ("near misses, 30 apart", near_misses(30)),
            ("matches", patterns.concat()),
        ];
        for (name, unit) in texts {
            let text = unit.repeat(TEXT_BYTES.div_ceil(unit.len()));
            let results = race(
                matchers.iter().map(|matcher| Box::new(|| matcher.count(&text, MatchKind::All)) as Run<_>).collect(),
            );
            if results[0].1 != results[1].1 {
                return Err(format!("the layouts disagree for {}", case.list).into());
            }
            let [default, plain] = [0, 1].map(|at| megabytes_per_second(&text, results[at].0));
            println!(
                "| {} | {name} | {} | {} | **{}** |",
                case.list,
                figure(default),
                figure(plain),
                figure(default / plain)
            );
        }
    }
    Ok(())
}
