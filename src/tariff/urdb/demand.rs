//! A record's demand charges and their ratchets.

use super::record::{self, Record};
use super::schedule::{Period, Schedule, scheduled_periods, used_periods, whole_month};
use super::tiers::{self, KW_PER_HP};
use crate::error::Diagnostic;
use crate::tariff::charge::{Basis, Charge, Demand, Ratchet, Tariff};
use crate::tariff::window::{EVERY_DAY, MINUTES_PER_DAY, Window};

/// A ratchet's share below this was probably divided by 100 twice.
const LEAST_PLAUSIBLE_SHARE: f64 = 0.01;

/// The fields of one kind of demand charge.
struct DemandKind {
    /// The name of its charges on a bill, with `#` for the period's number.
    name: &'static str,
    structure: &'static str,
    unit_field: &'static str,
    schedules: &'static [Schedule],
}

const FLAT: DemandKind = DemandKind {
    name: "Demand, all hours",
    structure: "flatdemandstructure",
    unit_field: "flatdemandunit",
    schedules: &[],
};

const TIME_OF_USE: DemandKind = DemandKind {
    name: "Demand, period #",
    structure: "demandratestructure",
    unit_field: "demandrateunit",
    schedules: &Schedule::week("demandweekdayschedule", "demandweekendschedule"),
};

const COINCIDENT: DemandKind = DemandKind {
    name: "Coincident demand, period #",
    structure: "coincidentratestructure",
    unit_field: "coincidentrateunit",
    schedules: &[Schedule { field: "coincidentschedule", days: EVERY_DAY }],
};

pub(super) fn add(record: &Record, tariff: &mut Tariff) -> Result<(), Diagnostic> {
    let plain = Demand { average_minutes: average_minutes(record, tariff)?, ..Demand::default() };
    let ratchets = ratchets(record, tariff)?;
    let has_ratchet = !ratchets.is_empty();

    // The ratchets act on the flat charge, and on the demand that sizes kWh/kW tiers.
    let ratcheted = Demand { name: FLAT.name.to_owned(), ratchets, ..plain.clone() };
    let has_flat = add_charges(record, &FLAT, flat_periods(record)?, &ratcheted, tariff)?;
    let sizes_tiers = tariff.periods().any(|period| period.buy.depends_on_demand());
    if sizes_tiers {
        tariff.charges.push(Charge::Demand(Demand { sizes_tiers, ..ratcheted }));
    }

    let has_time_of_use = add_scheduled_charges(record, &TIME_OF_USE, &plain, tariff)?;
    if add_scheduled_charges(record, &COINCIDENT, &plain, tariff)? {
        tariff.warn("the coincident demand charge is billed on the site's own peak in its hours, an upper bound, since the system's peak hour is not recorded");
    }

    if has_ratchet && has_time_of_use {
        tariff.warn(
            "the ratchet (lookback) is not applied to time-of-use demand, so the bill may be low",
        );
    } else if has_ratchet && !has_flat && !sizes_tiers {
        tariff
            .warn("the ratchet (lookback) has no flat demand charge to act on, and is not applied");
    }
    Ok(())
}

/// The minutes over which demand is averaged.
fn average_minutes(record: &Record, tariff: &mut Tariff) -> Result<Option<u32>, Diagnostic> {
    let minutes = record.number("demandwindow")?.unwrap_or(0.0);
    if (1.0..=f64::from(MINUTES_PER_DAY)).contains(&minutes) && minutes.fract() == 0.0 {
        return Ok(Some(minutes as u32));
    }
    if minutes != 0.0 {
        tariff.warn(format!(
            "`demandwindow` is {minutes}, which is not a number of minutes, and is ignored"
        ));
    }
    Ok(None)
}

/// The periods of the flat charge, each of which has some whole months.
fn flat_periods(record: &Record) -> Result<Vec<Period>, Diagnostic> {
    let periods = record.periods(FLAT.structure)?;
    let mut hours = vec![Vec::new(); periods.len()];
    if !periods.is_empty() {
        let period_of_month = record.months("flatdemandmonths", FLAT.structure, &periods)?;
        for (period, month) in period_of_month.into_iter().zip(1..) {
            hours[period].push(whole_month(month));
        }
    }
    Ok(used_periods(hours))
}

fn add_scheduled_charges(
    record: &Record,
    kind: &DemandKind,
    template: &Demand,
    tariff: &mut Tariff,
) -> Result<bool, Diagnostic> {
    if record.periods(kind.structure)?.is_empty() {
        return Ok(false);
    }
    let periods = scheduled_periods(record, kind.structure, kind.schedules)?;
    add_charges(record, kind, periods, template, tariff)
}

