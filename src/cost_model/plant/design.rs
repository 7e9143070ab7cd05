//! A plant with its demand, its source of hydrogen and its prices settled.

use super::demand::Demand;
use super::supply::Supply;
use crate::cost_model::keys::{MeanPrices, Plant, Prices, StudyFile};
use crate::document::Document;
use crate::error::Diagnostic;

pub(super) struct Design<'a> {
    pub file: &'a StudyFile,
    pub plant: &'a Plant,
    pub demand: Demand,
    pub supply: Supply<'a>,
    pub prices: MeanPrices,
    pub gas_per_mj: f64,
    /// The whole plant's rated draw.
    pub billed_kw: f64,
}

impl<'a> Design<'a> {
    /// A fault that leaves nothing to work on is returned. Any other is added to `faults`.
    pub fn of(
        plant: &'a Plant,
        file: &'a StudyFile,
        document: &Document,
        faults: &mut Vec<Diagnostic>,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Self, Diagnostic> {
        let demand = Demand::of(plant, file, document, warnings)?;
        let supply = Supply::of(plant, file, &demand, document)?;
        let auxiliary_kw = plant.kw_per_kg_per_day.unwrap_or(0.0) * demand.capacity_kg_per_day;
        let billed_kw = supply.billed_kw + auxiliary_kw;

        let is_metered = file.tariff.is_some()
            || file.electrolyser.is_some()
            || !file.generation.is_empty()
            || plant.kwh_per_kg.or(plant.kw_per_kg_per_day).is_some();
        let tariff = if is_metered { file.required_prices(document)? } else { &Prices::default() };
        let prices = tariff.mean(plant.hours_per_day, warnings);

        let gas_per_mj = match (&file.gas, &file.reformer) {
            (Some(gas), Some(_)) => gas.price_per_mj_lhv(),
            (None, Some(_)) => Err(Diagnostic::new("the reformer's gas has no price")
                .help("add [gas] with `price_per_mmbtu` or another price")),
            (_, None) => Ok(0.0),
        };
        let gas_per_mj = document.keep("gas", gas_per_mj, faults).unwrap_or(0.0);

        Ok(Self { file, plant, demand, supply, prices, gas_per_mj, billed_kw })
    }

    /// What the fuel cell burns when the vehicles take this share of their full demand.
    pub fn burnt_kg_per_day(&self, share: f64) -> f64 {
        let demand = &self.demand;
        match self.supply.least_load {
            Some(load) => {
                (load * demand.capacity_kg_per_day - share * demand.vehicles_kg_per_day).max(0.0)
            }
            None => demand.fuel_cell_kg_per_day,
        }
    }

    /// What the plant's generators make in a year.
    pub fn generated_kwh(&self) -> f64 {
        self.file.generation.values().fold(0.0, |sum, generator| sum + generator.kwh_per_year)
    }
}
