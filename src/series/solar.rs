//! Checking that solar output comes by day. At night it is the sign of a wrong time zone.

use chrono::Timelike;

use super::reading::Reading;
use super::timeline::Timeline;
use super::unit::Quantity;
use crate::error::Diagnostic;
use crate::text;

/// The hours of the wall clock in which panels give next to nothing, short of the polar circles.
const NIGHT: [usize; 6] = [22, 23, 0, 1, 2, 3];
/// More than this share of the output at night is not twilight.
const MOST_NIGHT_SHARE: f64 = 0.01;

/// An hour of the day is dark if its output is below this share of the best hour's.
const DARK_SHARE: f64 = 0.01;
const FEWEST_DARK_HOURS: usize = 5;
/// The sun rises and sets by degrees, so its hours average less than this share of the best one. An
/// engine that runs to a timetable averages more.
const MOST_MEAN_SHARE: f64 = 0.75;

/// What a file's own words say of its being solar output.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Solar {
    Unnamed,
    /// Its name or heading suggests a generator.
    Hinted,
    /// Its heading says so, or a solar model wrote it.
    Named,
}

/// A warning if a generator's output is solar, by its name or its shape, and some of it is at night.
pub(super) fn night_warning(
    reading: &Reading,
    values: &[f64],
    timeline: &Timeline,
) -> Option<Diagnostic> {
    if !matches!(reading.quantity, Quantity::Generation | Quantity::Profile) {
        return None;
    }
    let mut by_hour = [0.0; 24];
    for (step, value) in values.iter().enumerate() {
        by_hour[timeline.wall(step).hour() as usize] += value.max(0.0);
    }
    let total: f64 = by_hour.iter().sum();
    let night_share = NIGHT.iter().map(|&hour| by_hour[hour]).sum::<f64>() / total;

    let is_solar = reading.solar == Solar::Named || has_solar_shape(&by_hour);
    (is_solar && reading.step_minutes <= 60 && night_share > MOST_NIGHT_SHARE).then(|| {
        let (name, share) = (&reading.name, text::percent(night_share));
        Diagnostic::new(format!(
            "`{name}` seems to be solar output, and {share} of it comes at night, from 22:00 to 04:00"
        ))
        .help("it may be in another zone; set the site's `timezone`, and the file's `file_timezone`")
    })
}

fn has_solar_shape(by_hour: &[f64; 24]) -> bool {
    let best = by_hour.iter().copied().fold(0.0, f64::max);
    let lit: Vec<f64> = by_hour.iter().copied().filter(|&sum| sum >= DARK_SHARE * best).collect();
    let is_lit = |hour: usize| by_hour[hour % 24] >= DARK_SHARE * best;
    let sunrises = (0..24).filter(|&hour| !is_lit(hour) && is_lit(hour + 1)).count();
    sunrises == 1
        && by_hour.len() - lit.len() >= FEWEST_DARK_HOURS
        && lit.iter().sum::<f64>() < MOST_MEAN_SHARE * best * lit.len() as f64
}
