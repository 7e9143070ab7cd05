//! The one generator of random sites. Each feature is an `Option` that shrinks to `None`.

use proptest::bool::weighted;
use proptest::prelude::*;
use proptest::sample::select;

use super::agreements::agreements;
use super::series::{Series, Span, Wave};
use super::site::*;
use super::tariff::tariff;

/// Unlike `proptest::option`, this tries `None` before it shrinks the value inside.
pub fn maybe<S: Strategy>(chance: f64, value: S) -> impl Strategy<Value = Option<S::Value>> {
    (weighted(chance), value).prop_map(|(is_present, value)| is_present.then_some(value))
}

/// One of nine even steps, which shrinks towards `first`.
pub fn amount(first: f64, last: f64) -> impl Strategy<Value = f64> {
    (0..=8).prop_map(move |step| {
        ((first + (last - first) * f64::from(step) / 8.0) * 1e6).round() / 1e6
    })
}

pub fn series(
    file: &'static str,
    unit: &'static str,
    low: impl Strategy<Value = f64>,
    high: impl Strategy<Value = f64>,
) -> impl Strategy<Value = Series> {
    let floor = if unit == "$/kWh" { f64::NEG_INFINITY } else { 0.0 };
    (low, high, 0..24_u32, maybe(0.7, 0..100_u64)).prop_map(
        move |(low, high, peak_hour, noise_seed)| Series {
            file,
            unit,
            wave: Wave { low, high, floor, peak_hour, noise_seed },
        },
    )
}

fn cost() -> impl Strategy<Value = Cost> {
    amount(0.0, 16_000.0).prop_map(|fixed| Cost { fixed })
}

