//! Today's contracts and markets, each in a small case that is worked by hand.

mod ageing;
mod buyers;
mod credits;
mod demand_response;
mod examples;
mod foresight;
mod grid_limits;
mod monthly;
mod quotes;
mod reference;
mod tariffs;

use crate::worked::Worked;

/// 50 kWh make a kg, and the tank holds a day's output.
const ELECTROLYSER: &str = "
electrolyser = { capacity_kg_per_h = 2, kwh_per_kg = 50 }
storage.capacity_kg = 48
";

/// 100 kWh that are given back whole, at up to 50 kW.
const BATTERY: &str =
    "battery = { capacity_kwh = 100, power_kw = 50, round_trip_efficiency = 1 }\n";

/// Monday 5 March 2018, with a building of a steady load.
fn day_at(load_kw: f64, scenario: &[&str]) -> Worked {
    let day = Worked::day(&format!("building.electricity = 'load.csv'\n{}", scenario.concat()));
    day.series("load.csv", "kW", |_| load_kw)
}
