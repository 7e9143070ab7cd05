//! A study in parts that run apart, as in a job array, and are merged.
//!
//! A shard's file is JSON lines: a heading, and then a line for each case, by its number.

use std::collections::BTreeMap;
use std::fmt;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::case_runner::{CaseRunner, Watcher};
use super::definition::Definition;
use super::findings::Findings;
use super::journal::{self, Row};
use super::manifest::{self, StudyManifest};
use crate::document::FORMAT;
use crate::error::{Diagnostic, Result};
use crate::source::JobContext;
use crate::text;

const MOST_SHARDS: usize = 100_000;

/// The `number`th of `count` parts, from 1.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub(crate) struct Shard {
    number: usize,
    count: usize,
}

#[derive(Deserialize, Serialize)]
struct Heading {
    shard: Shard,
    /// How many lines follow.
    cases: usize,
    #[serde(flatten)]
    manifest: StudyManifest,
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parse = |(number, count): (&str, &str)| {
            Some(Self { number: number.trim().parse().ok()?, count: count.trim().parse().ok()? })
        };
        let help = "write I/N, where I is from 1 to N and N is at most 100,000";
        text.split_once('/').and_then(parse).filter(Self::is_sound).ok_or(help.to_owned())
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.number, self.count)
    }
}

impl Shard {
    fn is_sound(&self) -> bool {
        (1..=self.count).contains(&self.number) && self.count <= MOST_SHARDS
    }

    /// Runs of turns are dealt out in rounds, so that each shard has some of any slow cases.
    fn turns(self, all: usize) -> Vec<Range<usize>> {
        let length = (all / self.count / 16).clamp(1, 256);
        let starts = ((self.number - 1) * length..all).step_by(self.count * length);
        starts.map(|start| start..all.min(start + length)).collect()
    }

    /// Writes its file into a folder that other shards may be using. Gives that, and its count of cases.
    pub fn run(
        self,
        definition: &Definition,
        folder: &Path,
        watcher: &dyn Watcher,
    ) -> Result<(PathBuf, usize)> {
        let name = format!("shard-{}-of-{}", self.number, self.count);
        let path = folder.join(format!("{name}.jsonl"));
        if path.symlink_metadata().is_ok() && Opened::at(&path).is_err() {
            let fault = Diagnostic::new(format!(
                "`{}` is there already, and is not a shard",
                path.display()
            ));
            return Err(fault.help("move it, or choose another folder with `--out`").into());
        }
        let mut runner = CaseRunner::new(definition, JobContext::caching(), Some(folder), watcher)?;
        let cases = manifest::cases(definition)?;
        runner.shard = format!("-{name}");
        runner.prepare(&cases)?;
        let manifest = StudyManifest::of(&runner);
        if Opened::at(&path)
            .is_ok_and(|old| old.heading.manifest.fingerprint != manifest.fingerprint)
        {
            let kept = (1..)
                .map(|count| folder.join(format!("replaced-{count}-{name}.jsonl")))
                .find(|kept| !kept.exists())
                .unwrap_or_default();
            fs::rename(&path, &kept).map_err(|cause| Diagnostic::io("move", &path, &cause))?;
            watcher.set_aside(&kept);
        }
        let rows = runner.some_rows(&cases, &self.turns(cases.count))?;
        let write = || {
            let draft = folder.join(format!(".hph/{name}-{}", std::process::id()));
            let mut file = BufWriter::new(File::create(&draft)?);
            serde_json::to_writer(
                &mut file,
                &Heading { shard: self, cases: rows.len(), manifest },
            )?;
            writeln!(file)?;
            rows.iter().try_for_each(|(case, row)| file.write_all(row.line(case).as_bytes()))?;
            file.into_inner()?.sync_all()?;
            fs::rename(draft, &path)
        };
        write().map_err(|cause: io::Error| Diagnostic::io("write", &path, &cause))?;
        runner.journal.iter().for_each(|journal| drop(fs::remove_file(&journal.path)));
        Ok((path, rows.len()))
    }
}

/// A shard's file, read as far as its heading.
struct Opened {
    heading: Heading,
    lines: io::Split<BufReader<File>>,
}

impl Opened {
    fn at(path: &Path) -> Result<Self, Diagnostic> {
        let file = File::open(path).map_err(|cause| Diagnostic::io("read", path, &cause))?;
        let mut lines = BufReader::new(file).split(b'\n');
        let first = lines.next().and_then(Result::ok).unwrap_or_default();
        let value: serde_json::Value = serde_json::from_slice(&first).unwrap_or_default();
        if let Some(format) = value["format"].as_u64().filter(|&format| format > FORMAT.into()) {
            let fault = Diagnostic::new(format!("`{}` is of format {format}", path.display()));
            return Err(fault.help("upgrade hph"));
        }
        let heading = serde_json::from_value::<Heading>(value).ok();
        let heading = heading.filter(|heading| heading.shard.is_sound()).ok_or_else(|| {
            Diagnostic::new(format!("`{}` is not a shard", path.display()))
                .help("give the files that `--shard` wrote, or their folder")
        })?;
        Ok(Self { heading, lines })
    }
}

