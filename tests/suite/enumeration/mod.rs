//! Tariffs that are not convex, on three short months, against every combination of their plain cases.

mod plain;

use std::cell::RefCell;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::TestCaseResult;

use self::plain::{
    BATTERY_KW, BATTERY_KWH, Choices, DAYS, FUEL_CELL_KW, HOURS, ONE_WAY, PlainMonth, Station,
};
use crate::laws::runner;
use crate::support::{Sandbox, stamped};

const START: &str = "2018-03-05 00:00";
const ANY_KWH: [f64; 2] = [-1e4, 1e4];

/// The load is from 75 kW, which the fuel cell and the battery cannot meet, to about 170. It is then some
/// 2,500 kWh a month, and the station can give up to 960 of those.
fn station() -> impl Strategy<Value = Station> {
    let load_kw = vec(0.0..1.0_f64, HOURS)
        .prop_map(|draws| draws.iter().map(|draw| (75.0 + 95.0 * draw * draw).round()).collect());
    let ratchet = prop_oneof![Just(0.0), Just(0.95)];
    let minimum = prop_oneof![2 => Just(0.0), 1 => 200.0..600.0];
    (load_kw, 0.2..2.0, 0.5..3.0, 1.0..40.0, any::<bool>(), ratchet, minimum).prop_map(
        |(load_kw, reformer_kg_per_h, per_kg, tank_kg, has_battery, ratchet, minimum)| Station {
            load_kw,
            reformer_kg_per_h,
            per_kg,
            tank_kg,
            has_battery,
            ratchet,
            minimum,
        },
    )
}

fn sandbox(station: &Station, tariff: &str) -> Sandbox {
    let Station { reformer_kg_per_h, per_kg, tank_kg, .. } = station;
    let battery = format!(
        "battery = {{ capacity_kwh = {BATTERY_KWH}, power_kw = {BATTERY_KW}, round_trip_efficiency = {} }}",
        ONE_WAY * ONE_WAY
    );
    let sandbox = Sandbox::new();
    sandbox.write("load.csv", stamped(START, 60, station.load_kw.iter().copied()));
    // A kg takes 200 MJ of gas.
    let site = format!(
        "building.electricity = 'load.csv'
         tariff = {tariff}
         gas.price_per_mj = {}
         reformer = {{ capacity_kg_per_h = {reformer_kg_per_h}, efficiency = 0.6 }}
         storage.capacity_kg = {tank_kg}
         fuel_cell = {{ capacity_kw = {FUEL_CELL_KW}, efficiency = 0.6 }}
         {}",
        per_kg / 200.0,
        if station.has_battery { &battery } else { "" }
    );
    sandbox.write("site.toml", site);
    sandbox
}

/// Every way to take one of some options for each of some places.
fn combinations<T: Clone>(options: &[T], places: usize) -> Vec<Vec<T>> {
    (0..places).fold(vec![Vec::new()], |all, _| {
        let longer = |own: &Vec<T>| {
            options.iter().map(|one| [own.clone(), vec![one.clone()]].concat()).collect::<Vec<_>>()
        };
        all.iter().flat_map(longer).collect()
    })
}

/// Requires the least of the plain costs to lie between the bound and the schedule's cost, and to be that
/// cost if it is proven. Gives how far above it an unproven schedule is, as a share.
fn require_bounded(
    sandbox: &Sandbox,
    station: &Station,
    all: impl Iterator<Item = Choices>,
) -> Result<Option<f64>, TestCaseError> {
    let least =
        all.filter_map(|choices| station.least_cost(&choices)).fold(f64::INFINITY, f64::min);
    let noise = 1e-6 * (100.0 + least.abs());
    let run = sandbox.run(&[]);
    let summary = run.summary();
    let (cost, bound) = (summary.net_cost, summary.lower_bound.unwrap());
    let is_proven = summary.proven_optimal == Some(true);
    prop_assert!(
        bound <= least + noise && cost >= least - noise,
        "{least} is not from {bound} to {cost}"
    );
    prop_assert!(!is_proven || cost <= least + noise, "{cost} is proven, and the least is {least}");
    prop_assert_eq!(
        !is_proven,
        summary.warnings.concat().contains("no schedule is better by more than")
    );
    Ok((!is_proven).then(|| (cost - least) / least.abs()))
}

