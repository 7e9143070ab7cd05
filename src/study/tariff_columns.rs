//! The columns of a study's table that hold the dates and limits of each case's tariff.

use serde::Serialize;

use super::journal::Row;
use crate::tariff::TariffTerms;

#[derive(Clone, Copy)]
pub(crate) struct TariffColumn {
    pub name: &'static str,
    term: Term,
}

/// How a column's value is taken from the terms.
#[derive(Clone, Copy)]
enum Term {
    Date(fn(&TariffTerms) -> Option<String>),
    Limit(fn(&TariffTerms) -> Option<f64>),
}

/// One row's value in a column.
#[derive(Serialize)]
#[serde(untagged)]
pub(crate) enum TermValue {
    Date(String),
    Limit(f64),
}

const fn column(name: &'static str, term: Term) -> TariffColumn {
    TariffColumn { name, term }
}

const COLUMNS: [TariffColumn; 6] = [
    column("tariff_start_date", Term::Date(|terms| terms.start_date.clone())),
    column("tariff_end_date", Term::Date(|terms| terms.end_date.clone())),
    column("tariff_least_peak_kw", Term::Limit(|terms| terms.least_peak_kw)),
    column("tariff_most_peak_kw", Term::Limit(|terms| terms.most_peak_kw)),
    column("tariff_least_monthly_kwh", Term::Limit(|terms| terms.least_monthly_kwh)),
    column("tariff_most_monthly_kwh", Term::Limit(|terms| terms.most_monthly_kwh)),
];

impl TariffColumn {
    /// The columns in which some row has a value.
    pub fn used_by(rows: &[Row]) -> Vec<Self> {
        let is_used = |column: &Self| rows.iter().any(|row| column.value(row).is_some());
        COLUMNS.into_iter().filter(is_used).collect()
    }

    pub fn value(&self, row: &Row) -> Option<TermValue> {
        let terms = row.tariff_terms.as_deref()?;
        match self.term {
            Term::Date(date) => date(terms).map(TermValue::Date),
            Term::Limit(limit) => limit(terms).map(TermValue::Limit),
        }
    }

    /// Each row's value, or NaN, if this is a column of limits.
    pub fn numbers(&self, rows: &[Row]) -> Option<Vec<f64>> {
        let Term::Limit(limit) = self.term else { return None };
        let value = |row: &Row| row.tariff_terms.as_deref().and_then(limit).unwrap_or(f64::NAN);
        Some(rows.iter().map(value).collect())
    }

    /// Each row's value, if this is a column of dates.
    pub fn dates(&self, rows: &[Row]) -> Option<Vec<Option<String>>> {
        let Term::Date(date) = self.term else { return None };
        Some(rows.iter().map(|row| row.tariff_terms.as_deref().and_then(date)).collect())
    }
}
