//! Choosing the column of values, and reading it.

use super::layout::{Kind, Layout};
use super::number;
use super::sheet::Sheet;
use super::stamps::Source;
use crate::error::Diagnostic;
use crate::series::keys::{Column, SeriesFile};
use crate::series::unit::{Quantity, Unit};
use crate::text;

/// Far above any real reading, and low enough that sums stay finite.
const LARGEST: f64 = 1e15;

/// Words in the heading of a column that is plainly not a series of ours.
const OTHER_THINGS: [&str; 27] = [
    "temp",
    "temperature",
    "oat",
    "humidity",
    "irradiance",
    "speed",
    "kvar",
    "kvarh",
    "reactive",
    "pf",
    "voltage",
    "duration",
    "id",
    "account",
    "number",
    "mpan",
    "mpr",
    "quality",
    "flag",
    "status",
    "index",
    "month",
    "day",
    "weekday",
    "year",
    "minute",
    "unnamed",
];
const ROW_NUMBERS: [&str; 7] = ["hour", "hours", "hr", "interval", "step", "time", "timestamp"];
const MONEY: [&str; 6] = ["price", "cost", "lmp", "rate", "tariff", "$"];
const LOADS: [&str; 6] = ["load", "usage", "consumption", "demand", "meter", "building"];

pub(super) struct Values<'a> {
    /// In the order of the file; NaN where a value is missing.
    pub numbers: Vec<f64>,
    pub heading: String,
    pub unit: Option<Unit>,
    sheet: &'a Sheet,
    rows: &'a [usize],
}

impl Values<'_> {
    pub fn file(&self) -> &str {
        &self.sheet.name
    }

    /// The file and line of a value.
    pub fn place(&self, index: usize) -> String {
        self.sheet.place(self.rows[index / (self.numbers.len() / self.rows.len())])
    }
}

pub(super) fn values<'a>(
    layout: &'a Layout,
    keys: &SeriesFile,
    quantity: Quantity,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Values<'a>, Diagnostic> {
    let sheet = layout.sheet;
    let source = Source::find(layout);
    let (columns, heading) = match (&source, &keys.column) {
        (Some(Source::Wide { columns, .. }), _) => {
            let columns: Vec<usize> = columns.iter().map(|&(column, _)| column).collect();
            let heading = format!("{} a row, from {}", columns.len(), layout.name(columns[0]));
            (columns, heading)
        }
        (_, given) => {
            let taken = source.as_ref().map(Source::columns).unwrap_or_default();
            let column = match given {
                Some(given) => named(layout, given)?,
                None => likeliest(layout, &taken, quantity, warnings)?,
            };
            (vec![column], layout.name(column))
        }
    };

    check_strays(layout, columns[0], source.is_some())?;
    let beyond = columns[columns.len() - 1] + 1;
    let overflows = |&&row: &&usize| {
        number::is_number(sheet.cell(row, beyond)) && sheet.width(row) > layout.headings.len()
    };
    if let Some(&row) = layout.rows.iter().find(overflows).filter(|_| columns.len() > 1) {
        return Err(Diagnostic::new("this day has more values than there are headings")
            .at(sheet.place(row))
            .help("head the columns 1 to 25, or 1 to 100, and set `timezone`"));
    }

    let cells = || {
        layout.rows.iter().flat_map(|&row| columns.iter().map(move |&c| (row, sheet.cell(row, c))))
    };
    let numeric = layout.columns(Kind::Number).filter(|c| !columns.contains(c));
    let own_cells = cells().map(|(_, cell)| cell);
    let decimal =
        keys.decimal.map_or_else(|| number::decimal_mark(own_cells.clone(), sheet.delimiter), Ok);
    let decimal = decimal.or_else(|cell| {
        let all = own_cells.chain(numeric.flat_map(|column| layout.column(column)));
        number::decimal_mark(all, sheet.delimiter).map_err(|_| {
            Diagnostic::new(format!(
                "`{cell}` in `{}` could have a decimal mark or a thousands separator",
                sheet.name
            ))
            .help("set `decimal` to \"point\" or \"comma\"")
        })
    })?;

    let read = |(row, cell): (usize, &str)| match number::parse(cell, decimal) {
        Some(value) if value.abs() < LARGEST => Ok(value),
        None if number::is_missing(cell) => Ok(f64::NAN),
        _ => Err(Diagnostic::new(format!(
            "`{}` is not a number like the others",
            text::excerpt(cell, 40)
        ))
        .at(sheet.place(row))
        .help("mend the cell, or leave it empty to mark a gap")),
    };
    let numbers: Vec<f64> = cells().map(read).collect::<Result<_, _>>()?;
    if numbers.iter().all(|value| value.is_nan()) {
        return Err(Diagnostic::new(format!("`{heading}` in `{}` has no values", sheet.name))
            .help("name another `column`"));
    }

    if keys.unit.is_none()
        && layout
            .heading_has(columns[0], &["1000", "x1000", "000", "000s", "thousand", "thousands"])
    {
        return Err(Diagnostic::new(format!(
            "`{heading}` in `{}` seems to be in thousands",
            sheet.name
        ))
        .help("set `unit`, and `scale` if need be"));
    }

    let unit = match Unit::in_heading(&layout.headings[columns[0]]) {
        Some(unit) => Some(unit),
        None => unit_elsewhere(layout, quantity)?,
    };
    Ok(Values { numbers, heading, unit, sheet, rows: &layout.rows })
}

