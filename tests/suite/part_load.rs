//! Curves, minimum loads, starts and ramps, on days worked by hand.

use hph::Run;

use crate::support::{Sandbox, assert_near};

fn assert_hours(run: &Run, column: &str, first: usize, expected: &[f64]) {
    for (hour, &value) in run.column(column).unwrap().iter().enumerate() {
        let wanted = hour.checked_sub(first).and_then(|index| expected.get(index));
        assert_near(value, wanted.copied().unwrap_or(0.0), 1e-3);
    }
}

#[test]
fn a_fuel_cell_burns_by_its_curve() {
    // 40 kW at 60 % take 2 kg, and 20 kW at 40 % take 1.5.
    let run = Sandbox::with_peaks(&[(12, 150.0), (13, 130.0)])
        .run(&["fuel_cell.curve=[[0.5,0.4],[1,0.6]]"]);
    assert_hours(&run, "fuel_cell_kw", 12, &[40.0, 20.0]);
    let summary = run.summary();
    assert_near(summary.operating_cost, 1100.0 + 0.02 * 2420.0 + 3.5, 1e-3);
    // The bound burns 1 kg for the 20 kW, as if flat out for half the hour.
    assert_near(summary.lower_bound.unwrap(), summary.operating_cost - 0.5, 1e-3);
    assert_eq!((summary.solver.as_deref(), summary.proven_optimal), (Some("on-off"), Some(false)));
}

#[test]
fn an_electrolyser_draws_by_its_curve() {
    // Rated at 2 kg/h and 133.3 kW. Two fifths of that power, at 62.5 %, make 1 kg/h.
    let run = Sandbox::with_day().run(&[
        "reformer=",
        "fuel_cell=",
        "storage=",
        "vehicles.kg_per_day=24",
        "electrolyser={capacity_kg_per_h=2,kwh_per_kg=66.66667,curve=[[0.4,0.625],[1,0.5]]}",
    ]);
    assert_hours(&run, "electrolyser_kw", 0, &[53.3333; 24]);
}

#[test]
fn a_fuel_cell_runs_at_its_minimum_load_and_stands_by_when_off() {
    let run = Sandbox::with_peaks(&[(12, 150.0), (13, 115.0)]).run(&[
        "fuel_cell.minimum_load=0.5",
        "fuel_cell.standby_kw=2",
        "fuel_cell.start_cost=3",
    ]);
    let mut net_kw = [-2.0; 24];
    net_kw[12..14].copy_from_slice(&[40.0, 20.0]);
    assert_hours(&run, "fuel_cell_kw", 0, &net_kw);
    let energy = 0.02 * (2465.0 - 60.0 + 22.0 * 2.0);
    assert_near(run.summary().operating_cost, 1100.0 + energy + 3.0 + 3.0, 1e-3);
}

#[test]
fn a_fuel_cell_runs_on_between_two_peaks_if_that_costs_less_than_a_start() {
    // An hour at 20 kW burns $1 and saves $0.40.
    let sandbox = Sandbox::with_peaks(&[(12, 150.0), (14, 150.0)]);
    for (cost, between, starts) in [(0.5, 0.0, 2), (0.7, 20.0, 1)] {
        let cost = format!("fuel_cell.start_cost={cost}");
        let run = sandbox.run(&["fuel_cell.minimum_load=0.5", &cost]);
        assert_hours(&run, "fuel_cell_kw", 12, &[40.0, between, 40.0]);
        assert_eq!(run.summary().duty["fuel_cell"].starts, starts);
    }
}

#[test]
fn a_minimum_run_is_served_at_the_minimum_load() {
    let run =
        Sandbox::with_day().run(&["fuel_cell.minimum_load=0.5", "fuel_cell.minimum_run_hours=3"]);
    assert_near(run.summary().duty["fuel_cell"].hours, 3.0, 1e-9);
    assert_near(run.summary().hydrogen.fuel_cell_kg, 4.0, 1e-4);
}

