//! Output files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use tempfile::TempPath;

use super::signal;

const STANDARD_OUTPUT: [&str; 4] = ["-", "/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"];
/// More links than this in a row are a loop.
const MAX_LINKS: usize = 40;

/// The drafts of this process, for an end that runs no destructors.
static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Removes all unfinished files. The process must end next, as no other file can be started.
pub(super) fn discard_drafts() {
    let drafts = DRAFTS.lock().unwrap_or_else(PoisonError::into_inner);
    for draft in drafts.iter() {
        let _ = fs::remove_file(draft);
    }
    std::mem::forget(drafts);
}

/// A file being written. Dropping it leaves the old contents in place.
#[derive(Debug)]
pub(super) struct Target {
    writer: BufWriter<File>,
    kind: FileKind,
}

#[derive(Debug)]
enum FileKind {
    Stdout,
    /// A pipe or device, which cannot be replaced.
    Stream,
    /// A draft beside `path`, which takes its place when complete.
    Regular {
        draft: TempPath,
        path: PathBuf,
    },
}

impl Target {
    pub(super) fn open(path: &Path) -> io::Result<Self> {
        let (file, kind) = match Destination::of(path)? {
            Destination::Stdout => (standard_output()?, FileKind::Stdout),
            Destination::Stream => (File::options().append(true).open(path)?, FileKind::Stream),
            Destination::Regular(path) => {
                let (file, draft) = draft_of(&path)?;
                (file, FileKind::Regular { draft, path })
            }
        };
        Ok(Self { writer: BufWriter::with_capacity(1 << 16, file), kind })
    }

    pub(super) fn is_stdout(&self) -> bool {
        matches!(self.kind, FileKind::Stdout)
    }

    pub(super) fn writer(&mut self) -> &mut BufWriter<File> {
        &mut self.writer
    }

    pub(super) fn finish(mut self) -> io::Result<()> {
        self.writer.flush()?;
        drop(self.writer);
        match self.kind {
            FileKind::Regular { draft, path } => Ok(draft.persist(path)?),
            FileKind::Stdout | FileKind::Stream => Ok(()),
        }
    }
}

/// Where the name of an output leads.
enum Destination {
    Stdout,
    /// A pipe, a device or an open descriptor.
    Stream,
    /// A file, existing or not. This path is no link, so that the file is replaced and a link to it stays.
    Regular(PathBuf),
}

impl Destination {
    fn of(path: &Path) -> io::Result<Self> {
        let mut path = path.to_owned();
        for _ in 0..MAX_LINKS {
            let folder = path.parent().and_then(|folder| folder.canonicalize().ok()).unwrap_or_default();
            if STANDARD_OUTPUT.iter().any(|name| path == Path::new(name)) {
                return Ok(Self::Stdout);
            } else if folder == Path::new("/dev/fd") || folder.starts_with("/proc") && folder.ends_with("fd")
            {
                return Ok(Self::Stream);
            }
            let Ok(target) = fs::read_link(&path) else {
                let is_special = fs::metadata(&path).is_ok_and(|old| !old.is_file());
                return Ok(if is_special { Self::Stream } else { Self::Regular(path) });
            };
            path.pop();
            path.push(target);
        }
        Err(io::Error::other("too many levels of symbolic links"))
    }
}

/// A nameless file for what will go to `path` later: on the same disk, if that is a file.
pub(super) fn spool_for(path: &Path) -> io::Result<File> {
    match Destination::of(path)? {
        Destination::Regular(path) => {
            tempfile::tempfile_in(Path::new(".").join(path.parent().unwrap_or(&path)))
        }
        Destination::Stdout | Destination::Stream => tempfile::tempfile(),
    }
}

/// A new file beside `path`, with the permissions that writing `path` directly would leave.
fn draft_of(path: &Path) -> io::Result<(File, TempPath)> {
    // Renaming would get round a read-only file, so ask first whether it may be written.
    let old = match File::options().write(true).open(path) {
        Ok(old) => Some(old.metadata()?.permissions()),
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    let folder = path.parent().unwrap_or(Path::new("."));
    signal::defer()?;
    let mut drafts = DRAFTS.lock().unwrap_or_else(PoisonError::into_inner);
    let draft = tempfile::Builder::new().prefix(".bisim-").make_in(folder, |name| File::create_new(name))?;
    drafts.push(draft.path().to_owned());
    if let Some(permissions) = old {
        draft.as_file().set_permissions(permissions)?;
    }
    Ok(draft.into_parts())
}

/// Standard output without its line buffering.
pub(super) fn standard_output() -> io::Result<File> {
    #[cfg(not(windows))]
    let handle = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned();
    #[cfg(windows)]
    let handle = std::os::windows::io::AsHandle::as_handle(&io::stdout()).try_clone_to_owned();
    handle.map(File::from)
}
