//! From the FILE arguments to jobs: files are found, unpacked, decoded, split into records, and cut into pieces.

pub(super) mod decode;
mod files;
mod jobs;
mod sequences;
mod texts;
pub(super) mod unpack;
mod watch;

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Args, ValueEnum, value_parser};

pub(super) use files::{Source, is_same_file};
pub(super) use jobs::{Cutting, Job, Jobs, Piece};

/// More threads than this only take memory.
const MAX_THREADS: usize = 256;

#[derive(Debug, Args)]
pub(super) struct InputArgs {
    /// Files or folders, plain, gzip or zstd; none or - for standard input
    #[arg(value_name = "FILE")]
    pub(super) files: Vec<PathBuf>,
    /// What the files hold
    #[arg(id = "input", long = "input", value_name = "KIND", default_value = "auto", display_order = 80)]
    pub(super) format: Format,
    /// Decode the files from this encoding, such as windows-1252; `raw` ignores a byte-order mark
    #[arg(long, value_name = "NAME", value_parser = decode::Charset::parse, display_order = 81)]
    encoding: Option<decode::Charset>,
    /// Search gzip and zstd files as they are, without unpacking them
    #[arg(long, display_order = 81)]
    no_unpack: bool,
    /// How many threads search [default: one for each core]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..), display_order = 82)]
    threads: Option<u32>,
}

impl InputArgs {
    pub(super) fn threads(&self) -> usize {
        let cores = || std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
        self.threads.map_or_else(cores, |threads| threads as usize).min(MAX_THREADS)
    }

    /// Whether lines need the name of their file, as in grep.
    pub(super) fn has_many(&self) -> bool {
        self.files.len() > 1 || self.files.iter().any(|file| file.is_dir())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum Format {
    /// Go by each file's extension
    Auto,
    /// Any bytes
    Text,
    /// Sequence records that start with >
    Fasta,
    /// Sequence records that start with @, with qualities
    Fastq,
}

impl Format {
    pub(super) fn of(self, source: &Source) -> Self {
        let name = source.name().to_ascii_lowercase();
        let name =
            [&b".gz"[..], b".bgz", b".zst"].iter().find_map(|packed| name.strip_suffix(*packed)).unwrap_or(&name);
        let has_any = |extensions: &[&str]| extensions.iter().any(|extension| name.ends_with(extension.as_bytes()));
        match self {
            Self::Auto if has_any(&[".fa", ".fasta", ".fas", ".fna", ".faa", ".ffn", ".frn"]) => Self::Fasta,
            Self::Auto if has_any(&[".fq", ".fastq"]) => Self::Fastq,
            Self::Auto => Self::Text,
            given => given,
        }
    }
}
