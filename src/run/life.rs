//! The years of a project. Each that differs from the first is dispatched anew.

use std::borrow::Cow;
use std::sync::Arc;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::operated::Operated;
use crate::dispatch::Strategy;
use crate::error::Result;
use crate::finance::Terms;
use crate::plant::Outage;
use crate::scenario::Case;
use crate::site::Site;

/// One year of the project, at the first year's prices.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct ProjectYear {
    /// From 1.
    pub year: usize,
    /// As in the summary.
    pub operating_cost: f64,
    /// Hydrogen given to the vehicles.
    pub vehicles_kg: f64,
    /// Hydrogen that they wanted and did not get.
    pub unserved_kg: f64,
    /// The share of its efficiency that the electrolyser has lost, on average over the year.
    pub electrolyser_loss: f64,
    /// The same for the fuel cell.
    pub fuel_cell_loss: f64,
    /// The device of each stack that is replaced.
    pub replaced: Vec<String>,
}

/// How a year differs from the scenario as it is written.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Conditions {
    demand_share: f64,
    /// Of the electrolyser's and the fuel cell's efficiency.
    pub(super) losses: [f64; 2],
    escalated: Option<[f64; 4]>,
    /// Of the random failures.
    draw: u64,
}

impl Conditions {
    pub const AS_WRITTEN: Self =
        Self { demand_share: 1.0, losses: [0.0; 2], escalated: None, draw: 0 };

    fn of(case: &Case, terms: &Terms, year: usize) -> Self {
        let escalated = terms.escalation.as_ref().filter(|_| case.is_each_year).map(|paths| {
            let [electricity, others @ ..] = [
                &paths.electricity,
                &paths.gas,
                &paths.hydrogen,
                &paths.operation,
                &paths.emissions,
            ]
            .map(|path| path.as_ref().map_or(1.0, |path| path.at(year)));
            others.map(|times| (times / electricity.max(1e-6)).min(1e6))
        });
        Self {
            demand_share: terms.demand_share(year)
                * case.growth.as_ref().map_or(1.0, |path| path.at(year).min(1e6)),
            losses: [0.0; 2],
            escalated: escalated.filter(|times| *times != [1.0; 4]),
            draw: if case.site.outages.iter().any(Outage::is_random) { year as u64 } else { 0 },
        }
    }

    /// What a year with its own draw of failures shares with the others.
    pub fn apart_from_luck(&self) -> Option<Self> {
        (self.draw > 0).then(|| Self { draw: 0, ..self.clone() })
    }

    pub fn site<'a>(&self, written: &'a Site) -> Cow<'a, Site> {
        if *self == Self::AS_WRITTEN {
            return Cow::Borrowed(written);
        }
        let mut site = Site { down: written.outages_where(|_| true, self.draw), ..written.clone() };
        site.set_demand_share(self.demand_share);
        site.station.degrade(self.losses);
        site.steering.escalated = self.escalated;
        Cow::Owned(site)
    }
}

/// The mean share of its life that a stack has used, while the lives used go up by `more`.
fn mean_wear(used: f64, more: f64) -> f64 {
    let area = |lives: f64| (lives.floor() + lives.fract().powi(2)) / 2.0;
    if more > 1e-9 { (area(used + more) - area(used)) / more } else { used.fract() }
}

/// The times, in years, at which a stack is used up, given the lives that each full year takes.
pub(super) fn replacements(yearly: impl Iterator<Item = f64>, terms: &Terms) -> Vec<f64> {
    let (mut used, mut times) = (0.0, Vec::new());
    for (year, more) in yearly.enumerate() {
        let more = more * terms.running_share(year);
        while used + more >= (times.len() + 1) as f64 - 1e-9 {
            let time = year as f64 + ((times.len() + 1) as f64 - used) / more;
            times.push((time * 1e6).round() / 1e6);
        }
        used += more;
    }
    times
}

/// Each year's conditions and operation. `first` is the scenario as it is written.
pub(super) fn years(
    first: &Arc<Operated>,
    case: &Case,
    terms: &Terms,
    strategy: Strategy,
) -> Result<Vec<(Conditions, Arc<Operated>)>> {
    let all = (0..terms.years()).map(|year| Conditions::of(case, terms, year));
    let at = |conditions: &Conditions| {
        if *conditions == Conditions::AS_WRITTEN {
            Ok(first.clone())
        } else {
            Operated::at(case, strategy, conditions)
        }
    };
    let degradation =
        case.site.station.stacks().map(|stack| stack.map_or(0.0, |stack| stack.degradation));
    if degradation == [0.0; 2] {
        let all: Vec<Conditions> = all.collect();
        let runs: Vec<&[Conditions]> = all.chunk_by(|a, b| a == b).collect();
        let operated: Vec<_> = runs.par_iter().map(|same| at(&same[0])).collect::<Result<_>>()?;
        return Ok(runs
            .into_iter()
            .zip(operated)
            .flat_map(|(same, year)| vec![(same[0].clone(), year); same.len()])
            .collect());
    }
    // A year's efficiency depends on its own wear, which is taken to be that of the year before.
    let (mut used, mut last) = ([0.0; 2], first.clone());
    let worn = |(year, conditions): (usize, Conditions)| {
        let share = terms.running_share(year);
        let losses = [0, 1].map(|stack| {
            degradation[stack] * mean_wear(used[stack], share * last.year.wear[stack])
        });
        let conditions = Conditions { losses, ..conditions };
        last = at(&conditions)?;
        used = [0, 1].map(|stack| used[stack] + share * last.year.wear[stack]);
        Ok((conditions, last.clone()))
    };
    all.enumerate().map(worn).collect()
}

/// Empty where all the years are alike and nothing is replaced.
pub(super) fn listed(years: &[(Conditions, Arc<Operated>)], terms: &Terms) -> Vec<ProjectYear> {
    let due =
        [0, 1].map(|stack| replacements(years.iter().map(|year| year.1.year.wear[stack]), terms));
    let row = |(index, (conditions, operated)): (usize, &(Conditions, Arc<Operated>))| {
        let times = ["electrolyser", "fuel_cell"]
            .into_iter()
            .zip(&due)
            .flat_map(|(name, times)| times.iter().map(move |time| (name, *time)));
        let replaced = times
            .filter(|due| due.1.ceil() as usize == index + 1 && due.1 < terms.life_years - 1e-6);
        ProjectYear {
            year: index + 1,
            operating_cost: operated.summary.operating_cost,
            vehicles_kg: operated.summary.hydrogen.vehicles_kg,
            unserved_kg: operated.summary.hydrogen.unserved_kg,
            electrolyser_loss: conditions.losses[0],
            fuel_cell_loss: conditions.losses[1],
            replaced: replaced.map(|due| due.0.to_owned()).collect(),
        }
    };
    let differ = years.iter().any(|year| year.0 != Conditions::AS_WRITTEN)
        || due.iter().any(|times| !times.is_empty());
    years.iter().enumerate().take_while(|_| differ).map(row).collect()
}
