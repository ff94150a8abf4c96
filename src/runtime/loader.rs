use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::Matcher;
use super::context::{CharSet, Unfinished};
use super::engine::Engine;
use super::kernel::Cpu;
use super::names::Names;
use super::search::Plan;
use super::table::Tuning;
use crate::base::Report;
use crate::base::limits::MAX_PATTERNS;
use crate::image::envelope::{self, HEADER_BYTES, Header};
use crate::image::payload::Payload;
use crate::image::{Allowance, Fault, LoadError, encoding, ensure};

/// Loads images with settings other than those of [`Matcher::open`].
///
/// ```
/// use fossick::{LoadErrorKind, Loader};
///
/// let refusal = Loader::new().max_memory(1000).open("artifacts/keywords.fsk").unwrap_err();
/// assert_eq!(refusal.kind(), LoadErrorKind::OverMemoryCap);
/// ```
#[derive(Clone, Debug)]
pub struct Loader {
    max_memory: u64,
    pub(crate) tuning: Tuning,
}

impl Default for Loader {
    fn default() -> Self {
        Self::new()
    }
}

impl Loader {
    /// A loader with a cap of 4 GiB, which uses the vector instructions that the CPU has.
    pub fn new() -> Self {
        Self { max_memory: 4 << 30, tuning: Tuning { cpu: Cpu::detect(), wide_cells: false } }
    }

    /// Caps the memory of a load, in bytes: the matcher, and all that is needed on the way to it.
    #[must_use]
    pub fn max_memory(mut self, bytes: u64) -> Self {
        self.max_memory = bytes;
        self
    }

    /// Scans with the portable kernels, whatever the CPU has. The matches are the same.
    #[must_use]
    pub fn portable(mut self, portable: bool) -> Self {
        self.tuning.cpu = if portable { Cpu::PORTABLE } else { Cpu::detect() };
        self
    }

    /// Loads and checks the image in a file.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Matcher, LoadError> {
        let path = path.as_ref();
        let mut allowance = self.allowance();
        let matcher = read(path, &mut allowance).and_then(|file| self.load(&file, &mut allowance));
        matcher.map_err(|fault| LoadError::new(Some(path), fault))
    }

    /// Loads and checks an image in memory. The bytes need no alignment, and are not kept.
    pub fn load_bytes(&self, image: &[u8]) -> Result<Matcher, LoadError> {
        self.load(image, &mut self.allowance()).map_err(|fault| LoadError::new(None, fault))
    }

    pub(crate) fn allowance(&self) -> Allowance {
        Allowance::new(self.max_memory)
    }

    fn load(&self, file: &[u8], allowance: &mut Allowance) -> Result<Matcher, Fault> {
        let payload = envelope::unpack(file, allowance)?;
        self.build(&encoding::decode(&payload)?, allowance)
    }

    pub(crate) fn build(&self, stored: &Payload, allowance: &mut Allowance) -> Result<Matcher, Fault> {
        let pattern_count = stored.pattern_count as usize;
        ensure(pattern_count <= MAX_PATTERNS, "it has more patterns than the limit")?;
        // Under `Report::Ends` no pattern has a name, and every output has number 0.
        let (named, numbers) = if stored.report == Report::Ends { (0, 1) } else { (pattern_count, pattern_count) };
        let engines = stored.engines.iter().map(|engine| Engine::load(engine, numbers, self.tuning, allowance));
        let engines: Vec<Engine> = engines.collect::<Result<_, _>>()?;
        ensure(
            stored.report == Report::Ends || !engines.iter().any(Engine::reads_forwards),
            "an engine finds no starts",
        )?;
        ensure(stored.word_characters.len().is_multiple_of(2), "a range of word characters has no end")?;
        allowance.keep::<u32>(stored.word_characters.len())?;
        Ok(Matcher {
            report: stored.report,
            pattern_count,
            stranded: stored.stranded,
            expects_utf8: stored.expects_utf8,
            names: Names::load(stored, named, allowance)?,
            unfinished: Unfinished::load(&stored.unfinished)?,
            plan: Plan::new(engines, stored.repeats, CharSet::load(stored.word_characters.pairs())?),
            memory_bytes: allowance.kept(),
        })
    }
}

/// Reads the header first, so that a huge file which is no image is refused at once.
pub(crate) fn read(path: &Path, allowance: &mut Allowance) -> Result<Vec<u8>, Fault> {
    let (mut source, mut file) = (File::open(path)?, Vec::new());
    source.by_ref().take(HEADER_BYTES as u64).read_to_end(&mut file)?;
    let claimed = Header::parse(&file)?.body_bytes;
    let metadata = source.metadata()?;
    let expected = if metadata.is_file() { claimed.min(metadata.len()) } else { claimed };
    let room = usize::try_from(expected).unwrap_or(usize::MAX);
    allowance.borrow::<u8>(room)?;
    if metadata.is_file() {
        file.reserve_exact(room + 1);
    }
    // One byte more than is due shows whether anything follows.
    source.take(expected.saturating_add(1)).read_to_end(&mut file)?;
    Ok(file)
}
