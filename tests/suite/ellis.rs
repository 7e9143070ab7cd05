//! The figures of Ellis's paper.

use hph::Run;

use crate::support::{assert_near, run};

fn ellis(sets: &[&str]) -> Run {
    run("ellis", &[&["dispatch.strategy=ellis"], sets].concat())
}

fn paper_npv(sets: &[&str]) -> f64 {
    ellis(sets).summary().ellis.as_ref().unwrap().npv.unwrap()
}

/// Where a rising function passes zero, by bisection.
fn crossing(mut low: f64, mut high: f64, value: impl Fn(f64) -> f64) -> f64 {
    assert!(value(low) < 0.0 && value(high) > 0.0);
    for _ in 0..9 {
        let middle = f64::midpoint(low, high);
        if value(middle) < 0.0 { low = middle } else { high = middle }
    }
    f64::midpoint(low, high)
}

/// These need no load, and match within 1 %.
mod without_a_load {
    use super::*;

    #[track_caller]
    fn assert_matches(value: f64, published: f64) {
        assert_near(value, published, 0.01 * published);
    }

    #[test]
    fn a_kg_takes_171_mj_of_gas_costing_1_11_dollars() {
        let run = ellis(&[]);
        let per_kg = run.summary().costs.reformer_gas / run.summary().hydrogen.reformer_kg;
        assert_matches(per_kg / 0.0065, 171.0);
        assert_matches(per_kg, 1.11);
    }

    #[test]
    fn compression_takes_13_2_mj_and_brings_a_kg_to_1_18_dollars() {
        let run = ellis(&["fuel_cell=", "tariff.demand_per_kw=0"]);
        let (summary, kg) = (run.summary(), run.summary().hydrogen.vehicles_kg);
        assert_matches(summary.electricity.compressor_kwh * 3.6 / kg, 13.2);
        assert_matches((summary.operating_cost - summary.baseline_bill.total) / kg, 1.18);
    }

    #[test]
    fn a_kg_sold_to_a_vehicle_gains_1_82_dollars() {
        let run = ellis(&["fuel_cell="]);
        assert_matches(
            run.summary().ellis.as_ref().unwrap().savings / run.summary().hydrogen.vehicles_kg,
            1.82,
        );
    }

    #[test]
    fn the_heat_of_a_kg_is_worth_26_cents() {
        let run = ellis(&["building.heat=1000"]);
        assert_matches(
            run.summary().costs.boiler_gas_avoided / run.summary().hydrogen.fuel_cell_kg,
            0.26,
        );
    }

    #[test]
    fn refuelling_alone_pays_from_90_vehicles() {
        assert_matches(
            crossing(60.0, 120.0, |count| {
                paper_npv(&["fuel_cell=", &format!("vehicles.count={count}")])
            }),
            90.0,
        );
    }

    /// The paper puts the start between $0.065 and $0.075, but its own test in 7i gives $0.077.
    #[test]
    fn base_load_starts_at_7_7_cents() {
        let hours = |price: f64| {
            ellis(&[&format!("tariff.energy_per_kwh={price}"), "dispatch.limits_kw=2000"])
                .summary()
                .electricity
                .fuel_cell_hours
        };
        assert_matches(crossing(0.06, 0.09, |price| hours(price) - 4000.0), 0.077);
    }
}

/// These depend on the synthetic load, and match within 15 % on the paper's accounting.
mod on_the_synthetic_load {
    use super::*;

    #[track_caller]
    fn assert_matches(value: f64, published: f64) {
        assert_near(value, published, 0.15 * published);
    }

    #[test]
    fn the_load_has_the_published_statistics() {
        let run = ellis(&[]);
        let (summary, load) = (run.summary(), run.column("building_kw").unwrap());
        let mut rest = load;
        let months = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
            .map(|days| rest.split_off(..days * 24).unwrap());
        let near_peak = months.iter().zip(&summary.months).map(|(hours, month)| {
            hours.iter().filter(|&&kw| kw > month.building_peak_kw - 200.0).count()
        });
        assert_eq!(load.iter().copied().fold(0.0, f64::max), 1595.0);
        assert_eq!(summary.months[6].building_peak_kw, 1595.0);
        assert_matches(months[6].iter().map(|kw| (kw - 1495.0).max(0.0)).sum(), 800.0);
        assert_matches(summary.electricity.building_kwh / 8760.0 / 1595.0, 0.53);
        assert_matches(summary.baseline_bill.total / summary.electricity.building_kwh, 0.056);
        assert_matches(near_peak.sum::<usize>() as f64, 900.0);
    }

    #[test]
    fn a_200_kw_fuel_cell_saves_35_400_dollars_of_demand_charges() {
        // On the paper's accounting the compressor is not on the demand meter.
        let run = ellis(&["compressor.kwh_per_kg=0"]);
        assert_matches(run.summary().baseline_bill.demand - run.summary().bill.demand, 35_400.0);
    }

    #[test]
    fn a_200_kw_fuel_cell_pays_from_about_30_vehicles() {
        assert_matches(
            crossing(0.0, 90.0, |count| paper_npv(&[&format!("vehicles.count={count}")])),
            30.0,
        );
    }

    #[test]
    fn a_100_kw_fuel_cell_pays_above_about_7_50_dollars_a_kw() {
        let without = paper_npv(&["fuel_cell="]);
        let gain = |charge: f64| {
            paper_npv(&["fuel_cell.capacity_kw=100", &format!("tariff.demand_per_kw={charge}")])
                - without
        };
        assert_matches(crossing(3.0, 15.0, gain), 7.5);
    }
}
