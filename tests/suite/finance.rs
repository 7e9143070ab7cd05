//! The cash-flow engine, against pyH2A, hand calculations and its own accounts.

use std::collections::BTreeMap;

use calamine::{Data, Reader};
use hph::{CostPart, CostRun, CostStudy};
use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use crate::support::{Sandbox, assert_is, assert_near, seeds};

/// 365,000 kg a year at $2.50 of electricity each, from $1 million of capital.
const PLANT: &str = "[plant]
capacity_kg_per_day = 1000
[tariff]
energy_per_kwh = 0.05
[electrolyser]
kwh_per_kg = 50
cost = { fixed = 1e6 }
[finance]
discount_rate = 0.1
life_years = 20
";

fn plant() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("plant.toml", PLANT);
    sandbox
}

/// Overrides are split at spaces.
#[track_caller]
fn cost(sandbox: &Sandbox, sets: &str) -> CostRun {
    let mut study = CostStudy::load(sandbox.path("plant.toml")).unwrap();
    for (key, value) in sets.split_whitespace().map(|set| set.split_once('=').unwrap()) {
        study.set(key, value).unwrap();
    }
    study.run().unwrap_or_else(|error| panic!("{sets}: {error}"))
}

#[track_caller]
fn lcoh(sets: &str) -> f64 {
    cost(&plant(), sets).summary().lcoh_per_kg.unwrap()
}

fn part(parts: &[CostPart], name: &str) -> f64 {
    parts.iter().filter(|part| part.name == name).map(|part| part.amount).sum()
}

/// The five cases were run in pyH2A 0.0a8, a port of H2A's cash flow by J. Schneidewind.
#[test]
fn five_plants_cost_what_pyh2a_says() {
    let h2a = "finance.inflation=0.019 finance.tax={rate=0.35,state_rate=0.06,depreciation='macrs-20'}
        finance.salvage=0.1 finance.decommissioning=0.1 finance.replacement_year=starting
        expenses.property_tax={share=0.02,of=['equipment','land']}
        expenses.process_water={per_kg=0.001665,quantity=2.5} expenses.cooling={per_kg=0.0000795,quantity=290}";
    let central = format!(
        "{h2a} finance.life_years=40 plant.capacity_kg_per_day=50000 capital.land={{fixed=250000,kind='land'}}
        expenses.staff={{per_year=124800,quantity=10}} finance.startup={{years=1,output=0.5,variable_costs=0.75}}"
    );
    let forecourt = format!(
        "{h2a} plant={{capacity_kg_per_day=1500,capacity_factor=0.878}} finance.tax.depreciation=macrs-7
        electrolyser.cost={{fixed=1521000,per_year=24000,life_years=7,replacement_cost=420000}}
        finance.startup={{years=1,output=0.5,fixed_costs=0.75}} finance.working_capital=0.01 tariff.energy_per_kwh=0.053"
    );
    let large = format!(
        "{central} plant.capacity_factor=0.98 finance.working_capital=0.05 tariff.energy_per_kwh=0.045
        electrolyser.cost={{fixed=5e7,per_year=1e6,life_years=7,replacement_cost=1.25e7}}"
    );
    let prices: Vec<String> =
        (0..40).map(|year| (1.0 + 0.01 * f64::from(year)).to_string()).collect();
    let ramp = format!(
        "{central} plant.capacity_factor=0.97 finance.working_capital=0.15 finance.startup.years=2 capital.land.fixed=25000
        electrolyser.cost={{fixed=1.104e8,per_year=2870400,life_years=10,replacement_cost=28704000}}
        electrolyser.kwh_per_kg=53.44 expenses.staff.quantity=3 expenses.process_water.quantity=2.9 expenses.cooling.quantity=294
        expenses.other={{per_year=433000,variable=true}} finance.escalation.electricity=[{}]",
        prices.join(",")
    );
    let debt = format!(
        "{central} plant={{capacity_kg_per_day=56500,capacity_factor=0.97}} finance.construction=[0.08,0.6,0.32]
        electrolyser.cost={{fixed=8.6e7,per_year=1.8e6,life_years=7,replacement_cost=9e6}} electrolyser.kwh_per_kg=55.5
        finance.discount_rate=0.08 finance.tax.rate=0.21 finance.debt={{share=0.6,rate=0.037,repayment='at-end',drawn='up-front'}}
        finance.startup.fixed_costs=0.75 finance.working_capital=0.15 finance.unplanned_replacement=0.005
        tariff.energy_per_kwh=0.07 expenses.process_water={{per_kg=0.002375,quantity=3.78}} expenses.cooling.quantity=0"
    );
    for (sets, pyh2a) in [
        ("", 2.82180719),
        (&forecourt, 3.35924063),
        (&large, 3.05821471),
        (&ramp, 4.65770682),
        (&debt, 4.64677574),
    ] {
        assert_near(lcoh(sets), pyh2a, 1e-6);
    }
    let parts = cost(&plant(), &debt).summary().finance.lcoh_parts.clone();
    for (name, pyh2a) in [
        ("land", 0.001272),
        ("replacements", 0.069838),
        ("working capital", 0.057536),
        ("income tax", 0.033549),
    ] {
        assert_near(part(&parts, name), pyh2a, 1e-6);
    }
}

