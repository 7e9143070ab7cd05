//! Writing capital off over the years.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::share_sum::whole;
use crate::error::Diagnostic;

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(untagged)]
pub(crate) enum Depreciation {
    Named(Method),
    /// In a straight line over this many years.
    Years(#[schemars(range(min = 1, max = 200))] f64),
    Shares(#[schemars(length(min = 1), inner(range(min = 0, max = 1)))] Vec<f64>),
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Method {
    StraightLine,
    #[serde(rename = "macrs-3")]
    Macrs3,
    #[serde(rename = "macrs-5")]
    Macrs5,
    #[serde(rename = "macrs-7")]
    Macrs7,
    #[serde(rename = "macrs-10")]
    Macrs10,
    #[serde(rename = "macrs-15")]
    Macrs15,
    #[serde(rename = "macrs-20")]
    Macrs20,
    None,
}

impl Method {
    /// Per cent by year: Table A-1 of IRS Publication 946, the half-year convention.
    fn table(self) -> &'static [f64] {
        match self {
            Self::Macrs3 => &[33.33, 44.45, 14.81, 7.41],
            Self::Macrs5 => &[20.0, 32.0, 19.2, 11.52, 11.52, 5.76],
            Self::Macrs7 => &[14.29, 24.49, 17.49, 12.49, 8.93, 8.92, 8.93, 4.46],
            Self::Macrs10 => &[10.0, 18.0, 14.4, 11.52, 9.22, 7.37, 6.55, 6.55, 6.56, 6.55, 3.28],
            Self::Macrs15 => &[
                5.0, 9.5, 8.55, 7.7, 6.93, 6.23, 5.9, 5.9, 5.91, 5.9, 5.91, 5.9, 5.91, 5.9, 5.91,
                2.95,
            ],
            Self::Macrs20 => &[
                3.75, 7.219, 6.677, 6.177, 5.713, 5.285, 4.888, 4.522, 4.462, 4.461, 4.462, 4.461,
                4.462, 4.461, 4.462, 4.461, 4.462, 4.461, 4.462, 4.461, 2.231,
            ],
            Self::StraightLine | Self::None => &[],
        }
    }
}

impl Depreciation {
    pub const STRAIGHT_LINE: Self = Self::Named(Method::StraightLine);
    pub const NONE: Self = Self::Named(Method::None);

    pub fn check(&self, key: &str) -> Result<(), Diagnostic> {
        match self {
            Self::Shares(shares) => whole(key, shares),
            _ => Ok(()),
        }
    }

    /// Adds the write-off of an amount that serves between two times, in years of operation, to
    /// the charge of each year. What would fall after the last year is charged in it.
    pub(super) fn charge(&self, amount: f64, [from, to]: [f64; 2], charges: &mut [f64]) {
        let shares = match self {
            Self::Named(Method::StraightLine) => return spread(amount, [from, to], charges),
            Self::Years(years) => return spread(amount, [from, from + years], charges),
            Self::Named(method) => method.table(),
            Self::Shares(shares) => shares,
        };
        let (total, last) = (shares.iter().sum::<f64>(), charges.len() - 1);
        for (age, share) in shares.iter().enumerate() {
            charges[last.min(from as usize + age)] += amount * share / total;
        }
    }
}

fn spread(amount: f64, [from, to]: [f64; 2], charges: &mut [f64]) {
    let last = charges.len() - 1;
    for year in from as usize..to.ceil() as usize {
        let within = to.min(year as f64 + 1.0) - from.max(year as f64);
        charges[last.min(year)] += amount * within / (to - from);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The tables come from a declining balance that starts in mid-year, and turns to a straight
    /// line when that gives more.
    #[test]
    fn the_macrs_tables_follow_from_their_rule() {
        use Method::*;
        for (method, life, factor) in [
            (Macrs3, 3, 2.0),
            (Macrs5, 5, 2.0),
            (Macrs7, 7, 2.0),
            (Macrs10, 10, 2.0),
            (Macrs15, 15, 1.5),
            (Macrs20, 20, 1.5),
        ] {
            let (mut left, years) = (100.0_f64, life as f64);
            assert_eq!(method.table().len(), life + 1);
            for (year, percent) in method.table().iter().enumerate() {
                let declining = left * factor / years;
                let straight = (left / (years + 0.5 - year as f64)).min(left);
                let charge = if year == 0 { declining / 2.0 } else { declining.max(straight) };
                assert!((charge - percent).abs() < 0.01, "{method:?}, year {year}");
                left -= charge;
            }
            assert!((method.table().iter().sum::<f64>() - 100.0).abs() < 1e-9);
        }
    }

    #[test]
    fn what_outlasts_the_project_is_charged_in_its_last_year() {
        let mut charges = [0.0; 3];
        Depreciation::Years(4.0).charge(80.0, [0.5, 3.0], &mut charges);
        assert_eq!(charges, [10.0, 20.0, 50.0]);
    }
}
