//! The plant under a controller of the user's own, one step at a time.
//!
//! | Module | Job |
//! |---|---|
//! | [`now`] | Shows the controller the present, the past and a forecast, and never the future |
//! | [`clipping`], [`clips`] | Turn its setpoints into flows that the plant can run, and count what was changed |

mod clipping;
mod clips;
mod now;

use std::sync::Arc;

pub use self::clips::Clipped;
use self::clips::Clips;
pub use self::now::Now;

use self::clipping::Clipping;
use super::account;
use super::asked::{Asked, Target};
use super::control::PlantState;
use super::flows::Flows;
use super::forecast::{Forecasting, Outlook};
use super::schedule::Schedule;
use super::service;
use crate::error::Diagnostic;
use crate::plant::PerDevice;
use crate::site::Site;
use crate::tariff::RunningMeter;
use crate::text;

/// A setpoint beyond this is beyond every plant, and is cut so that nothing overflows.
const LARGEST_SETPOINT: f64 = 1e15;

/// One year of the plant, as far as it has been run.
#[derive(Clone)]
pub(crate) struct Stepper {
    pub site: Arc<Site>,
    /// The year of the project, from 1.
    year: usize,
    outlook: Arc<Outlook>,
    targets: Arc<[(String, Target)]>,
    state: PlantState,
    meter: RunningMeter,
    pub schedule: Schedule,
    pub clips: Clips,
    /// What was asked in each step, each store's level after it, and the price of its imports.
    asked: Vec<Asked>,
    levels: Vec<PerDevice<f64>>,
    per_kwh: Vec<f64>,
    /// The highest import so far in each billing month.
    month_peaks_kw: Vec<f64>,
    /// What each buyer has had in its present period.
    sold_kg: Vec<f64>,
    /// The ledger's part of the net cost so far.
    ledger_cost: f64,
}

impl Stepper {
    pub fn new(site: Site, forecasting: &Forecasting, year: usize) -> Self {
        let site = Arc::new(site);
        let mut schedule = Schedule::new(service::usual_opening(&site), Vec::new());
        schedule.sales.resize(site.buyers.len(), Vec::new());
        Self {
            year,
            outlook: Outlook::new(&site, forecasting).into(),
            targets: Target::all(&site).into(),
            state: PlantState::opening(&site, &schedule),
            meter: RunningMeter::new(&site.rate),
            schedule,
            clips: Clips::default(),
            asked: Vec::new(),
            levels: Vec::new(),
            per_kwh: Vec::new(),
            month_peaks_kw: vec![0.0; site.rate.months.len()],
            sold_kg: vec![0.0; site.buyers.len()],
            ledger_cost: 0.0,
            site,
        }
    }

    /// The number of steps so far, which is also the index of the next.
    pub fn step(&self) -> usize {
        self.schedule.flows.len()
    }

    pub fn is_over(&self) -> bool {
        self.step() == self.site.steps()
    }

    /// Where an error in the next step is said to be.
    pub fn place(&self) -> String {
        let year = if self.year > 1 { format!(" of year {}", self.year) } else { String::new() };
        format!(
            "the controller's step {}{year}, at {}",
            self.step(),
            self.site.timeline.show(self.step())
        )
    }

    fn target(&self, name: &str) -> Option<Target> {
        self.targets.iter().find(|(own, _)| own == name).map(|&(_, target)| target)
    }

    fn setpoint(&self, name: &str, value: f64) -> Result<(Target, f64), Diagnostic> {
        match self.target(name).filter(|target| !target.is_level()) {
            Some(target) if value.is_finite() => {
                Ok((target, value.clamp(-LARGEST_SETPOINT, LARGEST_SETPOINT)))
            }
            Some(_) => Err(Diagnostic::new(format!("the setpoint `{name}` is {value}"))
                .help("give a finite number, or leave it out")),
            None => {
                let settable = self.targets.iter().filter(|(_, target)| !target.is_level());
                let names: Vec<&str> = settable.map(|(name, _)| name.as_str()).collect();
                Err(Diagnostic::new(format!("unknown setpoint `{}`", text::excerpt(name, 60)))
                    .help(text::suggest(name, &names)))
            }
        }
    }

