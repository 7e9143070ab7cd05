//! Joining the shards of a study into what the whole study would have found.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::case_runner::CaseRunner;
use super::cases::Cases;
use super::findings::Findings;
use super::journal::{Row, StoredRow};
use super::manifest::{self, StudyManifest};
use super::revision::Revision;
use super::shard::{Heading, Shard, ShardReader};
use crate::error::{Diagnostic, Result};
use crate::source::JobContext;
use crate::text;

/// A shard's file, and what its heading says.
struct ShardFile {
    path: PathBuf,
    shard: Shard,
    version: String,
    revision: Revision,
}

/// A file for each shard of one study.
struct ShardSet {
    /// From a shard of the latest revision among them.
    manifest: StudyManifest,
    files: Vec<ShardFile>,
}

/// It needs none of the study's inputs, unless the shards are of different revisions of the model.
pub(crate) fn merge(paths: &[PathBuf]) -> Result<Findings> {
    let mut set = ShardSet::find(paths)?;
    let cases = manifest::cases(&set.manifest.definition)?;
    let rows = set.rows(&cases)?;
    set.check_revisions(&cases)?;
    set.add_warnings();
    set.manifest.findings(cases, rows)
}

/// The path itself, or the shards in it if it is a folder.
fn files_at(path: &Path) -> Result<Vec<PathBuf>, Diagnostic> {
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

/// Why two shards are not of one study, if they are not.
fn difference(one: &Heading, other: &Heading) -> Option<&'static str> {
    if one.manifest.definition.to_value() != other.manifest.definition.to_value() {
        Some("their commands or study files differ")
    } else if one.manifest.fingerprint != other.manifest.fingerprint {
        Some("a file that they read differs")
    } else if one.shard.count != other.shard.count {
        Some("they are cut into different numbers of shards")
    } else {
        None
    }
}

/// `1 shard is` or `2 shards are`.
fn shards_are(count: usize) -> String {
    format!("{count} {}", if count == 1 { "shard is" } else { "shards are" })
}

impl ShardSet {
    /// Fails unless the paths hold every shard of one study, and none of another.
    fn find(paths: &[PathBuf]) -> Result<Self, Diagnostic> {
        let found =
            paths.iter().map(|path| files_at(path)).collect::<Result<Vec<_>, _>>()?.concat();
        let first_path = found.first().ok_or_else(|| {
            let places = text::names(paths.iter().map(|path| path.to_string_lossy()), "or");
            Diagnostic::new(format!("there are no shards in {places}")).help(
                "run the study with `--shard I/N` first; a shard that was stopped has no file yet",
            )
        })?;
        let first = ShardReader::open(first_path)?.heading;

        let mut manifest = first.manifest.clone();
        let mut by_number: BTreeMap<usize, ShardFile> = BTreeMap::new();
        for path in &found {
            let own = ShardReader::open(path)?.heading;
            if let Some(difference) = difference(&own, &first) {
                let (path, first) = (path.display(), first_path.display());
                let problem = format!("`{path}` is a shard of another study than `{first}`");
                let help = format!("{difference}; run one again, or move it away");
                return Err(Diagnostic::new(problem).help(help));
            }

            // Of two copies of a shard, the one of the later revision is used.
            let (shard, revision) = (own.shard, own.manifest.revision);
            if by_number.get(&shard.number).is_none_or(|other| other.revision <= revision) {
                let version = own.manifest.version.clone();
                by_number.insert(
                    shard.number,
                    ShardFile { path: path.clone(), shard, version, revision },
                );
            }
            if revision > manifest.revision {
                manifest = own.manifest;
            }
        }

        let count = first.shard.count;
        let absent = (1..=count).filter(|number| !by_number.contains_key(number));
        let missing: Vec<String> =
            absent.map(|number| Shard { number, count }.to_string()).collect();
        if !missing.is_empty() {
            let problem = format!("{} missing: {}", shards_are(missing.len()), missing.join(", "));
            let help = "run each again with its `--shard`; one that was stopped carries on";
            return Err(Diagnostic::new(problem).help(help));
        }
        Ok(Self { manifest, files: by_number.into_values().collect() })
    }

