//! The usual pattern of one series, as like days have shown it, and each step's departure from that.

use std::ops::Range;

use chrono::Datelike;

use crate::dispatch::supply::mean;
use crate::series::Timeline;

pub(super) const DAYS_IN_WEEK: usize = 7;
const WORKING_DAYS: usize = 5;
/// How many like days make the pattern, and how many days back they are looked for.
const LIKE_DAYS: usize = 7;
const SEARCHED_DAYS: usize = 42;
/// The weeks from which it is learnt which days of the week are alike, and the least that will do.
const LEARNT_WEEKS: usize = 8;
const LEAST_LEARNT_WEEKS: usize = 2;
/// Two days of the week are alike if their means differ by no more than this share of the most that any two do,
/// or by the next share of the week's mean.
const ALIKE_OF_SPREAD: f64 = 0.2;
const ALIKE_OF_MEAN: f64 = 0.03;
/// Until weeks have been seen, the peak is taken to move by this share from one to the next.
const USUAL_WEEKLY_CHANGE: f64 = 0.05;
/// A departure below this share of a value is rounding.
const ROUNDING: f64 = 1e-9;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shape {
    /// A load or a generator's output. The highest and the lowest of like days are left out, as holidays are.
    Smooth,
    /// A demand that comes in lumps, of which every one counts.
    Lumpy,
}

/// For each day of the week from Monday, the others that are like it.
type Likeness = [[bool; DAYS_IN_WEEK]; DAYS_IN_WEEK];

/// Whatever is asked of it in a step depends on no later one.
pub(super) struct Pattern {
    pub actual: Vec<f64>,
    /// A forecast of the user's own, which takes the place of the like days.
    given: Option<Vec<f64>>,
    pub shape: Shape,
    pub steps_per_day: usize,
    pub steps_per_hour: usize,
    weekdays: Vec<usize>,
    /// For each week of the timeline, by what the weeks before it showed.
    likeness: Vec<Likeness>,
    /// For each step, its value less that of the pattern as it stood before. It is 0 where there was none.
    pub departures: Vec<f64>,
    /// The first step whose departure was more than rounding.
    first_departure: Option<usize>,
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    match values.len() {
        0 => 0.0,
        count => mean(&values[(count - 1) / 2..=count / 2]),
    }
}

impl Pattern {
    pub fn new(timeline: &Timeline, actual: &[f64], given: Option<Vec<f64>>, shape: Shape) -> Self {
        let steps_of = |hours: f64| ((hours / timeline.step_hours()).round() as usize).max(1);
        let weekday = |step| timeline.wall(step).weekday().num_days_from_monday() as usize;
        let mut pattern = Self {
            actual: actual.to_vec(),
            given,
            shape,
            steps_per_day: steps_of(24.0),
            steps_per_hour: steps_of(1.0),
            weekdays: (0..timeline.steps).map(weekday).collect(),
            likeness: Vec::new(),
            departures: Vec::new(),
            first_departure: None,
        };
        let weeks = timeline.steps.div_ceil(pattern.steps_per_week());
        pattern.likeness = (0..weeks).map(|week| pattern.learn_likeness(week)).collect();

        let departure = |step: usize| match pattern.is_given()
            || pattern.like_steps(step, step).next().is_some()
        {
            true => actual[step] - pattern.usual_at(step, step),
            false => 0.0,
        };
        let departures: Vec<f64> = (0..timeline.steps).map(departure).collect();
        let first_departure =
            departures.iter().zip(actual).position(|(by, value)| by.abs() > ROUNDING * value.abs());
        Self { departures, first_departure, ..pattern }
    }

    pub fn steps_per_week(&self) -> usize {
        DAYS_IN_WEEK * self.steps_per_day
    }

    pub fn is_given(&self) -> bool {
        self.given.is_some()
    }

    /// Whether it has foretold every step up to this one.
    pub fn is_exact_by(&self, now: usize) -> bool {
        self.first_departure.is_none_or(|first| first > now)
    }