#[test]
fn a_nominal_rate_gives_what_its_real_rate_does() {
    let real = lcoh("finance.inflation=0.03 finance.tax.rate=0.3");
    assert_near(
        lcoh(
            "finance.inflation=0.03 finance.tax.rate=0.3 finance.money=nominal finance.discount_rate=0.133",
        ),
        real,
        1e-9,
    );
}

#[test]
fn a_level_loan_costs_its_annuity() {
    // Half is borrowed at 5 % over 20 years, whose capital recovery factor is 0.0802426; at 10 % it is 0.1174596.
    assert_near(
        lcoh("finance.debt={share=0.5,rate=0.05}"),
        2.5 + (500_000.0 * 0.0802426 + 500_000.0 * 0.1174596) / 365_000.0,
        1e-6,
    );
}

#[test]
fn credits_and_a_carbon_price_move_the_cost_by_hand_figures() {
    let base = lcoh("");
    // Ten years' annuity at 10 % is 6.144567, and twenty years' is 8.513564.
    assert_near(
        lcoh("finance.tax.production_credit_per_kg=3"),
        base - 3.0 * 6.144567 / 8.513564,
        1e-6,
    );
    assert_near(
        lcoh("finance.tax.investment_credit=0.3"),
        base - 300_000.0 / 1.1 / 8.513564 / 365_000.0,
        1e-6,
    );
    let run = cost(&plant(), "emissions.co2={grid_kg_per_kwh=0.4,price_per_tonne=50}");
    assert_near(run.summary().finance.emissions["co2"].kg_per_kg.unwrap(), 20.0, 1e-9);
    assert_near(run.summary().lcoh_per_kg.unwrap(), base + 1.0, 1e-9);
}

#[test]
fn a_rate_of_return_that_is_not_one_number_is_none_with_its_reason() {
    // -1, 2.5, -1 is zero at both -50 % and 100 %.
    let sets = "finance.life_years=2 tariff.energy_per_kwh=0 vehicles.price_per_kg=0 expenses.income.per_year=-2.5e6 finance.escalation.operation=[1,0] finance.decommissioning=1";
    let finance = cost(&plant(), sets).summary().finance.clone();
    assert!(
        finance.irr.is_none()
            && finance.reasons["irr"].contains("-50")
            && finance.reasons["irr"].contains("100"),
        "{:?}",
        finance.reasons
    );
}

#[test]
fn impossible_finance_is_refused_or_has_a_reason() {
    let sandbox = plant();
    for (set, phrases) in [
        ("finance.life_years=0", ["life_years", "at least 1"]),
        ("finance.construction=[0.5,0.4]", ["finance.construction", "add up to 0.9"]),
        ("finance.tax.depreciation=[0.5,0.6]", ["finance.tax.depreciation", "add up to 1.1"]),
        ("finance.tax.depreciation=macrs-8", ["macrs-8", "did you mean"]),
        ("finance.tax.rate=35", ["finance.tax.rate", "at most"]),
        ("finance.discount_rate=nan", ["discount_rate", "finite"]),
        ("finance.startup={years=30,output=0.5}", ["startup", "lasts 30 years"]),
        ("capital.fee={share=0.1,of=['fee']}", ["capital.fee", "circle"]),
        ("capital.fee={share=0.1,of=['electrolyzer']}", ["capital.fee", "`electrolyser`?"]),
        ("electrolyser.cost.progress_ratio=0.9", ["progress_ratio", "needs"]),
    ] {
        sandbox.refuses(&format!("cost plant.toml --set {set}"), &phrases);
    }
    for set in [
        "plant.capacity_factor=0",
        "plant.capacity_kg_per_day=0",
        "finance.startup={years=20,output=0}",
    ] {
        let summary = sandbox.json(&format!("cost plant.toml --out out --set {set}"));
        assert!(summary["lcoh_per_kg"].is_null());
        assert_eq!(summary["finance"]["reasons"]["lcoh_per_kg"], "no hydrogen is sold");
        assert!(!sandbox.read("out/report.html").contains("NaN"));
    }
}