/// Where the choice is by the step, a schedule is searched for and may miss the best. It must be near on average.
fn assert_near_on_average(excesses: RefCell<Vec<Option<f64>>>) {
    let excesses = excesses.into_inner();
    let unproven = || excesses.iter().flatten().copied();
    let (mean, worst) =
        (unproven().sum::<f64>() / excesses.len() as f64, unproven().fold(0.0, f64::max));
    println!(
        "{} of {} are not proven; the excess is {mean:e} on average, and {worst:e} at worst",
        unproven().count(),
        excesses.len()
    );
    assert!(mean < 1e-3);
}

/// `energy` and `demand` are the tariff's two charges, and `plain` has the ways that a month can pay them.
fn require_best_tiers(
    station: &Station,
    energy: &str,
    demand: &str,
    plain: &[PlainMonth],
) -> TestCaseResult {
    let sandbox = sandbox(station, "{ file = 'rate.toml' }");
    let ratchet = if station.ratchet > 0.0 {
        format!("ratchet.share = {}", station.ratchet)
    } else {
        String::new()
    };
    let rate = format!(
        "meter_reads = ['2018-03-06', '2018-03-07']\n[[energy]]\n{energy}\n[[demand]]\n{demand}\nsizes_tiers = true\n{ratchet}\n[minimum]\nper_month = {}",
        station.minimum
    );
    sandbox.write("rate.toml", rate);
    let all = combinations(plain, DAYS)
        .into_iter()
        .map(|months| Choices { months, ..Choices::default() });
    prop_assert_eq!(require_bounded(&sandbox, station, all)?, None, "it is not proven");
    Ok(())
}

#[test]
fn blocks_that_rise_and_fall_are_proven_at_the_best_of_every_months_tiers() {
    let tariff = (vec(0.02..0.2_f64, 3), 1700.0..2300.0_f64, 50.0..400.0_f64, 0.2..3.0_f64);
    let outcome = runner(24).run(&(station(), tariff), |(station, (prices, first_kwh, width_kwh, per_kw))| {
        let limits = [0.0, first_kwh, first_kwh + width_kwh, ANY_KWH[1]];
        let plain = |tier: usize| {
            let below: f64 = (0..tier).map(|lower| prices[lower] * (limits[lower + 1] - limits[lower])).sum();
            let constant = below - prices[tier] * limits[tier];
            PlainMonth { per_kwh: prices[tier], per_kw, constant, kwh: [limits[tier], limits[tier + 1]] }
        };
        let energy = format!(
            "tiers = [{{ up_to_kwh = {}, per_kwh = {} }}, {{ up_to_kwh = {}, per_kwh = {} }}, {{ per_kwh = {} }}]",
            limits[1], prices[0], limits[2], prices[1], prices[2]
        );
        require_best_tiers(&station, &energy, &format!("per_kw = {per_kw}"), &[0, 1, 2].map(plain))
    });
    outcome.unwrap();
}