    /// A row for each case, in order.
    fn rows(&self, cases: &Cases) -> Result<Vec<Row>> {
        let columns = self.manifest.runner(JobContext::default())?.columns;
        let mut rows: Vec<Option<Row>> = vec![None; cases.count];
        for file in &self.files {
            let reader = ShardReader::open(&file.path)?;
            let expected = reader.heading.cases;

            let mut count = 0;
            for (case, stored) in reader.rows(&columns) {
                if let Some(slot @ None) = rows.get_mut(case) {
                    *slot = Some(stored.row);
                    count += 1;
                }
            }
            if count != expected {
                let path = file.path.display();
                let problem =
                    format!("`{path}` is damaged: it has {count} of its {expected} cases");
                let help = format!("copy it again, or run `--shard {}`", file.shard);
                return Err(Diagnostic::new(problem).help(help).into());
            }
        }

        rows.into_iter().collect::<Option<Vec<Row>>>().ok_or_else(|| {
            let fault = Diagnostic::new("the shards do not hold every case");
            fault.help("run them again with one version of hph").into()
        })
    }

    /// Refuses to join shards of an earlier revision with later ones, unless the study's inputs are
    /// at hand and show that no correction touches their rows.
    fn check_revisions(&self, cases: &Cases) -> Result<(), Diagnostic> {
        let mut outdated: Vec<&ShardFile> =
            self.files.iter().filter(|file| file.revision < self.manifest.revision).collect();
        if outdated.is_empty() {
            return Ok(());
        }

        let runner = self.runner_with_inputs(cases);
        if let Some(runner) = &runner {
            outdated.retain(|file| !file.still_holds(runner, cases));
        }
        if outdated.is_empty() {
            return Ok(());
        }

        let names: Vec<String> = outdated.iter().map(|file| file.shard.to_string()).collect();
        let problem = format!(
            "{} from before corrections to the model, which other shards have: {}",
            shards_are(names.len()),
            names.join(", ")
        );
        let mut help = "run each again with its `--shard` and `--out`; only the cases that may \
            have changed are solved again"
            .to_owned();
        if runner.is_none() && self.manifest.revision == Revision::CURRENT {
            help += "; or merge where the study's inputs are, so that hph can tell if any has";
        }
        Err(Diagnostic::new(problem).help(help))
    }

    /// A runner that can judge stored rows, if the files that the shards read are here, unchanged.
    fn runner_with_inputs(&self, cases: &Cases) -> Option<CaseRunner<'_>> {
        if self.manifest.revision != Revision::CURRENT {
            return None;
        }
        let runner = self.manifest.runner(JobContext::caching()).ok()?;
        let sound = runner.preflight(cases).ok()?;
        // This reads the files of the sampled cases, which are part of the fingerprint.
        runner.common_warnings(cases, &sound).ok()?;
        (runner.fingerprint() == self.manifest.fingerprint).then_some(runner)
    }

    fn add_warnings(&mut self) {
        let versions: BTreeSet<&String> = self.files.iter().map(|file| &file.version).collect();
        if versions.len() > 1 {
            let warning = format!("the shards were run by hph {}", text::list(versions, "and"));
            self.manifest.warnings.push(warning);
        }
        if self.manifest.revision < Revision::CURRENT {
            let warning = "the shards' results predate corrections to the model of hourly \
                scenarios; run each shard again to bring any that changed up to date";
            self.manifest.warnings.push(warning.to_owned());
        }
    }
}

impl ShardFile {
    /// Whether every row is sure to be what today's model gives.
    fn still_holds(&self, runner: &CaseRunner, cases: &Cases) -> bool {
        let holds = |(case, stored): (usize, StoredRow)| {
            case < cases.count && runner.still_holds(&stored, &runner.changes_of(cases, case))
        };
        ShardReader::open(&self.path)
            .is_ok_and(|reader| reader.rows(&runner.columns).par_bridge().all(holds))
    }
}
