//! What a site needs of a solver or a rule, and what each of those supports.
//!
//! A method that is written for some devices lists them. Anything else then goes to the linear
//! program or is refused by name, so a feature that is forgotten is slow or refused, never ignored.

use crate::plant::Device;
use crate::site::Site;

/// Something that a site may have, beyond a building, a tariff, a compressor, a tank and vehicles.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Feature {
    Device(Device),
    /// A price on the hours and starts of a unit's stack.
    Wear(Device),
    PartLoad,
    Generation,
    /// A line of the ledger, other than one on the grid's power, whose price changes by the step.
    CostsByStep,
    /// A charge on the year's peak or on coincident peaks.
    YearlyCharge,
    GridLimit,
    Buyer,
    DemandResponse,
    CreditTiers,
    /// The store loses some of what it holds in each hour.
    Leak(Device),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Support {
    /// The method is built from the plant's lists and the ledger's lines, whatever they hold.
    Everything,
    Only(&'static [Feature]),
}

impl Feature {
    fn of(site: &Site) -> impl Iterator<Item = Self> {
        let is_held_to_tier = site.credit.as_ref().is_some_and(|credit| credit.cap.is_some());
        let others = [
            site.plant
                .units
                .iter()
                .find(|unit| unit.weighs_wear())
                .map(|unit| Self::Wear(unit.device)),
            site.plant.has_part_load().then_some(Self::PartLoad),
            (!site.generators.is_empty()).then_some(Self::Generation),
            (!site.ledger.costs().is_flat()).then_some(Self::CostsByStep),
            site.rate.has_yearly_charges().then_some(Self::YearlyCharge),
            site.grid.is_limited().then_some(Self::GridLimit),
            (!site.buyers.is_empty()).then_some(Self::Buyer),
            site.responses.iter().any(|own| !own.events.is_empty()).then_some(Self::DemandResponse),
            (is_held_to_tier || site.ledger.costs().has_tiers()).then_some(Self::CreditTiers),
        ];
        let leaking = site.plant.all_stores().filter(|store| store.loss_per_hour > 0.0);
        let devices = site.plant.devices().iter().map(Self::Device);
        devices
            .chain(others.into_iter().flatten())
            .chain(leaking.map(|store| Self::Leak(store.device)))
    }

    /// What follows "cannot run" in a refusal.
    pub fn phrase(self) -> String {
        match self {
            Self::Device(device) => {
                format!("{}, which is `[{}]`", device.description().phrase, device.table())
            }
            Self::Wear(device) => format!("`{}.stack.steers_dispatch`", device.table()),
            Self::PartLoad => "a `curve`, a `minimum_load` or a `ramp_per_hour`".to_owned(),
            Self::Generation => "generation".to_owned(),
            Self::GridLimit => "the limits of `[grid]`".to_owned(),
            Self::Buyer => "a buyer, which is `[sales]`".to_owned(),
            Self::DemandResponse => "`[demand_response]`".to_owned(),
            Self::CreditTiers => "`production_credit_tiers` that steer dispatch".to_owned(),
            Self::Leak(device) => format!("`{}.loss_per_hour`", device.table()),
            Self::YearlyCharge => {
                "`annual_demand_per_kw`, `coincident` or `hours_of_use`".to_owned()
            }
            Self::CostsByStep => {
                "a price of gas, or another running cost, that changes by the step".to_owned()
            }
        }
    }
}

impl Support {
    /// The first feature of the site that is not supported.
    pub fn lacks(self, site: &Site) -> Option<Feature> {
        match self {
            Self::Everything => None,
            Self::Only(supported) => Feature::of(site).find(|need| !supported.contains(need)),
        }
    }
}
