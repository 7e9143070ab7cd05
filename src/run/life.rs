//! The years of a project. Each that differs from the first is dispatched anew.

use std::sync::Arc;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::conditions::Conditions;
use super::dispatched_year::DispatchedYear;
use crate::dispatch::Strategy;
use crate::error::Result;
use crate::finance::Terms;
use crate::plant::{Device, PerDevice};
use crate::scenario::Case;

/// A share of a stack's life below this is rounding.
const NEGLIGIBLE_WEAR: f64 = 1e-9;
/// Times of replacement are rounded to a whole number of these, so that one at a year's end stays there.
const PARTS_OF_A_YEAR: f64 = 1e6;

/// One year of the project, at the first year's prices.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct ProjectYear {
    /// From 1.
    pub year: usize,
    /// As in the summary.
    pub operating_cost: f64,
    /// As in the summary, with the lines that run in this year.
    #[serde(default)]
    pub net_cost: f64,
    /// Hydrogen given to the vehicles.
    pub vehicles_kg: f64,
    /// Hydrogen sold to buyers.
    #[serde(default)]
    pub sales_kg: f64,
    /// Hydrogen that was wanted and not served.
    pub unserved_kg: f64,
    /// The share of its efficiency that the electrolyser has lost, on average over the year.
    pub electrolyser_loss: f64,
    /// The same for the fuel cell.
    pub fuel_cell_loss: f64,
    /// The device of each stack that is replaced.
    pub replaced: Vec<String>,
}

/// A case's dispatch over its whole life. A case that is not valued has the one year of its run.
pub(crate) struct Life {
    /// The scenario as it is written, which the summary's totals are of.
    pub(super) written: Arc<DispatchedYear>,
    pub(super) years: Vec<LifeYear>,
}

#[derive(Clone)]
pub(super) struct LifeYear {
    pub conditions: Conditions,
    pub dispatched: Arc<DispatchedYear>,
}

impl Life {
    pub fn of(case: &Case, strategy: Strategy) -> Result<Self> {
        Self::from_written(
            case,
            strategy,
            DispatchedYear::at(case, strategy, &Conditions::as_written(case))?,
        )
    }

    /// The same, where the scenario as it is written is dispatched already.
    pub(super) fn from_written(
        case: &Case,
        strategy: Strategy,
        written: Arc<DispatchedYear>,
    ) -> Result<Self> {
        let as_written = Conditions::as_written(case);
        let dispatch = |conditions: Conditions| {
            let dispatched = match conditions == as_written {
                true => written.clone(),
                false => DispatchedYear::at(case, strategy, &conditions)?,
            };
            Ok(LifeYear { conditions, dispatched })
        };
        let years = match case.terms() {
            None => vec![dispatch(as_written.clone())?],
            Some(terms) if degrades(case) => {
                in_turn(case, terms, &written, |_, own| dispatch(own))?
            }
            Some(terms) => side_by_side(case, terms, dispatch)?,
        };
        Ok(Self { written, years })
    }

    /// The same, where `dispatch` runs each year that differs from the one before, in order. It is given the
    /// year's number from 0.
    pub(super) fn year_by_year(
        case: &Case,
        written: Arc<DispatchedYear>,
        mut dispatch: impl FnMut(usize, &Conditions) -> Result<DispatchedYear>,
    ) -> Result<Self> {
        let first =
            LifeYear { conditions: Conditions::as_written(case), dispatched: written.clone() };
        let Some(terms) = case.terms() else { return Ok(Self { written, years: vec![first] }) };
        let mut last = first.clone();
        let years = in_turn(case, terms, &written, |year, conditions| {
            if conditions == first.conditions {
                last = first.clone();
            } else if conditions != last.conditions {
                last = LifeYear { dispatched: dispatch(year, &conditions)?.into(), conditions };
            }
            Ok(last.clone())
        })?;
        Ok(Self { written, years })
    }

    /// The conditions of each year of operation.
    pub fn conditions(&self) -> impl Iterator<Item = &Conditions> {
        self.years.iter().map(|year| &year.conditions)
    }

    /// The times, in years, at which a device's stack is used up.
    pub(super) fn replacements(&self, device: Device, terms: &Terms) -> Vec<f64> {
        let (mut used, mut times) = (0.0, Vec::new());
        for (year, own) in self.years.iter().enumerate() {
            let more = own.dispatched.books.wear[device] * terms.running_share(year);
            while used + more >= (times.len() + 1) as f64 - NEGLIGIBLE_WEAR {
                let time = year as f64 + ((times.len() + 1) as f64 - used) / more;
                times.push((time * PARTS_OF_A_YEAR).round() / PARTS_OF_A_YEAR);
            }
            used += more;
        }
        times
    }

