//! A destination that is a file which appears whole or not at all, or a plain stream.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;
use tempfile::NamedTempFile;

pub(in crate::files) enum Output {
    /// Dropping this deletes the draft and leaves the target as it was.
    Draft {
        draft: NamedTempFile,
        target: PathBuf,
    },
    Stream(Box<dyn Write>),
}

impl Output {
    /// `None` is standard output.
    pub(in crate::files) fn create(path: Option<&Path>) -> io::Result<Output> {
        let Some(path) = path else {
            return Ok(Output::Stream(Box::new(io::stdout().lock())));
        };
        let target = match follow_links(path)? {
            Place::File(target) => target,
            Place::Descriptor => return Ok(Output::Stream(open_descriptor(path)?)),
        };
        let existing = fs::metadata(path).ok();
        if existing
            .as_ref()
            .is_some_and(|metadata| !metadata.is_file())
        {
            // A device or a pipe cannot be replaced.
            return Ok(Output::Stream(Box::new(File::create(path)?)));
        }
        if existing.is_some() {
            // A rename would bypass the file's own write protection.
            File::options().append(true).open(path)?;
        }
        let folder = target.parent().unwrap_or(&target);
        let draft = tempfile::Builder::new()
            .prefix(".ufp-")
            .make_in(folder, |path| File::create_new(path))?;
        if let Some(metadata) = existing {
            #[cfg(unix)]
            keep_owner(draft.as_file(), &metadata, path);
            draft.as_file().set_permissions(metadata.permissions())?;
        }
        Ok(Output::Draft { draft, target })
    }

    pub(in crate::files) fn writer(&mut self) -> &mut dyn Write {
        match self {
            Output::Draft { draft, .. } => draft.as_file_mut(),
            Output::Stream(stream) => stream,
        }
    }

    pub(in crate::files) fn finish(self) -> io::Result<()> {
        match self {
            Output::Draft { draft, target } => {
                // Otherwise a crash could leave the new name on missing data.
                draft.as_file().sync_all()?;
                draft
                    .persist(target)
                    .map(drop)
                    .map_err(|failure| failure.error)
            }
            Output::Stream(mut stream) => stream.flush(),
        }
    }
}

enum Place {
    /// It need not exist yet.
    File(PathBuf),
    /// Such as /dev/stdout: a file that the shell has opened, and that others may write to.
    Descriptor,
}

fn follow_links(path: &Path) -> io::Result<Place> {
    let mut path = std::path::absolute(path)?;
    // Linux has the same limit.
    for _ in 0..40 {
        let folder = path.parent().unwrap_or(&path).canonicalize()?;
        if folder.ends_with("fd") && (folder.starts_with("/proc") || folder == Path::new("/dev/fd"))
        {
            return Ok(Place::Descriptor);
        }
        match fs::read_link(&path) {
            Ok(next) => path = folder.join(next),
            Err(_) => return Ok(Place::File(path)),
        }
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

fn open_descriptor(path: &Path) -> io::Result<Box<dyn Write>> {
    let file = File::options().append(true).open(path)?;
    let is = |standard: io::Result<Handle>| {
        let ours = file.try_clone().and_then(Handle::from_file);
        matches!((ours, standard), (Ok(ours), Ok(standard)) if ours == standard)
    };
    // The descriptor itself is better, since its position then moves on.
    Ok(if is(Handle::stdout()) {
        Box::new(io::stdout().lock())
    } else if is(Handle::stderr()) {
        Box::new(io::stderr())
    } else {
        Box::new(file)
    })
}

/// Gives the draft the owner and group of the file that it replaces, and says what is lost.
#[cfg(unix)]
fn keep_owner(draft: &File, old: &fs::Metadata, path: &Path) {
    use std::os::unix::fs::{MetadataExt, fchown};

    use crate::terminal::tell;

    let name = path.display();
    if fchown(draft, None, Some(old.gid()))
        .and(fchown(draft, Some(old.uid()), None))
        .is_err()
    {
        tell(format_args!("{name}: its owner or group cannot be kept"));
    }
    if old.nlink() > 1 {
        tell(format_args!(
            "{name}: its other hard links keep the old content"
        ));
    }
}
