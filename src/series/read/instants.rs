//! From stamps as written to evenly spaced instants: order, step, stamp ends and clock changes.

use std::collections::BTreeMap;

use chrono::Datelike;

use super::columns::Values;
use super::long_days;
use super::placed::{Placed, Row};
use super::sheet::MOST_STEPS;
use super::stamps::Stamps;
use crate::error::Diagnostic;
use crate::series::clock::{Clock, DAY, Minute, moment, show};
use crate::series::keys::{self, Calendar, SeriesFile};
use crate::series::reading::Dating;
use crate::text;

/// This many equal intervals in a row show a change of step; fewer may be gaps.
const LEAST_CHANGED_STEPS: usize = 6;

pub(super) fn place(
    stamps: Stamps,
    values: &Values,
    keys: &SeriesFile,
    calendar: &Calendar,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Placed, Diagnostic> {
    let file = values.file();
    let mut rows: Vec<Row> =
        stamps.written.iter().enumerate().map(|(index, &at)| Row { at, index }).collect();
    let count = |rows: &[Row], sign| {
        rows.windows(2).filter(|pair| (pair[1].at - pair[0].at).signum() == sign).count()
    };
    if count(&rows, -1) > count(&rows, 1) {
        rows.reverse();
    }
    if !stamps.has_year {
        drop_design_days(&mut rows, file, warnings);
    }
    spread_over_days(&mut rows);
    let late_midnights = move_late_midnights(&mut rows);

    let step = step_minutes(&rows, values, keys)?;
    let marks = keys.stamps.or(stamps.marks).or(late_midnights.then_some(keys::Stamps::End));
    let back = if keys.cumulative == Some(true) { 0 } else { to_start(&rows, step, marks) };

    let (first, last) =
        rows.iter().fold((Minute::MAX, Minute::MIN), |(a, b), row| (a.min(row.at), b.max(row.at)));
    if (last - first) / step >= MOST_STEPS as Minute {
        let (from, to, most) = (show(first), show(last), text::number(MOST_STEPS as f64, 0));
        return Err(Diagnostic::new(format!(
            "`{file}` runs from {from} to {to}, past the limit of {most} steps"
        ))
        .help("check the first and last dates"));
    }

    let zone = calendar.clock(first, last)?;
    if stamps.offsets.is_empty() && step <= 60 {
        long_days::restamp(&mut rows, &stamps.midnights, values, (step, back), zone.as_ref())?;
    }
    let clock = if !stamps.offsets.is_empty() {
        by_offsets(&mut rows, &stamps.offsets, zone)
    } else if step > 60 || !stamps.has_year {
        zone.unwrap_or_default()
    } else {
        by_wall_clock(&mut rows, values, step, back, zone)
    };

    rows.sort_by_key(|row| row.at);
    let start = rows[0].at;
    let mut placed = vec![f64::NAN; ((rows[rows.len() - 1].at - start) / step + 1) as usize];
    let mut repeats = 0;
    for row in rows.iter().filter(|row| !values.numbers[row.index].is_nan()) {
        let fault = |problem: &str, help: &str| {
            let stamp = show(stamps.written[row.index]);
            Err(Diagnostic::new(format!("{stamp} {problem}"))
                .at(values.place(row.index))
                .help(help))
        };
        let (slot, value) =
            (&mut placed[((row.at - start) / step) as usize], values.numbers[row.index]);
        if (row.at - start) % step != 0 {
            return fault(
                &format!("is off the file's {step}-minute steps"),
                "resample the file to one step",
            );
        } else if !slot.is_nan() && *slot != value {
            let help =
                "the file seems to hold several meters, channels or blocks; keep the rows of one";
            return fault("appears more than once, with different values", help);
        }
        repeats += usize::from(!slot.is_nan());
        *slot = value;
    }
    if repeats > 0 {
        warnings.push(Diagnostic::new(format!(
            "`{file}` has {}, each counted once",
            text::count(repeats, "repeated row")
        )));
    }

    let dating = if stamps.has_year { Dating::Given } else { Dating::Yearless };
    Ok(Placed { start: start - back, step_minutes: step, values: placed, clock, dating })
}

/// EnergyPlus writes its sizing days, one in winter and one in summer, before the year.
fn drop_design_days(rows: &mut Vec<Row>, file: &str, warnings: &mut Vec<Diagnostic>) {
    let is_jump = |pair: &[Row]| (pair[1].at - pair[0].at).abs() > DAY;
    let Some(last_jump) = rows.windows(2).rposition(is_jump) else { return };
    let year = &rows[last_jump + 1..];
    if moment(year[0].at).ordinal() == 1
        && year[year.len() - 1].at - year[0].at > 364 * DAY
        && last_jump * 10 < year.len()
    {
        let rows = rows.drain(..=last_jump).len();
        warnings.push(Diagnostic::new(format!(
            "the {rows} rows of design days that open `{file}` are left out"
        )));
    }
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

/// The commonest distance between values. A file whose step changes is refused, because its
/// longer intervals would pass for gaps.
fn step_minutes(rows: &[Row], values: &Values, keys: &SeriesFile) -> Result<Minute, Diagnostic> {
    let file = values.file();
    let mut known: Vec<Row> =
        rows.iter().copied().filter(|row| !values.numbers[row.index].is_nan()).collect();
    known.sort_by_key(|row| row.at);
    known.dedup_by_key(|row| row.at);
    let distances: Vec<(Minute, Row)> =
        known.windows(2).map(|pair| (pair[1].at - pair[0].at, pair[0])).collect();
    let mut counts = BTreeMap::new();
    distances.iter().for_each(|(distance, _)| *counts.entry(*distance).or_insert(0_usize) += 1);
    let commonest =
        counts.into_iter().rev().max_by_key(|&(_, count)| count).map(|(distance, _)| distance);
    let step = match (commonest, keys.step_minutes.map(Minute::from)) {
        (Some(own), Some(given)) if own != given => {
            return Err(Diagnostic::new(format!("`{file}` has {own}-minute steps, not {given}"))
                .help("leave out `step_minutes`; `calendar.step_minutes` resamples a run"));
        }
        (Some(step), _) | (None, Some(step)) if step <= DAY => step,
        _ => {
            return Err(Diagnostic::new(format!(
                "`{file}` has no two values within a day of each other"
            ))
            .help("a series needs interval data, not monthly totals"));
        }
    };

    let stretches = distances.chunk_by(|(a, _), (b, _)| a == b);
    let mut starts = stretches.filter(|run| run.len() >= LEAST_CHANGED_STEPS).map(|run| run[0]);
    match starts.find(|&(distance, _)| distance != step && distance <= DAY) {
        Some((distance, row)) => Err(Diagnostic::new(format!(
            "the step changes from {step} to {distance} minutes at {}",
            show(row.at)
        ))
        .at(values.place(row.index))
        .help("resample the file to one step")),
        None => Ok(step),
    }
}

/// How far a stamp lies after its interval's start.
fn to_start(rows: &[Row], step: Minute, marks: Option<keys::Stamps>) -> Minute {
    let times = rows.iter().map(|row| row.at);
    let (first, last) = (times.clone().min().unwrap_or(0), times.max().unwrap_or(0));
    let whole_days_late = step < DAY && first.rem_euclid(DAY) == step && last % DAY == 0;
    match marks {
        Some(keys::Stamps::Start) => 0,
        // 00:59 ends the hour, and 00:30 is its middle.
        _ if step > 2 && first.rem_euclid(DAY) % step == step - 1 => step - 1,
        None if step == 60 && first.rem_euclid(DAY) == 30 && last.rem_euclid(DAY) == DAY - 30 => 30,
        Some(keys::Stamps::End) => step,
        None => step * Minute::from(whole_days_late),
    }
}

/// Stamps with offsets are instants already. Without a zone, their offsets are the clock.
fn by_offsets(rows: &mut [Row], offsets: &[Minute], zone: Option<Clock>) -> Clock {
    let least = offsets.iter().copied().min().unwrap_or(0);
    let standard = zone.as_ref().and_then(|zone| zone.utc_offset).unwrap_or(least);
    rows.iter_mut().for_each(|row| row.at += standard - offsets[row.index]);
    rows.sort_by_key(|row| row.at);
    zone.unwrap_or_else(|| {
        let mut shifts: Vec<_> =
            rows.iter().map(|row| (row.at, offsets[row.index] - standard)).collect();
        shifts.dedup_by_key(|&mut (_, ahead)| ahead);
        let (first_from, _) = &mut shifts[0];
        *first_from = Minute::MIN;
        shifts.retain(|shift| *shift != (Minute::MIN, 0));
        Clock::new(shifts, Some(standard))
    })
}

/// Turns wall-clock stamps into standard time. A file with values in an hour that the clock
/// skips, or with no sign of an hour that it repeats, is in standard time already.
fn by_wall_clock(
    rows: &mut Vec<Row>,
    values: &Values,
    step: Minute,
    back: Minute,
    zone: Option<Clock>,
) -> Clock {
    rows.sort_by_key(|row| row.at);
    // Some exports fill the skipped hour with zeros, which stand out from a load that is never zero.
    let zeros = values.numbers.iter().filter(|&&value| value == 0.0).count();
    let zero_is_blank = zeros * 20 < values.numbers.len();
    let is_known = |row: &Row| {
        let value = values.numbers[row.index];
        !(value.is_nan() || (value == 0.0 && zero_is_blank))
    };

    let attempt = |back: Minute| {
        let clock = zone.clone().unwrap_or_else(|| infer_clock(rows, step, back));
        let mut moved = Vec::with_capacity(rows.len());
        let (mut fits, mut skips, mut repeats, mut unrepeated) = (true, false, false, false);
        let mut misfits = 0;
        for same in rows.chunk_by(|a, b| a.at == b.at) {
            let wall = same[0].at - back;
            let instants: Vec<Minute> = clock.instants(wall).collect();
            skips |= clock.instants(wall - step).next().is_none();
            repeats |= instants.len() > 1 && same.len() > 1;
            unrepeated |= instants.len() > same.len();
            fits &= !instants.is_empty() || !same.iter().any(is_known);
            misfits += instants.len().abs_diff(same.len());
            for (turn, row) in same.iter().enumerate() {
                let instant = instants.get(turn).or(instants.last());
                moved.extend(instant.map(|instant| Row { at: instant + back, ..*row }));
            }
        }
        let is_wall = fits
            && (skips || repeats || !unrepeated)
            && (zone.is_some() || repeats)
            && !moved.is_empty();
        is_wall.then_some((misfits, moved, clock))
    };

    // A stamp that ends an interval may be on the clock of either end of it.
    let attempts = [back, 0].into_iter().take(if back > 0 { 2 } else { 1 }).filter_map(attempt);
    let best = attempts.min_by_key(|&(misfits, ..)| misfits);
    let Some((_, moved, clock)) = best else { return zone.unwrap_or_default() };
    *rows = moved;
    clock
}

/// The clock changes that sorted stamps show: a night hour given twice, and one left out.
fn infer_clock(rows: &[Row], step: Minute, back: Minute) -> Clock {
    let plausible = |at: Minute| {
        at % 60 == 0
            && !(4 * 60..23 * 60).contains(&at.rem_euclid(DAY))
            && matches!(moment(at).month(), 3 | 4 | 9..=11)
    };
    let stamps: Vec<(Minute, usize)> =
        rows.chunk_by(|a, b| a.at == b.at).map(|same| (same[0].at - back, same.len())).collect();
    let mut shifts: Vec<(Minute, Minute)> = Vec::new();
    for run in stamps.chunk_by(|(_, a), (_, b)| a == b) {
        let (at, copies) = run[0];
        if copies == 2 && run.len() as Minute * step == 60 && plausible(at) {
            shifts.push((at, 0));
        }
    }
    let repeats: Vec<Minute> = shifts.iter().map(|&(at, _)| at).collect();
    for pair in stamps.windows(2) {
        let ((before, _), (after, _)) = (pair[0], pair[1]);
        if after - before != 60 + step {
            continue;
        }
        let at = before + step;
        let is_sunday = moment(at).weekday() == chrono::Weekday::Sun;
        if plausible(at) && is_sunday && repeats.iter().all(|repeat| (repeat - at).abs() > 90 * DAY)
        {
            shifts.push((at, 60));
        }
    }
    shifts.sort_unstable();
    shifts.dedup_by_key(|&mut (_, ahead)| ahead);
    if shifts.first().is_some_and(|&(_, ahead)| ahead == 0) {
        shifts.insert(0, (Minute::MIN, 60));
    }
    Clock::new(shifts, None)
}
