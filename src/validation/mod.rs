//! Published figures beside what hph computes from the studies' inputs.
//!
//! `data/validation` holds a file for each publication: which example to run with which overrides,
//! where in its summary each figure is, and what was published.

mod format;

use minijinja::value::{Rest, Serde};
use minijinja::{Environment, Value};
use rayon::prelude::*;
use serde::Serialize;
use serde_json::json;

use self::format::{Check, Publication, Sets, Table};
use crate::document::FORMAT;
use crate::error::{Diagnostic, Error, Result};
use crate::examples::Kind;
use crate::run::Subject;
use crate::source::{Override, Shelf, Source};
use crate::{root, text};

const PUBLICATIONS: [(&str, &str); 5] = [
    ("chao", include_str!("../../data/validation/chao.toml")),
    ("weinert", include_str!("../../data/validation/weinert.toml")),
    ("genovese", include_str!("../../data/validation/genovese.toml")),
    ("gummer-head", include_str!("../../data/validation/gummer-head.toml")),
    ("ellis", include_str!("../../data/validation/ellis.toml")),
];

#[derive(Debug, Serialize)]
pub(crate) struct Validation {
    format: u32,
    /// The figures that are out of tolerance.
    pub failed: usize,
    pub studies: Vec<Validated>,
}

#[derive(Debug, Serialize)]
pub(crate) struct Validated {
    pub name: &'static str,
    pub title: String,
    pub figures: Vec<Compared>,
}

#[derive(Debug, Serialize)]
pub(crate) struct Compared {
    pub source: String,
    pub case: String,
    pub figure: String,
    pub published: f64,
    pub computed: Option<f64>,
    pub tolerance_percent: Option<f64>,
    pub basis: Basis,
    /// What it rests on, or why it is not reproduced.
    pub reason: Option<String>,
    /// None where it is not a test.
    pub passed: Option<bool>,
    #[serde(skip)]
    pub is_headline: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Basis {
    Stated,
    Assumed,
    NotReproduced,
}

/// Of the one publication that is named, or of all. `changes` are made to every run.
pub(crate) fn validate(only: Option<&str>, changes: &[Override]) -> Result<Validation> {
    let names = PUBLICATIONS.map(|publication| publication.0);
    if let Some(name) = only.filter(|name| !names.contains(name)) {
        return Err(Diagnostic::new(format!("there is no study `{name}` to validate"))
            .help(text::suggest(name, &names))
            .into());
    }
    let chosen =
        PUBLICATIONS.par_iter().filter(|publication| only.is_none_or(|name| name == publication.0));
    let validated = |&(name, text): &(&'static str, &str)| {
        let publication: Publication = toml::from_str(text).map_err(Error::internal)?;
        let checks: Vec<_> = publication
            .tables
            .iter()
            .flat_map(|table| table.checks.iter().map(move |check| (table, check)))
            .collect();
        let shelf = Shelf::keeping();
        let trial = |(table, check)| {
            Trial { publication: &publication, table, check, changes, shelf: &shelf }.compare()
        };
        let figures: Vec<Result<Vec<Compared>>> = checks.into_par_iter().map(trial).collect();
        let figures =
            figures.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten().collect();
        Ok(Validated { name, title: publication.title, figures })
    };
    let studies: Vec<Validated> = chosen.map(validated).collect::<Result<_>>()?;
    let failed = studies
        .iter()
        .flat_map(|study| &study.figures)
        .filter(|figure| figure.passed == Some(false))
        .count();
    Ok(Validation { format: FORMAT, failed, studies })
}

/// The sum over the parts of a cost, or the items of capital, that have one of these names, groups or kinds.
fn total(list: &Value, names: Rest<String>) -> Result<f64, minijinja::Error> {
    let mut sum = 0.0;
    for item in list.try_iter()? {
        let field = |key: &str| item.get_attr(key).unwrap_or_default();
        if ["name", "group", "kind"]
            .iter()
            .any(|key| field(key).as_str().is_some_and(|own| names.iter().any(|name| name == own)))
        {
            sum += f64::try_from(field("amount")).or_else(|_| f64::try_from(field("capital")))?;
        }
    }
    Ok(sum)
}

/// None if the summary lacks what the expression names.
fn evaluate(expression: &str, summary: &serde_json::Value) -> Option<f64> {
    let mut environment = Environment::new();
    environment.add_filter("of", total);
    let value = environment.compile_expression(expression).ok()?.eval(Serde(summary)).ok()?;
    f64::try_from(value).ok().filter(|value| value.is_finite())
}

struct Trial<'a> {
    publication: &'a Publication,
    table: &'a Table,
    check: &'a Check,
    changes: &'a [Override],
    shelf: &'a Shelf,
}

