//! Calendars, gaps, resampling, and files that could be read two ways.

use crate::support::{
    Sandbox, assert_is, assert_near, assert_warns, bare, stamped, times, year_of,
};

fn with_load(content: impl AsRef<[u8]>) -> Sandbox {
    let sandbox = Sandbox::with_day();
    sandbox.write("load.csv", content);
    sandbox
}

const RULE: &str = "dispatch.limits_kw=1e6";

#[test]
fn a_bare_year_has_the_step_that_its_count_implies() {
    for (count, minutes) in
        [(8760, 60), (8784, 60), (17_520, 30), (26_280, 20), (52_560, 10), (105_120, 5)]
    {
        let seen = with_load(bare(vec![2.0; count])).json("inspect load.csv --unit kW");
        assert_eq!(seen["step_minutes"], minutes);
        assert_is(&seen["total_kwh"], 2.0 * (count * minutes) as f64 / 60.0);
    }
}

#[test]
fn a_missing_leap_day_repeats_the_28th_and_a_spare_one_is_dropped() {
    let days = |count: usize| bare((0..count * 24).map(|hour| (hour / 24 % 100) as f64));
    let run = with_load(days(365)).run(&["calendar.year=2024", RULE]);
    assert_eq!(
        [58, 59, 60].map(|day| run.column("building_kw").unwrap()[day * 24]),
        [58.0, 58.0, 59.0]
    );
    assert!(
        run.summary().warnings.concat().contains("28th is repeated") && run.summary().steps == 8784
    );
    let run = with_load(days(366)).run(&["calendar.year=2023", RULE]);
    assert_eq!([58, 59].map(|day| run.column("building_kw").unwrap()[day * 24]), [58.0, 60.0]);
    assert!(run.summary().warnings.concat().contains("29 February is dropped"));
}

#[test]
fn a_series_of_another_year_is_matched_by_month_day_and_hour() {
    let sandbox = with_load(stamped("2022-07-01 00:00", 60, [50.0; 8760]));
    sandbox.write("sun.csv", year_of(0.0, &[("2018-07-02 03:00", 9.0)]));
    sandbox.write("wind.txt", bare((0..8760).map(|hour| f64::from(hour == 5) * 4.0)));
    let run =
        sandbox.run(&["generation.sun.output=sun.csv", "generation.wind.output=wind.txt", RULE]);
    let generation = run.column("generation_kw").unwrap();
    assert_eq!(
        (generation[27], generation[184 * 24 + 5], run.summary().electricity.generation_kwh),
        (9.0, 4.0, 13.0)
    );
    assert!(run.summary().warnings.concat().contains("another year"));
}

#[test]
fn resampling_keeps_the_energy() {
    let sandbox =
        with_load(stamped("2018-03-05 00:00", 15, (0..96).map(|step| f64::from(step % 7))));
    for minutes in [5, 20, 45, 60] {
        let run = sandbox.run(&[&format!("calendar.step_minutes={minutes}"), RULE]);
        assert_near(run.summary().electricity.building_kwh, (13.0 * 21.0 + 10.0) / 4.0, 1e-9);
        assert_eq!(run.summary().steps, 1440 / minutes);
    }
}

#[test]
fn annual_total_scales_a_year_and_no_less() {
    let sandbox = with_load(year_of(3.0, &[]));
    assert_near(
        sandbox
            .run(&["building.electricity.annual_total=1000", RULE])
            .summary()
            .electricity
            .building_kwh,
        1000.0,
        1e-6,
    );
    Sandbox::with_day()
        .refuses("run site.toml --set building.electricity.annual_total=1000", &["one whole year"]);
}

#[test]
fn a_short_gap_is_filled_and_reported_and_a_long_one_refused_with_its_dates() {
    let without = |hours: std::ops::Range<usize>| {
        let text = stamped("2018-03-05 00:00", 60, (0..24).map(f64::from));
        with_load(
            text.lines()
                .enumerate()
                .filter(|row| !hours.contains(&row.0.wrapping_sub(1)))
                .map(|row| format!("{}\n", row.1))
                .collect::<String>(),
        )
    };
    assert_is(&without(4..7).json("inspect load.csv")["total_kwh"], 276.0 - 15.0);
    let summary = without(4..7).json("run site.toml");
    assert_is(&summary["electricity"]["building_kwh"], 276.0);
    assert_warns(&summary, "2018-03-05 04:00 to 2018-03-05 07:00");
    without(4..11).refuses(
        "run site.toml",
        &["2018-03-05 04:00 to 2018-03-05 11:00", "`fill_gaps_hours` to 7"],
    );
}

#[test]
fn of_several_years_the_user_picks_one() {
    let sandbox = with_load(stamped(
        "2018-01-01 00:00",
        60,
        (0..2 * 8760).map(|hour| f64::from(1 + hour / 8760)),
    ));
    sandbox.refuses("bill site.toml", &["more than one year", "`year`"]);
    assert_is(&sandbox.json("bill site.toml --year 2019")["demand"], 240.0);
    assert_is(&sandbox.json("bill site.toml --start 2018-07-01")["demand"], 180.0);
    assert_is(&sandbox.json("inspect load.csv --year 2018")["total_kwh"], 8760.0);
}

