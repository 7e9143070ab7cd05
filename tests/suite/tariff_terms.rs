//! A tariff's dates, limits and hours, as a bill and a study show them.

use serde_json::{Value, json};

use crate::eligibility::site;
use crate::support::Sandbox;
use crate::urdb::record;

fn limited() -> Value {
    json!({ "startdate": 946_684_800, "enddate": 1_262_304_000, "peakkwcapacitymax": 20, "peakkwhusagemin": 5000 })
}

#[test]
fn a_bill_and_a_run_show_a_records_dates_and_limits() {
    let sandbox = site(limited());
    let expected = json!({
        "start_date": "2000-01-01", "end_date": "2010-01-01",
        "least_peak_kw": null, "most_peak_kw": 20.0,
        "least_monthly_kwh": 5000.0, "most_monthly_kwh": null,
    });
    assert_eq!(sandbox.json("bill site.toml")["tariff_terms"], expected);
    assert_eq!(sandbox.json("run site.toml")["tariff_terms"], expected);

    let printed = sandbox.succeeds("bill site.toml");
    let line = "Applies: 2000-01-01 to 2010-01-01; up to 20 kW; from 5,000 kWh a month";
    assert!(printed.contains(line), "{printed}");
    assert_eq!(site(json!({})).json("bill site.toml").get("tariff_terms"), None);
}

#[test]
fn a_sweep_of_records_has_their_terms_whether_or_not_it_ran_in_shards() {
    let sandbox = site(limited());
    sandbox.write("open.json", record(json!({})).to_string());
    let sweep = "sweep site.toml --vary tariff.file=rate.json,open.json";

    let printed = sandbox.succeeds(&format!("{sweep} --out whole"));
    assert!(printed.contains("2000-01-01 to 2010-01-01; up to 20 kW"), "{printed}");
    let table = sandbox.read("whole/cases.csv");
    let columns =
        "tariff_start_date,tariff_end_date,tariff_most_peak_kw,tariff_least_monthly_kwh,error";
    assert!(
        table.contains(columns) && table.contains("2000-01-01,2010-01-01,20.0,5000.0"),
        "{table}"
    );

    let cases = &sandbox.json(sweep)["cases"];
    assert_eq!(
        [&cases[0]["tariff_end_date"], &cases[1]["tariff_end_date"]],
        [&json!("2010-01-01"), &Value::Null]
    );

    for shard in ["1/2", "2/2"] {
        sandbox.succeeds(&format!("{sweep} --shard {shard} --out parts"));
    }
    sandbox.succeeds("merge parts --out merged");
    assert_eq!(sandbox.read("merged/cases.csv"), table);
}

/// Each of a bill's periods as `name: season, days, hours`.
fn hours(sandbox: &Sandbox, tariff: &str) -> Vec<String> {
    let bill = sandbox.json(&format!("bill --load load.csv --tariff {tariff}"));
    let mut lines = Vec::new();
    for period in bill["periods"].as_array().unwrap() {
        for times in period["times"].as_array().unwrap() {
            let [season, days, hours] =
                ["season", "days", "hours"].map(|key| times[key].as_str().unwrap());
            lines.push(format!("{}: {season}, {days}, {hours}", period["name"].as_str().unwrap()));
        }
    }
    lines
}

#[test]
fn a_bill_lists_the_hours_of_a_records_periods() {
    let mut weekdays = vec![vec![0; 24]; 12];
    weekdays[5..9].iter_mut().for_each(|month| month[12..18].fill(1));
    let sandbox = site(json!({
        "energyratestructure": [[{ "rate": 0.1 }], [{ "rate": 0.2 }]], "energyweekdayschedule": weekdays,
        "demandratestructure": [[{ "rate": 0 }], [{ "rate": 9 }]], "demandweekdayschedule": weekdays,
    }));
    let expected = [
        "Energy, period 0: Jun 1 - Sep 30, weekdays, 00:00-12:00, 18:00-24:00",
        "Energy, period 0: Jun 1 - Sep 30, weekends, 00:00-24:00",
        "Energy, period 0: Oct 1 - May 31, all, 00:00-24:00",
        "Energy, period 1: Jun 1 - Sep 30, weekdays, 12:00-18:00",
        "Demand, period 1: Jun 1 - Sep 30, weekdays, 12:00-18:00",
    ];
    assert_eq!(hours(&sandbox, "rate.json"), expected);
    assert!(sandbox.succeeds("bill site.toml").contains("Jun 1 - Sep 30  weekdays  12:00-18:00"));
}

#[test]
fn an_energy_charge_is_listed_with_the_hours_that_earlier_ones_leave_it() {
    let sandbox = Sandbox::with_day();
    sandbox.write(
        "rate.toml",
        "holidays = ['Jul 4']
         periods.night = { hours = '22:30-6' }
         periods.busy = { days = 'Mon-Sat', hours = '5-9' }
         energy = [
             { name = 'Night', period = 'night', per_kwh = 0.05 },
             { name = 'Busy', period = 'busy', per_kwh = 0.2 },
             { name = 'Rest', per_kwh = 0.1 },
         ]
         demand = [{ name = 'Peak', period = 'busy', except = 'night', per_kw = 5 }]",
    );
    let expected = [
        "Night: Jan 1 - Dec 31, all, 00:00-06:00, 22:30-24:00",
        "Busy: Jan 1 - Dec 31, weekdays, Sat, 06:00-09:00",
        "Rest: Jan 1 - Dec 31, weekdays, Sat, 09:00-22:30",
        "Rest: Jan 1 - Dec 31, Sun, holidays, 06:00-22:30",
        "Peak: Jan 1 - Dec 31, weekdays, Sat, 06:00-09:00",
    ];
    assert_eq!(hours(&sandbox, "rate.toml"), expected);
}
