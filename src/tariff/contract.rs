//! The charges that go on top of a tariff's periods, once they are on a timeline.

use std::borrow::Cow;
use std::collections::BTreeSet;

use super::ladder::Ladder;
use super::meter::MonthUsage;
use super::rate::{DemandRate, Rate};

/// The default has no charges.
#[derive(Clone, Debug, Default)]
pub(crate) struct Contract {
    /// What the rate's `spot` is the sum of. It is empty where that is only the price of energy.
    pub spot_parts: Vec<SpotPart>,
    /// The part of that sum which is on imports alone, and so is not credited under net metering.
    pub uncredited: Option<Vec<f64>>,
    pub yearly: Vec<YearlyCharge>,
    pub hours_of_use: Option<PricePairs>,
    /// Dollars a month for each of `standby_kw`. They come on top of any minimum charge.
    pub standby_per_kw: f64,
    pub standby_kw: f64,
    /// Whether the site would have no meter without the station.
    pub is_fixed_on_station: bool,
    /// The steps in which word of an event or a coincident peak comes.
    pub notices: BTreeSet<usize>,
}

/// One price of energy that changes from step to step.
#[derive(Clone, Debug)]
pub(crate) struct SpotPart {
    pub name: String,
    pub per_kwh: Vec<f64>,
    pub foresight: Foresight,
    /// Whether an export earns it under net metering.
    pub is_credited: bool,
}

/// When an operator knows a step's price.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Foresight {
    Always,
    /// It must be forecast.
    Market,
    /// From this step on, for each step.
    From(Vec<usize>),
}

/// A demand charge that is billed once, in the last month. Its terms may be of any month.
#[derive(Clone, Debug)]
pub(crate) struct YearlyCharge {
    pub demand: DemandRate,
    /// For each term, the step from which an operator knows of it. None if that is only afterwards.
    pub known_from: Option<Vec<usize>>,
    /// One that is not billed is a guess at a coincident peak, which only plans go by.
    pub is_billed: bool,
}

/// The two pairs of prices that the hours of use choose between.
#[derive(Clone, Debug)]
pub(crate) struct PricePairs {
    pub threshold_hours: f64,
    /// Below the threshold, and from it.
    pub pairs: [Pair; 2],
}

#[derive(Clone, Debug)]
pub(crate) struct Pair {
    pub name: String,
    pub per_kwh: f64,
    /// On the year's peak.
    pub demand: DemandRate,
}

impl PricePairs {
    pub(super) fn for_year_of(&self, kwh: f64, peak_kw: f64) -> &Pair {
        &self.pairs[usize::from(peak_kw > 0.0 && kwh >= self.threshold_hours * peak_kw)]
    }

    pub(super) fn peak_kw(&self, usage: &[MonthUsage]) -> f64 {
        self.pairs[0].demand.billed_kw(usage)
    }
}

pub(super) fn imported_kwh(usage: &[MonthUsage]) -> f64 {
    usage.iter().flat_map(|month| &month.import_kwh).sum()
}

impl Rate {
    pub fn has_yearly_charges(&self) -> bool {
        !self.contract.yearly.is_empty() || self.contract.hours_of_use.is_some()
    }

    /// The pair of prices that this usage pays, if the tariff has pairs.
    pub fn pair_at(&self, usage: &[MonthUsage]) -> Option<&Pair> {
        let pairs = self.contract.hours_of_use.as_ref()?;
        Some(pairs.for_year_of(imported_kwh(usage), pairs.peak_kw(usage)))
    }

    /// The kWh over the peak by which that pair is chosen, if anything is imported.
    pub fn hours_of_use(&self, usage: &[MonthUsage]) -> Option<f64> {
        let peak_kw = self.contract.hours_of_use.as_ref()?.peak_kw(usage);
        (peak_kw > 0.0).then(|| imported_kwh(usage) / peak_kw)
    }

    /// The demand charges that this usage pays once a year.
    pub fn yearly_demands(
        &self,
        usage: &[MonthUsage],
    ) -> impl Iterator<Item = &DemandRate> + use<'_> {
        let billed = self.contract.yearly.iter().filter(|charge| charge.is_billed);
        billed.map(|charge| &charge.demand).chain(self.pair_at(usage).map(|pair| &pair.demand))
    }

    /// The rate as it would be under one pair of prices, whatever the hours of use.
    pub fn under(&self, pair: &Pair) -> Self {
        let mut rate = self.clone();
        rate.contract.hours_of_use = None;
        rate.add_spot_part(SpotPart {
            name: pair.name.clone(),
            per_kwh: vec![pair.per_kwh; self.period.len()],
            foresight: Foresight::Always,
            is_credited: false,
        });
        rate.add_yearly(pair.demand.clone());
        rate
    }

    /// Adds a yearly charge whose hours are known from the start.
    pub(super) fn add_yearly(&mut self, demand: DemandRate) {
        let known_from = Some(vec![0; demand.terms.len()]);
        self.contract.yearly.push(YearlyCharge { demand, known_from, is_billed: true });
    }

    pub(super) fn add_spot_part(&mut self, part: SpotPart) {
        let contract = &mut self.contract;
        if let Some(own) = self.spot.as_ref().filter(|_| contract.spot_parts.is_empty()) {
            contract.spot_parts.push(SpotPart::of_market(own.clone()));
        }
        let add_to = |sums: &mut Option<Vec<f64>>| {
            let sums = sums.get_or_insert_with(|| vec![0.0; part.per_kwh.len()]);
            sums.iter_mut().zip(&part.per_kwh).for_each(|(sum, price)| *sum += price);
        };
        add_to(&mut self.spot);
        if !part.is_credited {
            add_to(&mut contract.uncredited);
        }
        contract.spot_parts.push(part);
    }

    /// What a kW of the station's generators pays for standby, over all the months.
    pub fn standby_per_rated_kw(&self) -> f64 {
        self.contract.standby_per_kw * self.months.len() as f64
    }

    pub fn standby_total(&self) -> f64 {
        self.standby_per_rated_kw() * self.contract.standby_kw
    }

    /// The rate without the charges that the site pays only because it has the station.
    pub fn without_station(&self) -> Cow<'_, Self> {
        if self.standby_total() == 0.0 && !self.contract.is_fixed_on_station {
            return Cow::Borrowed(self);
        }
        let mut rate = self.clone();
        rate.contract.standby_kw = 0.0;
        if std::mem::take(&mut rate.contract.is_fixed_on_station) {
            rate.yearly_minimum = None;
            for month in &mut rate.months {
                (month.fixed, month.minimum) = (Vec::new(), None);
            }
        }
        Cow::Owned(rate)
    }
}

impl SpotPart {
    /// The tariff's own price of energy, where that is a series.
    pub(super) fn of_market(per_kwh: Vec<f64>) -> Self {
        let name = "Energy at each step's price".to_owned();
        Self { name, per_kwh, foresight: Foresight::Market, is_credited: true }
    }
}

impl Contract {
    /// Multiplies what is paid for imported energy, and for demand.
    pub(super) fn scale(&mut self, energy: f64, demand: f64) {
        let parts = self.spot_parts.iter_mut().map(|part| &mut part.per_kwh);
        parts.chain(&mut self.uncredited).flatten().for_each(|price| *price *= energy);
        let reprice = |ladder: &mut Ladder| ladder.reprice(|price| price * demand);
        self.yearly.iter_mut().for_each(|charge| reprice(&mut charge.demand.ladder));
        for pair in self.hours_of_use.iter_mut().flat_map(|both| &mut both.pairs) {
            pair.per_kwh *= energy;
            reprice(&mut pair.demand.ladder);
        }
    }
}
