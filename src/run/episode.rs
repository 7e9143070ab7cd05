//! A run under a controller of the user's own: as a function that hph calls, or as a loop that the user drives.

use std::fmt;
use std::sync::Arc;

use super::dispatched_year::DispatchedYear;
use super::life::Life;
use super::single::Run;
use crate::dispatch::{Audited, Now, Stepper, Strategy};
use crate::error::{Diagnostic, Error, Result};
use crate::scenario::{Case, Scenario};

/// One year of a scenario that is run a step at a time, with each step's setpoints from the caller.
///
/// ```
/// let mut episode = hph::Scenario::load("ellis")?.episode()?;
/// while let Some(now) = episode.now() {
///     let over_kw = (now.building_kw - 1400.0).max(0.0);
///     episode.step([("fuel_cell_kw", over_kw), ("reformer_kg_per_h", 4.5)])?;
/// }
/// let net_cost = episode.score()?.net_cost;
/// assert_eq!(episode.finish()?.summary().net_cost, net_cost);
/// # Ok::<(), hph::Error>(())
/// ```
#[derive(Clone)]
pub struct Episode {
    case: Arc<Case>,
    start: Stepper,
    pub(crate) stepper: Stepper,
    /// What the vehicles have gone without so far.
    unserved_kg: f64,
}

/// What an [`Episode`] has come to so far. After its last step, these are the summary's.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Score {
    /// The bill and the ledger so far. A peak is charged for in the step that sets it.
    pub net_cost: f64,
    /// The hydrogen that was wanted and not served.
    pub unserved_kg: f64,
}

impl fmt::Debug for Episode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Episode").field("now", &self.now()).finish_non_exhaustive()
    }
}

impl Scenario {
    /// Begins a year that the caller runs step by step. The scenario's own strategy is not used.
    pub fn episode(&self) -> Result<Episode> {
        let case = self.build()?;
        let stepper = Stepper::new(case.site.clone(), &case.options.forecasting, 1);
        Ok(Episode::of(case.into(), stepper))
    }

    /// Runs the scenario under a controller, which is called in each step and returns setpoints by the
    /// names of `dispatch.csv`. Those are clipped to what the plant can do, and the result is audited, billed
    /// and valued like any other. An error of the controller's ends the run, and is reported with its step.
    ///
    /// ```
    /// let run = hph::Scenario::load("ellis")?.run_with(|now| {
    ///     let over_kw = (now.building_kw - 1400.0).max(0.0);
    ///     Ok([("fuel_cell_kw", over_kw), ("reformer_kg_per_h", 4.5)])
    /// })?;
    /// assert!(run.summary().bill_savings > 0.0);
    /// # Ok::<(), hph::Error>(())
    /// ```
    pub fn run_with<K: AsRef<str>, S: IntoIterator<Item = (K, f64)>>(
        &self,
        mut controller: impl FnMut(&Now<'_>) -> Result<S, Box<dyn std::error::Error>>,
    ) -> Result<Run> {
        self.run_driven(|mut episode| {
            while let Some(now) = episode.now() {
                let setpoints = controller(&now).map_err(|cause| {
                    Diagnostic::new(cause.to_string().replace('\n', "")).at(episode.stepper.place())
                })?;
                episode.step(setpoints)?;
            }
            Ok(episode)
        })
    }

    /// The same, where `drive` runs an episode to its end. It is given each year that differs, in order.
    pub(crate) fn run_driven(
        &self,
        mut drive: impl FnMut(Episode) -> Result<Episode>,
    ) -> Result<Run> {
        let first = drive(self.episode()?)?;
        first.valued(|stepper| Ok(drive(Episode::of(first.case.clone(), stepper))?.stepper))
    }
}

impl Episode {
    fn of(case: Arc<Case>, stepper: Stepper) -> Self {
        Self { case, start: stepper.clone(), stepper, unserved_kg: 0.0 }
    }

    /// The step in hand, or `None` after the last.
    pub fn now(&self) -> Option<Now<'_>> {
        self.stepper.now()
    }

    /// Runs the step in hand. Setpoints that are unknown or not finite are an error, which changes nothing.
    pub fn step<K: AsRef<str>>(
        &mut self,
        setpoints: impl IntoIterator<Item = (K, f64)>,
    ) -> Result<()> {
        let step = self.stepper.step();
        self.stepper.act(setpoints)?;
        let Stepper { site, schedule, .. } = &self.stepper;
        let short_kg_per_h = site.wanted_kg_per_h[step] - schedule.flows[step].vehicles_kg_per_h;
        self.unserved_kg += short_kg_per_h * site.timeline.step_hours();
        Ok(())
    }

    /// Goes back to the first step.
    pub fn reset(&mut self) {
        (self.stepper, self.unserved_kg) = (self.start.clone(), 0.0);
    }

    /// What it has come to. The last step brings all that is settled once a year, such as the stores' refill.
    pub fn score(&self) -> Result<Score> {
        if !self.stepper.is_over() {
            return Ok(Score {
                net_cost: self.stepper.cost_so_far(),
                unserved_kg: self.unserved_kg,
            });
        }
        let schedule = audited(&self.case, &self.stepper)?;
        let DispatchedYear { summary, .. } =
            DispatchedYear::later(&self.case, &self.stepper.site, Strategy::Controller, &schedule)?;
        Ok(Score { net_cost: summary.net_cost, unserved_kg: summary.hydrogen.unserved_kg })
    }

    /// Audits, bills and values the year, once it is over. Later years that differ are given the same
    /// setpoints, with a warning.
    pub fn finish(&self) -> Result<Run> {
        let mut has_repeated = false;
        let mut run = self.valued(|mut stepper| {
            has_repeated = true;
            stepper.repeat(&self.stepper);
            Ok(stepper)
        })?;
        if has_repeated {
            let problem = "the project's years differ, and each was given the episode's setpoints";
            let help = "the NPV is of that; a controller is called in every year, and can react";
            run.warn(Diagnostic::new(problem).help(help));
        }
        Ok(run)
    }

    /// `run_year` takes each year that differs from its first step to its last.
    fn valued(&self, mut run_year: impl FnMut(Stepper) -> Result<Stepper>) -> Result<Run> {
        let (case, strategy) = (&*self.case, Strategy::Controller);
        let schedule = audited(case, &self.stepper)?;
        let mut written = DispatchedYear::as_written(case, strategy, &schedule)?;
        written.summary.clipped = self.stepper.clips.listed(&case.site);
        written.warnings.extend(self.stepper.clips.warning(&case.site));

        let life = Life::year_by_year(case, written.into(), |year, conditions| {
            case.cancel.check()?;
            let site = conditions.site_to_dispatch(case)?.into_owned();
            let stepper = run_year(Stepper::new(site, &case.options.forecasting, year + 1))?;
            DispatchedYear::later(case, &stepper.site, strategy, &audited(case, &stepper)?)
        })?;
        Ok(Run::of_life(case, strategy, &schedule, &life))
    }
}

fn audited(case: &Case, stepper: &Stepper) -> Result<Audited> {
    if !stepper.is_over() {
        let (done, all) = (stepper.step(), stepper.site.steps());
        let problem = format!("the episode has run {done} of its {all} steps");
        return Err(Error::from(
            Diagnostic::new(problem).help("step on to the end before you finish it"),
        ));
    }
    Strategy::Controller.operate(&stepper.site, &case.options, stepper.schedule.clone())
}