/// What the named column holds or, if none is named, the first quantity that any column does.
pub(super) fn quantity(layout: &Layout, keys: &SeriesFile) -> Quantity {
    let columns: Vec<usize> = match &keys.column {
        Some(column) => named(layout, column).into_iter().collect(),
        None => layout.columns(Kind::Number).collect(),
    };
    let held = |&column: &usize| match Unit::in_heading(&layout.headings[column]) {
        Some(unit) => Some(unit.quantity),
        None if layout.heading_has(column, &["price", "lmp"]) => Some(Quantity::Price),
        None if layout.heading_has(column, &["hydrogen", "h2"]) => Some(Quantity::Hydrogen),
        None => layout.heading_has(column, &LOADS).then_some(Quantity::Electricity),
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

fn numeric_names(layout: &Layout) -> Vec<String> {
    layout.columns(Kind::Number).map(|column| layout.name(column)).collect()
}

fn named(layout: &Layout, column: &Column) -> Result<usize, Diagnostic> {
    let file = &layout.sheet.name;
    let all = 0..layout.headings.len();
    let wanted = match column {
        Column::Number(number) if all.contains(&number.wrapping_sub(1)) => return Ok(number - 1),
        Column::Number(number) => format!("column {number}"),
        Column::Heading(heading) => heading.trim().to_owned(),
    };
    let fold = |text: &str| text.to_lowercase().split_whitespace().collect::<Vec<_>>().join(" ");
    let without_unit = |text: &str| fold(text.split(['(', '[']).next().unwrap_or(text));
    let tests: [&dyn Fn(usize) -> bool; 4] = [
        &|c| layout.headings[c] == wanted,
        &|c| fold(&layout.headings[c]) == fold(&wanted),
        &|c| without_unit(&layout.headings[c]) == fold(&wanted),
        &|c| fold(&wanted).trim_start_matches("column ").parse() == Ok(c + 1),
    ];
    for test in tests {
        match all.clone().filter(|&c| test(c)).collect::<Vec<_>>()[..] {
            [] => {}
            [only] => return Ok(only),
            ref several => {
                let numbers = text::list(several.iter().map(|c| (c + 1).to_string()), "or");
                return Err(Diagnostic::new(format!(
                    "`{file}` has several columns headed `{wanted}`"
                ))
                .help(format!("set `column` to the number {numbers}")));
            }
        }
    }
    let names = numeric_names(layout);
    Err(Diagnostic::new(format!("`{file}` has no column `{}`", text::excerpt(&wanted, 80)))
        .help(text::suggest(&wanted, &names.iter().map(String::as_str).collect::<Vec<_>>())))
}

/// Finds the one column that can hold the quantity, and fails if several could.
fn likeliest(
    layout: &Layout,
    taken: &[usize],
    quantity: Quantity,
    warnings: &mut Vec<Diagnostic>,
) -> Result<usize, Diagnostic> {
    let file = &layout.sheet.name;
    let unit = |column: usize| Unit::in_heading(&layout.headings[column]);
    let mut likely: Vec<usize> =
        layout.columns(Kind::Number).filter(|c| !taken.contains(c)).collect();
    let mut narrow = |keep: &dyn Fn(usize) -> bool| {
        if likely.iter().any(|&column| keep(column)) {
            likely.retain(|&column| keep(column));
        }
    };

    narrow(&|c| layout.count_direction(c).is_none());
    let is_identifier = |cell: &str| cell.len() > 8 && cell.bytes().all(|b| b.is_ascii_digit());
    narrow(&|c| unit(c).is_some() || !layout.column(c).all(is_identifier));
    narrow(&|c| match unit(c) {
        Some(unit) => unit.measures(quantity),
        None if layout.heading_has(c, &MONEY) => quantity == Quantity::Price,
        None => {
            !layout.heading_has(c, &OTHER_THINGS)
                && !ROW_NUMBERS.contains(&layout.headings[c].to_lowercase().as_str())
        }
    });
    if quantity != Quantity::Heat {
        // The totals that PVWatts, EnergyPlus and hph itself write.
        let totals = ["ac system output", "electricity:facility", "building_kw"];
        narrow(&|c| {
            totals.iter().any(|total| layout.headings[c].to_lowercase().starts_with(total))
        });
    }

    let with_unit: Vec<usize> = likely.iter().copied().filter(|&c| unit(c).is_some()).collect();
    let loads: Vec<usize> =
        likely.iter().copied().filter(|&c| layout.heading_has(c, &LOADS)).collect();
    let is_twin =
        |c: usize| likely.iter().any(|&other| other != c && layout.name(other) == layout.name(c));
    let told_apart =
        |&c: &usize| if is_twin(c) { (c + 1).to_string() } else { layout.name(c).to_string() };
    let names = |joint| text::names(likely.iter().map(told_apart), joint);

    match (&likely[..], &with_unit[..]) {
        ([], _) => Err(Diagnostic::new(format!("`{file}` has dates but no column of values"))
            .help("export the file again")),
        (&[only], _) => Ok(only),
        (_, &[only]) if loads == with_unit && quantity == Quantity::Electricity => {
            let note = format!("of {} in `{file}`, `{}` is read", names("and"), layout.name(only));
            warnings.push(Diagnostic::new(note).help("set `column` to confirm or change that"));
            Ok(only)
        }
        _ => Err(Diagnostic::new(format!(
            "`{file}` has more than one column that could be the series"
        ))
        .help(format!("set `column` to {}", names("or")))),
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
            "write the date in every row, or remove the date columns",
        ),
        (cell, _) => {
            (format!("`{}` is not a date", text::excerpt(cell, 40)), "mend the row or remove it")
        }
    };
    Err(Diagnostic::new(problem).at(sheet.place(row)).help(help))
}

/// A unit in a column of its own, or in a title such as `UOM,kWh`.
fn unit_elsewhere(layout: &Layout, quantity: Quantity) -> Result<Option<Unit>, Diagnostic> {
    let sheet = layout.sheet;
    for column in layout.columns(Kind::Text) {
        let mut cells = layout.column(column).filter(|cell| !cell.is_empty());
        let Some(first) = cells.next().filter(|cell| Unit::is_one(cell)) else { continue };
        if let Some(other) = cells.find(|cell| !cell.eq_ignore_ascii_case(first)) {
            let other = text::excerpt(other, 40);
            return Err(Diagnostic::new(format!(
                "`{}` mixes rows in {first} with rows in {other}",
                sheet.name
            ))
            .help("keep the rows of one channel"));
        }
        return Ok(Unit::in_heading(first));
    }

    let mut declared = layout.titles().filter(|title| {
        ["unit", "uom"].iter().any(|word| title.trim_start_matches(['#', ' ']).starts_with(word))
    });
    Ok(declared.find_map(|title| Unit::in_heading(&title)).filter(|unit| unit.measures(quantity)))
}
