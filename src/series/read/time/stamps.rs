//! Reading the time stamp of each value, from the columns that were chosen.

use chrono::Datelike;

use super::cell::{self, Date, Stamp};
use super::choice::{self, Choice, Local, OFFSET_UNIT};
use super::dates::{self, DateFault};
use super::placed::{Row, commonest, nearest};
use super::source::{Source, TimeOfDay};
use super::zone::{self, Stated};
use crate::error::Diagnostic;
use crate::series::align::DEFAULT_YEAR;
use crate::series::clock::{DAY, Minute, moment};
use crate::series::keys::{DateOrder, SeriesFile, Stamps as Marks};
use crate::series::read::number;
use crate::series::read::table::{Kind, Layout, columns};
use crate::text;

const FLAG_WORDS: &[&str] = &["dst", "dstflag", "repeated", "repeat"];
const FLAG_VALUES: &[&str] = &["y", "yes", "true"];

/// The stamps of a file's values, in its order.
pub(crate) struct Stamps {
    pub rows: Vec<Row>,
    /// How many values each row of the table has.
    pub each_row: usize,
    /// Every column that holds times.
    pub columns: Vec<usize>,
    pub(super) source: Source,
    pub(super) clock: FileClock,
    /// What the file says its stamps mark.
    pub(super) marks: Option<Marks>,
    pub(super) has_year: bool,
}

/// The clock that the stamps are on.
pub(super) enum FileClock {
    /// The site's. The file may give it a lone name, such as EST, with that name's offset.
    Site(Option<(String, Minute)>),
    /// Each row has its offset from UTC.
    Offsets,
    /// Each row has the offset between its stamp in UTC and its stamp in these columns.
    UtcAndLocal(Source),
    Zone {
        zone: chrono_tz::Tz,
        is_asked: bool,
    },
}

impl Stamps {
    /// The stamps, if the table has any. A date without a year goes in the year from `year_start`.
    pub fn read(
        layout: &Layout,
        keys: &SeriesFile,
        year_start: Option<Minute>,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Option<Self>, Diagnostic> {
        // A row a day has no column to name, so a fault in `column` waits until that is known.
        let values = columns::named(layout, keys).unwrap_or_default();
        let Some(choice) = choice::choose(layout, keys, &values)? else { return Ok(None) };
        let source = &choice.source;

        let (mut places, mut written) = cells(layout, source, &values)?;
        let design_rows = dates::design_rows(&written, keys.date_order);
        if design_rows > 0 {
            places.drain(..design_rows);
            written.drain(..design_rows);
            let file = &layout.sheet.name;
            let note =
                format!("the {design_rows} rows of design days that open `{file}` are left out");
            warnings.push(Diagnostic::new(note));
        }

        let year = year_start.map_or(DEFAULT_YEAR, |start| moment(start).year());
        let midnights = midnights(layout, source, &places, &written, keys.date_order, year)?;
        let each_row = if let TimeOfDay::Wide(columns) = &source.time { columns.len() } else { 1 };
        let mut rows = Vec::with_capacity(places.len() * each_row);

        for ((&place, stamp), midnight) in places.iter().zip(&written).zip(midnights) {
            let mut add = |index: usize, time: &Stamp| {
                let at = midnight + time.time.unwrap_or(0);
                let is_next_day = time.is_rounded_up && at == midnight + DAY;
                let midnight = if is_next_day { at } else { midnight };
                let offset = stamp.offset.unwrap_or(0) as i16;
                let has_seconds = time.has_seconds;
                rows.push(Row { at, midnight, offset, is_repeat: false, has_seconds, index });
            };
            match &source.time {
                TimeOfDay::Wide(columns) => {
                    (place * each_row..)
                        .zip(columns)
                        .for_each(|(index, (_, time))| add(index, time));
                }
                _ => add(place, stamp),
            }
        }
        if each_row == 1 {
            mend_days(&mut rows, source);
            flag_repeats(layout, &mut rows);
        }
        let ends_a_day = rows.iter().any(|row| row.at == row.midnight + DAY);

        let first =
            if let TimeOfDay::Wide(columns) = &source.time { columns[0].1 } else { written[0] };
        // Stamps such as 00:59:59 end their intervals, unless the first shows that all have drifted.
        let end_short = written.iter().all(|stamp| stamp.is_rounded_up) && rows[0].at % DAY != 0;
        let marks = match choice.marks {
            _ if first.is_interval => Some(Marks::Start),
            None if ends_a_day || end_short => Some(Marks::End),
            marks => marks,
        };

        let has_year =
            written.iter().find_map(|stamp| stamp.date).is_some_and(|d| d.year.is_some());
        if let Some(odd) =
            written.iter().position(|s| s.offset.is_some() != written[0].offset.is_some())
        {
            let odd = if written[0].offset.is_some() { odd } else { 0 };
            return Err(unreadable(layout, source, places[odd]));
        }
        let in_cells = written[0].offset.is_some();
        drop(written);

        let clock = settle_clock(layout, &choice, keys, in_cells, (&mut rows, each_row), warnings)?;
        let Choice { source, columns, .. } = choice;
        Ok(Some(Self { rows, each_row, columns, source, clock, marks, has_year }))
    }

    /// In a table with a row a day, the columns of the values.
    pub fn wide_columns(&self) -> Option<Vec<usize>> {
        let TimeOfDay::Wide(columns) = &self.source.time else { return None };
        Some(columns.iter().map(|&(column, _)| column).collect())
    }
}

impl Source {
    /// The cells of the stamp in a row of the sheet.
    pub fn written(&self, layout: &Layout, row: usize) -> String {
        let cells: Vec<&str> =
            self.columns().into_iter().map(|c| layout.sheet.cell(row, c)).collect();
        text::excerpt(cells.join(" ").trim(), 60)
    }

