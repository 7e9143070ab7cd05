//! The unit of a column, from wherever the file states it for that column.

use super::columns::may_be_series;
use super::headings::{has_any, words_of};
use super::{Kind, Layout, blocks};
use crate::error::Diagnostic;
use crate::series::read::number;
use crate::series::unit::{Quantity, Unit};
use crate::text;

const UNIT_WORDS: &[&str] = &[
    "unit", "units", "uom", "eenheid", "einheit", "unite", "unité", "unidad", "enhet", "enhed",
    "måleenhed", "yksikkö",
];
/// Words in the heading of a rate, to which a unit of energy stated for the whole file cannot apply.
const RATE_WORDS: &[&str] = &["demand", "power", "peak"];

/// The unit in the column's heading, or in a legend that names it.
pub(crate) fn beside_name(layout: &Layout, column: usize) -> Option<Unit> {
    let heading = &layout.headings[column];
    Unit::in_heading(heading).or_else(|| {
        layout.legend_of(column).find_map(|text| {
            let first_word = text.split([' ', '"']).next().filter(|word| Unit::is_one(word));
            first_word.and_then(Unit::in_heading).or_else(|| Unit::in_brackets(text))
        })
    })
}

/// The column's unit, if the file gives it.
pub(crate) fn of(
    layout: &Layout,
    column: usize,
    quantity: Quantity,
) -> Result<Option<Unit>, Diagnostic> {
    if let Some(unit) = beside_name(layout, column) {
        check_later_headings(layout, column, &unit)?;
        return Ok(Some(unit));
    }
    if let Some(units) = unit_column_of(layout, column) {
        return in_column(layout, units, column);
    }
    let for_all = in_labels(layout).or_else(|| in_titles(layout));
    Ok(for_all.filter(|unit| unit.measures(quantity) && suits(layout, column, unit)))
}

/// Whether a unit that is not stated for this column alone can be its unit.
fn suits(layout: &Layout, column: usize, unit: &Unit) -> bool {
    let is_alone = || series_columns(layout).all(|other| other == column);
    !(unit.per_interval && layout.heading_has(column, RATE_WORDS)) || is_alone()
}

fn series_columns(layout: &Layout) -> impl Iterator<Item = usize> {
    layout.columns(Kind::Number).filter(|&column| may_be_series(layout, column))
}

/// A block further down may have a heading of its own.
fn check_later_headings(layout: &Layout, column: usize, unit: &Unit) -> Result<(), Diagnostic> {
    let is_unbroken = layout.rows[layout.rows.len() - 1] - layout.rows[0] < layout.rows.len();
    if is_unbroken {
        return Ok(());
    }
    let mut rows: Vec<usize> = blocks::of(layout).iter().filter_map(|b| b.heading_row).collect();
    rows.retain(|&row| Some(row) > layout.heading_row);
    for row in rows {
        let own = Unit::in_heading(layout.sheet.cell(row, column));
        if let Some(own) = own.filter(|own| own != unit) {
            return Err(Diagnostic::new(format!(
                "the unit changes from {} to {}",
                unit.name, own.name
            ))
            .at(layout.sheet.place(row))
            .help("pick the rows under one heading with `where = { block = \"HEADING\" }`"));
        }
    }
    Ok(())
}