impl Trial<'_> {
    fn run(&self, sets: &[&Sets]) -> Result<serde_json::Value> {
        let mut subject = Subject::of(Source {
            shelf: self.shelf.clone(),
            ..Source::example(
                self.check.study.as_ref().unwrap_or(&self.table.study),
                Kind::Scenario,
            )?
        })?;
        for (key, value) in [&self.table.set].iter().chain(sets).copied().flatten() {
            let value = Some(value.clone()).filter(|value| value != "");
            subject.apply(&Override {
                key: key.clone(),
                value,
                origin: self.table.source.clone(),
            })?;
        }
        self.changes.iter().try_for_each(|change| subject.apply(change))?;
        Ok(json!(subject.run()?))
    }

    /// The run's summary, with that of its `base` and the value that was `solved` for.
    fn context(&self) -> Result<serde_json::Value> {
        let base = self.check.base.as_ref().map(|base| self.run(&[base])).transpose()?;
        let with = |more: &Sets| {
            let mut summary = self.run(&[&self.check.set, more])?;
            summary["base"] = json!(base);
            Ok::<_, Error>(summary)
        };
        let Some(solve) = &self.check.solve else { return with(&Sets::new()) };
        let excess = |value: f64| {
            let summary = with(&Sets::from_iter([(solve.key.clone(), value.into())]))?;
            Ok::<_, Error>(evaluate(&solve.zero, &summary).unwrap_or(f64::NAN))
        };
        Ok(json!({ "solved": root::between(excess, solve.between, 1e-4 * solve.between[1])? }))
    }

    fn compare(&self) -> Result<Vec<Compared>> {
        let (context, publication, check) = (self.context()?, self.publication, self.check);
        let mut listed: Vec<_> = check
            .stated
            .iter()
            .map(|(name, [value, within])| (name, *value, Some(*within), Basis::Stated, None))
            .collect();
        for (reason, figures) in &check.assumed {
            listed.extend(figures.iter().map(|(name, [value, within])| {
                (name, *value, Some(*within), Basis::Assumed, Some(reason))
            }));
        }
        for (reason, figures) in &check.missed {
            listed.extend(
                figures
                    .iter()
                    .map(|(name, value)| (name, *value, None, Basis::NotReproduced, Some(reason))),
            );
        }
        let unknown = |name: &str| {
            Error::internal(format!("`{name}` is not defined for {}", publication.title))
        };
        let compare = |(name, published, tolerance_percent, basis, reason): (
            &String,
            f64,
            Option<f64>,
            _,
            Option<&String>,
        )| {
            let figure = publication.figures.get(name).ok_or_else(|| unknown(name))?;
            let computed = figure.is.as_ref().and_then(|expression| evaluate(expression, &context));
            let is_within = |percent: f64| {
                computed.is_some_and(|value| {
                    (value - published).abs() <= published.abs() * percent / 100.0 + 1e-9
                })
            };
            Ok(Compared {
                source: self.table.source.clone(),
                case: check.case.clone(),
                figure: figure.label.clone(),
                published,
                computed,
                tolerance_percent,
                basis,
                reason: reason
                    .map(|name| publication.reasons.get(name).cloned().ok_or_else(|| unknown(name)))
                    .transpose()?,
                passed: tolerance_percent.map(is_within),
                is_headline: check.headline.as_ref() == Some(name),
            })
        };
        listed.into_iter().map(compare).collect()
    }
}
