//! Draws the ratios as bars on a logarithmic scale, with a panel for each table and a column for each job.

use super::results::{Row, Table};
use crate::job::Job;
use crate::timing::figure;

const MARGIN: f64 = 12.0;
const LINE: f64 = 19.0;
const BAR: f64 = 13.0;
const NAMES: f64 = 270.0;
const COLUMN: f64 = 170.0;
/// Where in its column a ratio of 1 lies, and how far a doubling moves. A longer bar than fits is cut off.
const LEVEL: f64 = 56.0;
const DOUBLING: f64 = 15.0;
const GUTTER: f64 = 8.0;

const LEGEND: &str =
    "Blue is faster and orange is slower. Each grid line is a factor of 2. † The peer finds leftmost-first matches.";

/// The elements so far, and the top of the next line.
#[derive(Default)]
struct Canvas {
    elements: Vec<String>,
    y: f64,
}

pub fn draw(rows: &[Row]) -> String {
    let mut canvas = Canvas { y: MARGIN, ..Canvas::default() };
    canvas.text(
        MARGIN,
        r#"font-size="15" font-weight="bold""#,
        "fossick's speed over the fastest peer's, on one thread",
    );
    canvas.y += LINE;
    canvas.text(MARGIN, r#"fill="dimgray""#, LEGEND);
    canvas.y += LINE;
    Table::split(rows).for_each(|table| canvas.panel(&table));
    let width = left_of(Table::split(rows).map(|table| table.jobs.len()).max().unwrap_or(0).max(2)) + MARGIN;
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width} {}\" font-family=\"sans-serif\" font-size=\"12\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{}\n</svg>\n",
        canvas.y + MARGIN,
        canvas.elements.join("\n")
    )
}

fn left_of(column: usize) -> f64 {
    MARGIN + NAMES + COLUMN * column as f64
}

fn title(job: Job) -> &'static str {
    match job {
        Job::Count => "counting",
        Job::Each => "every occurrence",
        Job::Longest => "leftmost-longest",
        Job::IsMatch => "is_match on each line",
        Job::Batch => "lines as one batch",
        Job::CountLines => "counting in each line",
    }
}

impl Canvas {
    fn panel(&mut self, table: &Table) {
        const BOLD: &str = r#"font-weight="bold""#;
        self.y += LINE;
        self.text(MARGIN, BOLD, &format!("{} sets", table.name));
        for (column, &job) in table.jobs.iter().enumerate() {
            self.text(left_of(column) + GUTTER, BOLD, title(job));
            self.grid(column, table.cases().count() + 1);
        }
        self.y += LINE;
        for case in table.cases() {
            self.text(MARGIN, "", &case[0].name);
            self.bars(table, "", |job| {
                let row = case.iter().find(|row| row.job == job)?;
                Some((row.ratio()?, if row.is_like_for_like() { "" } else { "†" }))
            });
        }
        self.text(MARGIN, BOLD, "geometric mean");
        self.bars(table, BOLD, |job| Some((table.geometric_mean(job, |_| true)?, "")));
    }

    fn grid(&mut self, column: usize, lines: usize) {
        for doublings in -3..=7 {
            let x = left_of(column) + LEVEL + DOUBLING * f64::from(doublings);
            let colour = if doublings == 0 { "black" } else { "#eee" };
            self.elements.push(format!(
                r#"<path d="M{x} {}v{}" stroke="{colour}"/>"#,
                self.y + LINE,
                LINE * lines as f64
            ));
        }
    }

    /// One line of a panel. Each figure, with its mark, stands on the side of the axis that its bar leaves free.
    fn bars(&mut self, table: &Table, style: &str, ratio_of: impl Fn(Job) -> Option<(f64, &'static str)>) {
        for (column, &job) in table.jobs.iter().enumerate() {
            let Some((ratio, mark)) = ratio_of(job) else { continue };
            let axis = left_of(column) + LEVEL;
            let length = (DOUBLING * ratio.log2()).clamp(-LEVEL, COLUMN - LEVEL - GUTTER);
            let (colour, anchor, offset) =
                if ratio < 1.0 { ("darkorange", "start", 4.0) } else { ("steelblue", "end", -4.0) };
            let top = self.y + (LINE - BAR) / 2.0;
            self.elements.push(format!(r#"<path d="M{axis} {top}h{length:.1}v{BAR}H{axis}z" fill="{colour}"/>"#));
            self.text(axis + offset, &format!(r#"text-anchor="{anchor}" {style}"#), &(figure(ratio) + mark));
        }
        self.y += LINE;
    }

    fn text(&mut self, x: f64, style: &str, text: &str) {
        let escaped = text.replace('&', "&amp;").replace('<', "&lt;");
        self.elements.push(format!(r#"<text x="{x}" y="{}" {style}>{escaped}</text>"#, self.y + BAR + 1.0));
    }
}
