//! Sources as people save them, and as they get them wrong.

use crate::{Compiler, PatternSet, SourceKind, SourceOptions, Syntax};

fn read(name: &str, content: &[u8], options: &SourceOptions) -> Result<PatternSet, String> {
    let mut set = PatternSet::new();
    set.add_source(name, content, options).map_err(|error| error.to_string()).map(|()| set)
}

fn image(name: &str, content: &[u8], options: &SourceOptions) -> Vec<u8> {
    let set = read(name, content, options).unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(set.warnings(), [""; 0]);
    Compiler::new().level(0).compile(&set).unwrap().as_bytes().to_vec()
}

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

#[test]
fn saved_forms_give_the_image_of_the_clean_file() {
    let plain = SourceOptions::new();
    let sources = [
        ("a.txt", "café\n# 1\n", &plain),
        ("a.pat", "a = (\"café\"\n  | \"b\") # why\n", &plain),
        ("a.csv", "pattern,label\ncafé,drink\n", &plain),
        ("a.fa", ">one café\nAC\nGT\n", &plain),
        (
            "a.dat",
            "ID   ONE; PATTERN.\nDE   café\nPA   A-\nPA   x(2).\n//\nID   TWO; MATRIX.\n//\n",
            &plain.clone().kind(SourceKind::PrositeDat),
        ),
    ];
    for (name, clean, options) in sources {
        let (expected, marked) = (image(name, clean.as_bytes(), options), format!("\u{FEFF}{clean}"));
        let texts = [
            marked.clone(),
            clean.replace('\n', "\r\n"),
            clean.replace('\n', "\r"),
            format!("\n \n{clean}\n\t\n"),
            clean.trim_end().to_owned(),
        ];
        for saved in texts
            .map(String::into_bytes)
            .into_iter()
            .chain([utf16(&marked, u16::to_le_bytes), utf16(&marked, u16::to_be_bytes)])
        {
            assert!(image(name, &saved, options) == expected, "{name}: {}", saved.escape_ascii());
        }
        for (encoding, saved) in [
            ("cp1252", encoding_rs::WINDOWS_1252.encode(clean).0.into_owned()),
            ("UTF-16BE", utf16(clean, u16::to_be_bytes)),
        ] {
            assert!(read(name, &saved, options).unwrap_err().contains("--encoding"));
            assert!(image(name, &saved, &options.clone().encoding(encoding)) == expected, "{name} in {encoding}");
        }
    }
}

#[test]
fn spreadsheet_exports_give_the_image_of_the_clean_table() {
    let options = SourceOptions::new();
    let clean = image("a.tsv", b"pattern\tlabel\treplacement\nParis; \"TX\"\tcity\t\n1,5\t\tn\n", &options);
    for export in [
        "Label,Replacement,PATTERN\ncity,,\"Paris; \"\"TX\"\"\"\n,n,\"1,5\"\n",
        "sep=;\nOur terms, \"2031;;\n;;;\n Pattern ;Notes;Label;Replacement\n\"Paris; \"\"TX\"\"\";\"two\nlines\";city\n;;;\n1,5;;;n;;\n",
        "Pattern\n\n\"pattern\",\"label\",\"replacement\"\n\"Paris; \"\"TX\"\"\", \"city\" ,\"\"\n\"1,5\",\"\",\"n\"",
    ] {
        assert!(image("a.csv", export.as_bytes(), &options) == clean, "{export}");
    }
    let weighted = read("a.csv", b"weight;pattern\n-2;a\n3,00;b\n;c\n", &options).unwrap();
    assert_eq!([0, 1, 2].map(|pattern| weighted.weight(pattern)), [-2, 3, 1]);
}

#[test]
fn lists_drop_repeats_and_warn_once_of_spaces() {
    let (list, options) = ("a\nb \n\u{A0}c\na\n\u{FEFF}a\n".as_bytes(), SourceOptions::new());
    let kept = read("a.txt", list, &options).unwrap();
    assert!(matches!(kept.warnings(), [only] if only.starts_with("a.txt:2:") && only.contains("--trim")));
    assert_eq!(read("a.txt", "\u{3000}\n \n".as_bytes(), &options).unwrap().len(), 1);
    assert_eq!((kept.len(), kept.label(1)), (3, &b"b "[..]));
    assert!(image("a.txt", list, &options.clone().trim(true)) == image("a.txt", b"a\nb\nc", &options));
    assert_eq!(read("a.txt", b"\xFF\xFE\0", &options.clone().encoding("raw")).unwrap().label(0), b"\xFF\xFE\0");
    for (content, kind) in [
        (">a\nACGT", "fasta"),
        ("label,pattern\na,b", "table"),
        ("ID   A; PATTERN.\nPA   A.", "prosite-dat"),
        ("a = \"b\"", "spec"),
    ] {
        assert!(
            read("a.txt", content.as_bytes(), &options).unwrap().warnings()[0].ends_with(&format!("--from {kind}"))
        );
    }
}

