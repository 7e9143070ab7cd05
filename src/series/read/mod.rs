//! From a file as it was saved to a [`Reading`].
//!
//! Every kind of file first becomes a [`Sheet`] of text cells. Then [`layout`] finds the data among
//! the titles and totals, [`columns`] picks the values, [`number`] and [`stamps`] read the cells,
//! and [`instants`] puts the rows in time. Wherever two readings are possible, the result is an
//! error that names the key which settles it.

pub(super) mod cell;
mod columns;
mod delimited;
mod green_button;
mod instants;
mod layout;
mod long_days;
mod number;
mod open;
mod parquet;
mod placed;
mod sheet;
mod stamps;
mod workbook;
mod zone;

pub(crate) use cell::parse_moment;
pub(crate) use sheet::Sheet;

use super::align::{DEFAULT_YEAR, year_from};
use super::clock::{Clock, DAY, Minute, moment, new_year};
use super::keys::{Calendar, SeriesFile, first_minute};
use super::reading::{Dating, Reading};
use super::timeline::Timeline;
use super::undated::start_that_fits;
use super::unit::{Quantity, Unit};
use crate::error::Diagnostic;
use crate::text;
use columns::Values;
use layout::Layout;
use placed::Placed;

/// Prices without a unit whose mean is above this may well be in cents or per MWh, so no unit is
/// guessed.
const HIGHEST_PLAUSIBLE_PRICE_PER_KWH: f64 = 1.0;
/// Emission factors without a unit whose mean is above this are dirtier than coal, so no unit is
/// guessed.
const HIGHEST_PLAUSIBLE_KG_PER_KWH: f64 = 1.5;

pub(crate) const MOST_FILE_MB: u64 = 256;

pub(crate) fn read(
    sheet: &Sheet,
    keys: &SeriesFile,
    quantity: Quantity,
    calendar: &Calendar,
) -> Result<Reading, Diagnostic> {
    if keys.scale.is_some() && keys.annual_total.is_some() {
        return Err(Diagnostic::new("`scale` and `annual_total` are both given")
            .help("keep one of the two"));
    }
    let own_start = first_minute(keys.year, keys.start.as_deref())?;
    let year_start = own_start.or(calendar.first_minute()?);
    let mut warnings = sheet.warnings.clone();
    let layout = Layout::find(sheet)?;
    let values = columns::values(&layout, keys, quantity, &mut warnings)?;
    let mut placed = match stamps::read(&layout, keys, year_start)? {
        Some(stamps) => instants::place(stamps, &values, keys, calendar, &mut warnings)?,
        None => lay_out(&layout, &values, keys, own_start, year_start)?,
    };
    let unit = settle_unit(sheet, &values, keys, quantity, &placed, &mut warnings)?;
    let is_stated_rate = !unit.per_interval && (keys.unit.is_some() || values.unit.is_some());
    if keys.cumulative.is_some()
        || !(is_stated_rate || matches!(quantity, Quantity::Price | Quantity::Intensity))
    {
        settle_register(&sheet.name, &mut placed, keys, &unit)?;
    }
    let factor = unit.factor(placed.step_minutes as f64 / 60.0) * keys.scale.unwrap_or(1.0);
    let reading = Reading {
        name: sheet.name.clone(),
        column: values.heading,
        unit: unit.name + if unit.per_interval { " per interval" } else { "" },
        start: placed.start,
        step_minutes: placed.step_minutes,
        rows: values.numbers.len() - usize::from(keys.cumulative == Some(true)),
        values: placed.values.into_iter().map(|value| value * factor + 0.0).collect(),
        clock: placed.clock,
        dating: placed.dating,
        warnings,
    };
    match own_start {
        Some(start) if reading.has_year() && stamps::are_in(&layout) => pick_year(reading, start),
        _ => Ok(reading),
    }
}

/// A column's values as they stand, if the rows are stamped exactly as hph stamps these steps.
pub(crate) fn read_in_step(
    sheet: &Sheet,
    keys: &SeriesFile,
    timeline: &Timeline,
) -> Option<Vec<f64>> {
    let layout = Layout::find(sheet).ok()?;
    let in_step = layout.column(0).eq((0..timeline.steps).map(|step| timeline.show(step)));
    let values =
        in_step.then(|| columns::values(&layout, keys, Quantity::Electricity, &mut Vec::new()))?;
    Some(values.ok()?.numbers).filter(|numbers| numbers.iter().all(|value| !value.is_nan()))
}

/// What a file measures, by its unit or its headings, where no scenario says.
pub(super) fn quantity_of(sheet: &Sheet, keys: &SeriesFile) -> Quantity {
    match keys.unit.as_deref().and_then(Unit::in_heading) {
        Some(unit) => unit.quantity,
        None => Layout::find(sheet)
            .map_or(Quantity::Electricity, |layout| columns::quantity(&layout, keys)),
    }
}

fn pick_year(reading: Reading, start: Minute) -> Result<Reading, Diagnostic> {
    let (from, to) = year_from(&reading, start);
    let part = reading.between(from.max(reading.start), to.min(reading.end()));
    let rows = part.values.iter().filter(|value| !value.is_nan()).count();
    if rows == 0 {
        let (name, start) = (&reading.name, moment(start).date());
        return Err(Diagnostic::new(format!("`{name}` has no values in the year from {start}"))
            .help(format!("it covers {}", reading.span())));
    }
    Ok(Reading { rows, ..part })
}

