//! A destination that is a file which appears whole or not at all, or a plain stream.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

pub(super) enum Output {
    /// Dropping this deletes the draft and leaves the target as it was.
    Draft {
        draft: NamedTempFile,
        target: PathBuf,
    },
    Stream(Box<dyn Write>),
}

impl Output {
    /// `None` is standard output.
    pub(super) fn create(path: Option<&Path>) -> io::Result<Output> {
        let Some(path) = path else {
            return Ok(Output::Stream(Box::new(io::stdout().lock())));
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
        // Follow a link, to replace the file behind it.
        let target = path.canonicalize().or_else(|_| std::path::absolute(path))?;
        let folder = target.parent().unwrap_or(&target);
        let draft = tempfile::Builder::new()
            .prefix(".ufp-")
            .make_in(folder, |path| File::create_new(path))?;
        if let Some(metadata) = existing {
            draft.as_file().set_permissions(metadata.permissions())?;
        }
        Ok(Output::Draft { draft, target })
    }

    pub(super) fn writer(&mut self) -> &mut dyn Write {
        match self {
            Output::Draft { draft, .. } => draft.as_file_mut(),
            Output::Stream(stream) => stream,
        }
    }

    pub(super) fn finish(self) -> io::Result<()> {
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
