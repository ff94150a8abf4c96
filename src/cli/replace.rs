use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use super::encode::Encoding;
use super::image::{CompileSpec, ImageArgs};
use super::input::decode::{Charset, Decoding, Stored};
use super::input::unpack::{Packing, Reader};
use super::input::{Format, Source, is_same_file};
use super::outcome::{Outcome, Stop, refuse, warn};
use super::progress;
use crate::save::Replacement;
use crate::{ReplaceError, Replacer};

/// Copy a text with its matches replaced or masked
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  fossick replace secrets.fsk app.log --mask '*'
  fossick replace names.fsk notes.txt --with '<{label}>' -o notes.txt")]
pub(super) struct Replace {
    #[command(flatten)]
    image: ImageArgs,
    /// The text, plain, gzip or zstd; none or - for standard input
    file: Option<PathBuf>,
    /// The text for rules without a `replace` text of their own; {label} stands for the label
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    with: Option<String>,
    /// Instead, put CHAR for every character that any occurrence covers
    #[arg(long, value_name = "CHAR", conflicts_with = "with", allow_hyphen_values = true)]
    mask: Option<char>,
    /// Which occurrences are replaced
    #[arg(long = "match", value_name = "KIND", default_value = "longest")]
    choice: Choice,
    /// Write to this file, all or nothing; it may be the input
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Read and write the text in this encoding, such as windows-1252; `raw` ignores a byte-order mark
    #[arg(long, value_name = "NAME", value_parser = Charset::parse)]
    encoding: Option<Charset>,
    /// Accepted as in scan; replacing takes one thread
    #[arg(long, value_name = "N", hide = true)]
    threads: Option<std::num::NonZeroUsize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Choice {
    /// From the left without overlap, the longest at each start
    Longest,
    /// From the left without overlap, the earliest pattern at each start
    First,
}

impl Replace {
    pub(super) fn run(self, compile: Option<CompileSpec>) -> Outcome {
        let output = self.output.as_deref().filter(|&path| path != Path::new("-"));
        let matcher = self.image.load_sparing(compile, self.file.as_slice(), output)?;
        let replacer = matcher.replacer().map_err(|error| self.image.blame(error))?;
        let replacer = if self.choice == Choice::First { replacer.first() } else { replacer };
        let replacer = match (&self.with, self.mask) {
            (Some(text), _) => replacer.with(text),
            (_, Some(mask)) => replacer.mask(mask),
            _ => replacer,
        };
        let source = Source::new(self.file.as_deref());
        if Format::Auto.of(&source) != Format::Text {
            warn(format_args!(
                "{source}: replace reads it as plain text, so it misses matches that cross a line break"
            ));
        }
        let decoding = Decoding {
            charset: self.encoding,
            exact: true,
            expects_utf8: matcher.expects_utf8(),
            ..Decoding::default()
        };
        let (reader, stored) = decoding.open(&source).or_else(|error| refuse(format_args!("{source}: {error}")))?;

        let outcome = match output {
            Some(path) => {
                progress::start("replacing", true);
                self.save(&replacer, reader, stored, path)
            }
            None => {
                progress::start_unless_printing("replacing");
                copy(&replacer, reader, stored, io::stdout().lock())
            }
        };
        outcome.map(|()| true).map_err(|error| match (error, output) {
            (ReplaceError::Read(error), _) => Stop::Error(format!("{source}: {error}")),
            (ReplaceError::Write(error), Some(path)) => Stop::saving(path, &error),
            (ReplaceError::Write(error), None) => Stop::writing(error),
            (error, _) => self.image.blame(error),
        })
    }

    /// A file is packed as its name says, or as it was if it is the input.
    fn save(&self, replacer: &Replacer, reader: Reader, stored: Stored, path: &Path) -> Result<(), ReplaceError> {
        let in_place = self.file.as_ref().is_some_and(|file| is_same_file(file, path));
        let packing = match path.extension().and_then(|extension| extension.to_str()) {
            _ if in_place => stored.packing,
            Some("gz") => Some(Packing::Gzip),
            Some("zst") => Some(Packing::Zstd),
            _ => None,
        };
        let mut file = Replacement::begin(path).map_err(ReplaceError::Write)?;
        let finished = match packing {
            None => copy(replacer, reader, stored, &mut file).map(Ok)?,
            Some(Packing::Gzip) => {
                let mut packer = flate2::write::GzEncoder::new(&mut file, flate2::Compression::default());
                copy(replacer, reader, stored, &mut packer).map(|()| packer.try_finish())?
            }
            Some(Packing::Zstd) => {
                let mut packer = zstd::Encoder::new(&mut file, 0).map_err(ReplaceError::Write)?;
                copy(replacer, reader, stored, &mut packer).map(|()| packer.do_finish())?
            }
        };
        finished.and_then(|()| file.commit()).map_err(ReplaceError::Write)
    }
}

fn copy(replacer: &Replacer, reader: Reader, stored: Stored, out: impl Write) -> Result<(), ReplaceError> {
    let Some(encoding) = stored.encoding else { return replacer.copy(reader, out) };
    let mut out = Encoding::new(out, encoding, stored.has_mark);
    replacer.copy(reader, &mut out)?;
    out.finish().map_err(ReplaceError::Write)
}
