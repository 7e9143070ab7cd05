//! Seeded random stations and tariffs, for the property tests.

use hph::Run;
use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use crate::support::{Sandbox, stamped};

/// A few days across the end of a month.
pub struct Site {
    pub sandbox: Sandbox,
    pub hours: f64,
    /// The scale of every load and device.
    pub size: f64,
    /// Reformer, electrolyser, tank and fuel cell.
    pub sizes: [f64; 4],
    pub exports: bool,
    /// More than a kg can be worth.
    pub most_per_kg: f64,
}

pub const SIZE_KEYS: [&str; 4] = [
    "reformer.capacity_kg_per_h",
    "electrolyser.capacity_kg_per_h",
    "storage.capacity_kg",
    "fuel_cell.capacity_kw",
];

fn tariff(random: &mut ChaCha8Rng, size: f64) -> String {
    let mut price = |most: f64| random.random_range(0.0..most);
    let energy = [
        format!("per_kwh = {}", price(0.2)),
        format!(
            "tiers = [{{ up_to_kwh = {}, per_kwh = {} }}, {{ per_kwh = {} }}]",
            price(8e3 * size),
            price(0.2),
            price(0.2)
        ),
        format!(
            "tiers = [{{ up_to_kwh_per_kw = {}, per_kwh = {} }}, {{ per_kwh = {} }}]",
            price(60.0),
            price(0.2),
            price(0.2)
        ),
    ];
    let extras = [
        format!("[[demand]]\nperiod = \"peak\"\nper_kw = {}\naverage_minutes = 60", price(3.0)),
        format!("[[demand]]\nper_kw = {}\nratchet = {{ share = {} }}", price(3.0), price(1.0)),
        format!("[[demand]]\nper_kw_day = {}\nminimum_kw = {}", price(1.0), price(100.0 * size)),
        format!(
            "[[demand]]\ntiers = [{{ up_to_kw = {}, per_kw = {} }}, {{ per_kw = {} }}]",
            price(200.0 * size),
            price(3.0),
            price(3.0)
        ),
        format!("[minimum]\nper_month = {}", price(1500.0 * size)),
    ];
    let peak = format!("[[energy]]\nperiod = \"peak\"\nper_kwh = {}", price(0.3));
    let parts: Vec<String> =
        [peak].into_iter().chain(extras).filter(|_| random.random_bool(0.4)).collect();
    format!(
        "[periods]\npeak = {{ days = \"weekdays\", hours = \"12-19\" }}\n{}\n[[energy]]\n{}",
        parts.join("\n"),
        energy.choose(random).unwrap()
    )
}

pub fn site(random: &mut ChaCha8Rng) -> Site {
    let sandbox = Sandbox::new();
    let (step, size) = (
        *[60, 60, 30, 15].choose(random).unwrap(),
        *[0.01, 1.0, 1.0, 300.0].choose(random).unwrap(),
    );
    let mut series = |name: &str, heading: &str, least: f64, most: f64| {
        let (flat, sparse) = (random.random_bool(0.15), random.random_bool(0.2));
        let value = |index: i64| {
            let daily = 0.5 - 0.5 * ((index * step) as f64 / 1440.0 * std::f64::consts::TAU).cos();
            let share = if flat { 0.5 } else { (daily + random.random::<f64>()) / 2.0 };
            least + (most - least) * if sparse && share < 0.6 { 0.0 } else { share }
        };
        sandbox.write(
            name,
            stamped("2018-05-29 00:00", step, (0..5 * 1440 / step).map(value))
                .replace("load_kw", heading),
        );
    };
    series("load.csv", "kW", 0.0, 200.0 * size);
    series("heat.csv", "kW", 0.0, 50.0 * size);
    series("fleet.csv", "kg/h", 0.0, 3.0 * size);
    series("sun.csv", "kW", 0.0, 300.0 * size);
    series("prices.csv", "$/kWh", -0.05, 0.25);
    let sizes = [4.0, 4.0, 60.0, 150.0].map(|most| {
        if random.random_bool(0.25) { 0.0 } else { random.random_range(0.0..most * size) }
    });
    let mut sometimes = |chance: f64, text: &str| {
        if random.random_bool(chance) { text.to_owned() } else { String::new() }
    };
    let (limit, initial) = (
        sometimes(0.25, &format!("capacity_kg_per_h = {}", 2.0 * size)),
        sometimes(0.25, &format!("initial_kg = {}", sizes[2] * 0.4 * f64::from(sizes[0] > 0.0))),
    );
    let (fleet, sun) = (
        sometimes(0.8, "[vehicles]\ndemand = \"fleet.csv\""),
        sometimes(0.35, "[generation.sun]\noutput = \"sun.csv\""),
    );
    let metering = ["net-metering", "net-billing", "net-billing-hourly", "buy-all-sell-all"]
        .choose(random)
        .unwrap();
    let export = random.random_bool(0.35).then(|| {
        format!("metering = \"{metering}\"\nexport_per_kwh = {}", random.random_range(0.0..0.08))
    });
    sandbox.write("rate.toml", tariff(random, size));
    let prices = [
        "file = \"rate.toml\"",
        "file = \"rate.toml\"",
        "energy_per_kwh = 0.03\ndemand_per_kw = 4",
        "energy_per_kwh = \"prices.csv\"\ndemand_per_kw = 2",
        "energy_per_kwh = 0",
    ];
    let [reformer, electrolyser, tank, cell] = sizes;
    sandbox.write("site.toml", format!(
        "[building]\nelectricity = \"load.csv\"\nheat = \"heat.csv\"\n[tariff]\n{}\n{}\n[gas]\nprice_per_mj = {}\n{fleet}\n{sun}
        [reformer]\ncapacity_kg_per_h = {reformer}\nefficiency = 0.7\n[electrolyser]\ncapacity_kg_per_h = {electrolyser}\nkwh_per_kg = 55
        [compressor]\nkwh_per_kg = {}\n{limit}\n[storage]\ncapacity_kg = {tank}\n{initial}
        [fuel_cell]\ncapacity_kw = {cell}\nefficiency = 0.6\nheat_fraction = 0.3\nmaintenance_per_kwh = {}",
        prices.choose(random).unwrap(), export.clone().unwrap_or_default(), random.random_range(0.0..0.012),
        [0.0, 2.0, 3.6].choose(random).unwrap(), [0.0, 0.01].choose(random).unwrap(),
    ));
    // A kg moves a step's power by at most 59 kWh, under demand charges of at most $20/kW in all.
    Site {
        sandbox,
        hours: step as f64 / 60.0,
        size,
        sizes,
        exports: export.is_some(),
        most_per_kg: 59.0 * (0.3 + 20.0 * 60.0 / step as f64),
    }
}

pub fn noise(run: &Run) -> f64 {
    1e-6 * (1.0
        + run.summary().bill.total.abs()
        + run.summary().baseline_bill.total.abs()
        + run.summary().costs.reformer_gas)
}
