//! The tariff and any series of prices, on the site's timeline.

use super::build::Builder;
use crate::document;
use crate::series::{Quantity, Series, Timeline};
use crate::tariff::{MOST_TARIFF_MB, Rate, Record, Role, Tariff, TariffKeys};
use crate::text;

impl Builder<'_> {
    fn prices(&mut self, key: &str, series: &Series, on: Option<&Timeline>) -> Option<Vec<f64>> {
        let prices = self.series(&document::split(key), series, Quantity::Price, on)?;
        let mean = prices.iter().sum::<f64>() / prices.len() as f64;
        if mean > 1.0 {
            self.warn(
                format!("`{key}` averages ${}/kWh", text::figure(mean)),
                "check that it is not in cents, or for a MWh",
            );
        }
        Some(prices)
    }

    fn tariff_file(
        &mut self,
        key: &str,
        path: &str,
        record: Option<&Record>,
        role: Role,
    ) -> Option<Tariff> {
        let input = self.open(document::split(key), path, MOST_TARIFF_MB)?;
        let read = || Tariff::read(&input.name, &input.bytes, record, role);
        let tariff = self.scenario.context.memo.get_or_make((&input.name, record, role), read);
        tariff.map_err(|error| self.faults.extend_from_slice(error.diagnostics())).ok()
    }

    pub fn rate(&mut self, keys: &TariffKeys, on: Option<&Timeline>) -> Option<Rate> {
        let export = keys
            .export_per_kwh
            .as_ref()
            .and_then(|prices| self.prices("tariff.export_per_kwh", prices, on));
        let adder = keys.adder_per_kwh.as_ref();
        let adder = adder.map(|prices| self.prices("tariff.adder_per_kwh", prices, on));
        self.keep("tariff", keys.check())?;
        let riders = keys.riders.iter().enumerate().map(|(index, path)| {
            self.tariff_file(&format!("tariff.riders.{index}"), path, None, Role::Rider)
        });
        let riders: Vec<Option<Tariff>> = riders.collect();
        let mut tariff = if let Some(path) = &keys.file {
            self.tariff_file("tariff.file", path, keys.record.as_ref(), Role::Whole)?
        } else {
            let has_other_price =
                adder.is_some() || !riders.is_empty() || keys.hours_of_use.is_some();
            if keys.energy_per_kwh.is_none() && !has_other_price {
                self.warn(
                    "energy is free, because the tariff has only a demand charge",
                    "set `tariff.energy_per_kwh`",
                );
            }
            let energy = self.prices(
                "tariff.energy_per_kwh",
                keys.energy_per_kwh.as_ref().unwrap_or(&Series::Constant(0.0)),
                on,
            )?;
            Tariff::simple(energy, keys.demand_per_kw.unwrap_or(0.0))
        };
        let adder = adder.map_or(Some(None), |prices| prices.map(Some))?;
        tariff.add_contract(keys, adder, riders.into_iter().collect::<Option<_>>()?);
        let unscaled = TariffKeys { energy_scale: None, demand_scale: None, ..keys.clone() };
        tariff.metering = keys.metering.or(tariff.metering);
        self.warnings.append(&mut tariff.warnings);
        let on = on?;
        let tariff_inputs = self.inputs.iter().filter(|input| input.key[0] == "tariff");
        let file_names: Vec<&String> = tariff_inputs.map(|input| &input.name).collect();
        let lay = || {
            let mut warnings = Vec::new();
            (Rate::new(&tariff, export, on, &mut warnings), warnings)
        };
        let memo_key = (&unscaled, file_names, &self.calendar, on);
        let (rate, warnings) = self.scenario.context.memo.get_or_make(memo_key, lay);
        self.warnings.extend(warnings);
        let mut rate = self.keep("tariff.file", rate)?;
        rate.scale(keys.energy_scale.unwrap_or(1.0), keys.demand_scale.unwrap_or(1.0));
        rate.contract.is_fixed_on_station = keys.fixed_on_station == Some(true);
        Some(rate)
    }
}
