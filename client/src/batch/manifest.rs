//! What a folder's results were made from, so that later runs continue them and never mix with them.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::hash::{BuildHasher, RandomState};
use std::path::{Component, Path, PathBuf};

use gyre_shared::{InputError, Source};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use sha2::{Digest, Sha256};

use super::Entry;

pub(super) const MANIFEST: &str = "batch.json";
const FORMAT: u32 = 1;

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Manifest {
    format: u32,
    /// "batch" or "experiment".
    pub kind: String,
    /// Tells this folder's runs from all others on a coordinator.
    pub id: String,
    /// The island count of settings that give none, which must not change with the machine.
    pub default_islands: u32,
    /// By variant.
    pub settings: BTreeMap<String, Value>,
    /// By name.
    pub instances: BTreeMap<String, Known>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Known {
    pub path: String,
    pub digest: String,
}

impl Manifest {
    pub fn new(kind: &str, default_islands: u32) -> Self {
        let id = format!("{:016x}", RandomState::new().hash_one(0));
        let (settings, instances) = Default::default();
        Self { format: FORMAT, kind: kind.to_owned(), id, default_islands, settings, instances }
    }

    /// The manifest in a folder, if it has one.
    pub fn read(folder: &Path) -> Result<Option<Self>, InputError> {
        let path = folder.join(MANIFEST);
        let refused =
            |cause: String| InputError::at(path.display().to_string(), "", cause, "choose another --out");
        if !path.exists() {
            return Ok(None);
        }
        let bytes = std::fs::read(&path).map_err(|error| refused(format!("cannot be read: {error}")))?;
        match serde_json::from_slice::<Self>(&bytes) {
            Ok(manifest) if manifest.format == FORMAT => Ok(Some(manifest)),
            _ => Err(refused("it is damaged, or was written by a newer Gyre".to_owned())),
        }
    }

    /// Names the instances. One that has been here before keeps its name, also after a move.
    pub fn entries(&self, paths: &[PathBuf]) -> Vec<Entry> {
        let tails: Vec<Vec<String>> = paths.iter().map(|path| tails(path)).collect();
        let mut uses: HashMap<String, usize> = HashMap::new();
        tails.iter().flatten().for_each(|tail| *uses.entry(tail.to_lowercase()).or_default() += 1);
        let names: HashMap<&str, &String> =
            self.instances.iter().map(|(name, known)| (&*known.path, name)).collect();
        let wholes: BTreeSet<String> =
            paths.iter().map(|path| absolute(path).display().to_string()).collect();
        let entry = |(path, tails): (&PathBuf, &Vec<String>)| {
            let digest = Source::load(path, None).map(|source| digest_of(&source)).unwrap_or_default();
            let whole = absolute(path).display().to_string();
            let has_moved_here = |known: &Known| {
                !wholes.contains(&known.path) && (known.digest == digest || !Path::new(&known.path).exists())
            };
            let is_free = |tail: &&String| {
                uses[&tail.to_lowercase()] == 1 && self.instances.get(*tail).is_none_or(has_moved_here)
            };
            let name = names.get(&*whole).copied().or(tails.iter().find(is_free)).unwrap_or(&whole).clone();
            Entry { name, path: path.clone(), digest }
        };
        paths.iter().zip(&tails).map(entry).collect()
    }
}

/// `c`, `b/c` and `a/b/c` for the path `/a/b/c`.
pub(super) fn tails(path: &Path) -> Vec<String> {
    let whole = std::path::absolute(path).ok().filter(|_| path.file_name().is_some());
    let whole = whole.unwrap_or_else(|| absolute(path));
    let named = whole.components().filter(|part| matches!(part, Component::Normal(_)));
    let parts: Vec<_> = named.map(|part| part.as_os_str().to_string_lossy()).collect();
    (0..parts.len()).rev().map(|first| parts[first..].join("/")).collect()
}

pub(super) fn digest_of(source: &Source) -> String {
    digest(source.files.iter().map(|file| &file.bytes[..]))
}

pub(super) fn digest<'a>(parts: impl IntoIterator<Item = &'a [u8]>) -> String {
    let mut hasher = Sha256::new();
    for part in parts {
        hasher.update((part.len() as u64).to_le_bytes());
        hasher.update(part);
    }
    format!("{:x}", hasher.finalize())
}

/// A name as one safe part of a path. Where that changes it, a digest keeps it apart from others.
pub(crate) fn file_name(name: &str) -> String {
    let is_safe = |letter: char| letter.is_alphanumeric() || "-_.=+".contains(letter);
    let safe: String =
        name.chars().take(50).map(|letter| if is_safe(letter) { letter } else { '_' }).collect();
    let safe = safe.trim_matches('.');
    if safe == name { name.to_owned() } else { format!("{safe}-{}", &digest([name.as_bytes()])[..8]) }
}

/// Each key whose value differs, as "key was A and is now B".
pub(super) fn changes(key: &str, before: &Value, now: &Value) -> Vec<String> {
    if before.is_object() || now.is_object() {
        let keys: BTreeSet<&String> =
            [before, now].into_iter().filter_map(Value::as_object).flat_map(|keys| keys.keys()).collect();
        let dot = if key.is_empty() { "" } else { "." };
        let inside: Vec<String> = keys
            .into_iter()
            .flat_map(|inner| changes(&format!("{key}{dot}{inner}"), &before[inner], &now[inner]))
            .collect();
        if !inside.is_empty() {
            return inside;
        }
    }
    let shown = |value: &Value| if value.is_null() { "not given".to_owned() } else { value.to_string() };
    (before != now)
        .then(|| format!("{key} was {} and is now {}", shown(before), shown(now)))
        .into_iter()
        .collect()
}

pub(super) fn absolute(path: &Path) -> PathBuf {
    path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.to_owned())
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn any_name_becomes_one_path_part_of_its_own() {
        let names = ["a/b", "a_b", "a b", "..", ".", "../up", "C:\\x", &"é".repeat(300)];
        let safe: BTreeSet<String> = names.iter().map(|name| file_name(name)).collect();
        assert_eq!(safe.len(), names.len());
        assert!(
            safe.iter()
                .all(|name| name.len() < 255
                    && Path::new(name).file_name().is_some_and(|part| part == &**name))
        );
        assert_eq!(file_name("mk01.txt"), "mk01.txt");
    }

    #[test]
    fn changes_name_the_inner_key() {
        let found = changes(
            "",
            &json!({"islands": 2, "a": 1}),
            &json!({"a": 1, "islands": 4, "search": {"effort": 5}}),
        );
        assert_eq!(found, ["islands was 2 and is now 4", "search.effort was not given and is now 5"]);
    }
}