#[test]
fn tiers_in_kwh_per_kw_and_declining_demand_are_proven_at_the_best_of_every_months_tiers() {
    let tariff = (
        0.02..0.1_f64,
        0.01..0.1_f64,
        14.0..21.0_f64,
        0.2..2.0_f64,
        0.0..2.0_f64,
        100.0..150.0_f64,
    );
    let outcome = runner(12).run(
        &(station(), tariff),
        |(station, (cheap, fall, hours, cheap_per_kw, fall_per_kw, kw))| {
            // A declining ladder is the least of its tiers' lines.
            let plain = |[is_past_hours, is_past_kw]: [f64; 2]| PlainMonth {
                per_kwh: cheap + fall * (1.0 - is_past_hours),
                per_kw: cheap_per_kw
                    + fall_per_kw * (1.0 - is_past_kw)
                    + fall * hours * is_past_hours,
                constant: fall_per_kw * kw * is_past_kw,
                kwh: ANY_KWH,
            };
            let energy = format!(
                "tiers = [{{ up_to_kwh_per_kw = {hours}, per_kwh = {} }}, {{ per_kwh = {cheap} }}]",
                cheap + fall
            );
            let demand = format!(
                "tiers = [{{ up_to_kw = {kw}, per_kw = {} }}, {{ per_kw = {cheap_per_kw} }}]",
                cheap_per_kw + fall_per_kw
            );
            require_best_tiers(
                &station,
                &energy,
                &demand,
                &[[0.0, 0.0], [0.0, 1.0], [1.0, 0.0], [1.0, 1.0]].map(plain),
            )
        },
    );
    outcome.unwrap();
}

/// The hours in which a price is unusual.
const ODD_HOURS: [usize; 4] = [10, 11, 12, 40];

fn write_prices(sandbox: &Sandbox, file: &str, usual: f64, odd: &[f64]) -> Vec<f64> {
    let mut prices = vec![usual; HOURS];
    ODD_HOURS.iter().zip(odd).for_each(|(&hour, &price)| prices[hour] = price);
    sandbox.write(file, stamped(START, 60, prices.iter().copied()).replace("load_kw", "$/kWh"));
    prices
}

#[test]
fn with_exports_that_pay_more_the_schedule_is_near_the_best_of_every_hours_direction() {
    let excesses = RefCell::new(Vec::new());
    let outcome = runner(16).run(
        &(station(), vec(0.06..0.4_f64, 4), vec(5.0..35.0_f64, 4)),
        |(mut station, dear, loads)| {
            ODD_HOURS.iter().zip(loads).for_each(|(&hour, kw)| station.load_kw[hour] = kw.round());
            let sandbox =
                sandbox(&station, "{ energy_per_kwh = 0.05, export_per_kwh = 'export.csv' }");
            let export = write_prices(&sandbox, "export.csv", 0.0, &dear);
            // A step pays the lesser of its draw at the two prices.
            let all = combinations(&[false, true], ODD_HOURS.len()).into_iter().map(|exports| {
                let mut by_hour = vec![0.05; HOURS];
                ODD_HOURS
                    .iter()
                    .zip(exports)
                    .filter(|(_, exports)| *exports)
                    .for_each(|(&hour, _)| by_hour[hour] = export[hour]);
                Choices { by_hour, ..Choices::default() }
            });
            excesses.borrow_mut().push(require_bounded(&sandbox, &station, all)?);
            Ok(())
        },
    );
    outcome.unwrap();
    assert_near_on_average(excesses);
}

#[test]
fn with_negative_prices_a_battery_is_near_the_best_of_every_hours_direction() {
    let excesses = RefCell::new(Vec::new());
    let outcome = runner(16).run(&(station(), vec(-0.5..-0.01_f64, 4)), |(station, negative)| {
        let station = Station { has_battery: true, ..station };
        let sandbox = sandbox(&station, "{ energy_per_kwh = 'prices.csv' }");
        let by_hour = write_prices(&sandbox, "prices.csv", 0.05, &negative);
        let all =
            combinations(&[false, true], ODD_HOURS.len()).into_iter().map(|charges| Choices {
                by_hour: by_hour.clone(),
                charges: ODD_HOURS.into_iter().zip(charges).collect(),
                months: Vec::new(),
            });
        excesses.borrow_mut().push(require_bounded(&sandbox, &station, all)?);
        Ok(())
    });
    outcome.unwrap();
    assert_near_on_average(excesses);
}
