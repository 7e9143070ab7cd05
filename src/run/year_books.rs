//! A dispatched year as the cash-flow engine needs it: its quantities and its dollars against the
//! baseline, each with the product that bears it.

use std::collections::BTreeMap;

use enum_map::EnumMap;

use super::attribution::Attribution;
use crate::dispatch::{Account, Baseline, Schedule};
use crate::finance::{Operation, Purchases, Side};
use crate::ledger::{GridFactors, Line, Price, Quantity};
use crate::plant::{Device, MJ_PER_KWH, PerDevice, Unit};
use crate::site::Site;

/// What the results call the cost of bringing the stores back to their opening levels.
pub(super) const REFILL: &str = "refilling the tank";

pub(super) type BySide = EnumMap<Side, f64>;

#[derive(Clone, Debug)]
pub(super) struct YearBooks {
    pub operation: Operation,
    /// What the bill rises by. Hydrogen bears what it would fall by if hydrogen took none of the
    /// grid's power, and the site bears the rest.
    pub bill: BySide,
    /// For each of the ledger's lines, in order.
    pub lines: Vec<LineAmounts>,
    /// What the refill's power costs, with any surcharge. Hydrogen bears the refill of the tank.
    pub refill: BySide,
    /// For each pollutant whose grid factor is a series, the kg that the grid emits.
    pub grid_kg: BTreeMap<String, BySide>,
    /// For each of the project's own sources of power, the share that hydrogen took.
    pub hydrogen_shares: BTreeMap<String, f64>,
    /// The lives that the year takes of each stack.
    pub wear: PerDevice<f64>,
}

/// What one line of the ledger comes to, at the first year's price.
#[derive(Clone, Debug, Default)]
pub(super) struct LineAmounts {
    pub on_schedule: BySide,
    pub on_refill: BySide,
}

/// Shares the quantities of one schedule among the sides.
struct Sharing<'a> {
    site: &'a Site,
    account: &'a Account,
    attribution: &'a Attribution,
    grid_kw: &'a [f64],
    baseline_kw: &'a [f64],
}

pub(super) fn between(hydrogen: f64, other_side: Side, other: f64) -> BySide {
    let mut sides = BySide::default();
    sides[Side::Hydrogen] = hydrogen;
    sides[other_side] += other;
    sides
}

fn times(shares: BySide, amount: f64) -> BySide {
    shares.map(|_, share| share * amount)
}

fn sum(a: BySide, b: BySide) -> BySide {
    a.map(|side, amount| amount + b[side])
}

impl YearBooks {
    pub fn of(
        site: &Site,
        schedule: &Schedule,
        account: &Account,
        baseline: &Baseline,
        grid_factors: &GridFactors,
    ) -> Self {
        let attribution = Attribution::of(site, schedule);
        let metered = schedule.metered();
        let sharing = Sharing {
            site,
            account,
            attribution: &attribution,
            grid_kw: &metered.grid_kw,
            baseline_kw: &baseline.metered.grid_kw,
        };
        // Hydrogen bears the fixed charges of a meter that is the station's, and none of the standby.
        let rate = site.rate.without_station();
        let idle_bill = rate.total(&rate.usage(&attribution.idle_kw, &metered.generation_kw))
            + site.rate.standby_total();

        let emitted = |(name, factors): (&String, &Vec<f64>)| {
            let mean = factors.iter().sum::<f64>() / factors.len() as f64;
            (name.clone(), sum(sharing.grid_at(factors), times(sharing.refill_kwh(), mean)))
        };
        let wear = |unit: &Unit| {
            let (stack, running) = (unit.stack.as_ref()?, schedule.running(site, unit));
            Some((unit.device, stack.wear(running.hours, running.starts as f64)))
        };
        Self {
            operation: sharing.operation(),
            bill: between(
                account.bill.total - idle_bill,
                Side::Site,
                idle_bill - baseline.bill.total,
            ),
            lines: site
                .ledger
                .lines()
                .iter()
                .enumerate()
                .map(|(at, line)| sharing.line(at, line))
                .collect(),
            refill: sharing.refill_cost(),
            grid_kg: grid_factors.iter().map(emitted).collect(),
            wear: site.plant.units.iter().filter_map(wear).collect(),
            hydrogen_shares: attribution.hydrogen_shares.clone(),
        }
    }
}

