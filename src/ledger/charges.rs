//! The lines that a scenario's prices make. A new charge is one more function here.

use std::collections::BTreeMap;

use super::line::{Line, OperatingPart, Price, Quantity, Years};
use crate::equipment::{Budget, Outgoing};
use crate::finance::{CreditTier, GridFactor, Group, Pollutant, Side};
use crate::plant::{Device, MJ_PER_KWH, Plant, Unit};

/// For each pollutant whose grid factor is a series, the kg/kWh in each step.
pub(crate) type GridFactors = BTreeMap<String, Vec<f64>>;

/// All that the lines are made from.
pub(crate) struct Charges<'a> {
    pub plant: &'a Plant,
    /// On the lower heating value.
    pub gas_per_mj: Price,
    pub boiler_efficiency: f64,
    /// The expenses, credits and pollutants, if the scenario is valued.
    pub budget: Option<&'a Budget>,
    pub grid_factors: &'a GridFactors,
    /// The lines of sales, of demand response and of a fuel standard.
    pub agreed: Vec<Line>,
}

impl Charges<'_> {
    pub fn lines(&self) -> Vec<Line> {
        let mut lines: Vec<Line> = self.plant.units.iter().flat_map(|u| self.running(u)).collect();
        // Heat that nothing recovers has no line, so a price of gas by the step slows no solver.
        let has_heat = self.plant.units.iter().any(|unit| unit.heat_kwh > 0.0);
        let boiler = self.gas_per_mj.times(-self.boiler_mj_per_kwh() * f64::from(has_heat));
        let boiler = Line::new("boiler gas avoided", Quantity::HeatUsed, boiler, Group::Gas);
        lines.push(Line { part: Some(OperatingPart::BoilerGas), ..boiler });
        lines.sort_by_key(|line| line.part.map(|part| part as usize));

        lines.extend(self.plant.units.iter().flat_map(|unit| self.wear(unit)));
        lines.extend(self.agreed.iter().cloned());
        if let Some(budget) = self.budget {
            lines.extend(budget.outgoings.iter().flat_map(|expense| self.expense(expense)));
            lines.extend(self.production_credit(budget));
            for (name, pollutant) in &budget.pollutants {
                lines.extend(self.emissions(name, pollutant));
            }
        }
        lines.retain(|line| !matches!(line.price, Price::Flat(0.0)));
        lines
    }

    fn boiler_mj_per_kwh(&self) -> f64 {
        MJ_PER_KWH / self.boiler_efficiency
    }

    /// A unit's gas, bought hydrogen, maintenance and starts.
    fn running(&self, unit: &Unit) -> [Line; 4] {
        let (device, noun) = (unit.device, unit.device.noun());
        let (gas_part, gas_name, starts_name) = match unit.supplies_hydrogen() {
            true => (OperatingPart::ReformerGas, format!("{noun} gas"), "supply"),
            false => (OperatingPart::GeneratorGas, format!("fuel for the {noun}"), noun),
        };
        let line = |name: String, quantity, price: Price, group, part| Line {
            part: Some(part),
            ..Line::new(name, quantity, price, group)
        };
        [
            line(
                gas_name,
                Quantity::Flow(device),
                self.gas_per_mj.times(unit.gas_mj),
                Group::Gas,
                gas_part,
            ),
            line(
                "delivered hydrogen".to_owned(),
                Quantity::Flow(device),
                unit.price_per_kg.unwrap_or(0.0).into(),
                Group::Hydrogen,
                OperatingPart::Delivered,
            ),
            line(
                format!("{noun} maintenance"),
                Quantity::Power(device),
                unit.maintenance_per_kwh.into(),
                Group::Operation,
                OperatingPart::Maintenance,
            ),
            line(
                format!("starts of the {starts_name}"),
                Quantity::Starts(device),
                unit.switching.start_cost.into(),
                Group::Operation,
                OperatingPart::Starts,
            ),
        ]
    }

    /// The share of a new stack that each running hour and each start uses up, where that steers dispatch.
    fn wear(&self, unit: &Unit) -> Vec<Line> {
        let Some(stack) = unit.stack.as_ref().filter(|stack| stack.steers()) else {
            return Vec::new();
        };
        let device = unit.device;
        let price = stack.price(self.budget.map_or(0.0, |budget| budget.price_of(device.table())));
        let line = |quantity, lives: f64| Line {
            is_cash: false,
            ..Line::new(
                format!("wear of the {}", device.noun()),
                quantity,
                price * lives,
                Group::Operation,
            )
        };
        vec![
            line(Quantity::Hours(device), stack.wear(1.0, 0.0)),
            line(Quantity::Starts(device), stack.wear(0.0, 1.0)),
        ]
    }

    /// An expense is on its device's own kg. Without a device that has any, it is on all that is
    /// made and bought.
    fn expense(&self, expense: &Outgoing) -> Vec<Line> {
        let quantities = match Quantity::own_kg(&expense.owner.name) {
            Some(own) => vec![own],
            None => self.plant.suppliers().map(|unit| Quantity::Flow(unit.device)).collect(),
        };
        let line =
            |quantity| Line::new(&expense.name, quantity, expense.price_per_kg(), expense.group());
        quantities.into_iter().map(line).collect()
    }

    /// The credit is on hydrogen that is made, and not on what is bought.
    fn production_credit(&self, budget: &Budget) -> Vec<Line> {
        let Some(tax) = &budget.terms.tax else { return Vec::new() };
        let line = |quantity, per_kg: f64| Line {
            years: Years::First(tax.production_credit_years as usize),
            steers: tax.credit_steers_dispatch.unwrap_or(true),
            ..Line::new("production credit", quantity, -per_kg, Group::Credit)
        };
        let tiers = tax.production_credit_tiers.as_ref().map(|tiers| tiers.in_order());
        let gas_kg_per_mj =
            budget.carbon().and_then(|(_, carbon)| carbon.gas_kg_per_mj).unwrap_or(0.0);

        let mut lines = Vec::new();
        let makers = self.plant.suppliers().filter(|unit| unit.price_per_kg.is_none());
        for unit in makers.filter(|unit| tax.credits(unit.device.table())) {
            let flow = Quantity::Flow(unit.device);
            match &tiers {
                None => lines.push(line(flow, tax.production_credit_per_kg)),
                Some(tiers) if unit.device == Device::Electrolyser => {
                    let in_tier = |(place, tier): (usize, &CreditTier)| {
                        line(Quantity::InTier(place), tier.per_kg)
                    };
                    lines.extend(tiers.iter().enumerate().map(in_tier));
                }
                // What runs on gas emits the same for every kg, whatever the schedule.
                Some(tiers) => {
                    let place = CreditTier::place_of(tiers, unit.gas_mj * gas_kg_per_mj);
                    lines.extend(place.map(|place| line(flow, tiers[place].per_kg)));
                }
            }
        }
        lines
    }

    /// The price on what the grid, the units' purchases and the boiler emit of one pollutant.
    fn emissions(&self, name: &str, pollutant: &Pollutant) -> Vec<Line> {
        let Some(per_kg) = pollutant.price_per_kg() else { return Vec::new() };
        let line = |quantity, kg: f64| Line {
            part: pollutant.steers().then_some(OperatingPart::Emissions),
            steers: pollutant.steers(),
            ..Line::new(format!("price on {name}"), quantity, kg * per_kg, Group::Emissions)
        };

        let grid = match (self.grid_factors.get(name), &pollutant.grid_kg_per_kwh) {
            (Some(factors), _) => Line {
                price: Price::ByStep(factors.iter().map(|factor| factor * per_kg).collect()),
                ..line(Quantity::Grid, 0.0)
            },
            (None, Some(GridFactor::Listed(by_year))) => {
                Line { years: Years::Scaled(by_year.clone()), ..line(Quantity::Grid, 1.0) }
            }
            (None, _) => line(Quantity::Grid, pollutant.grid_factor(0)),
        };
        let gas_kg_per_mj = pollutant.gas_kg_per_mj.unwrap_or(0.0);
        let boiler = line(Quantity::HeatUsed, -gas_kg_per_mj * self.boiler_mj_per_kwh());
        let units = self.plant.units.iter().map(|unit| {
            let bought = unit.price_per_kg.and(pollutant.delivered_kg_per_kg).unwrap_or(0.0);
            line(Quantity::Flow(unit.device), unit.gas_mj * gas_kg_per_mj + bought)
        });
        [grid, boiler].into_iter().chain(units).collect()
    }
}

impl Quantity {
    /// The kg that are a table's own, if it handles hydrogen. All that is compressed passes through
    /// the tank, on its way to the vehicles or to the fuel cell.
    pub fn own_kg(table: &str) -> Option<Self> {
        match Device::named(table) {
            Some(Device::Storage) => Some(Self::Flow(Device::Compressor)),
            Some(device) if device.description().side != Side::Site => Some(Self::Flow(device)),
            _ => (table == "dispenser").then_some(Self::Vehicles),
        }
    }
}
