//! From a dispatched year to what the station is worth.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::scenario::Case;

/// The station against the building alone, in real dollars before tax.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Finance {
    /// The net present value.
    pub npv: Option<f64>,
    /// The internal rate of return, as a fraction.
    pub irr: Option<f64>,
    /// The years until the undiscounted gains repay the capital.
    pub payback_years: Option<f64>,
    /// The hydrogen price at which the NPV is zero.
    pub lcoh_per_kg: Option<f64>,
    /// For each of those four that is undefined, why.
    pub reasons: BTreeMap<String, String>,
    /// The real discount rate.
    pub discount_rate: Option<f64>,
    /// The equipment and the preparation of the site.
    pub capital: Option<f64>,
    /// The capital cost and upkeep of each priced device.
    pub equipment: Vec<Equipment>,
    /// What the vehicles pay, where a price is given.
    pub hydrogen_sales: Option<f64>,
    /// Dollars at the start, then at the end of each year.
    pub cash_flow: Vec<f64>,
}

/// One priced device.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Equipment {
    /// Its table in the scenario.
    pub name: String,
    /// Its capital cost.
    pub capital: f64,
    /// Its upkeep.
    pub upkeep_per_year: f64,
}

impl Finance {
    /// `saving` is the baseline bill less the operating cost.
    pub(super) fn of(case: &Case, saving: f64, sold_kg: f64) -> Self {
        let hydrogen_sales =
            case.hydrogen_per_kg.map(|price| price * sold_kg).or((sold_kg == 0.0).then_some(0.0));
        let mut finance = Self { hydrogen_sales, ..Self::default() };
        let project = match &case.project {
            _ if !case.site.timeline.is_whole_year() => Err("the run is only part of a year"),
            project => project.as_ref().ok_or("the scenario gives no costs"),
        };
        if let Ok(project) = project {
            (finance.discount_rate, finance.capital) =
                (Some(project.terms.discount_rate), Some(project.capital()));
            let equipment = project.purchases.iter().cloned();
            finance.equipment = equipment
                .map(|p| Equipment {
                    name: p.name,
                    capital: p.capital,
                    upkeep_per_year: p.upkeep_per_year,
                })
                .collect();
        }
        let valued = project.and_then(|project| {
            let sales = hydrogen_sales.ok_or("`vehicles.price_per_kg` is not given")?;
            Ok((project.cash_flow(saving + sales), project.terms.discount_rate))
        });
        let valued = valued.as_ref().map_err(|reason| *reason);
        finance.cash_flow = valued.map(|valued| valued.0.0.clone()).unwrap_or_default();
        let mut defined = |key: &str, value: Result<f64, &str>| {
            let value = value.and_then(|value| {
                if value.is_finite() { Ok(value) } else { Err("it is too large to state") }
            });
            value.map_err(|reason| finance.reasons.insert(key.to_owned(), reason.to_owned())).ok()
        };
        finance.npv = defined("npv", valued.map(|(flows, rate)| flows.npv(*rate)));
        finance.irr = defined("irr", valued.and_then(|(flows, _)| flows.irr()));
        let payback = valued.and_then(|(flows, _)| {
            flows.payback_years().ok_or("the capital is not repaid within the life")
        });
        finance.payback_years = defined("payback_years", payback);
        let sells =
            project.and_then(
                |project| if sold_kg > 0.0 { Ok(project) } else { Err("no hydrogen is sold") },
            );
        finance.lcoh_per_kg =
            defined("lcoh_per_kg", sells.map(|project| project.levelised_price(saving, sold_kg)));
        finance
    }
}
