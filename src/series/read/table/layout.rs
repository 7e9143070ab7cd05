//! Finding the table in a sheet: its heading, its rows of data, and what each column holds.

use super::headings::Headings;
use crate::error::Diagnostic;
use crate::series::read::number;
use crate::series::read::sheet::Sheet;
use crate::series::read::time::cell;

/// Titles and footnotes further than this from the data are not searched for units and zones.
const MOST_NOTES: usize = 60;

/// Rows looked at to tell what the columns hold, spread through the sheet.
const SAMPLE: usize = 300;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    Blank,
    Text,
    Number,
    Time,
    Date,
    Moment,
}

impl Kind {
    pub fn of(text: &str) -> Self {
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

pub(crate) struct Layout<'a> {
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
    /// The sheet's row of headings, or the lower of two.
    pub heading_row: Option<usize>,
    /// For each row, which of the channels that are to be summed it is of. Empty if there is one.
    pub channels: Vec<usize>,
    /// What has picked the rows, in words.
    pub picked: Vec<String>,
    /// The first row after the titles.
    titles_end: usize,
    /// The rows above and below the table, each as one text.
    notes: Vec<String>,
}

impl<'a> Layout<'a> {
    pub fn find(sheet: &'a Sheet) -> Result<Self, Diagnostic> {
        let Survey { mut kinds, filled } = Survey::of(sheet);
        let Some(first_number) = kinds.iter().position(|&kind| kind == Kind::Number) else {
            return Err(Diagnostic::new(format!("`{}` has no column of numbers", sheet.name))
                .help("give one value a row, with or without a time stamp; put units in the heading, not in the cells"));
        };

        // Another column of dates may be blank in most rows, so the fullest one anchors the table.
        let dates = (0..kinds.len()).filter(|&column| kinds[column] >= Kind::Date);
        let fullest = dates.clone().map(|column| filled[column]).max().unwrap_or(0);
        let anchor = dates.clone().find(|&column| filled[column] * 10 >= fullest * 9);
        let anchor = anchor.unwrap_or(first_number);
        let times: Vec<usize> = (0..kinds.len()).filter(|&c| kinds[c] >= Kind::Time).collect();
        let is_data = |row: usize| is_data(sheet, &kinds, anchor, &times, row);
        let (mut rows, others): (Vec<usize>, Vec<usize>) =
            (0..sheet.height()).partition(|&row| is_data(row));

        let is_heading = |row: usize| heads_numbers(sheet, &kinds, row);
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

        kinds.resize(kinds.len().max(heading.map_or(0, |row| sheet.width(row))), Kind::Blank);
        let Headings { cells: headings, first_row } = Headings::in_row(sheet, heading, kinds.len());
        let titles_end = first_row.unwrap_or(first);
        let notes = (0..titles_end)
            .rev()
            .take(MOST_NOTES)
            .chain((last + 1..sheet.height()).take(MOST_NOTES));
        let notes = notes.map(|row| sheet.cells(row).collect::<Vec<_>>().join(", ")).collect();
        let layout = Self {
            sheet,
            kinds,
            headings,
            rows,
            strays,
            anchor,
            heading_row: heading,
            channels: Vec::new(),
            picked: Vec::new(),
            titles_end,
            notes,
        };
        layout.check_widths(heading)?;
        Ok(layout)
    }

    /// Whether a row has words or times over the columns of numbers.
    pub(super) fn heads_numbers(&self, row: usize) -> bool {
        heads_numbers(self.sheet, &self.kinds, row) && self.sheet.width(row) > self.anchor
    }

    /// Takes the headings from a later row, that of the block which is read.
    pub(super) fn head_with(&mut self, row: Option<usize>) {
        if row > self.heading_row {
            self.headings = Headings::in_row(self.sheet, row, self.kinds.len()).cells;
            self.heading_row = row;
        }
    }

