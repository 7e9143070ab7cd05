//! Values without dates, which are laid in order from the start of a year.

use super::placed::Placed;
use super::zone::{self, Stated};
use crate::error::Diagnostic;
use crate::series::align::DEFAULT_YEAR;
use crate::series::clock::{Clock, DAY, Minute, new_year, show_offset};
use crate::series::keys::SeriesFile;
use crate::series::read::table::sum;
use crate::series::read::table::values::Values;
use crate::series::reading::{Dating, TimeAccount};
use crate::series::undated::start_that_fits;
use crate::text;

/// Puts values without dates in order from the start of the year.
pub(crate) fn lay_out(
    values: &Values,
    keys: &SeriesFile,
    own_start: Option<Minute>,
    year_start: Option<Minute>,
) -> Result<Placed, Diagnostic> {
    let (layout, name) = (values.layout, values.file());
    if let Some(index) = values.numbers.iter().position(|value| value.is_nan()) {
        return Err(Diagnostic::new("a value is missing or NaN, in a file without dates")
            .at(values.place(index))
            .help("put a number there"));
    }
    let mut numbers = sum::undated_channels(layout, &values.numbers)?;
    if layout.counts_down() {
        numbers.reverse();
    }

    let count = numbers.len() as Minute - Minute::from(keys.cumulative == Some(true));
    let steps = || (1..=60).filter(|step| 60 % step == 0).chain([40, 45, DAY]);
    let years = || steps().flat_map(|step| [365, 366].map(|days| (step, days * DAY / step)));
    let nearest = years().min_by_key(|&(_, whole)| (whole - count).abs());
    let step_minutes = match (keys.step_minutes, nearest) {
        (Some(given), _) => Minute::from(given),
        (None, Some((step, whole))) if whole == count => step,
        (None, nearest) => {
            let (step, whole) = nearest.filter(|&(step, _)| step != DAY).unwrap_or((60, 8760));
            let (count, whole) =
                (text::count(count as usize, "value"), text::number(whole as f64, 0));
            return Err(Diagnostic::new(format!(
                "`{name}` has {count} and no dates, which is not a whole year"
            ))
            .help(format!(
                "a year of {step}-minute steps has {whole}; look for a lost row or a number as heading or total, or set `start` and \
                     `step_minutes` if it is part of a year"
            )));
        }
    };
    if count * step_minutes > 100 * 366 * DAY {
        return Err(Diagnostic::new(format!("`{name}` would cover more than a century"))
            .help("check `step_minutes`"));
    }

    let start = start_that_fits(year_start.unwrap_or(new_year(DEFAULT_YEAR)), count * step_minutes);
    let dating = match own_start {
        Some(own) if own == start => Dating::Given,
        Some(_) => Dating::Yearless,
        None => Dating::Undated,
    };
    let offset = match keys.file_timezone.as_deref().map(zone::asked).transpose()? {
        Some(Stated::Fixed(offset)) => Some(offset),
        Some(Stated::Zone(zone)) => Clock::of_zone(zone, start, start).utc_offset,
        _ => None,
    };
    let account = TimeAccount {
        clock: offset.map_or("the site's standard time".to_owned(), show_offset),
        ..TimeAccount::default()
    };
    let (rows, clock) = (numbers.len(), Clock::new(Vec::new(), offset));
    Ok(Placed { start, step_minutes, values: numbers, rows, clock, dating, account })
}
