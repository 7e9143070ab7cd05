//! Controllers of the user's own, on days that are worked by hand.
//!
//! The station makes 1 kg/h at $1 and stores 10 kg, and its fuel cell gives 40 kW at 20 kWh a kg. The building
//! takes 100 kW, and 150 at noon, at 2 cents a kWh and $10 a kW.

use hph::{Now, Run, Scenario};

use crate::support::{Sandbox, assert_near, stamped};

fn scenario(sandbox: &Sandbox, sets: &[&str]) -> Scenario {
    let mut scenario = Scenario::load(sandbox.path("site.toml")).unwrap();
    for (key, value) in sets.iter().map(|set| set.split_once('=').unwrap()) {
        scenario.set(key, value).unwrap();
    }
    scenario
}

fn controlled(sets: &[&str], rule: impl Fn(&Now) -> Vec<(&'static str, f64)>) -> Run {
    scenario(&Sandbox::with_day(), sets).run_with(|now| Ok(rule(now))).unwrap()
}

fn shave_to_120(now: &Now) -> Vec<(&'static str, f64)> {
    vec![("fuel_cell_kw", (now.building_kw - 120.0).max(0.0)), ("reformer_kg_per_h", 1.0)]
}

fn clipped(run: &Run) -> Vec<(&str, &str, usize)> {
    let all = run.summary().clipped.iter();
    all.map(|own| (own.setpoint.as_str(), own.reason.as_str(), own.steps)).collect()
}

#[test]
fn a_rule_is_billed_on_what_the_plant_did_and_told_what_was_clipped() {
    // Noon takes 1.5 kg. The reformer makes one then and a half after it, and otherwise finds the tank full.
    let run = controlled(&[], shave_to_120);
    assert_near(run.summary().net_cost, 1200.0 + 2420.0 * 0.02 + 1.5, 1e-9);
    assert_eq!(run.summary().strategy, "controller");
    assert_eq!(clipped(&run), [("reformer_kg_per_h", "the tank was full", 23)]);
    let warning = "`reformer_kg_per_h` in 23 steps, as the tank was full";
    assert!(run.summary().warnings.concat().contains(warning));
}

#[test]
fn vehicles_get_the_last_hydrogen_before_the_fuel_cell_does() {
    // Together they draw 2.5 kg/h, so the tank lasts four hours. The reformer then has 0.5 kg/h to spare.
    let run = controlled(&["vehicles.kg_per_day=12"], |now| {
        vec![("fuel_cell_kw", 55.0), ("reformer_kg_per_h", f64::from(now.step >= 4))]
    });
    assert_eq!(
        run.column("fuel_cell_kw").unwrap()[3..6].iter().map(|kw| kw.round()).collect::<Vec<_>>(),
        [40.0, 10.0, 10.0]
    );
    assert_eq!(run.summary().hydrogen.unserved_kg, 0.0);
    let expected = [
        ("fuel_cell_kw", "it was beyond the capacity", 24),
        ("fuel_cell_kw", "the tank was empty", 20),
    ];
    assert_eq!(clipped(&run), expected);
}

#[test]
fn each_limit_is_named_when_it_clips() {
    let battery = "battery={capacity_kwh=20,power_kw=15,round_trip_efficiency=1}";
    let electrolyser = "electrolyser={capacity_kg_per_h=2,kwh_per_kg=50}";
    let outage = "outages.trip={device='fuel_cell',start='2018-03-05 00:00',hours=2}";
    let cases: [(&[&str], &str, f64, f64, &str); 9] = [
        (&[], "battery_kw", 5.0, 0.0, "the scenario has no such device"),
        (&[], "fuel_cell_kw", -5.0, 0.0, "it was below zero"),
        (&[outage], "fuel_cell_kw", 5.0, 0.0, "the device was out of service"),
        (
            &["fuel_cell.minimum_load=0.5"],
            "fuel_cell_kw",
            15.0,
            20.0,
            "it was below the minimum load",
        ),
        (
            &[
                "generation.roof={output=150}",
                "tariff.metering=net-billing",
                "grid.export_limit_kw=0",
            ],
            "generation_kw",
            150.0,
            100.0,
            "no more could be exported",
        ),
        (
            &[electrolyser, "storage.initial_kg=0", "grid.import_limit_kw=150"],
            "electrolyser_kg_per_h",
            2.0,
            1.0,
            "no more could be imported",
        ),
        (&[battery], "battery_kw", 5.0, 0.0, "the store was full"),
        (&[battery], "battery_kw", -50.0, -15.0, "it was beyond the capacity"),
        (
            &["sales.works={price_per_kg=3,most_kg=2,per='day'}"],
            "sales_works_kg_per_h",
            3.0,
            2.0,
            "it was more than was wanted",
        ),
    ];
    for (sets, name, asked, done, reason) in cases {
        let run = controlled(sets, |now| if now.step == 0 { vec![(name, asked)] } else { vec![] });
        assert_near(run.column(name).unwrap()[0], done, 1e-9);
        assert_eq!(clipped(&run), [(name, reason, 1)]);
    }
}

#[test]
fn a_controller_sees_the_present_and_the_past() {
    let run = controlled(&[], |now| {
        if now.step == 14 {
            assert_eq!(
                (now.time.to_string().as_str(), now.hour, now.weekday),
                ("2018-03-05 14:00:00", 14.0, 0)
            );
            assert_eq!((now.month_peak_kw, now.billed_peak_kw), (120.0, 120.0));
            assert_eq!(
                (now.energy_per_kwh, now.export_per_kwh, now.demand_per_kw),
                (0.02, 0.0, 10.0)
            );
            assert_eq!(now.past("building_kw", 3.0).unwrap(), [100.0, 150.0, 100.0]);
            assert_eq!(now.past("storage_kg", 2.0).unwrap(), [9.5, 10.0]);
            assert_eq!(now.past("grid_kw", 1e9).unwrap().len(), 14);
            assert_near(now.capacity("fuel_cell_kw").unwrap(), 40.0, 1e-9);
            assert_near(now.running_cost("reformer_kg_per_h").unwrap(), 1.0, 1e-9);
            assert_eq!(now.forecast("demand_per_kw", 99.0).unwrap(), [10.0; 10]);
        }
        shave_to_120(now)
    });
    assert_eq!(run.summary().steps, 24);
}

#[test]
fn nothing_that_a_controller_can_ask_depends_on_a_later_step() {
    const CHANGE: usize = 60;
    let seen = |later: f64| {
        let sandbox = Sandbox::with_day();
        let series = |usual: f64| {
            let value = move |hour: usize| {
                usual * (1.0 + (hour % 7) as f64 / 9.0) * if hour >= CHANGE { later } else { 1.0 }
            };
            stamped("2018-03-05 00:00", 60, (0..96).map(value))
        };
        sandbox.write("load.csv", series(100.0));
        sandbox.write("prices.csv", series(0.1).replace("load_kw", "$/kWh"));
        sandbox.write("fleet.csv", series(0.2).replace("load_kw", "kg/h"));
        let coincident =
            format!("tariff.coincident.grid={{per_kw=50,at=['2018-03-0{} 09:00']}}", 5.0 + later);
        let sets = ["tariff.energy_per_kwh=prices.csv", "vehicles.demand=fleet.csv", &coincident];
        let mut seen = Vec::new();
        let run = scenario(&sandbox, &sets).run_with(|now| {
            let columns = ["building_kw", "vehicles_kg_per_h", "energy_per_kwh", "demand_per_kw"];
            let forecasts = columns.map(|column| now.forecast(column, 48.0).unwrap());
            seen.push((forecasts, now.demand_per_kw, now.billed_peak_kw, now.storage_kg));
            Ok(shave_to_120(now))
        });
        run.unwrap();
        seen
    };
    let (one, other) = (seen(2.0), seen(3.0));
    assert_eq!(one[..CHANGE], other[..CHANGE]);
    assert_ne!(one[CHANGE], other[CHANGE]);
}

#[test]
fn a_fault_is_reported_with_its_step() {
    let day = Sandbox::with_day();
    let fault = |name: &'static str, value: f64| {
        let run = scenario(&day, &[]).run_with(|now| Ok((now.step == 3).then_some((name, value))));
        run.unwrap_err().to_string()
    };
    assert!(fault("fuel_cell_kW", 1.0).contains("did you mean `fuel_cell_kw`?"));
    assert!(fault("storage_kg", 1.0).contains("unknown setpoint `storage_kg`"));
    let message = fault("fuel_cell_kw", f64::NAN);
    assert!(
        message.contains("`fuel_cell_kw` is NaN") && message.contains("step 3, at 2018-03-05"),
        "{message}"
    );

    let run = scenario(&day, &[]).run_with(|now| Ok([("fuel_cell_kw", now.past("load", 1.0)?[0])]));
    let message = run.unwrap_err().to_string();
    assert!(
        message.contains("there is no past of `load`") && message.contains("step 0"),
        "{message}"
    );
}