    /// Days are alike if they have taken like shares of their weeks. Until that is known, working days are.
    fn learn_likeness(&self, week: usize) -> Likeness {
        if week < LEAST_LEARNT_WEEKS {
            let are_alike =
                |one: usize, other: usize| one == other || one.max(other) < WORKING_DAYS;
            return std::array::from_fn(|one| std::array::from_fn(|other| are_alike(one, other)));
        }
        let mut shares: [Vec<f64>; DAYS_IN_WEEK] = Default::default();
        let (per_day, per_week) = (self.steps_per_day, self.steps_per_week());
        for start in (week.saturating_sub(LEARNT_WEEKS)..week).map(|week| week * per_week) {
            let whole = mean(&self.actual[start..start + per_week]).abs();
            for day in (start..start + per_week).step_by(per_day).filter(|_| whole > 0.0) {
                shares[self.weekdays[day + per_day / 2]]
                    .push(mean(&self.actual[day..day + per_day]) / whole);
            }
        }
        let shares = shares.map(median);
        let spread = shares.into_iter().fold(f64::MIN, f64::max)
            - shares.into_iter().fold(f64::MAX, f64::min);
        let near = (ALIKE_OF_SPREAD * spread).max(ALIKE_OF_MEAN);
        shares.map(|one| shares.map(|other| (one - other).abs() <= near))
    }

    /// Whether the days of two steps are alike, by what is known in the step `now`.
    pub fn are_alike(&self, one: usize, other: usize, now: usize) -> bool {
        self.likeness[now / self.steps_per_week()][self.weekdays[one]][self.weekdays[other]]
    }

    /// The same time of day as `step` on the days before `now`, from the latest.
    fn earlier_steps(&self, step: usize, now: usize) -> impl Iterator<Item = usize> {
        let today = now + (step - now) % self.steps_per_day;
        (1..=SEARCHED_DAYS).map_while(move |days| today.checked_sub(days * self.steps_per_day))
    }

    /// Those of them that are on like days.
    pub fn like_steps(&self, step: usize, now: usize) -> impl Iterator<Item = usize> {
        self.earlier_steps(step, now).filter(move |&earlier| self.are_alike(step, earlier, now))
    }

    /// The pattern in a step, as it stands before the step `now`. Failing like days, any will do.
    fn usual_at(&self, step: usize, now: usize) -> f64 {
        if let Some(given) = &self.given {
            return given[step];
        }
        let value = |step: usize| self.actual[step];
        let mut values: Vec<f64> = self.like_steps(step, now).take(LIKE_DAYS).map(value).collect();
        if values.is_empty() {
            values.extend(self.earlier_steps(step, now).take(LIKE_DAYS).map(value));
        }
        values.sort_by(f64::total_cmp);
        match &values[..] {
            [] => self.actual[now],
            [_, middle @ .., _] if self.shape == Shape::Smooth && !middle.is_empty() => {
                mean(middle)
            }
            all => mean(all),
        }
    }

    /// The pattern over some steps, of which the first is the one in hand.
    pub fn over(&self, steps: Range<usize>) -> Vec<f64> {
        steps.clone().map(|step| self.usual_at(step, steps.start)).collect()
    }

    /// The mean departure in the hour that ends with a step.
    pub fn departure_by(&self, step: usize) -> f64 {
        mean(&self.departures[(step + 1).saturating_sub(self.steps_per_hour)..=step])
    }

    /// The most by which a day of the last weeks has taken more than its pattern. None until weeks have been seen.
    pub fn largest_surge(&self, now: usize) -> Option<f64> {
        let days = self.departures[..now].rchunks(self.steps_per_day).take(SEARCHED_DAYS);
        let surges = days
            .map(|day| day.iter().map(|by| by.max(0.0)).sum::<f64>() / self.steps_per_hour as f64);
        (now >= LEAST_LEARNT_WEEKS * self.steps_per_week()).then(|| surges.fold(0.0, f64::max))
    }

    /// By what share the peak has moved from one week to the next, as a root mean square.
    pub fn weekly_change(&self, now: usize) -> f64 {
        let weeks = self.actual[..now].rchunks_exact(self.steps_per_week()).take(LEARNT_WEEKS);
        let peaks: Vec<f64> =
            weeks.map(|week| week.iter().copied().fold(f64::MIN_POSITIVE, f64::max)).collect();
        let squares =
            peaks.array_windows().map(|&[one, other]| ((one - other) / one.max(other)).powi(2));
        ((USUAL_WEEKLY_CHANGE.powi(2) + squares.sum::<f64>()) / peaks.len().max(1) as f64).sqrt()
    }
}
