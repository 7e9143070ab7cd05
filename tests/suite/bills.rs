//! Bills under TOML tariffs, worked out by hand.

use serde_json::Value;

use crate::support::{Sandbox, assert_is, assert_warns, bare, stamped, times, year_of};

const FREE_ENERGY: &str = "[[energy]]\nper_kwh = 0\n";

fn bill(tariff: &str, load: &str, flags: &str) -> Value {
    let sandbox = Sandbox::new();
    sandbox.write("rate.toml", tariff);
    sandbox.write("load.csv", load);
    sandbox.json(&format!("bill --load load.csv --tariff rate.toml {flags}"))
}

fn item<'a>(bill: &'a Value, month: usize, name: &str) -> &'a Value {
    bill["months"][month]["items"]
        .as_array()
        .unwrap()
        .iter()
        .find(|item| item["name"] == name)
        .unwrap()
}

#[test]
fn a_ratchet_on_one_charge_leaves_another_alone() {
    let tariff = format!(
        "{FREE_ENERGY}[[demand]]\nname = 'A'\nper_kw = 1\nratchet = {{ share = 0.75 }}\n[[demand]]\nname = 'B'\nper_kw = 1"
    );
    let bill = bill(&tariff, &year_of(100.0, &[("2018-07-10 14:00", 200.0)]), "");
    assert_is(&item(&bill, 7, "A")["quantity"], 150.0);
    assert_is(&item(&bill, 7, "B")["quantity"], 100.0);
    assert_is(&item(&bill, 0, "A")["quantity"], 150.0);
}

#[test]
fn a_night_peak_does_not_raise_a_ratchet_on_summer_on_peak_demand() {
    let tariff = format!(
        "[seasons]\nsummer = 'Jun - Sep'\n[periods]\npeak = {{ season = 'summer', days = 'weekdays', hours = '12-18' }}
        {FREE_ENERGY}[[demand]]\nper_kw = 1\nratchet = {{ share = 0.8, period = 'peak' }}"
    );
    let bill = bill(
        &tariff,
        &year_of(
            100.0,
            &[
                ("2018-07-10 02:00", 500.0),
                ("2018-07-11 14:00", 200.0),
                ("2018-03-06 14:00", 400.0),
            ],
        ),
        "",
    );
    assert_is(&bill["months"][6]["demand"], 500.0);
    assert_is(&bill["months"][10]["demand"], 160.0);
}

#[test]
fn daily_demand_bills_each_days_own_peak() {
    let load = year_of(
        0.0,
        &[("2018-02-05 09:00", 100.0), ("2018-02-05 10:00", 70.0), ("2018-02-06 20:00", 50.0)],
    );
    assert_is(
        &bill(&format!("{FREE_ENERGY}[[demand]]\nper_kw_day = 1"), &load, "")["total"],
        150.0,
    );
}

#[test]
fn a_season_that_starts_on_1_june_leaves_may_at_winter_rates_under_daylight_saving() {
    let tariff = "[seasons]\nsummer = 'Jun 1 - Sep 30'\n[[energy]]\nperiod = 'summer'\nper_kwh = 1\n[[energy]]\nper_kwh = 0.1\n[[demand]]\nperiod = 'summer'\nper_kw = 10";
    let bill = bill(tariff, &bare([1.0; 8760]), "--year 2018 --timezone America/Los_Angeles");
    assert_is(&bill["months"][4]["total"], 74.4);
    assert_is(&bill["months"][5]["total"], 730.0);
    assert_is(&bill["months"][2]["import_kwh"], 743.0);
    assert_is(&bill["months"][10]["import_kwh"], 721.0);
}

#[test]
fn periods_follow_the_wall_clock_and_a_file_in_standard_time_does_not() {
    let tariff = "[periods]\npeak = { hours = '16-17' }\n[[energy]]\nperiod = 'peak'\nper_kwh = 1\n[[energy]]\nper_kwh = 0";
    let load = year_of(0.0, &[("2018-07-10 15:00", 7.0), ("2018-01-10 16:00", 2.0)]);
    assert_is(&bill(tariff, &load, "")["total"], 2.0);
    assert_is(&bill(tariff, &load, "--timezone America/New_York")["total"], 9.0);
}

