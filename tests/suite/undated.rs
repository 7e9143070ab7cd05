//! Series without dates: where their year begins, and on which weekdays.

use hph::{Diagnostic, Scenario};

use crate::support::{Sandbox, assert_is, bare, stamped, times};

const RULE: &str = "dispatch.limits_kw=1e6";
const FROM_JULY: &str = "calendar.start=2022-07-01";

/// July to December have 184 days, so this is the first hour of January in a year from July.
const JANUARY: usize = 184 * 24;

/// A year without dates, which is `value` in its first hour and 0 after.
fn first_hour_only(value: f64, days: usize) -> String {
    bare((0..days * 24).map(|hour| if hour == 0 { value } else { 0.0 }))
}

fn with_load(load: String) -> Sandbox {
    let sandbox = Sandbox::with_day();
    sandbox.write("load.csv", load);
    sandbox.write("year.csv", first_hour_only(0.5, 365));
    sandbox
}

fn with_load_from_july() -> Sandbox {
    with_load(stamped("2022-07-01 00:00", 60, [100.0; 8760]))
}

/// The steps in which a column is above 0.
fn steps_with(run: &hph::Run, column: &str) -> Vec<usize> {
    let values = run.column(column).unwrap();
    (0..values.len()).filter(|&step| values[step] > 0.0).collect()
}

fn count_of(run: &hph::Run, phrase: &str) -> usize {
    run.summary().warnings.iter().filter(|warning| warning.contains(phrase)).count()
}

#[test]
fn beside_a_dated_load_an_undated_year_begins_on_1_january() {
    let sandbox = with_load_from_july();
    for (key, column) in [
        ("generation.roof.output", "generation_kw"),
        ("vehicles.demand", "vehicles_kg_per_h"),
        ("tariff.energy_per_kwh", "energy_per_kwh"),
    ] {
        let run = sandbox.run(&[&format!("{key}=year.csv"), FROM_JULY, RULE]);
        assert_eq!(steps_with(&run, column), [JANUARY], "{key}");
        assert_eq!(count_of(&run, "year.csv` is read as a year from 1 January"), 1, "{key}");
    }
}

#[test]
fn heat_export_prices_emission_factors_and_forecasts_begin_on_1_january_too() {
    let sandbox = with_load_from_july();
    for keys in [
        &["building.heat"][..],
        &["tariff.export_per_kwh"],
        &["emissions.co2.grid_kg_per_kwh"],
        &["forecast.electricity"],
        &["forecast.generation", "generation.roof.output"],
    ] {
        let sets: Vec<String> = keys.iter().map(|key| format!("{key}=year.csv")).collect();
        let warnings = warnings_of(&sandbox, &[sets.as_slice(), &[FROM_JULY.to_owned()]].concat());
        let told = warnings.iter().filter(|warning| warning.message.contains("from 1 January"));
        assert_eq!(told.count(), keys.len(), "{keys:?}");
    }
}

#[test]
fn a_january_sun_saves_at_januarys_price() {
    let sandbox = with_load_from_july();
    let prices = (0..8760).map(|hour| if hour < JANUARY { 0.1 } else { 0.3 });
    sandbox
        .write("prices.csv", stamped("2022-07-01 00:00", 60, prices).replace("load_kw", "$/kWh"));
    let summary = sandbox.json(&format!(
        "run site.toml --set fuel_cell= --set tariff.energy_per_kwh=prices.csv \
         --set generation.roof.output=year.csv --set {FROM_JULY} --set {RULE}"
    ));
    assert_is(&summary["bill_savings"], 0.5 * 0.3);
}

#[test]
fn an_undated_year_keeps_its_dates_beside_a_constant_a_leap_day_or_part_of_a_year() {
    let part = || stamped("2022-12-31 00:00", 60, [100.0; 48]);
    for (load, days, set, first_of_january) in [
        (String::new(), 365, ["building.electricity=100", FROM_JULY], JANUARY),
        (String::new(), 366, ["building.electricity=100", FROM_JULY], JANUARY),
        (String::new(), 365, ["building.electricity=100", "calendar.start=2023-07-01"], JANUARY),
        (part(), 365, ["building.electricity=load.csv", FROM_JULY], 24),
        (
            bare([100.0; 48]),
            365,
            ["building.electricity.step_minutes=60", "calendar.start=2022-12-31"],
            24,
        ),
    ] {
        let sandbox = with_load(load);
        sandbox.write("year.csv", first_hour_only(0.5, days));
        let run = sandbox.run(&["generation.roof.output=year.csv", set[0], set[1], RULE]);
        assert_eq!(steps_with(&run, "generation_kw"), [first_of_january], "{set:?}");
    }
}

#[test]
fn a_series_own_start_says_where_it_begins() {
    let own = "generation.roof.output={file='year.csv',start='2022-07-01'}";
    let run = with_load_from_july().run(&[own, FROM_JULY, RULE]);
    assert_eq!(steps_with(&run, "generation_kw"), [0]);
    assert_eq!(count_of(&run, "is read as a year"), 0);
}