#[test]
fn an_episode_charges_a_peak_in_its_step_and_ends_at_the_net_cost() {
    let mut episode = scenario(&Sandbox::with_day(), &[]).episode().unwrap();
    episode.step([("fuel_cell_kw", 40.0)]).unwrap();
    assert!(episode.finish().unwrap_err().to_string().contains("1 of its 24 steps"));
    episode.reset();

    let mut costs = vec![0.0];
    while let Some(now) = episode.now() {
        episode.step(shave_to_120(&now)).unwrap();
        costs.push(episode.score().unwrap().net_cost);
    }
    assert_near(costs[1], 1000.0 + 2.0, 1e-9);
    assert_near(costs[13] - costs[12], 200.0 + 2.4 + 1.0, 1e-9);
    assert_near(costs[24], 1249.9, 1e-9);
    assert!(
        episode.step([("fuel_cell_kw", 0.0)]).unwrap_err().to_string().contains("no step left")
    );
}

#[test]
fn a_controller_runs_each_year_that_differs_and_an_episode_says_that_it_could_not() {
    let mut scenario = Scenario::load("ellis").unwrap();
    scenario.set("vehicles.growth", "0.1").unwrap().set("finance.life_years", "3").unwrap();
    let follow = |now: &Now| [("reformer_kg_per_h", now.vehicles_kg_per_h)];
    let mut years = Vec::new();
    let run = scenario.run_with(|now| {
        years.extend((now.step == 0).then_some(now.year));
        Ok(follow(now))
    });
    let served: Vec<f64> =
        run.unwrap().summary().years.iter().map(|year| year.vehicles_kg).collect();
    assert_eq!(years, [1, 2, 3]);
    assert_near(served[2] / served[0], 1.21, 1e-6);

    let mut episode = scenario.episode().unwrap();
    while let Some(now) = episode.now() {
        episode.step(follow(&now)).unwrap();
    }
    let warnings = episode.finish().unwrap().summary().warnings.concat();
    assert!(warnings.contains("each was given the episode's setpoints"));
}

