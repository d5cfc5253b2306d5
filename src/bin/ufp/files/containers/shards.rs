//! A model in several safetensors files, which an index lists.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io::{self, BufReader};
use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::tensors::{Location, Tensors};

const INDEX_SUFFIX: &str = ".index.json";

#[derive(serde::Deserialize)]
struct Index {
    /// The shard of each tensor.
    weight_map: BTreeMap<String, String>,
}

/// The file that stands for a folder: its index, or else its one safetensors file.
pub(in crate::files) fn model_in(folder: &Path) -> Result<PathBuf> {
    let names =
        fs::read_dir(folder)?.map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned()));
    let names = names.collect::<io::Result<BTreeSet<_>>>()?;
    // macOS leaves a `._name` beside each file on a foreign disk.
    let ending_in = |suffix: &str| {
        Vec::from_iter(
            names
                .iter()
                .filter(|name| name.ends_with(suffix) && !name.starts_with("._")),
        )
    };
    let (indices, files) = (
        ending_in(".safetensors.index.json"),
        ending_in(".safetensors"),
    );
    let is_unsharded_twin =
        |file: &&&String| names.contains(&format!("{file}{INDEX_SUFFIX}")) && files.len() > 1;
    let models = match indices.is_empty() {
        true => files.clone(),
        false => indices
            .into_iter()
            .chain(files.iter().filter(is_unsharded_twin).copied())
            .collect(),
    };
    match models[..] {
        [] => bail!("this folder has no safetensors file, and no index of them"),
        [only] if is_numbered(only) => bail!("{only:?} is one shard, but the folder has no index"),
        [only] if folder.join(only).is_dir() => bail!("{only:?} is a folder too; name a file"),
        [only] => Ok(folder.join(only)),
        [first, second, ..] => {
            bail!("this folder has both {first:?} and {second:?}; name one file, or an index")
        }
    }
}

/// Such as `model-00001-of-00004.safetensors`, of which there are others.
fn is_numbered(name: &str) -> bool {
    let count = name.trim_end_matches(".safetensors").rsplit_once("-of-");
    count.is_some_and(|(_, count)| count.parse().is_ok_and(|count: u32| count > 1))
}

pub(in crate::files) fn is_index(path: &Path, prefix: &[u8]) -> bool {
    const KEY: &[u8] = b"\"weight_map\"";
    path.to_string_lossy().ends_with(INDEX_SUFFIX)
        || prefix.trim_ascii_start().starts_with(b"{")
            && prefix.windows(KEY.len()).any(|bytes| bytes == KEY)
}

/// All tensors of the shards, those that the index leaves out too.
pub(in crate::files) fn open(path: &Path) -> Result<Tensors> {
    ensure!(
        path.is_file(),
        "an index of shards must be a file in their folder"
    );
    let index: Index = serde_json::from_reader(BufReader::new(File::open(path)?))
        .context("bad index of shards")?;
    let (mut tensors, mut places) = (Tensors::default(), BTreeMap::new());
    for shard in BTreeSet::from_iter(index.weight_map.values()) {
        let add = |found| tensors.add_shard(Location::Closed(found));
        let place = find(shard, path).and_then(add);
        places.insert(
            shard,
            place.with_context(|| format!("the shard {shard:?}"))?,
        );
    }
    for (name, shard) in &index.weight_map {
        ensure!(
            tensors
                .by_name
                .get(name)
                .is_some_and(|(_, place)| *place == places[shard]),
            "the shard {shard:?} lacks the tensor {name:?}, which the index puts there"
        );
    }
    Ok(tensors)
}

/// A link may lead out of the folder only to where the index's own link leads, as in Hugging Face's cache.
fn find(shard: &str, index: &Path) -> Result<PathBuf> {
    const OUTSIDE: &str = "it lies outside the folder of the index";
    let stays_inside = |part| matches!(part, Component::Normal(_) | Component::CurDir);
    ensure!(Path::new(shard).components().all(stays_inside), OUTSIDE);
    let folder = index.with_file_name(".").canonicalize()?;
    let found = match folder.join(shard).canonicalize() {
        Err(error) if error.kind() == io::ErrorKind::NotFound => bail!("it is missing"),
        found => found?,
    };
    let store = link_target_folder(index).filter(|store| *store != folder);
    let is_beside_the_index = store.is_some() && store == link_target_folder(&folder.join(shard));
    ensure!(found.starts_with(&folder) || is_beside_the_index, OUTSIDE);
    ensure!(found.is_file(), "it is no file");
    Ok(found)
}

/// After one step. The cache may link on from there, to a store that all models share.
fn link_target_folder(link: &Path) -> Option<PathBuf> {
    let target = link.with_file_name(fs::read_link(link).ok()?);
    target.with_file_name(".").canonicalize().ok()
}
