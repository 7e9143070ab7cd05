//! What a controller may know in a step.

use std::fmt;
use std::ops::Range;

use chrono::{Datelike, NaiveDateTime, Timelike};

use super::Stepper;
use crate::dispatch::asked::{GENERATION, Target, VEHICLES, column_name, setpoint_name};
use crate::error::{Diagnostic, Result};
use crate::ledger::Quantity;
use crate::plant::{Device, Reading};
use crate::text;

const BUILDING: &str = "building_kw";
const HEAT: &str = "heat_kw";
const GRID: &str = "grid_kw";
const ENERGY_PRICE: &str = "energy_per_kwh";
const EXPORT_PRICE: &str = "export_per_kwh";
const DEMAND_PRICE: &str = "demand_per_kw";

const FORECASTS: [&str; 7] =
    [BUILDING, HEAT, GENERATION, VEHICLES, ENERGY_PRICE, EXPORT_PRICE, DEMAND_PRICE];

/// The step in hand, as a controller measures it. Nothing in it depends on a later step, but for what the
/// tariff states or has announced.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Now<'a> {
    /// The number of steps before this one.
    pub step: usize,
    /// The year of the project, from 1. A controller runs each year that differs from the one before.
    pub year: usize,
    /// The start of the step, on the site's clock.
    pub time: NaiveDateTime,
    /// The same as hours since midnight.
    pub hour: f64,
    /// From 0 for Monday to 6 for Sunday.
    pub weekday: u32,
    /// The billing month, from 0, as `months` in the summary lists them.
    pub billing_month: usize,
    /// The length of each step.
    pub step_hours: f64,
    /// The building's load.
    pub building_kw: f64,
    /// The heat that the building can use.
    pub heat_kw: f64,
    /// What solar, wind and hydro can give.
    pub generation_kw: f64,
    /// What the vehicles want, as far as the dispenser can give it.
    pub vehicles_kg_per_h: f64,
    /// What the tank holds as the step begins.
    pub storage_kg: f64,
    /// What the battery holds as the step begins.
    pub battery_kwh: f64,
    /// The highest import so far in this billing month.
    pub month_peak_kw: f64,
    /// The import up to which no demand charge rises in this step. It is infinite where none applies.
    pub billed_peak_kw: f64,
    /// The price of a kWh that is imported, in the tier that the month has reached.
    pub energy_per_kwh: f64,
    /// What a kWh that is exported earns. It is 0 where none may be.
    pub export_per_kwh: f64,
    /// The sum of the demand charges that apply in this step, for each kW of a new peak.
    pub demand_per_kw: f64,
    /// The limit of the connection. It is infinite where there is none.
    pub import_limit_kw: f64,
    /// The most that may be exported.
    pub export_limit_kw: f64,
    /// Whether the step is in an event of demand response.
    pub is_response_event: bool,
    stepper: &'a Stepper,
}

impl fmt::Debug for Now<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Now")
            .field("step", &self.step)
            .field("time", &self.time)
            .finish_non_exhaustive()
    }
}

impl Now<'_> {
    /// A column of `dispatch.csv`, or `heat_kw`, over the last `hours` before this step, oldest first. Early
    /// in the year it is shorter.
    pub fn past(&self, column: &str, hours: f64) -> Result<Vec<f64>> {
        Ok(self.stepper.past(column, hours)?)
    }

    /// What the `forecast` strategy would expect from this step on, for `hours` or to the year's end: of
    /// `building_kw`, `heat_kw`, `generation_kw`, `vehicles_kg_per_h`, `energy_per_kwh`, `export_per_kwh` or
    /// `demand_per_kw`. The scenario's `[forecast]` says how.
    pub fn forecast(&self, column: &str, hours: f64) -> Result<Vec<f64>> {
        Ok(self.stepper.forecast(column, hours)?)
    }

    /// What a store holds as the step begins, by its column, such as `thermal_store_kwh`.
    pub fn level(&self, column: &str) -> Result<f64> {
        match self.stepper.target(column) {
            Some(Target::Device(device, Reading::Level)) => Ok(self.stepper.level(device)),
            _ => Err(self.stepper.unknown("store", column, Target::is_level, &[]).into()),
        }
    }

    /// The most that a setpoint can be in this step, by its device's rating or what its buyer takes. It is 0
    /// for a device that is out of service or that the scenario lacks.
    pub fn capacity(&self, setpoint: &str) -> Result<f64> {
        Ok(self.stepper.terms(setpoint, self.step)?.capacity)
    }

    /// What a kg or a kWh of a setpoint costs in this step, apart from power and hydrogen: gas, maintenance
    /// and expenses, less credits. A buyer's is minus its price.
    pub fn running_cost(&self, setpoint: &str) -> Result<f64> {
        Ok(self.stepper.terms(setpoint, self.step)?.running_cost)
    }
}

