//! The schedule of least net cost: by the fast solver where that supports the site, and otherwise by
//! linear programming over the whole timeline.
//!
//! | Module | Job |
//! |---|---|
//! | [`fast`] | Solves a station with one store without a linear program |
//! | [`tiers`], [`planes`], [`tier_search`] | Part tiered charges into convex cases, and find each month's best, for either solver |
//! | [`program`], [`scaled`], [`solve`] | Hold a linear program, and solve it with [`crate::lp`] |
//! | [`plant`], [`units`], [`stores`], [`meter`], [`bill`] | Write the site into one, from its lists and its ledger |
//! | [`agreed`], [`penalties`] | Add its sales, demand response and credit, and the prices of falling short |
//! | [`model`], [`extract`], [`tie_break`], [`waste`] | Join those parts, and turn a solution into a schedule |
//! | [`relaxation`], [`tangent`], [`linear`] | Bound a tariff that is not convex, and follow it from tangent to tangent |
//! | [`commitment`], [`beam`] | Choose the starts and stops of units with part load |
//! | [`sizing`] | Adds the capacities to the variables |
//! | [`oversize`] | Cuts down capacities that are far beyond any use |

mod agreed;
mod beam;
mod bill;
mod commitment;
mod extract;
mod fast;
mod linear;
mod meter;
mod model;
mod oversize;
mod penalties;
mod planes;
mod plant;
mod program;
mod relaxation;
mod scaled;
mod sizing;
mod solve;
mod stores;
mod tangent;
mod tie_break;
mod tier_search;
mod tiers;
mod units;
mod waste;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub(super) use self::fast::under_limits;
use self::model::Model;
use self::plant::Form;
use self::program::Program;
pub(crate) use self::sizing::{FreeSize, Rating, SizingYear, best_sizes, first_sizing_program};
use self::tangent::{Point, Stance};
use super::alternatives::{self, Alternative};
use super::schedule::{Optimum, Schedule};
use super::service::Service;
use super::unmet::Unmet;
use crate::error::{Error, Result};
use crate::lp::Engine;
use crate::site::Site;

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Solver {
    #[default]
    Auto,
    Lp,
}

impl Solver {
    /// Whether the fast solver is tried. It may still find that it does not cover the tariff.
    pub(super) fn may_be_fast(self, site: &Site) -> bool {
        self == Self::Auto && fast::may_cover(site)
    }

    /// The plain form of a linear program, for this solver.
    fn form(self) -> Form<'static> {
        let engine = match self {
            Self::Auto => Engine::Interior,
            Self::Lp => Engine::Reference,
        };
        Form { engine, ..Form::default() }
    }

    fn fast(self, site: &Site, service: &Service) -> Option<Schedule> {
        self.may_be_fast(site).then(|| fast::dispatch(site, service)).flatten()
    }
}

pub(super) fn dispatch(site: &Site, solver: Solver) -> Result<Schedule> {
    alternatives::best(site, &Alternative::all(site), |site| dispatch_convex(site, solver))
}

/// Of a site whose choices for the whole year are made.
fn dispatch_convex(site: &Site, solver: Solver) -> Result<Schedule> {
    oversize::dispatch(site, |site| {
        let service = Service::of(site);
        match solver.fast(site, &service) {
            Some(schedule) => Ok(schedule),
            None if site.plant.has_part_load() => commitment::dispatch(site, &service, solver),
            None => linear::dispatch(site, &service, solver.form()),
        }
    })
}

/// The least objective of the site's convex relaxation. A tariff that is not convex is taken at its
/// tangent at the schedule `near`, so that two sites which differ little are compared alike.
pub(super) fn least_cost(site: &Site, solver: Solver, near: &Schedule) -> Result<f64> {
    let relaxed = oversize::dispatch(&Alternative::of_schedule(site, near).site(site), |site| {
        let service = Service::of(site);
        // The bound of a schedule that is not proven is lowered by its tangent's error, and so is no cost.
        let is_proven = |schedule: &Schedule| schedule.optimum.is_some_and(|own| own.is_proven);
        if let Some(schedule) = solver.fast(site, &service).filter(is_proven) {
            return Ok(schedule);
        }
        let solved = Model::solve_or_relent(
            site,
            &service,
            solver.form(),
            &Point::of(site, near, Stance::Guess),
        )?;
        let lower_bound = Some(solved.objective());
        let optimum = Some(Optimum { method: solved.method(), lower_bound, is_proven: false });
        Ok(Schedule { optimum, ..extract::plan(site, &solved) })
    })?;
    let bound = relaxed.optimum.and_then(|optimum| optimum.lower_bound);
    bound.ok_or_else(|| Error::internal("a relaxed program gave no bound"))
}

/// The site's first linear program, for a benchmark to give to other solvers.
pub(crate) fn first_program(site: &Site) -> impl Serialize {
    Model::of(site, &Service::of(site), Form::default(), &Point::relaxed(site, &[])).program
}

/// What the vehicles must go without, by the capacities alone.
pub(super) fn unmet_flat_out(site: &Site) -> Unmet {
    let served_kg = site.timeline.total(&Service::of(site).served_kg_per_h);
    Unmet {
        vehicles_kg: site.timeline.total(&site.vehicles_kg_per_h) - served_kg,
        ..Unmet::default()
    }
}

/// The least that any schedule leaves undone, with every unit free to take any load.
pub(super) fn least_unmet(site: &Site, solver: Solver) -> Result<Unmet> {
    if !site.may_fall_short() {
        return Ok(unmet_flat_out(site));
    }
    let mut site = site.clone();
    site.plant.units.iter_mut().for_each(|unit| unit.linearise());
    let form = Form { is_lenient: true, ..solver.form() };
    let mut program = Program::new(form.engine);
    let short = plant::add(&mut program, &site, &Service::of(&site), form).shortfalls;
    program.objective = short.penalty;
    let solution = program.solve().map_err(|cause| {
        Error::internal(format!("the most that can be served was not found: {cause}"))
    })?;
    Ok(Unmet {
        vehicles_kg: solution.value(&short.vehicles_kg),
        contracts_kg: solution.value(&short.contracts_kg),
        over_limit_kwh: solution.value(&short.over_limit_kwh),
    })
}
