//! A schedule's totals, for the year and by month.

use std::collections::BTreeMap;

use enum_map::EnumMap;

use super::agreed;
use super::summary::{Duty, Electricity, Hydrogen, Month, OperatingCosts, Summary};
use super::year_books::REFILL;
use crate::dispatch::{Account, Audited, Baseline, Strategy, Unmet};
use crate::document::FORMAT;
use crate::finance::{CostPart, Finance, Group};
use crate::ledger::OperatingPart;
use crate::plant::{Device, Unit};
use crate::site::Site;
use crate::tariff::MonthRate;

pub(super) struct YearTotals<'a> {
    pub site: &'a Site,
    pub schedule: &'a Audited,
    pub account: &'a Account,
    pub baseline: &'a Baseline,
    pub unserved_kg: f64,
}

/// The running costs of a schedule. A price on the grid's power counts only on what the project adds.
pub(super) struct Costs {
    pub operating: OperatingCosts,
    /// The bill, and then each line at its weight in the net cost.
    pub ledger: Vec<CostPart>,
}

impl Costs {
    pub fn of(site: &Site, account: &Account, baseline: &Baseline) -> Self {
        let mut parts: EnumMap<OperatingPart, f64> = EnumMap::default();
        let mut tank_refill = account.refill.power_cost + account.surcharge;
        let mut lines = Vec::new();
        for (line, weight, amount) in account.entries(site) {
            let mut dollars = weight.net * (amount.on_schedule - baseline.amount_of(site, line));
            match line.part {
                Some(OperatingPart::Emissions) | None => dollars += weight.net * amount.on_refill,
                Some(_) => tank_refill += weight.net * amount.on_refill,
            }
            line.part.inspect(|&part| parts[part] += dollars);
            lines.push((line.name.as_str(), line.group.name(), dollars));
        }
        lines.push((REFILL, Group::Operation.name(), tank_refill));

        let bill = CostPart::new("electricity bill", Group::Electricity.name(), account.bill.total);
        Self {
            operating: OperatingCosts {
                bill: account.bill.total,
                reformer_gas: parts[OperatingPart::ReformerGas],
                generator_gas: parts[OperatingPart::GeneratorGas],
                maintenance: parts[OperatingPart::Maintenance],
                delivered: parts[OperatingPart::Delivered],
                starts: parts[OperatingPart::Starts],
                emissions: parts[OperatingPart::Emissions],
                boiler_gas_avoided: 0.0 - parts[OperatingPart::BoilerGas],
                tank_refill,
            },
            ledger: [bill].into_iter().chain(CostPart::gather(lines)).collect(),
        }
    }

    pub fn operating_cost(&self) -> f64 {
        let parts = &self.operating;
        let running =
            parts.reformer_gas + parts.generator_gas + parts.delivered + parts.maintenance;
        parts.bill + running + parts.starts + parts.emissions + parts.tank_refill
            - parts.boiler_gas_avoided
    }

    pub fn net_cost(&self) -> f64 {
        self.ledger.iter().map(|part| part.amount).sum()
    }
}