/// What is known of a setpoint in one step, in its own unit.
#[derive(Default)]
struct Terms {
    capacity: f64,
    running_cost: f64,
}

impl Stepper {
    /// None once the year is over.
    pub fn now(&self) -> Option<Now<'_>> {
        let (site, step) = (&*self.site, Some(self.step()).filter(|_| !self.is_over())?);
        let (time, billing_month) = (site.timeline.wall(step), site.rate.month_of(step));
        let (energy_per_kwh, export_per_kwh) = self.energy_prices();
        let demand = site.rate.demand_price_in(step, step, &self.meter.usage);
        let mut events = site.responses.iter().flat_map(|own| &own.events);
        Some(Now {
            step,
            year: self.year,
            time,
            hour: f64::from(time.hour()) + f64::from(time.minute()) / 60.0,
            weekday: time.weekday().num_days_from_monday(),
            billing_month,
            step_hours: site.timeline.step_hours(),
            building_kw: site.building_kw[step],
            heat_kw: site.heat_kw[step],
            generation_kw: site.generation_kw[step],
            vehicles_kg_per_h: site.vehicles_kg_per_h[step],
            storage_kg: self.level(Device::Storage),
            battery_kwh: self.level(Device::Battery),
            month_peak_kw: self.month_peaks_kw[billing_month],
            billed_peak_kw: demand.free_kw,
            energy_per_kwh,
            export_per_kwh,
            demand_per_kw: demand.per_kw,
            import_limit_kw: site.grid.import_limit_kw(step),
            export_limit_kw: site.rate.metering.map_or(0.0, |_| site.grid.export_limit_kw(step)),
            is_response_event: events.any(|event| event.interval.steps.contains(&step)),
            stepper: self,
        })
    }

    fn level(&self, device: Device) -> f64 {
        self.site.plant.store(device).map_or(0.0, |own| own.with_reserve(self.state.levels[device]))
    }

    /// The $/kWh of imports and exports in a step, given the parts that are not its period's.
    fn with_period_prices(&self, step: usize, (buy, sell): (f64, f64)) -> (f64, f64) {
        let (of_imports, of_exports) = self.site.rate.period_prices_in(step, &self.meter.usage);
        (buy + of_imports, self.site.rate.metering.map_or(0.0, |_| sell + of_exports))
    }

    /// Those of the next step, with any price on emissions that steers dispatch.
    pub(super) fn energy_prices(&self) -> (f64, f64) {
        let (site, step) = (&self.site, self.step());
        let on_top = site.ledger.costs().grid_per_kwh().map_or(0.0, |prices| prices[step]);
        let (buy, sell) = site.rate.spot_prices_in(step);
        self.with_period_prices(step, (buy + on_top, sell + on_top))
    }

    fn unknown(
        &self,
        what: &str,
        name: &str,
        fits: fn(Target) -> bool,
        more: &[&str],
    ) -> Diagnostic {
        let fitting = self.targets.iter().filter(|(_, target)| fits(*target));
        let names: Vec<&str> =
            fitting.map(|(own, _)| own.as_str()).chain(more.iter().copied()).collect();
        Diagnostic::new(format!("there is no {what} `{}`", text::excerpt(name, 60)))
            .help(text::suggest(name, &names))
    }

    fn steps_in(&self, hours: f64) -> Result<usize, Diagnostic> {
        match hours >= 0.0 {
            true => Ok((hours / self.site.timeline.step_hours()).round() as usize),
            false => Err(Diagnostic::new(format!("`hours` is {hours}")).help("give 0 or more")),
        }
    }

    fn past(&self, column: &str, hours: f64) -> Result<Vec<f64>, Diagnostic> {
        let (site, schedule) = (&*self.site, &self.schedule);
        let steps = self.step().saturating_sub(self.steps_in(hours)?)..self.step();
        let flows = schedule.flows[steps.clone()].iter();
        Ok(match (column, self.target(column)) {
            (BUILDING, _) => site.building_kw[steps].to_vec(),
            (HEAT, _) => site.heat_kw[steps].to_vec(),
            (ENERGY_PRICE, _) => self.per_kwh[steps].to_vec(),
            (GRID, _) => flows.map(|own| own.grid_kw).collect(),
            (_, Some(Target::Vehicles)) => flows.map(|own| own.vehicles_kg_per_h).collect(),
            (_, Some(Target::HeatUsed)) => flows.map(|own| own.heat_used_kw).collect(),
            (_, Some(Target::Generation)) => flows.map(|own| own.generation_kw).collect(),
            (_, Some(Target::Buyer(place))) => schedule.sales[place][steps].to_vec(),
            (_, Some(Target::Device(device, Reading::Level))) => {
                let store = site.plant.store(device);
                let held = |step: usize| {
                    store.map_or(0.0, |own| own.with_reserve(self.levels[step][device]))
                };
                steps.map(held).collect()
            }
            (_, Some(Target::Device(device, reading))) => {
                flows.map(|own| own.read(&site.plant, device, reading)).collect()
            }
            (_, None) => {
                let more = [BUILDING, HEAT, GRID, ENERGY_PRICE];
                return Err(self.unknown("past of", column, |_| true, &more));
            }
        })
    }

    fn forecast(&self, column: &str, hours: f64) -> Result<Vec<f64>, Diagnostic> {
        let (site, outlook, now) = (&*self.site, &self.outlook, self.step());
        let count = self.steps_in(hours)?.min(site.steps() - now);
        let steps: Range<usize> = now..now + count.max(1);
        let mut values = match column {
            BUILDING => outlook.building_kw(&steps),
            HEAT => outlook.heat_kw(&steps),
            GENERATION => outlook.generation_kw(&steps),
            VEHICLES => outlook.vehicles_kg_per_h(&steps),
            ENERGY_PRICE | EXPORT_PRICE => {
                let spot = outlook.spot_prices(&steps);
                let prices = steps.zip(spot.buy.into_iter().zip(spot.sell));
                let prices = prices.map(|(step, spot)| self.with_period_prices(step, spot));
                prices.map(|(buy, sell)| if column == ENERGY_PRICE { buy } else { sell }).collect()
            }
            DEMAND_PRICE => steps
                .map(|step| site.rate.demand_price_in(step, now, &self.meter.usage).per_kw)
                .collect(),
            _ => return Err(self.unknown("forecast of", column, |_| false, &FORECASTS)),
        };
        values.truncate(count);
        Ok(values)
    }

    fn terms(&self, setpoint: &str, step: usize) -> Result<Terms, Diagnostic> {
        let (site, costs) = (&*self.site, self.site.ledger.costs());
        let is_known = |target: Target| {
            matches!(target, Target::Device(..) | Target::Buyer(_)) && !target.is_level()
        };
        let (device, reading) = match self.target(setpoint).filter(|&target| is_known(target)) {
            Some(Target::Device(device, reading)) => (device, reading),
            Some(Target::Buyer(place)) => {
                let running_cost = costs.price_of(Quantity::Sold(place), step);
                return Ok(Terms {
                    capacity: site.buyers[place].most_kg_per_h[step],
                    running_cost,
                });
            }
            _ => {
                return Err(self.unknown(
                    "device or buyer with the setpoint",
                    setpoint,
                    is_known,
                    &[],
                ));
            }
        };
        Ok(match (site.plant.unit(device), site.plant.store(device)) {
            (Some(unit), _) => {
                let per_flow = if reading == Reading::Flow { 1.0 } else { unit.power_kwh.abs() };
                let cost = costs.at(step).at_full_load(unit);
                match per_flow > 0.0 {
                    true => Terms {
                        capacity: site.available(unit, step) * per_flow,
                        running_cost: cost / per_flow,
                    },
                    false => Terms::default(),
                }
            }
            (None, Some(store)) => {
                Terms { capacity: site.available_rate(store, step), running_cost: 0.0 }
            }
            (None, None) => Terms::default(),
        })
    }

    /// A setpoint for each device and buyer, with the range that is of any use.
    pub fn setpoint_ranges(&self) -> Vec<(String, f64, f64)> {
        let site = self.site.with_down(Vec::new());
        let plant = &site.plant;
        let units =
            plant.units.iter().map(|unit| (unit.device, 0.0, unit.capacity * unit.size_per_flow()));
        let stores = plant.stores.iter().map(|store| {
            let most = site.available_rate(store, 0);
            (store.device, -most, most)
        });
        let devices = units
            .chain(stores)
            .map(|(device, least, most)| (setpoint_name(device).to_owned(), least, most));
        let at_hand = plant.tank.capacity / site.timeline.step_hours() + site.inflows()(0);
        let buyers = site.buyers.iter().map(|buyer| {
            let most = buyer.most_kg_per_h.iter().copied().fold(0.0, f64::max);
            (buyer.column(), 0.0, most.min(at_hand))
        });
        devices.chain(buyers).collect()
    }

    /// The column of each store's level.
    pub fn level_columns(&self) -> Vec<&'static str> {
        self.site.plant.all_stores().map(|own| column_name(own.device, Reading::Level)).collect()
    }
}
