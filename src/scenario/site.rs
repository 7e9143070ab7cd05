//! The loads and the generation, on the site's timeline.

use super::build::Builder;
use super::format::{ScenarioFile, usual_boiler_efficiency};
use super::tariff_checks;
use crate::document;
use crate::ledger::Ledger;
use crate::market::GridLimits;
use crate::plant::devices::generation;
use crate::plant::{Plant, Vehicles};
use crate::series::{self, Calendar, Quantity, Series, Timeline};
use crate::site::{Generator, Site};
use crate::text;

/// No generator gives more than this for each kW of its rating.
const MOST_PROFILE: f64 = 1.5;

impl Builder<'_> {
    /// The site, with no agreements, no outages and an empty ledger.
    pub fn site(&mut self, file: &ScenarioFile, plant: Plant, damaged: &[String]) -> Option<Site> {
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
        let generators: Vec<_> = file
            .generation
            .iter()
            .map(|(name, generator)| self.generator(name, generator, on))
            .collect();
        let tariff = file.tariff.as_ref()?;
        let rate = self.rate(tariff, on);
        let timeline = timeline?;

        let generators: Vec<Generator> = generators.into_iter().collect::<Option<_>>()?;
        let mut site = Site {
            rate: rate?,
            plant,
            ledger: Ledger::default(),
            building_kw: building_kw?,
            heat_kw: heat_kw?,
            boiler_efficiency: building
                .map_or(usual_boiler_efficiency(), |building| building.boiler_efficiency),
            generation_kw: Generator::total_kw(&generators, timeline.steps),
            generators,
            wanted_kg_per_h: vehicles_kg_per_h?,
            vehicles_kg_per_h: Vec::new(),
            dispenser_kg_per_h: file.dispenser.as_ref().and_then(|keys| keys.capacity_kg_per_h),
            timeline,
            grid: GridLimits::default(),
            buyers: Vec::new(),
            responses: Vec::new(),
            credit: None,
            outages: Vec::new(),
            down: Vec::new(),
            keeps_full: false,
            boundary: None,
        };
        if heat.is_some() && file.gas.is_none() {
            self.warn(
                "recovered heat is worth nothing, because the boiler's gas has no price",
                "add [gas]",
            );
        }
        site.set_demand_share(1.0);
        site.rate.contract.standby_kw = site.plant.most_generated_kw();
        self.keep("tariff.fixed_on_station", tariff_checks::own_meter(&site));
        self.check_sign_of_load(&site);
        self.warnings.extend(series::unscaled_warning(&site.building_kw, &site.timeline));
        self.warnings.extend(tariff_checks::warnings(tariff, &site));
        Some(site)
    }

    fn check_sign_of_load(&mut self, site: &Site) {
        let Some(negative) = series::negative_load(&site.building_kw, &site.timeline) else {
            return;
        };
        let problem = negative.message;
        if let Some(help) = negative.help {
            self.fault("building.electricity", problem, &help);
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
                Some(
                    self.scenario
                        .context
                        .memo
                        .get_or_make((amounts, &pattern, on), || vehicles.kg_per_h(&pattern, on)),
                )
            }
        }
    }

    fn generator(
        &mut self,
        name: &str,
        keys: &generation::Generator,
        on: Option<&Timeline>,
    ) -> Option<Generator> {
        Some(Generator {
            table: text::printable(&format!("generation.{name}")),
            available_kw: self.available_kw(name, keys, on)?,
            is_existing: keys.existing == Some(true),
        })
    }

    fn available_kw(
        &mut self,
        name: &str,
        generator: &generation::Generator,
        on: Option<&Timeline>,
    ) -> Option<Vec<f64>> {
        self.keep(&format!("generation.{name}"), generator.check())?;
        let key = |last: &str| ["generation", name, last].map(str::to_owned);
        let Some(profile) = &generator.profile else {
            return self.series(
                &key("output"),
                generator.output.as_ref()?,
                Quantity::Generation,
                on,
            );
        };
        let shares = self.series(&key("profile"), profile, Quantity::Profile, on)?;
        if let Some(share) = shares.iter().find(|share| share.abs() > MOST_PROFILE) {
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
}
