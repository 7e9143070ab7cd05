//! Many stations that share one demand (Weinert, chapter 4).

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::outcome::{CostRun, Input, Outcome, Row, figures};
use super::plant::DAYS;
use super::{CostStudy, format};
use crate::document;
use crate::error::{Diagnostic, Result};
use crate::examples::Kind;
use crate::finance::{Appraisal, CostPart};
use crate::source::{Override, Source};
use crate::text;

/// Stations that share a demand, all at one capacity factor. Any `[tariff]`, `[gas]`, `[finance]`
/// or `[market]` of the network is laid over each station's own.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Network {
    /// What all the vehicles take in a year.
    #[schemars(range(min = 0))]
    pub kg_per_year: f64,
    /// The number of vehicles, with a heavy one counted as several.
    #[schemars(range(min = 1))]
    pub vehicles: Option<f64>,
    /// What the hydrogen sells for, in $/kg.
    #[schemars(range(min = 0))]
    pub price_per_kg: Option<f64>,
    pub stations: BTreeMap<String, Stations>,
}

/// The stations of one kind.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Stations {
    /// The study of one of them: a file, or the name of an example.
    pub study: String,
    /// How many there are.
    #[schemars(range(min = 0))]
    pub count: f64,
    /// How many of those are already built, so that their capital is not counted.
    #[schemars(range(min = 0))]
    pub existing: Option<f64>,
    /// Whether they sell all that they can make, whatever the others do.
    pub full_output: Option<bool>,
}

/// One kind of station, with its study as the network has changed it.
struct Member<'a> {
    name: &'a str,
    keys: &'a Stations,
    source: Source,
    capacity_kg_per_day: f64,
}

impl<'a> Member<'a> {
    fn load(name: &'a str, keys: &'a Stations, network: &Source) -> Result<Self> {
        let place =
            network.document.place_of(&["network", "stations", name, "study"].map(str::to_owned));
        let fault = |problem: &str, help: &str| {
            Diagnostic::new(format!("the stations `{name}` {problem}")).at(&place).help(help)
        };
        if keys.existing > Some(keys.count) {
            return Err(fault(
                "have more `existing` than their `count`",
                "the count includes those that exist",
            )
            .into());
        }
        let source =
            Source::find(&keys.study, network.folder.as_deref(), Kind::Study, &network.shelf)
                .map_err(|error| {
                    error
                        .diagnostics()
                        .iter()
                        .map(|fault| fault.clone().at(&place))
                        .collect::<Vec<_>>()
                })?;
        if source.document.get(&document::split("plant")).is_none() {
            return Err(fault("are not a study of a [plant]", "a network is made of plants").into());
        }
        let mut source = CostStudy::of(source)?.resolve()?;
        for table in Network::SHARED.map(document::split) {
            source.overlay(&network.document, &table, &table)?;
        }
        let capacity_kg_per_day = format::run(&source)?.summary().figures["capacity_kg_per_day"];
        Ok(Self { name, keys, source, capacity_kg_per_day })
    }

    fn rated_kg(&self) -> f64 {
        self.keys.count * self.capacity_kg_per_day * DAYS
    }

    fn run(&mut self, capacity_factor: f64) -> Result<CostRun> {
        let factor = if self.keys.full_output == Some(true) { 1.0 } else { capacity_factor };
        for (key, value) in [
            ("plant.capacity_kg_per_day", self.capacity_kg_per_day),
            ("plant.capacity_factor", factor),
        ] {
            self.source.apply(&Override {
                key: key.to_owned(),
                value: Some(value.into()),
                origin: "the network".to_owned(),
            })?;
        }
        format::run(&self.source)
    }
}

impl Network {
    pub const SHARED: [&str; 4] = ["tariff", "gas", "finance", "market"];

