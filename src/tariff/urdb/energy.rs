//! A record's energy charges and its fuel adjustment.

use super::record::Record;
use super::schedule::{Period, Schedule, scheduled_periods};
use super::tiers::{self, Ladders, MOST_PLAUSIBLE_PER_KWH};
use crate::error::Diagnostic;
use crate::tariff::charge::{Charge, EnergyPeriod, Tariff};

const STRUCTURE: &str = "energyratestructure";
const SCHEDULES: [Schedule; 2] = Schedule::week("energyweekdayschedule", "energyweekendschedule");

/// A fuel adjustment of more than this multiple of the median month's probably has a slipped decimal point.
const MOST_PLAUSIBLE_OVER_MEDIAN: f64 = 7.0;

pub(super) fn add(record: &Record, tariff: &mut Tariff) -> Result<(), Diagnostic> {
    let periods = record.periods(STRUCTURE)?;
    if periods.is_empty() {
        tariff.warn("the record has no `energyratestructure`, so energy is billed at $0");
    } else {
        for Period { index, window } in scheduled_periods(record, STRUCTURE, &SCHEDULES)? {
            let Ladders { buy, sell } = tiers::ladders(STRUCTURE, index, &periods[index], tariff)?;
            let name = format!("Energy, period {index}");
            tariff.charges.push(Charge::Energy(EnergyPeriod { name, window, buy, sell }));
        }
    }

    if (1..=12).any(|month| has_unlike_limits(tariff, month)) {
        tariff.warn("energy periods of one month have different tier limits; each climbs its own on the month's total kWh");
    }
    add_fuel_adjustment(record, tariff)
}

/// Whether the tiered periods of a month differ in their limits.
fn has_unlike_limits(tariff: &Tariff, month: u32) -> bool {
    let mut limits = tariff
        .periods()
        .filter(|period| period.window.in_season((month, 1)) && period.buy.is_tiered())
        .map(|period| period.buy.tiers().map(|tier| tier.amount).collect::<Vec<_>>());
    limits.next().is_some_and(|first| limits.any(|other| other != first))
}

fn add_fuel_adjustment(record: &Record, tariff: &mut Tariff) -> Result<(), Diagnostic> {
    let prices = record.monthly("fueladjustmentsmonthly")?;
    let Some(prices) = prices.filter(|prices| *prices != [0.0; 12]) else { return Ok(()) };

    let mut sizes = prices.map(f64::abs);
    sizes.sort_by(f64::total_cmp);
    let median = sizes[5];
    let largest = sizes[11];
    if largest > MOST_PLAUSIBLE_PER_KWH
        || (median > 0.0 && largest > MOST_PLAUSIBLE_OVER_MEDIAN * median)
    {
        tariff.warn(format!("a fuel adjustment of ${largest}/kWh is out of line, and may be a slip; it is billed as written"));
    }
    tariff.charges.push(Charge::FuelAdjustment(prices));
    Ok(())
}