fn statement(sandbox: &Sandbox, name: &str) -> BTreeMap<String, Vec<f64>> {
    let text = sandbox.read(&format!("out/{name}.csv"));
    let rows: Vec<Vec<&str>> = text.lines().map(|line| line.split(',').collect()).collect();
    let column = |(index, name): (usize, &&str)| {
        (name.to_string(), rows[1..].iter().map(|row| row[index].parse().unwrap()).collect())
    };
    rows[0].iter().enumerate().map(column).collect()
}

/// From the written files alone. Returns the NPV that they give.
#[track_caller]
fn assert_balanced(sandbox: &Sandbox, about: &str) -> f64 {
    let [cash, income, sheet] =
        ["cash-flow", "income", "balance-sheet"].map(|name| statement(sandbox, name));
    let mut equity = 0.0;
    for year in 0..sheet["year"].len() {
        let sum = |names: &[&str]| names.iter().map(|name| sheet[*name][year]).sum::<f64>();
        equity += income["net_income"][year] - cash["owners_cash_flow"][year];
        let assets = sum(&["working_capital", "plant", "land"]);
        assert!(
            (assets - sum(&["debt", "deferred_tax"]) - equity).abs() < 0.5,
            "{about}: year {year}"
        );
        assert!(
            (assets - sum(&["liabilities_and_equity"])).abs() < 0.05 && sum(&["debt"]) >= 0.0,
            "{about}: year {year}"
        );
    }
    for name in ["total_assets", "debt", "deferred_tax", "total_equity"] {
        assert!(sheet[name].last().unwrap().abs() < 0.05, "{about}: {name} is left at the end");
    }
    cash["discounted"].iter().sum()
}

fn terms(random: &mut ChaCha8Rng) -> String {
    let mut share = |most: f64| (random.random_range(0.0..most) * 1000.0).round() / 1000.0;
    let always =
        format!("finance.life_years={} finance.discount_rate={}", 4.0 + share(25.0), share(0.2));
    let options = [
        format!("finance.inflation={}", share(0.08)),
        "finance.money=nominal".to_owned(),
        "finance.construction=[0.2,0.5,0.3]".to_owned(),
        format!(
            "finance.startup={{years={},output={},variable_costs={}}}",
            share(3.0),
            share(1.0),
            share(1.0)
        ),
        format!("finance.demand_ramp=[{},{}]", share(1.0), share(1.0)),
        format!(
            "finance.working_capital={} finance.unplanned_replacement={}",
            share(0.3),
            share(0.02)
        ),
        format!("finance.salvage={} finance.decommissioning={}", share(0.3), share(0.3)),
        format!(
            "finance.escalation={{electricity={},hydrogen={},operation=[1,1.5]}}",
            share(0.05),
            share(0.05)
        ),
        format!(
            "electrolyser.cost.life_years={} electrolyser.cost.replacement_share={}",
            0.5 + share(9.0),
            share(1.5)
        ),
        "finance.replacement_year=starting capital.land={fixed=2e5,kind='land'}".to_owned(),
        format!("capital.works={{share={},depreciation='none'}}", share(0.5)),
        format!("finance.tax.investment_credit={} finance.tax.deduction=5e4", share(0.5)),
        format!("finance.tax.production_credit_per_kg={}", share(3.0)),
        format!(
            "fuel_cell={{kwh_per_day=2000,efficiency=0.5,cost={{per_unit=2000}},price_per_kwh={}}}",
            share(0.3)
        ),
    ];
    let (tax, debt) = (
        format!("finance.tax.rate={}", 0.01 + share(0.6)),
        format!(
            "finance.debt={{share={},rate={},years=12,replacement_years=5}}",
            share(1.0),
            share(0.12)
        ),
    );
    let mut pick =
        |key: &str, values: &[&str]| format!("finance.{key}={}", values.choose(random).unwrap());
    let tax = [
        tax,
        pick("tax.losses", &["refund", "drop", "carry-forward"]),
        pick("tax.depreciation", &["macrs-5", "macrs-20", "straight-line", "7.5", "[0.6,0.4]"]),
    ];
    let debt = [
        debt,
        pick("debt.repayment", &["amortising", "at-end"]),
        pick("debt.drawn", &["as-spent", "up-front"]),
    ];
    let chosen = [tax.join(" "), debt.join(" ")]
        .into_iter()
        .chain(options)
        .filter(|_| random.random_bool(0.6));
    [always].into_iter().chain(chosen).collect::<Vec<_>>().join(" ")
}