    pub(super) fn cost(&self, source: &Source) -> Result<Outcome> {
        let stations = self.stations.iter().filter(|station| station.1.count > 0.0);
        let mut members: Vec<Member> =
            stations.map(|(name, keys)| Member::load(name, keys, source)).collect::<Result<_>>()?;
        let rated: f64 = members.iter().map(Member::rated_kg).sum();
        let full = members
            .iter()
            .filter(|member| member.keys.full_output == Some(true))
            .fold(0.0, |sum, member| sum + member.rated_kg());
        let capacity_factor = (self.kg_per_year - full) / (rated - full);
        if !(capacity_factor > 0.0 && capacity_factor <= 1.0) {
            let [least, most, wanted] =
                [full, rated, self.kg_per_year].map(|kg| text::number(kg, 0));
            let fault = Diagnostic::new(format!(
                "the stations cannot share a demand of {wanted} kg a year"
            ));
            let help = format!(
                "it must be more than the {least} kg of those at `full_output`, and at most the {most} kg of all"
            );
            return Err(fault.at(source.document.place("network.kg_per_year")).help(help).into());
        }
        let (mut parts, mut rows, mut inputs, mut warnings) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let (mut capital, mut credit) = (0.0, 0.0);
        for (index, member) in members.iter_mut().enumerate() {
            let (run, name) = (member.run(capacity_factor)?, text::printable(member.name));
            let (summary, count) = (run.summary(), member.keys.count);
            let kg = summary.figures["sold_kg_per_year"];
            if summary.lcoh_per_kg.is_none()
                || (kg - summary.figures["capacity_factor"] * member.capacity_kg_per_day * DAYS)
                    .abs()
                    > 1e-6 * kg
            {
                let fault = Diagnostic::new(format!(
                    "the stations `{name}` do not sell their share of the demand"
                ));
                return Err(fault
                    .at(source.document.place("network.stations"))
                    .help("give them a capacity, and no `fuel_cell.kwh_per_day`")
                    .into());
            }
            let existing = member.keys.existing.unwrap_or(0.0);
            credit += existing * kg * CostPart::total(&summary.finance.lcoh_parts, "capital");
            capital += (count - existing) * summary.finance.capital.unwrap_or(0.0);
            parts.extend(
                summary
                    .finance
                    .lcoh_parts
                    .iter()
                    .map(|part| (name.clone(), part.group.clone(), part.amount * kg * count)),
            );
            let figures = figures([
                ("count", "Count", Some(count)),
                ("sold_kg_per_year", "Sold by each, kg/year", Some(kg)),
                ("capital", "Capital of each, $", summary.finance.capital),
                ("lcoh_per_kg", "Cost, $/kg", summary.lcoh_per_kg),
            ]);
            warnings.extend(run.warnings().iter().map(|warning| Diagnostic {
                message: format!("{name}: {}", warning.message),
                ..warning.clone()
            }));
            let (station, path) =
                (member.name.to_owned(), format!("inputs/station-{}.toml", index + 1));
            inputs.push(Input { station, path, text: run.to_toml()? });
            rows.push(Row { name, figures });
        }
        parts.push(("already built".to_owned(), "capital".to_owned(), -credit));
        let cost: f64 = parts.iter().map(|part| part.2).sum();
        let per_kg = parts.iter().map(|(name, group, dollars)| {
            (name.as_str(), group.as_str(), dollars / self.kg_per_year)
        });
        let mut appraisal = Appraisal::levelised(
            "a network has no cash flow of its own",
            cost / self.kg_per_year,
            CostPart::gather(per_kg),
        );
        appraisal.warnings = warnings;
        let figures = figures([
            ("stations", "Stations", Some(members.iter().map(|member| member.keys.count).sum())),
            ("rated_kg_per_year", "Rated output, kg/year", Some(rated)),
            ("sold_kg_per_year", "Sold, kg/year", Some(self.kg_per_year)),
            ("capacity_factor", "Capacity factor", Some(capacity_factor)),
            ("new_capital", "Capital still to spend, $", Some(capital)),
            ("credit_per_year", "Credit for what is built, $/year", Some(credit)),
            ("cost_per_year", "Levelised cost, $/year", Some(cost)),
            (
                "funding_per_year",
                "Cost less sales, $/year",
                self.price_per_kg.map(|price| cost - price * self.kg_per_year),
            ),
            (
                "cost_per_vehicle",
                "For each vehicle, $/year",
                self.vehicles.map(|vehicles| cost / vehicles),
            ),
        ]);
        Ok(Outcome { rows, inputs, ..Outcome::new(appraisal, figures) })
    }
}
