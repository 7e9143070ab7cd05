//! Prices that are more likely in another unit or another currency than meant.

use super::cost::Cost;
use super::device::PricedDevice;
use super::library::LIBRARY;
use crate::error::Diagnostic;
use crate::text;

/// A range of prices that is usual in one unit, and so is a likely slip in another.
struct Slip {
    table: &'static str,
    unit: &'static str,
    prices: std::ops::Range<f64>,
    /// What follows "check that it is not".
    mistaken_for: &'static str,
}

const fn slip(
    table: &'static str,
    unit: &'static str,
    prices: std::ops::Range<f64>,
    mistaken_for: &'static str,
) -> Slip {
    Slip { table, unit, prices, mistaken_for }
}

/// An electrolyser costs some hundreds to some thousands of dollars a kW, and about 55 times that for a kg/h.
const SLIPS: [Slip; 5] = [
    slip("electrolyser", "kg/h", 200.0..5000.0, "for a kW, which is `per_kw`"),
    slip("electrolyser", "kW", 15_000.0..f64::MAX, "for a kg/h or a MW"),
    slip("fuel_cell", "kW", 100_000.0..f64::MAX, "for a MW"),
    slip("gas_generator", "kW", 100_000.0..f64::MAX, "for a MW"),
    slip("battery", "kWh", 20_000.0..f64::MAX, "for a MWh"),
];

fn in_another_unit(device: &PricedDevice) -> Option<Diagnostic> {
    let (cost, (_, unit)) = (device.cost.filter(|cost| cost.scale.is_none())?, device.size?);
    let mut given = [("per_unit", cost.per_unit, unit), ("per_kw", cost.per_kw, "kW")].into_iter();
    given.find_map(|(key, price, unit)| {
        let (price, name) = (price?, &device.name);
        let slip = SLIPS
            .iter()
            .find(|slip| slip.table == name && slip.unit == unit && slip.prices.contains(&price))?;
        let problem = format!(
            "`{name}.cost.{key}` is {} for each {unit}, which is implausible",
            text::figure(price)
        );
        Some(Diagnostic::new(problem).help(format!("check that it is not {}", slip.mistaken_for)))
    })
}

fn in_another_currency(cost: &Cost, currency: &str) -> Option<Diagnostic> {
    let name = cost.library.as_ref().filter(|_| cost.scale.is_none())?;
    let own = LIBRARY.get(name)?.currency();
    (!own.eq_ignore_ascii_case(currency)).then(|| {
        let currency = text::excerpt(currency, 20);
        Diagnostic::new(format!(
            "the library prices `{name}` in {own}, and the scenario is in {currency}"
        ))
        .help("nothing is converted; give the rate of exchange as `scale`")
    })
}

/// Warnings for the devices' costs, and for the other items of capital.
pub(crate) fn doubtful_prices<'a>(
    devices: &[PricedDevice<'a>],
    items: impl Iterator<Item = &'a Cost>,
    currency: &str,
) -> Vec<Diagnostic> {
    let present = || devices.iter().filter(|device| device.is_present());
    let costs = present().filter_map(|device| device.cost).chain(items);
    let by_currency = costs.filter_map(|cost| in_another_currency(cost, currency));
    present().filter_map(in_another_unit).chain(by_currency).collect()
}
