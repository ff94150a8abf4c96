//! `compile`, `inspect`, `solve` and the help.

use serde_json::Value;

use super::Desk;

#[test]
fn compile_loses_no_file() {
    let desk = Desk::new();
    desk.write("specs/a.pat", "a = list \"words.txt\"");
    desk.write("specs/words.txt", "one\n");
    desk.write("bad.pat", "a = (");
    assert!(desk.run("compile specs/a.pat -o x.fsk", "").err.contains("1 pattern,"));
    let image = desk.read("x.fsk");
    desk.refuses("compile specs/a.pat -o specs/../specs/a.pat", &["overwrite this source"]);
    desk.refuses("compile specs/a.pat -o specs/words.txt", &["words.txt", "overwrite this source"]);
    desk.refuses("compile bad.pat -o x.fsk", &["bad.pat:1:"]);
    desk.refuses("compile specs -o x.fsk", &["specs"]);
    desk.refuses("compile specs/a.pat -o absent/x.fsk", &["absent/x.fsk"]);
    assert_eq!((desk.read("x.fsk"), desk.read("specs/words.txt")), (image, b"one\n".to_vec()));
}

/// A limit on the size of files stands in for a full disk, or kills the program halfway, as the signal is ignored or not.
#[cfg(unix)]
#[test]
fn a_write_that_fails_or_is_killed_leaves_the_earlier_file() {
    let desk = Desk::with_image("a.txt", "1\n", "");
    let numbers: String = (0..20_000).map(|number| format!("{number}\n")).collect();
    desk.write("many.txt", &numbers);
    let image = desk.read("x.fsk");
    for arguments in ["compile many.txt -o x.fsk --level 0", "replace x.fsk many.txt --with one -o many.txt"] {
        for (trap, status) in [("trap '' XFSZ;", Some(2)), ("", None)] {
            let script = format!("{trap} ulimit -c 0; ulimit -f 8; exec \"$0\" {arguments}");
            let done = std::process::Command::new("sh")
                .args(["-c", &script, env!("CARGO_BIN_EXE_fossick")])
                .current_dir(desk.path(""))
                .output()
                .unwrap();
            assert_eq!(done.status.code(), status);
            assert!(desk.read("x.fsk") == image && desk.read("many.txt") == numbers.as_bytes());
        }
    }
}

#[test]
fn no_patterns_is_a_warning() {
    let desk = Desk::new();
    let run = desk.run("compile - -o x.fsk", "\n");
    assert!(run.status == 0 && run.err.contains("warning") && run.err.contains("no patterns"));
    assert_eq!(desk.run("scan x.fsk", "anything").status, 1);
}

#[test]
fn a_spec_stands_for_an_image_except_in_the_runtime() {
    let desk = Desk::with_image("a.pat", "digit = [0-9]", "");
    desk.write("text", "a1");
    assert_eq!(desk.out("count a.pat text", ""), "1\tdigit\n");
    desk.refuses("scan text x.fsk", &["wrong order", "x.fsk"]);
    let runtime = |image| {
        std::process::Command::new(env!("CARGO_BIN_EXE_fossick-rt"))
            .args(["count", image, "text"])
            .current_dir(desk.path(""))
            .output()
            .unwrap()
    };
    assert_eq!(runtime("x.fsk").stdout, b"1\tdigit\n");
    assert!(String::from_utf8_lossy(&runtime("a.pat").stderr).contains("fossick compile"));
    assert_eq!(desk.out("verify x.fsk", ""), "x.fsk: ok\n");
    desk.refuses("verify x.fsk --max-memory 10", &["x.fsk", "cap"]);
}

