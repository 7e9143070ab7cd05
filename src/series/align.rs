//! Choosing the run's timeline, and putting each reading on it.

use chrono::{Datelike, NaiveDate};

use super::clock::{DAY, Minute, minute_of, moment, new_year, show, year_after};
use super::gaps::FILL_HOURS;
use super::keys::{Calendar, SeriesFile};
use super::reading::Reading;
use super::solar;
use super::timeline::Timeline;
use crate::error::Diagnostic;

/// The year of a scenario that gives no date at all.
pub(super) const DEFAULT_YEAR: i32 = 2017;

/// A file that misses this little at its ends still covers a span; the rest is a gap.
const SLACK: Minute = FILL_HOURS as Minute * 60;

/// The calendar's twelve months, or as much of them as the building's load has.
pub(crate) fn timeline_for(
    calendar: &Calendar,
    load: Option<&Reading>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Timeline, Diagnostic> {
    let asked = calendar.first_minute()?;
    if asked.is_none() && !load.is_some_and(Reading::has_year) {
        let year = load.map_or(DEFAULT_YEAR, |load| moment(load.start).year());
        warnings.push(
            Diagnostic::new(format!("no year is given, so weekdays are those of {year}"))
                .help("set `calendar.year`, or `--year`"),
        );
    }
    let (start, end) = match (asked, load) {
        (Some(from), Some(load)) if load.has_year() => span_within(load, from)?,
        (Some(_), Some(load)) if !makes_a_year(load) => (load.start, load.end()),
        (None, Some(load)) => own_span(load, warnings)?,
        (from, _) => {
            let from = from.unwrap_or(new_year(DEFAULT_YEAR));
            (from, year_after(from))
        }
    };
    let own_step = load.map_or(60, |load| load.step_minutes);
    let step_minutes = calendar.step_minutes.map_or(own_step, Minute::from);
    if let (Some(load), false) = (load, (5..=60).contains(&step_minutes)) {
        let problem =
            format!("`{}` has steps of {own_step} minutes, and a run's are 5 to 60", load.name);
        return Err(Diagnostic::new(problem).help(if own_step < 5 {
            "set `calendar.step_minutes` to the meter's demand interval, such as 15"
        } else {
            "demand charges need the load at least hourly; ask the utility for interval data"
        }));
    }
    let clock = match (calendar.clock(start, end)?, load) {
        (Some(zone), _) => zone,
        (None, Some(load)) if covers(load, start, end) => load.clock.clone(),
        (None, _) => Default::default(),
    };
    let steps = ((end - start) / step_minutes).max(1) as usize;
    Ok(Timeline { start, step_minutes, steps, clock })
}

fn covers(reading: &Reading, from: Minute, to: Minute) -> bool {
    reading.start <= from + SLACK
        && reading.end() >= to - SLACK
        && reading.start < to
        && reading.end() > from
}

impl Reading {
    /// The factor that makes a reading of one year add up to `annual_total`.
    pub(super) fn scale_to(&self, annual_total: f64) -> Result<f64, Diagnostic> {
        let total = self.values.iter().filter(|value| !value.is_nan()).sum::<f64>()
            * self.step_minutes as f64
            / 60.0;
        if total > 0.0 && (self.end() - year_after(self.start)).abs() <= DAY {
            return Ok(annual_total / total);
        }
        let problem = format!(
            "`annual_total` needs one whole year of `{}`, with a total above zero",
            self.name
        );
        Err(Diagnostic::new(problem).help("use `scale` instead"))
    }
}

fn makes_a_year(reading: &Reading) -> bool {
    reading.end() >= year_after(reading.start) - SLACK
}

/// Twelve months from a time on the reading's wall clock.
pub(super) fn year_from(reading: &Reading, wall: Minute) -> (Minute, Minute) {
    (reading.clock.instant(wall), reading.clock.instant(year_after(wall)))
}

/// The span of a dated load under a calendar that starts at `from`.
fn span_within(load: &Reading, from: Minute) -> Result<(Minute, Minute), Diagnostic> {
    let (start, end) = year_from(load, from);
    let one_year = makes_a_year(load) && load.end() <= year_after(load.start) + 31 * DAY;
    if covers(load, start, end) {
        Ok((start, end))
    } else if one_year {
        Ok((from, year_after(from)))
    } else if load.start < end && load.end() > start {
        Ok((start.max(load.start), end.min(load.end())))
    } else if makes_a_year(load) {
        Err(several_years(load))
    } else {
        let problem = format!("`{}` covers {}, outside the calendar", load.name, load.span());
        Err(Diagnostic::new(problem).help("leave out the year to use the file's own dates"))
    }
}

/// The reading's one year, or its part of a year.
fn own_span(
    reading: &Reading,
    warnings: &mut Vec<Diagnostic>,
) -> Result<(Minute, Minute), Diagnostic> {
    let first = reading.clock.wall(reading.start);
    let midnight = (first + SLACK).div_euclid(DAY) * DAY;
    let (start, end) = year_from(
        reading,
        if (midnight - first).abs() <= SLACK && reading.end() != year_after(reading.start) {
            midnight
        } else {
            first
        },
    );
    if reading.end() < end - SLACK {
        return Ok((reading.start, reading.end()));
    }
    let years = moment(first).year()..=moment(reading.end()).year();
    let whole = years.map(|year| year_from(reading, new_year(year)));
    let whole: Vec<_> = whole.filter(|&(from, to)| covers(reading, from, to)).collect();
    let (start, end) = match whole[..] {
        _ if reading.end() <= end + DAY => (start, end),
        [only] if reading.end() - reading.start <= 400 * DAY => only,
        _ => return Err(several_years(reading)),
    };
    if reading.start < start || reading.end() > end {
        let used = show(reading.clock.wall(start));
        let note =
            format!("`{}` covers {}; the year from {used} is used", reading.name, reading.span());
        warnings.push(Diagnostic::new(note).help("choose another with `year` or `start`"));
    }
    Ok((start, end))
}

fn several_years(reading: &Reading) -> Diagnostic {
    let problem = format!("`{}` covers more than one year: {}", reading.name, reading.span());
    Diagnostic::new(problem).help("pick twelve months with `year` or `start` (`--year`, `--start`)")
}

/// The reading's value in each step of the timeline, with its energy kept.
pub(crate) fn align(
    reading: &Reading,
    keys: &SeriesFile,
    timeline: &Timeline,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<f64>, Diagnostic> {
    let mut reading = reading.clone();
    let name = reading.name.clone();

    let in_utc = || {
        Diagnostic::new(format!("`{name}` is in UTC, which is taken for the site's time"))
            .help("set `calendar.timezone`, or `--timezone`")
    };
    match (reading.clock.utc_offset, timeline.clock.utc_offset) {
        (Some(0), Some(0)) if timeline.clock.is_plain_utc() => warnings.push(in_utc()),
        (Some(own), Some(site)) => reading.start += site - own,
        (Some(0), None) => warnings.push(in_utc()),
        _ => {}
    }

    let (from, to) = (timeline.start, timeline.end());
    let same_dates = covers(&reading, from, to);
    let (start, end) = if same_dates {
        (from, to)
    } else if makes_a_year(&reading) {
        own_span(&reading, warnings)?
    } else {
        let (span, needed) = (reading.span(), format!("{} to {}", show(from), show(to)));
        return Err(Diagnostic::new(format!("`{name}` covers {span}, but the run needs {needed}"))
            .help("give a series for the run's dates, or for any one whole year"));
    };

    // A year that is complete but for its daylight saving hour at one end wraps round instead.
    let wraps = !reading.has_year()
        && makes_a_year(&reading)
        && (start < reading.start || end > reading.end());
    let mut source = if wraps { reading.clone() } else { reading.between(start, end) };
    source.fill(keys.fill_gaps_hours.unwrap_or(FILL_HOURS))?;
    warnings.append(&mut source.warnings);

    if !same_dates {
        let mut notes = matching_warnings(&source, timeline);
        notes.retain(|note| !warnings.contains(note));
        warnings.append(&mut notes);
    }
    if source.step_minutes != timeline.step_minutes {
        let how =
            if source.step_minutes > timeline.step_minutes { "held over" } else { "averaged to" };
        warnings.push(Diagnostic::new(format!(
            "`{name}` has {}-minute steps, which are {how} the run's {}-minute steps",
            source.step_minutes, timeline.step_minutes
        )));
    }

    // Clocks change on other days in other years, so dated files are matched on the wall clock.
    let by_wall = !same_dates
        && source.has_year()
        && source.clock.ever_shifts()
        && timeline.clock.ever_shifts();
    let locate = |instant| match by_wall {
        true => source.clock.instant(counterpart(&source, timeline.clock.wall(instant))),
        false => counterpart(&source, instant),
    };
    let mean = |step| mean(&source, locate, timeline.instant(step), timeline.instant(step + 1));
    let mut values: Vec<f64> = (0..timeline.steps).map(mean).collect();

    if let Some(wanted) = keys.annual_total {
        let total = timeline.total(&values);
        let scale = if timeline.is_whole_year() && total > 0.0 {
            wanted / total
        } else {
            reading.scale_to(wanted)?
        };
        values.iter_mut().for_each(|value| *value *= scale);
    }
    warnings.extend(solar::night_warning(&reading, &values, timeline));
    Ok(values)
}

fn matching_warnings(source: &Reading, timeline: &Timeline) -> Vec<Diagnostic> {
    let name = &source.name;
    let leap_day = |from: Minute, to: Minute| {
        let days = (moment(from).year()..=moment(to).year())
            .filter_map(|y| NaiveDate::from_ymd_opt(y, 2, 29));
        days.map(minute_of).any(|day| (from..to).contains(&(day + DAY / 2)))
    };

    let mut notes = Vec::new();
    if source.has_year() {
        notes.push(Diagnostic::new(format!(
            "`{name}` is of another year ({}), and is matched by month, day and hour; its weekdays may differ",
            source.span()
        )));
    } else if moment(source.start).ordinal() != moment(timeline.start).ordinal() {
        notes.push(source.first_day_warning());
    }

    match (leap_day(source.start, source.end()), leap_day(timeline.start, timeline.end())) {
        (false, true) => notes
            .push(Diagnostic::new(format!("`{name}` has no 29 February, so the 28th is repeated"))),
        (true, false) if timeline.is_whole_year() => {
            notes.push(Diagnostic::new(format!("29 February is dropped from `{name}`")))
        }
        _ => {}
    }
    notes
}

/// The mean of the source between two instants of the run.
fn mean(source: &Reading, locate: impl Fn(Minute) -> Minute, from: Minute, to: Minute) -> f64 {
    let (mut at, mut sum) = (from, 0.0);
    while at < to {
        let offset = locate(at) - source.start;
        let step = (offset / source.step_minutes).clamp(0, source.values.len() as Minute - 1);
        let to_step_end = source.step_minutes - offset.rem_euclid(source.step_minutes);
        let length = to_step_end.min(to - at).min(DAY - at.rem_euclid(DAY));
        if length == to - from {
            return source.values[step as usize];
        }
        sum += source.values[step as usize] * length as f64;
        at += length;
    }
    sum / (to - from) as f64
}

/// The instant itself if the source has it, or else the source's same month, day and time.
pub(super) fn counterpart(source: &Reading, instant: Minute) -> Minute {
    let held = source.start..source.end();
    if held.contains(&instant) {
        return instant;
    }
    let wanted = moment(instant);
    let years = moment(held.start).year()..=moment(held.end).year();
    let on_day = |day: u32| {
        let dates =
            years.clone().filter_map(|year| NaiveDate::from_ymd_opt(year, wanted.month(), day));
        dates.map(|date| minute_of(date.and_time(wanted.time()))).find(|at| held.contains(at))
    };
    on_day(wanted.day()).or_else(|| on_day(wanted.day() - 1)).unwrap_or(held.start)
}
