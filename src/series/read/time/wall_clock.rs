//! Stamps on a wall clock, which skips an hour in spring and repeats one in autumn.
//!
//! Exports label the rows around a change in many ways: some skip or repeat the hour after the true
//! one, and some stamp an interval's end on the clock of its start. So those rows are counted, and if
//! there are as many as there were intervals, they are laid on those intervals in order.

use std::ops::Range;

use chrono::{Datelike, Weekday};

use super::placed::{Row, nearest};
use crate::error::Diagnostic;
use crate::series::clock::{Change, Clock, DAY, Minute, moment};
use crate::series::read::table::values::Values;
use crate::text;

/// The rows that are counted run from this long before the hour of a change to this long after it.
const MARGIN: Minute = 60;
/// A load has fewer zeros than one in this many values, if a zero in it stands for a blank.
const VALUES_PER_ZERO: usize = 20;

/// The rows of a file, in the order of their stamps.
pub(super) struct WallRows<'a> {
    pub values: &'a Values<'a>,
    pub step: Minute,
    /// How far a stamp lies after its interval's start.
    pub back: Minute,
}

/// What the rows around one change of the clock show.
enum Evidence {
    /// These are the intervals there, in order.
    Counted(Vec<Row>),
    /// The clock changed, and some rows are missing or spare.
    Changed,
    /// There are values in the hour that the clock skips.
    Unskipped,
    Unrepeated,
    None,
}

/// Which clock the stamps turned out to be on.
#[derive(PartialEq)]
pub(super) enum Found {
    WallClock,
    StandardTime,
}

