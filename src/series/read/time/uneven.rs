//! Stamps that are off their steps: those that wander or drift, extra samples, and a step that changes.

use std::collections::HashSet;

use super::placed::{Row, commonest, distances, nearest};
use crate::error::Diagnostic;
use crate::series::clock::{DAY, Minute, show};
use crate::series::read::table::values::Values;
use crate::text;

/// The steps that meters and markets keep, towards which wandering stamps are moved.
const USUAL_STEPS: [Minute; 6] = [5, 10, 15, 20, 30, 60];
/// A stamp is moved by a tenth of a step at most, or by a minute if that is more.
const STEP_PER_WANDER: Minute = 10;
/// A column that was filled down with a rounded step drifts less than this in a year. Stamps that
/// drift further are more likely the true times of a logger.
const MOST_DRIFT: Minute = 120;
/// Samples between the steps are extras if they are fewer than one row in this many.
const ROWS_PER_EXTRA: usize = 10;
/// This many equal intervals in a row show a change of step; fewer may be gaps.
const LEAST_CHANGED_STEPS: usize = 6;

/// Moves stamps that wander about their steps onto them. If the step is `asked`, so are stamps that
/// drift further and further off.
pub(super) fn steady(
    rows: &mut [Row],
    asked: Option<Minute>,
    file: &str,
    warnings: &mut Vec<Diagnostic>,
) {
    let mut gaps = distances(rows.iter().map(|row| row.at).collect());
    gaps.sort_unstable();
    let Some(&median) = gaps.get(gaps.len() / 2) else { return };
    let allowed = |step: Minute| (step / STEP_PER_WANDER).max(1);
    let usual = USUAL_STEPS.into_iter().find(|&step| (median - step).abs() <= allowed(step));
    let Some(step) = usual.filter(|&step| asked.is_none_or(|asked| asked == step)) else { return };
    if gaps.iter().all(|gap| gap % step == 0) {
        return;
    }

    let mut steady: Vec<Minute> = rows.iter().map(|row| nearest(row.at, step)).collect();
    let furthest = |steady: &[Minute]| {
        rows.iter().zip(steady).map(|(row, at)| (row.at - at).abs()).max().unwrap_or(0)
    };
    if furthest(&steady) > allowed(step) {
        let is_whole =
            |gap: &Minute| (gap - nearest(*gap, step)).abs() <= allowed(step) && *gap > 1;
        if asked.is_none() || !gaps.iter().all(is_whole) {
            return;
        }
        for index in 1..rows.len() {
            steady[index] = steady[index - 1] + nearest(rows[index].at - rows[index - 1].at, step);
        }
    }
    let furthest = furthest(&steady);
    if furthest > MOST_DRIFT {
        return;
    }

    for (row, at) in rows.iter_mut().zip(steady).filter(|(row, at)| row.at != *at) {
        (row.at, row.midnight) = (at, at.div_euclid(DAY) * DAY);
    }
    warnings.push(Diagnostic::new(format!(
        "the stamps in `{file}` are up to {} off its {step}-minute steps, and are moved onto them",
        text::count(furthest as usize, "minute")
    )));
}

/// Leaves out the rows between the steps that have no value, as EnergyPlus writes for its finer
/// outputs. A few extra samples of a rate are left out too, if the steps on both sides are there.
pub(super) fn drop_extras(
    rows: &mut Vec<Row>,
    values: &Values,
    step: Minute,
    is_amount: bool,
    warnings: &mut Vec<Diagnostic>,
) {
    let known = || rows.iter().filter(|row| values.is_known(row.index));
    let phases = known().map(|row| row.at.rem_euclid(step));
    let Some(phase) = commonest(phases).filter(|_| step < DAY) else { return };
    let past_step = |row: &Row| (row.at - phase).rem_euclid(step);
    if rows.iter().all(|row| past_step(row) == 0 && !row.has_seconds) {
        return;
    }

    // A sample a few seconds from a step is rounded onto it, and is an extra only if that is taken.
    let exact: HashSet<Minute> = known().filter(|row| !row.has_seconds).map(|row| row.at).collect();
    let is_mostly_exact =
        known().filter(|row| row.has_seconds).count() * ROWS_PER_EXTRA < rows.len();
    let is_off = |row: &Row| {
        past_step(row) > 0 || (is_mostly_exact && row.has_seconds && exact.contains(&row.at))
    };
    let on_steps: HashSet<Minute> = known().filter(|row| !is_off(row)).map(|row| row.at).collect();
    let extras: Vec<&Row> = known().filter(|row| is_off(row)).collect();
    let is_between = |row: &&Row| {
        let before = row.at - past_step(row);
        on_steps.contains(&before) && on_steps.contains(&(before + step))
    };
    let in_a_run = extras
        .windows(LEAST_CHANGED_STEPS * 2)
        .any(|run| run.windows(2).all(|pair| (pair[1].at - pair[0].at).abs() <= step));
    let are_spare = !is_amount
        && extras.len() * ROWS_PER_EXTRA < rows.len()
        && !in_a_run
        && extras.iter().all(is_between);

    if are_spare && !extras.is_empty() {
        let (file, extras) = (values.file(), text::count(extras.len(), "extra sample"));
        let note = format!("`{file}` has {extras} between its {step}-minute steps, left out");
        warnings.push(Diagnostic::new(note));
    }
    rows.retain(|row| !is_off(row) || (values.is_known(row.index) && !are_spare));
}

