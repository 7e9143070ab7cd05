//! A site's whole linear program: its plant, its ledger and its bill.

use super::bill;
use super::plant::{self, Form, Variables};
use super::program::Program;
use super::solve::Solution;
use super::tangent::{Point, Tangent};
use crate::dispatch::schedule::{Method, Schedule};
use crate::dispatch::service::Service;
use crate::error::{Error, Result};
use crate::lp::Engine;
use crate::site::Site;

pub(super) struct Model {
    pub program: Program,
    pub variables: Variables,
    pub tangent: Tangent,
    pub is_lenient: bool,
}

pub(super) struct Solved {
    pub model: Model,
    pub solution: Solution,
}

impl Model {
    /// A tariff that is not convex is taken at its tangent at `point`.
    pub fn of(site: &Site, service: &Service, form: Form, point: &Point) -> Self {
        let mut program = Program::new(form.engine);
        let variables = plant::add(&mut program, site, service, form);
        let tangent = bill::add(&mut program, site, &variables, point);
        Self { program, variables, tangent, is_lenient: form.is_lenient }
    }

    pub fn solve(self) -> Result<Solved> {
        let failure =
            |cause| Error::internal(format!("the linear program was not solved: {cause}"));
        Ok(Solved { solution: self.program.solve().map_err(failure)?, model: self })
    }

    /// Solves the program that serves all that can be served, or if there is none, the lenient one.
    pub fn solve_or_relent(
        site: &Site,
        service: &Service,
        form: Form,
        point: &Point,
    ) -> Result<Solved> {
        let solve =
            |is_lenient| Self::of(site, service, Form { is_lenient, ..form }, point).solve();
        solve(false).or_else(|_| solve(true))
    }
}

impl Solved {
    pub fn method(&self) -> Method {
        match self.solution.engine {
            Engine::Interior => Method::InteriorPoint,
            Engine::Reference => Method::LinearProgram,
        }
    }

    /// Without any penalties.
    pub fn objective(&self) -> f64 {
        let Model { program, variables, .. } = &self.model;
        self.solution.value(&program.objective) - self.solution.value(&variables.shortfalls.penalty)
    }

    /// What the solver proves of this program, without any penalties.
    pub fn least_objective(&self) -> f64 {
        self.objective() - self.solution.gap
    }

    /// Gives a schedule what the program says that each store's contents are worth. Hydrogen has no
    /// price in a step where no more of it can be had.
    pub fn price_stores(&self, site: &Site, service: &Service, schedule: &mut Schedule) {
        let variables = &self.model.variables;
        let per_kg = |(step, &row): (usize, &usize)| {
            self.solution
                .price(row)
                .filter(|_| self.model.is_lenient || !service.is_tight(site, step))
        };
        schedule.store_values[site.plant.tank.device] =
            variables.tank.balances.iter().enumerate().map(per_kg).collect();
        for store in &variables.stores {
            let prices = store.levels.balances.iter().map(|&row| self.solution.price(row));
            schedule.store_values[store.store.device] = prices.collect();
        }
    }
}
