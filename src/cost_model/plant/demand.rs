//! A plant's capacity, its capacity factor and its demand, any two of which give the third.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::DAYS;
use crate::cost_model::format::StudyFile;
use crate::document::{self, Document};
use crate::error::Diagnostic;
use crate::plant::{LHV_MJ_PER_KG, MJ_PER_KWH};
use crate::text;

/// One plant. Give two of its capacity, its capacity factor and the vehicles' demand.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Plant {
    /// The most that it makes in a day. By default, the demand over `capacity_factor`.
    #[schemars(range(min = 0))]
    pub capacity_kg_per_day: Option<f64>,
    /// The demand of the vehicles and the fuel cell, over the capacity. The default is what
    /// `[reliability]` allows, or else 1.
    #[schemars(range(min = 0, max = 1))]
    pub capacity_factor: Option<f64>,
    /// The hours of each day in which it makes hydrogen.
    #[schemars(range(min = 0.1, max = 24))]
    pub hours_per_day: f64,
    /// Electricity for each kg sold, other than the electrolyser's: compression, pumps, controls.
    #[schemars(range(min = 0, max = 1000))]
    pub kwh_per_kg: Option<f64>,
    /// The billed demand of those, for each kg/day of capacity.
    #[schemars(range(min = 0, max = 100))]
    pub kw_per_kg_per_day: Option<f64>,
    /// A cost of compressing, storing and dispensing from elsewhere. It is added only in
    /// `figures.dispensed_per_kg`.
    #[schemars(range(min = 0))]
    pub dispensing_per_kg: Option<f64>,
    /// The heating value that the efficiencies are on.
    #[schemars(range(min = 119, max = 121))]
    pub lhv_mj_per_kg: f64,
}

impl Default for Plant {
    fn default() -> Self {
        Self {
            capacity_kg_per_day: None,
            capacity_factor: None,
            hours_per_day: 24.0,
            kwh_per_kg: None,
            kw_per_kg_per_day: None,
            dispensing_per_kg: None,
            lhv_mj_per_kg: LHV_MJ_PER_KG,
        }
    }
}

impl Plant {
    pub(super) fn lhv_kwh_per_kg(&self) -> f64 {
        self.lhv_mj_per_kg / MJ_PER_KWH
    }
}

/// The vehicles. Their demand is `kg_per_day`; or `count` with `kg_per_year_each`; or `count` with
/// `miles_per_year` and `economy`; or else what the plant makes.
#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Fleet {
    /// What they all take in a mean day.
    #[schemars(range(min = 0))]
    pub kg_per_day: Option<f64>,
    /// The number of vehicles.
    #[schemars(range(min = 0))]
    pub count: Option<f64>,
    /// What each takes in a year.
    #[schemars(range(min = 0))]
    pub kg_per_year_each: Option<f64>,
    /// How far each goes in a year.
    #[schemars(range(min = 0))]
    pub miles_per_year: Option<f64>,
    pub economy: Option<Economy>,
    /// Whether the day's demand is rounded to a whole kg.
    pub whole_kg: Option<bool>,
    /// The hours of each day in which they are fuelled. The default is 24.
    #[schemars(range(min = 0.1, max = 24))]
    pub hours_per_day: Option<f64>,
    /// The demand of the busiest of those hours, over their mean. The default is 1.
    #[schemars(range(min = 1, max = 100))]
    pub surge: Option<f64>,
    /// What the hydrogen sells for, in $/kg. It gives the NPV.
    #[schemars(range(min = 0))]
    pub price_per_kg: Option<f64>,
}

/// Miles on a kg, from those of a petrol vehicle on a gallon, which holds about as much energy.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Economy {
    /// Of the petrol vehicle.
    #[schemars(range(min = 0.1, max = 1000))]
    pub miles_per_gallon: f64,
    /// The hydrogen vehicle's economy over the petrol vehicle's.
    #[schemars(range(min = 0.1, max = 100))]
    pub advantage: f64,
    /// The yearly rise in both.
    #[schemars(range(min = 0, max = 1))]
    pub improvement: Option<f64>,
    /// The years of that rise.
    #[schemars(range(min = 0, max = 100))]
    pub years: Option<f64>,
}

