//! The columns that could give a table's stamps.

use super::cell::{self, Date, Stamp};
use super::source::{Count, DateSource, Source, TimeOfDay, coded, date_in, fraction, whole};
use crate::series::clock::{DAY, Minute};
use crate::series::keys::Stamps as Marks;
use crate::series::read::table::headings::words_of;
use crate::series::read::table::{Kind, Layout};
use crate::series::unit::Unit;

const END_WORDS: &[&str] = &[
    "he", "end", "ending", "ends", "to", "until", "bis", "ende", "tot", "til", "till", "slut",
    "fin", "fine", "hasta",
];
const START_WORDS: &[&str] = &[
    "hb", "from", "von", "ab", "van", "fra", "från", "début", "debut", "inicio", "inizio", "desde",
];
/// Parts of words, for headings that run their words together in one case.
const END_STEMS: &[&str] =
    &["endtime", "enddate", "intervalend", "hourend", "periodend", "timeend"];
const START_STEMS: &[&str] = &["start", "begin"];

const TIME_WORDS: &[&str] =
    &["date", "time", "timestamp", "datetime", "stamp", "epoch", "unix", "start"];
const HOUR_WORDS: &[&str] =
    &["hour", "hr", "he", "hb", "hourending", "stunde", "heure", "hora", "ora", "uur"];
const PERIOD_WORDS: &[&str] =
    &["period", "interval", "sp", "tp", "periodo", "periode", "quarter", "settlementperiod"];
const MINUTE_WORDS: &[&str] = &["minute", "min"];
const YEAR_WORDS: &[&str] = &["year", "yr", "jahr", "année", "año"];
const MONTH_WORDS: &[&str] = &["month", "mo", "monat", "mois", "mes"];
const DAY_WORDS: &[&str] = &["day", "dy", "tag", "jour", "dia", "día"];

/// The numbers of intervals in a day that files count.
const DAY_COUNTS: [Minute; 5] = [24, 48, 96, 144, 288];
/// The numbers of intervals in an hour that files count.
const HOUR_COUNTS: [Minute; 4] = [2, 4, 6, 12];
/// A table is searched for its stamps among this many columns of each kind, which bounds the time.
const MOST_OF_A_KIND: usize = 6;
/// The number of rows that show what a column of numbers is.
const SAMPLE: usize = 100;

/// A date up to this year is the day zero that a spreadsheet puts before a time of day.
const LAST_DAY_ZERO_YEAR: i32 = 1904;

/// Every way in which the table could give its stamps. A `named` column needs no telling heading.
pub(super) fn candidates(layout: &Layout, named: &[usize]) -> Vec<Source> {
    let search = Search { layout, named };
    let times = search.times();
    let mut sources = Vec::new();
    for date in search.dates() {
        let holds_times = matches!(date, DateSource::Column(column) if has_times(layout, column));
        let is_column = matches!(date, DateSource::Column(_));
        sources.extend(is_column.then_some(Source { date, time: TimeOfDay::WithDate }));

        let beside = times.iter().filter(|_| !holds_times || named.len() > 1);
        let beside = beside.map(|time| Source { date, time: time.clone() });
        sources.extend(beside.filter(|source| {
            let columns = source.columns();
            (1..columns.len()).all(|place| !columns[..place].contains(&columns[place]))
        }));
        if !is_column && let Some(columns) = wide_columns(layout, date) {
            sources.push(Source { date, time: TimeOfDay::Wide(columns) });
        }
    }
    sources.retain(|source| named.iter().all(|column| source.columns().contains(column)));
    sources
}

struct Search<'a> {
    layout: &'a Layout<'a>,
    named: &'a [usize],
}

