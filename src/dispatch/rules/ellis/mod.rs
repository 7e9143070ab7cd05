//! The rule of Table II in M. W. Ellis, "Development of an Optimal Operating Strategy for a
//! Combined Heat, Power and Hydrogen System".

mod monthly;
mod outlook;
mod search;
mod shaving;

use std::ops::Range;

use self::outlook::Outlook;
use crate::dispatch::audit::Audited;
use crate::dispatch::baseline::Baseline;
use crate::dispatch::features::{Feature, Support};
use crate::dispatch::flows::Flows;
use crate::dispatch::schedule::Schedule;
use crate::dispatch::station::StationFlows;
use crate::ledger::{Line, OperatingPart};
use crate::plant::Device;
use crate::site::Site;

pub(in crate::dispatch) const SUPPORT: Support = Support::Only(&[
    Feature::Device(Device::Reformer),
    Feature::Device(Device::FuelCell),
    Feature::Generation,
]);

struct Ellis<'a> {
    site: &'a Site,
    outlook: &'a Outlook,
}

/// What a step's flows cost, as the rule reckons it in choosing a limit.
struct Judged {
    /// The grid draw that is billed.
    grid_kw: f64,
    /// All other costs, in dollars an hour.
    per_hour: f64,
}

pub(in crate::dispatch) fn dispatch(site: &Site, own_limits_kw: Option<&[f64]>) -> Schedule {
    let outlook = &Outlook::of(site);
    monthly::dispatch(site, outlook, &Ellis { site, outlook }, own_limits_kw)
}

/// The year's savings by equation 7a, before the sale of hydrogen. The paper counts the bill and
/// the gas, and no other line of the ledger.
pub(crate) fn paper_savings(site: &Site, schedule: &Audited, baseline: &Baseline) -> f64 {
    let is_gas = |line: &Line| {
        matches!(line.part, Some(OperatingPart::ReformerGas | OperatingPart::BoilerGas))
    };
    let site = &Site { ledger: site.ledger.only(is_gas), ..site.clone() };
    let rule = Ellis { site, outlook: &Outlook::of(site) };

    let mut metered = schedule.metered();
    let mut per_hour = 0.0;
    for (step, flows) in schedule.flows.iter().enumerate() {
        let judged = rule.judge(step, flows);
        metered.grid_kw[step] = judged.grid_kw;
        per_hour += judged.per_hour;
    }
    let bill = site.rate.total(&site.usage(&metered));
    baseline.bill.total - bill - per_hour * site.timeline.step_hours()
}

impl Ellis<'_> {
    /// Fills in the flows of these steps, and returns the level at which the tank ends.
    fn follow(
        &self,
        steps: Range<usize>,
        limit_kw: f64,
        opening_kg: f64,
        flows: &mut [Flows],
    ) -> f64 {
        let Self { site, outlook } = *self;
        let station = &outlook.station;
        let hours = site.timeline.step_hours();
        let per_hour = hours.recip();
        let reformer = station.reformer_kg_per_h;
        let kwh_per_kg = station.fuel_cell_kwh_per_kg;
        let own_power_per_kwh = (station.reforming_per_kg + station.burning_per_kg) / kwh_per_kg
            + station.maintenance_per_kwh;

        let mut level_kg = opening_kg;
        for step in steps {
            let load_kw = site.net_load_kw(step).max(0.0);
            let demand = site.vehicles_kg_per_h[step];
            // Equations 7c to 7e hold the limit with the hydrogen that the fleet does not need.
            let available =
                (level_kg - outlook.reserve_kg[step + 1]) * per_hour + reformer - demand;
            let over_kw = load_kw - outlook.limit_at(step, limit_kw);
            let mut burnt =
                (over_kw.min(station.fuel_cell_kw) / kwh_per_kg).min(available).max(0.0);
            // Equation 7f fills the tank at once.
            let room = (station.tank_kg - level_kg) * per_hour + demand;
            let net = (reformer - burnt).min(station.compressor_kg_per_h).min(room);
            // By 7h and 7i, what is left becomes power if that is cheaper than the grid's.
            if own_power_per_kwh < outlook.buy[step] {
                let most = station.fuel_cell_kw.min(load_kw) / kwh_per_kg;
                burnt = burnt.max((reformer - net).min(most));
            }

            let served = demand.min(level_kg * per_hour + net).max(0.0);
            let reformed = (net + burnt).max(0.0);
            let own = StationFlows { reformed, electrolysed: 0.0, burnt, served };
            flows[step] = station.flows(site, step, own);
            level_kg += (net - served) * hours;
        }
        level_kg
    }

    /// This is equation 7b. Compression pays for energy alone and is refunded on withdrawal, and
    /// maintenance is left out.
    #[inline]
    fn judge(&self, step: usize, flows: &Flows) -> Judged {
        let station = &self.outlook.station;
        let stored = flows[Device::Reformer] - flows[Device::FuelCell];
        let compression = stored * station.compression_kwh_per_kg * self.outlook.buy[step];
        Judged {
            grid_kw: flows.grid_kw - flows[Device::Compressor] * station.compression_kwh_per_kg,
            per_hour: station.cost_before_maintenance(flows) + compression,
        }
    }

    /// The most kg/h that it can put into the tank in a step while it holds the limit.
    #[inline]
    fn most_net(&self, step: usize, limit_kw: f64) -> f64 {
        let station = &self.outlook.station;
        let over_kw = self.site.net_load_kw(step) - self.outlook.limit_at(step, limit_kw);
        let burnt = over_kw.max(0.0) / station.fuel_cell_kwh_per_kg;
        (station.reformer_kg_per_h - burnt).min(station.compressor_kg_per_h)
    }
}