    /// The channel of the row at this place in [`Self::rows`].
    pub fn channel(&self, place: usize) -> usize {
        self.channels.get(place).copied().unwrap_or(0)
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

    /// The sheet's rows above the headings.
    pub fn title_rows(&self) -> std::ops::Range<usize> {
        self.titles_end.saturating_sub(MOST_NOTES)..self.titles_end
    }

    /// The titles and the footnotes.
    pub fn notes(&self) -> impl Iterator<Item = &str> {
        self.notes.iter().map(String::as_str)
    }

    /// What the notes say of a column by name: the text after `P:` or `electricity in`.
    pub fn legend_of(&self, column: usize) -> impl Iterator<Item = &str> {
        let heading = self.headings[column].as_str();
        let clauses =
            self.notes().filter(|_| !heading.is_empty()).flat_map(|note| note.split(", "));
        clauses.filter_map(move |clause| {
            let clause = clause.trim_start_matches(['#', ' ']);
            let listed = clause.strip_prefix("Units:").map(str::trim_start);
            let rest = listed.unwrap_or(clause).strip_prefix(heading)?;
            rest.strip_prefix(':').or_else(|| rest.strip_prefix(" in ")).map(str::trim)
        })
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

fn is_data(sheet: &Sheet, kinds: &[Kind], anchor: usize, times: &[usize], row: usize) -> bool {
    match (kinds[anchor], sheet.cell(row, anchor)) {
        (Kind::Number, text) => {
            let labelled = (0..anchor)
                .any(|c| kinds[c] != Kind::Text && Kind::of(sheet.cell(row, c)) == Kind::Text);
            !labelled
                && (number::is_number(text)
                    || (number::is_missing(text) && (anchor > 0 || !text.is_empty())))
        }
        // Some files write the date only once a day.
        (_, "") => times.iter().any(|&column| Kind::of(sheet.cell(row, column)) == kinds[column]),
        (_, text) => cell::parse(text).is_some_and(|stamp| stamp.date.is_some()),
    }
}

fn heads_numbers(sheet: &Sheet, kinds: &[Kind], row: usize) -> bool {
    /// A table with more columns than this may head them with the numbers of hours.
    const MOST_NARROW: usize = 20;
    let over = |column: usize| Kind::of(sheet.cell(row, column));
    let mut numeric = (0..kinds.len()).filter(|&column| kinds[column] == Kind::Number);
    numeric.clone().any(|column| matches!(over(column), Kind::Text | Kind::Time))
        && (kinds.len() > MOST_NARROW || numeric.all(|column| over(column) != Kind::Number))
}

/// What a sample of the rows that hold any number or date shows of each column.
struct Survey {
    /// What most of its cells are.
    kinds: Vec<Kind>,
    /// How many of its cells are not blank.
    filled: Vec<usize>,
}

impl Survey {
    fn of(sheet: &Sheet) -> Self {
        // A stride that is prime to a day's steps sees every hour.
        let mut strides = sheet.height() / SAMPLE + 1..;
        let stride = strides.find(|n| [2, 3, 5].iter().all(|p| n % p != 0)).unwrap_or(1);
        let mut counts: Vec<[usize; 6]> = Vec::new();
        let mut sampled = 0;
        for row in (0..sheet.height()).rev().step_by(stride) {
            let kinds: Vec<Kind> = sheet.cells(row).map(Kind::of).collect();
            if kinds.iter().any(|&kind| kind >= Kind::Number) {
                counts.resize(counts.len().max(kinds.len()), [0; 6]);
                kinds.iter().zip(&mut counts).for_each(|(&kind, count)| count[kind as usize] += 1);
                sampled += 1;
            }
        }

        let has_times = counts.iter().any(|count| count[Kind::Time as usize] * 2 > sampled);
        let commonest = |count: &[usize; 6]| {
            let kinds = [Kind::Text, Kind::Number, Kind::Time, Kind::Date, Kind::Moment];
            let kind = kinds.into_iter().max_by_key(|&kind| count[kind as usize]);
            let kind = kind.unwrap_or(Kind::Blank);
            // One cell in a column is part of a title, unless it is the date of a day of times.
            let is_title = count[kind as usize] == 1 && sampled > 20 && stride == 1;
            let is_title = is_title && !(kind == Kind::Date && has_times);
            if count[kind as usize] == 0 || is_title { Kind::Blank } else { kind }
        };
        let filled = |count: &[usize; 6]| count[Kind::Text as usize..].iter().sum();
        Self {
            kinds: counts.iter().map(commonest).collect(),
            filled: counts.iter().map(filled).collect(),
        }
    }
}

impl Layout<'_> {
    /// Whether it is text with one column of values, and at most one column of stamps in words.
    pub fn is_plain(&self) -> bool {
        let is_one_series = matches!(self.kinds[..], [Kind::Number] | [Kind::Moment, Kind::Number]);
        self.sheet.delimiter.is_some() && is_one_series
    }
}
