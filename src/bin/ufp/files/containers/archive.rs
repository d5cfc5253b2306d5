//! Named arrays, in either of their containers.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail};

use super::array::Array;
use super::npz::{Npz, OtherMember};
use super::tensors::Tensors;

pub(in crate::files) enum Archive {
    Npz(Npz),
    Safetensors(Tensors),
}

impl Archive {
    /// In sorted order.
    pub(in crate::files) fn keys(&self) -> Box<dyn Iterator<Item = &str> + '_> {
        match self {
            Archive::Npz(npz) => Box::new(npz.indices.keys().map(String::as_str)),
            Archive::Safetensors(tensors) => Box::new(tensors.by_name.keys().map(String::as_str)),
        }
    }

    pub(in crate::files) fn contains(&self, key: &str) -> bool {
        match self {
            Archive::Npz(npz) => npz.indices.contains_key(key),
            Archive::Safetensors(tensors) => tensors.by_name.contains_key(key),
        }
    }

    pub(in crate::files) fn other_members(&self) -> Option<&BTreeMap<String, OtherMember>> {
        match self {
            Archive::Npz(npz) => Some(&npz.others),
            Archive::Safetensors(_) => None,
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
            Archive::Npz(npz) => npz.open(&key, name),
            Archive::Safetensors(tensors) => tensors.open(&key, name),
        }
    }

    fn choose(&self, key: Option<&str>) -> Result<String> {
        let listed = || {
            let first: Vec<_> = self.keys().take(10).map(|key| format!("{key:?}")).collect();
            let more = self.keys().nth(10).map_or("", |_| ", …");
            first.join(", ") + more
        };
        match (key, &self.keys().take(2).collect::<Vec<_>>()[..]) {
            (_, []) => bail!("it holds no arrays"),
            (None, &[only]) => Ok(only.into()),
            (None, _) => bail!(
                "it holds several arrays; choose one with --key: {}",
                listed()
            ),
            (Some(key), _) if self.contains(key) => Ok(key.into()),
            (Some(key), _) => bail!("it has no array {key:?}, only {}", listed()),
        }
    }
}
