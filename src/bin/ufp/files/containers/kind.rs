//! Telling what a file is from its name and its first bytes.

use std::path::Path;

use anyhow::{Result, bail, ensure};

use super::{npy, shards};
use crate::files::{Dtype, ReadOptions, text};

/// How numbers are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Kind {
    /// NumPy's format
    Npy,
    /// Binary values with no header
    Raw,
    /// One number a line, or a table
    Text,
}

impl Kind {
    pub(in crate::files) fn by_extension(path: &Path) -> Option<Kind> {
        match extension(path)?.as_str() {
            "npy" => Some(Kind::Npy),
            "bin" | "raw" | "f16" | "bf16" | "f32" | "f64" => Some(Kind::Raw),
            "txt" | "csv" | "tsv" => Some(Kind::Text),
            _ => None,
        }
    }
}

pub(in crate::files) enum Detected {
    Single(Kind),
    Zip,
    Safetensors,
    /// The index of a model in several safetensors files.
    Shards,
}

/// Containers that are not read, with the offset of their signatures.
const FOREIGN: [(&str, usize, &[u8]); 20] = [
    ("gzip", 0, b"\x1f\x8b\x08"),
    ("bzip2", 4, b"1AY&SY"),
    ("xz", 0, b"\xfd7zXZ\0"),
    ("Zstandard", 0, b"\x28\xb5\x2f\xfd"),
    ("LZ4", 0, b"\x04\x22\x4d\x18"),
    ("7z", 0, b"7z\xbc\xaf\x27\x1c"),
    ("tar", 257, b"ustar"),
    ("HDF5", 0, b"\x89HDF\r\n\x1a\n"),
    ("NetCDF", 0, b"CDF\x01"),
    ("NetCDF", 0, b"CDF\x02"),
    ("NetCDF", 0, b"CDF\x05"),
    ("MATLAB", 0, b"MATLAB 5.0 MAT-file"),
    ("MATLAB", 0, b"MATLAB 7.3 MAT-file"),
    ("Parquet", 0, b"PAR1\x15"),
    ("Arrow", 0, b"ARROW1\0\0"),
    ("GGUF", 0, b"GGUF"),
    ("FITS", 0, b"SIMPLE  =   "),
    ("pickle", 0, b"\x80\x04\x95"),
    ("pickle", 0, b"\x80\x05\x95"),
    ("PyTorch", 0, b"\x80\x02\x8a\x0a\x6c\xfc"),
];

/// A signature counts for more than an extension: PyTorch calls its zip archives `.bin`.
pub(in crate::files) fn detect(
    path: &Path,
    prefix: &[u8],
    options: &ReadOptions,
) -> Result<Detected> {
    let signed_at = |offset, signature| {
        prefix
            .get(offset..)
            .is_some_and(|rest: &[u8]| rest.starts_with(signature))
    };
    let foreign = FOREIGN
        .iter()
        .find(|&&(_, offset, signature)| signed_at(offset, signature));
    let archive = match prefix {
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Some(Detected::Zip),
        // The length of a JSON header, and its start.
        [_, _, _, _, 0, 0, 0, 0, header @ ..]
            if starts_an_object(header) || extension(path).as_deref() == Some("safetensors") =>
        {
            Some(Detected::Safetensors)
        }
        _ if shards::is_index(path, prefix) => Some(Detected::Shards),
        _ => None,
    };
    Ok(Detected::Single(match (options.kind, archive, foreign) {
        (Some(kind), ..) => kind,
        _ if prefix.starts_with(npy::MAGIC) => Kind::Npy,
        (_, Some(archive), _) => return Ok(archive),
        (_, _, Some((name, ..))) => {
            bail!("this is a {name} file, which is not read; unpack it, or save its array as .npy")
        }
        _ if names_an_archive(path) => {
            bail!("its name is that of an archive, but its content is not")
        }
        _ => match Kind::by_extension(path) {
            Some(kind) => kind,
            None if text::looks_like_text(prefix) => Kind::Text,
            None if options.dtype.is_some() => Kind::Raw,
            None => {
                bail!("this is neither .npy, an archive nor text; for raw binary, give --dtype")
            }
        },
    }))
}

fn starts_an_object(json: &[u8]) -> bool {
    let rest = json.trim_ascii_start().strip_prefix(b"{");
    matches!(rest, Some([b'"' | b'}' | b' ' | b'\n' | b'\r' | b'\t', ..]))
}

fn extension(path: &Path) -> Option<String> {
    Some(path.extension()?.to_str()?.to_ascii_lowercase())
}

pub(in crate::files) fn names_an_archive(path: &Path) -> bool {
    matches!(extension(path).as_deref(), Some("npz" | "safetensors"))
}

/// The type of a raw file such as `x.f16`.
pub(in crate::files) fn named_dtype(path: &Path) -> Option<Dtype> {
    let name = extension(path).filter(|name| matches!(&name[..], "f16" | "bf16" | "f32" | "f64"));
    name?.parse().ok()
}

/// Fails if the name of a raw file, such as `x.f16` or `x.e4m3.bin`, states another type.
pub(in crate::files) fn ensure_name_agrees(path: &Path, stated: Option<Dtype>) -> Result<()> {
    let name = match extension(path).as_deref() {
        Some("bin" | "raw") => extension(&path.with_extension("")),
        _ => extension(path),
    };
    // `f8` may count bits or bytes.
    let named = name
        .filter(|name| name.len() > 2)
        .and_then(|name| name.parse::<Dtype>().ok());
    match named.zip(stated) {
        Some((named, stated)) if named.encoding != stated.encoding => {
            bail!(
                "its name says {named}, but it is to be read as {stated}; check --dtype and --want-dtype, or rename it"
            )
        }
        _ => Ok(()),
    }
}

/// Fails if the name promises a container, since none is written.
pub(in crate::files) fn ensure_writable(path: &Path) -> Result<()> {
    const OTHERS: &str = "7z arrow bz2 ckpt feather fits gguf gz h5 hdf5 json lz4 mat nc onnx parquet pickle pkl pt pth tar xls xlsx xz zip zst";
    ensure!(
        !names_an_archive(path),
        "archives are not written; name a .npy file"
    );
    match extension(path).filter(|ours| OTHERS.split(' ').any(|other| other == ours)) {
        Some(name) => bail!(".{name} files are not written; name a .npy, .bin or .txt file"),
        None => Ok(()),
    }
}
