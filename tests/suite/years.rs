//! Years that differ, stacks that wear and hourly emissions, on cases worked by hand.

use crate::support::{Sandbox, assert_is, assert_near, assert_warns, stamped};

/// A kg an hour, from 50 kWh at $0.03: $13,140 a year, sold for $43,800.
fn station() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write(
        "site.toml",
        "calendar.year = 2018\nbuilding.electricity = 0\ntariff.energy_per_kwh = 0.03
        vehicles = { kg_per_day = 24, price_per_kg = 5 }
        electrolyser = { capacity_kg_per_h = 2, kwh_per_kg = 50, cost.fixed = 10000 }
        finance = { discount_rate = 0, life_years = 6 }",
    );
    sandbox
}

const MARGIN: f64 = 43_800.0 - 13_140.0;

#[test]
fn a_stack_is_replaced_when_its_hours_are_used_up() {
    let run = station().run(&["electrolyser.stack={life_hours=21900,replacement_share=0.4}"]);
    let replaced = run.summary().years.iter().filter(|year| !year.replaced.is_empty());
    assert_eq!(replaced.map(|year| year.year).collect::<Vec<_>>(), [3, 5]);
    assert_near(run.summary().finance.npv.unwrap(), 6.0 * MARGIN - 18_000.0, 0.01);
}

#[test]
fn starts_wear_a_stack_too() {
    // Each day has 12 hours and a start: 4,380 / 43,800 + 365 / 1,825 = 0.3 of a life in a year.
    let pattern: Vec<u8> = (0..24).map(|hour| u8::from((6..18).contains(&hour))).collect();
    let run = station().run(&[
        &format!("vehicles.pattern={pattern:?}"),
        "electrolyser.stack={life_hours=43800,life_starts=1825,replacement_cost=700}",
    ]);
    assert_eq!(run.summary().duty["electrolyser"].starts, 365);
    assert_eq!(run.summary().years[3].replaced, ["electrolyser"]);
    assert_near(run.summary().finance.npv.unwrap(), 6.0 * MARGIN - 10_700.0, 0.01);
}

#[test]
fn a_worn_stack_takes_more_power_until_it_is_replaced() {
    let run = station()
        .run(&["electrolyser.stack={life_hours=26280,degradation=0.12,replacement_cost=0}"]);
    let costs = [0.02, 0.06, 0.10, 0.02, 0.06, 0.10].map(|loss| 13_140.0 / (1.0 - loss));
    for (year, cost) in run.summary().years.iter().zip(costs) {
        assert_near(year.operating_cost, cost, 0.01);
    }
    let npv = 6.0 * 43_800.0 - costs.iter().sum::<f64>() - 10_000.0;
    assert_near(run.summary().finance.npv.unwrap(), npv, 0.01);
}

#[test]
fn a_fleet_that_outgrows_the_station_buys_only_what_it_can_make() {
    let summary = station().json("run site.toml --set vehicles.growth=[1,2,3]");
    assert_is(&summary["years"][2]["unserved_kg"], 8760.0);
    assert_is(&summary["finance"]["npv"], (1.0 + 5.0 * 2.0) * MARGIN - 10_000.0);
    assert_warns(&summary, "first in year 3");
}

#[test]
fn dearer_gas_moves_later_years_to_the_electrolyser() {
    // Reformed hydrogen costs $1/kg in the first year and then $2, against $1.50 by electrolysis.
    let sandbox = station();
    let npv = |each_year: bool| {
        let run = sandbox.run(&[
            "reformer={capacity_kg_per_h=1,efficiency=0.6,cost.fixed=0}",
            "gas.price_per_mj=0.005",
            "finance.escalation.gas=[1,2]",
            &format!("dispatch.each_year={each_year}"),
        ]);
        run.summary().finance.npv.unwrap()
    };
    assert_near(npv(true), 8760.0 * (4.0 + 5.0 * 3.5) - 10_000.0, 0.01);
    assert_near(npv(false), 8760.0 * (4.0 + 5.0 * 3.0) - 10_000.0, 0.01);
}

#[test]
fn a_carbon_price_moves_electrolysis_to_the_clean_hours() {
    // Mornings cost $0.05 and emit 0.1 kg a kWh, and evenings $0.04 and 0.9 kg.
    let sandbox = station();
    for (name, unit, values) in
        [("prices.csv", "$/kWh", [0.05, 0.04]), ("grid.csv", "gCO2/kWh", [100.0, 900.0])]
    {
        let hours = (0..8760).map(|hour| values[hour % 24 / 12]);
        sandbox.write(name, stamped("2018-01-01 00:00", 60, hours).replace("load_kw", unit));
    }
    let with = |price: f64| {
        sandbox.json(&format!(
            "run site.toml --set tariff.energy_per_kwh=prices.csv \
            --set storage={{capacity_kg=12,cost.fixed=0}} \
            --set emissions.co2={{grid_kg_per_kwh='grid.csv',price_per_tonne={price}}}"
        ))
    };
    // The cent is outweighed from $12.50 a tonne.
    for (price, kg_per_kg, power) in [(12.0, 45.0, 2.0), (13.0, 5.0, 2.5)] {
        let (summary, per_kg) = (with(price), power + kg_per_kg * price / 1000.0);
        assert_is(&summary["finance"]["emissions"]["co2"]["kg_per_kg"], kg_per_kg);
        assert_is(&summary["operating_cost"], 8760.0 * per_kg);
        assert_is(&summary["finance"]["npv"], 6.0 * 8760.0 * (5.0 - per_kg) - 10_000.0);
    }
}