/// The path itself, or the shards in it if it is a folder.
fn files(path: &Path) -> Result<Vec<PathBuf>, Diagnostic> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let entries = fs::read_dir(path).map_err(|cause| Diagnostic::io("read", path, &cause))?;
    let is_shard = |name: &str| name.starts_with("shard-") && name.ends_with(".jsonl");
    let named = entries.flatten().filter(|entry| entry.file_name().to_str().is_some_and(is_shard));
    let mut files: Vec<PathBuf> = named.map(|entry| entry.path()).collect();
    files.sort();
    Ok(files)
}

/// The first heading, and a file for each shard. Fails unless they are all of one study.
fn complete(paths: &[PathBuf]) -> Result<(StudyManifest, Vec<PathBuf>), Diagnostic> {
    let found = paths.iter().map(|path| files(path)).collect::<Result<Vec<_>, _>>()?.concat();
    let first = found.first().ok_or_else(|| {
        let places = text::names(paths.iter().map(|path| path.to_string_lossy()), "or");
        Diagnostic::new(format!("there are no shards in {places}")).help(
            "run the study with `--shard I/N` first; a shard that was stopped has no file yet",
        )
    })?;
    let Heading { shard: Shard { count, .. }, mut manifest, .. } = Opened::at(first)?.heading;
    let (mut numbered, mut versions) = (BTreeMap::new(), vec![manifest.version.clone()]);
    for path in &found {
        let own = Opened::at(path)?.heading;
        let difference = if own.manifest.definition.to_value() != manifest.definition.to_value() {
            "their commands or study files differ"
        } else if own.manifest.fingerprint != manifest.fingerprint {
            "a file that they read differs"
        } else if own.shard.count != count {
            "they are cut into different numbers of shards"
        } else {
            numbered.insert(own.shard.number, path.clone());
            versions.push(own.manifest.version);
            continue;
        };
        let (path, first) = (path.display(), first.display());
        return Err(Diagnostic::new(format!(
            "`{path}` is a shard of another study than `{first}`"
        ))
        .help(format!("{difference}; run one again, or move it away")));
    }
    let absent = (1..=count).filter(|number| !numbered.contains_key(number));
    let missing: Vec<String> = absent.map(|number| Shard { number, count }.to_string()).collect();
    if !missing.is_empty() {
        let shards = if missing.len() == 1 { "shard is" } else { "shards are" };
        return Err(Diagnostic::new(format!(
            "{} {shards} missing: {}",
            missing.len(),
            missing.join(", ")
        ))
        .help("run each again with its `--shard`; one that was stopped carries on"));
    }
    versions.sort();
    versions.dedup();
    if versions.len() > 1 {
        manifest
            .warnings
            .push(format!("the shards were run by hph {}", text::list(versions, "and")));
    }
    Ok((manifest, numbered.into_values().collect()))
}

/// What the whole study would have found. It needs none of the study's inputs.
pub(crate) fn merge(paths: &[PathBuf]) -> Result<Findings> {
    let (manifest, files) = complete(paths)?;
    let (cases, columns) =
        (manifest::cases(&manifest.definition)?, manifest.runner(JobContext::default())?.columns);
    let mut rows: Vec<Option<Row>> = vec![None; cases.count];
    for path in files {
        let Opened { heading, lines } = Opened::at(&path)?;
        let places = journal::places(&columns, &heading.manifest.columns);
        let keep = |line: io::Result<Vec<u8>>| {
            let (case, row): (usize, Row) = Row::parse(&line.ok()?, &places)?;
            rows.get_mut(case).filter(|slot| slot.is_none()).map(|slot| *slot = Some(row))
        };
        let count = lines.filter_map(keep).count();
        if count != heading.cases {
            let problem = format!("is damaged: it has {count} of its {} cases", heading.cases);
            let fault = Diagnostic::new(format!("`{}` {problem}", path.display()));
            return Err(fault
                .help(format!("copy it again, or run `--shard {}`", heading.shard))
                .into());
        }
    }
    let rows = rows.into_iter().collect::<Option<Vec<Row>>>().ok_or_else(|| {
        Diagnostic::new("the shards do not hold every case")
            .help("run them again with one version of hph")
    })?;
    manifest.findings(cases, rows)
}

#[test]
fn shards_share_out_every_turn_once() {
    for (all, count) in [(0, 1), (2, 5), (100, 3), (50_001, 7)] {
        let shards = (1..=count).flat_map(|number| Shard { number, count }.turns(all));
        let mut turns: Vec<usize> = shards.flatten().collect();
        turns.sort_unstable();
        assert_eq!(turns, (0..all).collect::<Vec<_>>());
    }
}
