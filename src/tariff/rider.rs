//! Riders: further tariffs, whose charges add to a rate's own.
//!
//! A rider keeps its own periods and holidays, and takes the rate's billing months and its rule for exports.

use super::charge::{Charge, EnergyPeriod, Tariff};
use super::contract::{Foresight, SpotPart, YearlyCharge};
use super::ladder::Ladder;
use super::rate::{DemandRate, MonthRate, Rate, RiderTiers, Term};
use super::window::Window;
use crate::error::Diagnostic;
use crate::series::Timeline;

/// Two periods' prices step alike if their steps differ by less than this many $/kWh.
const SAME_PRICE: f64 = 1e-12;

fn refusal(rider: &Tariff, feature: &str) -> Diagnostic {
    Diagnostic::new(format!("the rider `{}` has {feature}, which a rider may not", rider.name))
        .help("make it `tariff.file`, and the other tariff its rider")
}

/// The month's tiers less their first price, if they step alike in all its periods.
fn beyond_first_price(month: &MonthRate) -> Option<Ladder> {
    let mut ladders = month.periods.iter().map(|period| {
        let (mut ladder, first) = (period.buy.clone(), period.buy.first_price());
        ladder.reprice(|price| ((price - first) / SAME_PRICE).round() * SAME_PRICE);
        ladder
    });
    let first = ladders.next()?;
    ladders.all(|other| other == first).then_some(first)
}

impl Rate {
    pub(super) fn add_rider(
        &mut self,
        main: &Tariff,
        rider: &Tariff,
        timeline: &Timeline,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<(), Diagnostic> {
        if rider.charges.iter().any(|charge| matches!(charge, Charge::Minimum(_))) {
            return Err(refusal(rider, "a minimum charge"));
        } else if rider.periods().any(|period| period.buy.depends_on_demand()) {
            return Err(refusal(rider, "tiers in kWh/kW"));
        }
        let mut notes = Vec::new();
        let own = Self::new(&rider.as_rider_of(main), None, timeline, &mut notes)?;
        if own.has_sell_prices() {
            notes.push(
                Diagnostic::new(format!(
                    "the rider `{}` prices exports, which is not used",
                    rider.name
                ))
                .help("set `tariff.export_per_kwh` to the whole price of an export"),
            );
        }
        notes.retain(|note| !warnings.contains(note));
        warnings.append(&mut notes);

        self.add_energy_of(&own).ok_or_else(|| refusal(rider, "periods whose tiers differ"))?;
        for (month, of_rider) in own.months.iter().enumerate() {
            for demand in &of_rider.demands {
                let demand = self.adopt(&own, demand);
                self.months[month].demands.push(demand);
            }
            let fixed = of_rider.fixed.iter().map(|(name, amount)| (own.line_name(name), *amount));
            self.months[month].fixed.extend(fixed);
        }
        self.add_contract_of(own)
    }

    /// What a bill calls a charge of this rider.
    fn line_name(&self, charge: &str) -> String {
        format!("{}: {charge}", self.name)
    }

    /// Its first prices become a price for each step. None if the rest cannot be told apart from those.
    fn add_energy_of(&mut self, rider: &Self) -> Option<()> {
        let name = rider.line_name("Energy");
        let mut per_kwh = vec![0.0; self.period.len()];
        for (month, of_rider) in self.months.iter_mut().zip(&rider.months) {
            for (run, index) in &of_rider.period_runs {
                let period = of_rider.periods.iter().find(|period| period.period == *index)?;
                per_kwh[run.clone()].fill(period.buy.first_price());
            }
            let ladder = beyond_first_price(of_rider)?;
            month
                .rider_tiers
                .extend((!ladder.is_free()).then(|| RiderTiers { name: name.clone(), ladder }));
        }
        if per_kwh.iter().any(|&price| price != 0.0) {
            self.add_spot_part(SpotPart {
                name,
                per_kwh,
                foresight: Foresight::Always,
                is_credited: true,
            });
        }
        Some(())
    }

    fn add_contract_of(&mut self, mut rider: Self) -> Result<(), Diagnostic> {
        let mut contract = std::mem::take(&mut rider.contract);
        for part in contract.spot_parts {
            self.add_spot_part(SpotPart { name: rider.line_name(&part.name), ..part });
        }
        for charge in contract.yearly {
            let demand = self.adopt(&rider, &charge.demand);
            self.contract.yearly.push(YearlyCharge { demand, ..charge });
        }
        self.contract.standby_per_kw += contract.standby_per_kw;
        self.contract.notices.append(&mut contract.notices);

        let Some(mut both) = contract.hours_of_use else { return Ok(()) };
        both.pairs.iter_mut().for_each(|pair| pair.demand = self.adopt(&rider, &pair.demand));
        self.set_pairs(both)
    }

    /// A rider's demand charge, on this rate's own gauges.
    fn adopt(&mut self, rider: &Self, demand: &DemandRate) -> DemandRate {
        let own_term = |term: &Term| {
            let gauge = &rider.months[term.month].gauges[term.gauge];
            Some(Term {
                share: term.share,
                ..self.gauge(term.month, gauge.runs.clone(), gauge.average)?
            })
        };
        let terms = demand.terms.iter().filter_map(own_term).collect();
        DemandRate { name: rider.line_name(&demand.name), terms, ..demand.clone() }
    }
}

impl Tariff {
    /// With another's billing months, and with nothing to pay in the hours that it does not price.
    fn as_rider_of(&self, main: &Self) -> Self {
        let mut rider =
            Self { meter_reads: main.meter_reads.clone(), metering: None, ..self.clone() };
        rider.charges.push(Charge::Energy(EnergyPeriod {
            name: "Other hours".to_owned(),
            window: Window::default(),
            buy: Ladder::flat(0.0),
            sell: Ladder::default(),
        }));
        rider
    }
}
