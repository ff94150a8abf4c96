//! How texts are read.

use std::io::{BufRead, BufReader, Write};

use super::{Desk, gzip, utf16};

#[test]
fn packed_and_encoded_texts_give_the_same_rows() {
    let (desk, text) = (Desk::with_image("a.txt", "café", ""), "un café");
    let latin = b"un caf\xE9".to_vec();
    let forms = [
        (text.into(), ""),
        (gzip(text.as_bytes()), ""),
        ([gzip(b"un c"), gzip("afé".as_bytes())].concat(), ""),
        ([gzip(text.as_bytes()), vec![0; 100]].concat(), ""),
        (zstd::encode_all(text.as_bytes(), 1).unwrap(), ""),
        (utf16(text), ""),
        (gzip(&utf16(text)), ""),
        (utf16(text)[2..].to_vec(), "--encoding utf-16le"),
        (latin.clone(), "--encoding latin1"),
    ];
    for (bytes, options) in forms {
        assert_eq!(desk.out(&format!("scan x.fsk {options}"), bytes), "-\t3\t8\tcafé\tcafé\n");
    }
    assert_eq!(desk.out("scan x.fsk --encoding latin1", "\u{FEFF}café"), "-\t3\t8\tcafé\tcafé\n");
    desk.write("old.txt", latin);
    assert_eq!(desk.run("scan x.fsk old.txt old.txt", "").err.matches("--encoding").count(), 1);
    assert!(desk.run("scan x.fsk", &utf16(text)[2..]).err.contains("--encoding utf-16le"));
    desk.write("cut.gz", &gzip(text.as_bytes())[..15]);
    desk.refuses("scan x.fsk cut.gz", &["cut.gz", "cut short"]);
}

#[test]
fn forms_that_would_be_missed_get_a_warning() {
    let desk = Desk::with_image("a.txt", "ACG", "");
    let forms: [(&[u8], &str); 9] = [
        (b">one\nAC\nG\n", "--input fasta"),
        (b"@one\nacg\n+\nIII\n", "--input fastq"),
        (b"\xFF\xFE\0\0A\0\0\0", "UTF-32"),
        (b"\0\0\xFE\xFF\0\0\0A", "UTF-32"),
        (b"A\0\0\0C\0\0\0G\0\0\0\n\0\0\0", "UTF-32"),
        (b"\0\0\0A\0\0\0C\0\0\0G\0\0\0\n", "UTF-32"),
        (b"\xFF\xFEthe site ACG is here\n", "may be a binary"),
        (b"\xFD7zXZ\0\0", "xz -dc"),
        (b"BZh91AY&SY", "bzip2 -dc"),
    ];
    for (bytes, advice) in forms {
        assert!(desk.run("scan x.fsk", bytes).err.contains(advice), "{advice}");
    }
    assert!(desk.run("scan -e ACG -e é", b"\xFF\xFEthe site ACG is here\n").err.contains("may be a binary"));
    assert!(desk.run("solve clean -", "ACG").err.contains("both the patterns and the text"));
    desk.out("count x.fsk --input text", forms[0].0);
    desk.out("count x.fsk", "> you wrote\nIndeed\n");
    assert_eq!(desk.out("count x.fsk --no-unpack --total", [gzip(b"hi"), b"ACG".to_vec()].concat()), "1\n");
    desk.refuses("scan x.fsk -i", &["fossick compile"]);
}

#[test]
fn folders_are_walked_in_order_and_a_bad_file_stops_nothing() {
    let desk = Desk::with_image("a.txt", "ab", "");
    for (name, text) in [("d/z", "ab"), ("d/m/1", "a"), ("d/m/2", "bab"), ("d/a", "ab")] {
        desk.write(name, text);
    }
    let run = desk.run("scan x.fsk absent d - --format bed", "ab");
    let sources: Vec<&str> = run.out.lines().map(|row| row.split('\t').next().unwrap()).collect();
    assert_eq!(sources.join(" ").replace('\\', "/"), "d/a d/m/2 d/z -");
    assert!(run.status == 2 && run.err.contains("absent"));
}

