//! Repeats Char's experiment: how the minimal automaton of a random generalized string grows with its length.
//!
//! `cargo run --release --example growth [SAMPLES] [PLOT.svg]` prints a table, and draws it if a file is named.

use std::collections::BTreeSet;
use std::error::Error;

use fossick::{Compiler, Layout, PatternSet, Report, SourceOptions};

const LETTERS: [char; 4] = ['A', 'C', 'G', 'T'];
const LENGTHS: [usize; 12] = [2, 5, 10, 15, 20, 25, 30, 40, 50, 60, 80, 100];
/// The depths at which the particle model has settled.
const SETTLED: std::ops::Range<usize> = 20..50;

/// Each position is a set of letters, as a mask, drawn evenly from those that are not empty.
fn random_string(length: usize, rng: &mut fastrand::Rng) -> Vec<u8> {
    (0..length).map(|_| rng.u8(1..1 << LETTERS.len())).collect()
}

fn states(string: &[u8]) -> Result<u64, Box<dyn Error>> {
    let class = |mask: &u8| {
        format!(
            "[{}]",
            (0..LETTERS.len()).filter(|bit| mask >> bit & 1 != 0).map(|bit| LETTERS[bit]).collect::<String>()
        )
    };
    let mut patterns = PatternSet::new();
    patterns.add_source(
        "g.pat",
        format!("g = {}", string.iter().map(class).collect::<String>()).as_bytes(),
        &SourceOptions::new(),
    )?;
    Ok(Compiler::new().report(Report::Ends).layout(Layout::Dense).level(0).compile(&patterns)?.states())
}

/// The signatures at each depth, as masks of the depths along a state's failure chain.
fn signatures(string: &[u8]) -> Vec<BTreeSet<u64>> {
    let fits =
        |letter: usize| string.iter().enumerate().fold(0, |mask, (at, set)| mask | u64::from(set >> letter & 1) << at);
    let fits: Vec<u64> = (0..LETTERS.len()).map(fits).collect();
    let mut levels = vec![BTreeSet::from([1])];
    for depth in 0..string.len() {
        let onward = fits.iter().filter(|&mask| mask >> depth & 1 != 0);
        levels.push(
            onward.flat_map(|mask| levels[depth].iter().map(move |signature| (signature & mask) << 1 | 1)).collect(),
        );
    }
    levels
}

/// Char's estimate of the states that each further position adds: 1 + x / (1 - y). A particle is a signature of three
/// or more depths; x is how often (0, 1, n) is born, and y how many other children a particle has.
fn particle_slope(samples: usize, rng: &mut fastrand::Rng) -> f64 {
    let (mut births, mut children) = (0.0, 0.0);
    for _ in 0..samples {
        let levels = signatures(&random_string(SETTLED.end, rng));
        let particles =
            |depth: usize| levels[depth].iter().filter(|signature| signature.count_ones() > 2).count() as f64;
        for depth in SETTLED {
            let born = f64::from(u8::from(levels[depth + 1].contains(&(0b11 | 2 << depth))));
            births += born;
            children += if particles(depth) > 0.0 { (particles(depth + 1) - born) / particles(depth) } else { 0.0 };
        }
    }
    let count = (samples * SETTLED.len()) as f64;
    1.0 + (births / count) / (1.0 - children / count)
}

const SERIES: [(&str, &str); 5] = [
    ("2^n", "gray"),
    ("polynomial bound", "darkorange"),
    ("greatest", "firebrick"),
    ("mean", "steelblue"),
    ("particle slope", "seagreen"),
];

fn plot(rows: &[[f64; 5]]) -> String {
    const DECADES: f64 = 8.0;
    let (x, y) = (|length: usize| 60.0 + 5.0 * length as f64, |states: f64| 330.0 - 300.0 * states.log10() / DECADES);
    let mut svg = String::from(
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 700 380" font-family="sans-serif" font-size="13">"#,
    );
    svg += r#"<rect width="100%" height="100%" fill="white"/><text x="12" y="18">states</text><text x="290" y="370">length n</text>"#;
    svg += r#"<clipPath id="frame"><rect y="30" width="700" height="300"/></clipPath>"#;
    for power in 0..=DECADES as i32 {
        let y = y(10f64.powi(power));
        svg += &format!(
            "\n<path d=\"M60 {y}H560\" stroke=\"gainsboro\"/><text x=\"20\" y=\"{}\">1e{power}</text>",
            y + 4.0
        );
    }
    for length in (0..=100).step_by(20) {
        svg += &format!("\n<text x=\"{}\" y=\"350\" text-anchor=\"middle\">{length}</text>", x(length));
    }
    for (series, (name, colour)) in SERIES.into_iter().enumerate() {
        let points: String =
            LENGTHS.iter().zip(rows).map(|(&length, row)| format!("{},{:.1} ", x(length), y(row[series]))).collect();
        svg += &format!(
            "\n<polyline points=\"{points}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"2\" clip-path=\"url(#frame)\"/>"
        );
        svg += &format!("<text x=\"575\" y=\"{}\" fill=\"{colour}\">{name}</text>", 60 + 22 * series);
    }
    svg + "\n</svg>\n"
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let samples: std::num::NonZeroUsize = arguments.next().as_deref().unwrap_or("4000").parse()?;
    let (samples, mut rng, letters) = (samples.get(), fastrand::Rng::with_seed(2018), LETTERS.len() as i32);
    // c2 is the chance that two positions share a letter.
    let c2 = (4f64.powi(letters) - 3f64.powi(letters)) / (2f64.powi(letters) - 1.0).powi(2);
    let (degree, slope) = (1.0 - 1.0 / c2.log2(), particle_slope(samples, &mut rng));
    println!(
        "c2 = {c2:.4}, so the polynomial bound is n^{degree:.2}. The particle model gives a slope of {slope:.2}.\n"
    );
    println!("| n | {} |\n|{}", SERIES.map(|series| series.0).join(" | "), "--:|".repeat(6));
    let mut rows = Vec::new();
    for length in LENGTHS {
        let counts = (0..samples).map(|_| states(&random_string(length, &mut rng))).collect::<Result<Vec<u64>, _>>()?;
        let (n, greatest) = (length as f64, counts.iter().max().map_or(0.0, |&most| most as f64));
        let row = [n.exp2(), n.powf(degree), greatest, counts.iter().sum::<u64>() as f64 / samples as f64, slope * n];
        println!("| {length} | {:.1e} | {:.1e} | {} | {:.1} | {:.1} |", row[0], row[1], row[2], row[3], row[4]);
        rows.push(row);
    }
    Ok(arguments.next().map_or(Ok(()), |path| std::fs::write(path, plot(&rows)))?)
}
