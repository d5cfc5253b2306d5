//! An open file or standard input: one stream of numbers, or an archive of them.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Seek};
use std::path::Path;

use anyhow::{Context, Result, bail};
use same_file::Handle;

use crate::files::containers::archive::Archive;
use crate::files::containers::array::{Array, Bytes};
use crate::files::containers::kind::{Detected, detect, ensure_name_agrees};
use crate::files::containers::npz::{Npz, OtherMember};
use crate::files::containers::tensors::Tensors;
use crate::files::containers::{npy, shards};
use crate::files::{Input, Kind, ReadOptions};

pub(crate) struct Source {
    pub(crate) name: String,
    /// Identifies a regular file, under any of its names.
    handle: Option<Handle>,
    content: Content,
}

enum Content {
    /// The bytes can be taken once.
    Single(Kind, Option<Bytes<'static>>),
    Rereadable(Kind, File),
    Archive(Archive),
}

impl Source {
    /// Opens a file, the model in a folder, or standard input for `-`.
    pub(crate) fn open(path: &Path, options: &ReadOptions) -> Result<Source> {
        let is_stdin = path == Path::new("-");
        if !is_stdin && path.is_dir() {
            let model = shards::model_in(path).with_context(|| path.display().to_string())?;
            return Source::open(&model, options);
        }
        let name = if is_stdin {
            "standard input".into()
        } else {
            path.display().to_string()
        };
        let open = || -> Result<_> {
            let (handle, mut bytes) = if is_stdin {
                (Handle::stdin().ok(), Bytes::new(io::stdin(), None))
            } else {
                let file = File::open(path)?;
                (
                    Handle::from_file(file.try_clone()?).ok(),
                    Bytes::of_file(file)?,
                )
            };
            let content = match detect(path, &bytes.peek()?, options)? {
                Detected::Single(Kind::Raw) => {
                    ensure_name_agrees(path, options.dtype)?;
                    Content::Single(Kind::Raw, Some(bytes))
                }
                Detected::Single(kind) => Content::Single(kind, Some(bytes)),
                Detected::Zip => Content::Archive(Archive::Npz(Npz::new(seekable(bytes)?)?)),
                Detected::Safetensors => {
                    Content::Archive(Archive::Safetensors(Tensors::of_file(seekable(bytes)?)?))
                }
                Detected::Shards => Content::Archive(Archive::Safetensors(shards::open(path)?)),
            };
            let is_file =
                |handle: &Handle| handle.as_file().metadata().is_ok_and(|file| file.is_file());
            Ok((handle.filter(is_file), content))
        };
        let (handle, content) = open().with_context(|| name.clone())?;
        Ok(Source {
            name,
            handle,
            content,
        })
    }

    /// Lets the numbers be read more than once. A pipe is copied to a temporary file for that.
    pub(crate) fn make_rereadable(&mut self) -> Result<()> {
        if let Content::Single(kind, bytes) = &mut self.content {
            let file = seekable(bytes.take().expect("it is unread"));
            self.content = Content::Rereadable(*kind, file.with_context(|| self.name.clone())?);
        }
        Ok(())
    }

    pub(crate) fn is_same_file(&self, other: &Source) -> bool {
        self.handle.is_some() && self.handle == other.handle
    }

    pub(in crate::files) fn is_at(&self, path: &Path) -> bool {
        // Opening a named pipe would block.
        path.is_file() && self.handle.is_some() && self.handle == Handle::from_path(path).ok()
    }

    /// The names of the arrays, if this is an archive.
    pub(crate) fn keys(&self) -> Option<Vec<String>> {
        match &self.content {
            Content::Archive(archive) => Some(archive.keys().map(String::from).collect()),
            _ => None,
        }
    }

    /// `None` for an archive.
    pub(crate) fn kind(&self) -> Option<Kind> {
        match self.content {
            Content::Single(kind, _) | Content::Rereadable(kind, _) => Some(kind),
            Content::Archive(_) => None,
        }
    }

    pub(crate) fn has_several_arrays(&self) -> bool {
        matches!(&self.content, Content::Archive(archive) if archive.keys().nth(1).is_some())
    }

    /// Those of a `.npz` that are no arrays.
    pub(crate) fn other_members(&self) -> Option<&BTreeMap<String, OtherMember>> {
        match &self.content {
            Content::Archive(archive) => archive.other_members(),
            _ => None,
        }
    }

    pub(crate) fn has_key(&self, key: &str) -> bool {
        matches!(&self.content, Content::Archive(archive) if archive.contains(key))
    }

    /// Fails if a key was given, and this is no archive.
    pub(crate) fn ensure_obeys(&self, key: Option<&str>) -> Result<()> {
        match (&self.content, key) {
            (Content::Single(..) | Content::Rereadable(..), Some(_)) => {
                bail!("{}: only .npz and safetensors files have keys", self.name)
            }
            _ => Ok(()),
        }
    }

    /// One array of an archive, whatever its type. Without a key, there must be just one.
    pub(crate) fn array(&mut self, key: Option<&str>) -> Result<Array<'_>> {
        let Content::Archive(archive) = &mut self.content else {
            bail!("{}: this is no archive", self.name);
        };
        archive.open(key, &self.name)
    }

    /// The numbers, once all is checked that can be up front.
    pub(crate) fn input(&mut self, options: &ReadOptions) -> Result<Input<'_>> {
        let name = self.name.clone();
        let (kind, bytes) = match &mut self.content {
            Content::Single(kind, bytes) => (*kind, bytes.take().expect("a stream is read once")),
            Content::Rereadable(kind, file) => {
                (*kind, from_start(file).with_context(|| name.clone())?)
            }
            Content::Archive(_) => {
                return Input::of_array(self.array(options.key.as_deref())?, options);
            }
        };
        match kind {
            Kind::Npy => Input::of_array(npy::open(name, bytes)?, options),
            Kind::Raw => Input::of_raw(name, bytes, options),
            Kind::Text => Input::of_text(name, bytes, options),
        }
    }
}

fn from_start(file: &mut File) -> io::Result<Bytes<'static>> {
    file.rewind()?;
    Bytes::of_file(file.try_clone()?)
}

/// The file behind the bytes, or a temporary copy of a pipe.
fn seekable(mut bytes: Bytes<'_>) -> Result<File> {
    let mut file = match bytes.file.take() {
        Some(file) => file,
        None => {
            let mut spool = tempfile::tempfile().context("a temporary file")?;
            io::copy(&mut bytes.reader, &mut spool)?;
            spool
        }
    };
    file.rewind()?;
    Ok(file)
}
