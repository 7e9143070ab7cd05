//! Random contracts, limits and credits. Each is a few keys that are merged into a site's file.

use proptest::prelude::*;
use proptest::sample::select;

use super::generator::{amount, maybe};
use super::site::Site;

/// Two hours that are inside every span.
const AT: &str = "at = ['2018-05-31 15:00', '2018-06-01 09:00']";

/// The files that the riders are read from, which are written beside every site.
pub const RIDERS: [(&str, &str); 2] = [
    ("plain-rider.toml", "energy = [{ per_kwh = 0.01 }]\ndemand = [{ per_kw = 3 }]"),
    (
        "tiered-rider.toml",
        "energy = [{ tiers = [{ up_to_kwh = 3000, per_kwh = 0.004 }, { per_kwh = 0.02 }] }]",
    ),
];

#[derive(Clone, Debug)]
pub struct Agreement {
    pub keys: String,
    /// The table without which it is left out.
    needs: Option<&'static str>,
    /// Whether a whole year with it is solved in milliseconds.
    pub is_quick: bool,
}

fn slow(needs: Option<&'static str>, keys: String) -> Agreement {
    Agreement { keys, needs, is_quick: false }
}

fn quick(needs: Option<&'static str>, keys: String) -> Agreement {
    Agreement { keys, needs, is_quick: true }
}

impl Agreement {
    /// A buyer who need be given nothing.
    pub fn free_buyer() -> Self {
        slow(None, "sales.gift = { price_per_kg = 4, capacity_kg_per_h = 1.5 }".to_owned())
    }
}

fn of_the_tariff() -> Vec<BoxedStrategy<Agreement>> {
    let pairs = "below = { per_kw = 2, per_kwh = 0.03 }, above = { per_kw = 3.5, per_kwh = 0.005 }";
    vec![
        amount(0.005, 0.03).prop_map(|price| quick(None, format!("tariff.adder_per_kwh = {price}"))).boxed(),
        amount(1.0, 5.0).prop_map(|price| quick(None, format!("tariff.standby_per_kw = {price}"))).boxed(),
        amount(0.2, 1.0).prop_map(|price| quick(None, format!("tariff.events.peak = {{ per_kwh = {price}, {AT}, notice_hours = 4 }}"))).boxed(),
        select(&RIDERS[..]).prop_map(|(file, _)| Agreement { is_quick: file.starts_with("plain"), ..slow(None, format!("tariff.riders = ['{file}']")) }).boxed(),
        amount(2.0, 30.0).prop_map(|price| slow(None, format!("tariff.annual_demand_per_kw = {price}"))).boxed(),
        select(&["mean", "highest"][..]).prop_map(|of| slow(None, format!("tariff.coincident.grid = {{ per_kw = 20, {AT}, of = '{of}', notice_hours = 6 }}"))).boxed(),
        Just(slow(None, format!("tariff.hours_of_use = {{ threshold_hours = 60, {pairs} }}"))).boxed(),
    ]
}

fn of_the_market() -> Vec<BoxedStrategy<Agreement>> {
    let quotas = select(
        &["", ", most_kg = 12, per = 'day'", ", least_kg = 6, most_kg = 20, per = 'day'"][..],
    );
    let tiers = "[{ below_kg_per_kg = 8, per_kg = 3 }, { below_kg_per_kg = 18, per_kg = 1 }]";
    let tiered = move |matching| {
        let keys = format!(
            "production_credit_per_kg = 0, production_credit_tiers = {tiers}, production_credit_matching = '{matching}'"
        );
        slow(Some("emissions.co2"), format!("finance.tax = {{ {keys} }}"))
    };
    let standard = "fuel_standard = { price_per_tonne = 90, benchmark_g_per_mj = 90, intensity_g_per_mj = 30 }";
    vec![
        (amount(1.0, 9.0), quotas).prop_map(|(price, quota)| {
            slow(Some("storage"), format!("sales.works = {{ price_per_kg = {price}, capacity_kg_per_h = 2{quota} }}"))
        }).boxed(),
        amount(360.0, 100.0).prop_map(|kw| slow(None, format!("grid.import_limit_kw = {kw}"))).boxed(),
        amount(80.0, 0.0).prop_map(|kw| slow(None, format!("grid.export_limit_kw = {kw}"))).boxed(),
        amount(0.0, 20.0).prop_map(|price| slow(None, format!("demand_response.utility = {{ {AT}, per_kwh = 0.5, per_kw = {price}, notice_hours = 3 }}"))).boxed(),
        select(&["hourly", "yearly"][..]).prop_map(tiered).boxed(),
        amount(0.001, 0.01).prop_map(|rise| slow(None, format!("gas.price_per_mj = {:?}", [0.0, rise].repeat(6)))).boxed(),
        Just(quick(Some("vehicles"), standard.to_owned())).boxed(),
    ]
}

