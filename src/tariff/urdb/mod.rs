//! Tariffs from the Utility Rate Database. `docs/tariffs.md` states each choice that URDB leaves open.

mod file;
mod record;
mod tiers;

use super::charge::{Basis, Charge, Demand, EnergyPeriod, Ratchet, Recurring, Tariff};
use super::keys::{self, Metering};
use super::ladder::Ladder;
use super::window::{HOLIDAYS, Hours, WEEKDAYS, WEEKENDS, Window};
use crate::error::Diagnostic;
use crate::text;
use record::Record;

const KW_PER_HP: f64 = 0.7457;

pub(super) fn read(
    name: &str,
    text: &str,
    pick: Option<&keys::Record>,
) -> Result<Tariff, Diagnostic> {
    let mut tariff = file::pick(name, text, pick)
        .and_then(|record| convert(&record))
        .map_err(|fault| fault.at(name))?;
    tariff.warnings = tariff.warnings.into_iter().map(|warning| warning.at(name)).collect();
    Ok(tariff)
}

fn convert(record: &Record) -> Result<Tariff, Diagnostic> {
    let mut tariff = Tariff { name: record.title(), ..Tariff::default() };
    energy(record, &mut tariff)?;
    demand(record, &mut tariff)?;
    recurring(record, &mut tariff)?;
    if tariff.charges.is_empty() {
        return Err(Diagnostic::new("the record has no energy, demand or fixed charge")
            .help("check that it is a URDB rate with prices"));
    }
    tariff.metering = metering(record, &mut tariff);
    if record.number("demandreactivepowercharge")?.is_some_and(|price| price != 0.0) {
        tariff.warn("the reactive power charge (`demandreactivepowercharge`) needs kVAR data, and is not billed");
    }
    if record.number("fixedchargeeaaddl")?.is_some_and(|price| price != 0.0) {
        tariff.warn("one meter is billed, so `fixedchargeeaaddl`, the charge for each further meter, is not");
    }
    let unread = record.unread();
    if !unread.is_empty() {
        tariff.warn(format!(
            "not billed, though they may affect the price: {}",
            text::names(unread, "and")
        ));
    }
    Ok(tariff)
}

fn whole_month(month: u32) -> Hours {
    Hours { season: [(month, 1), (month, 31)], ..Hours::ALL }
}

/// Each period that the schedules use, with its hours.
fn windows(
    record: &Record,
    structure: &str,
    schedules: &[(&str, u8)],
) -> Result<Vec<(usize, Window)>, Diagnostic> {
    let periods = record.periods(structure)?;
    let mut hours = vec![Vec::new(); periods.len()];
    for &(field, days) in schedules {
        for (row, month) in record.schedule(field, structure, &periods)?.iter().zip(1..) {
            let mut from = 0;
            for run in row.chunk_by(|a, b| a == b) {
                let to = from + 60 * run.len() as u32;
                hours[run[0]].push(Hours { days, minutes: [from, to], ..whole_month(month) });
                from = to;
            }
        }
    }
    Ok(hours
        .into_iter()
        .map(Window::of)
        .enumerate()
        .filter(|(_, window)| !window.any.is_empty())
        .collect())
}

fn energy(record: &Record, tariff: &mut Tariff) -> Result<(), Diagnostic> {
    const STRUCTURE: &str = "energyratestructure";
    let periods = record.periods(STRUCTURE)?;
    if periods.is_empty() {
        tariff.warn("the record has no `energyratestructure`, so energy is billed at $0");
    } else {
        let schedules =
            [("energyweekdayschedule", WEEKDAYS), ("energyweekendschedule", WEEKENDS | HOLIDAYS)];
        for (index, window) in windows(record, STRUCTURE, &schedules)? {
            let (buy, sell) = tiers::ladders(STRUCTURE, index, &periods[index], tariff)?;
            tariff.charges.push(Charge::Energy(EnergyPeriod {
                name: format!("Energy, period {index}"),
                window,
                buy,
                sell,
            }));
        }
    }
    let limits =
        |period: &EnergyPeriod| period.buy.tiers().map(|tier| tier.amount).collect::<Vec<_>>();
    let unlike = |month: u32| {
        let mut tiered = tariff
            .periods()
            .filter(|p| p.window.in_season((month, 1)))
            .map(limits)
            .filter(|l| l.len() > 1);
        tiered.next().is_some_and(|first| tiered.any(|other| other != first))
    };
    if (1..=12).any(unlike) {
        tariff.warn("energy periods of one month have different tier limits; each climbs its own on the month's total kWh");
    }
    if let Some(prices) =
        record.monthly("fueladjustmentsmonthly")?.filter(|prices| *prices != [0.0; 12])
    {
        let mut sizes = prices.map(f64::abs);
        sizes.sort_by(f64::total_cmp);
        if sizes[11] > 1.0 || (sizes[5] > 0.0 && sizes[11] > 7.0 * sizes[5]) {
            tariff.warn(format!("a fuel adjustment of ${}/kWh is out of line, and may be a slip; it is billed as written", sizes[11]));
        }
        tariff.charges.push(Charge::FuelAdjustment(prices));
    }
    Ok(())
}