    /// The lives of its stack that a device uses up by the project's end.
    pub(super) fn lives_used(&self, device: Device, terms: &Terms) -> f64 {
        let of_year = |(year, own): (usize, &LifeYear)| {
            let within_life = (terms.life_years - year as f64).min(1.0);
            own.dispatched.books.wear[device] * terms.running_share(year) * within_life
        };
        self.years.iter().enumerate().map(of_year).sum()
    }

    /// A row for each year. There are none where all the years are alike and nothing is replaced.
    pub(super) fn listed(&self, case: &Case) -> Vec<ProjectYear> {
        let Some(terms) = case.terms() else { return Vec::new() };
        let due: Vec<(Device, f64)> = (case.site.plant.stacks())
            .flat_map(|(device, _)| {
                self.replacements(device, terms).into_iter().map(move |time| (device, time))
            })
            .collect();
        let as_written = Conditions::as_written(case);
        if due.is_empty() && self.conditions().all(|conditions| *conditions == as_written) {
            return Vec::new();
        }

        let row = |(year, own): (usize, &LifeYear)| {
            let is_due = |time: f64| {
                time.ceil() as usize == year && time < terms.life_years - PARTS_OF_A_YEAR.recip()
            };
            let replaced = due.iter().filter(|(_, time)| is_due(*time));
            let summary = &own.dispatched.summary;
            ProjectYear {
                year,
                operating_cost: summary.operating_cost,
                net_cost: summary.net_cost,
                vehicles_kg: summary.hydrogen.vehicles_kg,
                sales_kg: summary.hydrogen.sales_kg,
                unserved_kg: summary.hydrogen.unserved_kg,
                electrolyser_loss: own.conditions.losses[Device::Electrolyser],
                fuel_cell_loss: own.conditions.losses[Device::FuelCell],
                replaced: replaced.map(|(device, _)| device.table().to_owned()).collect(),
            }
        };
        (1..).zip(&self.years).map(row).collect()
    }
}

fn degrades(case: &Case) -> bool {
    case.site.plant.stacks().any(|(_, stack)| stack.degradation > 0.0)
}

/// Years that do not depend on one another. Each run of like years is dispatched once.
fn side_by_side(
    case: &Case,
    terms: &Terms,
    dispatch: impl Fn(Conditions) -> Result<LifeYear> + Sync,
) -> Result<Vec<LifeYear>> {
    let all: Vec<Conditions> =
        (0..terms.years()).map(|year| Conditions::in_year(case, terms, year)).collect();
    let runs: Vec<&[Conditions]> = all.chunk_by(|a, b| a == b).collect();
    let of_run = |alike: &&[Conditions]| Ok(vec![dispatch(alike[0].clone())?; alike.len()]);
    Ok(runs.par_iter().map(of_run).collect::<Result<Vec<_>>>()?.concat())
}

/// One year after another. Where stacks degrade, a year's efficiency depends on its own wear, which is
/// taken to be that of the year before.
fn in_turn(
    case: &Case,
    terms: &Terms,
    written: &DispatchedYear,
    mut dispatch: impl FnMut(usize, Conditions) -> Result<LifeYear>,
) -> Result<Vec<LifeYear>> {
    let mut lives_used: PerDevice<f64> = PerDevice::default();
    let mut last_wear = written.books.wear;
    let worn = |year: usize| {
        let share = terms.running_share(year);
        let mut conditions = Conditions::in_year(case, terms, year);
        for (device, stack) in case.site.plant.stacks() {
            conditions.losses[device] =
                stack.degradation * mean_wear(lives_used[device], share * last_wear[device]);
        }
        let own = dispatch(year, conditions)?;
        last_wear = own.dispatched.books.wear;
        lives_used.iter_mut().for_each(|(device, used)| *used += share * last_wear[device]);
        Ok(own)
    };
    (0..terms.years()).map(worn).collect()
}

/// The mean share of its life that a stack has used, while the lives used go up by `more`.
fn mean_wear(used: f64, more: f64) -> f64 {
    let area = |lives: f64| (lives.floor() + lives.fract().powi(2)) / 2.0;
    if more > NEGLIGIBLE_WEAR { (area(used + more) - area(used)) / more } else { used.fract() }
}
