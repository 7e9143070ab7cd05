//! Vehicles come first: what can be served, and the hydrogen that must be kept back for it.

use crate::plant::{Carrier, DeviceSet, PerDevice};
use crate::site::{Closing, Site};

/// Hydrogen within this share of the tank and an hour's inflow is none to spare.
const NONE_TO_SPARE: f64 = 1e-10;

/// The levels at which a strategy that cannot choose them starts: full, or as the scenario says. A
/// store that nothing could fill again starts empty.
pub(super) fn usual_opening(site: &Site) -> PerDevice<f64> {
    let plant = &site.plant;
    let can_fill = |carrier| match carrier {
        Carrier::Hydrogen => plant.inflow_kg_per_h(DeviceSet::empty()) > 0.0,
        Carrier::Heat => plant.units.iter().any(|unit| unit.heat_kwh > 0.0),
        Carrier::Power => true,
    };
    let levels = plant.all_stores().map(|store| {
        let full = if can_fill(store.carrier) { store.capacity } else { 0.0 };
        (store.device, store.initial.unwrap_or(full))
    });
    levels.collect()
}

/// The least level before each step, and after the last, from which flat-out production meets
/// all the later demand that any level could.
pub(super) fn reserve_kg(site: &Site, demand_kg_per_h: &[f64], closing_kg: f64) -> Vec<f64> {
    reserve_at(site, demand_kg_per_h, closing_kg, site.inflows())
}

/// The same, with only the production that the import limit leaves power for.
pub(super) fn reserve_within_limit_kg(site: &Site, closing_kg: f64) -> Vec<f64> {
    let (plant, inflows) = (&site.plant, site.inflows());
    let within_limit = |step: usize| {
        let mut room_kw =
            site.grid.import_limit_kw(step) - site.building_kw[step] + site.generation_kw[step];
        let mut supplies: Vec<_> = plant.suppliers().collect();
        supplies.sort_by(|a, b| b.power_kwh.total_cmp(&a.power_kwh));
        let powered = supplies.into_iter().map(|unit| {
            let kwh_per_kg = plant.compression_kwh_per_kg() - unit.power_kwh;
            let most = site.available(unit, step);
            let kg_per_h =
                if kwh_per_kg > 0.0 { most.min(room_kw.max(0.0) / kwh_per_kg) } else { most };
            room_kw -= kg_per_h * kwh_per_kg;
            kg_per_h
        });
        powered.sum::<f64>().min(inflows(step))
    };
    match site.grid.import_kw {
        Some(_) => reserve_at(site, &site.vehicles_kg_per_h, closing_kg, within_limit),
        None => reserve_kg(site, &site.vehicles_kg_per_h, closing_kg),
    }
}

fn reserve_at(
    site: &Site,
    demand_kg_per_h: &[f64],
    closing_kg: f64,
    inflows: impl Fn(usize) -> f64,
) -> Vec<f64> {
    let hours = site.timeline.step_hours();
    let kept = site.plant.tank.kept(hours);
    let mut reserve = vec![closing_kg; site.steps() + 1];
    let mut level = closing_kg;
    for (step, (reserve, demand)) in reserve.iter_mut().zip(demand_kg_per_h).enumerate().rev() {
        let inflow = inflows(step);
        if level > 0.0 || *demand > inflow {
            level =
                ((level + (demand - inflow) * hours) / kept).clamp(0.0, site.plant.tank.capacity);
        }
        *reserve = level;
    }
    reserve
}

/// The most that can be served while the tank ends at the level that it must.
///
/// Making all that fits and serving each vehicle as it comes leaves the least unserved. Which
/// vehicles go short does not change the cost, since production is flat out either way.
pub(super) struct Service {
    pub served_kg_per_h: Vec<f64>,
    /// The least and the most that the tank can hold before each step, and after the last.
    pub least_kg: Vec<f64>,
    pub most_kg: Vec<f64>,
    usual_inflow: f64,
    /// Whether the tank loses hydrogen. The levels above are then only bounds, and settle no flow.
    leaks: bool,
}

/// A run through the timeline with production flat out.
struct FlatOut {
    served_kg_per_h: Vec<f64>,
    /// Before each step, and after the last.
    levels_kg: Vec<f64>,
}

