//! Running a study's cases: checking them first, in parallel, and never twice.

use std::ops::Range;
use std::path::Path;
use std::sync::Mutex;

use rayon::prelude::*;

use super::answer::Answer;
use super::cases::Cases;
use super::definition::{Definition, Vary};
use super::findings::Findings;
use super::journal::{self, Journal, Row};
use super::metrics::{self, Metric, STANDARD};
use super::values::Cell;
use crate::currency::Currency;
use crate::error::{self, Diagnostic, Error, Result};
use crate::examples::Kind;
use crate::run::{Outcome, Subject};
use crate::source::{JobContext, Override, Source, locked};
use crate::{document, text};

/// The key whose values are scenarios or cost studies.
pub(super) const SCENARIO: &str = "scenario";

/// Hears how a study is getting on.
pub(crate) trait Watcher: Sync {
    /// The study is sound, and is about to start.
    fn ready(&self) -> Result<()> {
        Ok(())
    }
    /// Says how many more cases are to come, or `None` if that is not known.
    fn expect(&self, _cases: Option<usize>) {}
    /// A case has its row, which may be from an earlier run.
    fn finished(&self, _is_new: bool) {}
    /// The study carries on from some finished cases, of which some may be of another revision of the model.
    fn resumed(&self, _cases: usize, _of_other_revisions: usize) {}
    /// A finished case is run again, because a correction to the model may have changed its row.
    fn outdated(&self) {}
    /// A shard of another study was in the way, and is now at this path.
    fn set_aside(&self, _path: &Path) {}
}

impl Watcher for () {}

pub(super) struct CaseRunner<'a> {
    pub definition: &'a Definition,
    pub watcher: &'a dyn Watcher,
    pub context: JobContext,
    folder: Option<&'a Path>,
    /// A suffix that tells this shard's journal from those of the study's other shards.
    pub journal_suffix: String,
    pub journal: Option<Journal>,
    pub columns: Vec<String>,
    /// The columns to chart. [`CaseRunner::prepare`] sees that there is one.
    pub metrics: Vec<usize>,
    /// The name of the first valid case.
    pub name: String,
    /// The currency of the first valid case.
    pub currency: Option<String>,
    /// The warnings that the first valid case shares with the others.
    pub warnings: Vec<String>,
    /// Whether a linear program solved the first valid case.
    pub is_slow: bool,
}

impl<'a> CaseRunner<'a> {
    pub fn new(
        definition: &'a Definition,
        context: JobContext,
        folder: Option<&'a Path>,
        watcher: &'a dyn Watcher,
    ) -> Result<Self> {
        definition.check()?;
        let mut columns: Vec<String> =
            STANDARD.iter().map(|metric| metric.name.to_owned()).collect();
        let mut metrics = Vec::new();
        for name in definition.keys.metrics.iter().flatten().map(|name| Metric::named(name).name) {
            metrics.push(columns.iter().position(|column| column == name).unwrap_or_else(|| {
                columns.push(name.to_owned());
                columns.len() - 1
            }));
        }
        Ok(Self {
            definition,
            watcher,
            context,
            folder,
            journal_suffix: String::new(),
            journal: None,
            columns,
            metrics,
            name: String::new(),
            currency: None,
            warnings: Vec::new(),
            is_slow: false,
        })
    }

