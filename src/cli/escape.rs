//! Writes a user's bytes so that they cannot break a row or steer a terminal.

use std::io::Write;

use wide::u8x16;

/// How many of the first bytes are written as they are in every format. With `if_utf8`, given that they are UTF-8.
#[inline(always)]
pub(super) fn plain_bytes(bytes: &[u8; 16], if_utf8: bool) -> usize {
    let bytes = u8x16::from_array(*bytes);
    let is = |byte| bytes.simd_eq(u8x16::splat(byte));
    let controls = bytes.simd_eq(bytes.min(u8x16::splat(0x1F))) | is(0x7F);
    // The control characters beyond ASCII start with this byte. A mask takes each byte's high bit.
    let beyond_ascii = if if_utf8 { is(0xC2) } else { bytes };
    ((controls | is(b'\\') | is(b'"') | beyond_ascii).to_bitmask() | 1 << 16).trailing_zeros() as usize
}

/// A cell of a row: `\\ \t \n \r`, and `\xNN` for each byte of another control character or of invalid UTF-8.
pub(super) fn cell(bytes: &[u8], out: &mut Vec<u8>) {
    let hex = |bytes: &[u8], out: &mut Vec<u8>| bytes.iter().for_each(|byte| drop(write!(out, "\\x{byte:02X}")));
    for chunk in bytes.utf8_chunks() {
        escape(chunk.valid(), false, out, |control, out| hex(control.encode_utf8(&mut [0; 4]).as_bytes(), out));
        hex(chunk.invalid(), out);
    }
}

/// A cell as a string.
#[cfg(feature = "compiler")]
pub(super) fn escaped(bytes: &[u8]) -> String {
    let mut cell = Vec::new();
    self::cell(bytes, &mut cell);
    String::from_utf8_lossy(&cell).into_owned()
}

/// A cell that is cut to a length that people will read.
#[cfg(feature = "compiler")]
pub(super) fn shown(bytes: &[u8]) -> String {
    let cell = escaped(bytes);
    cell.chars().take(80).chain(cell.chars().nth(80).map(|_| '…')).collect()
}

/// The inside of a JSON string. Invalid UTF-8 becomes U+FFFD.
pub(super) fn json(bytes: &[u8], out: &mut Vec<u8>) {
    escape(&String::from_utf8_lossy(bytes), true, out, |control, out| drop(write!(out, "\\u{:04x}", control as u32)));
}

fn escape(text: &str, quotes: bool, out: &mut Vec<u8>, other: impl Fn(char, &mut Vec<u8>)) {
    let mut written = 0;
    for (at, special) in text.char_indices().filter(|&(_, c)| c.is_control() || c == '\\' || (quotes && c == '"')) {
        out.extend_from_slice(&text.as_bytes()[written..at]);
        written = at + special.len_utf8();
        match special {
            '\t' => out.extend_from_slice(b"\\t"),
            '\n' => out.extend_from_slice(b"\\n"),
            '\r' => out.extend_from_slice(b"\\r"),
            '\\' | '"' => out.extend_from_slice(&[b'\\', special as u8]),
            _ => other(special, out),
        }
    }
    out.extend_from_slice(&text.as_bytes()[written..]);
}

#[cfg(test)]
mod tests {
    use crate::cli::append::Row;

    #[test]
    fn nothing_special_gets_through() {
        let cases: [(&[u8], &str, &str); 4] = [
            (b"a\\b\"", r#"a\\b""#, r#"a\\b\""#),
            (b"\t\n\r\x1B\x7F", r"\t\n\r\x1B\x7F", r"\t\n\r\u001b\u007f"),
            ("é\u{9B}".as_bytes(), r"é\xC2\x9B", r"é\u009b"),
            (b"\xFFz", r"\xFFz", "\u{FFFD}z"),
        ];
        for (bytes, in_cell, in_json) in cases {
            let (mut cell, mut json) = (Vec::new(), Vec::new());
            super::cell(bytes, &mut cell);
            super::json(bytes, &mut json);
            assert_eq!((&cell[..], &json[..]), (in_cell.as_bytes(), in_json.as_bytes()));
        }
    }

    #[test]
    fn the_quick_path_agrees_with_escaping() {
        let characters = ('\0'..='\u{3FF}').map(|character| character.to_string().into_bytes());
        for unit in characters.chain((0x80..=0xFF).map(|byte| vec![byte])) {
            for (before, escape) in
                (0..18).flat_map(|before| [(before, super::cell as fn(&[u8], &mut Vec<u8>)), (before, super::json)])
            {
                let text = [&b"x".repeat(before), &unit[..], b"y"].concat();
                let (mut quick, mut slow) = (Vec::new(), Vec::new());
                Row::<16>::write(&mut quick, |row| {
                    row.string(&[&text, &b"\t".repeat(16)[..]].concat(), text.len(), escape)
                });
                escape(&text, &mut slow);
                assert_eq!(quick, slow);
            }
        }
    }
}
