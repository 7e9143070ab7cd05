//! Published figures beside what hph computes from the studies' inputs.
//!
//! `data/validation` holds a file for each publication: which example to run with which overrides,
//! where in its summary each figure is, and what was published.

mod check;
mod expression;
mod format;

use rayon::prelude::*;
use serde::Serialize;

use self::check::CheckRunner;
pub(crate) use self::check::{Basis, Compared};
use self::format::Publication;
use crate::document::FORMAT;
use crate::error::{Diagnostic, Error, Result};
use crate::source::{JobContext, Override};
use crate::text;

/// Each publication's name and file.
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
    /// How many figures are out of tolerance.
    pub failed: usize,
    pub studies: Vec<Validated>,
}

#[derive(Debug, Serialize)]
pub(crate) struct Validated {
    pub name: &'static str,
    pub title: String,
    pub figures: Vec<Compared>,
}

/// Checks the publication that is named, or else all of them. `changes` are made to every run.
pub(crate) fn validate(only: Option<&str>, changes: &[Override]) -> Result<Validation> {
    let names = PUBLICATIONS.map(|(name, _)| name);
    if let Some(name) = only.filter(|name| !names.contains(name)) {
        return Err(Diagnostic::new(format!("there is no study `{name}` to validate"))
            .help(text::suggest(name, &names))
            .into());
    }

    let studies: Vec<Validated> = PUBLICATIONS
        .par_iter()
        .filter(|&&(name, _)| only.is_none_or(|only| only == name))
        .map(|&(name, text)| validate_publication(name, text, changes))
        .collect::<Result<_>>()?;
    let failed = studies
        .iter()
        .flat_map(|study| &study.figures)
        .filter(|figure| figure.passed == Some(false))
        .count();
    Ok(Validation { format: FORMAT, failed, studies })
}

fn validate_publication(name: &'static str, text: &str, changes: &[Override]) -> Result<Validated> {
    let publication: Publication = toml::from_str(text).map_err(Error::internal)?;
    let context = JobContext::caching();
    let mut runners = Vec::new();
    for table in &publication.tables {
        for check in &table.checks {
            runners.push(CheckRunner {
                publication: &publication,
                table,
                check,
                changes,
                context: &context,
            });
        }
    }

    // Every check is finished first, so that the error reported is the same on any number of threads.
    let results: Vec<_> = runners.into_par_iter().map(|runner| runner.compare()).collect();
    let mut figures = Vec::new();
    for result in results {
        figures.extend(result?);
    }
    Ok(Validated { name, title: publication.title, figures })
}
