//! Choosing among the columns that could give the stamps, by what their cells show.

use std::cmp::Reverse;

use super::candidates::{candidates, marks_in, wide_columns};
use super::cell::{Date, Stamp};
use super::dates::{self, DateFault, LEAP_YEAR};
use super::placed::{commonest, distances, nearest};
use super::source::{DateSource, Source, TimeOfDay};
use super::zone::{self, LOCAL_WORDS, Stated};
use crate::error::Diagnostic;
use crate::series::clock::{DAY, Minute};
use crate::series::keys::{DateOrder, SeriesFile, Stamps as Marks};
use crate::series::read::number;
use crate::series::read::table::{Kind, Layout};
use crate::text;

/// The columns are judged on the first of these numbers of rows that shows enough steps. The second
/// is for long tables, in which thousands of rows may share each stamp.
const SAMPLES: [usize; 2] = [1_500, 150_000];
const ENOUGH_STEPS: usize = 20;

/// Two columns are alike in some way if this share of their rows is. The rest allows for the clock
/// changes, and for the midnights that end a day.
const NEARLY_ALL: f64 = 0.9;
/// Numbered intervals are a step off the clock for all of a day on which it changes.
const MOST: f64 = 0.5;
/// Stamps that wander by a few seconds, or end at 00:14, are this far off their steps at most.
const WANDER: Minute = 2;

/// No zone is further from UTC than this, and each is a whole number of quarter hours from it.
const MOST_OFFSET: Minute = 14 * 60;
pub(super) const OFFSET_UNIT: Minute = 15;

/// Words in the heading of a date that tells when a row was written, and not what it is about.
const CLERICAL_WORDS: &[&str] = &[
    "revision", "revised", "updated", "update", "modified", "changed", "created", "creation",
    "published", "publish", "publication", "issued", "export", "exported", "download",
    "downloaded", "inserted", "processed", "received", "entered", "bill", "billed", "billing",
    "invoice",
];

pub(super) struct Choice {
    pub source: Source,
    pub marks: Option<Marks>,
    pub zone: Option<Stated>,
    /// Beside stamps in UTC, the columns that give the same times on the local clock.
    pub local: Option<Local>,
    /// Every column that holds times, and so does not hold the values.
    pub columns: Vec<usize>,
}

pub(super) struct Local {
    pub source: Source,
    /// What to add to its stamps, so that they mark the same end of the interval as those in UTC.
    pub shift: Minute,
}

/// One source, tried on a sample of the rows.
struct Trial {
    source: Source,
    /// Each row's time as written; none where it cannot be read.
    times: Vec<Option<Minute>>,
    /// Each row's offset from UTC, where its cell gives one.
    offsets: Vec<Option<Minute>>,
    step: Minute,
    /// How many of the distinct times are one step after another.
    even_steps: usize,
    marks: Option<Marks>,
    zone: Option<Stated>,
    is_local: bool,
}

/// The stamps of a table, if it has any. `values` are the columns that the key `column` names.
pub(super) fn choose(
    layout: &Layout,
    keys: &SeriesFile,
    values: &[usize],
) -> Result<Option<Choice>, Diagnostic> {
    let listed = keys.time_column.as_ref().map_or(&[][..], |columns| columns.as_slice());
    let offered = [Kind::Moment, Kind::Date, Kind::Time];
    let named = layout.all_named("time_column", listed, &offered)?;
    let mut sources = candidates(layout, &named);
    sources.retain(|source| !source.time.columns().iter().any(|column| values.contains(column)));
    if let Some(&column) = named.first().filter(|_| sources.is_empty()) {
        let (name, file) = (layout.name(column), &layout.sheet.name);
        return Err(Diagnostic::new(format!("`{name}` in `{file}` does not give dates and times"))
            .help("name the column of dates in `time_column`, or list it with that of the times"));
    }
    if sources.is_empty() {
        return Ok(None);
    }

    let trials = try_all(layout, &sources, values, keys.date_order);
    let mut trials = keep_even(layout, trials);
    let columns = trials.iter().flat_map(|trial| trial.source.columns()).collect();
    let is_clerical = |trial: &Trial| {
        trial.source.columns().into_iter().any(|c| layout.heading_has(c, CLERICAL_WORDS))
    };
    if !trials.iter().all(is_clerical) {
        trials.retain(|trial| !is_clerical(trial));
    }

    let (zoned, unzoned) = trials.into_iter().partition(Trial::knows_utc);
    let (lead, local) = match (agree(layout, zoned)?, agree(layout, unzoned)?) {
        (Some(zoned), Some(unzoned)) => combine(layout, zoned, unzoned)?,
        (Some(only), None) | (None, Some(only)) => (only, None),
        (None, None) => return Ok(None),
    };

    let Trial { mut source, mut marks, zone, step, .. } = lead;
    if let Some(wide) = wide_columns(layout, source.date).filter(|_| step >= DAY) {
        (source.time, marks) = (TimeOfDay::Wide(wide), None);
    }
    Ok(Some(Choice { source, marks, zone, local, columns }))
}

