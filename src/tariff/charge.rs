//! A tariff as a list of charges, before it meets a calendar.

use super::contract_keys::{Coincident, Events, HoursOfUse};
use super::eligibility::Eligibility;
use super::keys::Metering;
use super::ladder::Ladder;
use super::months::MeterReads;
use super::window::{Holiday, Window};
use crate::error::Diagnostic;

#[derive(Clone, Debug, Default)]
pub(crate) struct Tariff {
    pub name: String,
    pub charges: Vec<Charge>,
    /// How exports are paid, if the tariff says.
    pub metering: Option<Metering>,
    pub holidays: Vec<Holiday>,
    pub meter_reads: MeterReads,
    pub eligibility: Eligibility,
    pub warnings: Vec<Diagnostic>,
}

#[derive(Clone, Debug)]
pub(crate) enum Charge {
    /// A step belongs to the first of these whose window holds it.
    Energy(EnergyPeriod),
    /// $/kWh in each step, on top of any period's price.
    Spot(Vec<f64>),
    /// $/kWh on top of every tier, January first.
    FuelAdjustment([f64; 12]),
    Demand(Demand),
    Fixed(String, Recurring),
    Minimum(Recurring),
    /// $/kWh on the imports of each step. A market's price is not known ahead.
    Adder {
        per_kwh: Vec<f64>,
        is_market: bool,
    },
    /// The same by month, January first.
    MonthlyAdder([f64; 12]),
    /// $/kW of the year's highest import.
    AnnualPeak(f64),
    /// Dollars a month for each kW of the station's generators.
    Standby(f64),
    Coincident(String, Coincident),
    Events(String, Events),
    HoursOfUse(HoursOfUse),
    Rider(Box<Tariff>),
}

#[derive(Clone, Debug)]
pub(crate) struct EnergyPeriod {
    pub name: String,
    pub window: Window,
    pub buy: Ladder,
    pub sell: Ladder,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Demand {
    pub name: String,
    pub window: Window,
    /// $/kW, with limits in kW.
    pub ladder: Ladder,
    pub basis: Basis,
    /// Power is averaged over clock-aligned blocks of this length.
    pub average_minutes: Option<u32>,
    pub ratchets: Vec<Ratchet>,
    pub minimum_kw: f64,
    /// Whether this is the demand that kWh/kW limits are multiplied by.
    pub sizes_tiers: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Basis {
    /// The month's peak, once.
    #[default]
    Month,
    /// The month's peak, for each of its days.
    MonthEachDay,
    /// Each day's own peak.
    Day,
}

/// A floor on billed demand: a share of the highest measured peak in other months.
#[derive(Clone, Debug)]
pub(crate) struct Ratchet {
    /// By the month being billed, January first.
    pub shares: [f64; 12],
    /// How many months back it looks. The year repeats, so December comes before January.
    pub months: usize,
    /// The months whose peaks count, January first.
    pub counts: [bool; 12],
    /// The hours whose peaks count.
    pub window: Window,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Recurring {
    Daily(f64),
    Monthly(f64),
    Yearly(f64),
}

impl Recurring {
    pub fn for_month_of(self, days: f64) -> f64 {
        match self {
            Self::Daily(amount) => amount * days,
            Self::Monthly(amount) => amount,
            Self::Yearly(amount) => amount / 12.0,
        }
    }
}

impl Tariff {
    pub fn periods(&self) -> impl Iterator<Item = &EnergyPeriod> + Clone {
        self.charges.iter().filter_map(|charge| {
            if let Charge::Energy(period) = charge { Some(period) } else { None }
        })
    }

    pub fn demands(&self) -> impl Iterator<Item = &Demand> + Clone {
        self.charges.iter().filter_map(|charge| {
            if let Charge::Demand(demand) = charge { Some(demand) } else { None }
        })
    }

    pub(super) fn riders(&self) -> impl Iterator<Item = &Self> {
        self.charges.iter().filter_map(|charge| {
            if let Charge::Rider(rider) = charge { Some(&**rider) } else { None }
        })
    }

    pub(super) fn warn(&mut self, message: impl AsRef<str>) {
        let warning = Diagnostic::new(message);
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }
}
