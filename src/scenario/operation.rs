//! The keys of real operation: outages, forecasts, hourly emissions, and years that differ.

use super::build::Builder;
use super::format::ScenarioFile;
use crate::backup;
use crate::dispatch::Forecasting;
use crate::document;
use crate::ledger::GridFactors;
use crate::plant::{Device, Helper, Outage};
use crate::series::{Quantity, Series, Timeline};
use crate::site::Site;
use crate::text;

impl Builder<'_> {
    pub fn outages(&mut self, file: &ScenarioFile, site: &mut Site) {
        for (name, keys) in &file.outages {
            let (key, table) = (format!("outages.{name}"), keys.device.table());
            if self.lacks(table) {
                self.fault(
                    &key,
                    format!("`{key}` is of the `{table}`, and there is none"),
                    format!("add [{table}], or leave out the outage"),
                );
            }
            site.outages.extend(self.keep(&key, keys.build(name, &site.timeline)));
        }
        site.down = site.down_for(|_| true, 0);
        site.keeps_full =
            file.grid_outage.is_some() || site.outages.iter().any(|outage| !outage.is_planned);
        self.check_grid_outage(file, site);
        file.grid_outage.iter().for_each(|keys| backup::keep_reserves(site, keys));
    }

    fn check_grid_outage(&mut self, file: &ScenarioFile, site: &Site) {
        let Some(keys) = &file.grid_outage else { return };
        let is_there = |helper: &Helper| match helper.device() {
            Some(device) => file.device(device).is_some(),
            None => !file.generation.is_empty(),
        };
        for helper in keys.with.iter().filter(|helper| !is_there(helper)) {
            self.fault(
                "grid_outage.with",
                format!("`grid_outage.with` names `{}`, and there is none", helper.table()),
                "take it from the list",
            );
        }

        let generating = site.plant.units.iter().filter(|unit| unit.gives_power());
        for unit in generating.filter(|unit| !keys.running().contains(unit.device)) {
            self.warn(
                format!("the {} does not count towards the hours of backup", unit.device.noun()),
                &format!(
                    "if it runs without the grid, add `{}` to `grid_outage.with`",
                    unit.device.table()
                ),
            );
        }
    }

    pub fn forecasting(&mut self, file: &ScenarioFile, site: &Site) -> Forecasting {
        let keys = file.forecast.clone().unwrap_or_default();
        self.keep("forecast", keys.check(site.plant.tank.capacity));
        let on = Some(&site.timeline);
        let generation = keys.generation.as_ref().and_then(|series| {
            self.series(&document::split("forecast.generation"), series, Quantity::Generation, on)
        });
        let building_kw = keys.electricity.as_ref().and_then(|series| match site.may_export() {
            true => self.series(
                &document::split("forecast.electricity"),
                series,
                Quantity::Electricity,
                on,
            ),
            false => self.amounts("forecast.electricity", series, Quantity::Electricity, on),
        });
        let totals = building_kw
            .as_ref()
            .map(|kw| [kw, &site.building_kw].map(|kw| site.timeline.total(kw)));
        if let Some([expected, actual]) =
            totals.filter(|[expected, actual]| (expected - actual).abs() > 0.5 * actual.abs())
        {
            let [expected, actual] = [expected, actual].map(text::figure);
            self.warn(
                format!("`forecast.electricity` comes to {expected} kWh, and the load to {actual}"),
                "check its `unit` and `scale`",
            );
        }
        let prices = file
            .tariff
            .iter()
            .flat_map(|keys| [&keys.energy_per_kwh, &keys.export_per_kwh, &keys.adder_per_kwh]);
        if keys.known_price_hours.is_some()
            && prices.flatten().all(|series| series.file().is_none())
            && site.ledger.costs().grid_per_kwh().is_none()
        {
            self.warn(
                "`forecast.known_price_hours` has no effect, because no price is a series",
                "leave it out",
            );
        }
        if generation.is_some() && file.generation.is_empty() {
            self.fault(
                "forecast.generation",
                "`forecast.generation` is given, and there is no generator",
                "add one, or leave out the forecast",
            );
        }
        Forecasting {
            keys: file.forecast.clone(),
            building_kw,
            generation_kw: generation,
            is_fleet_unknown: file
                .vehicles
                .as_ref()
                .is_some_and(|vehicles| vehicles.demand.as_ref().and_then(Series::file).is_some()),
        }
    }

    /// Checks the pollutants, and reads those of their grid factors that are series.
    pub fn grid_factors(&mut self, file: &ScenarioFile, on: &Timeline) -> GridFactors {
        let mut factors = GridFactors::new();
        for (name, pollutant) in &file.emissions {
            let key = ["emissions", name, "grid_kg_per_kwh"].map(str::to_owned);
            let hourly = pollutant
                .series()
                .and_then(|series| self.series(&key, &series, Quantity::Intensity, Some(on)));
            if let Some(step) = hourly.iter().flatten().position(|&factor| factor < 0.0) {
                self.fault(
                    &key.join("."),
                    format!("`{}` is negative, first at {}", key.join("."), on.show(step)),
                    "it must be 0 or more in every step",
                );
            }
            if pollutant.steers() && pollutant.price_per_tonne.is_none() {
                self.fault(
                    &format!("emissions.{name}"),
                    format!("`emissions.{name}.steers_dispatch` needs a `price_per_tonne`"),
                    "add one",
                );
            }
            factors.extend(hourly.map(|values| (text::printable(name), values)));
        }
        factors
    }

    /// Whether each year is to be dispatched at its own prices.
    pub fn check_years(&mut self, file: &ScenarioFile, site: &Site, is_valued: bool) -> bool {
        let keys = file.dispatch.clone().unwrap_or_default();
        let key_if = |is_set: bool, key: &str| is_set.then(|| key.to_owned());
        let grows = file.vehicles.as_ref().is_some_and(|vehicles| vehicles.growth.is_some());
        let growth = key_if(grows, "vehicles.growth");
        let each_year = key_if(keys.each_year == Some(true), "dispatch.each_year");
        let fade = key_if(file.fades().iter().any(|fade| fade.is_any()), "fade_per_year");
        let has_ramp = file.finance.as_ref().is_some_and(|terms| terms.demand_ramp.is_some());
        let stack_key = |device: Device| format!("{}.stack", device.table());

        // With these keys the years differ, and are dispatched apart in any case.
        let degrading = site.plant.stacks().filter(|(_, stack)| stack.degradation > 0.0);
        let changing: Vec<String> = (growth.clone().into_iter())
            .chain(degrading.map(|(device, _)| stack_key(device) + ".degradation"))
            .chain(fade.clone())
            .chain(key_if(site.outages.iter().any(Outage::is_random), "outages"))
            .collect();

        if keys.schedule.is_some() {
            let ramp = key_if(has_ramp, "finance.demand_ramp");
            for key in changing.iter().chain(&ramp).chain(&each_year) {
                self.fault(
                    key,
                    format!("`dispatch.schedule` is for one year, so it cannot follow `{key}`"),
                    "leave out one of the two",
                );
            }
        }
        if !is_valued {
            let stacks = site.plant.stacks().map(|(device, _)| stack_key(device));
            for key in growth.into_iter().chain(stacks).chain(fade).chain(each_year) {
                self.warn(
                    format!("`{key}` has no effect, because only one year is run"),
                    "add [finance] and the devices' costs",
                );
            }
        }
        keys.each_year.unwrap_or(!changing.is_empty())
    }
}
