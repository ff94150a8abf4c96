//! The IMAGE argument.

use std::io::Read;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use super::input::is_same_file;
use super::outcome::{Stop, refuse};
use super::size;
use crate::image::envelope::MAGIC;
use crate::{LoadErrorKind, Loader, MatchKind, Matcher, Report};

/// Compiles a spec in memory. Only the program that has the compiler has one.
pub(super) type CompileSpec = fn(&Path, u64) -> Result<Compiled, Stop>;

pub(super) struct Compiled {
    pub(super) image: Vec<u8>,
    pub(super) sources: Vec<PathBuf>,
}

#[derive(Debug, Args)]
pub(super) struct ImageArgs {
    /// The compiled patterns; `fossick` also takes a .pat file, and compiles it in memory
    #[arg(value_name = "IMAGE")]
    pub(super) path: PathBuf,
    /// Refuse an image that takes more memory than this to load
    #[arg(long, value_name = "SIZE", default_value = "4G", value_parser = size::parse, display_order = 90)]
    pub(super) max_memory: u64,
}

impl ImageArgs {
    pub(super) fn loader(&self) -> Loader {
        Loader::new().max_memory(self.max_memory)
    }

    /// The image of a spec, if the argument is one.
    pub(super) fn compiled(&self, compile: Option<CompileSpec>) -> Result<Option<Compiled>, Stop> {
        match compile {
            _ if !is_spec(&self.path) || is_image(&self.path) => Ok(None),
            Some(compile) => compile(&self.path, self.max_memory).map(Some),
            None => refuse(format_args!(
                "{}: this program has no compiler; make an image with `fossick compile`",
                self.path.display()
            )),
        }
    }

    /// `texts` are the other arguments, among which a misplaced image may be.
    pub(super) fn load(&self, compile: Option<CompileSpec>, texts: &[PathBuf]) -> Result<Matcher, Stop> {
        self.load_sparing(compile, texts, None)
    }

    /// Also makes sure that `output` holds none of the patterns.
    pub(super) fn load_sparing(
        &self,
        compile: Option<CompileSpec>,
        texts: &[PathBuf],
        output: Option<&Path>,
    ) -> Result<Matcher, Stop> {
        let compiled = self.compiled(compile)?;
        let sources = compiled.as_ref().map_or(std::slice::from_ref(&self.path), |compiled| &compiled.sources);
        output.map_or(Ok(()), |output| spare_sources(sources, output))?;
        if let Some(compiled) = compiled {
            return Ok(self.loader().load_bytes(&compiled.image)?);
        }
        self.loader().open(&self.path).or_else(|error| {
            let is_no_image = error.kind() == LoadErrorKind::NotAnImage || self.path.is_dir();
            match texts.iter().find(|text| is_no_image && (is_spec(text) || is_image(text))) {
                Some(image) => refuse(format_args!(
                    "{}: not a fossick image; the arguments seem to be in the wrong order, so put {} first",
                    self.path.display(),
                    image.display()
                )),
                None => Err(error.into()),
            }
        })
    }

    /// The kind of match to look for. In an image of ends, `all` means those.
    pub(super) fn kind(&self, matcher: &Matcher, choice: Choice) -> Result<MatchKind, Stop> {
        let kind = match choice {
            Choice::All if matcher.report() == Report::Ends => MatchKind::Ends,
            Choice::All => MatchKind::All,
            Choice::Longest => MatchKind::Longest,
            Choice::First => MatchKind::First,
        };
        matcher.allow(kind).map(|()| kind).map_err(|error| self.blame(error))
    }

    pub(super) fn blame(&self, cause: impl std::fmt::Display) -> Stop {
        Stop::Error(format!("{}: {cause}", self.path.display()))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum Choice {
    /// Every occurrence
    All,
    /// From the left without overlap, the longest at each start
    Longest,
    /// From the left without overlap, the earliest pattern at each start
    First,
}

pub(super) fn spare_sources(sources: &[PathBuf], output: &Path) -> Result<(), Stop> {
    sources.iter().find(|source| is_same_file(source, output)).map_or(Ok(()), |source| {
        refuse(format_args!(
            "{}: the output would overwrite this source of the patterns; name another file with -o",
            source.display()
        ))
    })
}

fn is_spec(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("pat"))
}

fn is_image(path: &Path) -> bool {
    let mut magic = [0; MAGIC.len()];
    path.is_file()
        && std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut magic)).is_ok()
        && magic == MAGIC
}
