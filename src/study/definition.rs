//! What a study asks, from its file or from flags.

use std::path::{Path, PathBuf};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use crate::document::{self, Document, FORMAT};
use crate::error::{Diagnostic, Error, Result};
use crate::examples::Kind;
use crate::source::{JobContext, Override, Source};
use crate::text;

/// The kinds of [`Study`](crate::Study).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Analysis {
    /// Every combination of some keys' values.
    Sweep,
    /// Each key alone, at a low and a high value.
    Tornado,
    /// Keys drawn from distributions, by Latin hypercube.
    Montecarlo,
    /// The value of one key at which the NPV is zero.
    Breakeven,
    /// The capacities with the best NPV.
    Size,
}

impl Analysis {
    const ALL: [Self; 5] =
        [Self::Sweep, Self::Tornado, Self::Montecarlo, Self::Breakeven, Self::Size];

    pub(crate) fn name(self) -> &'static str {
        ["sweep", "tornado", "montecarlo", "breakeven", "size"][self as usize]
    }

    /// A `--vary` that it would take.
    pub(super) fn example(self) -> &'static str {
        [
            "tariff.energy_per_kwh=0.02:0.10:0.01",
            "tariff.energy_per_kwh=20%",
            "tariff.energy_per_kwh=triangular:0.03:0.05:0.09",
            "tariff.energy_per_kwh=0:0.2",
            "fuel_cell.capacity_kw=0:500",
        ][self as usize]
    }
}

/// A study's file also has `[set]`, `[versus]`, and a table for each command that it is for.
#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct StudyKeys {
    /// The version of this file format: 1.
    pub format: Option<u32>,
    /// The title of the report. The default is the scenario's name.
    pub name: Option<String>,
    /// The scenario or cost study: a file, or the name of an example.
    pub scenario: String,
    /// The results to chart. The first is the one that is ranked, solved for or made best.
    #[schemars(length(min = 1, max = 8))]
    pub metrics: Option<Vec<String>>,
    /// For `tornado`, the per cent by which a key with no values of its own moves. The default is 10.
    #[schemars(range(min = 0, max = 1000))]
    pub percent: Option<f64>,
    /// For `montecarlo`, the number of cases. The default is 1,000.
    #[schemars(range(min = 2))]
    pub samples: Option<u64>,
    /// For `montecarlo`, which draws are made. The default is 0.
    pub seed: Option<u64>,
    /// For `breakeven`, the value that the metric is to reach. The default is 0.
    pub target: Option<f64>,
}

/// A key, and its values as they were typed.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct Vary {
    pub key: String,
    pub values: Value,
    pub origin: String,
}

impl Vary {
    pub fn typed(key: &str, values: &str) -> Self {
        Self {
            key: key.trim().to_owned(),
            values: values.trim().into(),
            origin: format!("--vary {key}={}", text::excerpt(values, 60)),
        }
    }

    pub(super) fn fault(&self, problem: impl AsRef<str>, help: impl AsRef<str>) -> Diagnostic {
        Diagnostic::new(format!("`{}` {}", self.key, problem.as_ref())).at(&self.origin).help(help)
    }
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct Definition {
    pub analysis: Analysis,
    pub keys: StudyKeys,
    /// The name from which the results' folder is named.
    pub stem: String,
    /// Where the study's own file is.
    pub folder: Option<PathBuf>,
    pub sets: Vec<Override>,
    pub varied: Vec<Vary>,
    /// For `breakeven`, what makes the other design.
    pub versus: Vec<Override>,
}

/// The dotted keys beneath a table, with their values and places.
fn entries<'a>(
    document: &'a Document,
    table: &str,
) -> impl Iterator<Item = (String, &'a Value, String)> {
    let leaves = document.leaves(&[table.to_owned()]).into_iter();
    leaves.map(|(key, value)| (key[1..].join("."), value, document.place_of(&key)))
}