impl YearTotals<'_> {
    /// All but the finance and the warnings.
    pub fn summary(&self, name: &str, strategy: Strategy) -> Summary {
        let Self { site, schedule, account, baseline, .. } = *self;
        let costs = Costs::of(site, account, baseline);
        let of_baseline = site
            .ledger
            .weighted()
            .map(|(line, weight)| weight.net * baseline.amount_of(site, line));
        let of_baseline: f64 = of_baseline.sum();
        let duty = self.duty();
        Summary {
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            name: name.to_owned(),
            currency: None,
            tariff: site.rate.name.clone(),
            tariff_terms: site.rate.eligibility.terms(),
            strategy: strategy.name().to_owned(),
            solver: schedule.optimum.map(|optimum| optimum.method.name().to_owned()),
            proven_optimal: schedule.optimum.map(|optimum| optimum.is_proven),
            lower_bound: schedule
                .optimum
                .and_then(|optimum| Some(optimum.lower_bound? - of_baseline)),
            start: site.timeline.show(0),
            steps: site.steps(),
            step_minutes: site.timeline.step_minutes as u32,
            whole_year: site.timeline.is_whole_year(),
            operating_cost: costs.operating_cost(),
            net_cost: costs.net_cost(),
            costs: costs.operating,
            ledger: costs.ledger,
            bill_savings: baseline.bill.total - account.bill.total,
            yearly_gain: Vec::new(),
            hydrogen: self.hydrogen(),
            electricity: self.electricity(&duty),
            duty,
            sales: agreed::sales(site, schedule, account),
            demand_response: agreed::responses(site, account),
            production_credit: agreed::credit(site, account),
            clipped: Vec::new(),
            outages: None,
            grid_outage: None,
            years: Vec::new(),
            finance: Finance::default(),
            ellis: None,
            months: site.rate.months.iter().map(|month| self.month(month)).collect(),
            bill: account.bill.clone(),
            baseline_bill: baseline.bill.clone(),
            warnings: Vec::new(),
        }
    }

    fn hydrogen(&self) -> Hydrogen {
        let (total, tank) = (&self.account.totals.flows, &self.site.plant.tank);
        let opening_kg = self.schedule.opening[Device::Storage];
        Hydrogen {
            reformer_kg: total[Device::Reformer],
            electrolyser_kg: total[Device::Electrolyser],
            delivered_kg: total[Device::Delivery],
            fuel_cell_kg: total[Device::FuelCell],
            vehicles_kg: total.vehicles_kg_per_h,
            sales_kg: total.sold_kg_per_h,
            lost_kg: self.account.totals.lost_kg,
            unserved_kg: self.unserved_kg,
            opening_kg: tank.with_reserve(opening_kg),
            closing_kg: tank.with_reserve(opening_kg + self.account.totals.tank_gain_kg()),
        }
    }

    fn electricity(&self, duty: &BTreeMap<String, Duty>) -> Electricity {
        let Self { site, schedule, account, .. } = *self;
        let total = &account.totals.flows;
        let taken_kwh = |device: Device| match site.plant.unit(device) {
            Some(unit) if unit.switching.standby_kw > 0.0 => {
                site.timeline.total(&schedule.column(|flows| -unit.net_kw(flows[device])))
            }
            _ => account.totals.running_kwh[device],
        };
        let battery_in_kwh = site.plant.store(Device::Battery).map_or(0.0, |_| {
            site.timeline.total(&schedule.column(|flows| flows[Device::Battery].max(0.0)))
        });
        Electricity {
            building_kwh: site.timeline.total(&site.building_kw),
            electrolyser_kwh: taken_kwh(Device::Electrolyser),
            compressor_kwh: taken_kwh(Device::Compressor),
            fuel_cell_kwh: account.totals.running_kwh[Device::FuelCell],
            fuel_cell_hours: duty.get(Device::FuelCell.table()).map_or(0.0, |duty| duty.hours),
            generation_kwh: total.generation_kw,
            curtailed_kwh: (site.timeline.total(&site.generation_kw) - total.generation_kw)
                .max(0.0),
            battery_in_kwh,
            battery_out_kwh: battery_in_kwh - total[Device::Battery],
            heat_used_kwh: total.heat_used_kw,
            over_limit_kwh: site
                .grid
                .is_limited()
                .then(|| Unmet::of(site, schedule).over_limit_kwh),
            hours_of_use: (site.rate.contract.hours_of_use.as_ref())
                .and_then(|_| site.rate.hours_of_use(&schedule.usage(site))),
            device_kwh: self.device_kwh(),
        }
    }

    /// What each unit that gives power gave, and each store other than the tank.
    fn device_kwh(&self) -> BTreeMap<String, f64> {
        let Self { site, schedule, account, .. } = *self;
        let units = site.plant.units.iter().filter(|unit| unit.gives_power());
        let units = units.map(|unit| (unit.device, account.totals.running_kwh[unit.device]));
        let stores = site.plant.stores.iter().map(|store| {
            let given_kw = schedule.column(|flows| (-flows[store.device]).max(0.0));
            (store.device, site.timeline.total(&given_kw))
        });
        units.chain(stores).map(|(device, kwh)| (device.table().to_owned(), kwh)).collect()
    }

    /// Hydrogen that is bought has no machine to run.
    fn duty(&self) -> BTreeMap<String, Duty> {
        let duty = |unit: &Unit| {
            let running = self.schedule.running(self.site, unit);
            let totals = &self.account.totals;
            let output = if unit.gives_power() {
                totals.running_kwh[unit.device]
            } else {
                totals.flows[unit.device]
            };
            let hours = self.site.steps() as f64 * self.site.timeline.step_hours();
            let capacity_factor = output / (unit.capacity * unit.size_per_flow() * hours);
            (
                unit.device.table().to_owned(),
                Duty { hours: running.hours, starts: running.starts, capacity_factor },
            )
        };
        self.site.plant.units.iter().filter(|unit| unit.price_per_kg.is_none()).map(duty).collect()
    }

    fn month(&self, month: &MonthRate) -> Month {
        let Self { site, schedule, .. } = *self;
        let steps = || month.span.steps();
        let flows = || steps().map(|step| &schedule.flows[step]);
        let hours = site.timeline.step_hours();
        let fuel_cell = site.plant.unit(Device::FuelCell);
        let given_kw =
            |unit: &Unit| flows().fold(0.0, |sum, flows| sum + unit.running_kw(flows[unit.device]));
        Month {
            month: month.span.label(),
            demand_limit_kw: steps().filter_map(|step| schedule.limit_kw[step]).reduce(f64::max),
            building_peak_kw: steps().map(|step| site.building_kw[step]).fold(0.0, f64::max),
            grid_peak_kw: flows().map(|flows| flows.grid_kw).fold(0.0, f64::max),
            fuel_cell_kwh: fuel_cell.map_or(0.0, given_kw) * hours,
            made_kg: flows().fold(0.0, |sum, flows| sum + flows.supplied_kg_per_h(&site.plant))
                * hours,
        }
    }
}
