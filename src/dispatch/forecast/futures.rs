//! Several futures of a site, each made of what happened before.
//!
//! A *precedent* is the present time of day on an earlier like day. The near part of a future is the usual
//! [pattern](super::pattern), with the departures that followed its precedent, moved by as much as the present
//! departure foretells. The far part is the last few weeks again, a little higher or lower.

use std::ops::Range;

use super::pattern::{Pattern, Shape};
use crate::dispatch::supply::mean;
use crate::site::Site;

/// The most futures, and the fewest precedents that will do.
const MOST_FUTURES: usize = 20;
const LEAST_PRECEDENTS: usize = 2;
const NEAR_HOURS: usize = 36;
/// The regression of later departures on the present one counts a steady decay as this many precedents. It never
/// has a departure grow by more than the next factor.
const DECAY_WEIGHT: f64 = 8.0;
const MOST_GROWTH: f64 = 1.5;
/// The far part replays from one to this many weeks.
const MOST_REPLAYED_WEEKS: usize = 5;
/// The weather lasts: each later day keeps this share more of the near part's last day than the day after it does.
const KEPT_EACH_DAY: f64 = 0.6;

/// Before there are precedents, the day's load is taken to last from the first to the second of these hours, and
/// then to fall to the least that has been seen. It may be higher or lower by the share that follows.
const FIRST_DAYS_HOURS: [f64; 2] = [6.0, 15.0];
const FIRST_DAYS_SPREAD: f64 = 0.05;
const FIRST_DAYS_FUTURES: usize = 8;

/// What may happen at a site over some steps.
pub(super) struct Future {
    /// The building's load, less the generation behind its meter.
    pub load_kw: Vec<f64>,
    pub vehicles_kg_per_h: Vec<f64>,
}

/// A pattern for each of a site's series that is not known ahead.
pub(super) struct Futures {
    pub building: Pattern,
    pub generation: Option<Pattern>,
    pub vehicles: Option<Pattern>,
    /// The share of a departure that is taken to be left after one step, until the precedents show otherwise.
    pub autocorrelation: f64,
    /// The steps for which the load is known, with the one in hand.
    pub known_steps: usize,
}

/// A number from −1 to 1 for each place. However many are taken, they are evenly spread.
fn spread(place: usize) -> f64 {
    const GOLDEN_RATIO: f64 = 0.618_034;
    2.0 * (0.5 + place as f64 * GOLDEN_RATIO).fract() - 1.0
}

impl Futures {
    /// There are none where the plan's own forecast is to be trusted: it has been exact so far, or it is the
    /// user's and there is no telling yet how good.
    pub fn over(&self, site: &Site, steps: &Range<usize>) -> Vec<Future> {
        let (now, building) = (steps.start, &self.building);
        let precedents =
            building.like_steps(now, now).filter(|&step| step >= building.steps_per_day);
        let precedents: Vec<usize> = precedents.take(MOST_FUTURES).collect();
        let mut patterns = [building].into_iter().chain(&self.generation).chain(&self.vehicles);

        let mut futures = match precedents.len() >= LEAST_PRECEDENTS {
            true if patterns.all(|pattern| pattern.is_exact_by(now)) => Vec::new(),
            true => self.by_precedents(site, steps, &precedents),
            false if building.is_given() => Vec::new(),
            false => self.in_first_days(site, steps),
        };
        for future in &mut futures {
            for (load_kw, step) in
                future.load_kw.iter_mut().zip(steps.clone()).take(self.known_steps)
            {
                *load_kw = site.net_load_kw(step);
            }
            future.vehicles_kg_per_h[0] = site.vehicles_kg_per_h[now];
        }
        futures
    }

    /// In each future, all the series follow the same precedent.
    fn by_precedents(
        &self,
        site: &Site,
        steps: &Range<usize>,
        precedents: &[usize],
    ) -> Vec<Future> {
        let of = |pattern: &Pattern| self.of_series(pattern, steps, precedents);
        let mut loads_kw = of(&self.building);
        for (load_kw, generation_kw) in loads_kw.iter_mut().zip(self.generation.iter().flat_map(of))
        {
            load_kw.iter_mut().zip(generation_kw).for_each(|(load, made)| *load -= made);
        }
        let known = || vec![site.vehicles_kg_per_h[steps.clone()].to_vec(); precedents.len()];
        let both = loads_kw.into_iter().zip(self.vehicles.as_ref().map_or_else(known, of));
        both.map(|(load_kw, vehicles_kg_per_h)| Future { load_kw, vehicles_kg_per_h }).collect()
    }

    /// For each step ahead, the share of the present departure that lasts until then. It is a regression over
    /// the precedents, each with its own departure, and is drawn towards a steady decay.
    fn lasting_shares(
        &self,
        pattern: &Pattern,
        steps: &Range<usize>,
        precedents: &[(usize, f64)],
    ) -> Vec<f64> {
        let variance =
            precedents.iter().map(|(_, then)| then * then).sum::<f64>() / precedents.len() as f64;
        let decays = std::iter::successors(Some(1.0), |left| Some(left * self.autocorrelation));
        let share = |(ahead, decayed): (usize, f64)| {
            let followed = || precedents.iter().filter(|(step, _)| step + ahead <= steps.start);
            let joint: f64 =
                followed().map(|(step, then)| then * pattern.departures[step + ahead]).sum();
            let weight =
                DECAY_WEIGHT * variance + followed().map(|(_, then)| then * then).sum::<f64>();
            match weight > 0.0 {
                true => {
                    ((joint + DECAY_WEIGHT * variance * decayed) / weight).clamp(0.0, MOST_GROWTH)
                }
                false => decayed,
            }
        };
        (0..steps.len()).zip(decays).map(share).collect()
    }

