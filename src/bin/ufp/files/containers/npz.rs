//! NumPy's `.npz`: a zip archive of `.npy` files, and perhaps of others.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufReader, Read};

use anyhow::{Context, Result, anyhow, bail, ensure};
use zip::ZipArchive;
use zip::result::ZipError;

use super::array::{Array, Bytes};
use super::npy;
use crate::files::text::hash_of_values;

/// No deflated stream grows by more.
const DEFLATE_RATIO: u64 = 1032;

pub(in crate::files) struct Npz {
    zip: ZipArchive<BufReader<File>>,
    pub(super) indices: BTreeMap<String, usize>,
    pub(super) others: BTreeMap<String, OtherMember>,
}

/// What a member that is no array may hold of data.
#[derive(PartialEq)]
pub(crate) enum OtherMember {
    /// A hash of the values in a short text, whose prose and dates do not count.
    Values(u64),
    Bytes {
        size: u64,
        checksum: u32,
    },
}

impl Npz {
    pub(in crate::files) fn new(file: File) -> Result<Npz> {
        let zip = ZipArchive::new(BufReader::new(file)).map_err(|error| match error {
            ZipError::InvalidArchive(cause) if cause.contains("find EOCD") => {
                anyhow!("truncated: the list of its members, which comes last, is missing")
            }
            other => other.into(),
        });
        let mut npz = Npz {
            zip: zip.context("bad .npz file")?,
            indices: BTreeMap::new(),
            others: BTreeMap::new(),
        };
        let names = npz.zip.file_names().map(|name| name.map(String::from));
        for (index, name) in names.collect::<Result<Vec<_>, _>>()?.iter().enumerate() {
            npz.add(index, name)
                .with_context(|| format!("its member {name:?}"))?;
        }
        match npz.others.keys().next() {
            Some(name) if npz.indices.is_empty() => {
                bail!("this zip archive is no .npz file: it holds {name:?}, and no array")
            }
            _ => Ok(npz),
        }
    }

    fn add(&mut self, index: usize, name: &str) -> Result<()> {
        // Folders, and the attributes that macOS adds to each file.
        if name.ends_with('/') || name.starts_with("__MACOSX/") {
            return Ok(());
        }
        let key = name.strip_suffix(".npy");
        // NumPy goes by the signature, whatever the name.
        if key.is_none() {
            const SHORT_TEXT: u64 = 1 << 16;
            let (member, mut start) = (self.zip.by_index(index)?, Vec::new());
            let (size, checksum) = (member.size(), member.crc32());
            member.take(SHORT_TEXT).read_to_end(&mut start)?;
            if !start.starts_with(npy::MAGIC) {
                let values = hash_of_values(&start).filter(|_| size <= SHORT_TEXT);
                let member =
                    values.map_or(OtherMember::Bytes { size, checksum }, OtherMember::Values);
                self.others.insert(name.into(), member);
                return Ok(());
            }
        }
        let key = key.unwrap_or(name);
        ensure!(
            self.indices.insert(key.into(), index).is_none(),
            "another array is named {key:?} too"
        );
        Ok(())
    }

    pub(super) fn open(&mut self, key: &str, name: String) -> Result<Array<'_>> {
        let member = self
            .zip
            .by_index(self.indices[key])
            .with_context(|| name.clone())?;
        let (size, packed) = (member.size(), member.compressed_size());
        ensure!(
            size / DEFLATE_RATIO <= packed,
            "{name}: the archive claims {size} bytes, which its {packed} compressed ones cannot hold"
        );
        npy::open(name, Bytes::new(member, Some(size)))
    }
}