impl Search<'_> {
    /// The first few columns of a kind, and any that are named.
    fn columns(&self, kind: Kind) -> Vec<usize> {
        let all = self.layout.columns(kind).enumerate();
        let kept = all.filter(|(place, c)| *place < MOST_OF_A_KIND || self.named.contains(c));
        kept.map(|(_, column)| column).collect()
    }

    /// The columns of numbers without a unit whose heading has one of the words, or that are named.
    fn headed(&self, words: &[&str]) -> Vec<usize> {
        let layout = self.layout;
        let is_headed = |&column: &usize| {
            layout.heading_has(column, words)
                && Unit::in_heading(&layout.headings[column]).is_none()
        };
        let numbers = layout.columns(Kind::Number);
        numbers.filter(|c| self.named.contains(c) || is_headed(c)).take(MOST_OF_A_KIND).collect()
    }

    /// The column of numbers that is headed by just one of the words.
    fn headed_only(&self, words: &[&str]) -> Option<usize> {
        self.layout.columns(Kind::Number).find(|&column| {
            let heading = &self.layout.headings[column];
            let before_unit = heading.split(['(', '[']).next().unwrap_or_default();
            matches!(&words_of(before_unit)[..], [only] if words.contains(&only.as_str()))
        })
    }

    fn dates(&self) -> Vec<DateSource> {
        let layout = self.layout;
        let is_coded = |&column: &usize| {
            layout.column(column).take(3).all(|cell| coded(layout, cell).is_some())
                && (layout.count_direction(column).is_none() || layout.rows.len() < 400)
        };
        let mut columns = [self.columns(Kind::Moment), self.columns(Kind::Date)].concat();
        if layout.columns(Kind::Date).next().is_some() {
            columns.retain(|&column| !is_on_day_zero(layout, column));
        }
        columns.extend(self.headed(TIME_WORDS).into_iter().filter(is_coded));
        columns.sort_unstable();

        let headed_parts = || {
            let (month, day) = (self.headed_only(MONTH_WORDS)?, self.headed_only(DAY_WORDS)?);
            Some(DateSource::Parts { year: self.headed_only(YEAR_WORDS), month, day })
        };
        let is_year = |column| whole_range(layout, column).is_some_and(|(least, _)| least >= 1900);
        let named_parts = || match *self.named {
            _ if self.named.iter().any(|&column| columns.contains(&column)) => None,
            [year, month, day, ..] if is_year(year) => {
                Some(DateSource::Parts { year: Some(year), month, day })
            }
            [month, day, _, ..] => Some(DateSource::Parts { year: None, month, day }),
            _ => None,
        };
        let parts = headed_parts().or_else(named_parts);
        columns.iter().copied().map(DateSource::Column).chain(parts).collect()
    }

    fn times(&self) -> Vec<TimeOfDay> {
        let layout = self.layout;
        // `-05:00` is an offset from UTC.
        let is_signed = |column| layout.column(column).take(1).any(|c| c.starts_with(['-', '+']));
        let mut clocks = self.columns(Kind::Time);
        clocks.retain(|&column| !is_signed(column));
        clocks
            .extend(self.columns(Kind::Moment).into_iter().filter(|&c| is_on_day_zero(layout, c)));

        let mut times: Vec<TimeOfDay> = clocks.into_iter().map(TimeOfDay::Clock).collect();
        times.extend(
            self.headed(&[&["time"], HOUR_WORDS].concat())
                .into_iter()
                .filter_map(|column| self.clock_in_numbers(column)),
        );
        times.extend(self.hours());

        // A column with no telling heading counts the day's intervals only if nothing else does.
        let unheaded = layout.columns(Kind::Number).filter(|&column| {
            times.is_empty()
                && layout.columns(Kind::Number).count() > 1
                && Unit::in_heading(&layout.headings[column]).is_none()
        });
        let mut counting = self.headed(PERIOD_WORDS);
        counting.extend(unheaded.take(MOST_OF_A_KIND).collect::<Vec<_>>());
        counting.sort_unstable();
        counting.dedup();
        let is_hour = |column| layout.heading_has(column, HOUR_WORDS);
        let periods = counting.into_iter().filter_map(|column| {
            count(layout, column, &DAY_COUNTS, DAY).filter(|c| c.minutes < 60 || !is_hour(column))
        });
        times.extend(periods.map(TimeOfDay::Period));
        times
    }

    fn clock_in_numbers(&self, column: usize) -> Option<TimeOfDay> {
        let mut cells = self.layout.column(column).take(SAMPLE * 3);
        let is_packed = |cell: &str| whole(cell).is_some_and(|n| n <= 2400 && n % 100 < 60);
        let is_fraction = |cell: &str| fraction(cell).is_some();
        if cells.clone().all(is_packed) && cells.clone().any(|cell| whole(cell) > Some(300)) {
            Some(TimeOfDay::Packed(column))
        } else if cells.clone().all(is_fraction) && cells.any(|cell| whole(cell).is_none()) {
            Some(TimeOfDay::Fraction(column))
        } else {
            None
        }
    }

    fn hours(&self) -> Vec<TimeOfDay> {
        let layout = self.layout;
        let is_hour = |&column: &usize| {
            layout.column(column).take(SAMPLE).all(|cell| whole(cell).is_some_and(|h| h <= 25))
        };
        let mut times = Vec::new();
        for hour in self.headed(HOUR_WORDS).into_iter().filter(is_hour) {
            let intervals = self.headed(PERIOD_WORDS).into_iter().filter(|&column| column != hour);
            let intervals: Vec<Count> =
                intervals.filter_map(|column| count(layout, column, &HOUR_COUNTS, 60)).collect();
            let first = Minute::from(layout.column(hour).all(|cell| whole(cell) != Some(0)));
            times.extend(intervals.iter().map(|&interval| TimeOfDay::HourAndInterval {
                hour: Count { column: hour, first, minutes: 60 },
                interval,
            }));

            let named_minute = self.named.iter().skip_while(|&&column| column != hour).nth(1);
            let named_minute = named_minute.copied().filter(|_| intervals.is_empty());
            let minute = self.headed_only(MINUTE_WORDS).or(named_minute);
            times.push(TimeOfDay::Hour { hour, minute });
        }
        times
    }
}