#[test]
fn on_any_terms_the_npv_at_the_levelised_price_is_zero_and_the_parts_add_up() {
    let sandbox = plant();
    for (seed, mut random) in seeds(300) {
        let sets = terms(&mut random);
        let finance = cost(&sandbox, &sets).summary().finance.clone();
        for (parts, cost) in [
            (&finance.lcoh_parts, finance.lcoh_per_kg),
            (&finance.lcoe_parts, finance.lcoe_per_kwh),
        ] {
            assert_near(parts.iter().map(|part| part.amount).sum(), cost.unwrap_or(0.0), 1e-7);
        }
        let price = finance.lcoh_per_kg.unwrap().max(0.0);
        let run = cost(&sandbox, &format!("{sets} vehicles.price_per_kg={price}"));
        let priced = &run.summary().finance;
        assert!(price == 0.0 || priced.npv.unwrap().abs() < 0.01, "seed {seed}: {sets}");
        let discounted = priced
            .cash_flow
            .iter()
            .zip(0..)
            .map(|(flow, year)| flow / (1.0 + priced.discount_rate.unwrap()).powi(year));
        assert_near(discounted.sum(), priced.npv.unwrap(), 1e-3);
        if seed % 10 == 0 {
            run.write(sandbox.path("out")).unwrap();
            assert_near(assert_balanced(&sandbox, &sets), priced.npv.unwrap(), 0.5);
        }
    }
}

#[test]
fn an_hourly_scenario_with_tax_debt_and_replacements_balances_and_has_a_workbook_of_numbers() {
    let sandbox = Sandbox::new();
    let summary = sandbox.json("run chao-park --strategy off-peak --out out --set name==1+1 --set expenses.@SUM(A1).per_year=1");
    let npv = summary["finance"]["npv"].as_f64().unwrap();
    assert_near(assert_balanced(&sandbox, "chao-park"), npv, 0.5);
    let cash = statement(&sandbox, "cash-flow");
    // Half of $1,272,200 is borrowed at 7 %, and the electrolysers are bought again in year 10.
    assert_eq!(
        [cash["interest"][1], cash["replacements"][10], cash["borrowed"][10]],
        [-44_527.0, -450_000.0, 225_000.0]
    );

    let mut workbook: calamine::Xlsx<_> =
        calamine::open_workbook(sandbox.path("out/statements.xlsx")).unwrap();
    assert_eq!(workbook.sheet_names(), ["Summary", "Cash flow", "Income", "Balance sheet"]);
    let first = workbook.worksheet_range("Summary").unwrap();
    assert_eq!(
        [&first[(0, 0)], &first[(2, 1)]],
        [&Data::String("=1+1".to_owned()), &Data::Float(npv)]
    );
    assert!(workbook.worksheet_formula("Summary").unwrap().is_empty());
    for name in ["Cash flow", "Income", "Balance sheet"] {
        let sheet = workbook.worksheet_range(name).unwrap();
        assert!(
            sheet.width() == 22
                && sheet
                    .rows()
                    .flat_map(|row| &row[1..])
                    .all(|cell| matches!(cell, Data::Float(_)))
        );
    }
}

#[test]
fn a_demand_ramp_dispatches_its_years_again() {
    let sandbox = Sandbox::new();
    let flows = |sets: &str| {
        sandbox.json(&format!("run ellis --strategy demand-limit {sets}"))["finance"]["cash_flow"]
            .clone()
    };
    let (ramped, half, full) =
        (flows("--set finance.demand_ramp=[0.5]"), flows("--set vehicles.count=70"), flows(""));
    assert_is(&ramped[1], half[1].as_f64().unwrap());
    assert_is(&ramped[2], full[2].as_f64().unwrap());
}

#[test]
fn hydrogen_from_the_opening_tank_has_its_emissions_and_a_warning() {
    let sets = "--set fuel_cell= --set storage.capacity_kg=10000 --set electrolyser.capacity_kg_per_h=4 --set emissions.co2.grid_kg_per_kwh=0.4";
    let summary = Sandbox::new().json(&format!("run electrolyser --strategy off-peak {sets}"));
    assert_is(&summary["finance"]["emissions"]["co2"]["kg_per_kg"], (55.0 + 2.2) * 0.4);
    crate::support::assert_warns(&summary, "less in the tank");
}