#[test]
fn an_undated_load_begins_with_the_calendar_and_undated_years_stay_in_step_with_it() {
    let sandbox = with_load(first_hour_only(100.0, 365));
    let run = sandbox.run(&["vehicles.demand=year.csv", FROM_JULY, RULE]);
    assert_eq!(steps_with(&run, "building_kw"), [0]);
    assert_eq!(steps_with(&run, "vehicles_kg_per_h"), [0]);
    assert_eq!(count_of(&run, "from 1 July, as the load is"), 1);

    let run = sandbox.run(&["vehicles.demand={file='year.csv',year=2022}", FROM_JULY, RULE]);
    assert_eq!(steps_with(&run, "vehicles_kg_per_h"), [JANUARY]);
}

fn warnings_of(sandbox: &Sandbox, sets: &[String]) -> Vec<Diagnostic> {
    let mut scenario = Scenario::load(sandbox.path("site.toml")).unwrap();
    for (key, value) in sets.iter().map(|set| set.split_once('=').unwrap()) {
        scenario.set(key, value).unwrap();
    }
    scenario.check().unwrap()
}

fn weekday_warning(sandbox: &Sandbox, set: &str) -> Option<String> {
    let warnings = warnings_of(sandbox, &[set.to_owned()]);
    warnings.iter().map(Diagnostic::to_string).find(|warning| warning.contains("two low days"))
}

/// The hours of a year that begins on a Sunday, as 2017 and 2023 do, with these kW from Sunday on.
fn weekly(kw: [f64; 7]) -> impl Iterator<Item = f64> {
    (0..8760).map(move |hour| kw[hour / 24 % 7])
}

const OFFICE: [f64; 7] = [40.0, 100.0, 100.0, 100.0, 100.0, 100.0, 50.0];

#[test]
fn a_load_whose_weekends_fall_on_working_days_is_told_a_year_that_fits() {
    let sandbox = with_load(bare(weekly(OFFICE)));
    // 2018 begins on a Monday and 2022 on a Saturday. 2012 begins on a Sunday, but is a leap year.
    // 1 July is a Friday in 2022, and a Sunday in 2018.
    for (set, days, advice) in [
        ("calendar.year=2018", "Sunday and Monday", "`calendar.year` to 2017"),
        ("calendar.year=2022", "Friday and Saturday", "`calendar.year` to 2023"),
        ("calendar.year=2012", "Sunday and Monday", "`calendar.year` to 2017"),
        (FROM_JULY, "Thursday and Friday", "`calendar.start` to 2018-07-01"),
    ] {
        let warning = weekday_warning(&sandbox, set).unwrap();
        assert!(warning.contains(days) && warning.contains(advice), "{set}: {warning}");
    }
    for set in ["calendar.year=2017", "calendar.year=2023", "calendar.start=2018-07-01"] {
        assert_eq!(weekday_warning(&sandbox, set), None, "{set}");
    }
}

#[test]
fn stamps_without_a_year_have_their_weekdays_checked_and_stamps_with_one_do_not() {
    let rows = times("2017-01-01 00:00", 60).zip(weekly(OFFICE));
    let rows: String =
        rows.map(|(time, kw)| format!("{},{kw}\n", time.format("%-m,%-d,%-H"))).collect();
    let yearless = with_load(format!("Month,Day,Hour,kW\n{rows}"));
    assert!(weekday_warning(&yearless, "calendar.year=2018").unwrap().contains("to 2017"));

    let dated = with_load(stamped("2018-01-01 00:00", 60, weekly(OFFICE)));
    assert_eq!(weekday_warning(&dated, "calendar.year=2018"), None);
}

#[test]
fn a_load_without_a_clear_weekend_draws_no_warning() {
    let two_idle_days = (0..8760).map(|hour| if hour < 48 { 0.0 } else { 10.0 });
    let one_busy_week = (0..8760).map(|hour| if (48..168).contains(&hour) { 900.0 } else { 10.0 });
    for (name, load) in [
        ("flat", bare([100.0; 8760])),
        ("zero", bare([0.0; 8760])),
        ("one low day", bare(weekly([40.0, 99.0, 100.0, 100.0, 100.0, 100.0, 100.0]))),
        ("two low days apart", bare(weekly([40.0, 100.0, 100.0, 40.0, 100.0, 100.0, 100.0]))),
        ("a slight dip", bare(weekly([99.0, 100.0, 100.0, 100.0, 100.0, 100.0, 99.0]))),
        ("a trend", bare((0..8760).map(|hour| f64::from(hour / 24 + hour % 2 * 5)))),
        ("two idle days", bare(two_idle_days)),
        ("one busy week", bare(one_busy_week)),
    ] {
        let sandbox = with_load(load);
        for set in ["calendar.year=2018", "calendar.year=2021"] {
            assert_eq!(weekday_warning(&sandbox, set), None, "{name}");
        }
    }
}