fn demand(record: &Record, tariff: &mut Tariff) -> Result<(), Diagnostic> {
    let average_minutes = match record.number("demandwindow")? {
        Some(minutes) if (1.0..=1440.0).contains(&minutes) && minutes.fract() == 0.0 => {
            Some(minutes as u32)
        }
        Some(minutes) if minutes != 0.0 => {
            tariff.warn(format!(
                "`demandwindow` is {minutes}, which is not a number of minutes, and is ignored"
            ));
            None
        }
        _ => None,
    };
    let plain = Demand { average_minutes, ..Demand::default() };
    let ratchets = ratchets(record, tariff)?;
    let billing = Demand {
        name: "Demand, all hours".to_owned(),
        ratchets: ratchets.clone(),
        ..plain.clone()
    };
    let flat_periods = record.periods("flatdemandstructure")?;
    let mut flat = vec![Vec::new(); flat_periods.len()];
    if !flat.is_empty() {
        record
            .months("flatdemandmonths", "flatdemandstructure", &flat_periods)?
            .into_iter()
            .zip(1..)
            .for_each(|(period, month)| flat[period].push(whole_month(month)));
    }
    let flat = flat
        .into_iter()
        .map(Window::of)
        .enumerate()
        .filter(|(_, window)| !window.any.is_empty())
        .collect();
    let mut ratcheted =
        add_demands(record, ("flatdemandstructure", "flatdemandunit"), flat, &billing, tariff)?;
    if tariff.periods().any(|period| period.buy.depends_on_demand()) {
        tariff.charges.push(Charge::Demand(Demand { sizes_tiers: true, ..billing }));
        ratcheted = true;
    }
    let mut timed = |name: &str, fields: (&str, &str), schedules: &[(&str, u8)]| match record
        .periods(fields.0)?
    {
        periods if periods.is_empty() => Ok(false),
        _ => add_demands(
            record,
            fields,
            windows(record, fields.0, schedules)?,
            &Demand { name: name.to_owned(), ..plain.clone() },
            tariff,
        ),
    };
    let week =
        [("demandweekdayschedule", WEEKDAYS), ("demandweekendschedule", WEEKENDS | HOLIDAYS)];
    let time_of_use = timed("Demand, period #", ("demandratestructure", "demandrateunit"), &week)?;
    if timed(
        "Coincident demand, period #",
        ("coincidentratestructure", "coincidentrateunit"),
        &[("coincidentschedule", u8::MAX)],
    )? {
        tariff.warn("the coincident demand charge is billed on the site's own peak in its hours, an upper bound, since the system's peak hour is not recorded");
    }
    if !ratchets.is_empty() && time_of_use {
        tariff.warn(
            "the ratchet (lookback) is not applied to time-of-use demand, so the bill may be low",
        );
    } else if !ratchets.is_empty() && !ratcheted {
        tariff
            .warn("the ratchet (lookback) has no flat demand charge to act on, and is not applied");
    }
    Ok(())
}

/// Adds a charge like `model` for each period that has a price. True if any has.
fn add_demands(
    record: &Record,
    (structure, unit_field): (&str, &str),
    windows: Vec<(usize, Window)>,
    model: &Demand,
    tariff: &mut Tariff,
) -> Result<bool, Diagnostic> {
    let periods = record.periods(structure)?;
    let unit = record.text(unit_field).unwrap_or("kW").to_lowercase();
    let (base, daily) =
        unit.strip_suffix("daily").map_or((unit.as_str(), false), |base| (base.trim(), true));
    let mut any = false;
    for (index, window) in windows {
        let (mut ladder, _): (Ladder, _) =
            tiers::ladders(structure, index, &periods[index], tariff)?;
        if ladder.is_free() {
            continue;
        }
        match base {
            "kw" => {}
            "kva" => tariff.warn("demand is priced in kVA, and is billed at a power factor of 1; for another, set `tariff.demand_scale` to its inverse"),
            "hp" => {
                tariff.warn("demand is priced in hp, and is billed at 0.7457 kW each, though it often means motor nameplate");
                ladder.reprice(|price| price / KW_PER_HP);
                ladder.blocks.iter_mut().flat_map(|block| &mut block.tiers).for_each(|tier| tier.amount *= KW_PER_HP);
            }
            _ => return Err(record::unknown_unit(unit_field, &unit, "kW, kVA or hp, each with or without \"daily\"")),
        }
        let basis = if daily { Basis::MonthEachDay } else { Basis::Month };
        let name = model.name.replace('#', &index.to_string());
        tariff.charges.push(Charge::Demand(Demand {
            name,
            window,
            ladder,
            basis,
            ..model.clone()
        }));
        any = true;
    }
    Ok(any)
}