fn of_the_plant() -> Vec<BoxedStrategy<Agreement>> {
    let all = [
        slow(Some("storage"), "storage.loss_per_hour = 0.004".to_owned()),
        slow(
            Some("battery"),
            "battery = { loss_per_hour = 0.01, reserve_kwh = 10, fade_per_year = 0.2 }".to_owned(),
        ),
        slow(Some("battery"), "battery.initial_kwh = 20".to_owned()),
        quick(Some("storage"), "grid_outage = { critical_share = 0.2, hours = 2 }".to_owned()),
        quick(
            Some("fuel_cell"),
            "fuel_cell.cost.life_years = 2.5\nfinance.residual_value = true".to_owned(),
        ),
        quick(Some("generation.field"), "generation.field.fade_per_year = 0.2".to_owned()),
    ];
    all.map(|one| Just(one).boxed()).into()
}

fn some_of_all(chance: f64) -> impl Strategy<Value = Vec<Agreement>> {
    let all = [of_the_tariff(), of_the_market(), of_the_plant()].concat();
    let chosen: Vec<_> = all.into_iter().map(|one| maybe(chance, one)).collect();
    chosen.prop_map(|chosen| chosen.into_iter().flatten().collect())
}

pub fn agreements() -> impl Strategy<Value = Vec<Agreement>> {
    some_of_all(0.14)
}

/// More of them, and only those that the fast solver may take.
pub fn for_one_store() -> impl Strategy<Value = Vec<Agreement>> {
    let is_beyond = |own: &Agreement| {
        ["most_kg", "demand_response", "credit_tiers", "loss_per_hour"]
            .iter()
            .any(|word| own.keys.contains(word))
    };
    some_of_all(0.35).prop_map(move |all| all.into_iter().filter(|own| !is_beyond(own)).collect())
}

/// Twelve monthly values are added to the one that they replace, so that a law can still raise that.
fn merge(into: &mut toml::Table, from: toml::Table) {
    for (key, value) in from {
        match (into.get_mut(&key), value) {
            (Some(toml::Value::Table(own)), toml::Value::Table(other)) => merge(own, other),
            (Some(own @ toml::Value::Float(_)), toml::Value::Array(rises)) => {
                let add = |rise: &toml::Value| own.as_float().unwrap() + rise.as_float().unwrap();
                *own = rises.iter().map(add).collect::<Vec<_>>().into();
            }
            (_, value) => drop(into.insert(key, value)),
        }
    }
}

impl Site {
    /// Leaves out each agreement that has one of these words in its keys.
    pub fn remove_agreements(&mut self, words: &[&str]) {
        self.agreements.retain(|own| !words.iter().any(|word| own.keys.contains(word)));
    }

    /// The scenario, with each agreement whose table it has.
    pub fn toml(&self) -> String {
        let mut file: toml::Table = toml::to_string(self).unwrap().parse().unwrap();
        for agreement in &self.agreements {
            let root = toml::Value::Table(file.clone());
            let has =
                |key: &str| key.split('.').try_fold(&root, |table, name| table.get(name)).is_some();
            if agreement.needs.is_none_or(has) {
                merge(&mut file, agreement.keys.parse().unwrap());
            }
        }
        file.to_string()
    }
}
