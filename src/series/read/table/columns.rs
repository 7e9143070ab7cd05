//! Choosing the column of values.

use super::values::Chosen;
use super::{Kind, Layout, units};
use crate::error::Diagnostic;
use crate::series::keys::SeriesFile;
use crate::series::read::number;
use crate::series::read::time::Stamps;
use crate::series::unit::{Quantity, Unit};
use crate::text;

/// Words in the heading of a column that is plainly not a series of ours.
const OTHER_THINGS: &[&str] = &[
    "temp", "temperature", "oat", "humidity", "irradiance", "speed", "kvar", "kvarh", "reactive",
    "pf", "voltage", "duration", "id", "uid", "ptid", "ean", "account", "number", "nbr", "mpan",
    "mpr", "quality", "flag", "status", "version", "index", "month", "day", "weekday", "year",
    "minute", "offset", "unnamed",
];
const OTHER_UNITS: &[&str] = &["°", "/m²", "/m2", "/m^2", "m/s"];
const ROW_NUMBERS: &[&str] = &["hour", "hours", "hr", "interval", "step", "time", "timestamp"];
const MONEY: &[&str] = &["price", "cost", "lmp", "lbmp", "rrp", "rate", "tariff", "$"];
pub(crate) const LOADS: &[&str] = &["load", "usage", "consumption", "demand", "meter", "building"];

/// The columns that the key `column` names; none if it is not given.
pub(crate) fn named(layout: &Layout, keys: &SeriesFile) -> Result<Vec<usize>, Diagnostic> {
    let listed = keys.column.as_ref().map_or(&[][..], |columns| columns.as_slice());
    layout.all_named("column", listed, &[Kind::Number])
}

