//! Finding the table in a sheet: its heading, its rows of data, and what each column holds.

use super::sheet::Sheet;
use super::{cell, number};
use crate::error::Diagnostic;
use crate::series::unit::{Unit, words};
use crate::text;

/// Rows looked at to tell what the columns hold, spread through the sheet.
const SAMPLE: usize = 300;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Blank,
    Text,
    Number,
    Time,
    Date,
    Moment,
}

impl Kind {
    fn of(text: &str) -> Self {
        if number::is_missing(text) {
            return Self::Blank;
        } else if number::is_number(text) {
            return Self::Number;
        }
        match cell::parse(text).map(|stamp| (stamp.date.is_some(), stamp.time.is_some())) {
            Some((true, true)) => Self::Moment,
            Some((true, false)) => Self::Date,
            Some((false, _)) => Self::Time,
            None => Self::Text,
        }
    }
}

pub(super) struct Layout<'a> {
    pub sheet: &'a Sheet,
    pub kinds: Vec<Kind>,
    /// One for each column; empty where there is none.
    pub headings: Vec<String>,
    /// The sheet's rows of data.
    pub rows: Vec<usize>,
    /// Rows among or next to the data that are neither data nor labelled as something else.
    pub strays: Vec<usize>,
    /// The column that tells a row of data from any other.
    pub anchor: usize,
}

impl<'a> Layout<'a> {
    pub fn find(sheet: &'a Sheet) -> Result<Self, Diagnostic> {
        let mut kinds = column_kinds(sheet);
        let Some(first_number) = kinds.iter().position(|&kind| kind == Kind::Number) else {
            return Err(Diagnostic::new(format!("`{}` has no column of numbers", sheet.name))
                .help("give one value a row, with or without a time stamp; put units in the heading, not in the cells"));
        };

        let anchor = kinds.iter().position(|&kind| kind >= Kind::Date).unwrap_or(first_number);
        let is_data = |row: usize| match (kinds[anchor], sheet.cell(row, anchor)) {
            (Kind::Number, text) => {
                let labelled = (0..anchor)
                    .any(|c| kinds[c] != Kind::Text && Kind::of(sheet.cell(row, c)) == Kind::Text);
                !labelled
                    && (number::is_number(text)
                        || (number::is_missing(text) && (anchor > 0 || !text.is_empty())))
            }
            (_, text) => cell::parse(text).is_some_and(|stamp| stamp.date.is_some()),
        };
        let (mut rows, others): (Vec<usize>, Vec<usize>) =
            (0..sheet.height()).partition(|&row| is_data(row));

        let is_heading = |row: usize| {
            let over = |c: usize| Kind::of(sheet.cell(row, c));
            let mut numeric = (0..kinds.len()).filter(|&c| kinds[c] == Kind::Number);
            numeric.clone().any(|c| matches!(over(c), Kind::Text | Kind::Time))
                && (kinds.len() > 20 || numeric.all(|c| over(c) != Kind::Number))
        };
        // A title may be a bare date or number, and then the true heading follows it.
        let early =
            |&&row: &&usize| rows.partition_point(|&data| data < row) <= 3.min(rows.len() / 8);
        let heading = others.iter().filter(early).rfind(|&&row| {
            let above = rows.first().is_some_and(|&first| row < first);
            let titled = rows
                .iter()
                .take_while(|&&data| data < row)
                .all(|&data| sheet.width(data) < sheet.width(row));
            let is_key_and_value = sheet.width(row) == 2 && kinds.len() > 3;
            is_heading(row) && (above || titled) && !is_key_and_value
        });

        let numbered_hours =
            || others.iter().rfind(|&&row| kinds.len() > 20 && rows.first() == Some(&(row + 1)));
        // pandas heads an unnamed series `,0`.
        let unnamed = || others.first().filter(|&&row| row == 0 && sheet.cells(0).eq(["", "0"]));
        let heading = heading.or_else(numbered_hours).or_else(unnamed).copied();
        rows.retain(|&row| heading.is_none_or(|heading| row > heading));
        let (Some(&first), Some(&last)) = (rows.first(), rows.last()) else {
            return Err(Diagnostic::new(format!("`{}` has no rows of data", sheet.name))
                .help("export the file again"));
        };

        let is_stray = |&row: &usize| {
            let label = sheet.cell(row, anchor);
            let worded = label.starts_with(|c: char| !c.is_ascii_digit());
            let summary =
                sheet.cells(row).take(3).any(|cell| cell.to_lowercase().contains("total"));
            let repeats_heading =
                heading.is_some_and(|heading| sheet.cells(row).eq(sheet.cells(heading)));
            match row {
                _ if summary || repeats_heading || label.starts_with('#') => false,
                _ if (first..last).contains(&row) => true,
                _ => {
                    !worded
                        && heading.is_none_or(|h| row > h)
                        && (row + 1 == first || (row == last + 1 && !label.is_empty()))
                }
            }
        };
        let strays = others.into_iter().filter(is_stray).collect();

        kinds.resize(
            kinds.len().max(heading.map_or(0, |row| sheet.width(row).min(2000))),
            Kind::Blank,
        );
        let headings = headings(sheet, heading, kinds.len());
        let layout = Self { sheet, kinds, headings, rows, strays, anchor };
        layout.check_widths(heading)?;
        Ok(layout)
    }

