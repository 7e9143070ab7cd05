//! Public loads, tariffs and meter files, against other programs' results. `HPH_REFERENCE` names
//! the folder that holds them.

use std::collections::HashMap;
use std::fs;

use serde_json::{Value, json};

use crate::support::{Sandbox, assert_near, run, year_of};
use crate::urdb::record;

pub fn path(name: &str) -> String {
    let folder = std::env::var("HPH_REFERENCE").expect("HPH_REFERENCE names the reference folder");
    fs::canonicalize(folder).unwrap().join(name).display().to_string()
}

/// A path as an argument to the sandbox.
pub fn data(name: &str) -> String {
    path(&format!("data/{name}")).replace(' ', "~")
}

pub fn rows(name: &str) -> Vec<HashMap<String, String>> {
    let text = fs::read_to_string(path(name)).unwrap();
    let mut lines = text
        .lines()
        .filter(|line| !line.starts_with('#'))
        .map(|line| line.split('\t').map(String::from));
    let heading = lines.next().unwrap();
    lines.map(|cells| heading.clone().zip(cells).collect()).collect()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn case(name: &str, sets: &[&str]) -> hph::Summary {
    run(path(&format!("cases/{name}.toml")), sets).summary().clone()
}

#[test]
#[ignore = "needs HPH_REFERENCE"]
fn the_optimum_matches_highs_and_ellis_matches_an_exhaustive_search() {
    let cases: Vec<_> = rows("cases/expected.tsv")
        .into_iter()
        .filter(|row| !row["case"].contains("battery"))
        .collect();
    assert_eq!(cases.len(), 9);
    for row in cases {
        let (summary, expected) =
            (case(&row["case"], &[]), row["least_operating_cost"].parse::<f64>().unwrap());
        assert_near(summary.baseline_bill.total, row["baseline_bill"].parse().unwrap(), 0.01);
        assert_near(summary.operating_cost, expected, 1e-6 * expected);
        assert_eq!(summary.solver.as_deref(), Some("fast"));
        assert_near(
            case(&row["case"], &["dispatch.solver=lp"]).operating_cost,
            expected,
            1e-6 * expected,
        );
        if let Ok(savings) = row["ellis_savings"].parse::<f64>() {
            assert_near(
                case(&row["case"], &["dispatch.strategy=ellis"]).ellis.unwrap().savings,
                savings,
                0.002 * savings,
            );
        }
    }
}

#[test]
#[ignore = "needs HPH_REFERENCE"]
fn demand_limit_keeps_nine_tenths_of_what_the_fuel_cell_saves() {
    for row in &rows("cases/expected.tsv")[..4] {
        let (without, optimum) = (
            case(&row["case"], &["fuel_cell="]).operating_cost,
            row["least_operating_cost"].parse::<f64>().unwrap(),
        );
        let rule = case(&row["case"], &["dispatch.strategy=demand-limit"]).operating_cost;
        assert!(without - rule >= 0.9 * (without - optimum), "{}", row["case"]);
    }
}

#[test]
#[ignore = "needs HPH_REFERENCE"]
fn demand_limit_keeps_nearly_all_the_value_under_real_tariffs_and_holds_what_it_reports() {
    for name in ["office-big-cell", "hospital-b20", "school-gs3", "steel-15-minute"] {
        let [without, optimum] = [&["fuel_cell="][..], &[]].map(|sets| case(name, sets).net_cost);
        let file = path(&format!("cases/{name}.toml"));
        let rule = run(file, &["dispatch.strategy=demand-limit"]);
        assert!(without - rule.summary().net_cost >= 0.97 * (without - optimum), "{name}");
        crate::demand_limit::assert_limits_held(&rule);
    }
}

#[test]
#[ignore = "needs HPH_REFERENCE"]
fn a_forecast_from_the_past_keeps_four_fifths_of_the_fuel_cells_value_and_a_perfect_one_all() {
    for (set, share) in [("dispatch.strategy=forecast", 0.8), ("forecast.error=0", 0.98)] {
        let kept = (455_445.0 - case("office", &[set]).operating_cost) / (455_445.0 - 423_602.0);
        assert!(kept >= share, "{set}: {kept}");
    }
}

#[test]
#[ignore = "needs HPH_REFERENCE"]
fn the_reference_bills_match_within_five_cents_a_month() {
    let sandbox = Sandbox::new();
    let mut matched = 0;
    for row in rows("data/bills.tsv") {
        let (tariff, record) = row["tariff"]
            .split_once('#')
            .map_or((&*row["tariff"], String::new()), |(file, n)| (file, format!("--record {n}")));
        let load = if row["load"].contains("steel") {
            "--column Usage_kWh"
        } else {
            "--unit kW --scale 6836130"
        };
        let mut command = format!(
            "bill --year 2018 --load {} {load} --tariff {} {record}",
            data(&row["load"]),
            data(tariff)
        );
        if let [file, "x", factor, "net", metering] =
            row["generation"].split([' ', ';']).filter(|word| !word.is_empty()).collect::<Vec<_>>()
                [..]
        {
            command += &format!(
                " --set generation.pv.output={} --set generation.pv.output.scale={factor}e3 --set tariff.metering=net-{metering}",
                data(file)
            );
            if row["note"].contains("exports earn 0.03") {
                command += " --set tariff.export_per_kwh=0.03";
            }
        }
        if tariff.contains("flat_keys") || tariff.ends_with(".csv") {
            sandbox
                .refuses(&command, &[if tariff.ends_with(".csv") { "bulk CSV" } else { "2013" }]);
            continue;
        }
        let bill = sandbox.json(&command);
        for (month, expected) in row["monthly_totals"].split(';').enumerate() {
            let total = number(&bill["months"][month]["total"]);
            assert!(
                (total - expected.parse::<f64>().unwrap()).abs() <= 0.05,
                "{command}: month {month} is {total}, not {expected}"
            );
        }
        matched += 1;
    }
    assert_eq!(matched, 184);
}

#[test]
#[ignore = "needs HPH_REFERENCE"]
fn reopts_r1_and_r5_match() {
    let sandbox = Sandbox::new();
    let demand = |load: String, tariff: &str| {
        sandbox.write("load.csv", load.replace("2018-", "2022-"));
        number(&sandbox.json(&format!("bill --load load.csv --tariff {}", data(tariff)))["demand"])
    };
    assert_near(
        demand(
            year_of(1.0, &[("2018-01-01 07:00", 100.0)]),
            "tariffs/wallingford_primary_ratchet.json",
        ),
        5302.5,
        0.05,
    );
    assert_near(
        demand(year_of(1e6 / 8760.0, &[]), "tariffs/reopt_tiered_tou_demand_test.json"),
        9238.36,
        0.05,
    );
}

#[test]
#[ignore = "needs HPH_REFERENCE"]
fn sams_s1_s2_and_s4_match() {
    let sandbox = Sandbox::new();
    let bill = |load: &str, tariff: String| {
        sandbox.write("rate", tariff);
        sandbox.json(&format!(
            "bill --year 2018 --load {} --tariff rate",
            data(&format!("loads/ssc_load_{load}.csv"))
        ))
    };
    let s1 = "seasons.summer = 'May - Oct'\nfixed.per_month = 30
        periods = { peak = { days = 'weekdays', hours = '15-20' }, summer-peak = { season = 'summer', days = 'weekdays', hours = '15-20' } }
        energy = [{ period = 'summer-peak', per_kwh = 0.05 }, { period = 'summer', per_kwh = 0.075 }, { period = 'peak', per_kwh = 0.06 }, { per_kwh = 0.05 }]
        demand = [{ period = 'peak', tiers = [{ up_to_kw = 100, per_kw = 20 }, { per_kw = 15 }] }, { except = 'peak', tiers = [{ up_to_kw = 100, per_kw = 10 }, { per_kw = 5 }] }]";
    assert_near(number(&bill("commercial", s1.to_owned())["total"]), 104_614.5, 0.1);

    let tier =
        |max: Option<u32>, unit: &str, rate: f64| json!({ "max": max, "unit": unit, "rate": rate });
    let nested = [
        tier(Some(200), "kWh/kW", 0.0),
        tier(Some(3000), "kWh", 0.132655),
        tier(Some(10_000), "kWh", 0.120303),
        tier(Some(200_000), "kWh", 0.102607),
        tier(None, "kWh", 0.079109),
        tier(Some(400), "kWh/kW", 0.013627),
        tier(Some(600), "kWh/kW", 0.010275),
        tier(None, "kWh/kW", 0.00771),
    ];
    let s2 = record(json!({ "energyratestructure": [nested], "fixedchargefirstmeter": 21 }));
    assert_near(
        number(&bill("commercial_large", s2.to_string())["months"][6]["total"]),
        16_774.68,
        0.05,
    );

    let rising: Vec<Value> =
        (1..=7).map(|n| tier((n < 7).then_some(n * 10_000), "kWh", 0.05 * f64::from(n))).collect();
    let april = bill("commercial", record(json!({ "energyratestructure": [rising] })).to_string())
        ["months"][3]["items"]
        .clone();
    let kwh: Vec<f64> = april
        .as_array()
        .unwrap()
        .iter()
        .map(|item| (number(&item["quantity"]) * 100.0).round() / 100.0)
        .collect();
    assert_eq!(kwh, [1e4, 1e4, 1e4, 1e4, 1e4, 3014.93]);
}

#[test]
#[ignore = "needs HPH_REFERENCE"]
fn the_price_and_generation_files_are_read() {
    let sandbox = Sandbox::new();
    for (file, flags, column, key, factor) in [
        ("prices/ercot_west_rt_2021.csv", "--unit $/MWh", 1, "mean_per_kwh", 1e-3 / 8760.0),
        ("prices/miso_nsp_hatfield_rt_2020.csv", "--unit $/MWh", 1, "mean_per_kwh", 1e-3 / 8760.0),
        ("prices/pjm_brandon_shores_rt_2021.csv", "--unit $/MWh", 1, "mean_per_kwh", 1e-3 / 8760.0),
        (
            "prices/de_day_ahead_2024_local_dst.csv",
            "--unit ct/kWh",
            6,
            "mean_per_kwh",
            1e-2 / 8808.0,
        ),
        ("generation/pvwatts_denver_4kw_old_layout.csv", "", 10, "total_kwh", 1e-3),
        ("generation/ssc_commercial_gen_year1.csv", "", 1, "total_kwh", 1.0),
        ("generation/wind_production_factor.csv", "", 0, "total_kwh", 1.0),
        ("generation/AVERT_2023_CO2_lb_per_kwh.csv", "--column NE", 8, "total_kwh", 1.0),
    ] {
        let text = fs::read_to_string(path(&format!("data/{file}"))).unwrap();
        let cells = text
            .lines()
            .filter(|line| !line.starts_with("Totals"))
            .filter_map(|line| line.split(',').nth(column)?.trim().parse::<f64>().ok());
        let seen = sandbox.json(&format!("inspect {} {flags}", data(file)));
        assert_near(number(&seen[key]), cells.sum::<f64>() * factor, 1e-6);
        assert_eq!(seen["missing_steps"], 0, "{file}");
    }
}

#[test]
#[ignore = "needs HPH_REFERENCE"]
fn the_optimum_with_wind_and_a_battery_matches_highs() {
    let cases = rows("cases/expected.tsv");
    let row = cases.iter().find(|row| row["case"] == "hotel-wind-battery").unwrap();
    let (summary, expected) =
        (case(&row["case"], &[]), row["least_operating_cost"].parse::<f64>().unwrap());
    assert_near(summary.operating_cost, expected, 1e-6 * expected);
    assert_eq!(summary.proven_optimal, Some(true));
}
