//! Names and signs of text encodings, for sources and for scanned files alike.

use encoding_rs::Encoding;

/// Takes the WHATWG names, and the spellings that other tools use for them.
pub(crate) fn by_name(name: &str) -> Option<&'static Encoding> {
    let name = name.trim().to_ascii_lowercase();
    let name = match name.replace(['-', '_'], "").as_str() {
        "utf16" | "utf16le" => "utf-16le",
        "utf16be" => "utf-16be",
        "utf8" | "utf8sig" => "utf-8",
        "latin1" => "latin1",
        "macroman" => "macintosh",
        "cp932" | "shiftjis" => "shift_jis",
        "eucjp" => "euc-jp",
        _ => &name,
    };
    Encoding::for_label_no_replacement(name.as_bytes())
}

/// The name of the UTF-16 that a text seems to be in, if most of its first characters are ASCII.
pub(crate) fn unmarked_utf16(text: &[u8]) -> Option<&'static str> {
    let units = text[..text.len().min(256)].as_chunks::<2>().0;
    // Every scanned file is asked, and nearly all can tell at once.
    memchr::memchr(0, units.as_flattened())?;
    let is_text = |byte: u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    let mostly =
        |low: usize| 3 * units.iter().filter(|unit| is_text(unit[low]) && unit[1 - low] == 0).count() > 2 * units.len();
    [(0, "utf-16le"), (1, "utf-16be")].into_iter().find(|&(low, _)| mostly(low)).map(|found| found.1)
}