#[test]
fn inspect_says_what_went_where_and_what_each_pass_gained() {
    let desk = Desk::with_image("a.pat", "near = \"ab\" | \"bb\"\nfar = [ACGT]{40} \"C\"", "");
    let facts: Value = serde_json::from_str(&desk.out("inspect x.fsk --json", "")).unwrap();
    let engines = facts["engines"].as_array().unwrap();
    let homes: Vec<String> =
        engines.iter().map(|engine| format!("{} {}", engine["kind"], engine["pattern_ranges"])).collect();
    assert_eq!(homes, ["\"automaton\" [[0,0]]", "\"motifs\" [[1,1]]"]);
    assert_eq!(facts["file_bytes"], desk.read("x.fsk").len());
    assert!(desk.out("inspect x.fsk", "").contains("1: far\n  because    they would blow"));

    let desk = Desk::with_image("a.txt", "aa\naaba\nbaba", "--report ends --failure suffix");
    let described = desk.out("inspect x.fsk", "");
    assert!(["9 -> 7", "7 -> 5", "by depth   1 2 2"].iter().all(|part| described.contains(part)), "{described}");
    assert_eq!(desk.out("inspect x.fsk --dot", "").matches("style=dashed").count(), 4);
    desk.refuses("inspect x.fsk --dot --signatures", &["one generalized string"]);
}

#[test]
fn drawings_keep_text_as_text() {
    let desk = Desk::with_image("a.pat", r#""\"]; &lt; \\N" = "\"""#, "");
    assert!(desk.out("inspect x.fsk --dot", "").contains(r#"label="1\n\"]; &amp;lt; \\\\N""#));
    let desk = Desk::with_image("a.pat", "g = [AC] [BC] [AD]", "--report ends");
    assert!(desk.out("inspect x.fsk --dot --signatures", "").contains("(0,1,2)"));
}

#[test]
fn a_stored_trie_is_drawn() {
    let mut rng = fastrand::Rng::with_seed(1);
    let words: Vec<String> = (0..400).map(|_| (0..10).map(|_| rng.lowercase()).collect()).collect();
    let desk = Desk::with_image("a.txt", &words.join("\n"), "");
    let drawing = desk.out("inspect x.fsk --dot", "");
    assert!(words.iter().all(|word| drawing.contains(word)));
}

#[test]
fn solve_answers_in_a_line() {
    let desk = Desk::new();
    desk.write("a.txt", "ab\n");
    for (problem, answer) in [
        ("avoid --length 3", "aaa"),
        ("cover", "ab"),
        ("best --length 4", "2\tabab"),
        ("count --length 3 --containing any", "4"),
        ("chance --length 2 --frequencies a=0.1,b=0.9", "0.09"),
    ] {
        assert_eq!(desk.out(&format!("solve {problem} a.txt --alphabet ba"), ""), format!("{answer}\n"));
    }
    assert_eq!(desk.out("solve clean a.txt", "abbb\n"), "bbb\n");
    let impossible = desk.run("solve cover a.txt --alphabet a", "");
    assert!(impossible.status == 1 && impossible.err.contains("no solution"));
    desk.refuses("solve chance a.txt --alphabet ab --length 2 --frequencies a=1", &["'b'"]);
    desk.refuses("solve cover a.txt --alphabet ab --word", &["a.txt:1", "`word`"]);
    desk.refuses("solve avoid a.txt --alphabet ab --length 9000000000", &["8.4 GiB", "--max-memory"]);
}

#[test]
fn solve_keeps_the_encodings_of_source_and_text_apart() {
    let desk = Desk::new();
    desk.write("a.txt", "é");
    assert_eq!(desk.out("solve clean a.txt --text-encoding latin1", b"\xE8caf\xE9"), "ècaf\n");
    assert_eq!(desk.out("solve chance a.txt --alphabet aé --length 1000000000000", ""), "1\n");
    assert!(desk.run("solve avoid a.txt --alphabet a-z --length 1", "").err.contains("no ranges"));
}

#[test]
fn help_has_examples_and_the_shell_gets_its_files() {
    let desk = Desk::new();
    for command in ["", "compile", "scan", "count", "replace", "verify", "inspect", "solve", "completions", "man"] {
        assert!(desk.out(&format!("{command} --help"), "").contains("Example"), "{command}");
    }
    assert!(desk.out("completions bash", "").contains("--ignore-case"));
    assert!(desk.out("man", "").contains(".TH fossick"));
}