#[test]
fn a_minimum_run_that_starts_an_hour_before_a_plan_ends_is_honoured_by_the_next() {
    // Maintenance keeps the fuel cell from starting before the peak at 11:00.
    let run = Sandbox::with_peaks(&[(11, 150.0)]).run(&[
        "fuel_cell.minimum_load=0.5",
        "fuel_cell.minimum_run_hours=4",
        "outages.service={device='fuel_cell',start='2018-03-05 00:00',hours=11}",
        "forecast={error=0,interval_hours=12,horizon_hours=12}",
    ]);
    assert_hours(&run, "fuel_cell_kw", 11, &[40.0, 20.0, 20.0, 20.0]);
}

#[test]
fn a_reformer_ramps_up_before_a_fill_and_down_after_it() {
    // 6 kg at noon from a tank of 3.6 need 2.4 kg/h then, and the ramps make up the 3.6.
    let sandbox = Sandbox::with_day();
    sandbox.write_day("fleet.csv", "kg/h", |hour| if hour == 12 { 6.0 } else { 0.0 });
    let run = sandbox.run(&[
        "fuel_cell=",
        "vehicles.demand=fleet.csv",
        "storage.capacity_kg=3.6",
        "reformer={capacity_kg_per_h=4,efficiency=0.6,ramp_per_hour=0.25}",
    ]);
    assert_hours(&run, "reformer_kg_per_h", 10, &[0.4, 1.4, 2.4, 1.4, 0.4]);
}

#[test]
fn a_users_schedule_must_keep_to_the_minimum_load_and_the_minimum_run() {
    let sandbox = Sandbox::with_day();
    let command = "run site.toml --set dispatch.schedule=own.csv --set fuel_cell.minimum_load=0.5";
    sandbox.write_day("own.csv", "fuel_cell_kw", |hour| if hour == 12 { 10.0 } else { 0.0 });
    sandbox.refuses(command, &["12:00", "minimum"]);
    sandbox.write_day("own.csv", "fuel_cell_kw", |hour| if hour == 12 { 30.0 } else { 0.0 });
    sandbox.succeeds(command);
    sandbox
        .refuses(&format!("{command} --set fuel_cell.minimum_run_hours=2"), &["13:00", "minimum"]);
}

#[test]
fn unphysical_curves_and_contradicting_keys_are_refused_by_name() {
    let sandbox = Sandbox::with_day();
    for (set, phrase) in [
        ("fuel_cell.curve=[[0.5,1.2],[1,0.6]]", "`fuel_cell.curve` has an efficiency of 1.2"),
        ("fuel_cell.curve=[[0.5,0.5],[0.9,0.6]]", "do not rise from above 0 to 1"),
        ("fuel_cell.curve=[[0.5,0.5],[1,0.4]]", "ends at an efficiency of 0.4"),
        ("fuel_cell.curve=[[0.5,0.2],[1,0.6]]", "no more hydrogen"),
        ("fuel_cell.start_cost=1", "`fuel_cell.start_cost` needs a `minimum_load`"),
        ("fuel_cell.minimum_load=0.2 --strategy demand-limit", "cannot run a `curve`"),
        ("fuel_cell.stack.life_hours=1000", "needs one of `replacement_share`"),
        ("storage.reserve_kg=11", "`storage.reserve_kg` is 11"),
        ("forecast={error=0.1,electricity=100}", "are both given"),
        ("forecast={interval_hours=6,horizon_hours=3}", "less than `interval_hours`"),
        ("outages.a={device='battery',hours=1,failures_per_year=1}", "there is none"),
        ("outages.a={device='reformer',hours=1}", "exactly one way"),
        ("outages.a={device='reformer',hours=1,start='2019-01-01'}", "outside the run"),
        ("grid_outage={critical_share=1,with=['battery']}", "names `battery`"),
    ] {
        sandbox.refuses(&format!("run site.toml --set {set}"), &[phrase]);
    }
}
