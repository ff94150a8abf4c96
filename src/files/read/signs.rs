//! Tells from a text's first bytes that it is an archive, or sequence records.

use super::unpack::packing_of;
use crate::base::utf8;
use crate::sequences::SequenceFormat;

/// The signature of a format that is not unpacked, its name, and a command that writes out what it holds.
const ARCHIVES: [(&[u8], &str, &str); 17] = [
    (b"PK\x03\x04", "zip, as docx, xlsx and jar files are", "unzip -p"),
    (b"PK\x07\x08PK", "zip", "7z x -so"),
    (b"\xFD7zXZ\0", "xz", "xz -dc"),
    (b"\x04\x22\x4D\x18", "lz4", "lz4 -dc"),
    (b"\x02\x21\x4C\x18", "lz4", "lz4 -dc"),
    (b"7z\xBC\xAF\x27\x1C", "7z", "7z x -so"),
    (b"\x1F\x9D", "compress", "gzip -dc"),
    (b"\x1F\x1E", "pack", "gzip -dc"),
    (b"Rar!\x1A\x07", "rar", "unrar p"),
    (b"LZIP\x01", "lzip", "lzip -dc"),
    (b"\x89LZO\0\r\n", "lzop", "lzop -dc"),
    (b"\xFF\x06\0\0sNaPpY", "Snappy", "snzip -dc"),
    (b"MSCF\0\0\0\0", "cab", "cabextract -p"),
    (b"\xED\xAB\xEE\xDB", "rpm", "rpm2cpio"),
    (b"!<arch>\ndebian-binary", "dpkg", "dpkg-deb --fsys-tarfile"),
    (b"xar!\0\x1C", "xar", "7z x -so"),
    (PDF_SIGNATURE, "PDF", "pdftotext"),
];

const PDF_SIGNATURE: &[u8] = b"%PDF-";
/// Where a tar has its signature, and that in its two usual forms.
const TAR_SIGNATURE_AT: usize = 257;
const TAR_SIGNATURES: [&[u8]; 2] = [b"ustar\0", b"ustar "];
/// Every signature ends within so many bytes.
pub(crate) const SIGNATURE_BYTES: usize = TAR_SIGNATURE_AT + TAR_SIGNATURES[0].len();

/// So many letters after a header are a sequence, whatever follows them.
const TELLING_LETTERS: usize = 100;

/// The name of the format that the bytes are packed in, and a command that unpacks it.
pub(crate) fn archive(head: &[u8]) -> Option<(&'static str, &'static str)> {
    match head {
        [b'B', b'Z', b'h', b'1'..=b'9', block @ ..] if block.starts_with(b"1AY&SY") => Some(("bzip2", "bzip2 -dc")),
        // Its usual properties, a dictionary size, and a length that is unknown or plausible.
        [0x5D, 0, 0, _, 0..=4, _, _, _, _, _, 0 | 0xFF, 0 | 0xFF, 0 | 0xFF, ..] => Some(("lzma", "xz -dc")),
        [0x22..=0x27, 0xB5, 0x2F, 0xFD, ..] => Some(("an early zstd", "zstd -dc")),
        _ if packing_of(head).is_some() => Some(("gzip or zstd twice", "zstd -dc")),
        _ => ARCHIVES.iter().find(|(signature, ..)| head.starts_with(signature)).map(|&(_, name, tool)| (name, tool)),
    }
}

/// Whether it is an archive with no checksum of its content, which therefore may change if it keeps its length.
pub(crate) fn may_be_masked(head: &[u8]) -> bool {
    is_tar(head) || head.starts_with(PDF_SIGNATURE)
}

pub(super) fn is_tar(head: &[u8]) -> bool {
    // A text may have the word at that place, but not the zeros that end a name.
    head.get(TAR_SIGNATURE_AT..SIGNATURE_BYTES).is_some_and(|signature| TAR_SIGNATURES.contains(&signature))
        && head[..TAR_SIGNATURE_AT].contains(&0)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Likeness {
    Records(SequenceFormat),
    Other,
    /// More bytes must tell.
    Open,
}

/// Whether a text starts as sequence records do: with a header, and then a line of letters.
pub(super) fn likeness(head: &[u8], has_ended: bool) -> Likeness {
    let open = if has_ended { Likeness::Other } else { Likeness::Open };
    if utf8::MARK.starts_with(head) {
        return open;
    }
    let head = head.strip_prefix(utf8::MARK).unwrap_or(head);
    if !matches!(head.trim_ascii_start(), [] | [b'>' | b'@' | b';', ..]) {
        return Likeness::Other;
    }
    let lines = head.split_inclusive(|byte| matches!(byte, b'\n' | b'\r'));
    let mut header: Option<&[u8]> = None;
    let mut letters = 0;
    for line in lines {
        let is_whole = has_ended || matches!(line.last(), Some(b'\n' | b'\r'));
        match (header, line.trim_ascii()) {
            (_, [] | [b';', ..]) => {}
            (None, line @ [b'>' | b'@', ..]) | (Some(&[b'>', ..]), line @ [b'>', ..]) => header = Some(line),
            (Some([b'@', ..]), [b'+', ..]) if letters > 0 => return Likeness::Records(SequenceFormat::Fastq),
            (Some(header), line) if is_sequence(line, header) => {
                letters += line.len();
                match header[0] {
                    b'>' if is_whole || letters >= TELLING_LETTERS => return Likeness::Records(SequenceFormat::Fasta),
                    b'@' if letters >= TELLING_LETTERS => return Likeness::Records(SequenceFormat::Fastq),
                    _ => {}
                }
            }
            _ => return Likeness::Other,
        }
    }
    open
}

fn is_sequence(line: &[u8], header: &[u8]) -> bool {
    let consists_of = |is_letter: fn(&u8) -> bool| line.iter().all(|byte| is_letter(byte) || b"*-.".contains(byte));
    // A quotation in a mail has a space after its `>`, and the answer to it may be one word.
    let may_be_quotation = header.get(1).is_none_or(u8::is_ascii_whitespace) && line.len() < 20;
    if may_be_quotation {
        consists_of(|byte| byte.is_ascii_uppercase() || b"acgtun".contains(byte))
    } else {
        consists_of(u8::is_ascii_alphabetic) || consists_of(|byte| b"ACGTUNacgtun ".contains(byte))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn records_are_told_from_other_texts_wherever_the_head_ends() {
        let long_read = format!("@read\n{}", "ACGT".repeat(50));
        let fasta = Likeness::Records(SequenceFormat::Fasta);
        let fastq = Likeness::Records(SequenceFormat::Fastq);
        let cases = [
            ("\u{FEFF}\r\n; note\r\n>s\r\nnnry--AAG*\r\n", fasta),
            (">none\n>peptide\nmkwvtf", fasta),
            ("> spaced\rACGT\r", fasta),
            (">blocks\nacgtacgtac gtacgtacgt\n", fasta),
            ("@read\nAC\nGT\n+\nIIII\n", fastq),
            (&long_read, fastq),
            ("> you wrote\nIndeed\n", Likeness::Other),
            (">>> import this\nThe Zen\n", Likeness::Other),
            ("@echo off\npause\n", Likeness::Other),
            ("ACGT\n", Likeness::Other),
        ];
        for (text, expected) in cases {
            let text = text.as_bytes();
            assert_eq!(likeness(text, true), expected, "{}", text.escape_ascii());
            assert!((0..text.len()).all(|cut| [Likeness::Open, expected].contains(&likeness(&text[..cut], false))));
        }
    }
}
