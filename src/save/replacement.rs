//! The next content of a file.

use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::loss::Loss;

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

/// It takes the file's place at `commit`, and until then the file is untouched.
#[derive(Debug)]
pub(crate) enum Replacement {
    Beside {
        draft: NamedTempFile,
        path: PathBuf,
        earlier: Option<Box<Metadata>>,
    },
    /// A device, a pipe or an open descriptor cannot be replaced.
    Direct(File),
}

impl Replacement {
    pub(crate) fn begin(path: &Path) -> io::Result<Self> {
        #[cfg(unix)]
        if let Some(file) = chain_of_links(path).find_map(|name| open_descriptor(&name)) {
            return file.map(Self::Direct);
        }
        let earlier = match fs::metadata(path) {
            Ok(earlier) if !earlier.is_file() => return File::options().write(true).open(path).map(Self::Direct),
            Ok(earlier) => Some(Box::new(earlier)),
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        // The file that a link points at is written, whether or not it exists, so that the link stays.
        let path = chain_of_links(path).last().unwrap_or_default();
        let create = |draft: &Path| {
            let mut options = File::options();
            #[cfg(unix)]
            if earlier.is_some() {
                // Nobody may open the draft of a private file before it has that file's permissions.
                std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
            }
            options.write(true).create_new(true).open(draft)
        };
        let draft = tempfile::Builder::new().prefix(".fossick-").suffix(".part").make_in(folder_of(&path), create)?;
        Ok(Self::Beside { draft, path, earlier })
    }

    pub(crate) fn commit(self) -> io::Result<Vec<Loss>> {
        let Self::Beside { draft, path, earlier } = self else { return Ok(Vec::new()) };
        let losses = match earlier {
            #[cfg(unix)]
            Some(earlier) => super::access::inherit(draft.as_file(), &path, &earlier)?,
            #[cfg(not(unix))]
            Some(earlier) => draft.as_file().set_permissions(earlier.permissions()).map(|()| Vec::new())?,
            None => Vec::new(),
        };
        draft.as_file().sync_all()?;
        draft.persist(&path)?;
        // So that a crash does not bring the earlier file back. Not every system can, and the file is in place.
        let _ = File::open(folder_of(&path)).and_then(|folder| folder.sync_all());
        Ok(losses)
    }
}

/// The path, and what each link among them points at.
fn chain_of_links(path: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let follow = |link: &PathBuf| fs::read_link(link).ok().map(|target| folder_of(link).join(target));
    std::iter::successors(Some(path.to_path_buf()), follow).take(1 + MAX_LINKS)
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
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
