//! Opens a mapped image where it lies: in a file, or in the program.

use std::path::Path;

use super::loader::Loader;
use super::matcher::Matcher;
use crate::image::{Backing, ImageError, ImageFile, LoadError};

/// Like `include_bytes!`, but aligned, so that [`Matcher::from_static`] can use a mapped image in place.
///
/// ```
/// static IMAGE: &[u8] = fossick::include_image!(concat!(env!("CARGO_MANIFEST_DIR"), "/artifacts/dates.fsk"));
///
/// assert!(fossick::Matcher::from_static(IMAGE)?.is_match("due on 2031-04-17"));
/// # Ok::<(), fossick::LoadError>(())
/// ```
#[macro_export]
macro_rules! include_image {
    ($path:expr $(,)?) => {{
        #[repr(C, align(64))]
        struct Aligned<Bytes: ?Sized>(Bytes);
        static ALIGNED: &Aligned<[u8]> = &Aligned(*::core::include_bytes!($path));
        &ALIGNED.0
    }};
}

impl Loader {
    /// Like [`Matcher::from_static`].
    pub fn load_static(&self, image: &'static [u8]) -> Result<Matcher, LoadError> {
        self.load(&Backing::of_static(image), &mut self.allowance()).map_err(|fault| LoadError::new(None, fault))
    }

    /// Like [`Matcher::map`]. The tables in the mapping do not count towards the cap on memory.
    ///
    /// # Safety
    /// As for [`Matcher::map`].
    pub unsafe fn map(&self, path: impl AsRef<Path>) -> Result<Matcher, LoadError> {
        // SAFETY: the caller promises that the file stays as it is.
        unsafe { self.map_file(path.as_ref(), false) }.map_err(|fault| LoadError::new(Some(path.as_ref()), fault))
    }

    /// Like [`map`](Self::map), but it neither reads the tables nor checks them, and so takes the same short time
    /// however many patterns there are. A file that is cut short is still refused. An image whose tables cannot be used
    /// in place is loaded and checked as usual.
    ///
    /// # Safety
    /// As for [`Matcher::map`]; and the file must be just as the compiler wrote it. If it is damaged or forged, a search
    /// can read outside it.
    pub unsafe fn map_trusted(&self, path: impl AsRef<Path>) -> Result<Matcher, LoadError> {
        // SAFETY: the caller promises that the file stays as it is, and vouches for its content.
        unsafe { self.map_file(path.as_ref(), true) }.map_err(|fault| LoadError::new(Some(path.as_ref()), fault))
    }

    /// # Safety
    /// As for `Backing::of_file`.
    unsafe fn map_file(&self, path: &Path, is_trusted: bool) -> Result<Matcher, ImageError> {
        let source = ImageFile::open(path)?;
        let mut allowance = self.allowance();
        // SAFETY: the caller vouches for the file.
        let mapping = source.header.has_appendices().then(|| unsafe { Backing::of_file(&source.file, is_trusted) });
        let image = match mapping {
            Some(Ok(mapping)) if !mapping.is_empty() => mapping,
            // A pipe cannot be mapped, nor can the files of some file systems.
            _ => source.read(&mut allowance)?,
        };
        self.load(&image, &mut allowance)
    }
}

impl Matcher {
    /// Checks an image that is part of the program. If it is a mapped one, its tables are used where they lie.
    ///
    /// That needs bytes that are aligned, as those of [`include_image!`] are. Otherwise the tables are built.
    pub fn from_static(image: &'static [u8]) -> Result<Self, LoadError> {
        Loader::new().load_static(image)
    }

    /// Maps a file into memory and checks it, so that all the processes which do so share one copy of its tables.
    ///
    /// That takes an image from `Compiler::mapped`. Any other is loaded as by [`open`](Self::open), and so is one whose
    /// tables do not suit this release or this CPU. [`is_in_place`](Self::is_in_place) tells which happened.
    ///
    /// # Safety
    /// Nothing may write to the file or shorten it until the matcher and all its clones are dropped. Removing the file, or
    /// renaming another to its path as `Image::save` does, is harmless.
    ///
    /// ```
    /// # let mut patterns = fossick::PatternSet::new();
    /// # patterns.add_patterns(["gold", "cold", "tin"], &fossick::SourceOptions::new())?;
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("ores.fsk");
    /// fossick::Compiler::new().mapped(true).compile(&patterns)?.save(&path)?;
    /// // SAFETY: this file is only ever replaced by `save`.
    /// let matcher = unsafe { fossick::Matcher::map(&path) }?;
    /// assert!(matcher.is_match("tin"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub unsafe fn map(path: impl AsRef<Path>) -> Result<Self, LoadError> {
        // SAFETY: the caller makes the same promise.
        unsafe { Loader::new().map(path) }
    }
}