    /// The headings of its columns.
    pub fn name(&self, layout: &Layout) -> String {
        self.columns().into_iter().map(|column| layout.name(column)).collect::<Vec<_>>().join(" + ")
    }
}

fn unreadable(layout: &Layout, source: &Source, place: usize) -> Diagnostic {
    let row = layout.rows[place];
    let written = source.written(layout, row);
    Diagnostic::new(format!("`{written}` is not a date and time like the others"))
        .at(layout.sheet.place(row))
        .help("mend the row or remove it, or name another `time_column`")
}

/// The place of each row that has a stamp, and that stamp. Only a row with no value may lack one.
fn cells(
    layout: &Layout,
    source: &Source,
    values: &[usize],
) -> Result<(Vec<usize>, Vec<Stamp>), Diagnostic> {
    let is_blank = |row| {
        !values.is_empty() && values.iter().all(|&c| number::is_missing(layout.sheet.cell(row, c)))
    };
    let (mut places, mut stamps) = (Vec::new(), Vec::with_capacity(layout.rows.len()));
    for (place, &row) in layout.rows.iter().enumerate() {
        match source.stamp(layout, row) {
            Some(stamp) => {
                places.push(place);
                stamps.push(stamp);
            }
            None if is_blank(row) => {}
            None => return Err(unreadable(layout, source, place)),
        }
    }
    if stamps.iter().all(|stamp| stamp.date.is_none()) {
        return Err(unreadable(layout, source, 0));
    }
    Ok((places, stamps))
}

/// The start of each stamp's day.
fn midnights(
    layout: &Layout,
    source: &Source,
    places: &[usize],
    written: &[Stamp],
    order: Option<DateOrder>,
    year: i32,
) -> Result<Vec<Minute>, Diagnostic> {
    let dates: Vec<Date> = written.iter().filter_map(|stamp| stamp.date).collect();
    let days = dates::midnights(&dates, order, year).map_err(|fault| match fault {
        DateFault::Impossible(index) => {
            let mut dated = places.iter().zip(written).filter(|(_, stamp)| stamp.date.is_some());
            unreadable(layout, source, dated.nth(index).map_or(0, |(&place, _)| place))
        }
        DateFault::EitherOrder(_) => {
            let file = &layout.sheet.name;
            Diagnostic::new(format!("the dates in `{file}` could have the day or the month first"))
                .help("set `date_order` to \"day-first\" or \"month-first\"")
        }
    })?;
    Ok(if days.len() == written.len() { days } else { carry_dates(written, &days) })
}

/// Gives a row with only a time the day of the row before it, or the next day if the clock has come
/// round. Rows before the first date count back from it.
fn carry_dates(written: &[Stamp], days: &[Minute]) -> Vec<Minute> {
    let days_passed = |row: usize| {
        let jump = written[row - 1].time.unwrap_or(0) - written[row].time.unwrap_or(0);
        nearest(jump, DAY)
    };
    let first_dated = written.iter().position(|stamp| stamp.date.is_some()).unwrap_or(0);
    let mut midnight = days[0] - (1..=first_dated).map(days_passed).sum::<Minute>();
    let mut days = days.iter();
    let mut next = |row: usize| {
        let own = written[row].date.and_then(|_| days.next());
        midnight =
            own.copied().unwrap_or_else(|| midnight + if row > 0 { days_passed(row) } else { 0 });
        midnight
    };
    (0..written.len()).map(&mut next).collect()
}

/// Mends two ways in which a time of day may pass the end of its date.
fn mend_days(rows: &mut [Row], source: &Source) {
    for index in 0..rows.len() {
        let row = rows[index];
        let neighbours = [index.checked_sub(1), Some(index + 1)];
        let neighbours = neighbours.map(|index| Some(rows.get(index?)?.at));
        let is_beside =
            |at: Minute| neighbours.iter().flatten().all(|other| (other - at).abs() <= 60);

        // A column of times that was filled down reaches 24:00 under the date that it begins.
        if row.at == row.midnight + DAY && rows.len() > 1 && is_beside(row.midnight) {
            rows[index].at = row.midnight;
        }
        // Some markets call the repeated hour the 25th, and list it where it falls.
        if let (true, [Some(before), Some(after)]) = (source.time.is_numbered(), neighbours)
            && row.at == row.midnight + DAY + 60
            && after == before + 60
            && before < row.midnight + DAY / 4
        {
            rows[index].at = before;
        }
    }
}

/// Reads a column that flags either the second pass through a repeated hour, or all of summer time.
fn flag_repeats(layout: &Layout, rows: &mut [Row]) {
    let mut columns = layout.columns(Kind::Text);
    let Some(column) = columns.find(|&column| layout.heading_has(column, FLAG_WORDS)) else {
        return;
    };
    let is_set = |row: &Row| {
        let cell = layout.sheet.cell(layout.rows[row.index], column);
        FLAG_VALUES.iter().any(|value| value.eq_ignore_ascii_case(cell))
    };
    // Only a flag of summer time is ever set on two days running.
    let mut days: Vec<Minute> =
        rows.iter().filter(|row| is_set(row)).map(|row| row.midnight).collect();
    days.sort_unstable();
    let flags_summer = days.windows(2).any(|pair| pair[1] - pair[0] == DAY);
    rows.iter_mut().for_each(|row| row.is_repeat = is_set(row) != flags_summer);
}

/// The clock that `file_timezone` names or else that the file gives, with each row's offset set.
fn settle_clock(
    layout: &Layout,
    choice: &Choice,
    keys: &SeriesFile,
    in_cells: bool,
    (rows, each_row): (&mut [Row], usize),
    warnings: &mut Vec<Diagnostic>,
) -> Result<FileClock, Diagnostic> {
    let asked = keys.file_timezone.as_deref().map(zone::asked).transpose()?;
    let own = choice.zone.clone().filter(|_| !in_cells);
    let is_stated = in_cells || !matches!(own, None | Some(Stated::Lone(..)));
    let agrees = |asked: &Stated| match *asked {
        Stated::Fixed(offset) if in_cells => {
            rows.iter().all(|row| Minute::from(row.offset) == offset)
        }
        _ => own.as_ref() == Some(asked),
    };
    if let (Some(name), Some(false), true) =
        (&keys.file_timezone, asked.as_ref().map(agrees), is_stated)
    {
        let file = &layout.sheet.name;
        warnings.push(Diagnostic::new(format!(
            "`{file}` gives a clock of its own, and its stamps are read in {name}, as `file_timezone` asks"
        )));
    }

    let is_asked = asked.is_some();
    match asked.or(own) {
        Some(Stated::Zone(zone)) => {
            rows.iter_mut().for_each(|row| row.offset = 0);
            return Ok(FileClock::Zone { zone, is_asked });
        }
        Some(Stated::Lone(name, offset)) => return Ok(FileClock::Site(Some((name, offset)))),
        None if !in_cells => return Ok(FileClock::Site(None)),
        None => {}
        Some(Stated::Fixed(offset)) => rows.iter_mut().for_each(|row| row.offset = offset as i16),
        Some(Stated::ByRow(column)) => {
            for row in rows.iter_mut() {
                let zone = layout.sheet.cell(layout.rows[row.index / each_row], column);
                row.offset = cell::offset(&zone.to_lowercase()).unwrap_or(0) as i16;
            }
        }
    }

    match choice.local.as_ref().filter(|_| !is_asked && each_row == 1) {
        Some(local) => {
            move_to_local(layout, local, keys.date_order, rows);
            Ok(FileClock::UtcAndLocal(local.source.clone()))
        }
        None => Ok(FileClock::Offsets),
    }
}

/// Puts rows in UTC on the local clock, with the offsets that lead back to UTC.
///
/// The instants stay as they are. A local stamp that is no usual offset from its instant, as some
/// are on the day of a clock change, takes the commonest one.
fn move_to_local(layout: &Layout, local: &Local, order: Option<DateOrder>, rows: &mut [Row]) {
    let stamps: Vec<Option<Stamp>> =
        rows.iter().map(|row| local.source.stamp(layout, layout.rows[row.index])).collect();
    let offset = |(row, time): (&Row, Option<Minute>)| {
        Some(nearest(time? + local.shift - row.at, OFFSET_UNIT))
    };
    let offsets: Vec<Option<Minute>> =
        rows.iter().zip(choice::times_of(&stamps, order)).map(offset).collect();

    let usual = commonest(offsets.iter().flatten().copied()).unwrap_or(0);
    let is_other_season = |offset: &Minute| (offset - usual).abs() == 60;
    let other = commonest(offsets.iter().flatten().copied().filter(is_other_season));
    for (row, offset) in rows.iter_mut().zip(offsets) {
        let offset = offset.filter(|&offset| Some(offset) == other).unwrap_or(usual);
        row.at += offset;
        row.offset = offset as i16;
    }
}
