//! The part of the linear program that the site's agreements make: sales, demand response, and a limit
//! on the electrolyser's emissions.

use super::plant::Variables;
use super::program::{Part, Program, Sum};
use super::units::Running;
use crate::dispatch::service::Service;
use crate::finance::Matching;
use crate::ledger::Quantity;
use crate::site::Site;

/// The most that a buyer takes in a step, and that could be at hand.
pub(super) fn most_sold_kg_per_h(site: &Site, buyer: usize, step: usize) -> f64 {
    let from_tank = site.plant.tank.capacity / site.timeline.step_hours();
    site.buyers[buyer].most_kg_per_h[step]
        .min(site.plant.inflow_kg_per_h(site.out(step)) + from_tank)
}

/// Each buyer's kg/h in each step, with its income in the objective.
pub(super) fn sales(
    program: &mut Program,
    site: &Site,
    service: &Service,
    is_lenient: bool,
) -> Vec<Vec<Sum>> {
    let hours = site.timeline.step_hours();
    let of_buyer = |place: usize| {
        let in_step = |step: usize| {
            program.part = Part::Step(step);
            let has_spare = is_lenient || !service.is_tight(site, step);
            let sold = program
                .variable(0.0, if has_spare { most_sold_kg_per_h(site, place, step) } else { 0.0 });
            program.objective +=
                &sold * (hours * site.ledger.costs().price_of(Quantity::Sold(place), step));
            sold
        };
        (0..site.steps()).map(in_step).collect()
    };
    (0..site.buyers.len()).map(of_buyer).collect()
}

pub(super) fn hold_quotas(
    program: &mut Program,
    site: &Site,
    variables: &mut Variables,
    is_lenient: bool,
) {
    for (buyer, sales) in site.buyers.iter().zip(&variables.sales) {
        for quota in &buyer.quotas {
            program.part = Part::Whole;
            let sold: Sum = sales[quota.steps.clone()].iter().cloned().sum();
            let sold_kg = program.name(&(&sold * site.timeline.step_hours()));
            let short_kg = program.variable(0.0, if is_lenient { quota.least_kg } else { 0.0 });
            if quota.least_kg > 0.0 {
                program.at_most(&quota.least_kg.into(), &(sold_kg.clone() + &short_kg));
            }
            if quota.most_kg.is_finite() {
                program.at_most(&sold_kg, &quota.most_kg.into());
            }
            variables.shortfalls.contracts_kg += short_kg;
        }
    }
}

pub(super) fn pay_responses(program: &mut Program, site: &Site, variables: &Variables) {
    program.part = Part::Whole;
    for (place, response) in site.responses.iter().enumerate() {
        let price = |quantity| site.ledger.costs().price_of(quantity, 0);
        // The least reduction is the negative of the greatest rise above the baseline.
        let mut rises_kw: Vec<Sum> = Vec::new();
        for event in &response.events {
            let in_step = |(step, weight): (usize, f64)| {
                &(variables.grid[step].clone() - &response.baseline_kw[step].into()) * weight
            };
            let rise_kw: Sum = event.weights().map(in_step).sum();
            let hours = event.interval.length() * site.timeline.step_hours();
            program.objective += &rise_kw * (-hours * price(Quantity::Reduction(place)));
            rises_kw.push(rise_kw);
        }

        let per_kw = price(Quantity::LeastReduction(place));
        if per_kw != 0.0 && !rises_kw.is_empty() {
            rises_kw.extend(response.least_so_far_kw.map(|kw| Sum::from(-kw)));
            let greatest_kw = program.greatest(&rises_kw);
            program.objective += &greatest_kw * -per_kw;
        }
    }
}

/// Holds the electrolyser's emissions under the cap, if the site is dispatched for a tier.
pub(super) fn cap_emissions(
    program: &mut Program,
    site: &Site,
    variables: &Variables,
    electrolyser: &[Running],
) {
    let Some((credit, cap)) = site.credit.as_ref().and_then(|credit| Some((credit, credit.cap?)))
    else {
        return;
    };
    let mut beyond_kg_per_h = Sum::default();
    for ((step, running), new_kw) in electrolyser.iter().enumerate().zip(site.new_generation_kw()) {
        program.part = Part::Step(step);
        let generation = &variables.generation[step];
        let matched_kw = program.variable(0.0, new_kw.min(program.most(generation)));
        if !matched_kw.terms.is_empty() {
            program.at_most(&matched_kw, generation);
            if credit.matching == Matching::Hourly {
                program.at_most(&matched_kw, &running.kw);
            }
        }
        beyond_kg_per_h += &(running.kw.clone() - &matched_kw) * credit.kg_per_kwh[step]
            - &(&running.flow * cap.kg_per_kg);
    }
    program.part = Part::Whole;
    program.at_most(&(&beyond_kg_per_h * site.timeline.step_hours()), &cap.spare_kg.into());
}