impl FlatOut {
    /// Vehicles go short where they must for the tank to end no lower than `closing_kg`.
    fn run(site: &Site, opening_kg: f64, closing_kg: f64) -> Self {
        let tank_kg = site.plant.tank.capacity;
        let hours = site.timeline.step_hours();
        let inflows = site.inflows();
        let usual = site.plant.inflow_kg_per_h(DeviceSet::empty());
        let mut lost_later = lost_to_outages(site);

        let mut served_kg_per_h = site.vehicles_kg_per_h.clone();
        let mut levels_kg = vec![opening_kg; site.steps() + 1];
        let mut level = opening_kg;
        for (step, (served, after)) in
            served_kg_per_h.iter_mut().zip(&mut levels_kg[1..]).enumerate()
        {
            let inflow = inflows(step);
            lost_later -= usual - inflow;
            let steps_left = (site.steps() - 1 - step) as f64;
            let floor = closing_kg - usual * hours * steps_left + lost_later * hours;
            let wanted = level + (inflow - *served) * hours;
            if wanted < floor || wanted < 0.0 {
                *served = ((level - floor.max(0.0)) / hours + inflow).clamp(0.0, *served);
                level = (level + (inflow - *served) * hours).clamp(0.0, tank_kg);
            } else {
                level = if wanted > tank_kg { tank_kg } else { wanted };
            }
            *after = level;
        }
        Self { served_kg_per_h, levels_kg }
    }

    /// From the level that repeats year after year. One run from full, or from empty if demand
    /// outruns production, ends at that level.
    fn repeating(site: &Site) -> Self {
        let usual = site.plant.inflow_kg_per_h(DeviceSet::empty());
        let spare: f64 = site.vehicles_kg_per_h.iter().map(|demand| usual - demand).sum();
        let opening_kg = if spare > lost_to_outages(site) { site.plant.tank.capacity } else { 0.0 };
        let first = Self::run(site, opening_kg, 0.0);
        let closing_kg = first.levels_kg[site.steps()];
        if closing_kg == opening_kg { first } else { Self::run(site, closing_kg, 0.0) }
    }
}

/// The sum over steps of the kg/h of inflow that outages take.
fn lost_to_outages(site: &Site) -> f64 {
    let usual = site.plant.inflow_kg_per_h(DeviceSet::empty());
    (0..site.down.len()).map(site.inflows()).map(|inflow| usual - inflow).sum()
}

impl Service {
    pub fn of(site: &Site) -> Self {
        let tank = &site.plant.tank;
        let (flat_out, least_kg) = match site.opening(tank) {
            Some(opening_kg) => {
                let closing_kg = match site.closing(tank) {
                    Closing::AsOpened => opening_kg,
                    Closing::At(kg) => kg,
                    Closing::Worth(_) => 0.0,
                };
                let flat_out = FlatOut::run(site, opening_kg, closing_kg);
                let least_kg = reserve_kg(site, &flat_out.served_kg_per_h, closing_kg);
                (flat_out, least_kg)
            }
            None => {
                let flat_out = FlatOut::repeating(site);
                let reserve = |closing_kg| reserve_kg(site, &flat_out.served_kg_per_h, closing_kg);
                // What the year needs at its start, it must also have at its end.
                let first = reserve(0.0);
                let least_kg = if first[0] == 0.0 { first } else { reserve(first[0]) };
                (flat_out, least_kg)
            }
        };
        Self {
            served_kg_per_h: flat_out.served_kg_per_h,
            least_kg,
            most_kg: flat_out.levels_kg,
            usual_inflow: site.plant.inflow_kg_per_h(DeviceSet::empty()),
            leaks: tank.loss_per_hour > 0.0 && tank.capacity > 0.0,
        }
    }

    /// Whether the step has no hydrogen to spare, even with production flat out.
    #[inline]
    pub fn is_tight(&self, site: &Site, step: usize) -> bool {
        let inflow = match site.out(step) {
            out if out.is_empty() => self.usual_inflow,
            out => site.plant.inflow_kg_per_h(out),
        };
        let gained_kg = (inflow - self.served_kg_per_h[step]) * site.timeline.step_hours();
        let spare_kg = self.most_kg[step] + gained_kg - self.least_kg[step + 1];
        !self.leaks && spare_kg <= NONE_TO_SPARE * (site.plant.tank.capacity + inflow)
    }

    /// Whether serving the vehicles leaves the tank only one level at this boundary between steps.
    pub fn fixes_level(&self, site: &Site, boundary: usize) -> bool {
        !self.leaks
            && self.most_kg[boundary] - self.least_kg[boundary]
                <= NONE_TO_SPARE * site.plant.tank.capacity
    }
}