impl WallRows<'_> {
    /// Turns wall-clock stamps into standard time. A file that neither skips nor repeats an hour where
    /// the clock does is in standard time already, unless it `is_wall` for certain.
    pub fn to_standard(
        &self,
        rows: &mut Vec<Row>,
        clock: &Clock,
        is_wall: bool,
        warnings: &mut Vec<Diagnostic>,
    ) -> Found {
        rows.sort_by_key(|row| (row.at, row.is_repeat));
        let is_filled = self.filled_test();
        let weighed: Vec<(Change, Range<usize>, Evidence)> = clock
            .changes()
            .map(|change| {
                let near = self.near(rows, change);
                (change, near.clone(), self.weigh(rows, near, change, &is_filled))
            })
            .collect();

        let shows = |test: fn(&Evidence) -> bool| weighed.iter().any(|(.., one)| test(one));
        let is_wall =
            is_wall || shows(|one| matches!(one, Evidence::Counted(_) | Evidence::Changed));
        let file = self.values.file();
        if !is_wall && shows(|one| matches!(one, Evidence::Unskipped)) {
            return Found::StandardTime;
        } else if !is_wall && shows(|one| matches!(one, Evidence::Unrepeated)) {
            let note = format!(
                "`{file}` does not repeat the hour that the clock does, and is read as standard time"
            );
            let help = "if it is on the wall clock and left that hour out, set `file_timezone` to \
                        the site's zone";
            warnings.push(Diagnostic::new(note).help(help));
            return Found::StandardTime;
        }

        let mut moved = Vec::with_capacity(rows.len());
        let (mut done, mut lost) = (0, 0);
        for (change, near, evidence) in weighed {
            let Evidence::Counted(intervals) = evidence else { continue };
            lost +=
                self.move_each(&rows[done..near.start.max(done)], clock, &is_filled, &mut moved);
            let first =
                change.instant - MARGIN - if change.minutes < 0 { -change.minutes } else { 0 };
            let instants = (0..).map(|index| first + index * self.step + self.back);
            moved.extend(intervals.into_iter().zip(instants).map(|(row, at)| Row { at, ..row }));
            done = near.end;
        }
        lost += self.move_each(&rows[done..], clock, &is_filled, &mut moved);

        if lost > 0 {
            let lost = text::count(lost, "value");
            let note = format!("`{file}` has {lost} in the hour that the clock skips, left out");
            let help = "if the file keeps standard time all year, set `file_timezone` to its \
                        offset, such as \"UTC-5\"";
            warnings.push(Diagnostic::new(note).help(help));
        }
        *rows = moved;
        Found::WallClock
    }

    /// Some exports fill the skipped hour with zeros, which stand out from a load that is never zero.
    fn filled_test(&self) -> impl Fn(&Row) -> bool {
        let numbers = &self.values.numbers;
        let zeros = numbers.iter().filter(|&&value| value == 0.0).count();
        let zero_is_blank = zeros * VALUES_PER_ZERO < numbers.len();
        move |row| !(numbers[row.index].is_nan() || (numbers[row.index] == 0.0 && zero_is_blank))
    }

    /// The rows whose intervals are stamped around a change.
    fn near(&self, rows: &[Row], change: Change) -> Range<usize> {
        let before = |wall: Minute| rows.partition_point(|row| row.at - self.back < wall);
        before(change.wall_from - MARGIN)..before(change.wall_to + MARGIN)
    }

    fn weigh(
        &self,
        rows: &[Row],
        near: Range<usize>,
        change: Change,
        is_filled: impl Fn(&Row) -> bool,
    ) -> Evidence {
        let is_spring = change.minutes > 0;
        let wall_length = change.wall_to - change.wall_from + 2 * MARGIN;
        let intervals = ((wall_length - change.minutes) / self.step) as usize;
        let near = &rows[near];
        let is_within =
            |row: &&Row| (change.wall_from..change.wall_to).contains(&(row.at - self.back));
        let is_doubled = near.windows(2).any(|pair| pair[0].at == pair[1].at);
        // The file must reach both sides of the change, or its first or last rows would pass for it.
        let spans =
            near.first().is_some_and(|row| row.at - self.back < change.wall_from + self.step)
                && near.last().is_some_and(|row| row.at - self.back >= change.wall_to - self.step)
                && rows[0].at - self.back < change.wall_from
                && rows[rows.len() - 1].at - self.back >= change.wall_to + MARGIN - self.step;

        let is_on_steps =
            MARGIN % self.step == 0 && near.iter().all(|row| (row.at - self.back) % self.step == 0);
        if spans
            && is_on_steps
            && is_doubled != is_spring
            && rows[0].at - self.back <= change.wall_from - MARGIN
        {
            let filled: Vec<Row> = near.iter().copied().filter(&is_filled).collect();
            if let Some(counted) = [near, &filled].into_iter().find(|rows| rows.len() == intervals)
            {
                return Evidence::Counted(in_order(counted));
            }
        }

        let within = near.iter().filter(is_within);
        let has_both_sides = rows[0].at - self.back < change.wall_from
            && rows[rows.len() - 1].at - self.back >= change.wall_to;
        match is_spring {
            true if within.clone().any(&is_filled) => Evidence::Unskipped,
            true if has_both_sides && near.iter().any(&is_filled) => Evidence::Changed,
            false if is_doubled => Evidence::Changed,
            false if within.count() > 0 => Evidence::Unrepeated,
            _ => Evidence::None,
        }
    }

    /// Moves each row by its own stamp, and returns how many values were in a skipped hour.
    fn move_each(
        &self,
        rows: &[Row],
        clock: &Clock,
        is_filled: impl Fn(&Row) -> bool,
        moved: &mut Vec<Row>,
    ) -> usize {
        let mut lost = 0;
        for same in rows.chunk_by(|a, b| a.at == b.at) {
            let mut instants = clock.instants(same[0].at - self.back);
            let mut instant = None;
            for row in same {
                instant = instants.next().or(instant);
                match instant {
                    Some(instant) => moved.push(Row { at: instant + self.back, ..*row }),
                    None => lost += usize::from(is_filled(row)),
                }
            }
        }
        lost
    }

    /// The clock changes that the stamps show: a night hour given twice, and one left out. A skipped
    /// hour alone may be a gap, so without a repeated one there are none.
    pub fn infer_clock(&self, rows: &mut [Row]) -> Option<Clock> {
        rows.sort_by_key(|row| row.at);
        let is_plausible = |at: Minute| {
            !(4 * 60..23 * 60).contains(&at.rem_euclid(DAY))
                && matches!(moment(at).month(), 3 | 4 | 9..=11)
        };
        let same_times = rows.chunk_by(|a, b| a.at == b.at);
        let copies: Vec<(Minute, usize)> =
            same_times.map(|same| (same[0].at - self.back, same.len())).collect();
        let repeats: Vec<Minute> = copies
            .chunk_by(|(_, a), (_, b)| a == b)
            .filter(|run| run[0].1 == 2 && run.len() as Minute * self.step == 60)
            .map(|run| nearest(run[0].0, 60))
            .filter(|&at| is_plausible(at))
            .collect();

        let known = rows.iter().filter(|row| self.values.is_known(row.index));
        let known: Vec<Minute> = known.map(|row| row.at - self.back).collect();
        let skips = known
            .windows(2)
            .filter(|pair| pair[1] - pair[0] == 60 + self.step)
            .map(|pair| nearest(pair[0] + self.step, 60))
            .filter(|&at| is_plausible(at) && moment(at).weekday() == Weekday::Sun)
            .filter(|at| repeats.iter().all(|repeat| (repeat - at).abs() > 90 * DAY));

        let mut shifts: Vec<(Minute, Minute)> =
            repeats.iter().map(|&at| (at, 0)).chain(skips.map(|at| (at, 60))).collect();
        shifts.sort_unstable();
        shifts.dedup_by_key(|&mut (_, ahead)| ahead);
        if shifts.first().is_some_and(|&(_, ahead)| ahead == 0) {
            shifts.insert(0, (Minute::MIN, 60));
        }
        (!repeats.is_empty()).then(|| Clock::new(shifts, None))
    }
}