#[test]
fn mistakes_in_a_spec_are_placed_and_explained() {
    let cases = [
        (r#"a = "x"*"#, 8, "{m,n}"),
        (r#"a = "x"{2,}"#, 11, "{m,n}"),
        (r#"a = "x"{3,2}"#, 8, "smaller number first"),
        (r#"a = "x"?"#, 5, "empty string"),
        (r#"a = """#, 5, "empty string"),
        (r#"a = "x"#, 5, "not closed"),
        (r#"a = ("x" | "y""#, 5, "not closed"),
        (r#"a = "x" |"#, 10, "expected a pattern"),
        (r#"é = "\q""#, 7, "the escapes are"),
        (r#"a = "\u{D800}""#, 8, "surrogates"),
        ("a = [z-a]", 6, "backwards"),
        ("a = []", 5, "empty"),
        ("a = [[:alpha:]]", 6, "POSIX"),
        (r"a = [a-\d]", 6, "ends in a class"),
        (r"a = [^\s\S]", 5, "no character"),
        (r"a = [\p{Klingon}]", 6, "no Unicode class"),
        ("a = “x”", 5, "straight double quotes"),
        ("a = \"x”", 5, "curly"),
        ("a =\u{A0}\"x\"", 4, "U+00A0"),
        ("a = 'x'", 5, "double quotes"),
        ("a = unknown", 5, "`unknown`"),
        ("two words = \"x\"", 5, "in quotes"),
        ("let dna = \"x\"", 5, "already has a meaning"),
        ("let b = \"x\" : word", 12, "no attributes"),
        (r#"a = "x" : loud"#, 11, "`loud`"),
        (r#"a = "x" : weight 1.5"#, 19, "end of the rule"),
        (r#"a = "hello" : both-strands"#, 5, "DNA"),
        (r#"a = dna "G^AATTC""#, 11, "IUPAC"),
        (r#"a = hex "4D 5""#, 14, "two digits"),
        (r#"a = hex "4D [2-] 5A""#, 16, "both bounds"),
        (r#"a = prosite "A-[G>]-C""#, 16, "only in the last"),
        (r#"a = "x" prosite "<A""#, 5, "anchor"),
        (r#"a = list "absent.txt""#, 5, "absent.txt"),
        (r#"a = "x"{100001}"#, 9, "100000"),
        (r#"a = (.{100000}){3}"#, 5, "1048576"),
        (r#"a = (("x"{1000}){1000}){1000}"#, 5, "4000000"),
    ];
    for (line, column, hint) in cases {
        let message = read("a.pat", format!("fine = \"x\"\n{line}").as_bytes(), &SourceOptions::new()).unwrap_err();
        assert!(
            message.starts_with(&format!("a.pat:2:{column}: ")) && message.contains(hint) && message.contains(line),
            "{line}\n{message}"
        );
    }
}

#[test]
fn mistakes_in_other_sources_are_placed_and_explained() {
    let (plain, dna) = (SourceOptions::new(), SourceOptions::new().syntax(Syntax::Dna));
    let cases: [(&str, &[u8], &SourceOptions, &str, &str); 12] = [
        ("a.txt", b"ACGT\nACXT", &dna, "a.txt:2:3", "IUPAC"),
        ("a.txt", b"ok\ncaf\xE9", &plain, "a.txt:2:4", "--encoding"),
        ("a.txt", b"x", &plain.clone().encoding("klingon"), "a.txt", "klingon"),
        ("a.txt", b"\x89FSK\r\n\x1A\n", &plain, "a.txt", "image"),
        ("a.csv", b"PK\x03\x04", &plain, "a.csv", "export it"),
        ("a.csv", b"word,label\na,b", &plain, "a.csv:1:1", "`pattern`"),
        ("a.csv", b"pattern,label\n\"a,b\n\"c\",d", &plain, "a.csv:2:1", "not closed"),
        ("a.csv", b"pattern\nParis, TX", &plain, "a.csv:2:7", "more cells"),
        ("a.csv", b"pattern,weight\na,1.000", &plain, "a.csv:2:3", "whole number"),
        ("a.fa", b">a\nAC\nG!", &plain, "a.fa:3:2", "IUPAC"),
        ("a.fa", b">a\n>b\nAC", &plain, "a.fa:1:1", "no sequence"),
        ("a.dat", b"A-x-C", &plain.clone().kind(SourceKind::PrositeDat), "a.dat:1:1", "--syntax prosite"),
    ];
    for (name, content, options, place, hint) in cases {
        let message = read(name, content, options).unwrap_err();
        assert!(message.starts_with(&format!("{place}: ")) && message.contains(hint), "{message}");
    }
}

#[test]
fn limits_hold_through_parentheses_and_lets() {
    let chain = |body: &str, count| {
        (1..=count).fold("let n0 = \"x\"\n".to_owned(), |spec, n| {
            spec + &format!("let n{n} = {}\n", body.replace('@', &format!("n{}", n - 1)))
        })
    };
    let nested = |depth| format!("a = {}\"x\"{}", "(".repeat(depth), "?\"y\" | \"z\")".repeat(depth));
    let cases = [
        (nested(101), "100 deep"),
        ("a = ".to_owned() + &"(".repeat(100_000), "100 deep"),
        (chain("@", 200), "100 deep"),
        (chain("@ @", 60), "4000000"),
    ];
    for (source, hint) in cases {
        assert!(read("a.pat", source.as_bytes(), &SourceOptions::new()).unwrap_err().contains(hint));
    }
    assert!(!image("a.pat", nested(100).as_bytes(), &SourceOptions::new()).is_empty());
    assert!(read("a.txt", &vec![b'x'; (1 << 20) + 1], &SourceOptions::new()).unwrap_err().contains("1048576"));
}

#[test]
fn a_failed_source_leaves_the_set_as_it_was() {
    let (mut set, options) = (PatternSet::new(), SourceOptions::new());
    set.add_pattern("one", "1", &options).unwrap();
    set.add_source("a.pat", b"a = [ab]\nb = (", &options).unwrap_err();
    set.add_pattern("two", "2", &options).unwrap();
    assert_eq!((set.len(), set.label(1), set.text(1)), (2, &b"two"[..], &b"2"[..]));
}