impl Sharing<'_> {
    /// How the sides share all that is a device's.
    fn of_device(&self, device: Device) -> BySide {
        let share = self.attribution.hydrogen_shares.get(device.table()).copied().unwrap_or(0.0);
        between(share, device.description().side, 1.0 - share)
    }

    /// Heat that is used is a credit to whatever bears the unit that gave it.
    fn of_heat(&self) -> BySide {
        let of_unit = |unit: &Unit| {
            times(self.of_device(unit.device), self.attribution.heat_shares[unit.device])
        };
        self.site.plant.units.iter().map(of_unit).fold(BySide::default(), sum)
    }

    /// The change in the grid draw from the baseline's, by some measure of a draw.
    fn grid_by(&self, measure: impl Fn(&[f64]) -> f64) -> BySide {
        let idle = measure(&self.attribution.idle_kw);
        between(measure(self.grid_kw) - idle, Side::Site, idle - measure(self.baseline_kw))
    }

    fn grid_kwh(&self) -> BySide {
        self.grid_by(|kw| self.site.timeline.total(kw))
    }

    fn grid_at(&self, per_kwh: &[f64]) -> BySide {
        self.grid_by(|kw| self.site.timeline.weighted(kw, per_kwh))
    }

    /// The power for the refill. That of each other store is shared as the store is.
    fn refill_kwh(&self) -> BySide {
        let refill = &self.account.refill;
        let of_stores =
            refill.store_kwh.iter().map(|(device, &kwh)| times(self.of_device(device), kwh));
        of_stores.fold(BySide::default(), sum)
    }

    fn refill_cost(&self) -> BySide {
        let refill = &self.account.refill;
        let kwh = refill.totals.flows.grid_kw;
        let mut cost =
            times(self.refill_kwh(), if kwh > 0.0 { refill.power_cost / kwh } else { 0.0 });
        let has_hydrogen = self.site.plant.suppliers().next().is_some();
        cost[if has_hydrogen { Side::Hydrogen } else { Side::Site }] += self.account.surcharge;
        cost
    }

    fn line(&self, index: usize, line: &Line) -> LineAmounts {
        let shares = match line.quantity {
            Quantity::Flow(device)
            | Quantity::Power(device)
            | Quantity::Starts(device)
            | Quantity::Hours(device) => self.of_device(device),
            Quantity::Vehicles | Quantity::Sold(_) | Quantity::InTier(_) => {
                between(1.0, Side::Site, 0.0)
            }
            Quantity::Reduction(_) | Quantity::LeastReduction(_) => between(0.0, Side::Site, 1.0),
            Quantity::HeatUsed => self.of_heat(),
            Quantity::Grid => {
                let on_schedule = match &line.price {
                    Price::Flat(price) => times(self.grid_kwh(), *price),
                    Price::ByStep(prices) => self.grid_at(prices),
                };
                return LineAmounts {
                    on_schedule,
                    on_refill: times(self.refill_kwh(), line.price.mean()),
                };
            }
        };
        let amount = self.account.lines[index];
        LineAmounts {
            on_schedule: times(shares, amount.on_schedule),
            on_refill: times(shares, amount.on_refill),
        }
    }

    /// The quantities, with those of the refill among the purchases.
    fn operation(&self) -> Operation {
        let (totals, refill) = (&self.account.totals, &self.account.refill.totals);
        let grid_kwh = sum(self.grid_kwh(), self.refill_kwh());
        let heat_kwh = totals.flows.heat_used_kw + refill.flows.heat_used_kw;
        let boiler_mj = times(self.of_heat(), heat_kwh * MJ_PER_KWH / self.site.boiler_efficiency);
        let mut operation = Operation {
            sold_kg: totals.flows.vehicles_kg_per_h,
            buyers_kg: totals.flows.sold_kg_per_h,
            purchases: EnumMap::from_fn(|side| Purchases {
                grid_kwh: grid_kwh[side],
                gas_mj: -boiler_mj[side],
                delivered_kg: 0.0,
            }),
            ..Operation::default()
        };

        for unit in &self.site.plant.units {
            let flow = totals.flows[unit.device] + refill.flows[unit.device];
            for (side, share) in self.of_device(unit.device) {
                let bought = &mut operation.purchases[side];
                bought.gas_mj += share * flow * unit.gas_mj;
                bought.delivered_kg += unit.price_per_kg.map_or(0.0, |_| share * flow);
            }
            if unit.burns_hydrogen() {
                operation.burnt_kg += totals.flows[unit.device];
                operation.fuel_cell_kwh += totals.running_kwh[unit.device];
            }
        }
        operation
    }
}
