//! The formats that are unpacked and packed.

use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Packing {
    Gzip,
    /// gzip in small members that say their size, so that an index can point into it.
    Bgzf,
    Zstd,
}

/// The field in a gzip header that makes a member a BGZF block: its name and length. The block's size follows.
pub(super) const BGZF_FIELD: [u8; 4] = *b"BC\x02\0";

const EXTENSIONS: [(&str, Packing); 8] = [
    ("gz", Packing::Gzip),
    ("gzip", Packing::Gzip),
    ("tgz", Packing::Gzip),
    ("bgz", Packing::Bgzf),
    ("bgzf", Packing::Bgzf),
    ("zst", Packing::Zstd),
    ("zstd", Packing::Zstd),
    ("tzst", Packing::Zstd),
];

impl Packing {
    pub(super) fn of_name(path: &Path) -> Option<Self> {
        let extension = path.extension()?;
        EXTENSIONS.iter().find(|(known, _)| extension.eq_ignore_ascii_case(known)).map(|&(_, packing)| packing)
    }
}