fn ratchets(record: &Record, tariff: &mut Tariff) -> Result<Vec<Ratchet>, Diagnostic> {
    let all_year =
        |shares| Ratchet { shares, months: 11, counts: [true; 12], window: Window::default() };
    let mut ratchets = Vec::new();
    let range = record.number("lookbackrange")?.filter(|&months| months >= 1.0);
    let flags = record
        .monthly("lookbackmonths")?
        .map(|flags| flags.map(|flag| flag != 0.0))
        .filter(|flags| flags.contains(&true));
    match record.number("lookbackpercent")?.filter(|&share| share != 0.0) {
        Some(share) if !(0.0..=1.0).contains(&share) => {
            return Err(Diagnostic::new(format!("`lookbackpercent` is {share}"))
                .help("it is a fraction: for 80 %, write 0.8"));
        }
        Some(share) => {
            if share < 0.01 {
                tariff.warn(format!("`lookbackpercent` is {share}, under 1 %, which may be a slip; it is applied as written"));
            }
            if range.is_some() && flags.is_some() {
                tariff.warn(
                    "the record has both `lookbackrange` and `lookbackmonths`; the range is used",
                );
            }
            let counts = flags.filter(|_| range.is_none()).unwrap_or([true; 12]);
            ratchets.push(Ratchet {
                months: range.map_or(11, |months| months as usize),
                counts,
                ..all_year([share; 12])
            });
        }
        None => {}
    }
    if let Some(shares) =
        record.monthly("demandratchetpercentage")?.filter(|shares| *shares != [0.0; 12])
    {
        if shares.iter().any(|share| !(0.0..=100.0).contains(share)) {
            return Err(Diagnostic::new("`demandratchetpercentage` is outside 0 to 100")
                .help("give twelve shares of the peak"));
        }
        let per = if shares.iter().any(|&share| share > 1.0) { 100.0 } else { 1.0 };
        ratchets.push(all_year(shares.map(|share| share / per)));
    }
    Ok(ratchets)
}

fn recurring(record: &Record, tariff: &mut Tariff) -> Result<(), Diagnostic> {
    let with_unit = |amount_field: &str, unit_field: &str| {
        let Some(amount) = record.number(amount_field)? else { return Ok(None) };
        match record.text(unit_field).unwrap_or("$/month").to_lowercase().as_str() {
            "$/month" => Ok(Some(Recurring::Monthly(amount))),
            "$/day" => Ok(Some(Recurring::Daily(amount))),
            "$/year" => Ok(Some(Recurring::Yearly(amount))),
            other => Err(record::unknown_unit(unit_field, other, "$/month, $/day or $/year")),
        }
    };
    let older = record.number("fixedmonthlycharge")?.map(Recurring::Monthly);
    let fixed = with_unit("fixedchargefirstmeter", "fixedchargeunits")?;
    let monthly = |amount: Recurring| amount.for_month_of(365.0 / 12.0);
    let fixed = fixed.filter(|&amount| monthly(amount) != 0.0 || older.is_none());
    if fixed
        .zip(older)
        .is_some_and(|(a, b)| monthly(b) != 0.0 && (monthly(a) - monthly(b)).abs() > 0.005)
    {
        tariff.warn("`fixedchargefirstmeter` and the older `fixedmonthlycharge` differ; the first is billed");
    }
    tariff
        .charges
        .extend(fixed.or(older).map(|amount| Charge::Fixed("Fixed charge".to_owned(), amount)));
    let minimums = [
        with_unit("mincharge", "minchargeunits")?,
        record.number("minmonthlycharge")?.map(Recurring::Monthly),
        record.number("annualmincharge")?.map(Recurring::Yearly),
    ];
    tariff.charges.extend(
        minimums.into_iter().flatten().filter(|&amount| monthly(amount) > 0.0).map(Charge::Minimum),
    );
    Ok(())
}

fn metering(record: &Record, tariff: &mut Tariff) -> Option<Metering> {
    match record.text("dgrules").map(str::to_lowercase).as_deref() {
        Some("net metering") => Some(Metering::Net),
        Some("net billing instantaneous") => Some(Metering::NetBilling),
        Some("net billing hourly") => Some(Metering::NetBillingHourly),
        Some("buy all sell all") => Some(Metering::BuyAllSellAll),
        Some(other) => {
            tariff.warn(format!(
                "`dgrules` is `{}`, which is not known; set `tariff.metering` if the site exports",
                text::excerpt(other, 40)
            ));
            None
        }
        None => record
            .number("usenetmetering")
            .is_ok_and(|flag| flag == Some(1.0))
            .then_some(Metering::Net),
    }
}
