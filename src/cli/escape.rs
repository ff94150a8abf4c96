//! Writes a user's bytes so that they cannot break a row or steer a terminal.

use std::io::Write;

/// Whether a byte is written as it is in every format.
#[inline(always)]
pub(super) fn is_plain(byte: u8) -> bool {
    matches!(byte, b' '..=b'~') & (byte != b'\\') & (byte != b'"')
}

/// A cell of a row: `\\ \t \n \r`, and `\xNN` for each byte of another control character or of invalid UTF-8.
pub(super) fn cell(bytes: &[u8], out: &mut Vec<u8>) {
    let hex = |bytes: &[u8], out: &mut Vec<u8>| bytes.iter().for_each(|byte| drop(write!(out, "\\x{byte:02X}")));
    for chunk in bytes.utf8_chunks() {
        escape(chunk.valid(), false, out, |control, out| hex(control.encode_utf8(&mut [0; 4]).as_bytes(), out));
        hex(chunk.invalid(), out);
    }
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
            assert!(!bytes.iter().all(|&byte| super::is_plain(byte)));
        }
    }
}
