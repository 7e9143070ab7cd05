//! The linear program's optimum, without the linear program. `docs/solver.md` has the method.

mod curve;
mod moves;
mod pass;
mod passes;
mod problem;
mod search;
mod shape;
mod simplex;
mod steady;
mod step;
mod tariff;

use self::passes::Passes;
use crate::dispatch::account::Account;
use crate::dispatch::audit::{audit, tank_allowance_kg};
use crate::dispatch::fleet::Service;
use crate::dispatch::schedule::{Optimum, Schedule};
use crate::site::Site;

/// Tangents tried, for a tariff with energy tiers.
const MOST_TANGENTS: usize = 4;

/// None if the method does not cover the site, or cannot prove its schedule the cheapest.
pub(super) fn dispatch(site: &Site, service: &Service) -> Option<Schedule> {
    let (grid_kw, generation_kw) = site.without_station();
    let (mut usage, mut tried) = (site.rate.usage(&grid_kw, &generation_kw), Vec::new());
    for _ in 0..MOST_TANGENTS {
        let problem = tariff::problem(site, service, &usage)?;
        if tried.contains(&problem.constant) {
            break;
        }
        tried.push(problem.constant);

        let mut passes = Passes::new(&problem);
        let found = search::search(&mut passes)?;
        let (opening_kg, flows) = steady::flows(&mut passes, &found.levels, site.keeps_full);
        let mut schedule = Schedule::new(opening_kg, flows);
        let heat_per_kg = site.station.fuel_cell.heat_kwh_per_kg();
        for (step, flows) in schedule.flows.iter_mut().enumerate() {
            flows.heat_used_kw = site.heat_kw[step].min(flows.burnt_kg_per_h * heat_per_kg);
            flows.generation_kw += site.generation_kw[step];
        }
        problem.unsold.iter().for_each(|&step| schedule.flows[step].generation_kw = 0.0);
        usage =
            site.rate.usage(&schedule.grid_kw(site), &schedule.column(|flows| flows.generation_kw));
        let closing_kg = opening_kg + schedule.total(site).stored_kg_per_h();
        let cost = Account::cost(site, &schedule, &usage)
            - problem.closing_per_kg.unwrap_or(0.0) * closing_kg;
        let strayed_kg = if problem.is_cyclic() { (closing_kg - opening_kg).abs() } else { 0.0 };
        if (cost - found.lower_bound).abs() <= 4e-8 * problem.stake()
            && strayed_kg <= tank_allowance_kg(site, 0)
            && audit(site, &schedule).is_ok()
        {
            let value =
                |(step, per_kg): (usize, f64)| (!service.is_tight(site, step)).then_some(per_kg);
            schedule.hydrogen_value_per_kg =
                found.hydrogen_per_kg.into_iter().enumerate().map(value).collect();
            schedule.limit_kw = site.rate.charged_peaks_kw(&usage);
            schedule.optimum = Some(Optimum {
                solver: "fast",
                lower_bound: Some(found.lower_bound.min(cost)),
                is_proven: true,
            });
            return Some(schedule);
        }
    }
    None
}