/// The column of units that describes a column of values.
///
/// It is the one whose heading names that column, or else the one that follows it. A lone column
/// of units that describes no column in these ways describes them all.
fn unit_column_of(layout: &Layout, column: usize) -> Option<usize> {
    let holds_units = |&units: &usize| {
        let first = layout.column(units).find(|cell| Kind::of(cell) != Kind::Blank);
        let is_unit = first.filter(|cell| Unit::is_one(cell));
        // A lone letter is as likely a status, unless the heading says otherwise.
        is_unit.is_some_and(|cell| cell.len() > 1 || layout.heading_has(units, UNIT_WORDS))
    };
    let all: Vec<usize> = layout.columns(Kind::Text).filter(holds_units).collect();

    let names = |units: usize, values: usize| {
        let own = words_of(&layout.headings[values]);
        words_of(&layout.headings[units]).iter().any(|word| own.contains(word))
    };
    let series: Vec<usize> = series_columns(layout).chain([column]).collect();
    let is_claimed = |units: usize| series.iter().any(|&values| names(units, values));
    let follows = |units: usize| {
        units > column && (column + 1..units).all(|between| layout.kinds[between] == Kind::Number)
    };
    let follows_any = |units: usize| units > 0 && series.contains(&(units - 1));

    let shared = |units: usize| {
        let unit = layout.column(units).find_map(Unit::in_heading);
        unit.is_some_and(|unit| suits(layout, column, &unit)).then_some(units)
    };
    let named = all.iter().copied().find(|&units| names(units, column));
    let following = || all.iter().copied().find(|&units| !is_claimed(units) && follows(units));
    let lone = || match all[..] {
        [units] if !is_claimed(units) && !follows_any(units) => Some(units),
        _ => None,
    };
    match (named, following()) {
        (Some(units), _) => Some(units),
        (_, Some(units)) if all.len() > 1 => (units == column + 1).then_some(units),
        (_, following) => following.or_else(lone).and_then(shared),
    }
}

/// The one unit that a column of units gives in the rows that have a value.
fn in_column(layout: &Layout, units: usize, values: usize) -> Result<Option<Unit>, Diagnostic> {
    let cells = layout.column(units).zip(layout.column(values));
    let is_filled = |cell: &str| !number::is_missing(cell);
    let mut cells = cells.filter(|&(unit, value)| is_filled(unit) && is_filled(value));
    let Some((first, _)) = cells.next() else { return Ok(None) };

    match cells.find(|(other, _)| !other.eq_ignore_ascii_case(first)) {
        Some((other, _)) => {
            let (file, other) = (&layout.sheet.name, text::excerpt(other, 40));
            let problem = format!("`{file}` mixes rows in {first} with rows in {other}");
            let (name, first) = (text::quoted(&layout.key_for(units)), text::quoted(first));
            Err(Diagnostic::new(problem)
                .help(format!("pick the rows of one with `where = {{ {name} = {first} }}`")))
        }
        None => Ok(Unit::in_heading(first)),
    }
}

/// The unit in a label that every row has, such as `Active Import Interval (kWh)`.
fn in_labels(layout: &Layout) -> Option<Unit> {
    layout.columns(Kind::Text).find_map(|column| {
        let mut cells = layout.column(column);
        let first = cells.next()?;
        let unit = Unit::in_brackets(first).filter(|unit| unit.name.len() > 1)?;
        cells.all(|cell| cell == first).then_some(unit)
    })
}

/// The unit in a title such as `UOM,kWh` or `Prices in EUR/MWh`, or under a title `Unit`.
fn in_titles(layout: &Layout) -> Option<Unit> {
    let sheet = layout.sheet;
    let alone = |cell: &str| Unit::in_heading(cell).filter(|_| Unit::is_one(cell));
    layout.title_rows().find_map(|row| {
        let cells: Vec<&str> = sheet.cells(row).filter(|cell| !cell.is_empty()).collect();
        let title = cells.join(" ");
        let words = words_of(&title);

        let declared = || {
            let is_declared = words.first().is_some_and(|word| UNIT_WORDS.contains(&&word[..]));
            let unit = Unit::in_heading(&title).or_else(|| Unit::doubtful_letter(&title));
            // A legend gives each column's unit by name, and says nothing of the others.
            let mut columns = layout.columns(Kind::Number);
            unit.filter(|_| is_declared && !columns.any(|c| layout.legend_of(c).next().is_some()))
        };
        let beneath_its_name = || {
            let is_named =
                |&column: &usize| row > 0 && has_any(sheet.cell(row - 1, column), UNIT_WORDS);
            (0..sheet.width(row)).filter(is_named).find_map(|column| alone(sheet.cell(row, column)))
        };
        let by_itself = || {
            alone(cells[0]).filter(|_| cells[0].len() > 1 && cells.iter().all(|c| *c == cells[0]))
        };
        let of_prices = || {
            let (_, rest) = title.split_once(" in ")?;
            Unit::in_heading(rest).filter(|unit| unit.quantity == Quantity::Price)
        };
        declared().or_else(beneath_its_name).or_else(by_itself).or_else(of_prices)
    })
}