#[test]
fn sequence_files_in_every_form() {
    let desk = Desk::with_image("a.txt", "GAAT", "--syntax dna --both-strands");
    let forms = [
        ("a.fa", ">one x\nCGA\nATGA\n>two\nATTC\n"),
        ("a.FASTA", "\u{FEFF}\n; note\n>one\tx\r\ncga \r\n\r\nauga\r\n>none\r\n> two\r\nattc"),
        ("a.fna", ">one\rCGAATGA\r>two\rAT\rTC\r"),
        ("a.fq", "@one x\nCGAATGA\n+\n@AAT+>I\n@two\nATTC\n+two\nGAAT\n"),
        ("a.fastq", "@one\r\nCGA\r\nATGA\r\n+\r\n+II\r\n@III\r\n@none\r\n\r\n+\r\n\r\n@two\r\nATTC\r\n+\r\nIIII"),
    ];
    for (name, content) in forms {
        desk.write(name, content);
        desk.write(&format!("{name}.gz"), gzip(content.as_bytes()));
        for name in [name, &format!("{name}.gz")] {
            assert_eq!(
                desk.out(&format!("scan x.fsk {name} --format bed"), ""),
                "one\t1\t5\tGAAT\t0\t+\ntwo\t0\t4\tGAAT\t0\t-\n",
                "{name}"
            );
        }
    }
    assert_eq!(desk.out("count x.fsk --input fasta --total", forms[0].1), "2\n");
    for (name, content, place, cause) in [
        ("b.fa", "ACGT\n", "b.fa:1:", "`>`"),
        ("b.fa", ">a\nAC\n61 GT\n", "b.fa:3:", "`6`"),
        ("b.fa", ">a\nAC\n>\nGT\n", "b.fa:3:", "no name"),
        ("b.fq", "@a\nACGT\n+\nIII\n@b\nAC\n+\nII\n", "b.fq:5:", "record a"),
        ("b.fq", "@a\nACGT\n+\nII", "b.fq:4:", "qualities"),
        ("b.fq", "@a\nACGT\n@b\n", "b.fq:3:", "`+`"),
        ("b.fq", "@a\nAC", "b.fq:2:", "cut short"),
    ] {
        desk.write(name, content);
        desk.refuses(&format!("scan x.fsk {name}"), &[place, cause]);
    }
}

#[test]
fn threads_and_cuts_change_no_output() {
    let desk = Desk::with_image("a.pat", "long = \"aaaaaaa\"\nshort = \"aé\"\nbroken = \"b\\nb\" : word", "");
    let mut rng = fastrand::Rng::with_seed(2);
    // A run that no cut can avoid, between stretches that can be cut.
    let mut noise =
        || (0..250_000).map(|_| ["a", "aaa", "é", "b\nb", "\n", " ", "----------"][rng.usize(..7)]).collect::<String>();
    let text = noise() + &"a".repeat(600_000) + &noise();
    desk.write("text", &text);
    let matcher = fossick::Matcher::open(desk.path("x.fsk")).unwrap();
    for (name, kind) in [("all", fossick::MatchKind::All), ("longest", fossick::MatchKind::Longest)] {
        let found: Vec<_> = matcher.matches(&text, kind).unwrap().collect();
        let mut chars = fossick::CharOffsets::new(&text);
        let row = |one: &fossick::Match| format!("{}\t{}", chars.of(one.range().start), chars.of(one.range().end));
        let rows: Vec<String> = found.iter().map(row).collect();
        let breaks: Vec<usize> = text.match_indices('\n').map(|found| found.0).collect();
        let lines: std::collections::BTreeSet<_> =
            found.iter().map(|one| 1 + breaks.partition_point(|&at| at < one.range().end - 1)).collect();
        for (source, input) in [("text --threads 1", ""), ("text --threads 3", ""), ("--threads 2", &text[..])] {
            let out = |command: &str| desk.out(&format!("{command} x.fsk --match {name} {source}"), input);
            assert!(
                out("scan --offsets chars")
                    .lines()
                    .map(|row| row.split('\t').collect::<Vec<_>>()[1..3].join("\t"))
                    .eq(rows.iter().cloned())
            );
            assert!(
                out("scan --lines -n")
                    .lines()
                    .map(|line| line.split(':').next().unwrap().parse::<usize>().unwrap())
                    .eq(lines.iter().copied())
            );
            assert_eq!(out("scan --lines -c"), format!("{}\n", lines.len()));
            assert_eq!(out("count --total"), format!("{}\n", found.len()));
            assert_eq!(
                out("count")
                    .lines()
                    .map(|row| row.split('\t').next().unwrap().parse::<usize>().unwrap())
                    .sum::<usize>(),
                found.len()
            );
        }
    }
}

/// The pipe stays open, so a program that waited for more would never answer.
#[test]
fn a_slow_pipe_is_answered_as_it_arrives() {
    let desk = Desk::with_image("a.txt", "key\na very much longer pattern than that", "--word");
    for (arguments, answer) in
        [("scan x.fsk", "-\t2\t5\tkey\tkey"), ("scan x.fsk --lines", "a key"), ("replace x.fsk --mask #", "a ###")]
    {
        let mut child = desk.command(arguments).spawn().unwrap();
        child.stdin.as_mut().unwrap().write_all(b"a key\n").unwrap();
        assert_eq!(BufReader::new(child.stdout.as_mut().unwrap()).lines().next().unwrap().unwrap(), answer);
        assert!(child.wait().unwrap().success());
    }
    let mut child = desk.command("scan x.fsk -q").spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    stdin.write_all(b"key\n").unwrap();
    assert!(child.wait_with_output().is_ok_and(|done| done.status.success() && done.stdout.is_empty()));
}