/// A fault if the step changes, because the longer intervals would pass for gaps, or if a stamp is
/// off the steps.
pub(super) fn check(rows: &[Row], values: &Values, step: Minute) -> Result<(), Diagnostic> {
    let mut known: Vec<&Row> = rows.iter().filter(|row| values.is_known(row.index)).collect();
    known.sort_by_key(|row| row.at);
    known.dedup_by_key(|row| row.at);
    let gaps: Vec<(Minute, &Row)> =
        known.windows(2).map(|pair| (pair[1].at - pair[0].at, pair[0])).collect();
    let resample = |step: Minute| format!("set `step_minutes` to {step} to resample the file");

    let stretches = gaps.chunk_by(|(a, _), (b, _)| a == b);
    let mut starts = stretches.filter(|run| run.len() >= LEAST_CHANGED_STEPS).map(|run| run[0]);
    if let Some((other, row)) = starts.find(|&(gap, _)| gap != step && gap <= DAY) {
        let problem =
            format!("the step changes from {step} to {other} minutes at {}", show(row.at));
        return Err(Diagnostic::new(problem)
            .at(values.place(row.index))
            .help(resample(step.min(other))));
    }

    // A daily stamp may move by the hour that a clock changes, which is checked once that is known.
    match known.iter().find(|row| (row.at - known[0].at) % step != 0 && step <= 60) {
        Some(row) => Err(off_the_steps(row, values, step)),
        None => Ok(()),
    }
}

pub(super) fn off_the_steps(row: &Row, values: &Values, step: Minute) -> Diagnostic {
    Diagnostic::new(format!("{} is off the file's {step}-minute steps", show(row.at)))
        .at(values.place(row.index))
        .help(format!("mend the stamp, or set `step_minutes` to {step} to resample the file"))
}

/// The start of the first step, and the values of rows at uneven instants on even steps.
///
/// A value lasts until the next one, or from the last one if its stamp `marks_end`. It lasts no
/// longer than one of its neighbours does, so that a gap stays a gap.
pub(super) fn resample(
    rows: &[Row],
    values: &Values,
    step: Minute,
    marks_end: bool,
    is_amount: bool,
) -> (Minute, Vec<f64>) {
    let gap = |index: Option<usize>| Some(rows.get(index? + 1)?.at - rows[index?].at);
    let spans: Vec<(Minute, Minute)> = (0..rows.len())
        .map(|index| {
            let own = if marks_end { index.checked_sub(1) } else { Some(index) };
            let before = gap(own.and_then(|own| own.checked_sub(1)));
            let after = gap(Some(own.map_or(0, |own| own + 1)));
            let usual = before.max(after).unwrap_or(step);
            let length = gap(own).map_or(usual, |own| own.min(usual.max(step)));
            let at = rows[index].at;
            if marks_end { (at - length, at) } else { (at, at + length) }
        })
        .collect();

    let start = spans[0].0.div_euclid(step) * step;
    let steps = ((spans[spans.len() - 1].1 - start + step - 1) / step) as usize;
    // Each step's minutes that have a value, and the sum of the rates in them.
    let mut covered = vec![(0, 0.0); steps];
    for (row, (from, to)) in rows.iter().zip(spans) {
        let value = values.numbers[row.index];
        let rate = if is_amount { value * step as f64 / (to - from) as f64 } else { value };
        for slot in (from - start) / step..=(to - 1 - start) / step {
            let begins = start + slot * step;
            let minutes = to.min(begins + step) - from.max(begins);
            let (total_minutes, sum) = &mut covered[slot as usize];
            *total_minutes += minutes;
            *sum += rate * minutes as f64;
        }
    }
    let mean = |(minutes, sum): (Minute, f64)| match minutes * 2 >= step {
        true => sum / minutes as f64,
        false => f64::NAN,
    };
    (start, covered.into_iter().map(mean).collect())
}
