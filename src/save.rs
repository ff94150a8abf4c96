//! Writes a file all or nothing.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// The next content of a file. It takes the file's place at `commit`, and until then the file is untouched.
#[derive(Debug)]
pub(crate) enum Replacement {
    Beside {
        draft: NamedTempFile,
        path: PathBuf,
    },
    /// A device, a pipe or an open descriptor cannot be replaced.
    Direct(File),
}

impl Replacement {
    pub(crate) fn begin(path: &Path) -> io::Result<Self> {
        #[cfg(unix)]
        if let Some(file) = open_descriptor(path) {
            return file.map(Self::Direct);
        }
        let earlier = fs::metadata(path).ok();
        if earlier.as_ref().is_some_and(|earlier| !earlier.is_file()) {
            return File::options().write(true).open(path).map(Self::Direct);
        }
        // A link goes on pointing at the file.
        let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_path_buf());
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let create = |draft: &Path| {
            let mut options = File::options();
            #[cfg(unix)]
            if earlier.is_some() {
                // Nobody may open the draft of a private file before it has that file's permissions.
                std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
            }
            options.write(true).create_new(true).open(draft)
        };
        let draft = tempfile::Builder::new().prefix(".fossick-").suffix(".part").make_in(folder, create)?;
        if let Some(earlier) = earlier {
            #[cfg(unix)]
            {
                use std::os::unix::fs::{MetadataExt, fchown};
                // Only root may give a file away, but anyone may keep a group of their own.
                let keep = |owner| fchown(draft.as_file(), owner, Some(earlier.gid()));
                let _ = keep(Some(earlier.uid())).or_else(|_| keep(None));
            }
            draft.as_file().set_permissions(earlier.permissions())?;
        }
        Ok(Self::Beside { draft, path })
    }

    pub(crate) fn commit(self) -> io::Result<()> {
        if let Self::Beside { draft, path } = self {
            draft.as_file().sync_all()?;
            draft.persist(path)?;
        }
        Ok(())
    }
}

/// A name such as `/dev/stdout` means what is open already. To replace the file behind it would lose what that holds.
#[cfg(unix)]
fn open_descriptor(path: &Path) -> Option<io::Result<File>> {
    use std::os::fd::AsFd;
    let name = ["/dev/fd/", "/proc/self/fd/", "/dev/std"].iter().find_map(|prefix| path.to_str()?.strip_prefix(prefix));
    Some(match name? {
        "1" | "out" => io::stdout().as_fd().try_clone_to_owned().map(File::from),
        "2" | "err" => io::stderr().as_fd().try_clone_to_owned().map(File::from),
        _ => File::options().append(true).open(path),
    })
}

impl Write for Replacement {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::Beside { draft, .. } => draft.as_file_mut().write(bytes),
            Self::Direct(file) => file.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