    pub fn metric(&self) -> Metric<'_> {
        Metric::named(&self.columns[self.metrics[0]]).in_currency(self.money_unit())
    }

    pub fn money_unit(&self) -> Currency<'_> {
        Currency::of(self.currency.as_deref())
    }

    /// The overrides that make a case.
    pub fn changes(&self, keys: &[Vary], case: &[Cell]) -> Vec<Override> {
        let changed = keys.iter().zip(case).filter(|&(_, cell)| *cell != Cell::Unchanged);
        changed
            .map(|(vary, cell)| Override {
                key: vary.key.clone(),
                value: cell.value(),
                origin: vary.origin.clone(),
            })
            .collect()
    }

    /// The overrides that make the case of this number.
    pub fn changes_of(&self, cases: &Cases, case: usize) -> Vec<Override> {
        self.changes(&cases.keys, &cases.case(case))
    }

    /// The scenario or cost study with the study's own overrides, and then these.
    pub fn subject(&self, changes: &[Override]) -> Result<Subject> {
        let chosen = changes
            .iter()
            .find(|change| change.key == SCENARIO)
            .and_then(|change| change.value.as_ref()?.as_str());
        let name = chosen.unwrap_or(&self.definition.keys.scenario);
        let load = || {
            let folder = self.definition.folder.as_deref();
            let source = Source::find(name, folder, Kind::Scenario, &self.context)?;
            let mut subject =
                Subject::of(Source { study_folder: folder.map(Path::to_owned), ..source })?;
            self.definition.sets.iter().try_for_each(|change| subject.apply(change))?;
            Ok::<_, Error>(subject)
        };
        let mut subject = self.context.memo.get_or_make(name, load)?;
        changes
            .iter()
            .filter(|change| change.key != SCENARIO)
            .try_for_each(|change| subject.apply(change))?;
        Ok(subject)
    }

    /// Refuses a study of which no case can be sound, reads every file that any case names, and
    /// takes up any earlier run of the same study.
    pub fn prepare(&mut self, cases: &Cases) -> Result<()> {
        self.prepare_quietly(cases)?;
        self.announce_resumption();
        Ok(())
    }

    /// Does as [`CaseRunner::prepare`], but does not announce the finished cases, for a caller that
    /// has more of them to add.
    pub fn prepare_quietly(&mut self, cases: &Cases) -> Result<()> {
        let subject = self.preflight(cases)?;
        let outcome = subject.run()?;
        metrics::check(&outcome, &self.columns)?;
        (self.name, self.currency) = match &outcome {
            Outcome::Yearly(study) => (study.name.clone(), None),
            Outcome::Hourly(run) => (run.name.clone(), run.currency.clone()),
        };
        self.warnings = self.common_warnings(cases, &subject)?;
        self.is_slow = outcome.is_slow();
        if self.metrics.is_empty() {
            self.metrics
                .extend(self.columns.iter().position(|column| column == metrics::usual(&outcome)));
        }
        self.watcher.ready()?;
        self.journal = self
            .folder
            .map(|folder| {
                Journal::open(folder, &(self.fingerprint() + &self.journal_suffix), &self.columns)
            })
            .transpose()?;
        Ok(())
    }

    /// Tells the watcher of any cases that are finished already.
    pub fn announce_resumption(&self) {
        if let Some(journal) = self.journal.as_ref().filter(|journal| journal.held() > 0) {
            self.watcher.resumed(journal.held(), journal.held_of_other_revisions());
        }
    }

    /// A hash of the study and of the names and contents of its files. It does not depend on the
    /// folders that hold them.
    pub fn fingerprint(&self) -> String {
        let found = self.context.files.all().into_iter().filter_map(|(path, bytes)| {
            let name = Path::new(&path).file_name()?.to_string_lossy().into_owned();
            Some((name, document::sha256(&bytes.ok()?)))
        });
        let files: Vec<(String, String)> = found.collect();
        let built_in = Source::example(&self.definition.keys.scenario, Kind::Scenario)
            .ok()
            .map(|source| source.document.get(&[]).cloned());
        let all = serde_json::json!([self.definition.to_value(), files, built_in]);
        document::sha256(all.to_string().as_bytes())[..16].to_owned()
    }

    /// The case's row, from the journal if one there still holds. A failure is a row too.
    pub fn evaluate(&self, changes: &[Override]) -> Row {
        let case = journal::case_name(changes);
        let held = match self.journal.as_ref().and_then(|journal| journal.take(&case)) {
            Some(stored) if self.still_holds(&stored, changes) => Some(stored.row),
            Some(_) => {
                self.watcher.outdated();
                None
            }
            None => None,
        };

        let is_new = held.is_none();
        let row = held.unwrap_or_else(|| {
            let outcome = error::contain(|| self.subject(changes)?.run())
                .unwrap_or_else(|cause| Err(Error::internal(cause)));
            let row = self.row(outcome);
            self.journal.iter().for_each(|journal| journal.record(&case, &row));
            row
        });
        self.watcher.finished(is_new);
        row
    }

    fn row(&self, outcome: Result<Outcome>) -> Row {
        let joined =
            |lines: Vec<String>| Some(lines.join(" | ").into()).filter(|_| !lines.is_empty());
        match outcome {
            Ok(outcome) => {
                let (warnings, tariff_terms) = match &outcome {
                    Outcome::Hourly(run) => (&run.warnings, run.tariff_terms.clone()),
                    Outcome::Yearly(study) => (&study.warnings, None),
                };
                let own = warnings.iter().filter(|warning| !self.warnings.contains(warning));
                Row {
                    values: metrics::values(&outcome, &self.columns),
                    error: None,
                    warnings: joined(own.cloned().collect()),
                    tariff_terms: tariff_terms.map(Box::new),
                }
            }
            Err(error) => {
                let placeless =
                    |fault: &Diagnostic| Diagnostic { location: None, ..fault.clone() }.one_line();
                Row {
                    error: joined(error.diagnostics().iter().map(placeless).collect()),
                    ..Row::default()
                }
            }
        }
    }

    /// A row for each case, in order.
    pub fn rows(&self, cases: &Cases) -> Result<Vec<Row>> {
        let rows = Mutex::new(vec![Row::default(); cases.count]);
        self.each_row(cases, &[cases.turns()], |case, row| locked(&rows)[case] = row)?;
        Ok(std::mem::take(&mut *locked(&rows)))
    }

    /// The cases of some turns, in order, each with its row.
    pub fn some_rows(&self, cases: &Cases, turns: &[Range<usize>]) -> Result<Vec<(usize, Row)>> {
        let rows = Mutex::new(Vec::new());
        self.each_row(cases, turns, |case, row| locked(&rows).push((case, row)))?;
        let mut rows = std::mem::take(&mut *locked(&rows));
        rows.sort_by_key(|&(case, _)| case);
        Ok(rows)
    }

    fn each_row(
        &self,
        cases: &Cases,
        turns: &[Range<usize>],
        keep: impl Fn(usize, Row) + Sync,
    ) -> Result<()> {
        self.watcher.expect(Some(turns.iter().map(Range::len).sum()));
        let batches = turns.iter().flat_map(|turns| cases.batches(turns.clone()));
        batches.par_bridge().try_for_each(|batch| {
            batch.into_iter().try_for_each(|case| {
                self.carry_on()?;
                keep(case, self.evaluate(&self.changes_of(cases, case)));
                Ok(())
            })
        })
    }

    pub fn carry_on(&self) -> Result<()> {
        self.context.cancel.check()
    }

    /// Fails if no case has a value of the first metric.
    pub fn check_metric(&self, rows: &[Row]) -> Result<(), Diagnostic> {
        if rows.iter().any(|row| !row.get(self.metrics[0]).is_nan()) {
            return Ok(());
        }
        let has_value = |column: &usize| rows.iter().any(|row| !row.get(*column).is_nan());
        let others = (0..self.columns.len()).filter(has_value).map(|column| &self.columns[column]);
        let fault = Diagnostic::new(format!("no case has a value of `{}`", self.metric().name));
        Err(match text::names(others, "or") {
            others if others.is_empty() => {
                fault.help("set --metric to a number of what `--json` prints for one case")
            }
            others => fault.help(format!("a single run says why; or set --metric to {others}")),
        })
    }

    pub fn findings(self, cases: Cases, rows: Vec<Row>, answer: Answer) -> Findings {
        let Self { definition, columns, metrics, mut warnings, journal, name, currency, .. } = self;
        let older = journal.as_ref().and_then(|journal| journal.other_version.as_ref());
        warnings.extend(older.map(|version| {
            format!("some cases were run by hph {version}, before the study was stopped")
        }));
        let name = text::printable(definition.keys.name.as_ref().unwrap_or(&name));
        Findings {
            definition: definition.clone(),
            name,
            currency,
            cases,
            columns,
            metrics,
            rows,
            answer,
            warnings,
            journal: journal.map(|journal| journal.path),
            attached: Vec::new(),
        }
        .noted()
    }
}