/// Adds a charge like `template` for each period that has a price, and returns whether any has.
fn add_charges(
    record: &Record,
    kind: &DemandKind,
    used: Vec<Period>,
    template: &Demand,
    tariff: &mut Tariff,
) -> Result<bool, Diagnostic> {
    let periods = record.periods(kind.structure)?;
    let unit = record.text(kind.unit_field).unwrap_or("kW").to_lowercase();
    let (power_unit, basis) = match unit.strip_suffix("daily") {
        Some(power_unit) => (power_unit.trim(), Basis::MonthEachDay),
        None => (unit.as_str(), Basis::Month),
    };

    let mut has_charge = false;
    for Period { index, window } in used {
        let mut ladder = tiers::ladders(kind.structure, index, &periods[index], tariff)?.buy;
        if ladder.is_free() {
            continue;
        }
        match power_unit {
            "kw" => {}
            "kva" => tariff.warn("demand is priced in kVA, and is billed at a power factor of 1; for another, set `tariff.demand_scale` to its inverse"),
            "hp" => {
                tariff.warn("demand is priced in hp, and is billed at 0.7457 kW each, though it often means motor nameplate");
                ladder.reprice(|price| price / KW_PER_HP);
                for tier in ladder.blocks.iter_mut().flat_map(|block| &mut block.tiers) {
                    tier.amount *= KW_PER_HP;
                }
            }
            _ => return Err(record::unknown_unit(kind.unit_field, &unit, "kW, kVA or hp, each with or without \"daily\"")),
        }
        let name = kind.name.replace('#', &index.to_string());
        tariff.charges.push(Charge::Demand(Demand {
            name,
            window,
            ladder,
            basis,
            ..template.clone()
        }));
        has_charge = true;
    }
    Ok(has_charge)
}

fn ratchets(record: &Record, tariff: &mut Tariff) -> Result<Vec<Ratchet>, Diagnostic> {
    let lookback = lookback_ratchet(record, tariff)?;
    Ok(lookback.into_iter().chain(monthly_ratchet(record)?).collect())
}

/// A ratchet on the peaks of all the other eleven months.
fn all_year(shares: [f64; 12]) -> Ratchet {
    Ratchet { shares, months: 11, counts: [true; 12], window: Window::default() }
}

/// The ratchet of the `lookback…` fields, which looks at a range of recent months or at named ones.
fn lookback_ratchet(record: &Record, tariff: &mut Tariff) -> Result<Option<Ratchet>, Diagnostic> {
    let range = record.number("lookbackrange")?.filter(|&months| months >= 1.0);
    let flags = record
        .monthly("lookbackmonths")?
        .map(|flags| flags.map(|flag| flag != 0.0))
        .filter(|flags| flags.contains(&true));
    let Some(share) = record.number("lookbackpercent")?.filter(|&share| share != 0.0) else {
        return Ok(None);
    };

    if !(0.0..=1.0).contains(&share) {
        return Err(Diagnostic::new(format!("`lookbackpercent` is {share}"))
            .help("it is a fraction: for 80 %, write 0.8"));
    }
    if share < LEAST_PLAUSIBLE_SHARE {
        tariff.warn(format!(
            "`lookbackpercent` is {share}, under 1 %, which may be a slip; it is applied as written"
        ));
    }
    if range.is_some() && flags.is_some() {
        tariff.warn("the record has both `lookbackrange` and `lookbackmonths`; the range is used");
    }

    let mut ratchet = all_year([share; 12]);
    if let Some(months) = range {
        ratchet.months = months as usize;
    } else if let Some(flags) = flags {
        ratchet.counts = flags;
    }
    Ok(Some(ratchet))
}

/// The ratchet that has a share for each month. Records give those as fractions or as percentages.
fn monthly_ratchet(record: &Record) -> Result<Option<Ratchet>, Diagnostic> {
    let shares = record.monthly("demandratchetpercentage")?;
    let Some(shares) = shares.filter(|shares| *shares != [0.0; 12]) else { return Ok(None) };
    if shares.iter().any(|share| !(0.0..=100.0).contains(share)) {
        return Err(Diagnostic::new("`demandratchetpercentage` is outside 0 to 100")
            .help("give twelve shares of the peak"));
    }
    let whole = if shares.iter().any(|&share| share > 1.0) { 100.0 } else { 1.0 };
    Ok(Some(all_year(shares.map(|share| share / whole))))
}
