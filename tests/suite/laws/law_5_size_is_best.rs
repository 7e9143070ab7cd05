//! Law 5: no point of a sweep over the same bounds beats the design that `size` returns by more
//! than 0.1 %.

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::TestCaseResult;

use super::generator::{amount, days, maybe, year};
use super::harness::{check, command_json, not_judged, number_at, require_near};
use super::outcome::{Outcome, SAME_SERVICE_KG};
use super::series::{FileKind, Span};
use super::site::Site;

struct Capacity {
    device: &'static str,
    key: &'static str,
    most: f64,
    /// About what a unit of it can earn in a year, so that the best size is often within bounds.
    dollars_per_unit_year: f64,
}

const fn capacity(device: &'static str, key: &'static str, most: f64, dollars: f64) -> Capacity {
    Capacity { device, key, most, dollars_per_unit_year: dollars }
}

const CAPACITIES: [Capacity; 8] = [
    capacity("fuel_cell", "capacity_kw", 210.0, 150.0),
    capacity("reformer", "capacity_kg_per_h", 9.0, 5000.0),
    capacity("electrolyser", "capacity_kg_per_h", 9.0, 3000.0),
    capacity("storage", "capacity_kg", 90.0, 100.0),
    capacity("delivery", "capacity_kg_per_h", 6.0, 2000.0),
    capacity("gas_generator", "capacity_kw", 210.0, 150.0),
    capacity("battery", "capacity_kwh", 420.0, 30.0),
    capacity("thermal_store", "capacity_kwh", 420.0, 3.0),
];

#[derive(Clone, Debug)]
struct Question {
    first: Index,
    second: Option<Index>,
    price_scale: f64,
}

fn question() -> impl Strategy<Value = Question> {
    (any::<Index>(), maybe(0.3, any::<Index>()), amount(0.2, 1.8))
        .prop_map(|(first, second, price_scale)| Question { first, second, price_scale })
}

fn law(site: &Site, question: Question) -> TestCaseResult {
    // A tank of any size must be able to hold its reserve and its first level.
    let mut site = site.clone();
    // A sweep also has the designs that do not carry the outage, which `size` may not choose.
    site.remove_agreements(&["grid_outage"]);
    site.plant
        .storage
        .iter_mut()
        .for_each(|tank| (tank.reserve_kg, tank.initial_kg) = (None, None));
    let present: Vec<_> = CAPACITIES.iter().filter(|one| site.plant.has(one.device)).collect();
    if present.is_empty() {
        return Err(not_judged("the site has nothing to size"));
    }
    let choices = [Some(question.first), question.second];
    let mut varied: Vec<_> = choices.iter().flatten().map(|index| *index.get(&present)).collect();
    varied.dedup_by_key(|one| one.device);

    // The sign makes more of either metric better.
    let (metric, path, sign) = match site.span {
        Span::Year => ("npv", "finance.npv", 1.0),
        Span::Days { .. } => ("net_cost", "net_cost", -1.0),
    };
    let intervals = if varied.len() == 1 { 6.0 } else { 3.0 };
    let mut size = format!("size site.toml --metric {metric}");
    let mut sweep = format!("sweep site.toml --metric {metric}");
    let mut sets = Vec::new();
    for Capacity { device, key, most, dollars_per_unit_year } in &varied {
        let years = f64::from(site.finance.life_years);
        let price = (dollars_per_unit_year * years * question.price_scale).round();
        let set = format!("{device}.cost.per_unit={price}");
        size += &format!(" --set {set} --vary {device}.{key}=0:{most}");
        sweep += &format!(" --set {set} --vary {device}.{key}=0:{most}:{}", most / intervals);
        sets.push(set);
    }
    let folder = site.write(FileKind::Csv);
    let found = command_json(&folder, &size)?;

    // The design is judged by a run of its own.
    for Capacity { device, key, .. } in &varied {
        sets.push(format!("{device}.{key}={}", found["sizes"][format!("{device}.{key}")]));
    }
    let design = Outcome::in_folder(&folder, &sets.iter().map(String::as_str).collect::<Vec<_>>())?;
    let (value, unserved_kg) = (design.number(path)?, design.worst_unserved_kg());
    let noise = if design.is_whole_year() { design.npv_noise()? } else { design.noise() };
    require_near(&format!("the value of `{size}`"), number_at(&found, "value")?, value, noise)?;

    let is_proven = found["proven"].as_bool().ok_or(TestCaseError::fail("`proven` is missing"))?;
    let warns = found["warnings"].to_string().contains("may not be the best");
    prop_assert!(is_proven != warns, "`{size}` has proven = {is_proven}: {}", found["warnings"]);

    let swept = command_json(&folder, &sweep)?;
    let points = swept["cases"].as_array().into_iter().flatten();
    let points: Vec<_> = points.filter(|point| point["error"].is_null()).collect();
    prop_assert!(!points.is_empty(), "`{sweep}` has no sound case");
    for point in points {
        let served_more_kg = unserved_kg - number_at(point, "unserved_kg")?;
        let gain = sign * (number_at(point, metric)? - value);
        let is_better = served_more_kg > SAME_SERVICE_KG + 1e-3 * unserved_kg
            || (served_more_kg >= -SAME_SERVICE_KG && gain > 1e-3 * value.abs() + noise);
        if is_better && !is_proven {
            return Err(not_judged("the design is beaten, but said that it may be"));
        }
        prop_assert!(
            !is_better,
            "`{size}` gives {} with {value} and {unserved_kg} kg unserved, but a sweep has {point}",
            found["sizes"]
        );
    }
    Ok(())
}

#[test]
fn no_point_of_a_sweep_has_a_lower_net_cost_than_the_sized_design() {
    check(5, days(), question(), law);
}

#[test]
fn no_point_of_a_sweep_has_a_higher_npv_than_the_sized_design() {
    check(2, year(), question(), law);
}
