//! Draws the counting ratios as bars on a logarithmic scale.

use crate::timing::figure;

pub struct Bar {
    pub name: &'static str,
    pub speed: f64,
    pub peer: &'static str,
    pub ratio: f64,
}

const ROW: usize = 24;
const TOP: usize = 56;
/// Where a ratio of 1 lies, and how far a doubling moves.
const LEVEL: f64 = 150.0;
const DOUBLING: f64 = 42.0;

pub fn draw(bars: &[Bar]) -> String {
    let (bottom, place) = (TOP + ROW * bars.len(), |ratio: f64| LEVEL + DOUBLING * ratio.log2());
    let mut parts = vec![
        format!(r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 780 {}" font-family="sans-serif" font-size="13">"#, bottom + 10),
        r#"<rect width="100%" height="100%" fill="white"/>"#.to_owned(),
        r#"<text x="12" y="22" font-size="15" font-weight="bold">Counting on one thread: fossick's speed over the fastest peer's</text>"#.to_owned(),
    ];
    for tick in [1, 2, 4, 8, 16, 32, 64, 128] {
        let (x, colour) = (place(f64::from(tick)), if tick == 1 { "black" } else { "gainsboro" });
        parts.push(format!(r#"<path d="M{x} {}V{bottom}" stroke="{colour}"/><text x="{x}" y="{}" text-anchor="middle" fill="gray">{tick}×</text>"#, TOP - 4, TOP - 9));
    }
    for (row, bar) in bars.iter().enumerate() {
        let (y, end) = (TOP + ROW * row, place(bar.ratio));
        let (left, right, colour) =
            if bar.ratio < 1.0 { (end, LEVEL, "darkorange") } else { (LEVEL, end, "steelblue") };
        parts.push(format!(
            r#"<text x="12" y="{}">{}</text><rect x="{left:.1}" y="{y}" width="{:.1}" height="17" fill="{colour}"/>"#,
            y + 13,
            bar.name,
            right - left
        ));
        parts.push(format!(
            r#"<text x="{:.1}" y="{}">{}× {}, at {} MB/s</text>"#,
            right + 6.0,
            y + 13,
            figure(bar.ratio),
            bar.peer,
            figure(bar.speed)
        ));
    }
    parts.join("\n") + "\n</svg>\n"
}