/// The columns of the series, beside the stamps that the table has.
pub(crate) fn choose(
    layout: &Layout,
    stamps: Option<&Stamps>,
    keys: &SeriesFile,
    quantity: Quantity,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Chosen, Diagnostic> {
    let chosen = match stamps.and_then(Stamps::wide_columns) {
        Some(columns) => Chosen::Wide(columns),
        None if keys.column.is_some() => Chosen::Summed(named(layout, keys)?),
        None => {
            let taken = stamps.map_or(&[][..], |stamps| &stamps.columns);
            Chosen::Summed(vec![likeliest(layout, taken, quantity, warnings)?])
        }
    };
    check_strays(layout, chosen.columns()[0], stamps.is_some())?;
    Ok(chosen)
}

/// Whether a column of numbers is anything but an identifier, a count or some other measurement.
pub(super) fn may_be_series(layout: &Layout, column: usize) -> bool {
    let heading = &layout.headings[column];
    !layout.heading_has(column, OTHER_THINGS)
        && !OTHER_UNITS.iter().any(|unit| heading.contains(unit))
        && !ROW_NUMBERS.contains(&heading.to_lowercase().as_str())
        && !is_identifier(layout, column)
}

fn is_identifier(layout: &Layout, column: usize) -> bool {
    /// No reading is written with this many digits and no decimals in every row.
    const FEWEST_DIGITS: usize = 9;
    let is_long = |cell: &str| cell.len() >= FEWEST_DIGITS;
    layout.column(column).all(|cell| is_long(cell) && cell.bytes().all(|b| b.is_ascii_digit()))
}

/// What the named column holds or, if none is named, the first quantity that any column does.
pub(crate) fn quantity(layout: &Layout, keys: &SeriesFile) -> Quantity {
    let columns: Vec<usize> = match &keys.column {
        Some(_) => named(layout, keys).unwrap_or_default(),
        None => layout.columns(Kind::Number).collect(),
    };
    let unit = |column| match units::beside_name(layout, column) {
        Some(unit) => Some(unit),
        None => {
            units::of(layout, column, Quantity::Price).ok()?.filter(|u| u.measures(Quantity::Price))
        }
    };
    let held = |&column: &usize| match unit(column) {
        Some(unit) => Some(unit.quantity),
        None if layout.heading_has(column, &["price", "lmp", "lbmp", "rrp"]) => {
            Some(Quantity::Price)
        }
        None if layout.heading_has(column, &["hydrogen", "h2"]) => Some(Quantity::Hydrogen),
        None => layout.heading_has(column, LOADS).then_some(Quantity::Electricity),
    };
    let held: Vec<Quantity> = columns.iter().filter_map(held).collect();
    let likeliest_first = [
        Quantity::Electricity,
        Quantity::Heat,
        Quantity::Hydrogen,
        Quantity::Price,
        Quantity::Intensity,
    ];
    likeliest_first
        .into_iter()
        .find(|quantity| held.contains(quantity))
        .unwrap_or(Quantity::Electricity)
}

/// Finds the one column that can hold the quantity, and fails if several could.
fn likeliest(
    layout: &Layout,
    taken: &[usize],
    quantity: Quantity,
    warnings: &mut Vec<Diagnostic>,
) -> Result<usize, Diagnostic> {
    let file = &layout.sheet.name;
    let unit = |column: usize| units::beside_name(layout, column);
    let mut likely: Vec<usize> =
        layout.columns(Kind::Number).filter(|c| !taken.contains(c)).collect();
    let mut narrow = |keep: &dyn Fn(usize) -> bool| {
        if likely.iter().any(|&column| keep(column)) {
            likely.retain(|&column| keep(column));
        }
    };

    // A column of a long table may hold its numbers only in the rows of other channels.
    narrow(&|c| layout.column(c).any(number::is_number));
    narrow(&|c| layout.count_direction(c).is_none());
    narrow(&|c| unit(c).is_some() || !is_identifier(layout, c));
    narrow(&|c| match unit(c) {
        Some(unit) => unit.measures(quantity),
        None if layout.heading_has(c, MONEY) => quantity == Quantity::Price,
        None => may_be_series(layout, c),
    });
    narrow(&|c| quantity == Quantity::Price && (unit(c).is_some() || layout.heading_has(c, MONEY)));
    // Where a legend gives units, a column that it leaves without one holds something else.
    narrow(&|c| unit(c).is_some() && Unit::in_heading(&layout.headings[c]).is_none());
    if quantity != Quantity::Heat {
        // The totals that PVWatts, EnergyPlus and hph itself write.
        let totals = ["ac system output", "electricity:facility", "building_kw"];
        narrow(&|c| {
            totals.iter().any(|total| layout.headings[c].to_lowercase().starts_with(total))
        });
    }

    let with_unit: Vec<usize> = likely.iter().copied().filter(|&c| unit(c).is_some()).collect();
    let loads: Vec<usize> =
        likely.iter().copied().filter(|&c| layout.heading_has(c, LOADS)).collect();
    let names = |joint| text::names(likely.iter().map(|&column| layout.key_for(column)), joint);

    match (&likely[..], &with_unit[..]) {
        ([], _) => Err(Diagnostic::new(format!("`{file}` has dates but no column of values"))
            .help("export the file again")),
        (&[only], _) => Ok(only),
        (_, &[only])
            if loads == with_unit
                && matches!(quantity, Quantity::Electricity | Quantity::Generation) =>
        {
            let note = format!("of {} in `{file}`, `{}` is read", names("and"), layout.name(only));
            warnings.push(Diagnostic::new(note).help("set `column` to confirm or change that"));
            Ok(only)
        }
        _ => Err(Diagnostic::new(format!(
            "`{file}` has more than one column that could be the series"
        ))
        .help(format!("set `column` to {}, or to a list of columns to sum", names("or")))),
    }
}

/// A row with a value but no readable date must not vanish, nor any row of a file without dates.
fn check_strays(layout: &Layout, column: usize, dated: bool) -> Result<(), Diagnostic> {
    let sheet = layout.sheet;
    let matters = |&&row: &&usize| {
        let inside = layout.rows.first() < Some(&row) && Some(&row) < layout.rows.last();
        number::is_number(sheet.cell(row, column)) || (!dated && inside)
    };
    let Some(&row) = layout.strays.iter().find(matters) else { return Ok(()) };
    let (problem, help) = match (sheet.cell(row, layout.anchor), layout.kinds[layout.anchor]) {
        ("", Kind::Number) => {
            ("this row lacks its first number".to_owned(), "mend the row or remove it")
        }
        (cell, Kind::Number) => {
            (format!("`{}` is not a number", text::excerpt(cell, 40)), "mend the row or remove it")
        }
        ("", _) => (
            "this row has a value but no date".to_owned(),
            "write its date or its time, or remove the date columns",
        ),
        (cell, _) => {
            (format!("`{}` is not a date", text::excerpt(cell, 40)), "mend the row or remove it")
        }
    };
    Err(Diagnostic::new(problem).at(sheet.place(row)).help(help))
}