/// Tries each source on the rows that have a value, since tables side by side differ in length.
fn try_all(
    layout: &Layout,
    sources: &[Source],
    values: &[usize],
    order: Option<DateOrder>,
) -> Vec<Trial> {
    let has_value = |&row: &usize| {
        values.is_empty() || values.iter().any(|&c| !number::is_missing(layout.sheet.cell(row, c)))
    };
    let mut trials = Vec::new();
    for sample in SAMPLES {
        let rows: Vec<usize> = layout.rows.iter().copied().filter(has_value).take(sample).collect();
        trials = sources.iter().map(|source| Trial::of(layout, source, &rows, order)).collect();
        if rows.len() < sample || trials.iter().any(|one: &Trial| one.even_steps >= ENOUGH_STEPS) {
            break;
        }
    }
    trials
}

/// Keeps the sources that step as evenly as any does, and that are not a lesser form of another.
fn keep_even(layout: &Layout, mut trials: Vec<Trial>) -> Vec<Trial> {
    let best = trials.iter().map(|trial| trial.even_steps).max().unwrap_or(0);
    trials.retain(|trial| trial.even_steps as f64 >= NEARLY_ALL * best as f64);

    let sources: Vec<Source> = trials.iter().map(|trial| trial.source.clone()).collect();
    let marks = |columns: Vec<usize>| {
        columns.into_iter().find_map(|column| marks_in(&layout.headings[column]))
    };
    // The date on which an interval ends does not go with the time at which it starts.
    let is_crossed = |source: &Source| {
        let (date, time) = (marks(source.date.columns()), marks(source.time.columns()));
        date.is_some() && time.is_some() && date != time
    };
    let is_lesser = |own: &Source, other: &Source| {
        let own_columns = own.columns();
        let lacks_part = own_columns.len() < other.columns().len()
            && own_columns.iter().all(|column| other.columns().contains(column));
        lacks_part || (is_crossed(own) && !is_crossed(other))
    };
    trials.retain(|trial| !sources.iter().any(|other| is_lesser(&trial.source, other)));
    trials
}

/// The one reading that some sources agree on, with what the others show of its marks.
fn agree(layout: &Layout, mut trials: Vec<Trial>) -> Result<Option<Trial>, Diagnostic> {
    trials.sort_by_cached_key(|trial| {
        let is_parts = matches!(trial.source.date, DateSource::Parts { .. });
        let is_counted = trial.source.time.is_numbered() || is_parts;
        let is_end = trial.marks == Some(Marks::End);
        (is_counted, is_end, !trial.is_local, trial.is_in_utc(), Reverse(trial.rows_in_order()))
    });
    let mut trials = trials.into_iter();
    let Some(mut lead) = trials.next() else { return Ok(None) };

    for other in trials {
        let is_counted = other.source.time.is_numbered();
        let is_ahead_by = |distance: Minute| {
            let share = lead.share_apart(&other, distance);
            share >= if is_counted { MOST } else { NEARLY_ALL }
        };
        let (own, others) = (lead.marks, other.marks);
        let is_further_right = other.source.columns() > lead.source.columns();
        let are_both_ends = own != Some(Marks::End)
            && others != Some(Marks::Start)
            && (own.or(others).is_some() || (is_further_right && lead.zone == other.zone));

        if is_ahead_by(0) {
            lead.marks = own.or(others);
        } else if is_ahead_by(lead.step) && are_both_ends {
            lead.marks = Some(Marks::Start);
        } else if is_ahead_by(-lead.step)
            && own != Some(Marks::Start)
            && others == Some(Marks::Start)
        {
            lead.marks = Some(Marks::End);
        } else if !(lead.is_local && !other.is_local && other.is_offset_from(&lead, 0)) {
            return Err(conflict(layout, &lead, &other));
        }
    }
    Ok(Some(lead))
}

