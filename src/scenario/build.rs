//! From a scenario as typed to a case that can be dispatched, finding every fault on the way.

use super::files::Input;
use super::format::{ScenarioFile, usual_boiler_efficiency};
use super::resolved::Resolved;
use super::{costs, schedule};
use crate::dispatch::{self, DispatchKeys, Plan, Schedule, Strategy};
use crate::document;
use crate::equipment::Budget;
use crate::error::{Diagnostic, Error, Result};
use crate::finance::Escalation;
use crate::series::{self, Calendar, MOST_FILE_MB, Quantity, Series, Timeline};
use crate::site::Site;
use crate::source::{Shelf, Source};
use crate::station::{Generator, GridOutage, Station, Vehicles};
use crate::tariff::{MOST_TARIFF_MB, Rate, Tariff, TariffKeys};
use crate::text;

/// A checked scenario.
#[derive(Clone, Debug)]
pub(crate) struct Case {
    pub name: String,
    pub site: Site,
    pub strategy: Strategy,
    pub plan: Plan,
    pub budget: Option<Budget>,
    pub hydrogen_per_kg: Option<f64>,
    pub growth: Option<Escalation>,
    /// Whether each year is dispatched at its own prices.
    pub is_each_year: bool,
    /// The kg/kWh in each step, for each pollutant that has a series.
    pub grid_factors: Vec<(String, Vec<f64>)>,
    pub grid_outage: Option<GridOutage>,
    pub warnings: Vec<Diagnostic>,
    pub resolved: Resolved,
    /// All that the dispatch depends on, and where one that has been made may be.
    pub physics: String,
    pub shelf: Shelf,
}

impl Case {
    /// A schedule that has passed the audit.
    pub fn dispatch(&self, strategy: Strategy) -> Result<Schedule> {
        self.dispatch_on(&self.site, strategy)
    }

    /// The same for a changed site.
    pub fn dispatch_on(&self, site: &Site, strategy: Strategy) -> Result<Schedule> {
        self.audited(site, strategy, strategy.dispatch(site, &self.plan)?)
    }

    pub fn audited(&self, site: &Site, strategy: Strategy, schedule: Schedule) -> Result<Schedule> {
        dispatch::audit(site, &schedule).map_err(|fault| match &self.plan.given {
            Some(given) if strategy == Strategy::Schedule => {
                let help = "mend that row; leave out `compressor_kw`, `heat_used_kw` and `generation_kw` to have them follow from the rest";
                fault.at(&given.name).help(help).into()
            }
            _ => Error::internal(format!("the `{}` schedule failed its audit: {fault}", strategy.name())),
        })?;
        Ok(schedule)
    }
}

pub(super) struct Builder<'a> {
    pub scenario: &'a Source,
    pub calendar: Calendar,
    faults: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
    pub inputs: Vec<Input>,
}