impl Definition {
    pub fn of(scenario: &str, stem: &str, analysis: Analysis) -> Self {
        let keys = StudyKeys { scenario: scenario.to_owned(), ..StudyKeys::default() };
        Self {
            analysis,
            keys,
            stem: stem.to_owned(),
            folder: None,
            sets: Vec::new(),
            varied: Vec::new(),
            versus: Vec::new(),
        }
    }

    pub fn load(path: &Path, analysis: Analysis, context: &JobContext) -> Result<Self> {
        let source = Source::find(path, None, Kind::Scenario, context)?;
        if source.kind() != Kind::Sensitivity {
            return Ok(Self::of(&path.to_string_lossy(), &source.stem, analysis));
        }

        let (document, mut plain) = (&source.document, source.document.clone());
        document.check_format()?;
        let commands = Analysis::ALL.map(Analysis::name);
        ["set", "versus"]
            .iter()
            .chain(&commands)
            .for_each(|table| plain.set(&document::split(table), None, ""));
        let checked = plain.check::<StudyKeys>();
        Error::unless_empty(checked.faults)?;

        let overrides = |table| {
            let change = |(key, value, origin): (_, &Value, _)| Override {
                key,
                value: Some(value.clone()).filter(|value| value != ""),
                origin,
            };
            entries(document, table).map(change).collect()
        };
        let varied: Vec<Vary> = entries(document, analysis.name())
            .map(|(key, values, origin)| Vary { key, values: values.clone(), origin })
            .collect();

        let others: Vec<&str> = commands
            .into_iter()
            .filter(|table| entries(document, table).next().is_some())
            .collect();
        if varied.is_empty() && !others.is_empty() {
            let fault = Diagnostic::new(format!("`{}` has no [{}]", source.stem, analysis.name()));
            return Err(fault
                .help(format!(
                    "it is for {}",
                    text::names(others.iter().map(|name| format!("hph {name}")), "or")
                ))
                .into());
        }

        let versus = if analysis == Analysis::Breakeven { overrides("versus") } else { Vec::new() };
        Ok(Self {
            analysis,
            keys: checked.value.unwrap_or_default(),
            sets: overrides("set"),
            varied,
            versus,
            stem: source.stem,
            folder: source.folder,
        })
    }

    /// The name of the folder for its results, within `output`.
    pub fn folder_name(&self) -> String {
        format!("{}-{}", self.stem, self.analysis.name())
    }

    /// In place of what a file says of the same key.
    pub fn vary(&mut self, vary: Vary) {
        match self
            .varied
            .iter_mut()
            .find(|other| other.key == vary.key && !other.origin.starts_with("--vary"))
        {
            Some(other) => *other = vary,
            None => self.varied.push(vary),
        }
    }

    pub(super) fn check(&self) -> Result<(), Diagnostic> {
        if self.varied.is_empty() {
            return Err(Diagnostic::new("nothing is varied")
                .help(format!("add --vary {}", self.analysis.example())));
        }
        let is_repeat = |(index, vary): &(usize, &Vary)| {
            self.varied[..*index].iter().any(|other| other.key == vary.key)
        };
        self.varied.iter().enumerate().find(is_repeat).map_or(Ok(()), |(_, vary)| {
            Err(vary.fault("is varied twice", "give all of its values at once"))
        })
    }

    /// The definition as the contents of a study's file. This also stands for the study in a
    /// fingerprint, so its form must not change.
    pub fn to_value(&self) -> Value {
        let table = |changes: &[Override]| {
            let mut table = Map::new();
            for change in changes {
                table.shift_remove(&change.key);
                table.insert(change.key.clone(), change.value.clone().unwrap_or("".into()));
            }
            Some(table).filter(|table| !table.is_empty())
        };
        let mut root = json!(StudyKeys { format: Some(FORMAT), ..self.keys.clone() });
        (root["set"], root["versus"]) = (json!(table(&self.sets)), json!(table(&self.versus)));
        root[self.analysis.name()] =
            self.varied.iter().map(|vary| (vary.key.clone(), vary.values.clone())).collect();
        document::drop_nulls(&mut root);
        root
    }
}
