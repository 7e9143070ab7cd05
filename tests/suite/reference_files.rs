//! The reference folder's meter exports and market files, against the readings that it lists.

use std::collections::HashMap;

use serde_json::Value;

use crate::reference::{data, rows};
use crate::reference_faults::reference;
use crate::support::{Sandbox, assert_near, assert_warns};
use crate::worked::number;

type Row = HashMap<String, String>;

#[track_caller]
fn assert_figure(seen: &Value, key: &str, expected: &str, tolerance: f64) {
    let (read, expected) = (number(&seen[key]), expected.parse::<f64>().unwrap());
    assert!((read - expected).abs() <= tolerance, "{key} is not {expected} in {seen}");
}

/// The flags that pick or sum a row's channel, or give the unit that its file leaves out.
fn flags(row: &Row) -> String {
    let (file, column) = (&row["file"], &row["column"]);
    let fixed = [
        ("enel", "--unit kWh"),
        ("lbnl", "--unit kW"),
        ("zonneplan", "--column ElectricityConsumptionUsageKwh"),
        ("fluvius", "--where Register=Afname*"),
        ("homewizard", "--column Import~T1~kWh --column Import~T2~kWh --cumulative"),
    ];
    match column.strip_prefix("block ") {
        Some(block) => format!("--where block={}", &block[..1]),
        None if file.contains("german") => format!("--column {}", column.replace(' ', "~")),
        None => {
            fixed.iter().find(|(name, _)| file.contains(name)).map_or("", |one| one.1).to_owned()
        }
    }
}

#[test]
#[ignore = "needs HPH_REFERENCE"]
fn the_meter_exports_are_read_to_their_totals() {
    for row in rows("data/meter-exports/EXPECTED.tsv") {
        let seen = Sandbox::new().json(&format!("inspect {} {}", data(&row["file"]), flags(&row)));
        for (key, expected) in [
            ("total_kwh", "total_kwh"),
            ("peak_kw", "peak_kw"),
            ("steps", "intervals"),
            ("step_minutes", "interval_min"),
        ] {
            assert_figure(&seen, key, &row[expected], 1e-3);
        }
    }
}

/// Flags as a shell takes them, written for the sandbox.
fn unquoted(flags: &str) -> String {
    let pieces = flags.split('\'').enumerate();
    pieces.map(|(index, piece)| piece.replace(' ', [" ", "~"][index % 2])).collect()
}

#[test]
#[ignore = "needs HPH_REFERENCE"]
fn each_synthetic_export_is_read_as_listed_or_refused_as_listed() {
    let sandbox = Sandbox::new();
    let all = rows("faults/files/EXPECTED.tsv");
    let inspected: Vec<&Row> = all.iter().filter(|row| !row["file"].ends_with(".toml")).collect();
    assert_eq!(inspected.len(), 29);

    for row in inspected {
        let file = reference(&format!("faults/files/{}", row["file"]));
        let command = format!("inspect {file} {}", unquoted(&row["flags"]));
        match row["file"].as_str() {
            "gb_two_meters_steps_differ.xml" => {
                sandbox.refuses(&command, &["holds the readings of several meters"]);
                continue;
            }
            "eplus_long_headings.csv" => {
                sandbox.refuses(
                    &command,
                    &["`column`", "Total HVAC Electricity Demand Rate [W](Hourly)`"],
                );
                continue;
            }
            _ => {}
        }

        let seen = sandbox.json(&command);
        let [total, peak] = match seen["total_kwh"] {
            Value::Null => ["mean_per_kwh", "peak_per_kwh"],
            _ => ["total_kwh", "peak_kw"],
        };
        assert_figure(&seen, "steps", &row["steps"], 0.0);
        assert_figure(&seen, "step_minutes", &row["step_minutes"], 0.0);
        assert_figure(&seen, total, &row["total_kwh"], 1e-6);
        assert_figure(&seen, peak, &row["peak_kw"], 1e-6);
        assert_eq!(seen["start"].as_str().unwrap_or_default(), row["start"], "{command}");
        if row["file"].starts_with("eplus_d") {
            assert_warns(&seen, "design days");
        }
    }
}

#[test]
#[ignore = "needs HPH_REFERENCE"]
fn a_buildings_heat_is_the_gas_channel_of_its_feed() {
    let summary =
        Sandbox::new().json(&format!("run {}", reference("faults/files/gb_gas_as_heat.toml")));
    assert_near(number(&summary["electricity"]["heat_used_kwh"]), 2813.5, 0.05);
}