impl Economy {
    pub(super) fn miles_per_kg(&self) -> f64 {
        self.miles_per_gallon
            * (1.0 + self.improvement.unwrap_or(0.0)).powf(self.years.unwrap_or(0.0))
            * self.advantage
    }
}

impl Fleet {
    const DEMAND: [&str; 5] =
        ["kg_per_day", "count", "kg_per_year_each", "miles_per_year", "economy"];

    pub(super) fn kg_each(&self) -> Option<f64> {
        let driven = self.miles_per_year.zip(self.economy.as_ref());
        self.kg_per_year_each.or(driven.map(|(miles, economy)| miles / economy.miles_per_kg()))
    }

    fn daily_kg(&self) -> Result<Option<f64>, Diagnostic> {
        let kg = match (
            self.kg_per_day,
            self.count,
            self.kg_per_year_each,
            self.miles_per_year,
            &self.economy,
        ) {
            (kg, None, None, None, None) => kg,
            (None, Some(count), Some(_), None, None)
            | (None, Some(count), None, Some(_), Some(_)) => {
                self.kg_each().map(|each| count * each / DAYS)
            }
            _ => {
                return Err(Diagnostic::new("[vehicles] must give the demand in exactly one way")
                    .help("give `kg_per_day`; or `count` with `kg_per_year_each`; or `count` with `miles_per_year` and `economy`"));
            }
        };
        Ok(kg.map(|kg| if self.whole_kg == Some(true) { kg.round() } else { kg }))
    }
}

/// Which of the three follows from the others.
#[derive(Clone, Copy, PartialEq)]
enum Derived {
    Capacity,
    Demand,
    Factor,
}

impl StudyFile {
    /// Where the study has all three because of an override, the first that was not overridden.
    fn derived(&self, document: &Document) -> Option<Derived> {
        let (plant, fleet) = (self.plant.as_ref()?, self.vehicles.as_ref()?);
        plant
            .capacity_kg_per_day
            .and(plant.capacity_factor)
            .and(fleet.kg_per_day.or(fleet.count))?;
        let is_set = |key: &str| {
            let key = document::split(key);
            document.leaves(&key).iter().any(|leaf| document.is_overridden(&leaf.0))
        };
        let set = [
            (Derived::Capacity, is_set("plant.capacity_kg_per_day")),
            (Derived::Demand, Fleet::DEMAND.iter().any(|key| is_set(&format!("vehicles.{key}")))),
            (Derived::Factor, is_set("plant.capacity_factor")),
        ];
        set.iter().find(|key| !key.1 && set.iter().any(|other| other.1)).map(|key| key.0)
    }

    /// Removes the one of the three that an override displaced.
    pub(in crate::cost_model) fn without_derived(&mut self, document: &Document) {
        match (self.derived(document), &mut self.plant, &mut self.vehicles) {
            (Some(Derived::Capacity), Some(plant), _) => plant.capacity_kg_per_day = None,
            (Some(Derived::Factor), Some(plant), _) => plant.capacity_factor = None,
            (Some(Derived::Demand), _, Some(fleet)) => {
                *fleet = Fleet {
                    hours_per_day: fleet.hours_per_day,
                    surge: fleet.surge,
                    price_per_kg: fleet.price_per_kg,
                    ..Fleet::default()
                };
            }
            _ => {}
        }
    }
}

pub(super) struct Demand {
    pub capacity_kg_per_day: f64,
    pub capacity_factor: f64,
    pub vehicles_kg_per_day: f64,
    /// For the `kwh_per_day` that it is given.
    pub fuel_cell_kg_per_day: f64,
}

