//! A tariff laid on a timeline: each step's period, and each month's prices and peaks.

use std::ops::Range;
use std::sync::Arc;

use super::contract::Contract;
use super::eligibility::Eligibility;
use super::keys::Metering;
use super::ladder::Ladder;
use super::months::BillingMonth;
use super::timetable::Timetable;
use crate::series::Timeline;

#[derive(Clone, Debug)]
pub(crate) struct Rate {
    pub name: String,
    pub step_hours: f64,
    pub months: Vec<MonthRate>,
    pub period_names: Vec<String>,
    /// Each step's energy period.
    pub period: Vec<usize>,
    /// $/kWh in each step on top of its period's price, for imports and for exports.
    pub spot: Option<Vec<f64>>,
    pub spot_export: Option<Vec<f64>>,
    /// None where nothing may be exported.
    pub metering: Option<Metering>,
    /// Runs of this many steps are netted before they are called import or export.
    pub netting: Blocks,
    /// What a kWh is worth that net metering still has in the bank at the year's end.
    pub bank_per_kwh: f64,
    pub yearly_minimum: Option<f64>,
    pub contract: Contract,
    pub eligibility: Eligibility,
    pub timetable: Arc<Timetable>,
}

#[derive(Clone, Debug)]
pub(crate) struct MonthRate {
    pub span: BillingMonth,
    /// The energy periods that the month has.
    pub periods: Vec<PeriodRate>,
    pub rider_tiers: Vec<RiderTiers>,
    /// Runs of steps, each in one period.
    pub period_runs: Vec<(Range<usize>, usize)>,
    pub gauges: Vec<Gauge>,
    pub demands: Vec<DemandRate>,
    /// The name and the dollars of each fixed charge.
    pub fixed: Vec<(String, f64)>,
    pub minimum: Option<f64>,
    /// For each energy period, the one that takes over its banked kWh in this month.
    pub rollover_period: Vec<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct PeriodRate {
    pub period: usize,
    pub buy: Ladder,
    pub sell: Ladder,
}

/// What a rider charges for the month's kWh beyond its first price, which is among the `spot` prices.
#[derive(Clone, Debug)]
pub(crate) struct RiderTiers {
    pub name: String,
    pub ladder: Ladder,
}

/// Records the highest import over some steps of one month.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Gauge {
    pub runs: Vec<Range<usize>>,
    /// The import is averaged over these before the highest is taken.
    pub average: Blocks,
}

/// Clock-aligned blocks of steps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Blocks {
    pub steps: usize,
    /// How many steps into a block the timeline starts.
    phase: usize,
}

/// One demand charge in one month, or one day of it.
#[derive(Clone, Debug)]
pub(crate) struct DemandRate {
    pub name: String,
    pub ladder: Ladder,
    /// The billed kW are the greatest of these, and `minimum_kw`. The first is its own peak.
    pub terms: Vec<Term>,
    pub minimum_kw: f64,
    /// Whether this is the demand that kWh/kW limits are multiplied by.
    pub sizes_tiers: bool,
}

/// A share of what a gauge recorded.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Term {
    pub share: f64,
    pub month: usize,
    pub gauge: usize,
}

impl Blocks {
    pub(super) const SINGLE: Self = Self { steps: 1, phase: 0 };

    /// Blocks of this many minutes, or of one step if that is longer.
    pub(super) fn new(minutes: u32, timeline: &Timeline) -> Self {
        let steps = (i64::from(minutes) / timeline.step_minutes).max(1);
        let phase = timeline.start.div_euclid(timeline.step_minutes).rem_euclid(steps);
        Self { steps: steps as usize, phase: phase as usize }
    }

    /// Blocks of which these steps are one.
    pub(super) fn one_over(run: &Range<usize>) -> Self {
        Self { steps: run.len(), phase: (run.len() - run.start % run.len()) % run.len() }
    }

    /// Divides a run of steps into blocks, of which the first and the last may be short.
    pub fn within(self, run: &Range<usize>) -> impl Iterator<Item = Range<usize>> + use<> {
        let end = run.end;
        // Single steps are the usual case, and are spared the division.
        let steps_left = move |start: usize| {
            if self.steps == 1 { 1 } else { self.steps - (start + self.phase) % self.steps }
        };
        let from =
            move |start: usize| (start < end).then(|| start..end.min(start + steps_left(start)));
        std::iter::successors(from(run.start), move |block| from(block.end))
    }
}

impl MonthRate {
    pub fn fixed_total(&self) -> f64 {
        self.fixed.iter().map(|(_, amount)| amount).sum()
    }

    /// The demand charges that cost something.
    pub fn priced_demands(&self) -> impl Iterator<Item = &DemandRate> + Clone {
        self.demands.iter().filter(|demand| !demand.ladder.is_free())
    }

    /// The ladders of its imports and exports, and of its riders.
    pub fn energy_ladders(&self) -> impl Iterator<Item = &Ladder> {
        let of_periods = self.periods.iter().flat_map(|period| [&period.buy, &period.sell]);
        of_periods.chain(self.rider_tiers.iter().map(|own| &own.ladder))
    }

    /// The demand charges whose highest billed demand sizes the tiers, if any tier is in kWh/kW.
    pub fn sizing_demands(&self) -> impl Iterator<Item = &DemandRate> + Clone {
        let is_sized = self.energy_ladders().any(Ladder::depends_on_demand);
        self.demands.iter().filter(move |demand| is_sized && demand.sizes_tiers)
    }
}

impl Gauge {
    pub fn blocks(&self) -> impl Iterator<Item = Range<usize>> {
        self.runs.iter().flat_map(|run| self.average.within(run))
    }
}

impl Rate {
    /// Whether the price of imports or of exports changes from step to step.
    pub fn has_spot_prices(&self) -> bool {
        self.spot.is_some() || self.spot_export.is_some()
    }

    /// Whether the tariff's own periods have a price for exports.
    pub fn has_sell_prices(&self) -> bool {
        self.months.iter().flat_map(|month| &month.periods).any(|period| !period.sell.is_free())
    }

    /// Whether any demand is the mean of several steps.
    pub fn has_averaged_demand(&self) -> bool {
        self.months.iter().flat_map(|month| &month.gauges).any(|gauge| gauge.average.steps > 1)
    }

    pub fn is_net_metered(&self) -> bool {
        self.metering == Some(Metering::Net)
    }
}