    /// A future of one series for each precedent.
    fn of_series(
        &self,
        pattern: &Pattern,
        steps: &Range<usize>,
        precedents: &[usize],
    ) -> Vec<Vec<f64>> {
        let now = steps.start;
        let near = now..steps.end.min(now + NEAR_HOURS * pattern.steps_per_hour);
        let precedents: Vec<(usize, f64)> =
            precedents.iter().map(|&step| (step, pattern.departure_by(step))).collect();
        let lasting = self.lasting_shares(pattern, &near, &precedents);
        let present = pattern.departure_by(now);
        let weeks_seen = now / pattern.steps_per_week();
        let usual =
            pattern.over(if weeks_seen == 0 || pattern.is_given() { steps.clone() } else { near });
        let may_drift = pattern.shape == Shape::Smooth && !pattern.is_given();
        let weekly_change = if may_drift { pattern.weekly_change(now) } else { 0.0 };

        let future = |(place, &(precedent, then)): (usize, &(usize, f64))| {
            let near = lasting.iter().enumerate().map(|(ahead, share)| {
                let followed = pattern.departures[precedent..=now].get(ahead);
                let unexplained = followed.map_or(0.0, |departure| departure - share * then);
                (usual[ahead] + share * present + unexplained).max(usual[ahead].min(0.0))
            });
            let mut values: Vec<f64> = near.collect();
            let (start, factor) = (values.len(), 1.0 + weekly_change * spread(place));

            let replayed = now
                - (1 + place % MOST_REPLAYED_WEEKS).min(weeks_seen) * pattern.steps_per_week()
                ..now;
            if replayed.is_empty() {
                values.extend(usual[start..].iter().map(|value| value * factor));
            } else if pattern.is_given() {
                let departures = pattern.departures[replayed].iter().cycle();
                values.extend(
                    usual
                        .iter()
                        .zip(departures)
                        .skip(start)
                        .map(|(value, by)| (value + by).max(value.min(0.0))),
                );
            } else {
                let again = pattern.actual[replayed].iter().cycle().take(steps.len());
                values.extend(again.skip(start).map(|value| value * factor));
            }
            if may_drift {
                fade_last_day(pattern, now, start, &mut values);
            }
            values
        };
        precedents.iter().enumerate().map(future).collect()
    }

    fn in_first_days(&self, site: &Site, steps: &Range<usize>) -> Vec<Future> {
        let (now, per_hour, per_day) =
            (steps.start, self.building.steps_per_hour, self.building.steps_per_day);
        let seen_kw: Vec<f64> =
            (now.saturating_sub(per_day)..=now).rev().map(|step| site.net_load_kw(step)).collect();
        let present_kw = seen_kw[0];
        let least_kw = seen_kw.iter().copied().fold(f64::MAX, f64::min);
        let most_kw = seen_kw.iter().copied().fold(f64::MIN, f64::max);
        let busy_so_far =
            seen_kw[1..].iter().take_while(|&&kw| kw > least_kw.midpoint(present_kw)).count();
        let vehicles_kg_per_h = match self.vehicles {
            Some(_) => vec![mean(&site.vehicles_kg_per_h[..=now]); steps.len()],
            None => site.vehicles_kg_per_h[steps.clone()].to_vec(),
        };

        let [shortest, longest] = FIRST_DAYS_HOURS;
        let future = |place: usize| {
            let hours =
                shortest + (longest - shortest) * place as f64 / (FIRST_DAYS_FUTURES - 1) as f64;
            let busy_steps = (hours as usize * per_hour).max(busy_so_far + per_hour);
            let factor = 1.0 + FIRST_DAYS_SPREAD * spread(place);
            let load_kw = |since_busy: usize| match since_busy % per_day < busy_steps {
                true if since_busy < per_day => present_kw * factor,
                true => most_kw * factor,
                false => least_kw,
            };
            let load_kw = (busy_so_far..busy_so_far + steps.len()).map(load_kw).collect();
            Future { load_kw, vehicles_kg_per_h: vehicles_kg_per_h.clone() }
        };
        (0..FIRST_DAYS_FUTURES).map(future).collect()
    }
}

/// Draws each like day of a future's far part, which begins at `start`, towards the last day before that.
fn fade_last_day(pattern: &Pattern, now: usize, start: usize, values: &mut [f64]) {
    let per_day = pattern.steps_per_day;
    let Some(last_day) = start.checked_sub(per_day) else { return };
    let shares = std::iter::successors(Some(KEPT_EACH_DAY), |kept| Some(kept * KEPT_EACH_DAY));
    let days = (start..values.len()).step_by(per_day).zip(shares);
    for (day, kept) in days.take(super::pattern::DAYS_IN_WEEK) {
        for (own, like) in (day..values.len()).zip(last_day..start) {
            if pattern.are_alike(now + own, now + like, now) {
                values[own] += kept * (values[like] - values[own]);
            }
        }
    }
}
