//! The linear program with capacities among its variables, over several years at once.

use serde::Serialize;

use super::Solver;
use super::bill;
use super::oversize::{KWH_PER_KG, TIMES, highest};
use super::plant::{self, Variables};
use super::program::{Program, Sum};
use super::tangent::Point;
use crate::dispatch::alternatives::Alternative;
use crate::dispatch::service::Service;
use crate::dispatch::unmet::Unmet;
use crate::error::{Error, Result};
use crate::plant::{Carrier, Device, Interval, Store, Unit};
use crate::site::Site;

/// An ample store holds this many hours of an ample flow.
const AMPLE_HOURS: f64 = 24.0;

/// What a key of the scenario is the size of.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Rating {
    /// A unit's highest flow or power, or what a store holds.
    Capacity(Device),
    /// The most power that a unit takes, which is so many kW for each unit of its flow.
    Power(Device, f64),
    /// The most that a store takes or gives.
    Rate(Device),
    Dispenser,
    /// The rated power of the generator whose table has this dotted key.
    Generation(String),
    /// A key that is no size, and whose range is one value.
    Fixed,
}

/// A size for the program to choose.
pub(crate) struct FreeSize {
    pub rating: Rating,
    /// The sites have the most.
    pub range: Interval,
    pub cost_per_unit: f64,
}

/// A year of operation, and what a dollar of its objective counts for.
pub(crate) struct SizingYear {
    pub site: Site,
    pub weight: f64,
    pub solver: Solver,
}

pub(crate) struct Sizes {
    pub sizes: Vec<f64>,
    /// The weighted sum of the years' objectives, without the cost of the sizes.
    pub operating_cost: f64,
    /// Whether no operation of any sizes costs less than the program says that it does.
    pub is_bound: bool,
}

impl Rating {
    pub fn of_key(key: &str, site: &Site) -> Option<Self> {
        let (table, name) = key.rsplit_once('.')?;
        match (Device::named(table), name) {
            (Some(device), _) if name == device.description().size_key => {
                Some(Self::Capacity(device))
            }
            (Some(device), "capacity_kw") => {
                Some(Self::Power(device, site.plant.unit(device)?.power_kwh.abs()))
            }
            (Some(device), "power_kw") => Some(Self::Rate(device)),
            (None, "capacity_kg_per_h") if table == "dispenser" => Some(Self::Dispenser),
            (None, "capacity_kw") if table.starts_with("generation.") => {
                Some(Self::Generation(table.to_owned()))
            }
            _ => None,
        }
    }

    /// A size far beyond what the site's own loads could use. The program is accurate only to a share of
    /// each range, so a wider range is cut to this at first.
    pub fn ample(&self, site: &Site) -> f64 {
        let kw = highest(&site.building_kw) + highest(&site.heat_kw);
        let sold_kg_per_h: f64 =
            site.buyers.iter().map(|buyer| highest(&buyer.most_kg_per_h)).sum();
        let kg_per_h = TIMES * (kw / KWH_PER_KG + highest(&site.wanted_kg_per_h) + sold_kg_per_h);
        let of_power = KWH_PER_KG * kg_per_h;
        match *self {
            Self::Capacity(device) => match (site.plant.unit(device), site.plant.store(device)) {
                (Some(unit), _) if !unit.gives_power() => kg_per_h,
                (_, Some(store)) if store.carrier == Carrier::Hydrogen => kg_per_h * AMPLE_HOURS,
                (_, Some(_)) => of_power * AMPLE_HOURS,
                _ => of_power,
            },
            Self::Dispenser => kg_per_h,
            Self::Power(_, kw_per_flow) => kg_per_h * kw_per_flow,
            Self::Rate(_) | Self::Generation(_) => of_power,
            Self::Fixed => 0.0,
        }
    }

    fn is_on_standby(&self, site: &Site) -> bool {
        matches!(*self, Self::Capacity(device) if site.plant.unit(device).is_some_and(Unit::gives_power))
    }

    /// What of the size is in use in each step. It is empty for a device that the site lacks.
    fn in_use(&self, site: &Site, variables: &Variables) -> Vec<Sum> {
        let stored =
            |device: Device| variables.stores.iter().find(|own| own.store.device == device);
        let with_reserve = |store: &Store, levels: &[Sum]| {
            levels
                .iter()
                .map(|level| &(level.clone() + &store.reserve.into()) * store.health.recip())
                .collect()
        };
        match *self {
            Self::Capacity(Device::Storage) => {
                with_reserve(&site.plant.tank, &variables.tank.after)
            }
            Self::Capacity(device) => match (site.plant.unit(device), stored(device)) {
                (Some(unit), _) => {
                    variables.flows[device].iter().map(|flow| flow * unit.size_per_flow()).collect()
                }
                (None, Some(own)) => with_reserve(&own.store, &own.levels.after),
                (None, None) => Vec::new(),
            },
            Self::Rate(device) => stored(device)
                .map(|own| (0..site.steps()).map(|step| own.throughput(step)).collect())
                .unwrap_or_default(),
            Self::Dispenser => variables.served.clone(),
            Self::Power(device, kw_per_flow) => {
                variables.flows[device].iter().map(|flow| flow * kw_per_flow).collect()
            }
            Self::Generation(_) | Self::Fixed => Vec::new(),
        }
    }
}

impl SizingYear {
    pub fn least_unmet(&self) -> Result<Unmet> {
        super::least_unmet(&self.site, self.solver)
    }
}