pub(super) fn case(scenario: &Source) -> Result<Case> {
    let document = &scenario.document;
    document.check_format()?;
    let checked = document.check::<ScenarioFile>();
    let mut file = checked.value.unwrap_or_default();
    let mut builder = Builder {
        scenario,
        calendar: Calendar::default(),
        faults: checked.faults,
        warnings: Vec::new(),
        inputs: Vec::new(),
    };
    let lacks = |table: &str| document.get(&[table.to_owned()]).is_none();
    if lacks("tariff") {
        builder.fault(
            "tariff",
            "the scenario has no [tariff]",
            "add one with `energy_per_kwh` and `demand_per_kw`, or with a `file`",
        );
    }
    if lacks("gas")
        && file.reformer.as_ref().is_some_and(|reformer| reformer.capacity_kg_per_h > 0.0)
    {
        builder.fault(
            "reformer",
            "the reformer's gas has no price",
            "add [gas] with `price_per_mmbtu` or another price",
        );
    }
    let station = builder.station(&file, &checked.damaged);
    let budget = costs::budget(&file, document, &mut builder.faults, &mut builder.warnings);
    let site = builder.site(&file, station, &checked.damaged);
    let Some(mut site) = site else { return Err(builder.faults.into()) };
    builder.outages(&file, &mut site);
    let grid_factors;
    (grid_factors, site.steering.carbon) = builder.emissions(&file, &site.timeline);
    let keys = file.dispatch.clone().unwrap_or_default();
    let plan =
        Plan { forecasting: builder.forecasting(&file, &site), ..builder.plan(&keys, &site) };
    let is_each_year = builder.check_years(&file, &site, budget.is_some());
    if !builder.faults.is_empty() {
        return Err(builder.faults.into());
    }
    let name = text::printable(file.name.get_or_insert_with(|| scenario.stem.clone()));
    file.finance = budget.as_ref().map(|budget| budget.terms.clone());
    let hydrogen_per_kg = file.vehicles.as_ref().and_then(|vehicles| vehicles.price_per_kg);
    let leaves = document.leaves(&[]).into_iter().map(|(key, value)| (key.join("."), value));
    let emits = site.steering.carbon.is_some() || !grid_factors.is_empty();
    let prices_shortfalls = !site.outages.is_empty();
    let keys_typed = leaves
        .filter(|(key, _)| {
            !super::is_financial(key)
                || (emits && key.starts_with("emissions."))
                || (prices_shortfalls && key == "vehicles.price_per_kg")
        })
        .map(|(key, value)| format!("{key}={value}"));
    let physics = keys_typed
        .chain(builder.inputs.iter().map(|input| input.name.clone()))
        .collect::<Vec<_>>()
        .join(" ");
    let (strategy, grid_outage) =
        (keys.strategy(file.forecast.is_some()), file.grid_outage.clone());
    let growth = file.vehicles.as_ref().and_then(|vehicles| vehicles.growth.clone());
    let resolved = Resolved { file, inputs: builder.inputs };
    Ok(Case {
        name,
        site,
        strategy,
        growth,
        is_each_year,
        grid_factors,
        grid_outage,
        plan,
        budget,
        hydrogen_per_kg,
        warnings: builder.warnings,
        resolved,
        physics,
        shelf: scenario.shelf.clone(),
    })
}