fn named<T, const N: usize>(tables: [(&'static str, Option<T>); N]) -> Named<T> {
    tables.into_iter().filter_map(|(name, table)| Some((name, table?))).collect()
}

prop_compose! {
    /// Each device then leaves out the keys that it does not have.
    fn part_load()(
        minimum_load in amount(0.2, 0.6),
        start_cost in maybe(0.4, amount(1.0, 9.0)),
        minimum_run_hours in maybe(0.3, Just(3.0)),
        ramp_per_hour in maybe(0.3, Just(0.4)),
        standby_kw in maybe(0.3, Just(1.0)),
        curve in maybe(0.4, Just("pem")),
    ) -> PartLoad {
        let minimum_load = Some(minimum_load);
        PartLoad { minimum_load, start_cost, minimum_run_hours, ramp_per_hour, standby_kw, curve }
    }
}

const PART_LOAD_CHANCE: f64 = 0.12;

prop_compose! {
    fn reformer()(
        capacity_kg_per_h in amount(1.0, 7.0),
        efficiency in amount(0.6, 0.8),
        keys in maybe(PART_LOAD_CHANCE, part_load()),
        cost in cost(),
    ) -> Reformer {
        let part_load = keys.map(|keys| PartLoad { standby_kw: None, curve: None, ..keys });
        Reformer { capacity_kg_per_h, efficiency, part_load, cost }
    }
}

prop_compose! {
    fn electrolyser()(
        capacity_kg_per_h in amount(1.0, 5.0),
        kwh_per_kg in amount(50.0, 58.0),
        keys in maybe(PART_LOAD_CHANCE, part_load()),
        cost in cost(),
    ) -> Electrolyser {
        let part_load = keys.map(|keys| PartLoad { ramp_per_hour: None, ..keys });
        Electrolyser { capacity_kg_per_h, kwh_per_kg, part_load, cost }
    }
}

prop_compose! {
    fn power_unit(least_efficiency: f64, keys_of: fn(PartLoad) -> PartLoad)(
        capacity_kw in amount(20.0, 140.0),
        efficiency in amount(least_efficiency, least_efficiency + 0.12),
        heat_fraction in maybe(0.7, amount(0.1, 0.3)),
        maintenance_per_kwh in maybe(0.5, amount(0.004, 0.02)),
        keys in maybe(PART_LOAD_CHANCE, part_load()),
        cost in cost(),
    ) -> PowerUnit {
        let part_load = keys.map(keys_of);
        // The curve's best efficiency leaves no room for more heat than this.
        let most_heat = if part_load.as_ref().is_some_and(|keys| keys.curve.is_some()) { 0.15 } else { 1.0 };
        let heat_fraction = heat_fraction.map(|share: f64| share.min(most_heat));
        PowerUnit { capacity_kw, efficiency, heat_fraction, maintenance_per_kwh, part_load, cost }
    }
}

prop_compose! {
    fn storage()(
        capacity_kg in amount(8.0, 72.0),
        reserve_share in maybe(0.25, Just(0.25)),
        initial_share in maybe(0.25, select(&[0.5, 0.25, 1.0][..])),
        cost in cost(),
    ) -> Storage {
        let kg = |share| share * capacity_kg;
        Storage { capacity_kg, reserve_kg: reserve_share.map(kg), initial_kg: initial_share.map(kg), cost }
    }
}

fn plant() -> impl Strategy<Value = Plant> {
    let delivery = (amount(0.5, 4.5), amount(1.0, 9.0), cost()).prop_map(
        |(capacity_kg_per_h, price_per_kg, cost)| Delivery {
            capacity_kg_per_h,
            price_per_kg,
            cost,
        },
    );
    let compressor = (amount(0.0, 4.0), maybe(0.3, amount(1.5, 5.5)), cost()).prop_map(
        |(kwh_per_kg, capacity_kg_per_h, cost)| Compressor { kwh_per_kg, capacity_kg_per_h, cost },
    );
    let dispenser = (maybe(0.3, amount(1.0, 3.0)), cost())
        .prop_map(|(capacity_kg_per_h, cost)| Dispenser { capacity_kg_per_h, cost });
    let battery = (amount(40.0, 360.0), amount(20.0, 100.0), amount(1.0, 0.76), cost()).prop_map(
        |(capacity_kwh, power_kw, round_trip_efficiency, cost)| Battery {
            capacity_kwh,
            power_kw,
            round_trip_efficiency,
            cost,
        },
    );
    let thermal_store =
        (amount(40.0, 360.0), maybe(0.5, amount(10.0, 50.0)), maybe(0.5, Just(0.02)), cost())
            .prop_map(|(capacity_kwh, power_kw, loss_per_hour, cost)| ThermalStore {
                capacity_kwh,
                power_kw,
                loss_per_hour,
                cost,
            });
    let fuel_cell = power_unit(0.44, |keys| PartLoad { ramp_per_hour: None, ..keys });
    let gas_generator = power_unit(0.28, |keys| PartLoad {
        minimum_load: keys.minimum_load,
        ..PartLoad::default()
    });

    let hydrogen = (
        maybe(0.7, reformer()),
        maybe(0.55, electrolyser()),
        maybe(0.25, delivery),
        maybe(0.6, compressor),
        maybe(0.8, storage()),
        maybe(0.3, dispenser),
    );
    let power = (
        maybe(0.7, fuel_cell),
        maybe(0.25, gas_generator),
        maybe(0.25, battery),
        maybe(0.25, thermal_store),
    );
    (hydrogen, power).prop_map(|(hydrogen, power)| {
        let (reformer, electrolyser, delivery, compressor, storage, dispenser) = hydrogen;
        let (fuel_cell, gas_generator, battery, thermal_store) = power;
        Plant {
            reformer,
            electrolyser,
            delivery,
            compressor,
            storage,
            dispenser,
            fuel_cell,
            gas_generator,
            battery,
            thermal_store,
        }
    })
}

prop_compose! {
    fn vehicles()(
        demand in series("fleet", "kg/h", select(&[0.3, -1.0][..]), amount(0.5, 2.5)),
        price_per_kg in amount(4.0, 12.0),
        growth in maybe(0.25, amount(0.1, 0.5)),
    ) -> Vehicles {
        Vehicles { demand, price_per_kg, growth }
    }
}

prop_compose! {
    fn generation(file: &'static str, existing: bool)(
        output in series(file, "kW", Just(-150.0), amount(100.0, 500.0)),
        cost in cost(),
    ) -> Generation {
        Generation { output, existing, cost: (!existing).then_some(cost) }
    }
}

prop_compose! {
    fn outage()(
        device in select(&[
            "reformer", "electrolyser", "fuel_cell", "compressor", "delivery", "battery",
            "gas_generator", "thermal_store",
        ][..]),
        hour in 0..24,
        hours in 1..20_u32,
    ) -> Outage {
        Outage { device, start: format!("2018-05-31 {hour:02}:00"), hours }
    }
}

prop_compose! {
    fn expense()(
        per_kg in amount(1.5, -1.7),
        device in maybe(0.65, select(&[
            "reformer", "electrolyser", "fuel_cell", "delivery", "compressor", "storage", "dispenser",
        ][..])),
    ) -> Expense {
        Expense { per_kg, device, group: None }
    }
}

prop_compose! {
    fn pollutant()(
        hourly in maybe(0.4, series("grid-factor", "kg/kWh", Just(0.1), amount(0.4, 0.8))),
        price_per_tonne in maybe(0.75, amount(40.0, 200.0)),
        steers_dispatch in maybe(0.6, any::<bool>()),
    ) -> Pollutant {
        Pollutant {
            grid_kg_per_kwh: hourly.map_or(GridFactor::Flat(0.4), GridFactor::Hourly),
            gas_kg_per_mj: 0.056,
            delivered_kg_per_kg: 9.0,
            price_per_tonne,
            steers_dispatch: price_per_tonne.and(steers_dispatch),
        }
    }
}

prop_compose! {
    fn tax()(
        rate in maybe(0.5, amount(0.1, 0.42)),
        state_rate in maybe(0.25, Just(0.08)),
        credit in maybe(0.45, amount(0.6, 3.0)),
        years in maybe(0.5, 1..3_u32),
    ) -> Tax {
        Tax { rate, state_rate, production_credit_per_kg: credit, production_credit_years: credit.and(years) }
    }
}

prop_compose! {
    /// The rates are steep, so that they change the schedule within a short life.
    fn escalation()(
        [electricity, gas, hydrogen, operation, emissions]
            in std::array::from_fn::<_, 5, _>(|_| maybe(0.5, amount(0.45, -0.35))),
    ) -> Escalation {
        Escalation { electricity, gas, hydrogen, operation, emissions }
    }
}

prop_compose! {
    fn finance()(
        life_years in 1..=3_u32,
        discount_rate in amount(0.0, 0.12),
        inflation in maybe(0.25, Just(0.03)),
        tax in tax(),
        escalation in maybe(0.35, escalation()),
    ) -> Finance {
        Finance { life_years, discount_rate, inflation, tax, escalation }
    }
}

prop_compose! {
    fn any_site()(
        plant in plant().boxed(),
        tariff in tariff().boxed(),
        vehicles in maybe(0.8, vehicles()).boxed(),
        (existing, own) in (
            maybe(0.25, generation("roof", true)),
            maybe(0.3, generation("field", false)),
        ).boxed(),
        (service, repair) in (maybe(0.4, outage()), maybe(0.2, outage())).boxed(),
        (water, fees) in (maybe(0.5, expense()), maybe(0.3, expense())).boxed(),
        co2 in maybe(0.45, pollutant()).boxed(),
        (finance, each_year) in (finance(), maybe(0.6, Just(true))).boxed(),
        (electricity, heat) in (
            series("load", "kW", amount(60.0, 4.0), amount(80.0, 240.0)),
            maybe(0.65, series("heat", "kW", Just(-20.0), amount(20.0, 100.0))),
        ).boxed(),
        price_per_mj in amount(0.003, 0.015),
        agreements in agreements().boxed(),
    ) -> Site {
        Site {
            span: Span::Year,
            may_use_lp: true,
            building: Building { electricity, heat },
            tariff,
            gas: Gas { price_per_mj },
            vehicles,
            plant,
            generation: named([("roof", existing), ("field", own)]),
            outages: named([("service", service), ("repair", repair)]),
            expenses: named([("water", water), ("fees", fees)]),
            emissions: named([("co2", co2)]),
            finance,
            dispatch: Dispatch { each_year },
            agreements,
        }
    }
}

/// Three days, with any mix of features.
pub fn days() -> BoxedStrategy<Site> {
    let site = (any_site(), weighted(0.2)).prop_map(|(mut site, is_half_hourly)| {
        site.span = Span::Days { step_minutes: if is_half_hourly { 30 } else { 60 } };
        site.remove_orphans();
        site
    });
    site.boxed()
}

/// A whole year. The linear program takes seconds for each, so few sites keep what needs it.
pub fn year() -> BoxedStrategy<Site> {
    let kept = (weighted(0.04), weighted(0.01), weighted(0.01));
    let site = (kept, any_site()).prop_map(|(kept, mut site)| {
        let (keeps_devices, keeps_part_load, keeps_tariff) = kept;
        site.may_use_lp = keeps_devices || keeps_part_load || keeps_tariff;
        if !keeps_devices {
            site.agreements.retain(|agreement| agreement.is_quick);
            site.plant = Plant {
                delivery: None,
                gas_generator: None,
                battery: None,
                thermal_store: None,
                ..site.plant
            };
        }
        if !keeps_part_load {
            site.plant.remove_part_load();
        }
        if !keeps_tariff {
            site.tariff.make_convex();
        }
        if site.may_use_lp {
            site.finance.life_years = site.finance.life_years.min(2);
        }
        site.remove_orphans();
        site
    });
    site.boxed()
}
