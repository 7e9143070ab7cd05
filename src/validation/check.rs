//! Running one check of a publication, and comparing its figures with the published ones.

use serde::Serialize;
use serde_json::json;

use super::expression::evaluate;
use super::format::{Check, Publication, Sets, Table, Target};
use crate::error::{Error, Result};
use crate::examples::Kind;
use crate::root;
use crate::run::Subject;
use crate::source::{JobContext, Override, Source};

/// A value is solved for to this share of its range's top, which is finer than any that is published.
const SOLVE_TOLERANCE: f64 = 1e-4;

/// This is added to every tolerance, so that rounding cannot fail a figure that must be exact.
const ROUNDING: f64 = 1e-9;

/// A published figure beside the computed one.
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
    /// None for a figure that is not reproduced, and so has no tolerance.
    pub passed: Option<bool>,
    #[serde(skip)]
    pub is_headline: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Basis {
    /// The figure follows from what the publication states.
    Stated,
    /// It rests on an input that was assumed, or solved from the results.
    Assumed,
    NotReproduced,
}

/// A figure as the check lists it.
struct Listed<'a> {
    name: &'a String,
    published: f64,
    tolerance_percent: Option<f64>,
    basis: Basis,
    /// A key of the publication's `reasons`.
    reason: Option<&'a String>,
}

pub(super) struct CheckRunner<'a> {
    pub publication: &'a Publication,
    pub table: &'a Table,
    pub check: &'a Check,
    /// The user's overrides, which come after the check's own.
    pub changes: &'a [Override],
    pub context: &'a JobContext,
}

impl CheckRunner<'_> {
    pub fn compare(&self) -> Result<Vec<Compared>> {
        let context = self.context()?;
        let listed = listed_figures(self.check);
        listed.into_iter().map(|figure| self.compare_figure(figure, &context)).collect()
    }

    /// The summary of a run with the table's overrides, and then these.
    fn run(&self, sets: &[&Sets]) -> Result<serde_json::Value> {
        let example = self.check.study.as_ref().unwrap_or(&self.table.study);
        let mut subject = Subject::of(Source {
            context: self.context.clone(),
            ..Source::example(example, Kind::Scenario)?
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

    /// What the expressions are evaluated on: the run's summary with that of its `base`, or else the
    /// value that was `solved` for.
    fn context(&self) -> Result<serde_json::Value> {
        let base = self.check.base.as_ref().map(|base| self.run(&[base])).transpose()?;
        let summary_with = |more: &Sets| {
            let mut summary = self.run(&[&self.check.set, more])?;
            summary["base"] = json!(base);
            Ok::<_, Error>(summary)
        };
        let Some(solve) = &self.check.solve else { return summary_with(&Sets::new()) };

        let excess = |value: f64| {
            let summary = summary_with(&Sets::from_iter([(solve.key.clone(), value.into())]))?;
            Ok::<_, Error>(evaluate(&solve.zero, &summary).unwrap_or(f64::NAN))
        };
        let [_, highest] = solve.between;
        let solved = root::between(excess, solve.between, SOLVE_TOLERANCE * highest)?;
        Ok(json!({ "solved": solved }))
    }

    fn compare_figure(&self, listed: Listed, context: &serde_json::Value) -> Result<Compared> {
        let Listed { name, published, tolerance_percent, basis, reason } = listed;
        let Publication { title, figures, reasons, .. } = self.publication;
        let unknown = |name: &str| Error::internal(format!("`{name}` is not defined for {title}"));
        let figure = figures.get(name).ok_or_else(|| unknown(name))?;
        let reason =
            reason.map(|key| reasons.get(key).cloned().ok_or_else(|| unknown(key))).transpose()?;

        let computed = figure.is.as_ref().and_then(|expression| evaluate(expression, context));
        let is_within = |percent: f64| {
            let tolerance = published.abs() * percent / 100.0 + ROUNDING;
            computed.is_some_and(|value| (value - published).abs() <= tolerance)
        };
        Ok(Compared {
            source: self.table.source.clone(),
            case: self.check.case.clone(),
            figure: figure.label.clone(),
            published,
            computed,
            tolerance_percent,
            basis,
            reason,
            passed: tolerance_percent.map(is_within),
            is_headline: self.check.headline.as_ref() == Some(name),
        })
    }
}

/// The check's figures: the stated ones, then the assumed, and then those that are not reproduced.
fn listed_figures(check: &Check) -> Vec<Listed<'_>> {
    let tested = |name, target: &Target, basis, reason| Listed {
        name,
        published: target.published,
        tolerance_percent: Some(target.tolerance_percent),
        basis,
        reason,
    };

    let mut listed = Vec::new();
    for (name, target) in &check.stated {
        listed.push(tested(name, target, Basis::Stated, None));
    }
    for (reason, figures) in &check.assumed {
        for (name, target) in figures {
            listed.push(tested(name, target, Basis::Assumed, Some(reason)));
        }
    }
    for (reason, figures) in &check.missed {
        for (name, &published) in figures {
            let basis = Basis::NotReproduced;
            listed.push(Listed {
                name,
                published,
                tolerance_percent: None,
                basis,
                reason: Some(reason),
            });
        }
    }
    listed
}