impl Builder<'_> {
    pub fn keep<T>(&mut self, key: &str, result: Result<T, Diagnostic>) -> Option<T> {
        self.scenario.document.keep(key, result, &mut self.faults)
    }

    pub fn fault(&mut self, key: &str, problem: impl AsRef<str>, help: impl AsRef<str>) {
        self.keep::<()>(key, Err(Diagnostic::new(problem).help(help)));
    }

    pub fn warn(&mut self, problem: impl AsRef<str>, help: &str) {
        self.warnings.push(Diagnostic::new(problem).help(help));
    }

    fn station(&mut self, file: &ScenarioFile, damaged: &[String]) -> Station {
        let mut station = Station {
            delivery: file.delivery.clone().unwrap_or_default(),
            units: Default::default(),
            has_part_load: false,
            reformer: file.reformer.clone().unwrap_or_default(),
            electrolyser: file.electrolyser.clone().unwrap_or_default(),
            compressor: file
                .compressor
                .as_ref()
                .and_then(|keys| self.keep("compressor", keys.build()))
                .unwrap_or_default(),
            storage: file.storage.clone().unwrap_or_default(),
            fuel_cell: file.fuel_cell.clone().unwrap_or_default(),
            battery: file.battery.clone().unwrap_or_default(),
            dispenser: file.dispenser.clone().unwrap_or_default(),
        };
        let has_producer = station.production_kg_per_h() > 0.0;
        self.keep("storage", station.storage.check(has_producer || !damaged.is_empty()));
        station.storage = station.storage.above_reserve();
        let units = [
            ("reformer", station.reformer.unit()),
            ("electrolyser", station.electrolyser.unit()),
            ("fuel_cell", station.fuel_cell.unit()),
        ];
        station.units = units.map(|(table, unit)| self.keep(table, unit).unwrap_or_default());
        station.has_part_load = station.units.iter().any(|unit| !unit.is_plain());
        let costs =
            [("electrolyser", &station.electrolyser.cost), ("fuel_cell", &station.fuel_cell.cost)];
        for (stack, (table, cost)) in station.stacks().into_iter().zip(costs) {
            self.keep(
                &format!("{table}.stack"),
                stack.map_or(Ok(()), |stack| stack.check(table, cost.as_ref())),
            );
        }
        if station.fuel_cell.capacity_kw > 0.0 && !has_producer {
            self.warn(
                "the fuel cell never runs, because nothing makes hydrogen",
                "add a reformer or an electrolyser",
            );
        }
        station
    }

    fn site(&mut self, file: &ScenarioFile, station: Station, damaged: &[String]) -> Option<Site> {
        let gas_per_mj = file.gas.as_ref().and_then(|gas| self.keep("gas", gas.price_per_mj_lhv()));
        let calendar = file.calendar.clone().unwrap_or_default();
        let dates = self.keep("calendar.start", calendar.first_minute());
        let sound = self.keep("calendar.timezone", calendar.zone()).and(dates).is_some();
        self.calendar = if sound { calendar } else { Calendar::default() };
        let building = file.building.as_ref();
        let electricity = building.map_or(&Series::Constant(0.0), |building| &building.electricity);
        let load_key = document::split("building.electricity");
        let load = self.reading(&load_key, electricity, Quantity::Electricity);
        let mut sound = sound
            && !damaged.iter().any(|table| table == "calendar" || table == "building")
            && load.is_some() == electricity.file().is_some();
        let timeline = series::timeline_for(
            &self.calendar,
            load.as_ref().map(|load| &*load.reading).filter(|_| sound),
            &mut self.warnings,
        );
        let timeline = self.keep("building.electricity", timeline);
        sound &= timeline.is_some();
        // With no true timeline the other files are still read, for their own faults.
        let on = timeline.as_ref().filter(|_| sound);
        let building_kw = self.values(&load_key, electricity, load, on);
        let heat = building.and_then(|building| building.heat.as_ref());
        let heat_kw = self.amounts(
            "building.heat",
            heat.unwrap_or(&Series::Constant(0.0)),
            Quantity::Heat,
            on,
        );
        let vehicles_kg_per_h = self.vehicles(file.vehicles.as_ref(), on);
        let outputs: Vec<_> = file
            .generation
            .iter()
            .map(|(name, generator)| self.generator(name, generator, on))
            .collect();
        let rate = self.rate(file.tariff.as_ref()?, on);
        let timeline = timeline?;
        let outputs: Vec<Vec<f64>> = outputs.into_iter().collect::<Option<_>>()?;
        let generated = |only_existing: bool| {
            let counted = outputs
                .iter()
                .zip(file.generation.values())
                .filter(|(_, keys)| !only_existing || keys.existing == Some(true));
            counted.fold(vec![0.0; timeline.steps], |sum: Vec<f64>, (output, _)| {
                sum.iter().zip(output).map(|(sum, kw)| sum + kw).collect()
            })
        };
        let mut site = Site {
            rate: rate?,
            building_kw: building_kw?,
            heat_kw: heat_kw?,
            generation_kw: generated(false),
            existing_kw: generated(true),
            wanted_kg_per_h: vehicles_kg_per_h?,
            vehicles_kg_per_h: Vec::new(),
            gas_per_mj: gas_per_mj.unwrap_or(0.0),
            boiler_efficiency: building
                .map_or(usual_boiler_efficiency(), |building| building.boiler_efficiency),
            timeline,
            station,
            outages: Vec::new(),
            down: Vec::new(),
            keeps_full: false,
            steering: Default::default(),
            midway: None,
        };
        if heat.is_some() && file.gas.is_none() {
            self.warn(
                "recovered heat is worth nothing, because the boiler's gas has no price",
                "add [gas]",
            );
        }
        site.set_demand_share(1.0);
        self.check_sign_of_load(&site);
        Some(site)
    }

    fn check_sign_of_load(&mut self, site: &Site) {
        let Some(first) = site.building_kw.iter().position(|&kw| kw < 0.0) else { return };
        let problem =
            format!("`building.electricity` is negative, first at {}", site.timeline.show(first));
        if site.building_kw.iter().all(|&kw| kw <= 0.0) {
            self.fault(
                "building.electricity",
                problem,
                "a load is 0 or more; if the file writes it below zero, set `scale` to -1",
            );
        } else if site.may_export() {
            self.warn(problem, "those steps are billed as exports");
        } else {
            self.fault("building.electricity", problem, "if it is net of generation, set `tariff.export_per_kwh`, to 0 if exports earn nothing");
        }
    }

    fn vehicles(&mut self, vehicles: Option<&Vehicles>, on: Option<&Timeline>) -> Option<Vec<f64>> {
        let Some(vehicles) = vehicles else { return Some(vec![0.0; on?.steps]) };
        let pattern = self.keep("vehicles", vehicles.weights())?;
        match &vehicles.demand {
            Some(demand) => self.amounts("vehicles.demand", demand, Quantity::Hydrogen, on),
            None => {
                let (on, amounts) =
                    (on?, [vehicles.count, vehicles.kg_per_year_each, vehicles.kg_per_day]);
                Some(self.scenario.shelf.made(
                    || format!("fleet {amounts:?} {pattern:?} {on:?}"),
                    || vehicles.kg_per_h(&pattern, on),
                ))
            }
        }
    }

    fn generator(
        &mut self,
        name: &str,
        generator: &Generator,
        on: Option<&Timeline>,
    ) -> Option<Vec<f64>> {
        self.keep(&format!("generation.{name}"), generator.check())?;
        let key = |last: &str| ["generation", name, last].map(str::to_owned);
        let Some(profile) = &generator.profile else {
            return self.series(
                &key("output"),
                generator.output.as_ref()?,
                Quantity::Electricity,
                on,
            );
        };
        let shares = self.series(&key("profile"), profile, Quantity::Profile, on)?;
        if let Some(share) = shares.iter().find(|share| share.abs() > 1.5) {
            let problem = format!(
                "the profile of `{name}` reaches {} kW for each kW of capacity",
                text::figure(*share)
            );
            self.fault(
                &key("profile").join("."),
                problem,
                "divide it by its own capacity with `scale`, or give it as `output`",
            );
        }
        generator.capacity_kw.map(|capacity| shares.iter().map(|share| share * capacity).collect())
    }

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

    fn rate(&mut self, keys: &TariffKeys, on: Option<&Timeline>) -> Option<Rate> {
        let export = keys
            .export_per_kwh
            .as_ref()
            .and_then(|prices| self.prices("tariff.export_per_kwh", prices, on));
        self.keep("tariff", keys.check())?;
        let mut tariff = if let Some(path) = &keys.file {
            let input = self.open(document::split("tariff.file"), path, MOST_TARIFF_MB)?;
            self.scenario
                .shelf
                .made(
                    || format!("tariff {} {:?}", input.name, keys.record),
                    || Tariff::read(&input.name, &input.bytes, keys.record.as_ref()),
                )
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
        let (on, names) = (
            on?,
            self.inputs.iter().filter(|input| input.key[0] == "tariff").map(|input| &input.name),
        );
        let lay = || {
            let mut warnings = Vec::new();
            (Rate::new(&tariff, export, on, &mut warnings), warnings)
        };
        let (rate, warnings) = self.scenario.shelf.made(
            || {
                format!(
                    "rate {unscaled:?} {:?} {:?} {on:?}",
                    names.collect::<Vec<_>>(),
                    self.calendar
                )
            },
            lay,
        );
        self.warnings.extend(warnings);
        let mut rate = self.keep("tariff.file", rate)?;
        rate.scale(keys.energy_scale.unwrap_or(1.0), keys.demand_scale.unwrap_or(1.0));
        Some(rate)
    }

    fn plan(&mut self, keys: &DispatchKeys, site: &Site) -> Plan {
        let limits_kw = keys.limits_kw.as_ref().and_then(|limits| {
            self.keep("dispatch.limits_kw", limits.by_month(site.rate.months.len()))
        });
        let input = keys
            .schedule
            .as_ref()
            .and_then(|path| self.open(document::split("dispatch.schedule"), path, MOST_FILE_MB));
        let given =
            input.map(|input| schedule::read(&input, &self.calendar, site, &mut self.warnings));
        Plan {
            limits_kw,
            solver: keys.solver.unwrap_or_default(),
            forecasting: Default::default(),
            given: given.and_then(|given| self.keep("dispatch.schedule", given)),
        }
    }
}