/// Puts values without dates in order from the start of the year.
fn lay_out(
    layout: &Layout,
    values: &Values,
    keys: &SeriesFile,
    own_start: Option<Minute>,
    year_start: Option<Minute>,
) -> Result<Placed, Diagnostic> {
    let name = &layout.sheet.name;
    if let Some(index) = values.numbers.iter().position(|value| value.is_nan()) {
        return Err(Diagnostic::new("a value is missing or NaN, in a file without dates")
            .at(values.place(index))
            .help("put a number there"));
    }
    let mut numbers = values.numbers.clone();
    if layout.counts_down() {
        numbers.reverse();
    }

    let count = numbers.len() as Minute - Minute::from(keys.cumulative == Some(true));
    let steps = || (1..=60).filter(|step| 60 % step == 0).chain([40, 45, DAY]);
    let years = || steps().flat_map(|step| [365, 366].map(|days| (step, days * DAY / step)));
    let nearest = years().min_by_key(|&(_, whole)| (whole - count).abs());
    let step_minutes = match (keys.step_minutes, nearest) {
        (Some(given), _) => Minute::from(given),
        (None, Some((step, whole))) if whole == count => step,
        (None, nearest) => {
            let (step, whole) = nearest.filter(|&(step, _)| step != DAY).unwrap_or((60, 8760));
            let (count, whole) =
                (text::count(count as usize, "value"), text::number(whole as f64, 0));
            return Err(Diagnostic::new(format!(
                "`{name}` has {count} and no dates, which is not a whole year"
            ))
            .help(format!(
                "a year of {step}-minute steps has {whole}; look for a lost row or a number as heading or total, or set `start` and \
                     `step_minutes` if it is part of a year"
            )));
        }
    };
    if count * step_minutes > 100 * 366 * DAY {
        return Err(Diagnostic::new(format!("`{name}` would cover more than a century"))
            .help("check `step_minutes`"));
    }

    let start = start_that_fits(year_start.unwrap_or(new_year(DEFAULT_YEAR)), count * step_minutes);
    let dating = match own_start {
        Some(own) if own == start => Dating::Given,
        Some(_) => Dating::Yearless,
        None => Dating::Undated,
    };
    Ok(Placed { start, step_minutes, values: numbers, clock: Clock::default(), dating })
}

/// The unit that the keys or the file give, or the usual one where a wrong guess is unlikely.
fn settle_unit(
    sheet: &Sheet,
    values: &Values,
    keys: &SeriesFile,
    quantity: Quantity,
    placed: &Placed,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Unit, Diagnostic> {
    let name = &sheet.name;
    let set_unit = format!("set `unit` to {}", quantity.examples());
    let hours = placed.step_minutes as f64 / 60.0;

    match (&keys.unit, &values.unit) {
        (Some(given), own) => {
            let given = Unit::parse(given, quantity)?;
            if let Some(own) = own.as_ref().filter(|own| own.factor(hours) != given.factor(hours)) {
                let (own, given) = (&own.name, &given.name);
                warnings.push(Diagnostic::new(format!(
                    "`{name}` says {own}, and is read as {given}, as `unit` asks"
                )));
            }
            return Ok(given);
        }
        (None, Some(own)) if own.measures(quantity) => return Ok(own.clone()),
        (None, Some(own)) => {
            let problem = format!(
                "`{}` in `{name}` is in {}, which does not suit this series",
                values.heading, own.name
            );
            return Err(
                Diagnostic::new(problem).help(format!("name another `column`, or {set_unit}"))
            );
        }
        (None, None) => {}
    }

    let usual = quantity.base_unit();
    let known = placed.values.iter().filter(|value| !value.is_nan());
    let mean = known.clone().map(|value| value.abs()).sum::<f64>() / known.count() as f64;
    let doubtful = match quantity {
        _ if keys.annual_total.is_some() => return Ok(usual),
        Quantity::Profile => return Ok(usual),
        Quantity::Price => mean * keys.scale.unwrap_or(1.0).abs() > HIGHEST_PLAUSIBLE_PRICE_PER_KWH,
        Quantity::Intensity => {
            mean * keys.scale.unwrap_or(1.0).abs() > HIGHEST_PLAUSIBLE_KG_PER_KWH
        }
        _ => placed.step_minutes != 60,
    };

    if doubtful {
        return Err(Diagnostic::new(format!("`{name}` does not say what unit its values are in"))
            .help(set_unit));
    }
    let guess = format!("`{name}` gives no unit, and is read as {}", usual.name);
    warnings.push(Diagnostic::new(guess).help("set `unit` to confirm or change that"));
    Ok(usual)
}

/// Turns a running total into amounts if the keys say so, and asks if it looks like one.
fn settle_register(
    name: &str,
    placed: &mut Placed,
    keys: &SeriesFile,
    unit: &Unit,
) -> Result<(), Diagnostic> {
    let changes = || placed.values.windows(2).map(|pair| pair[1] - pair[0]);
    let rises = changes().filter(|&change| change > 0.0).count();
    let falls = changes().filter(|&change| change < 0.0).count();
    match keys.cumulative {
        None if rises >= 24.max(placed.values.len() / 4) && falls <= 2 && falls * 100 <= rises => {
            Err(Diagnostic::new(format!("the values in `{name}` keep rising, like a meter's cumulative register"))
                .help("set `cumulative` to true to take their differences, or to false to read them as they are"))
        }
        Some(true) if falls > 0 || rises == 0 || !unit.per_interval => {
            Err(Diagnostic::new(format!("`{name}` is not a cumulative register: that only rises, and counts an amount"))
                .help("mend any reset of the meter and set `unit` to kWh or the like, or leave out `cumulative`"))
        }
        Some(true) => {
            placed.values = changes().collect();
            Ok(())
        }
        _ => Ok(()),
    }
}