impl Demand {
    pub fn of(
        plant: &Plant,
        file: &StudyFile,
        document: &Document,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Self, Diagnostic> {
        let fault = |problem: String, help: &str| {
            Diagnostic::new(problem).at(document.place("plant")).help(help)
        };
        let derived = file.derived(document);
        let fleet = file
            .vehicles
            .as_ref()
            .map_or(Ok(None), Fleet::daily_kg)
            .map_err(|fault| fault.at(document.place("vehicles")))?;
        let burnt = file
            .fuel_cell
            .as_ref()
            .map_or(0.0, |cell| cell.kwh_per_day.unwrap_or(0.0) / cell.kwh_per_kg(plant));
        let reliable =
            file.reliability.as_ref().map(|reliability| reliability.capacity_factor()).transpose();
        let reliable = reliable.map_err(|fault| fault.at(document.place("reliability")))?;
        let kept = |value: Option<f64>, which| value.filter(|_| derived != Some(which));
        let factor = kept(plant.capacity_factor, Derived::Factor);
        let usual = factor.or(reliable).unwrap_or(1.0);
        let (capacity, vehicles, capacity_factor) = match (
            kept(plant.capacity_kg_per_day, Derived::Capacity),
            kept(fleet, Derived::Demand),
        ) {
            (Some(capacity), None) => (capacity, capacity * usual - burnt, usual),
            (Some(capacity), Some(kg)) if factor.is_none() => {
                (capacity, kg, if kg + burnt > 0.0 { (kg + burnt) / capacity } else { 0.0 })
            }
            (Some(capacity), Some(kg))
                if (capacity * usual - kg - burnt).abs() <= 1e-9 * capacity =>
            {
                (capacity, kg, usual)
            }
            (Some(_), Some(_)) => return Err(fault(
                "the plant's capacity, its capacity factor and the vehicles' demand do not agree"
                    .to_owned(),
                "give two of them; the third follows",
            )),
            (None, None) if burnt == 0.0 => {
                return Err(fault(
                    "the plant has no size".to_owned(),
                    "give `plant.capacity_kg_per_day` or `vehicles.kg_per_day`",
                ));
            }
            (None, _) if usual < 1e-6 => {
                return Err(fault(
                    "a `plant.capacity_factor` of 0 cannot meet any demand".to_owned(),
                    "raise it",
                ));
            }
            (None, kg) => ((kg.unwrap_or(0.0) + burnt) / usual, kg.unwrap_or(0.0), usual),
        };
        if vehicles < 0.0 || capacity_factor > 1.0 + 1e-9 {
            let [wanted, made] =
                [vehicles.max(0.0) + burnt, capacity * capacity_factor.min(1.0)].map(text::figure);
            return Err(fault(
                format!("the demand is {wanted} kg a day, and the plant makes {made}"),
                "raise `plant.capacity_kg_per_day`, or remove it to have the plant sized",
            ));
        }
        if let Some(derived) = derived {
            let (kept, now) = match derived {
                Derived::Capacity => (
                    "the capacity factor",
                    format!("the plant is resized to {} kg a day", text::figure(capacity)),
                ),
                Derived::Demand => (
                    "the plant's own figures",
                    format!("the vehicles take {} kg a day", text::figure(vehicles)),
                ),
                Derived::Factor => (
                    "the capacity and the demand",
                    format!("the capacity factor is {}", text::figure(capacity_factor)),
                ),
            };
            warnings.push(Diagnostic::new(format!("to keep {kept}, {now}")).help("set two of `plant.capacity_kg_per_day`, `plant.capacity_factor` and `vehicles.kg_per_day` to choose which follows"));
        }
        if let Some(most) = reliable.filter(|&most| capacity_factor > most + 1e-9) {
            warnings.push(Diagnostic::new(format!(
                "the capacity factor is above the {} that [reliability] allows",
                text::figure(most)
            )));
        }
        Ok(Self {
            capacity_kg_per_day: capacity,
            capacity_factor,
            vehicles_kg_per_day: vehicles,
            fuel_cell_kg_per_day: burnt,
        })
    }
}