/// The sizes of least cost that serve as much as the sites' own, which are the largest allowed. A tariff
/// that is not convex is taken at the building's own tiers, and every unit at its full-load efficiency.
///
/// Every year has the same pair of prices and the same tier of a credit. That is a bound only if one year
/// alone has the choice.
pub(crate) fn best_sizes(years: &[SizingYear], free: &[FreeSize]) -> Result<Sizes> {
    let choices: Vec<_> = years.iter().map(|year| Alternative::all(&year.site)).collect();
    let widest = choices.iter().max_by_key(|own| own.len()).map_or(&[][..], Vec::as_slice);
    let total = |found: &Sizes| {
        let capital = free.iter().zip(&found.sizes).map(|(free, size)| free.cost_per_unit * size);
        found.operating_cost + capital.sum::<f64>()
    };

    // A tier that no sizes can reach has no solution, and the last alternative asks for none.
    let mut all: Vec<Result<Sizes>> =
        widest.iter().map(|own| sizes_under(own, years, free)).collect();
    let last = all.pop().unwrap_or_else(|| Err(Error::internal("there is no year to size")))?;
    let is_bound = choices.iter().filter(|own| own.len() > 1).count() <= 1
        && all.iter().flatten().all(|found| found.is_bound);
    let best = all
        .into_iter()
        .flatten()
        .fold(last, |best, other| if total(&other) < total(&best) { other } else { best });
    Ok(Sizes { is_bound: is_bound && best.is_bound, ..best })
}

/// The first program, for a benchmark to give to other solvers.
pub(crate) fn first_sizing_program(
    years: &[SizingYear],
    free: &[FreeSize],
) -> Option<impl Serialize + use<>> {
    let alternative = *Alternative::all(&years.first()?.site).first()?;
    Some(sizing_program(&alternative, years, free).program)
}

struct SizingProgram {
    program: Program,
    sizes: Vec<Sum>,
    operating_cost: Sum,
    is_bound: bool,
}

fn sizing_program(
    alternative: &Alternative,
    years: &[SizingYear],
    free: &[FreeSize],
) -> SizingProgram {
    let form = years.first().map(|year| year.solver).unwrap_or_default().form();
    let mut program = Program::new(form.engine);
    let sizes: Vec<Sum> =
        free.iter().map(|size| program.variable(size.range.least, size.range.most)).collect();
    let mut operating_cost = Sum::default();
    let mut is_bound = true;

    for year in years {
        let mut site = alternative.site(&year.site).into_owned();
        is_bound &= !site.plant.has_part_load();
        site.plant.units.iter_mut().for_each(Unit::linearise);

        let variables = plant::add(&mut program, &site, &Service::of(&site), form);
        let tangent = bill::add(&mut program, &site, &variables, &Point::idle(&site));
        is_bound &= tangent.is_bound() && tangent.error == 0.0;
        for (free, size) in free.iter().zip(&sizes) {
            for used in free.rating.in_use(&site, &variables) {
                program.at_most(&used, size);
            }
            // The bill has the standby charge of the largest size.
            if free.rating.is_on_standby(&site) {
                let smaller_by_kw = Sum::from(free.range.most) - size;
                program.objective += &smaller_by_kw * -site.rate.standby_per_rated_kw();
            }
        }
        is_bound &= limit_generation(&mut program, &site, &variables, free, &sizes);
        operating_cost += &std::mem::take(&mut program.objective) * year.weight;
    }

    let capital = free.iter().zip(&sizes).map(|(free, size)| size * free.cost_per_unit);
    program.objective = capital.sum::<Sum>() + &operating_cost;
    SizingProgram { program, sizes, operating_cost, is_bound }
}

fn sizes_under(
    alternative: &Alternative,
    years: &[SizingYear],
    free: &[FreeSize],
) -> Result<Sizes> {
    let SizingProgram { program, sizes, operating_cost, is_bound } =
        sizing_program(alternative, years, free);
    let solution = program
        .solve()
        .map_err(|cause| Error::internal(format!("the sizing program was not solved: {cause}")))?;
    Ok(Sizes {
        sizes: sizes.iter().map(|size| solution.value(size)).collect(),
        operating_cost: solution.value(&operating_cost),
        is_bound,
    })
}

/// Takes from each step's generation what the generators lack of their largest sizes. Says whether
/// that is exact: what a generator draws while it is idle stays at that of its largest size.
fn limit_generation(
    program: &mut Program,
    site: &Site,
    variables: &Variables,
    free: &[FreeSize],
    sizes: &[Sum],
) -> bool {
    let mut available: Vec<Sum> = site.generation_kw.iter().map(|&kw| kw.into()).collect();
    let mut is_exact = true;
    for (free, size) in free.iter().zip(sizes).filter(|(_, size)| !size.terms.is_empty()) {
        let Rating::Generation(table) = &free.rating else { continue };
        let Some(generator) = site.generators.iter().find(|own| own.table == *table) else {
            continue;
        };
        let lacking_share = Sum::from(1.0) - &(size * free.range.most.recip());
        for (available, &most_kw) in available.iter_mut().zip(&generator.available_kw) {
            *available += &lacking_share * -most_kw.max(0.0);
        }
        // One that the site has already would change the baseline too.
        is_exact &= !generator.is_existing;
        is_exact &= site.generators.iter().flat_map(|own| &own.available_kw).all(|&kw| kw >= 0.0);
    }

    for (generation, available) in variables.generation.iter().zip(available) {
        if !available.terms.is_empty() && !generation.terms.is_empty() {
            // Another generator's draw must not forbid this one to be small.
            let draw_kw = program.range(&available).0.min(0.0);
            program.at_most(generation, &(available - &draw_kw.into()));
        }
    }
    is_exact
}
