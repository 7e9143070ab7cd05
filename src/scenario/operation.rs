//! The keys of real operation: outages, forecasts, hourly emissions, and years that differ.

use super::build::Builder;
use super::format::ScenarioFile;
use crate::dispatch::Forecasting;
use crate::document;
use crate::error::Diagnostic;
use crate::finance::GridFactor;
use crate::plant::{Helper, Outage, Part};
use crate::series::{Quantity, Series, Timeline};
use crate::site::{Carbon, Site};
use crate::text;

impl Builder<'_> {
    pub fn outages(&mut self, file: &ScenarioFile, site: &mut Site) {
        for (name, keys) in &file.outages {
            let (key, table) = (format!("outages.{name}"), keys.device.table());
            if self.scenario.document.get(&[table.to_owned()]).is_none() {
                self.fault(
                    &key,
                    format!("`{key}` is of the `{table}`, and there is none"),
                    format!("add [{table}], or leave out the outage"),
                );
            }
            site.outages.extend(self.keep(&key, keys.build(name, &site.timeline)));
        }
        site.down = site.outages_where(|_| true, 0);
        site.keeps_full =
            file.grid_outage.is_some() || site.outages.iter().any(|outage| !outage.is_planned);
        let helpers = [
            (Helper::Reformer, file.reformer.is_some(), Part::Reformer.table()),
            (Helper::Battery, file.battery.is_some(), Part::Battery.table()),
            (Helper::Generation, !file.generation.is_empty(), "generation"),
        ];
        for (helper, is_there, name) in helpers {
            if !is_there
                && file.grid_outage.as_ref().is_some_and(|keys| keys.with.contains(&helper))
            {
                self.fault(
                    "grid_outage.with",
                    format!("`grid_outage.with` names `{name}`, and there is none"),
                    "take it from the list",
                );
            }
        }
    }

    pub fn forecasting(&mut self, file: &ScenarioFile, site: &Site) -> Forecasting {
        let keys = file.forecast.clone().unwrap_or_default();
        self.keep("forecast", keys.check(site.station.storage.capacity_kg));
        let on = Some(&site.timeline);
        let generation = keys.generation.as_ref().and_then(|series| {
            self.series(&document::split("forecast.generation"), series, Quantity::Electricity, on)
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
        let prices =
            file.tariff.iter().flat_map(|keys| [&keys.energy_per_kwh, &keys.export_per_kwh]);
        if keys.known_price_hours.is_some()
            && prices.flatten().all(|series| series.file().is_none())
            && site.steering.carbon.is_none()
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

    /// The factors that are series, by pollutant; and the prices that steer dispatch.
    pub fn emissions(
        &mut self,
        file: &ScenarioFile,
        on: &Timeline,
    ) -> (Vec<(String, Vec<f64>)>, Option<Carbon>) {
        let (mut factors, mut carbon) = (Vec::new(), None::<Carbon>);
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
            let steering =
                match (pollutant.steers(), pollutant.price_per_tonne, &pollutant.grid_kg_per_kwh) {
                    (false, ..) => Ok(None),
                    (_, None, _) => Err(("needs a `price_per_tonne`", "add one")),
                    (_, _, Some(GridFactor::Listed(_))) => Err((
                        "cannot follow a list of grid factors by year",
                        "give one factor, or a series",
                    )),
                    (_, Some(price), _) => Ok(Some(price / 1000.0)),
                };
            let steering = steering.map_err(|(problem, help)| {
                Diagnostic::new(format!("`emissions.{name}.steers_dispatch` {problem}")).help(help)
            });
            if let Some(Some(per_kg)) = self.keep(&format!("emissions.{name}"), steering) {
                let all = carbon.get_or_insert(Carbon {
                    grid_per_kwh: vec![0.0; on.steps],
                    gas_per_mj: 0.0,
                    delivered_per_kg: 0.0,
                });
                for (step, price) in all.grid_per_kwh.iter_mut().enumerate() {
                    *price += per_kg
                        * hourly.as_ref().map_or(pollutant.grid_factor(0), |factors| factors[step]);
                }
                all.gas_per_mj += per_kg * pollutant.gas_kg_per_mj.unwrap_or(0.0);
                all.delivered_per_kg += per_kg * pollutant.delivered_kg_per_kg.unwrap_or(0.0);
            }
            factors.extend(hourly.map(|values| (text::printable(name), values)));
        }
        (factors, carbon)
    }

    /// Whether each year is to be dispatched at its own prices.
    pub fn check_years(&mut self, file: &ScenarioFile, site: &Site, is_valued: bool) -> bool {
        let (keys, stacks) = (file.dispatch.clone().unwrap_or_default(), site.station.stacks());
        let degrades = |index: usize| stacks[index].is_some_and(|stack| stack.degradation > 0.0);
        let changes = [
            (
                "vehicles.growth",
                file.vehicles.as_ref().is_some_and(|vehicles| vehicles.growth.is_some()),
            ),
            ("electrolyser.stack.degradation", degrades(0)),
            ("fuel_cell.stack.degradation", degrades(1)),
            ("outages", site.outages.iter().any(Outage::is_random)),
            (
                "finance.demand_ramp",
                file.finance.as_ref().is_some_and(|terms| terms.demand_ramp.is_some()),
            ),
            ("dispatch.each_year", keys.each_year == Some(true)),
        ];
        for (key, _) in changes.iter().filter(|change| change.1 && keys.schedule.is_some()) {
            self.fault(
                key,
                format!("`dispatch.schedule` is for one year, so it cannot follow `{key}`"),
                "leave out one of the two",
            );
        }
        let lifelong = [
            changes[0],
            ("electrolyser.stack", stacks[0].is_some()),
            ("fuel_cell.stack", stacks[1].is_some()),
            changes[5],
        ];
        for (key, _) in lifelong.iter().filter(|key| key.1 && !is_valued) {
            self.warn(
                format!("`{key}` has no effect, because only one year is run"),
                "add [finance] and the devices' costs",
            );
        }
        keys.each_year.unwrap_or(changes[..4].iter().any(|change| change.1))
    }
}