#[test]
fn sizing_serves_the_fleet_of_the_last_year_and_gives_only_its_own_designs_warnings() {
    let found = station().json(
        "size site.toml --set vehicles.growth=[1,2,3] --set vehicles.price_per_kg=1 \
        --set electrolyser.cost.per_unit=1000 --set fuel_cell={capacity_kw=1,efficiency=0.5,cost.fixed=0} \
        --vary electrolyser.capacity_kg_per_h=0:5",
    );
    assert_near(found["sizes"]["electrolyser.capacity_kg_per_h"].as_f64().unwrap(), 3.0, 0.01);
    assert!(!found["warnings"].to_string().contains("nothing makes hydrogen"));
}

#[test]
fn a_stack_that_wears_at_a_low_load_is_warned_of() {
    let summary = station().json(
        "run site.toml --set electrolyser.capacity_kg_per_h=4 \
        --set electrolyser.stack={life_hours=20000,replacement_cost=1}",
    );
    assert_warns(&summary, "8,760 hours at a mean load of 25.0 %");
}

#[test]
fn the_price_on_emissions_covers_the_tanks_refill() {
    // The year's last hour takes 100 kg from the tank. Each kg takes 50 kWh at 0.4 kg, whether it is
    // made now or to refill the tank.
    let sandbox = station();
    sandbox.write("fleet.csv", format!("kg/h\n{}100\n", "0.5\n".repeat(8759)));
    let summary = sandbox.json(
        "run site.toml --strategy demand-limit --set vehicles={demand='fleet.csv'} \
        --set storage.capacity_kg=1000 \
        --set emissions.co2={grid_kg_per_kwh=0.4,price_per_tonne=100,steers_dispatch=true}",
    );
    assert!(summary["hydrogen"]["closing_kg"].as_f64().unwrap() < 910.0);
    assert_is(&summary["costs"]["emissions"], (8759.0 * 0.5 + 100.0) * 2.0);
}

#[test]
fn a_stack_does_not_wear_before_the_station_starts_up() {
    let run = station().run(&[
        "electrolyser.stack={life_hours=21900,replacement_share=0.4}",
        "finance.startup={years=2,output=0}",
    ]);
    assert_eq!(run.summary().years[4].replaced, ["electrolyser"]);
    assert_near(run.summary().finance.npv.unwrap(), 4.0 * MARGIN - 14_000.0, 0.01);
}

/// A stack that costs a dollar for each running hour, and a tank that lets it rest.
const WEARING: [&str; 4] = [
    "electrolyser.capacity_kg_per_h=4",
    "storage.capacity_kg=24",
    "electrolyser.stack={life_hours=8760,replacement_cost=8760}",
    "electrolyser.stack.steers_dispatch=true",
];

#[test]
fn with_wear_priced_a_stack_that_idled_runs_flat_out_for_a_quarter_of_the_time() {
    let (idling, priced) = (station().run(&WEARING[..3]), station().run(&WEARING));
    assert_eq!(idling.summary().duty["electrolyser"].hours, 8760.0);
    assert_near(
        idling.summary().finance.npv.unwrap(),
        6.0 * MARGIN - 10_000.0 - 5.0 * 8760.0,
        0.01,
    );

    // One new stack is then needed in six years, in place of five, and its wear is not paid for twice.
    let summary = priced.summary();
    assert_near(summary.duty["electrolyser"].hours, 2190.0, 1.0);
    assert_near(summary.finance.npv.unwrap(), 6.0 * MARGIN - 10_000.0 - 8760.0, 0.01);
    let wear = summary.ledger.iter().find(|line| line.name == "wear of the electrolyser").unwrap();
    assert_eq!(wear.amount, summary.duty["electrolyser"].hours);
    assert_near(summary.net_cost, summary.operating_cost + wear.amount, 1e-6);
    assert_near(summary.lower_bound.unwrap(), 13_140.0 + 2190.0, 0.01);
}

#[test]
fn a_start_that_wears_the_stack_more_than_it_saves_is_not_made() {
    // Shaving the noon peak saves $398.80. The hour takes a hundredth of a stack, and the start a tenth.
    let day = Sandbox::with_day();
    let shaved_kw = |replacement_cost: f64| {
        let stack = format!(
            "fuel_cell.stack={{life_hours=100,life_starts=10,steers_dispatch=true,replacement_cost={replacement_cost}}}"
        );
        day.run(&[&stack]).column("fuel_cell_kw").unwrap()[12]
    };
    assert_near(shaved_kw(3500.0), 40.0, 1e-4);
    assert_near(shaved_kw(3700.0), 0.0, 1e-4);
    day.refuses(
        "run site.toml --strategy demand-limit --set fuel_cell.stack={life_hours=100,replacement_cost=1,steers_dispatch=true}",
        &["cannot run `fuel_cell.stack.steers_dispatch`"],
    );
}
