//! Files of named arrays: NumPy's `.npz`, and safetensors.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};

use anyhow::{Context, Result, bail, ensure};
use safetensors::tensor::Metadata;
use zip::ZipArchive;

use super::array::{Array, Bytes, Shape};
use super::npy;

/// Parsing takes some twenty times as much memory.
const HEADER_LIMIT: u64 = 2 << 20;
/// No deflated stream grows by more.
const DEFLATE_RATIO: u64 = 1032;

pub(in crate::files) enum Archive {
    Npz {
        zip: ZipArchive<BufReader<File>>,
        indices: BTreeMap<String, usize>,
    },
    Safetensors {
        file: File,
        metadata: Metadata,
        keys: Vec<String>,
        data_start: u64,
    },
}

impl Archive {
    pub(in crate::files) fn npz(file: File) -> Result<Archive> {
        let zip = ZipArchive::new(BufReader::new(file)).context("bad .npz file")?;
        let mut indices = BTreeMap::new();
        for (index, name) in zip.file_names().enumerate() {
            let name = name?;
            match name.strip_suffix(".npy") {
                Some(key) => _ = indices.insert(key.to_owned(), index),
                None if name.ends_with('/') => {}
                None => bail!("this zip archive is no .npz file: it holds {name:?}"),
            }
        }
        Ok(Archive::Npz { zip, indices })
    }

    pub(in crate::files) fn safetensors(mut file: File) -> Result<Archive> {
        let mut len = [0; 8];
        file.read_exact(&mut len)?;
        let (len, size) = (u64::from_le_bytes(len), file.metadata()?.len());
        ensure!(
            len <= HEADER_LIMIT,
            "the safetensors header claims {len} bytes; the limit is {HEADER_LIMIT}"
        );
        let data_start = 8 + len;
        ensure!(
            data_start <= size,
            "truncated within the safetensors header"
        );
        let header = BufReader::new((&file).take(len));
        let metadata: Metadata =
            serde_json::from_reader(header).context("bad safetensors header")?;
        let (promised, held) = (metadata.data_len() as u64, size - data_start);
        ensure!(
            promised == held,
            "the safetensors header promises {promised} bytes of data, but the file holds {held}"
        );
        let mut keys = metadata.offset_keys();
        keys.sort();
        Ok(Archive::Safetensors {
            file,
            metadata,
            keys,
            data_start,
        })
    }

    /// In sorted order.
    pub(in crate::files) fn keys(&self) -> Box<dyn Iterator<Item = &str> + '_> {
        match self {
            Archive::Npz { indices, .. } => Box::new(indices.keys().map(String::as_str)),
            Archive::Safetensors { keys, .. } => Box::new(keys.iter().map(String::as_str)),
        }
    }

    pub(in crate::files) fn contains(&self, key: &str) -> bool {
        match self {
            Archive::Npz { indices, .. } => indices.contains_key(key),
            Archive::Safetensors { metadata, .. } => metadata.info(key).is_some(),
        }
    }

    pub(in crate::files) fn open(
        &mut self,
        key: Option<&str>,
        file_name: &str,
    ) -> Result<Array<'_>> {
        let key = self.choose(key).with_context(|| file_name.to_owned())?;
        let name = format!("{file_name}[{key:?}]");
        match self {
            Archive::Npz { zip, indices } => {
                let member = zip.by_index(indices[&key]).with_context(|| name.clone())?;
                let (size, packed) = (member.size(), member.compressed_size());
                ensure!(
                    size / DEFLATE_RATIO <= packed,
                    "{name}: the archive claims {size} bytes, which its {packed} compressed ones cannot hold"
                );
                npy::open(name, Bytes::new(member, Some(size)))
            }
            Archive::Safetensors {
                file,
                metadata,
                data_start,
                ..
            } => {
                let info = metadata.info(&key).expect("the key was checked");
                let (start, end) = (info.data_offsets.0 as u64, info.data_offsets.1 as u64);
                file.seek(SeekFrom::Start(*data_start + start))?;
                let shape = Shape {
                    is_complex: info.dtype == safetensors::Dtype::C64,
                    ..Shape::plain(info.shape.iter().map(|&dim| dim as u64).collect())
                };
                shape.ensure_addressable().with_context(|| name.clone())?;
                let bytes = Bytes::new(file.take(end - start), Some(end - start));
                Ok(Array {
                    name,
                    descr: descr(info.dtype),
                    shape,
                    bytes,
                })
            }
        }
    }

    fn choose(&self, key: Option<&str>) -> Result<String> {
        let listed = || {
            let first: Vec<_> = self.keys().take(10).map(|key| format!("{key:?}")).collect();
            first.join(", ")
                + if self.keys().nth(10).is_some() {
                    ", …"
                } else {
                    ""
                }
        };
        let has = |key: &str| match self {
            Archive::Npz { indices, .. } => indices.contains_key(key),
            Archive::Safetensors { metadata, .. } => metadata.info(key).is_some(),
        };
        match (key, &self.keys().take(2).collect::<Vec<_>>()[..]) {
            (_, []) => bail!("it holds no arrays"),
            (None, &[only]) => Ok(only.into()),
            (None, _) => bail!(
                "it holds several arrays; choose one with --key: {}",
                listed()
            ),
            (Some(key), _) if has(key) => Ok(key.into()),
            (Some(key), _) => bail!("it has no array {key:?}, only {}", listed()),
        }
    }
}

fn descr(dtype: safetensors::Dtype) -> String {
    use safetensors::Dtype::*;

    let bytes = dtype.bitsize() / 8;
    match dtype {
        F16 | F32 | F64 => format!("<f{bytes}"),
        C64 => "<f4".into(),
        BF16 => "<bf16".into(),
        F8_E4M3 => "<e4m3".into(),
        F8_E5M2 => "<e5m2".into(),
        F8_E4M3FNUZ => "<e4m3fnuz".into(),
        F8_E5M2FNUZ => "<e5m2fnuz".into(),
        I8 | I16 | I32 | I64 => format!("<i{bytes}"),
        U8 | U16 | U32 | U64 => format!("<u{bytes}"),
        BOOL => "<b1".into(),
        other => other.to_string(),
    }
}