#[test]
fn a_july_peak_in_35_040_rows_is_billed_in_july() {
    let load = bare((0..35_040).map(|row| if row == 200 * 96 { 300.0 } else { 10.0 }));
    let bill =
        bill(&format!("{FREE_ENERGY}[[demand]]\nper_kw = 1"), &load, "--year 2018 --unit kW");
    assert_is(&bill["months"][6]["demand"], 300.0);
    assert_is(&bill["total"], 410.0);
}

#[test]
fn a_holiday_is_off_peak() {
    let sandbox = Sandbox::new();
    // Independence Day, Thanksgiving and Memorial Day, then an ordinary Thursday.
    sandbox.write(
        "load.csv",
        year_of(
            0.0,
            &[
                ("2018-07-04 12:00", 1e3),
                ("2018-11-22 12:00", 1e3),
                ("2018-05-28 12:00", 1e3),
                ("2018-11-29 12:00", 100.0),
            ],
        ),
    );
    let bill = sandbox.json("bill --load load.csv --tariff chao-d6");
    assert_is(&bill["energy"], 3000.0 * 0.02131 + 100.0 * 0.02431);
    assert_is(&bill["demand"], 3000.0 * 45.0 / 12.0 + 100.0 * 171.0 / 12.0);
    assert_is(&bill["fixed"], 3300.0);
}

#[test]
fn a_holiday_on_a_sunday_is_observed_on_monday() {
    let tariff = "holidays = ['Nov 11 observed']\n[periods]\nwork = { days = 'weekdays' }\n[[energy]]\nperiod = 'work'\nper_kwh = 1\n[[energy]]\nper_kwh = 0";
    assert_is(
        &bill(tariff, &year_of(0.0, &[("2018-11-12 12:00", 5.0), ("2018-11-13 12:00", 1.0)]), "")["total"],
        1.0,
    );
}

#[test]
fn meter_reads_make_twelve_billing_months() {
    let load = year_of(
        0.0,
        &[
            ("2018-03-20 12:00", 100.0),
            ("2018-04-10 12:00", 80.0),
            ("2018-01-03 12:00", 7.0),
            ("2018-12-28 12:00", 5.0),
        ],
    );
    let bill = bill(
        &format!("meter_reads = 15\n[fixed]\nper_day = 1\n{FREE_ENERGY}[[demand]]\nper_kw = 1"),
        &load,
        "",
    );
    assert_eq!(bill["months"].as_array().unwrap().len(), 12);
    assert_is(&bill["demand"], 107.0);
    assert_is(&bill["fixed"], 365.0);
}

#[test]
fn reads_near_mid_month_give_each_month_its_own_name_and_fuel_adjustment() {
    for day in [14, 15, 16, 17, 31] {
        let tariff = format!(
            "meter_reads = {day}\nfuel_adjustment_per_kwh = [0, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]\n{FREE_ENERGY}"
        );
        let bill = bill(&tariff, &year_of(1.0, &[]), "");
        let names: std::collections::BTreeSet<_> = bill["months"]
            .as_array()
            .unwrap()
            .iter()
            .map(|month| &month["month"].as_str().unwrap()[5..])
            .collect();
        assert_eq!(names.len(), 12);
        assert!([28.0 * 24.0, 31.0 * 24.0].contains(&bill["total"].as_f64().unwrap()));
    }
}

#[test]
fn any_twelve_months_are_a_year() {
    for (start, hours) in [("2023-07-01 00:00", 8784), ("2022-03-15 06:00", 8760)] {
        let bill = bill(
            &format!("[fixed]\nper_day = 1\n{FREE_ENERGY}[[demand]]\nper_kw = 1"),
            &stamped(start, 60, vec![10.0; hours]),
            "",
        );
        assert_is(&bill["demand"], 120.0);
        assert_is(&bill["fixed"], hours as f64 / 24.0);
        assert!(!bill["warnings"].to_string().contains("part of"), "{}", bill["warnings"]);
    }
}

