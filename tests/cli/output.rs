//! What is printed.

use super::Desk;

#[test]
fn rows_in_each_format() {
    let desk = Desk::with_image("a.pat", "\"a\\tb\\u{1B}\" = \"\\\\\\n\\xFF\"\nsite = dna \"AC\" : both-strands", "");
    let text = b"\xC3\xA9\\\n\xFFGT";
    assert_eq!(desk.out("scan x.fsk", text), "-\t2\t5\ta\\tb\\x1B\t\\\\\\n\\xFF\n-\t5\t7\tsite\tGT\n");
    assert_eq!(
        desk.out("scan x.fsk --format bed --offsets chars", text),
        "-\t1\t4\ta\\tb\\x1B\t0\t+\n-\t4\t6\tsite\t0\t-\n"
    );
    let rows: Vec<serde_json::Value> =
        desk.out("scan x.fsk --format jsonl", text).lines().map(|row| serde_json::from_str(row).unwrap()).collect();
    assert_eq!((&rows[0]["label"], &rows[0]["hex"]), (&"a\tb\u{1B}".into(), &"5C0AFF".into()));
    assert_eq!(
        rows[1],
        serde_json::json!({"source": "-", "start": 5, "end": 7, "label": "site", "text": "GT", "pattern": 1, "strand": "-"})
    );
}

#[test]
fn an_image_of_ends_refuses_what_needs_starts() {
    let desk = Desk::with_image("a.txt", "ab\nb", "--report ends");
    assert_eq!(
        [desk.out("scan x.fsk", "abb"), desk.out("count x.fsk", "abb"), desk.out("scan x.fsk --lines", "a\nb")],
        ["-\t2\n-\t3\n", "2\n", "b\n"]
    );
    for arguments in
        ["scan x.fsk --match longest", "count x.fsk --match first", "scan x.fsk --format bed", "replace x.fsk --mask x"]
    {
        desk.refuses(arguments, &["x.fsk", "--report ends"]);
    }
}

#[test]
fn counts_by_label_and_by_pattern() {
    let desk = Desk::with_image("a.pat", "early = \"x\"\nlate = \"b\"\nearly = \"a\"\nnever = \"y\"\nmost = \"c\"", "");
    assert_eq!(desk.out("count x.fsk", "abcc"), "2\tmost\n1\tearly\n1\tlate\n");
    assert_eq!(desk.out("count x.fsk --zeros", "b"), "1\tlate\n0\tearly\n0\tnever\n0\tmost\n");
    assert_eq!(desk.out("count x.fsk --by pattern", "ab"), "1\tlate\t\"b\"\n1\tearly\t\"a\"\n");
    assert_eq!(desk.out("count x.fsk", "none"), "");
}

#[test]
fn lines_as_grep_prints_them() {
    let desk = Desk::with_image("a.txt", "ab\nabc", "");
    desk.write("one", "x\r\nab abc\r\n\nlast ab");
    desk.write("two", "");
    for (options, expected) in [
        ("one", "ab abc\r\nlast ab\n"),
        ("one -nv", "1:x\r\n3:\n"),
        ("one two -n", "one:2:ab abc\r\none:4:last ab\n"),
        ("one two - -c", "one:2\ntwo:0\n(standard input):1\n"),
        ("one -cv", "2\n"),
        ("one -q", ""),
        ("--color always", "-\x1B[01;31m\x1B[Kabc\x1B[m\x1B[K-\n"),
    ] {
        assert_eq!(desk.out(&format!("scan x.fsk --lines {options}"), "-abc-"), expected);
    }
    assert_eq!(desk.run("scan x.fsk --lines -v", "ab").status, 1);
}

#[test]
fn mismatches_are_a_last_column_a_field_or_the_score() {
    let desk = Desk::with_image("barcodes.txt", "AAAACCCC\nAAAACCCG\n", "--syntax dna --mismatches 1");
    let read = ">r\nAAAACCCG\n";
    assert_eq!(desk.out("scan x.fsk --input fasta --match longest", read), "r\t0\t8\tAAAACCCG\tAAAACCCG\t0\n");
    assert_eq!(desk.out("scan x.fsk --input fasta --match first --format bed", read), "r\t0\t8\tAAAACCCC\t1\t+\n");
    assert!(desk.out("scan x.fsk --input text --match first --format jsonl", read).ends_with(",\"mismatches\":1}\n"));
    assert!(desk.out("inspect x.fsk", "").contains("engine 1: counters"));
    assert_eq!(desk.out("scan -e ab --mismatches 0", "ab"), "-\t0\t2\tab\tab\t0\n");
}

#[test]
fn a_closed_pipe_is_quiet() {
    let desk = Desk::with_image("a.txt", "a", "");
    desk.write("text", "a\n".repeat(1 << 19));
    for arguments in ["scan x.fsk text", "scan x.fsk text --lines", "replace x.fsk text --with b"] {
        let mut child = desk.command(arguments).spawn().unwrap();
        drop(child.stdout.take());
        let done = child.wait_with_output().unwrap();
        assert!(done.status.success() && done.stderr.is_empty(), "{arguments}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    let desk = Desk::with_image("a.txt", "a", "");
    for arguments in
        ["scan x.fsk a.txt", "count x.fsk a.txt", "replace x.fsk a.txt --with b", "inspect x.fsk", "man", "--help"]
    {
        let done = desk.command(arguments).stdout(std::fs::File::create("/dev/full").unwrap()).output().unwrap();
        assert!(
            done.status.code() == Some(2) && String::from_utf8_lossy(&done.stderr).contains("No space"),
            "{arguments}"
        );
    }
}
