//! What the values of a file mean: their unit, and whether they are a running total.

use super::table::values::Values;
use super::time::Placed;
use crate::error::Diagnostic;
use crate::series::keys::SeriesFile;
use crate::series::unit::{Quantity, Unit};
use crate::text;

/// Prices without a unit whose mean is above this may well be in cents or per MWh, so no unit is
/// guessed.
const HIGHEST_PLAUSIBLE_PRICE_PER_KWH: f64 = 1.0;
/// Emission factors without a unit whose mean is above this are dirtier than coal, so no unit is
/// guessed.
const HIGHEST_PLAUSIBLE_KG_PER_KWH: f64 = 1.5;

/// A load falls about as much as it rises. A register falls by no more than this share of that, and by
/// no more than the next each time, where some of its readings are rounded to whole units.
const MOST_DIPPED_SHARE: f64 = 0.1;
const LARGEST_DIP: f64 = 1.0;

/// The unit that the keys or the file give, or the usual one where a wrong guess is unlikely.
pub(super) fn settle_unit(
    values: &Values,
    keys: &SeriesFile,
    quantity: Quantity,
    placed: &Placed,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Unit, Diagnostic> {
    let name = values.file();
    let set_unit = format!("set `unit` to {}", quantity.examples());
    let hours = placed.step_minutes as f64 / 60.0;

    match (&keys.unit, &values.unit) {
        (Some(given), own) => {
            let given = Unit::parse(given, quantity)?;
            if let Some(own) = own.as_ref().filter(|own| own.factor(hours) != given.factor(hours)) {
                let (own, given) = (&own.name, &given.name);
                warnings.push(Diagnostic::new(format!(
                    "`{name}` says {own}, and is read as {given}, as `unit` asks"
                )));
            }
            return Ok(given);
        }
        (None, Some(own)) if own.measures(quantity) => return Ok(own.clone()),
        (None, Some(own)) => {
            let problem = format!(
                "`{}` in `{name}` is in {}, which does not suit this series",
                values.heading, own.name
            );
            return Err(
                Diagnostic::new(problem).help(format!("name another `column`, or {set_unit}"))
            );
        }
        (None, None) => {}
    }

    // In `fridge_w` the letter is more likely the unit, and in `Building W` a name.
    let heading = &values.heading;
    let letter = Unit::doubtful_letter(heading).filter(|unit| unit.measures(quantity));
    if let Some(unit) = letter.filter(|_| !heading.contains(' ')) {
        let guess = format!("`{heading}` in `{name}` is taken to be in {}", unit.name);
        warnings.push(Diagnostic::new(guess).help("set `unit` to confirm or change that"));
        return Ok(unit);
    }

    let usual = quantity.base_unit();
    let known = placed.values.iter().filter(|value| !value.is_nan());
    let mean = known.clone().map(|value| value.abs()).sum::<f64>() / known.count() as f64;
    let doubtful = match quantity {
        _ if keys.annual_total.is_some() => return Ok(usual),
        Quantity::Profile => return Ok(usual),
        Quantity::GasPrice(_) | Quantity::HydrogenPrice => false,
        Quantity::Price => mean * keys.scale.unwrap_or(1.0).abs() > HIGHEST_PLAUSIBLE_PRICE_PER_KWH,
        Quantity::Intensity => {
            mean * keys.scale.unwrap_or(1.0).abs() > HIGHEST_PLAUSIBLE_KG_PER_KWH
        }
        _ => placed.step_minutes != 60,
    };

    if doubtful {
        return Err(Diagnostic::new(format!("`{name}` does not say what unit its values are in"))
            .help(set_unit));
    }
    let guess = format!("`{name}` gives no unit, and is read as {}", usual.name);
    warnings.push(Diagnostic::new(guess).help("set `unit` to confirm or change that"));
    Ok(usual)
}

/// Turns a running total into amounts if the keys say so, and asks if it looks like one.
pub(super) fn settle_register(
    name: &str,
    placed: &mut Placed,
    keys: &SeriesFile,
    unit: &Unit,
    warnings: &mut Vec<Diagnostic>,
) -> Result<(), Diagnostic> {
    let changes = || placed.values.windows(2).map(|pair| pair[1] - pair[0]);
    let (rises, falls) =
        (changes().filter(|&change| change > 0.0), changes().filter(|&change| change < 0.0));
    let (rise_count, fall_count) = (rises.clone().count(), falls.clone().count());
    let is_nearly_rising = -falls.clone().sum::<f64>() <= MOST_DIPPED_SHARE * rises.sum::<f64>();
    let only_dips = is_nearly_rising && falls.clone().all(|fall| -fall <= LARGEST_DIP);
    let is_only_reset = fall_count <= 2 && fall_count * 100 <= rise_count;
    let is_long = rise_count >= 24.max(placed.values.len() / 4);

    match keys.cumulative {
        None if is_long && (is_nearly_rising || is_only_reset) => {
            Err(Diagnostic::new(format!("the values in `{name}` keep rising, like a meter's cumulative register"))
                .help("set `cumulative` to true to take their differences, or to false to read them as they are"))
        }
        Some(true) if !only_dips || rise_count == 0 || !unit.per_interval => {
            Err(Diagnostic::new(format!("`{name}` is not a cumulative register: that only rises, and counts an amount"))
                .help("mend any reset of the meter, and set `unit` to kWh or the like"))
        }
        Some(true) => {
            if fall_count > 0 {
                let dips = text::count(fall_count, "time");
                let note = format!("the register in `{name}` dips {dips}, as if a reading were rounded");
                warnings.push(Diagnostic::new(note).help("it is held level until it rises past each dip"));
                hold_level(&mut placed.values);
            }
            placed.values = placed.values.windows(2).map(|pair| pair[1] - pair[0]).collect();
            placed.rows -= 1;
            Ok(())
        }
        _ => Ok(()),
    }
}

/// Raises each reading to the highest before it.
fn hold_level(readings: &mut [f64]) {
    let mut highest = f64::MIN;
    for reading in readings.iter_mut().filter(|reading| !reading.is_nan()) {
        highest = highest.max(*reading);
        *reading = highest;
    }
}
