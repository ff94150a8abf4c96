//! `compile --mapped` and `--trusted`.

use std::io::{BufRead, BufReader, Write};

use crate::Desk;

/// Enough words that no CPU would rather build other tables.
fn words() -> String {
    (0..5000u32).map(|word| format!("{:x}\n", word.wrapping_mul(0x9E37_79B9))).chain(["gold\n".to_owned()]).collect()
}

#[test]
fn a_mapped_image_finds_what_a_packed_one_does() {
    let desk = Desk::with_image("words.txt", &words(), "--mapped");
    assert_eq!(desk.run("compile words.txt -o packed.fsk", "").status, 0);
    let expected = desk.out("scan packed.fsk", "gold 9e3779b9");
    for arguments in ["scan x.fsk", "scan x.fsk --trusted", "scan packed.fsk --trusted"] {
        assert_eq!(desk.out(arguments, "gold 9e3779b9"), expected);
    }
    assert!(desk.out("inspect x.fsk", "").contains("\nmapped       yes\n"));
    assert!(desk.out("inspect packed.fsk --json", "").contains("\"mapped\":false"));
    if cfg!(target_os = "linux") {
        desk.write("text", "gold");
        assert_eq!(desk.out("count /dev/stdin text", desk.read("x.fsk")), desk.out("count x.fsk text", ""));
    }
}

#[test]
fn verify_checks_even_a_trusted_image_and_a_short_one_is_always_refused() {
    let desk = Desk::with_image("words.txt", &words(), "--mapped");
    assert_eq!(desk.out("verify x.fsk", ""), "x.fsk: ok\n");
    let mut image = desk.read("x.fsk");
    desk.write("short.fsk", &image[..image.len() / 2]);
    desk.refuses("scan short.fsk --trusted", &["short.fsk", "cut short"]);
    let middle = image.len() / 2;
    image[middle] ^= 1;
    desk.write("bad.fsk", image);
    desk.refuses("scan bad.fsk", &["bad.fsk", "damaged"]);
    desk.refuses("verify bad.fsk --trusted", &["bad.fsk", "damaged"]);
}

#[test]
#[cfg(unix)]
fn compiling_over_an_image_leaves_a_running_scan_unharmed() {
    let desk = Desk::with_image("words.txt", &words(), "--mapped");
    let mut scan = desk.command("scan x.fsk --lines").spawn().unwrap();
    let mut input = scan.stdin.take().unwrap();
    let mut output = BufReader::new(scan.stdout.take().unwrap()).lines();
    writeln!(input, "gold").unwrap();
    assert_eq!(output.next().unwrap().unwrap(), "gold");
    assert_eq!(desk.run("compile - -o x.fsk --mapped", "tin\n").status, 0);
    writeln!(input, "tin\n9e3779b9").unwrap();
    drop(input);
    assert_eq!(Vec::from_iter(output.map(Result::unwrap)), ["9e3779b9"]);
    assert!(scan.wait().unwrap().success());
}
