//! A folder of results, which hph may share with the user's own files.
//!
//! `.hph/manifest.json` records the hash of each file that hph wrote, and only a file that still
//! has its hash is ever replaced or removed. New files are written in full under `.hph/` before
//! any is moved into place.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::document::sha256;
use crate::error::{Diagnostic, Error, Result};
use crate::text;

/// A path within the folder, and its content.
pub(crate) type File<'a> = (String, Cow<'a, [u8]>);

#[derive(Clone, Default, Deserialize, Serialize)]
struct Entry {
    /// The command that wrote it.
    job: String,
    /// Two while a file is being replaced, so that either is known after a crash.
    sha256: Vec<String>,
}

pub(crate) struct Folder {
    path: PathBuf,
    job: String,
    manifest: BTreeMap<String, Entry>,
    /// Held until the folder is dropped, so that two runs take turns.
    _lock: fs::File,
}

fn unwritable(path: &Path) -> impl Fn(io::Error) -> Error {
    move |cause| {
        Diagnostic::io("write to", path, &cause).help("choose another folder with `--out`").into()
    }
}

impl Folder {
    pub fn open(path: &Path, job: &str) -> Result<Self> {
        let own = path.join(".hph");
        let lock = fs::create_dir_all(&own)
            .and_then(|()| fs::File::options().append(true).create(true).open(own.join("lock")));
        let lock = lock.map_err(unwritable(path))?;
        // Some network file systems have no locks, and are still worth writing to.
        lock.lock().ok();
        tempfile::tempfile_in(path).map_err(unwritable(path))?;
        let manifest = fs::read(own.join("manifest.json"))
            .ok()
            .and_then(|bytes| serde_json::from_slice(&bytes).ok());
        let mut manifest: BTreeMap<String, Entry> = manifest.unwrap_or_default();
        manifest.retain(|name, _| {
            Path::new(name).components().all(|part| matches!(part, Component::Normal(_)))
        });
        Ok(Self { path: path.to_owned(), job: job.to_owned(), manifest, _lock: lock })
    }

    fn is_own(&self, name: &str) -> bool {
        let (path, entry) = (self.path.join(name), self.manifest.get(name));
        entry.is_some_and(|entry| {
            !path.is_symlink()
                && fs::read(path).is_ok_and(|bytes| entry.sha256.contains(&sha256(&bytes)))
        })
    }

    /// Fails if any of the names is taken by something that hph did not write.
    pub fn check_free<'a>(&self, names: impl IntoIterator<Item = &'a str>) -> Result<()> {
        let is_absent = |name: &str| {
            fs::symlink_metadata(self.path.join(name))
                .is_err_and(|cause| cause.kind() == ErrorKind::NotFound)
        };
        let taken: Vec<&str> =
            names.into_iter().filter(|name| !is_absent(name) && !self.is_own(name)).collect();
        if taken.is_empty() {
            return Ok(());
        }
        let (folder, names) = (self.path.display(), text::names(taken, "and"));
        let fault = Diagnostic::new(format!(
            "`{folder}` has {names}, which hph did not write or which changed since"
        ));
        Err(fault.help("nothing was replaced; move what you want to keep, or choose another folder with `--out`").into())
    }

    /// Puts the files in place, in order, and removes any others that this job wrote before.
    pub fn replace(mut self, files: &[File]) -> Result<()> {
        // A file that already holds the right bytes, such as an input kept here, needs no writing.
        let is_done = |(name, bytes): &&File| {
            !self.manifest.contains_key(name)
                && fs::read(self.path.join(name)).is_ok_and(|held| held == **bytes)
        };
        let files: Vec<&File> = files.iter().filter(|file| !is_done(file)).collect();
        self.check_free(files.iter().map(|(name, _)| name.as_str()))?;
        let path = self.path.clone();
        self.swap_in(&files).map_err(unwritable(&path))
    }

    fn swap_in(&mut self, files: &[&File]) -> io::Result<()> {
        let staging = self.path.join(".hph/staging");
        fs::remove_dir_all(&staging).ok();
        fs::create_dir(&staging)?;
        let mut settled = self.manifest.clone();
        settled.retain(|_, entry| entry.job != self.job);
        for (index, (name, bytes)) in files.iter().enumerate() {
            fs::write(staging.join(index.to_string()), bytes)?;
            if let Some(parent) = self.path.join(name).parent() {
                fs::create_dir_all(parent)?;
                tempfile::tempfile_in(parent)?;
            }
            let (job, hash) = (self.job.clone(), sha256(bytes));
            self.manifest
                .entry(name.clone())
                .or_insert(Entry { job: job.clone(), sha256: Vec::new() })
                .sha256
                .push(hash.clone());
            settled.insert(name.clone(), Entry { job, sha256: vec![hash] });
        }
        self.save(&staging)?;
        for (index, (name, _)) in files.iter().enumerate() {
            fs::rename(staging.join(index.to_string()), self.path.join(name))?;
        }
        for stale in
            self.manifest.keys().filter(|name| !settled.contains_key(*name) && self.is_own(name))
        {
            fs::remove_file(self.path.join(stale))?;
        }
        self.manifest = settled;
        self.save(&staging)?;
        fs::remove_dir(staging)
    }

    fn save(&self, staging: &Path) -> io::Result<()> {
        fs::write(staging.join("manifest"), serde_json::to_vec_pretty(&self.manifest)?)?;
        fs::rename(staging.join("manifest"), self.path.join(".hph/manifest.json"))
    }
}
