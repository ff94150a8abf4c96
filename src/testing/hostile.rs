//! Input that is wrong on purpose. It may be refused, and may do nothing worse.

use super::agreement::{kinds, streamed};
use crate::compile::seal::seal;
use crate::{Compiler, Loader, Matcher, PatternSet, SourceKind, SourceOptions, Syntax};

/// Seals a payload with right checksums, and scans with it if it loads. Says whether it did.
pub fn check_payload(payload: &[u8]) -> bool {
    let image = seal(payload, 0).unwrap();
    let loaded = [false, true].map(|portable| Loader::new().max_memory(32 << 20).portable(portable).load_bytes(&image));
    // The payload has the patterns' own text near its start.
    let text = [&payload[..payload.len().min(300)], "abcd kK\u{212A} GAATTC CAACAAH\n".repeat(12).as_bytes()].concat();
    loaded.iter().flatten().for_each(|matcher| exercise(matcher, &text));
    loaded[0].is_ok()
}

fn exercise(matcher: &Matcher, text: &[u8]) {
    for &kind in kinds(matcher.report()) {
        for found in matcher.matches(text, kind).unwrap() {
            assert!(found.start() <= found.end() && found.range().end <= text.len());
            assert!(found.pattern() < matcher.pattern_count().max(1));
            matcher.label(found.pattern());
        }
        streamed(matcher, kind, text, text.chunks(200));
        let mut counter = matcher.counter(kind).unwrap();
        counter.add(text);
        assert!(counter.finish().iter().all(|(pattern, _)| pattern < matcher.pattern_count().max(1)));
        matcher.count(&text[..20], kind).unwrap();
    }
    if let Ok(replacer) = matcher.replacer() {
        replacer.clone().with("-").copy(text, std::io::sink()).unwrap();
        replacer.mask('-').copy(text, std::io::sink()).unwrap();
    }
}

/// Reads bytes as a source, whose kind and options the first of them picks. What reads must compile and load.
pub fn check_source(bytes: &[u8]) {
    let Some((&choice, content)) = bytes.split_first() else { return };
    // A spec that names a list would read whatever file of this machine a fuzzer spells.
    let unmarked: Vec<u8> = content.iter().copied().filter(|&byte| byte != 0).collect();
    if memchr::memmem::find(&unmarked, b"list").is_some() {
        return;
    }
    let kinds = [
        SourceKind::Spec,
        SourceKind::Spec,
        SourceKind::Spec,
        SourceKind::Spec,
        SourceKind::List,
        SourceKind::Table,
        SourceKind::Fasta,
        SourceKind::PrositeDat,
    ];
    let syntax = [Syntax::Literal, Syntax::Dna, Syntax::Prosite, Syntax::Hex][usize::from(choice >> 3 & 3)];
    let options = SourceOptions::new()
        .kind(kinds[usize::from(choice & 7)])
        .syntax(syntax)
        .ignore_case(choice & 32 != 0)
        .both_strands(choice & 192 == 192);
    let options = if choice & 192 == 128 { options.encoding("raw") } else { options };
    let mut set = PatternSet::new();
    match set.add_source("source", content, &options) {
        Err(error) => assert!(error.to_string().starts_with("source:") && set.is_empty()),
        Ok(()) => {
            if let Some(image) = super::agreement::compile(&Compiler::new().level(0).max_memory(1 << 20), &set) {
                Matcher::from_bytes(image.as_bytes()).unwrap().is_match(content);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::LoadErrorKind;
    use crate::image::envelope::HEADER_BYTES;
    use crate::image::{Allowance, envelope};
    use crate::testing::agreement::spec;
    use crate::testing::frozen;

    fn mutate(bytes: &mut Vec<u8>, rng: &mut fastrand::Rng) {
        // Most of a small payload is the table of unfinished matches, which is nearly all zeros.
        let at = (0..20)
            .map(|_| rng.usize(..bytes.len()))
            .find(|&at| bytes[at.saturating_sub(3)..=at].iter().any(|&byte| byte != 0))
            .unwrap_or(0);
        match rng.u8(..8) {
            0 => drop(bytes.splice(at..at, [rng.u8(..)])),
            1 => bytes[at] = rng.u8(..),
            2 => bytes[at] = [0, 255][rng.usize(..2)],
            3 | 4 => bytes[at] ^= 1 << rng.u8(..8),
            _ => bytes[at] = bytes[at].wrapping_add([1, 255][rng.usize(..2)]),
        }
    }

    #[test]
    fn mutated_payloads_are_refused_or_harmless() {
        let (mut rng, mut outcomes) = (fastrand::Rng::with_seed(7), [0; 2]);
        for (_, image) in frozen::images() {
            let payload = envelope::unpack(&image, &mut Allowance::new(u64::MAX)).unwrap();
            for _ in 0..120 {
                let mut payload = payload.to_vec();
                (0..rng.usize(1..3)).for_each(|_| mutate(&mut payload, &mut rng));
                outcomes[usize::from(check_payload(&payload))] += 1;
            }
        }
        assert!(outcomes.iter().all(|&count| count > 300), "the mutations should meet both outcomes: {outcomes:?}");
    }

    #[test]
    fn mutated_specs_are_refused_or_compile() {
        let mut rng = fastrand::Rng::with_seed(8);
        for example in ["crispr", "dates", "file-signatures", "protein-motifs"] {
            let source = std::fs::read_to_string(format!("grammar/{example}.pat")).unwrap();
            let lines: Vec<&str> = source.lines().filter(|line| !line.is_empty() && !line.starts_with('#')).collect();
            for _ in 0..150 {
                let mut bytes = lines[rng.usize(..lines.len())].as_bytes().to_vec();
                mutate(&mut bytes, &mut rng);
                check_source(&[&[0], &bytes[..]].concat());
            }
        }
    }

    #[test]
    fn load_errors_tell_their_causes_apart() {
        let image = Compiler::new().compile(&spec("a = \"abc\"")).unwrap().as_bytes().to_vec();
        let with_field = |at: usize, value: &[u8]| {
            let mut image = image.clone();
            image[at..at + value.len()].copy_from_slice(value);
            let checksum = crc32fast::hash(&image[..HEADER_BYTES - 4]);
            image[HEADER_BYTES - 4..HEADER_BYTES].copy_from_slice(&checksum.to_le_bytes());
            image
        };
        let cases = [
            (Vec::new(), LoadErrorKind::NotAnImage),
            (b"a list of words".to_vec(), LoadErrorKind::NotAnImage),
            (with_field(8, &[2]), LoadErrorKind::NewerFormat),
            (with_field(12, &[9]), LoadErrorKind::Damaged),
            (with_field(16, &(3u64 << 30).to_le_bytes()), LoadErrorKind::Damaged),
            (with_field(16, &u64::MAX.to_le_bytes()), LoadErrorKind::OverMemoryCap),
            (with_field(24, &u64::MAX.to_le_bytes()), LoadErrorKind::Truncated),
            ([&image[..], &[0]].concat(), LoadErrorKind::Damaged),
        ];
        let cut = (1..image.len()).map(|length| (image[..length].to_vec(), LoadErrorKind::Truncated));
        let flipped = (8..image.len())
            .map(|at| ([&image[..at], &[!image[at]], &image[at + 1..]].concat(), LoadErrorKind::Damaged));
        for (bytes, kind) in cases.into_iter().chain(cut).chain(flipped) {
            assert_eq!(Matcher::from_bytes(&bytes).unwrap_err().kind(), kind);
        }
    }
}