    /// Runs the next step. Setpoints that are refused change nothing.
    pub fn act<K: AsRef<str>>(
        &mut self,
        setpoints: impl IntoIterator<Item = (K, f64)>,
    ) -> Result<(), Diagnostic> {
        if self.is_over() {
            let help = "finish the episode, or reset it";
            return Err(Diagnostic::new("the episode has no step left").help(help));
        }
        let setpoints =
            setpoints.into_iter().map(|(name, value)| self.setpoint(name.as_ref(), value));
        let asked: Asked =
            setpoints.collect::<Result<_, _>>().map_err(|fault| fault.at(self.place()))?;
        if let Some([power, flow]) = asked.disagreement(&self.site) {
            let fault = Diagnostic::new(format!("the setpoints `{power}` and `{flow}` disagree"));
            return Err(fault.at(self.place()).help("give one of the two"));
        }
        self.follow(asked);
        Ok(())
    }

    /// Runs all the steps on the setpoints that another year was given.
    pub fn repeat(&mut self, other: &Self) {
        other.asked.iter().for_each(|asked| self.follow(asked.clone()));
    }

    /// The most kg/h that each buyer takes in the next step.
    fn takes_kg_per_h(&mut self) -> Vec<f64> {
        let (step, hours) = (self.step(), self.site.timeline.step_hours());
        let buyers = self.site.buyers.iter().zip(&mut self.sold_kg);
        let takes = buyers.map(|(buyer, sold_kg)| {
            let quota = buyer.quotas.get(buyer.quotas.partition_point(|own| own.steps.end <= step));
            if quota.is_some_and(|own| own.steps.start == step) {
                *sold_kg = 0.0;
            }
            let left_kg = quota.map_or(f64::INFINITY, |own| (own.most_kg - *sold_kg).max(0.0));
            buyer.most_kg_per_h[step].min(left_kg / hours)
        });
        takes.collect()
    }

    fn follow(&mut self, asked: Asked) {
        let (site, step) = (&*self.site.clone(), self.step());
        let (takes_kg_per_h, (buy, sell)) = (self.takes_kg_per_h(), self.energy_prices());
        // Generation that is not given a setpoint is curtailed where its price is negative, as the baseline's is.
        let meter = &self.meter;
        let generation_kw = |mut flows: Flows| {
            if buy.min(sell) < 0.0 {
                let free_kw = site.rate.demand_price_in(step, step, &meter.usage).free_kw;
                flows.curtail_at_negative_prices(site, step, [buy, sell], free_kw);
            }
            flows.generation_kw
        };
        let clipping = Clipping::new(site, step, &self.state, &mut self.clips);
        let done = clipping.clip(&asked, &takes_kg_per_h, generation_kw);

        let flows = done.flows;
        self.schedule.push(flows, done.has_forced_stop);
        for (place, kg_per_h) in done.sales.into_iter().enumerate() {
            self.schedule.sales[place].push(kg_per_h);
            self.sold_kg[place] += kg_per_h * site.timeline.step_hours();
        }
        self.state = self.state.after(site, &flows);
        self.meter.record(&site.rate, flows.grid_kw, flows.generation_kw);
        let peak_kw = &mut self.month_peaks_kw[site.rate.month_of(step)];
        *peak_kw = peak_kw.max(flows.metered_kw(site));
        self.ledger_cost +=
            account::ledger_cost_in(site, &self.schedule, step..step + 1, |own| own.net);
        self.levels.push(self.state.levels);
        self.per_kwh.push(buy);
        self.asked.push(asked);
    }

    /// The bill and the ledger so far. What is due whatever happens is spread evenly over the steps.
    pub fn cost_so_far(&self) -> f64 {
        let rate = &self.site.rate;
        let share_left = 1.0 - self.step() as f64 / self.site.steps() as f64;
        let due = rate.total(&RunningMeter::new(rate).usage);
        rate.total(&self.meter.usage) - share_left * due + self.ledger_cost
    }
}
