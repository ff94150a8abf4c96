//! Patterns on the command line, and which files, lines and records are taken.

use super::Desk;

#[test]
fn patterns_are_compiled_in_memory_in_the_order_given() {
    let desk = Desk::new();
    desk.write("text", "Ushers\n");
    desk.write("list", "she\n");
    desk.write("old", b"caf\xE9\n");
    assert_eq!(desk.out("count -e he -e us -e he -i text text --total", ""), "4\n");
    assert_eq!(desk.out("count -e sh -f list text --match first", ""), "1\tsh\n");
    assert_eq!(desk.out("count -f list -e sh text --match first", ""), "1\tshe\n");
    assert_eq!(desk.out("scan -e -x --lines", "a -x\nb\n"), "a -x\n");
    assert_eq!(desk.out("count -f old --source-encoding latin1 --total", "café"), "1\n");
    assert_eq!(desk.out("replace -f - text --template {{{text}}}", "she"), "U{she}rs\n");
    assert!(desk.run("replace -e she text --with <{text}>", "").err.contains("--template"));
    desk.refuses("replace -e she text --template {txet}", &["txet"]);
    desk.refuses("replace -e she text list --mask *", &["one file"]);
    desk.refuses("replace -f list text --mask * -o list", &["overwrite"]);
    desk.refuses("count -f old text", &["old:1", "--source-encoding"]);
    desk.refuses("count -f -", &["standard input"]);
    desk.refuses("count -e she --from hosts text", &["--from", "-f"]);
    desk.refuses("scan", &["IMAGE"]);
}

#[test]
fn folders_are_filtered_by_globs_and_by_git() {
    let desk = Desk::new();
    for name in ["r/.git/HEAD", "r/made/x.js", "r/src/a.py", "r/src/b.js", "r/src/c.log", "loose/d.py", "loose/e.log"] {
        desk.write(name, "key key\n");
    }
    desk.write(".gitignore", "*.py\n");
    desk.write("r/.gitignore", "/made\n*.log\n");
    desk.write("loose/.gitignore", "*.log\n");
    for (arguments, expected) in [
        ("r", "r/.git/HEAD r/made/x.js r/src/a.py r/src/b.js r/src/c.log"),
        ("r --git-ignore", "r/src/a.py r/src/b.js"),
        ("r/src --git-ignore", "r/src/a.py r/src/b.js"),
        ("loose --git-ignore", "loose/d.py"),
        ("r -g *.js -g !made", "r/src/b.js"),
        ("r -g r/src/*.py r/src/c.log", "r/src/a.py r/src/c.log"),
        ("loose --lines -v", "loose/.gitignore"),
    ] {
        let names = desk.out(&format!("scan -e key -l {arguments}"), "").replace('\\', "/");
        assert_eq!(names.trim_end().replace('\n', " "), expected, "{arguments}");
    }
    assert_eq!(desk.run("scan -e absent -l r", "").status, 1);
    desk.refuses("scan -e key r -g [a", &["[a"]);
}

#[test]
fn records_are_printed_whole() {
    let desk = Desk::new();
    let hit = "@r1 x\r\nGAA\r\nTTC\r\n+r1\r\n@II\r\nIII\r\n";
    let miss = "@r2 GAATTC\nAAAAAA\n+\nGAATTC\n";
    desk.write("r.fq", [hit, miss, hit].concat());
    let long = format!(">long\n{}GAA\n; note\nTTC", "ACGT\n".repeat(100_000));
    desk.write("g.fa", format!("\u{FEFF}; title\n>none\n\n{long}"));
    desk.write("empty.fa", "");
    for (arguments, expected) in [
        ("r.fq", [hit, hit].concat()),
        ("r.fq -v", miss.to_owned()),
        ("-", hit.to_owned()),
        ("g.fa -v", ">none\n\n".to_owned()),
        ("g.fa g.fa", format!("{long}\n{long}")),
        ("r.fq empty.fa g.fa -c", "r.fq:2\nempty.fa:0\ng.fa:1\n".to_owned()),
        ("r.fq empty.fa -l", "r.fq\n".to_owned()),
    ] {
        assert!(
            desk.out(&format!("scan -e GAATTC --records {arguments}"), [miss, hit].concat()) == expected,
            "{arguments}"
        );
    }
    let cut = desk.run("scan -e GAATTC --records", [hit, "@r3\nGAATTC\n+\nII"].concat());
    assert_eq!((cut.status, &cut.out[..]), (2, hit));
    desk.refuses("scan -e GAATTC --records g.fa --max-memory 400K", &["g.fa", "--max-memory"]);
    assert!(desk.run("scan -e GAATTC --lines g.fa", "").err.contains("--records"));
    assert!(desk.run("scan -e GAATTC --lines", hit).err.contains("--records"));
    desk.out("scan -e GAATTC --lines r.fq --input text", "");
}

#[test]
fn lines_are_the_same_where_matches_crowd_and_where_they_do_not() {
    let desk = Desk::new();
    let mut rng = fastrand::Rng::with_seed(4);
    let mut line = |is_crowded: bool| match rng.usize(..if is_crowded { 10 } else { 200 }) {
        0 => format!("{} ab\n", "abc ".repeat(rng.usize(..100))),
        1 => "abc\n".to_owned(),
        _ if is_crowded => "ab ".repeat(rng.usize(..30)) + "\n",
        _ => "none\n".to_owned(),
    };
    let lines: Vec<String> = (0..20_000).map(|number| line(number % 700 < 400)).collect();
    desk.write("text", lines.concat());
    for (flag, selects_matches) in [("", true), ("-v", false)] {
        let selected = lines.iter().filter(|line| line.split_whitespace().any(|word| word == "ab") == selects_matches);
        let expected: String = selected.map(String::as_str).collect();
        assert!(desk.out(&format!("scan -e ab -w --lines text {flag}"), "") == expected);
    }
}
