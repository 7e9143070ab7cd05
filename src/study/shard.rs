//! A study in parts that run apart, as in a job array, until they are merged.
//!
//! A shard's file is JSON lines: a heading, and then a line for each case, by its number.

use std::fmt;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::case_runner::{CaseRunner, Watcher};
use super::cases::Cases;
use super::definition::Definition;
use super::journal::{self, Row, StoredRow};
use super::manifest::{self, StudyManifest};
use super::revision::Revision;
use crate::document::FORMAT;
use crate::error::{Diagnostic, Result};
use crate::source::JobContext;

const MOST_SHARDS: usize = 100_000;

/// Each shard gets at least this many runs of turns where it can, which evens out slow stretches.
const LEAST_ROUNDS: usize = 16;

/// A run of turns this long shares its dispatches well enough, and a longer one spreads slow cases less.
const LONGEST_RUN: usize = 256;

/// The `number`th of `count` parts, from 1.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub(crate) struct Shard {
    pub(super) number: usize,
    pub(super) count: usize,
}

/// What running a shard left behind.
pub(crate) struct FinishedShard {
    pub path: PathBuf,
    pub cases: usize,
}

#[derive(Deserialize, Serialize)]
pub(super) struct Heading {
    pub shard: Shard,
    /// How many lines follow.
    pub cases: usize,
    #[serde(flatten)]
    pub manifest: StudyManifest,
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
        let length = (all / self.count / LEAST_ROUNDS).clamp(1, LONGEST_RUN);
        let starts = ((self.number - 1) * length..all).step_by(self.count * length);
        starts.map(|start| start..all.min(start + length)).collect()
    }

    /// Runs its cases, and writes its file into a folder that other shards may be using.
    pub fn run(
        self,
        definition: &Definition,
        folder: &Path,
        watcher: &dyn Watcher,
    ) -> Result<FinishedShard> {
        let name = self.file_stem();
        let path = folder.join(format!("{name}.jsonl"));
        if path.symlink_metadata().is_ok() && ShardReader::open(&path).is_err() {
            let problem = format!("`{}` is there already, and is not a shard", path.display());
            let help = "move it, or choose another folder with `--out`";
            return Err(Diagnostic::new(problem).help(help).into());
        }

        let mut runner = CaseRunner::new(definition, JobContext::caching(), Some(folder), watcher)?;
        let cases = manifest::cases(definition)?;
        runner.journal_suffix = format!("-{name}");
        runner.prepare_quietly(&cases)?;
        let manifest = StudyManifest::of(&runner);

        if let Ok(earlier) = ShardReader::open(&path) {
            if earlier.heading.manifest.fingerprint != manifest.fingerprint {
                // An open file cannot be renamed everywhere.
                drop(earlier);
                watcher.set_aside(&self.set_aside(&path, folder)?);
            } else if earlier.heading.manifest.revision < Revision::CURRENT {
                earlier.offer_rows(&runner, &cases);
            }
        }
        runner.announce_resumption();

        let rows = runner.some_rows(&cases, &self.turns(cases.count))?;
        let heading = Heading { shard: self, cases: rows.len(), manifest };
        let draft = folder.join(format!(".hph/{name}-{}", std::process::id()));
        write(&draft, &heading, &rows)
            .and_then(|()| fs::rename(&draft, &path))
            .map_err(|cause| Diagnostic::io("write", &path, &cause))?;

        if let Some(journal) = &runner.journal {
            fs::remove_file(&journal.path).ok();
        }
        Ok(FinishedShard { path, cases: rows.len() })
    }

    fn file_stem(self) -> String {
        format!("shard-{}-of-{}", self.number, self.count)
    }

    /// Moves another study's shard to a name that `merge` does not look for, and gives its new path.
    fn set_aside(self, path: &Path, folder: &Path) -> Result<PathBuf, Diagnostic> {
        let free = (1..)
            .map(|count| folder.join(format!("replaced-{count}-{}.jsonl", self.file_stem())))
            .find(|candidate| !candidate.exists())
            .unwrap_or_default();
        fs::rename(path, &free).map_err(|cause| Diagnostic::io("move", path, &cause))?;
        Ok(free)
    }
}

fn write(path: &Path, heading: &Heading, rows: &[(usize, Row)]) -> io::Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    serde_json::to_writer(&mut file, heading)?;
    writeln!(file)?;
    for (case, row) in rows {
        file.write_all(row.line(case).as_bytes())?;
    }
    file.into_inner()?.sync_all()
}

/// A shard's file, read as far as its heading.
pub(super) struct ShardReader {
    pub heading: Heading,
    lines: io::Split<BufReader<File>>,
}

impl ShardReader {
    pub fn open(path: &Path) -> Result<Self, Diagnostic> {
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

    /// Each case's number and row, in these columns. Damaged lines are passed over.
    pub fn rows(self, columns: &[String]) -> impl Iterator<Item = (usize, StoredRow)> + Send {
        let places = journal::places(columns, &self.heading.manifest.columns);
        let revision = self.heading.manifest.revision;
        self.lines.map_while(Result::ok).filter_map(move |line| {
            let (case, row) = Row::parse(&line, &places)?;
            Some((case, StoredRow { row, revision }))
        })
    }

    /// Lets the runner carry on from these rows, each of which it checks before it uses it.
    fn offer_rows(self, runner: &CaseRunner, cases: &Cases) {
        let Some(journal) = &runner.journal else { return };
        for (case, stored) in self.rows(&runner.columns).filter(|(case, _)| *case < cases.count) {
            journal.offer(journal::case_name(&runner.changes_of(cases, case)), stored);
        }
    }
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