#[test]
fn a_controller_s_results_replay_from_their_folder() {
    let sandbox = Sandbox::with_day();
    let run = scenario(&sandbox, &[]).run_with(|now| Ok(shave_to_120(now))).unwrap();
    run.write(sandbox.path("out")).unwrap();
    assert_near(sandbox.json("run out/scenario.toml")["net_cost"].as_f64().unwrap(), 1249.9, 1e-6);
}

#[test]
fn a_gap_is_split_by_cause_and_is_to_the_optimum_that_serves_as_much() {
    let day = Sandbox::with_day();
    let scenario = scenario(&day, &["vehicles.kg_per_day=12"]);
    let shaving = scenario.run_with(|now| Ok(shave_to_120(now))).unwrap();
    let closed = scenario.run_with(|_| Ok([("vehicles_kg_per_h", 0.0)])).unwrap();
    let comparison = scenario.compare_with(&[("shaving", &shaving), ("closed", &closed)]).unwrap();
    let row = |name: &str| comparison.strategies.iter().find(|row| row.strategy == name).unwrap();

    // The optimum gives 10 kWh more at noon, for half a kg.
    let causes = row("shaving").gap_causes;
    for (part, expected) in
        [(causes.demand, 100.0), (causes.energy, 0.2), (causes.fuel, -0.5), (causes.other, 0.0)]
    {
        assert_near(part, expected, 1e-6);
    }
    assert_near(row("shaving").gap_months[0].causes.total(), 99.7, 1e-6);
    assert_near(row("closed").gap, 400.0 + 0.8 - 2.0, 1e-6);
    assert_eq!(row("closed").gap_to, "the optimum that serves as little");

    let refusal = |name, run| scenario.compare_with(&[(name, run)]).unwrap_err().to_string();
    assert!(refusal("optimal", &shaving).contains("cannot be called `optimal`"));
    let other = controlled(&[], shave_to_120);
    assert!(refusal("mine", &other).contains("is of another scenario"));
}

#[test]
fn what_foresight_is_worth_is_told_apart_from_what_the_fuel_cell_is_worth() {
    // A perfect forecast is worth nothing more, and the fuel cell saves $400.80 for 2 kg.
    let comparison = scenario(&Sandbox::with_day(), &["forecast.error=0"]).compare().unwrap();
    let worth = comparison.foresight.unwrap();
    assert_near(worth.devices_with_foresight, 398.8, 1e-4);
    assert_near(worth.devices_without_foresight, 398.8, 1e-4);
    assert_near(worth.foresight_with_devices, 0.0, 1e-4);
    assert_near(worth.foresight_without_devices, 0.0, 1e-4);
}