#[test]
fn demand_is_averaged_over_clock_aligned_windows() {
    let load = stamped("2018-01-01 00:15", 15, [0.0, 0.0, 100.0, 60.0, 0.0, 0.0]);
    let bill =
        bill(&format!("{FREE_ENERGY}[[demand]]\nper_kw = 1\naverage_minutes = 30"), &load, "");
    assert_is(&bill["demand"], 50.0);
    assert_warns(&bill, "only part of 2018-01");
}

#[test]
fn the_scales_multiply_energy_and_demand_apart() {
    let tariff = "[[energy]]\nper_kwh = 0.1\n[[demand]]\nper_kw = 1\n[fixed]\nper_month = 5";
    let bill = bill(
        tariff,
        &year_of(1.0, &[]),
        "--set tariff.demand_scale=3 --set tariff.energy_scale=0.5",
    );
    assert_is(&bill["total"], 438.0 + 36.0 + 60.0);
}

#[test]
fn each_kind_of_metering_pays_exports_its_own_way() {
    let sandbox = Sandbox::new();
    let quarters = times("2018-01-01 00:00", 15).take(35_040);
    // 10 kW of load, and in January alone 80 kW of generation in each hour's first quarter.
    let output =
        quarters.map(|time| if time.format("%m %M").to_string() == "01 00" { 80.0 } else { 0.0 });
    sandbox.write("sun.csv", stamped("2018-01-01 00:00", 15, output));
    sandbox.write("site.toml", "calendar = { year = 2018, step_minutes = 15 }\nbuilding.electricity = 10\ngeneration.sun.output = 'sun.csv'\ntariff.energy_per_kwh = 0.1");
    let later = (8760.0 - 744.0) * 1.0;
    for (metering, total) in [
        ("net-metering", later - 744.0),
        ("net-billing", later + 744.0 * (0.75 - 17.5 * 0.02)),
        ("net-billing-hourly", later - 744.0 * 10.0 * 0.02),
        ("buy-all-sell-all", 8760.0 - 744.0 * 20.0 * 0.02),
    ] {
        assert_is(
            &sandbox.json(&format!(
                "bill site.toml --set tariff.metering={metering} --set tariff.export_per_kwh=0.02"
            ))["total"],
            total,
        );
    }
    assert_is(&sandbox.json("bill site.toml")["total"], later + 744.0 * 0.75);
}

#[test]
fn faults_in_a_tariff_are_shown_at_their_lines() {
    let sandbox = Sandbox::with_day();
    for (tariff, phrases) in [
        (
            "[periods]\npeak = { hours = '4pm-9pm' }\n[[energy]]\nper_kwh = 1",
            ["rate.toml:2:", "24-hour"],
        ),
        (
            "[periods]\npeak = { hours = '16-21' }\n[[energy]]\nperiod = 'paek'\nper_kwh = 1",
            ["rate.toml:4:", "`peak`?"],
        ),
        (
            "[periods]\npeak = { hours = '16-21' }\n[[energy]]\nperiod = 'peak'\nper_kwh = 1",
            ["no energy price at 2018-03-05 00:00", "other hours"],
        ),
        (
            "[periods]\npeak = { hours = '16-21' }\n[[energy]]\nper_kwh = 1\n[[energy]]\nperiod = 'peak'\nper_kwh = 2",
            ["rate.toml:5:", "never applies"],
        ),
        (
            "[[energy]]\ntiers = [{ up_to_kwh = 9, per_kwh = 1 }]",
            ["rate.toml:2:", "the last has none"],
        ),
        (
            "[[energy]]\nper_kwh = 1\n[[demand]]\nper_kw = 1\nratchet = { share = 80 }",
            ["rate.toml:5:", "write 0.80"],
        ),
    ] {
        sandbox.write("rate.toml", tariff);
        sandbox.refuses("bill --load load.csv --tariff rate.toml", &phrases);
    }
}
