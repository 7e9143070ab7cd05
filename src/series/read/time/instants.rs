//! From stamps as written to evenly spaced instants: their order, step, ends and clock.

use super::placed::{Placed, Row, commonest_distance};
use super::stamps::{FileClock, Stamps};
use super::wall_clock::{self, Found, WallRows};
use super::{long_days, uneven};
use crate::error::Diagnostic;
use crate::series::clock::{Clock, DAY, Minute, show, show_offset};
use crate::series::keys::{Calendar, SeriesFile, Stamps as Marks};
use crate::series::read::sheet::MOST_STEPS;
use crate::series::read::table::long_table::Split;
use crate::series::read::table::values::Values;
use crate::series::reading::{Dating, TimeAccount};
use crate::text;

/// Puts the values in time. `is_amount` says that each is a sum over its interval, and not a rate.
pub(crate) fn place(
    mut stamps: Stamps,
    values: &Values,
    is_amount: bool,
    keys: &SeriesFile,
    calendar: &Calendar,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Placed, Diagnostic> {
    let file = values.file();
    let mut rows = std::mem::take(&mut stamps.rows);
    let count = |rows: &[Row], sign| {
        rows.windows(2).filter(|pair| (pair[1].at - pair[0].at).signum() == sign).count()
    };
    if count(&rows, -1) > count(&rows, 1) {
        rows.reverse();
    }
    let asked_step = keys.step_minutes.map(Minute::from);
    spread_over_days(&mut rows);
    uneven::steady(&mut rows, asked_step, file, warnings);
    let late_midnights = move_late_midnights(&mut rows);

    let own_step = own_step(&rows, values, asked_step)?;
    let is_register = keys.cumulative == Some(true);
    uneven::drop_extras(&mut rows, values, own_step, is_amount && !is_register, warnings);
    let resample_to = match (uneven::check(&rows, values, own_step), asked_step) {
        (Err(_), Some(asked)) if !is_register => Some(asked),
        (Err(fault), _) => return Err(fault),
        (Ok(()), Some(asked)) if asked != own_step => {
            return Err(Diagnostic::new(format!(
                "`{file}` has {own_step}-minute steps, not {asked}"
            ))
            .help("leave out `step_minutes`; `calendar.step_minutes` resamples a run"));
        }
        (Ok(()), _) => None,
    };
    let step = resample_to.unwrap_or(own_step);
    let (first, last) = check_span(&rows, step, file)?;

    let marks = keys.stamps.or(stamps.marks).or(late_midnights.then_some(Marks::End));
    let by_span = || marks_by_span(&rows, values, &stamps.clock, own_step, warnings);
    let marks = if is_register { None } else { marks.or_else(by_span) };
    let back = if is_register { 0 } else { to_start((first, last), own_step, marks) };
    let wall_rows = WallRows { values, step: own_step, back };
    let site = calendar.clock(first, last)?;
    let (clock, clock_name) = to_instants(&mut rows, &stamps, &wall_rows, site, warnings)?;
    rows.sort_by_key(|row| row.at);
    if rows.is_empty() {
        return Err(Diagnostic::new(format!(
            "all of `{file}` lies in the hour that the clock skips"
        ))
        .help("set `file_timezone` to the file's offset, such as \"UTC-5\""));
    }

    let account = account(&stamps, values, &rows, back, (&clock, clock_name));
    let mut listed = rows.len();
    let first_listed = rows[0].at;
    let slots = ((rows[rows.len() - 1].at - first_listed) / step + 1) as usize;
    drop_repeats(&mut rows, values, &stamps, warnings)?;
    let (start, placed) = match resample_to {
        Some(step) if !rows.is_empty() => {
            let note =
                format!("`{file}` has uneven stamps, and is resampled to {step}-minute steps");
            warnings.push(Diagnostic::new(note).help("a peak inside a longer interval is missed"));
            let (start, placed) = uneven::resample(&rows, values, step, back > 0, is_amount);
            listed = placed.len();
            (start, placed)
        }
        _ => (first_listed - back, on_steps(&rows, values, (first_listed, step), slots)?),
    };

    let dating = if stamps.has_year { Dating::Given } else { Dating::Yearless };
    Ok(Placed { start, step_minutes: step, values: placed, rows: listed, clock, dating, account })
}

/// Rows that have only a date, the same number of them each day, divide the day evenly.
fn spread_over_days(rows: &mut [Row]) {
    let each = rows.iter().take_while(|row| row.at == rows[0].at).count();
    let even =
        || rows.chunk_by(|a, b| a.at == b.at).all(|day| day.len() == each && day[0].at % DAY == 0);
    if each >= 24 && DAY % each as Minute == 0 && even() {
        for (index, row) in rows.iter_mut().enumerate() {
            row.at += (index % each) as Minute * DAY / each as Minute;
        }
    }
}

/// Some meters write 00:00 after 23:45 under the same date, and mean 24:00.
fn move_late_midnights(rows: &mut [Row]) -> bool {
    let late = |&i: &usize| {
        let (before, at) = (rows[i - 1].at, rows[i].at);
        at % DAY == 0
            && (DAY - 60..DAY).contains(&(before - at))
            && rows.get(i + 1).is_none_or(|next| next.at > before)
    };
    let late: Vec<usize> = (1..rows.len()).filter(late).collect();
    late.iter().for_each(|&index| rows[index].at += DAY);
    !late.is_empty()
}

/// The commonest distance between values.
fn own_step(rows: &[Row], values: &Values, asked: Option<Minute>) -> Result<Minute, Diagnostic> {
    let known = rows.iter().filter(|row| values.is_known(row.index)).map(|row| row.at);
    commonest_distance(known.collect()).or(asked).filter(|&step| step <= DAY).ok_or_else(|| {
        Diagnostic::new(format!("`{}` has no two values within a day of each other", values.file()))
            .help("a series needs interval data, not monthly totals; or name its `time_column`")
    })
}

/// The earliest and the latest stamp, if they are within the limit.
fn check_span(rows: &[Row], step: Minute, file: &str) -> Result<(Minute, Minute), Diagnostic> {
    let times = rows.iter().map(|row| row.at);
    let (first, last) = (times.clone().min().unwrap_or(0), times.max().unwrap_or(0));
    if (last - first) / step < MOST_STEPS as Minute {
        return Ok((first, last));
    }
    let (from, to, most) = (show(first), show(last), text::number(MOST_STEPS as f64, 0));
    let problem = format!("`{file}` runs from {from} to {to}, past the limit of {most} steps");
    Err(Diagnostic::new(problem).help("check the first and last dates"))
}

/// Stamps end their intervals if the values run from one step after a midnight to a midnight.
fn marks_by_span(
    rows: &[Row],
    values: &Values,
    clock: &FileClock,
    step: Minute,
    warnings: &mut Vec<Diagnostic>,
) -> Option<Marks> {
    let (earliest, latest) =
        (rows.iter().min_by_key(|row| row.at)?, rows.iter().max_by_key(|row| row.at)?);
    // Beside a register, the first row only opens the count, and has no value of its own.
    let only_opens =
        earliest.at % DAY == 0 && !values.is_known(earliest.index) && values.is_known(latest.index);
    let first = earliest.at + if only_opens { step } else { 0 };
    if step >= DAY || first.rem_euclid(DAY) != step || latest.at % DAY != 0 {
        return None;
    }

    // An hour east of Greenwich, whole days of UTC run from 01:00 to midnight too.
    let are_utc_days = Minute::from(earliest.offset) == step && Minute::from(latest.offset) == step;
    match clock {
        FileClock::UtcAndLocal(_) if are_utc_days => return None,
        FileClock::Offsets if are_utc_days && !only_opens => {
            let file = values.file();
            let note =
                format!("`{file}` runs from 01:00 to midnight, so its stamps are read as ends");
            let help = "if they are the starts of whole days in UTC, set `stamps` to \"start\"";
            warnings.push(Diagnostic::new(note).help(help));
        }
        _ => {}
    }
    Some(Marks::End)
}

/// How far a stamp lies after its interval's start.
fn to_start((first, last): (Minute, Minute), step: Minute, marks: Option<Marks>) -> Minute {
    match marks {
        Some(Marks::Start) => 0,
        // 00:59 ends the hour, and 00:30 is its middle.
        _ if step > 2 && first.rem_euclid(DAY) % step == step - 1 => step - 1,
        None if step == 60 && first.rem_euclid(DAY) == 30 && last.rem_euclid(DAY) == DAY - 30 => 30,
        Some(Marks::End) => step,
        None => 0,
    }
}

/// Turns each row's time into an instant. Returns the clock of those instants, which is the site's
/// if it has a zone, and in words the clock that the stamps were read on.
fn to_instants(
    rows: &mut Vec<Row>,
    stamps: &Stamps,
    wall_rows: &WallRows,
    site: Option<Clock>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<(Clock, String), Diagnostic> {
    let (values, step) = (wall_rows.values, wall_rows.step);
    let file = values.file();
    let (first, last) = check_span(rows, step, file)?;
    let (own, name, is_asked) = match &stamps.clock {
        FileClock::Offsets | FileClock::UtcAndLocal(_) => {
            return Ok(by_offsets(rows, stamps, wall_rows, site, warnings));
        }
        FileClock::Zone { zone, is_asked } => {
            (Some(Clock::of_zone(*zone, first, last)), zone.name(), *is_asked)
        }
        FileClock::Site(lone_name) => {
            check_lone_name(file, lone_name.as_ref(), site.as_ref())?;
            (site.clone(), "the site's zone", false)
        }
    };

    if step <= 60 {
        long_days::restamp(rows, wall_rows, stamps.source.time.is_numbered(), own.as_ref())?;
    }
    let has_wall_clock = step <= 60 && stamps.has_year;
    let Some(own) = own else {
        let Some(clock) = wall_rows.infer_clock(rows).filter(|_| has_wall_clock) else {
            return Ok((Clock::default(), "the site's time, with no clock change".to_owned()));
        };
        wall_rows.to_standard(rows, &clock, true, warnings);
        return Ok((clock, "the site's time, with the clock changes that it shows".to_owned()));
    };

    let is_wall =
        has_wall_clock && wall_rows.to_standard(rows, &own, is_asked, warnings) == Found::WallClock;
    let name =
        format!("{} of {name}", if is_wall { "the wall clock" } else { "the standard time" });
    match site {
        // A year without dates keeps its first day, and is turned to the site's time in the run.
        Some(site) if stamps.has_year => {
            let ahead = site.utc_offset.unwrap_or(0) - own.utc_offset.unwrap_or(0);
            rows.iter_mut().for_each(|row| row.at += ahead);
            Ok((site, name))
        }
        _ => Ok((own, name)),
    }
}

/// A name such as EST is read as the site's clock, so it must be a name that the site's clock has.
fn check_lone_name(
    file: &str,
    name: Option<&(String, Minute)>,
    site: Option<&Clock>,
) -> Result<(), Diagnostic> {
    let Some(((name, offset), standard)) = name.zip(site.and_then(|site| site.utc_offset)) else {
        return Ok(());
    };
    let is_summer_name =
        name.ends_with("DT") || ["BST", "CEST", "EEST", "MESZ"].contains(&&name[..]);
    if offset - if is_summer_name { 60 } else { 0 } == standard {
        return Ok(());
    }
    let problem = format!(
        "the stamps in `{file}` are in {name}, and the site's standard time is {}",
        show_offset(standard)
    );
    Err(Diagnostic::new(problem).help(format!(
        "set `file_timezone` to \"{}\" if they keep that offset all year, or else to their zone's IANA name",
        show_offset(*offset)
    )))
}

/// Stamps with offsets are instants already. Without the site's zone, their offsets are the clock.
fn by_offsets(
    rows: &mut [Row],
    stamps: &Stamps,
    wall_rows: &WallRows,
    site: Option<Clock>,
    warnings: &mut Vec<Diagnostic>,
) -> (Clock, String) {
    let (file, layout) = (wall_rows.values.file(), wall_rows.values.layout);
    let offsets = rows.iter().map(|row| Minute::from(row.offset));
    let (least, most) = (offsets.clone().min().unwrap_or(0), offsets.max().unwrap_or(0));
    let standard = site.as_ref().and_then(|site| site.utc_offset).unwrap_or(least);
    rows.iter_mut().for_each(|row| row.at += standard - Minute::from(row.offset));
    rows.sort_by_key(|row| row.at);
    if wall_clock::mend_doubled_hour(rows, wall_rows.step) {
        warnings.push(Diagnostic::new(format!(
            "`{file}` stamps both passes through a repeated hour alike, and they are read in turn"
        )));
    }

    let mut name = show_offset(least);
    if most > least {
        name += &format!(" and {}", show_offset(most));
    }
    let mut shifts: Vec<_> =
        rows.iter().map(|row| (row.at, Minute::from(row.offset) - standard)).collect();
    shifts.dedup_by_key(|&mut (_, ahead)| ahead);

    let FileClock::UtcAndLocal(local) = &stamps.clock else {
        if let Some((first_from, _)) = shifts.first_mut() {
            *first_from = Minute::MIN;
        }
        shifts.retain(|shift| *shift != (Minute::MIN, 0));
        return (site.unwrap_or_else(|| Clock::new(shifts, Some(standard))), name);
    };

    let local = local.name(layout);
    let is_sites = |site: &Clock| {
        let agrees = |row: &&Row| site.wall(row.at) - row.at == Minute::from(row.offset) - standard;
        least == standard || rows.iter().filter(agrees).count() * 2 > rows.len()
    };
    if site.as_ref().is_some_and(|site| !is_sites(site)) {
        let note = format!("`{local}` in `{file}` is at {name}, which is not the site's clock");
        let help =
            "the stamps in UTC are followed; check the site's `timezone`, or set `time_column`";
        warnings.push(Diagnostic::new(note).help(help));
    }
    if let Some((first_from, _)) = shifts.first_mut() {
        *first_from = Minute::MIN;
    }
    let clock = site.unwrap_or_else(|| Clock::new(shifts, Some(standard)));
    (clock, format!("UTC, with `{local}` at {name}"))
}

/// How the stamps were read, shown on the first row of the file.
fn account(
    stamps: &Stamps,
    values: &Values,
    rows: &[Row],
    back: Minute,
    (clock, clock_name): (&Clock, String),
) -> TimeAccount {
    let layout = values.layout;
    let first = rows.iter().min_by_key(|row| row.index).unwrap_or(&rows[0]);
    let read = show(clock.wall(first.at - back));
    let without_year = || read.split_once('-').map_or("", |(_, rest)| rest).to_owned();
    TimeAccount {
        column: Some(stamps.source.name(layout)),
        clock: clock_name,
        marks: Some(if back > 0 { Marks::End } else { Marks::Start }),
        first_written: Some(stamps.source.written(layout, layout.rows[values.row_of(first.index)])),
        first_read: Some(if stamps.has_year { read.clone() } else { without_year() }),
    }
}

/// Leaves one row with a value at each instant. Rows at one instant must have the same value.
fn drop_repeats(
    rows: &mut Vec<Row>,
    values: &Values,
    stamps: &Stamps,
    warnings: &mut Vec<Diagnostic>,
) -> Result<(), Diagnostic> {
    rows.retain(|row| values.is_known(row.index));
    let differ = |pair: &&[Row]| {
        pair[0].at == pair[1].at && values.numbers[pair[0].index] != values.numbers[pair[1].index]
    };
    if let Some(pair) = rows.windows(2).find(differ) {
        let layout = values.layout;
        let (first, second) = (values.row_of(pair[0].index), values.row_of(pair[1].index));
        let taken = [&stamps.columns[..], &values.columns].concat();
        let help = match Split::between(layout, &[(first, second)], &taken) {
            Some(split) => split.help(),
            None => {
                "if the clock changed then, set `timezone` or `file_timezone`; or else mend the \
                     row or remove it"
                    .to_owned()
            }
        };
        let stamp = stamps.source.written(layout, layout.rows[second]);
        let problem = format!("{stamp} appears more than once, with different values");
        return Err(Diagnostic::new(problem).at(values.place(pair[1].index)).help(help));
    }

    let known = rows.len();
    rows.dedup_by_key(|row| row.at);
    if known > rows.len() {
        let (file, repeats) = (values.file(), text::count(known - rows.len(), "repeated row"));
        warnings.push(Diagnostic::new(format!("`{file}` has {repeats}, each counted once")));
    }
    Ok(())
}

/// The values of `slots` steps from `first`; NaN where there is no row.
fn on_steps(
    rows: &[Row],
    values: &Values,
    (first, step): (Minute, Minute),
    slots: usize,
) -> Result<Vec<f64>, Diagnostic> {
    let mut placed = vec![f64::NAN; slots];
    for row in rows {
        if (row.at - first) % step != 0 {
            return Err(uneven::off_the_steps(row, values, step));
        }
        placed[((row.at - first) / step) as usize] = values.numbers[row.index];
    }
    Ok(placed)
}
