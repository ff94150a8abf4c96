//! Texts that are made to stall a pattern with a wide gap or a long repeat, at ever greater widths.

use fossick::{Compiler, MatchKind, Matcher, SourceKind, SourceOptions};

use crate::error::Result;
use crate::options::compile;
use crate::settings::Settings;
use crate::timing::{Clock, figure, megabytes_per_second};

const WIDTHS: [usize; 5] = [50, 500, 5000, 20_000, 100_000];
const TEXT_BYTES: usize = 4 << 20;
const FIRST_PREFIX_BYTES: usize = 1 << 10;
/// A prefix that takes this long is not lengthened, so that a stall is shown and not waited for.
const PATIENCE_SECONDS: f64 = 0.25;

struct Case {
    name: &'static str,
    /// In the spec language, with `N` for the width.
    pattern: &'static str,
    text_name: &'static str,
    /// What is repeated to make the text.
    unit: fn() -> Vec<u8>,
    has_matches: bool,
}

const CASES: [Case; 7] = [
    Case {
        name: "zeros",
        pattern: r#"hex "00 00 00 00 [0-N] 00 00 [0-N] 01""#,
        text_name: "zeros",
        unit: || vec![0],
        has_matches: false,
    },
    Case {
        name: "headers",
        pattern: r#"hex "7F 45 [0-N] 2E 74 65 78""#,
        text_name: "its first bytes, repeated",
        unit: || b"\x7FE".to_vec(),
        has_matches: false,
    },
    Case {
        name: "trailers",
        pattern: r#"hex "7F 45 [0-N] 2E 74 65 78""#,
        text_name: "its last bytes, repeated",
        unit: || b".tex".to_vec(),
        has_matches: false,
    },
    Case {
        name: "broken",
        pattern: r#""pass" [a-z]{0,N} "word""#,
        text_name: "both ends, with a space between",
        unit: || [b"word".repeat(500), b"pass".repeat(500), b" ".to_vec()].concat(),
        has_matches: false,
    },
    Case {
        name: "rare-ends",
        pattern: r#""id" [a-z]{1,N} ";""#,
        text_name: "starts, and an end every 4 KB",
        unit: || [b"id".repeat(2000), b";".to_vec()].concat(),
        has_matches: true,
    },
    Case {
        name: "periodic",
        pattern: r#""ab" [a-z]{0,N} "ba""#,
        text_name: "abab…",
        unit: || b"ab".to_vec(),
        has_matches: true,
    },
    Case {
        name: "base64",
        pattern: "[A-Za-z0-9+/]{40,N}",
        text_name: "random letters and digits",
        unit: || {
            let mut draws = fastrand::Rng::with_seed(64);
            std::iter::repeat_with(|| draws.alphanumeric() as u8).take(TEXT_BYTES).collect()
        },
        has_matches: true,
    },
];

/// Does something with the matches in a text, and tells whether there were any.
type Task = fn(&Matcher, &[u8]) -> Result<bool>;

const TASKS: [(&str, Task); 3] = [
    ("count", |matcher, text| Ok(matcher.count(text, MatchKind::All)? > 0)),
    ("longest", |matcher, text| Ok(matcher.count(text, MatchKind::Longest)? > 0)),
    ("mask", |matcher, text| Ok(matcher.replacer()?.mask('*').replace(text)? != text)),
];

pub fn run(settings: &Settings) -> Result<()> {
    let widths = WIDTHS.map(|width| format!("N = {width}")).join(" | ");
    println!("| name | pattern | text | job | {widths} |\n|---|---|---|---|{}", "--:|".repeat(WIDTHS.len()));
    let options = SourceOptions::new().kind(SourceKind::Spec);
    for case in CASES.iter().filter(|case| settings.wants(case.name)) {
        let text: Vec<u8> = (case.unit)().into_iter().cycle().take(TEXT_BYTES).collect();
        let load = |width: usize| {
            let spec = format!("rule = {}", case.pattern.replace('N', &width.to_string()));
            Ok(Matcher::from_bytes(compile(spec.as_bytes(), &options, &Compiler::new())?.as_bytes())?)
        };
        let matchers = WIDTHS.into_iter().map(load).collect::<Result<Vec<_>>>()?;
        for (task_name, task) in TASKS {
            let speeds = matchers.iter().map(|matcher| speed(case, &text, |text| task(matcher, text)));
            let speeds = speeds.collect::<Result<Vec<_>>>()?.join(" | ");
            println!("| {} | `{}` | {} | {task_name} | {speeds} |", case.name, case.pattern, case.text_name);
        }
    }
    println!("\nSpeeds are in MB/s. ~ was timed once, on a prefix of the text.");
    Ok(())
}

fn speed(case: &Case, text: &[u8], scan: impl Fn(&[u8]) -> Result<bool>) -> Result<String> {
    let mut bytes = FIRST_PREFIX_BYTES;
    while bytes < text.len() {
        let run = Clock::Processor.time(|| scan(&text[..bytes]));
        run.result?;
        if run.seconds > PATIENCE_SECONDS {
            return Ok(format!("~{}", figure(megabytes_per_second(bytes, run.seconds))));
        }
        bytes *= 2;
    }
    let run = Clock::Processor.best(|| scan(text));
    if run.result? != case.has_matches {
        return Err(format!("the answer for {} is wrong", case.name).into());
    }
    Ok(figure(megabytes_per_second(text.len(), run.seconds)))
}
