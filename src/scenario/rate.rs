//! The tariff and any series of prices, on the site's timeline.

use super::build::Builder;
use crate::document;
use crate::series::{Quantity, Series, Timeline};
use crate::tariff::{MOST_TARIFF_MB, Rate, Tariff, TariffKeys};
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

    pub fn rate(&mut self, keys: &TariffKeys, on: Option<&Timeline>) -> Option<Rate> {
        let export = keys
            .export_per_kwh
            .as_ref()
            .and_then(|prices| self.prices("tariff.export_per_kwh", prices, on));
        self.keep("tariff", keys.check())?;
        let mut tariff = if let Some(path) = &keys.file {
            let input = self.open(document::split("tariff.file"), path, MOST_TARIFF_MB)?;
            self.scenario
                .context
                .memo
                .get_or_make((&input.name, &keys.record), || {
                    Tariff::read(&input.name, &input.bytes, keys.record.as_ref())
                })
                .map_err(|error| self.faults.extend_from_slice(error.diagnostics()))
                .ok()?
        } else {
            if keys.energy_per_kwh.is_none() {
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
        Some(rate)
    }
}
