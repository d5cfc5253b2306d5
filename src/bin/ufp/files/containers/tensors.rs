//! The tensors of one or more safetensors files.

use std::collections::BTreeMap;
use std::fmt;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use safetensors::Dtype;
use safetensors::tensor::TensorInfo;
use serde::de::{Deserializer, IgnoredAny, MapAccess, Visitor};

use super::array::{Array, Bytes, Shape};

/// The format's own.
const HEADER_LIMIT: u64 = 100_000_000;

#[derive(Default)]
pub(in crate::files) struct Tensors {
    shards: Vec<Shard>,
    /// With the index of each one's shard.
    pub(super) by_name: BTreeMap<String, (TensorInfo, usize)>,
}

struct Shard {
    location: Location,
    data_start: u64,
}

pub(super) enum Location {
    Open(File),
    /// A model may have more shards than a process may have open files.
    Closed(PathBuf),
}

impl Location {
    fn open_at(&self, offset: u64) -> io::Result<File> {
        let mut file = match self {
            Location::Open(file) => file.try_clone(),
            Location::Closed(path) => File::open(path),
        }?;
        file.seek(SeekFrom::Start(offset))?;
        Ok(file)
    }
}

impl Tensors {
    pub(in crate::files) fn of_file(file: File) -> Result<Tensors> {
        let mut tensors = Tensors::default();
        tensors.add_shard(Location::Open(file))?;
        Ok(tensors)
    }

    /// Returns its index.
    pub(super) fn add_shard(&mut self, location: Location) -> Result<usize> {
        let (header, data_start) = read_header(location.open_at(0)?)?;
        let index = self.shards.len();
        self.shards.push(Shard {
            location,
            data_start,
        });
        for (name, info) in header {
            ensure!(
                !self.by_name.contains_key(&name),
                "the tensor {name:?} is stored twice"
            );
            self.by_name.insert(name, (info, index));
        }
        Ok(index)
    }

    pub(super) fn open(&self, key: &str, name: String) -> Result<Array<'static>> {
        let (info, index) = &self.by_name[key];
        let shape = Shape {
            is_complex: info.dtype == Dtype::C64,
            ..Shape::plain(info.shape.iter().map(|&dim| dim as u64).collect())
        };
        shape.ensure_addressable().with_context(|| name.clone())?;
        let (shard, (start, end)) = (&self.shards[*index], info.data_offsets);
        let file = shard.location.open_at(shard.data_start + start as u64);
        let size = (end - start) as u64;
        let bytes = Bytes::new(file.with_context(|| name.clone())?.take(size), Some(size));
        Ok(Array {
            name,
            descr: descr(info.dtype),
            shape,
            bytes: match info.dtype {
                // Two codes to a byte, the first in its low half.
                Dtype::F4 => bytes.expanded(1, 2, |byte, codes| {
                    codes.extend([byte[0] & 0xf, byte[0] >> 4])
                }),
                _ => bytes,
            },
        })
    }
}

/// The tensors, which are checked to fill the rest of the file, and where that starts.
fn read_header(mut file: File) -> Result<(Vec<(String, TensorInfo)>, u64)> {
    const TRUNCATED: &str = "truncated within the safetensors header";
    let (mut len, size) = ([0; 8], file.metadata()?.len());
    file.read_exact(&mut len).context(TRUNCATED)?;
    let len = u64::from_le_bytes(len);
    ensure!(
        len <= HEADER_LIMIT,
        "the safetensors header claims {len} bytes; the limit is {HEADER_LIMIT}"
    );
    ensure!(8 + len <= size, TRUNCATED);
    let mut json = serde_json::Deserializer::from_reader(BufReader::new(file.take(len)));
    let parsed = json
        .deserialize_map(Header)
        .and_then(|tensors| json.end().map(|()| tensors));
    let mut tensors = parsed.context("bad safetensors header")?;

    tensors.sort_unstable_by_key(|(_, info)| info.data_offsets);
    let mut promised = 0;
    for (name, info) in &tensors {
        let bits = info
            .shape
            .iter()
            .try_fold(info.dtype.bitsize(), |bits, &dim| bits.checked_mul(dim));
        let end = bits
            .filter(|bits| bits % 8 == 0)
            .and_then(|bits| (bits / 8).checked_add(promised));
        ensure!(
            end.is_some_and(|end| info.data_offsets == (promised, end)),
            "bad safetensors header: the offsets of {name:?} do not fit its shape and its place"
        );
        promised = info.data_offsets.1;
    }
    let held = size - 8 - len;
    ensure!(
        promised as u64 == held,
        "the safetensors header promises {promised} bytes of data, but the file holds {held}"
    );
    Ok((tensors, 8 + len))
}

/// Parses entry by entry. The library's own parser takes twenty times the header's size.
struct Header;

impl<'de> Visitor<'de> for Header {
    type Value = Vec<(String, TensorInfo)>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object of tensors")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Self::Value, A::Error> {
        let mut tensors = Vec::new();
        while let Some(name) = entries.next_key::<String>()? {
            match &name[..] {
                "__metadata__" => _ = entries.next_value::<IgnoredAny>()?,
                _ => tensors.push((name, entries.next_value()?)),
            }
        }
        Ok(tensors)
    }
}

fn descr(dtype: Dtype) -> String {
    use Dtype::*;

    let bytes = dtype.bitsize() / 8;
    match dtype {
        F16 | F32 | F64 => format!("<f{bytes}"),
        C64 => "<f4".into(),
        BF16 => "<bf16".into(),
        F8_E4M3 => "<e4m3".into(),
        F8_E5M2 => "<e5m2".into(),
        F8_E4M3FNUZ => "<e4m3fnuz".into(),
        F8_E5M2FNUZ => "<e5m2fnuz".into(),
        F4 => "<e2m1".into(),
        I8 | I16 | I32 | I64 => format!("<i{bytes}"),
        U8 | U16 | U32 | U64 => format!("<u{bytes}"),
        BOOL => "<b1".into(),
        other => other.to_string(),
    }
}
