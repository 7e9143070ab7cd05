//! From a file as it was saved to a [`Reading`].
//!
//! [`formats`] turns every kind of file into a [`Sheet`] of text cells. [`table`] finds the data among
//! the titles and totals, and picks its rows and columns. [`time`] reads the stamps and puts the values
//! in time, and [`meaning`] settles their unit. Each step decides from the evidence in the file, and
//! wherever two readings remain, the result is an error that names the key which settles it.

mod formats;
mod meaning;
mod number;
mod sheet;
mod table;
mod time;

pub(crate) use formats::Request;
pub(crate) use sheet::{MOST_FILE_MB, Sheet};
pub(crate) use time::cell::parse_moment;

use super::align::year_from;
use super::clock::{Minute, moment};
use super::keys::{Calendar, SeriesFile, first_minute};
use super::reading::Reading;
use super::solar::Solar;
use super::timeline::Timeline;
use super::unit::{Quantity, Unit};
use crate::error::Diagnostic;
use table::headings::has_any;
use table::long_table::Split;
use table::values::Values;
use table::{Layout, columns, filter, sum};
use time::Stamps;

/// The column in which a meter format's reader tells its channels apart.
const CHANNEL_COLUMN: usize = 1;

const SOLAR_WORDS: &[&str] = &["solar", "pv", "photovoltaic", "sun"];
const SOLAR_TOOLS: &[&str] = &["pvgis", "pvwatts", "renewables.ninja solar"];
const GENERATION_WORDS: &[&str] = &["generation", "generated", "output", "production", "yield"];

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

    let (layout, stamps) = pick_rows(sheet, keys, quantity, year_start, &mut warnings)?;
    let chosen = columns::choose(&layout, stamps.as_ref(), keys, quantity, &mut warnings)?;
    let mut values = Values::read(&layout, &chosen, keys, quantity, &mut warnings)?;
    let stated_unit = keys.unit.as_deref().and_then(Unit::in_heading).or(values.unit.clone());

    let is_stamped = stamps.is_some();
    let mut placed = match stamps {
        Some(mut stamps) => {
            sum::channels(&layout, &mut stamps.rows, &mut values.numbers, &mut warnings)?;
            let is_amount = stated_unit.as_ref().is_some_and(|unit| unit.per_interval);
            time::place(stamps, &values, is_amount, keys, calendar, &mut warnings)?
        }
        None => time::undated::lay_out(&values, keys, own_start, year_start)?,
    };

    let unit = meaning::settle_unit(&values, keys, quantity, &placed, &mut warnings)?;
    let is_stated_rate = !unit.per_interval && stated_unit.is_some();
    let may_be_register = !is_stated_rate && !quantity.is_ratio();
    if keys.cumulative.is_some() || may_be_register {
        meaning::settle_register(&sheet.name, &mut placed, keys, &unit, &mut warnings)?;
    }

    let factor = unit.factor(placed.step_minutes as f64 / 60.0) * keys.scale.unwrap_or(1.0);
    let reading = Reading {
        name: sheet.name.clone(),
        quantity,
        solar: solar_signs(&values),
        column: values.heading,
        rows_picked: sheet.picked_channels.iter().chain(&layout.picked).cloned().collect(),
        unit: unit.name + if unit.per_interval { " per interval" } else { "" },
        start: placed.start,
        step_minutes: placed.step_minutes,
        rows: placed.rows,
        values: placed.values.into_iter().map(|value| value * factor + 0.0).collect(),
        clock: placed.clock,
        dating: placed.dating,
        time: placed.account,
        is_plain: layout.is_plain(),
        warnings,
    };
    match own_start {
        Some(start) if reading.has_year() && is_stamped => pick_year(reading, start),
        _ => Ok(reading),
    }
}

/// The table with only the rows of the series, and their stamps.
fn pick_rows<'a>(
    sheet: &'a Sheet,
    keys: &SeriesFile,
    quantity: Quantity,
    year_start: Option<Minute>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<(Layout<'a>, Option<Stamps>), Diagnostic> {
    let mut layout = Layout::find(sheet)?;
    match sheet.picked_channels {
        Some(_) => filter::split_by(&mut layout, CHANNEL_COLUMN),
        None => filter::apply(&mut layout, &keys.filter)?,
    }

    // Each round leaves fewer rows, until they are of one channel.
    loop {
        let mut notes = Vec::new();
        let stamps = Stamps::read(&layout, keys, year_start, &mut notes)?;
        let values = columns::named(&layout, keys).unwrap_or_default();
        let split = match &stamps {
            Some(stamps) => Split::of_dated(&layout, stamps, &values),
            None => Split::of_undated(&layout).filter(|_| keys.step_minutes.is_none()),
        };
        let Some(split) = split else {
            warnings.append(&mut notes);
            return Ok((layout, stamps));
        };

        let rows = layout.rows.len();
        let imports = split.imports(&sheet.name).filter(|_| quantity == Quantity::Electricity);
        let (imports, warning) = imports.ok_or_else(|| split.question(&sheet.name))?;
        filter::apply(&mut layout, &imports)?;
        if layout.rows.len() == rows {
            return Err(split.question(&sheet.name));
        }
        warnings.push(warning);
    }
}

/// How strongly the file's own words suggest that the values are the output of solar panels.
fn solar_signs(values: &Values) -> Solar {
    let is_from_tool = |note: &str| {
        let note = note.to_lowercase();
        SOLAR_TOOLS.iter().any(|tool| note.contains(tool))
    };
    let file_name = values.file().rsplit(['/', '\\']).next().unwrap_or_default();
    if has_any(&values.heading, columns::LOADS) {
        Solar::Unnamed
    } else if has_any(&values.heading, SOLAR_WORDS) || values.layout.notes().any(is_from_tool) {
        Solar::Named
    } else if has_any(file_name, SOLAR_WORDS) || has_any(&values.heading, GENERATION_WORDS) {
        Solar::Hinted
    } else {
        Solar::Unnamed
    }
}

/// A column's values as they stand, if the rows are stamped exactly as hph stamps these steps.
pub(crate) fn read_in_step(
    sheet: &Sheet,
    keys: &SeriesFile,
    timeline: &Timeline,
) -> Option<Vec<f64>> {
    let layout = Layout::find(sheet).ok()?;
    if !layout.column(0).eq((0..timeline.steps).map(|step| timeline.show(step))) {
        return None;
    }
    let (quantity, mut warnings) = (Quantity::Electricity, Vec::new());
    let chosen = columns::choose(&layout, None, keys, quantity, &mut warnings).ok()?;
    let values = Values::read(&layout, &chosen, keys, quantity, &mut warnings).ok()?;
    Some(values.numbers).filter(|numbers| numbers.iter().all(|value| !value.is_nan()))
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