/// Uses stamps that know their offset together with stamps that do not. The first give the instants,
/// and the second the local clock.
fn combine(
    layout: &Layout,
    mut zoned: Trial,
    unzoned: Trial,
) -> Result<(Trial, Option<Local>), Diagnostic> {
    let shift = match (zoned.marks, unzoned.marks) {
        (Some(Marks::Start), Some(Marks::End)) => -zoned.step,
        (Some(Marks::End), Some(Marks::Start)) => zoned.step,
        _ => 0,
    };
    let is_local_clock = unzoned.is_offset_from(&zoned, shift);

    // Programs often count Unix time from a local clock, so such a column does not outrank one.
    let is_unix_time = zoned.source.columns().iter().all(|&c| layout.kinds[c] == Kind::Number);
    if is_unix_time && (!is_local_clock || zoned.share_apart(&unzoned, -shift) >= NEARLY_ALL) {
        return Ok((unzoned, None));
    }
    if !is_local_clock && !unzoned.source.time.is_numbered() {
        return Err(conflict(layout, &zoned, &unzoned));
    }

    zoned.marks = zoned.marks.or(unzoned.marks.filter(|_| is_local_clock && !unzoned.is_counted()));
    let is_usable = is_local_clock
        && zoned.is_in_utc()
        && (zoned.marks.is_some() || !unzoned.is_counted() || unzoned.marks != Some(Marks::End));
    Ok((zoned, is_usable.then_some(Local { source: unzoned.source, shift })))
}

fn conflict(layout: &Layout, one: &Trial, other: &Trial) -> Diagnostic {
    let [one, other] = [one, other].map(|trial| {
        let keys: Vec<String> = trial.source.columns().iter().map(|&c| layout.key_for(c)).collect();
        match &keys[..] {
            [only] => format!("`{only}`"),
            several => {
                let quoted: Vec<String> = several.iter().map(|key| text::quoted(key)).collect();
                format!("`[{}]`", quoted.join(", "))
            }
        }
    });
    let file = &layout.sheet.name;
    Diagnostic::new(format!("{one} and {other} in `{file}` give different times for the same rows"))
        .help(format!("set `time_column` to {one} or {other}"))
}

/// Each row's time as written, as far as it can be read. Dates without a year go in a leap year.
pub(super) fn times_of(stamps: &[Option<Stamp>], order: Option<DateOrder>) -> Vec<Option<Minute>> {
    let exists = |date: &Date| {
        let year = date.year.unwrap_or(LEAP_YEAR);
        [DateOrder::MonthFirst, DateOrder::DayFirst]
            .iter()
            .any(|&o| date.in_year(year, o).is_some())
    };
    // A date that is written once a day holds until the next one.
    let mut last_date = stamps.iter().flatten().find_map(|stamp| stamp.date);
    let mut date_of = |stamp: &Option<Stamp>| {
        last_date = stamp.as_ref()?.date.or(last_date);
        last_date.filter(exists)
    };
    let dates: Vec<Option<Date>> = stamps.iter().map(&mut date_of).collect();

    let known: Vec<Date> = dates.iter().flatten().copied().collect();
    let mut midnights =
        match (!known.is_empty()).then(|| dates::midnights(&known, order, LEAP_YEAR)) {
            Some(Ok(days) | Err(DateFault::EitherOrder(days))) => days.into_iter(),
            Some(Err(DateFault::Impossible(_))) | None => Vec::new().into_iter(),
        };
    let time = |(stamp, date): (&Option<Stamp>, &Option<Date>)| {
        Some(date.and_then(|_| midnights.next())? + stamp.as_ref()?.time.unwrap_or(0))
    };
    stamps.iter().zip(&dates).map(time).collect()
}

