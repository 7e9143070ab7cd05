//! Reading the numbers of the chosen columns.

use super::sum::{self, Total};
use super::{Kind, Layout, units};
use crate::error::Diagnostic;
use crate::series::keys::{Decimal, SeriesFile};
use crate::series::read::number;
use crate::series::unit::{Quantity, Unit};
use crate::text;

/// Far above any real reading, and low enough that sums stay finite.
const LARGEST: f64 = 1e15;

const THOUSANDS_WORDS: &[&str] = &["1000", "x1000", "000", "000s", "thousand", "thousands"];
/// The statuses with which some meters leave a value of zero blank.
const NOTHING_USED: &[&str] =
    &["geen verbruik", "no consumption", "pas de consommation", "aucune consommation"];

/// The columns that hold a series.
pub(crate) enum Chosen {
    /// One value a row, which is the sum of these.
    Summed(Vec<usize>),
    /// A row a day, with a value in each of these.
    Wide(Vec<usize>),
}

impl Chosen {
    pub fn columns(&self) -> &[usize] {
        match self {
            Self::Summed(columns) | Self::Wide(columns) => columns,
        }
    }
}

pub(crate) struct Values<'a> {
    /// In the order of the file; NaN where a value is missing.
    pub numbers: Vec<f64>,
    pub heading: String,
    /// The unit that the file gives.
    pub unit: Option<Unit>,
    pub columns: Vec<usize>,
    pub layout: &'a Layout<'a>,
}

impl<'a> Values<'a> {
    pub fn read(
        layout: &'a Layout,
        chosen: &Chosen,
        keys: &SeriesFile,
        quantity: Quantity,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Self, Diagnostic> {
        let file = &layout.sheet.name;
        let columns = chosen.columns();
        let mut numbers = numbers(layout, columns, keys)?;
        let (heading, described) = match chosen {
            Chosen::Wide(_) => {
                check_day_lengths(layout, columns)?;
                (
                    format!("{} a row, from {}", columns.len(), layout.name(columns[0])),
                    &columns[..1],
                )
            }
            Chosen::Summed(_) => {
                let names: Vec<String> = columns.iter().map(|&c| layout.name(c)).collect();
                (names.join(" + "), columns)
            }
        };
        if described.len() > 1 {
            let total = |row: &[f64]| {
                let mut total = Total::default();
                row.iter().for_each(|&value| total.add(value));
                total
            };
            let totals: Vec<Total> = numbers.chunks(columns.len()).map(total).collect();
            numbers = sum::complete(file, &totals, warnings);
        }

        if numbers.iter().all(|value| value.is_nan()) {
            return Err(Diagnostic::new(format!("`{heading}` in `{file}` has no values"))
                .help("name another `column`"));
        }
        if keys.unit.is_none() && described.iter().any(|&c| layout.heading_has(c, THOUSANDS_WORDS))
        {
            return Err(Diagnostic::new(format!(
                "`{heading}` in `{file}` seems to be in thousands"
            ))
            .help("set `unit`, and `scale` if need be"));
        }
        let unit = common_unit(layout, described, quantity)?;
        Ok(Self { numbers, heading, unit, columns: columns.to_vec(), layout })
    }

    pub fn file(&self) -> &str {
        &self.layout.sheet.name
    }

    /// The place of a value's row among the layout's rows.
    pub fn row_of(&self, index: usize) -> usize {
        index / (self.numbers.len() / self.layout.rows.len())
    }

    /// The file and line of a value.
    pub fn place(&self, index: usize) -> String {
        self.layout.sheet.place(self.layout.rows[self.row_of(index)])
    }

    pub fn is_known(&self, index: usize) -> bool {
        !self.numbers[index].is_nan()
    }
}

/// The cells of the columns, row by row.
fn numbers(layout: &Layout, columns: &[usize], keys: &SeriesFile) -> Result<Vec<f64>, Diagnostic> {
    let sheet = layout.sheet;
    let cells = || {
        layout.rows.iter().flat_map(|&row| columns.iter().map(move |&c| (row, sheet.cell(row, c))))
    };
    let decimal = match keys.decimal {
        Some(given) => given,
        None => decimal_mark(layout, columns, cells().map(|(_, cell)| cell))?,
    };

    let used_nothing = |row: usize| {
        let says_so =
            |cell: &str| NOTHING_USED.iter().any(|words| words.eq_ignore_ascii_case(cell));
        layout.columns(Kind::Text).any(|column| says_so(sheet.cell(row, column)))
    };
    let read = |(row, cell): (usize, &str)| match number::parse(cell, decimal) {
        Some(value) if value.abs() < LARGEST => Ok(value),
        None if number::is_missing(cell) => Ok(if used_nothing(row) { 0.0 } else { f64::NAN }),
        _ => {
            let problem = format!("`{}` is not a number like the others", text::excerpt(cell, 40));
            Err(Diagnostic::new(problem)
                .at(sheet.place(row))
                .help("mend the cell, or leave it empty to mark a gap"))
        }
    };
    cells().map(read).collect()
}

/// The mark that the columns' own cells show, or else the one that the other columns do.
fn decimal_mark<'a>(
    layout: &'a Layout,
    columns: &[usize],
    own_cells: impl Iterator<Item = &'a str> + Clone,
) -> Result<Decimal, Diagnostic> {
    let sheet = layout.sheet;
    number::decimal_mark(own_cells.clone(), sheet.delimiter).or_else(|cell| {
        let others = layout.columns(Kind::Number).filter(|column| !columns.contains(column));
        let all = own_cells.chain(others.flat_map(|column| layout.column(column)));
        number::decimal_mark(all, sheet.delimiter).map_err(|_| {
            let file = &sheet.name;
            let problem =
                format!("`{cell}` in `{file}` could have a decimal mark or a thousands separator");
            Diagnostic::new(problem).help("set `decimal` to \"point\" or \"comma\"")
        })
    })
}

/// A day of 25 hours may run past the headings of a row a day.
fn check_day_lengths(layout: &Layout, columns: &[usize]) -> Result<(), Diagnostic> {
    let sheet = layout.sheet;
    let beyond = columns[columns.len() - 1] + 1;
    let overflows = |&&row: &&usize| {
        number::is_number(sheet.cell(row, beyond)) && sheet.width(row) > layout.headings.len()
    };
    match layout.rows.iter().find(overflows) {
        Some(&row) => Err(Diagnostic::new("this day has more values than there are headings")
            .at(sheet.place(row))
            .help("head the columns 1 to 25, or 1 to 100, and set `timezone`")),
        None => Ok(()),
    }
}

/// The unit of all the columns. It is unknown unless the file gives it for each of them.
fn common_unit(
    layout: &Layout,
    columns: &[usize],
    quantity: Quantity,
) -> Result<Option<Unit>, Diagnostic> {
    let units = columns.iter().map(|&column| units::of(layout, column, quantity));
    let units: Vec<Option<Unit>> = units.collect::<Result<_, _>>()?;
    let mut stated = units.iter().flatten();
    let first = stated.next();
    if let Some((first, other)) = first.zip(stated.find(|&unit| Some(unit) != first)) {
        let (file, first, other) = (&layout.sheet.name, &first.name, &other.name);
        let problem =
            format!("the columns of `{file}` that are to be summed are in {first} and {other}");
        return Err(Diagnostic::new(problem).help("list only columns of one unit in `column`"));
    }
    Ok(first.filter(|_| units.iter().all(Option::is_some)).cloned())
}