/// The least and the greatest number in a column, if all of its cells are whole numbers.
fn whole_range(layout: &Layout, column: usize) -> Option<(Minute, Minute)> {
    layout.column(column).try_fold((Minute::MAX, 0), |(least, most), cell| {
        let number = Minute::from(whole(cell)?);
        Some((least.min(number), most.max(number)))
    })
}

/// The column as a count of the intervals in `span`, if it runs up to one of `counts`. A day may have
/// an hour more or less.
fn count(layout: &Layout, column: usize, counts: &[Minute], span: Minute) -> Option<Count> {
    let (first, last) = whole_range(layout, column).filter(|&(first, _)| first <= 1)?;
    let fits = |&&count: &&Minute| {
        let an_hour = if span == DAY { count / 24 } else { 0 };
        [count - an_hour, count, count + an_hour].contains(&(last - first + 1))
    };
    Some(Count { column, first, minutes: span / counts.iter().find(fits)? })
}

fn first_stamps(layout: &Layout, column: usize) -> impl Iterator<Item = Stamp> {
    let cells = layout.column(column).take(SAMPLE);
    cells.filter_map(move |cell| date_in(layout, column, cell))
}

/// Whether a column of dates has times other than midnight.
fn has_times(layout: &Layout, column: usize) -> bool {
    let is_later = |stamp: Stamp| stamp.time.is_some_and(|time| time % DAY > 0);
    let spread = layout.column(column).step_by(layout.rows.len() / SAMPLE + 1);
    first_stamps(layout, column).any(is_later)
        || spread.filter_map(|cell| date_in(layout, column, cell)).any(is_later)
}

fn is_on_day_zero(layout: &Layout, column: usize) -> bool {
    let is_zero = |date: Date| date.year.is_some_and(|year| year <= LAST_DAY_ZERO_YEAR);
    layout.kinds[column] == Kind::Moment
        && first_stamps(layout, column).all(|stamp| stamp.date.is_none_or(is_zero))
}

/// Which end of its interval a heading says that its column marks.
pub(super) fn marks_in(heading: &str) -> Option<Marks> {
    let words = words_of(heading);
    let says = |whole: &[&str], stems: &[&str]| {
        words
            .iter()
            .any(|word| whole.contains(&&word[..]) || stems.iter().any(|s| word.contains(s)))
    };
    if says(START_WORDS, START_STEMS) {
        Some(Marks::Start)
    } else {
        says(END_WORDS, END_STEMS).then_some(Marks::End)
    }
}

/// The columns of a row a day: those headed by a time, or else by 1 to 24, 48 or 96,
/// with or without a 25th hour.
pub(super) fn wide_columns(layout: &Layout, date: DateSource) -> Option<Vec<(usize, Stamp)>> {
    let after = date.columns().into_iter().max()? + 1..layout.kinds.len();
    let timed = after
        .clone()
        .filter_map(|c| Some((c, cell::parse(&layout.headings[c]).filter(|s| s.date.is_none())?)));
    let mut columns: Vec<(usize, Stamp)> = timed.collect();
    if columns.len() >= 24 {
        if let Some((_, last)) = columns.last_mut().filter(|(_, last)| last.time == Some(0)) {
            last.time = Some(DAY);
        }
        return Some(columns);
    }

    let has_headings = layout.headings.iter().any(|heading| !heading.is_empty());
    let is_numbered = |&column: &usize| match has_headings {
        true => {
            layout.kinds[column] != Kind::Text
                && layout.headings[column].contains(|c: char| c.is_ascii_digit())
        }
        false => layout.kinds[column] == Kind::Number,
    };
    let numbered: Vec<usize> = after.filter(is_numbered).collect();
    let fits = |&count: &Minute| [count, count / 24 * 25].contains(&(numbered.len() as Minute));
    let minutes = DAY / DAY_COUNTS.into_iter().find(fits)?;
    let stamp =
        |index| Stamp { time: Some(index * minutes), is_interval: true, ..Stamp::default() };
    Some(numbered.into_iter().zip((0..).map(stamp)).collect())
}