impl Trial {
    fn of(layout: &Layout, source: &Source, rows: &[usize], order: Option<DateOrder>) -> Self {
        let stamps: Vec<Option<Stamp>> =
            rows.iter().map(|&row| source.stamp(layout, row)).collect();
        let times = times_of(&stamps, order);
        let distances = distances(times.iter().flatten().copied().collect());
        let step = commonest(distances.iter().copied()).unwrap_or(DAY);
        let even_steps =
            distances.iter().filter(|&&distance| is_near(distance, step, step)).count();

        // The time's heading speaks before the date's.
        let columns = source.columns();
        let headed = columns.iter().rev().find_map(|&c| marks_in(&layout.headings[c]));
        let mut stamps_read = stamps.iter().flatten();
        let marks = if stamps_read.clone().next().is_some_and(|stamp| stamp.is_interval) {
            Some(Marks::Start)
        } else {
            let counts_to_24 =
                source.time.is_numbered() && stamps_read.any(|s| s.time == Some(DAY));
            let is_end = counts_to_24 || zone::is_nem_settlement(layout, source);
            headed.or(is_end.then_some(Marks::End))
        };

        Self {
            source: source.clone(),
            offsets: stamps.iter().map(|stamp| stamp.and_then(|stamp| stamp.offset)).collect(),
            zone: zone::stated(layout, source),
            is_local: columns.iter().any(|&column| layout.heading_has(column, LOCAL_WORDS)),
            times,
            step,
            even_steps,
            marks,
        }
    }

    fn is_counted(&self) -> bool {
        self.source.time.is_numbered()
    }

    fn has_offsets(&self) -> bool {
        self.offsets.iter().any(Option::is_some)
    }

    fn knows_utc(&self) -> bool {
        self.has_offsets() || matches!(self.zone, Some(Stated::Fixed(_)))
    }

    fn offset(&self, row: usize) -> Minute {
        let fixed = if let Some(Stated::Fixed(offset)) = self.zone { offset } else { 0 };
        self.offsets[row].unwrap_or(fixed)
    }

    fn is_in_utc(&self) -> bool {
        self.knows_utc() && (0..self.times.len()).all(|row| self.offset(row) == 0)
    }

    /// How many rows are within a step of the row before them.
    fn rows_in_order(&self) -> usize {
        let follows = |pair: &&[Option<Minute>]| {
            pair[0].zip(pair[1]).is_some_and(|(from, to)| (to - from).abs() <= self.step + WANDER)
        };
        self.times.windows(2).filter(follows).count()
    }

    /// In each row, how far the other's time is after this one's, less any offsets that they give.
    fn gaps_to(&self, other: &Self) -> Vec<Minute> {
        let instant = |trial: &Self, row: usize| Some(trial.times[row]? - trial.offset(row));
        let gap = |row| Some(instant(other, row)? - instant(self, row)?);
        (0..self.times.len()).filter_map(gap).collect()
    }

    /// The share of the rows in which the other's time is this far after this one's.
    fn share_apart(&self, other: &Self, distance: Minute) -> f64 {
        let gaps = self.gaps_to(other);
        let fitting = gaps.iter().filter(|&&gap| is_near(gap, distance, self.step)).count();
        if gaps.is_empty() { 1.0 } else { fitting as f64 / gaps.len() as f64 }
    }

    /// Whether these times, with `shift` added, are the other's on the clock of some zone.
    fn is_offset_from(&self, other: &Self, shift: Minute) -> bool {
        let gaps: Vec<Minute> = other.gaps_to(self).into_iter().map(|gap| gap + shift).collect();
        let Some(usual) = commonest(gaps.iter().map(|&gap| nearest(gap, OFFSET_UNIT))) else {
            return false;
        };
        let fits = |&&gap: &&Minute| {
            [usual - 60, usual, usual + 60].iter().any(|&offset| (gap - offset).abs() <= WANDER)
        };
        usual.abs() <= MOST_OFFSET
            && gaps.iter().filter(fits).count() as f64 >= NEARLY_ALL * gaps.len() as f64
    }
}

/// Whether two lengths of time are the same, but for the wander that steps of this length allow.
fn is_near(one: Minute, other: Minute, step: Minute) -> bool {
    (one - other).abs() <= WANDER.min((step - 1) / 2)
}