/// Rows in the order of time: up to the last repeated stamp, then the repeats, then the rest.
fn in_order(rows: &[Row]) -> Vec<Row> {
    let last_repeated =
        rows.windows(2).rfind(|pair| pair[0].at == pair[1].at).map(|pair| pair[0].at);
    let pass = |index: usize| match last_repeated {
        Some(last) if rows[index].at > last => 2,
        _ => usize::from(index > 0 && rows[index - 1].at == rows[index].at),
    };
    let mut order: Vec<usize> = (0..rows.len()).collect();
    order.sort_by_key(|&index| pass(index));
    order.into_iter().map(|index| rows[index]).collect()
}

/// Some files with offsets give both passes through the repeated hour the offset of one of them, so
/// that an hour is there twice and the one beside it not at all. Returns whether any was mended.
pub(super) fn mend_doubled_hour(rows: &mut [Row], step: Minute) -> bool {
    let each_hour = (60 / step.min(60)) as usize;
    let mut mended = false;
    for first in 1..rows.len().saturating_sub(2 * each_hour) {
        let (hour, after) = (&rows[first..first + 2 * each_hour], rows[first + 2 * each_hour].at);
        let (start, before) = (hour[0].at, rows[first - 1].at);
        let is_doubled = 60 % step == 0
            && (0..).zip(hour).all(|(index, row)| row.at == start + index / 2 * step)
            && matches!(moment(start).month(), 4 | 9..=11)
            && moment(start).weekday() == Weekday::Sun;
        let (pass, by) = match (start - before, after - start) {
            _ if !is_doubled => continue,
            (gap, 60) if gap == 60 + step => (0, -60),
            (gap, 120) if gap == step => (1, 60),
            _ => continue,
        };
        let hour = &mut rows[first..first + 2 * each_hour];
        hour.iter_mut().skip(pass).step_by(2).for_each(|row| row.at += by);
        hour.sort_by_key(|row| row.at);
        mended = true;
    }
    mended
}
