//! The connection's limits, the buyers and the demand response, on the site's timeline.

use super::build::Builder;
use super::format::ScenarioFile;
use crate::dispatch::{Baseline, Solver};
use crate::error::{Diagnostic, Result};
use crate::finance::Group;
use crate::ledger::{Line, Price, Quantity};
use crate::market::{Buyer, GridLimits};
use crate::plant::DeviceSet;
use crate::series::{self, Series};
use crate::site::Site;
use crate::text;

/// Hydrogen that sells for more $/kg than this is more likely priced by the tonne.
const IMPLAUSIBLE_PER_KG: f64 = 100.0;

impl Builder<'_> {
    pub fn grid_limits(&mut self, file: &ScenarioFile, site: &mut Site) {
        let Some(keys) = &file.grid else { return };
        let mut limit = |key: &str, limit: &Option<Series>| {
            self.amounts(key, limit.as_ref()?, series::Quantity::Electricity, Some(&site.timeline))
        };
        let import_kw = limit("grid.import_limit_kw", &keys.import_limit_kw);
        let mut export_kw = limit("grid.export_limit_kw", &keys.export_limit_kw);
        let unused = export_kw.take_if(|_| site.rate.metering.is_none());
        if unused.is_some_and(|limits| limits.iter().any(|&kw| kw > 0.0)) {
            self.warn(
                "`grid.export_limit_kw` has no effect, because the tariff allows no exports",
                "set `tariff.export_per_kwh` if the site exports",
            );
        }
        site.grid = GridLimits { import_kw, export_kw };
    }

    /// Adds the buyers to the site, and gives the lines of what they pay.
    pub fn buyers(&mut self, file: &ScenarioFile, site: &mut Site) -> Vec<Line> {
        let (mut lines, on) = (Vec::new(), Some(&site.timeline));
        for (name, keys) in &file.sales {
            let key = |last: &str| ["sales", name, last].map(str::to_owned);
            let prices = self.series(
                &key("price_per_kg"),
                &keys.price_per_kg,
                series::Quantity::HydrogenPrice,
                on,
            );
            let unlimited = Series::Constant(f64::INFINITY);
            let takes = keys.capacity_kg_per_h.as_ref().unwrap_or(&unlimited);
            let takes =
                self.amounts_at(&key("capacity_kg_per_h"), takes, series::Quantity::Hydrogen, on);
            let Some((prices, takes)) = prices.zip(takes) else { continue };
            let Some(buyer) =
                self.keep(&format!("sales.{name}"), keys.buyer(name, takes, &site.timeline))
            else {
                continue;
            };

            if let Some(other) = site.buyers.iter().find(|other| other.column() == buyer.column()) {
                let problem = format!(
                    "the buyers `{}` and `{}` would share a column",
                    other.name, buyer.name
                );
                self.fault(&format!("sales.{name}"), problem, "rename one of the two");
            }

            self.warnings.extend(beyond_supply(&buyer, site));
            let price = Price::of(prices);
            if price.mean() > IMPLAUSIBLE_PER_KG {
                let problem =
                    format!("`sales.{}` pays ${} for a kg", buyer.name, text::figure(price.mean()));
                self.warn(problem, "check that the price is not for a tonne");
            }
            let (name, sold) =
                (format!("sales to {}", buyer.name), Quantity::Sold(site.buyers.len()));
            lines.push(Line::new(name, sold, price.times(-1.0), Group::Sales));
            site.buyers.push(buyer);
        }
        if !site.buyers.is_empty() && site.plant.suppliers().next().is_none() {
            self.warn(
                "nothing is sold, because nothing makes hydrogen",
                "add a reformer or an electrolyser",
            );
        }
        lines
    }

    /// Adds the programmes to the site, and gives the lines of what they pay.
    pub fn responses(&mut self, file: &ScenarioFile, site: &mut Site) -> Vec<Line> {
        let mut lines = Vec::new();
        for (name, keys) in &file.demand_response {
            let key = |last: &str| ["demand_response", name, last].map(str::to_owned);
            let baseline_kw = keys.baseline_kw.as_ref().and_then(|baseline| {
                self.series(
                    &key("baseline_kw"),
                    baseline,
                    series::Quantity::Electricity,
                    Some(&site.timeline),
                )
            });
            let response = keys.response(name, baseline_kw, &site.timeline);
            let Some(response) = self.keep(&key("at").join("."), response) else { continue };

            let (name, place) =
                (format!("demand response, {}", response.name), site.responses.len());
            let paid = [
                (Quantity::Reduction(place), keys.per_kwh),
                (Quantity::LeastReduction(place), keys.per_kw),
            ];
            lines.extend(paid.into_iter().filter_map(|(quantity, price)| {
                Some(Line::new(&name, quantity, -price?, Group::Power))
            }));
            site.responses.push(response);
        }
        lines
    }
}

/// A warning if a contract asks for more than the station could make and hold, with no one else to serve.
fn beyond_supply(buyer: &Buyer, site: &Site) -> Option<Diagnostic> {
    let per_step = site.plant.inflow_kg_per_h(DeviceSet::empty()) * site.timeline.step_hours();
    buyer.quotas.iter().find_map(|quota| {
        let made_kg = per_step * quota.steps.len() as f64;
        (quota.least_kg > made_kg + site.plant.tank.capacity).then(|| {
            let [owed, made] = [quota.least_kg, made_kg].map(text::figure);
            let from = site.timeline.wall(quota.steps.start).date();
            Diagnostic::new(format!("`sales.{}` is owed {owed} kg in the period from {from}, and the station can supply only {made}", buyer.name))
                .help("lower `least_kg`, or raise the capacity of the supply")
        })
    })
}

/// Gives each programme that names no baseline the draw of the site without the project.
pub(crate) fn fill_in_baselines(site: &mut Site, solver: Solver) -> Result<()> {
    if site.responses.iter().any(|response| response.follows_building) {
        let grid_kw = Baseline::of(site, solver)?.metered.grid_kw;
        let following = site.responses.iter_mut().filter(|response| response.follows_building);
        following.for_each(|response| response.baseline_kw.clone_from(&grid_kw));
    }
    Ok(())
}