#[test]
fn prices_in_utc_are_moved_to_the_sites_time() {
    let sandbox = Sandbox::with_day();
    let rows = times("2018-03-04 00:00", 60)
        .take(72)
        .map(|time| format!("{},{}\n", time.format("%FT%TZ"), time.format("0.%H")));
    sandbox.write("prices.csv", rows.fold("time,$/kWh\n".to_owned(), |text, row| text + &row));
    let run = sandbox.run(&[
        "tariff.energy_per_kwh=prices.csv",
        "calendar.timezone=America/New_York",
        RULE,
    ]);
    assert_eq!(run.column("energy_per_kwh").unwrap()[0], 0.05);
    assert!(
        sandbox
            .run(&["tariff.energy_per_kwh=prices.csv", RULE])
            .summary()
            .warnings
            .concat()
            .contains("is in UTC")
    );
}

#[test]
fn a_doubtful_file_is_refused_with_the_key_that_settles_it() {
    let table = |heading: &str, step, row: &dyn Fn(usize, chrono::NaiveDateTime) -> String| {
        times("2018-03-04 00:00", step)
            .take(48)
            .enumerate()
            .fold(format!("{heading}\n"), |text, (index, time)| text + &row(index, time) + "\n")
    };
    for (content, key, flag, total) in [
        (
            table("time,East (kW),West (kW)", 60, &|_, time| format!("{time},1,2")),
            "`column`",
            "--column west",
            96.0,
        ),
        (
            table("time,Load,Solar (kW)", 60, &|_, time| format!("{time},1,2")),
            "`column`",
            "--column Load",
            48.0,
        ),
        (
            table("time,Load (1000 kW)", 60, &|_, time| format!("{time},2")),
            "`unit`",
            "--unit MW",
            96e3,
        ),
        (table("time,value", 15, &|_, time| format!("{time},2")), "`unit`", "--unit kWh", 96.0),
        (
            table("time,kWh", 30, &|_, time| format!("{},2", time.format("%d/%m/%Y %R"))),
            "`date_order`",
            "--date-order day-first",
            96.0,
        ),
        (
            table("time\tkW", 60, &|_, time| format!("{time}\t1,250")),
            "`decimal`",
            "--decimal comma",
            60.0,
        ),
        (
            table("time,kWh", 60, &|index, time| format!("{time},{}", 500 + 2 * index)),
            "`cumulative`",
            "--cumulative",
            94.0,
        ),
    ] {
        let sandbox = with_load(content);
        sandbox.refuses("inspect load.csv", &[key]);
        assert_is(&sandbox.json(&format!("inspect load.csv {flag}"))["total_kwh"], total);
    }
}

#[test]
fn a_file_that_would_be_misread_is_refused_at_its_line() {
    let day = stamped("2018-03-05 00:00", 60, [5.0; 24]);
    let finer = stamped("2018-03-06 00:00", 15, [5.0; 96]).replace("time,load_kw\n", "");
    for (content, phrases) in [
        (day.replace("07:00,5", "07:00,1,234.5"), ["load.csv:9", "comma inside a number"]),
        (day.replace("07:00,5", "07:00,5 (est.)"), ["load.csv:9", "not a number"]),
        (day.replace("03-05 07:00", "03-55 07:00"), ["load.csv:9", "not a date"]),
        (day.replace("07:00,5", "06:00,6"), ["load.csv:9", "more than once"]),
        (day.replace("07:00", "07:20"), ["load.csv:9", "off the file's 60-minute steps"]),
        (day.clone() + &finer, ["load.csv:2", "the step changes"]),
        (
            stamped("2018-03-05 00:00", 1, [5.0; 9]) + "2150-01-01 00:00,5\n",
            ["load.csv", "limit of 5,000,000 steps"],
        ),
    ] {
        with_load(content).refuses("inspect load.csv", &phrases);
    }
    let sandbox = Sandbox::new();
    std::fs::File::create(sandbox.path("huge.csv")).unwrap().set_len(257 << 20).unwrap();
    sandbox.refuses("inspect huge.csv", &["limit of 256 MB"]);
}

#[test]
fn energyplus_output_is_read_in_joules_without_its_design_days() {
    let day = |date: chrono::NaiveDateTime, joules: f64| {
        (1..=24)
            .map(move |hour| format!(" {}  {hour:02}:00:00,21.5,{joules}\n", date.format("%m/%d")))
    };
    let design = [crate::support::at("2018-01-21 00:00"), crate::support::at("2018-07-21 00:00")]
        .into_iter()
        .flat_map(|date| day(date, 9e9));
    let rows: String = design
        .chain(times("2018-01-01 00:00", 1440).take(365).flat_map(|date| day(date, 7.2e6)))
        .collect();
    let sandbox = with_load(format!(
        "Date/Time,Environment:Site Outdoor Air Drybulb Temperature [C](Hourly),Electricity:Facility [J](Hourly)\n{rows}"
    ));
    let bill = sandbox.json("bill site.toml --year 2021");
    assert_is(&bill["total"], 8760.0 * 2.0 * 0.02 + 240.0);
    assert_warns(&bill, "design days");
}