    /// A number whose comma was taken for a delimiter makes its row too long.
    fn check_widths(&self, heading: Option<usize>) -> Result<(), Diagnostic> {
        let sheet = self.sheet;
        let Some(heading) = heading.filter(|_| sheet.delimiter == Some(b',')) else {
            return Ok(());
        };
        let width = sheet.width(heading);
        let split = |&&row: &&usize| {
            let digits = |cell: &str| {
                cell.starts_with(|c: char| c.is_ascii_digit()) && number::is_number(cell)
            };
            let whole = |cell: &str| cell.parse::<i64>().is_ok();
            digits(sheet.cell(row, width))
                && (0..width).any(|c| c != self.anchor && whole(sheet.cell(row, c)))
        };
        match self.rows.iter().find(split) {
            Some(&row) => Err(Diagnostic::new(format!("this row has {} cells under {width} headings", sheet.width(row)))
                .at(sheet.place(row))
                .help("a comma inside a number splits it; quote such numbers, or save the file with semicolons")),
            None => Ok(()),
        }
    }

    pub fn column(&self, column: usize) -> impl Iterator<Item = &'a str> + Clone {
        let sheet = self.sheet;
        self.rows.iter().map(move |&row| sheet.cell(row, column))
    }

    pub fn columns(&self, kind: Kind) -> impl Iterator<Item = usize> + Clone {
        (0..self.kinds.len()).filter(move |&column| self.kinds[column] == kind)
    }

    /// Whether the column's heading holds any of the words.
    pub fn heading_has(&self, column: usize, any: &[&str]) -> bool {
        let heading = &self.headings[column];
        let humps =
            heading.chars().zip(heading.chars().skip(1).chain([' '])).flat_map(|(this, next)| {
                [Some(this), (this.is_lowercase() && next.is_uppercase()).then_some(' ')]
            });
        words(&humps.flatten().collect::<String>())
            .iter()
            .flat_map(|word| word.split('/'))
            .any(|word| any.contains(&word))
    }

    /// The rows above the data, in lower case.
    pub fn titles(&self) -> impl Iterator<Item = String> {
        (0..self.rows[0])
            .map(|row| self.sheet.cells(row).collect::<Vec<_>>().join(" ").to_lowercase())
    }

    /// The heading, or `column 2`.
    pub fn name(&self, column: usize) -> String {
        match self.headings[column].as_str() {
            "" => format!("column {}", column + 1),
            heading => text::excerpt(heading, 80),
        }
    }

    /// +1 or -1 if the column counts the rows, up or down.
    pub fn count_direction(&self, column: usize) -> Option<i64> {
        let mut counts = self
            .column(column)
            .map(|cell| cell.trim_end_matches(".0").parse::<i32>().ok().map(i64::from));
        let (first, second) = (counts.next()??, counts.next()??);
        let direction = second - first;
        let even = counts.zip(2..).all(|(count, index)| count == Some(first + direction * index));
        (direction.abs() == 1 && even).then_some(direction)
    }

    pub fn counts_down(&self) -> bool {
        self.columns(Kind::Number).count() > 1
            && self.columns(Kind::Number).any(|c| self.count_direction(c) == Some(-1))
    }
}

/// What most of each column's cells are, among the rows that hold any number or date.
fn column_kinds(sheet: &Sheet) -> Vec<Kind> {
    // A stride that is prime to a day's steps sees every hour.
    let stride =
        (sheet.height() / SAMPLE + 1..).find(|n| [2, 3, 5].iter().all(|p| n % p != 0)).unwrap_or(1);
    let mut counts: Vec<[usize; 6]> = Vec::new();
    let mut sampled = 0;
    for row in (0..sheet.height()).rev().step_by(stride) {
        let kinds: Vec<Kind> = sheet.cells(row).take(2000).map(Kind::of).collect();
        if kinds.iter().any(|&kind| kind >= Kind::Number) {
            counts.resize(counts.len().max(kinds.len()), [0; 6]);
            kinds.iter().zip(&mut counts).for_each(|(&kind, count)| count[kind as usize] += 1);
            sampled += 1;
        }
    }
    let commonest = |count: &[usize; 6]| {
        let kinds = [Kind::Text, Kind::Number, Kind::Time, Kind::Date, Kind::Moment];
        let kind =
            kinds.into_iter().max_by_key(|&kind| count[kind as usize]).unwrap_or(Kind::Blank);
        let only_titles = count[kind as usize] == 1 && sampled > 20 && stride == 1;
        if count[kind as usize] == 0 || only_titles { Kind::Blank } else { kind }
    };
    counts.iter().map(commonest).collect()
}

/// The heading row's cells, joined to those above where it holds only units.
fn headings(sheet: &Sheet, row: Option<usize>, width: usize) -> Vec<String> {
    let Some(row) = row else { return vec![String::new(); width] };
    let last = sheet.width(row) - 1;
    let only_units = row > 0
        && sheet.width(row - 1) > last
        && Unit::is_one(sheet.cell(row, last))
        && !number::is_number(sheet.cell(row - 1, last));
    let heading = |column| match sheet.cell(row, column).trim_start_matches(['#', ' ']) {
        "" if only_units => sheet.cell(row - 1, column).to_owned(),
        unit if only_units => format!("{} ({unit})", sheet.cell(row - 1, column)),
        text => text.to_owned(),
    };
    (0..width).map(heading).collect()
}
