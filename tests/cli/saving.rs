//! What a file keeps when it is written.

use std::io::Read;

use super::Desk;

fn gunzip(bytes: &[u8]) -> String {
    let mut text = String::new();
    flate2::read::MultiGzDecoder::new(bytes).read_to_string(&mut text).unwrap();
    text
}

/// The sizes of the blocks, as their headers say them.
fn bgzf_blocks(mut bytes: &[u8]) -> Vec<usize> {
    let next = || {
        assert_eq!(bytes.get(10..16)?, b"\x06\0BC\x02\0");
        let size = usize::from(u16::from_le_bytes([bytes[16], bytes[17]])) + 1;
        bytes = &bytes[size..];
        Some(size)
    };
    std::iter::from_fn(next).collect()
}

#[test]
fn packed_copies_keep_their_blocks_and_checksums() {
    let desk = Desk::with_image("a.txt", "key", "");
    let noise: String = std::iter::repeat_with(|| fastrand::digit(10)).take(150_000).collect();
    desk.out("replace x.fsk --with key! -o a.bgz", format!("key{noise}"));
    desk.out("replace x.fsk a.bgz --with key? -o b.GZ", "");
    desk.out("replace x.fsk b.GZ --mask * -o b.GZ", "");
    let packed = desk.read("b.GZ");
    assert!(gunzip(&packed) == format!("***?!{noise}"));
    assert!(matches!(bgzf_blocks(&packed)[..], [_, _, _, 28]));
    assert!(desk.run("count x.fsk", &packed[..packed.len() - 28]).err.contains("end marker"));

    desk.out("replace x.fsk --mask * -o c.ZST", "a key");
    let mut packed = desk.read("c.ZST");
    assert_eq!(zstd::decode_all(&packed[..]).unwrap(), b"a ***");
    let text_at = packed.iter().position(|&byte| byte == b'*').unwrap();
    packed[text_at] = b'#';
    assert!(desk.run("count x.fsk", packed).err.contains("damaged"));
}

#[test]
fn a_long_zstd_window_needs_its_memory() {
    let desk = Desk::with_image("a.txt", "key", "");
    desk.write("long", b"\x28\xB5\x2F\xFD\x00\x90\x19\0\0key");
    assert_eq!(desk.out("count x.fsk long --total --max-memory 256M", ""), "1\n");
    desk.refuses("count x.fsk long --max-memory 200M", &["long", "window", "--max-memory"]);
}

#[cfg(unix)]
#[test]
fn links_are_written_through_or_warned_of() {
    let desk = Desk::with_image("a.txt", "key", "");
    desk.write("folder/other", "");
    std::os::unix::fs::symlink("folder/next", desk.path("link")).unwrap();
    std::os::unix::fs::symlink("absent", desk.path("folder/next")).unwrap();
    desk.out("replace x.fsk --mask * -o link", "key");
    assert_eq!(desk.read("folder/absent"), b"***");

    std::os::unix::fs::symlink("circle", desk.path("circle")).unwrap();
    desk.refuses("replace x.fsk --mask * -o circle", &["circle"]);
    for (command, file) in [("replace x.fsk a.txt --mask * -o", "a.txt"), ("compile a.txt -o", "x.fsk")] {
        std::fs::hard_link(desk.path(file), desk.path(&format!("{file}.twin"))).unwrap();
        assert!(desk.run(&format!("{command} {file}"), "").err.contains("hard link"));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn attributes_and_acls_are_kept_and_not_inherited() {
    const ACCESS: &str = "system.posix_acl_access";
    let desk = Desk::with_image("a.txt", "key", "");
    desk.write("shared", "key");
    desk.write("plain", "key");
    // The owner and user 1234 may read and write, and the group may not.
    let entries = [(0x01, 6, u32::MAX), (0x02, 6, 1234), (0x04, 0, u32::MAX), (0x10, 6, u32::MAX), (0x20, 0, u32::MAX)];
    let entries = entries.into_iter().flat_map(|(tag, allowed, id)| [[tag, 0, allowed, 0], id.to_le_bytes()]);
    let acl: Vec<u8> = [[2, 0, 0, 0]].into_iter().chain(entries).flatten().collect();
    // Not every file system has them, so what is compared is what could be set.
    let _ = xattr::set(desk.path("shared"), "user.origin", b"gateway");
    let _ = xattr::set(desk.path("shared"), ACCESS, &acl);
    let _ = xattr::set(desk.path(""), "system.posix_acl_default", &acl);
    for name in ["shared", "plain"] {
        let attributes = || ["user.origin", ACCESS].map(|key| xattr::get(desk.path(name), key).ok());
        let access = || (attributes(), desk.path(name).metadata().unwrap().permissions());
        let earlier = access();
        desk.out(&format!("replace x.fsk {name} --mask * -o {name}"), "");
        assert_eq!((access(), desk.read(name)), (earlier, b"***".to_vec()));
    }
}
