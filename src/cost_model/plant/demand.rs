//! A plant's capacity, its capacity factor and its demand, any two of which give the third.

use crate::cost_model::displaced::Displaced;
use crate::cost_model::keys::{Fleet, Plant, StudyFile};
use crate::cost_model::units::SAME_QUANTITY;
use crate::document::Document;
use crate::error::Diagnostic;
use crate::text;

/// A capacity factor below this counts as zero, for the capacity that it implies is absurd.
const LEAST_CAPACITY_FACTOR: f64 = 1e-6;

pub(super) struct Demand {
    pub capacity_kg_per_day: f64,
    pub capacity_factor: f64,
    pub vehicles_kg_per_day: f64,
    /// What the fuel cell burns to make its `kwh_per_day`.
    pub fuel_cell_kg_per_day: f64,
}

/// What the study states, without any key that an override displaced.
struct Stated {
    capacity_kg_per_day: Option<f64>,
    capacity_factor: Option<f64>,
    vehicles_kg_per_day: Option<f64>,
    fuel_cell_kg_per_day: f64,
    /// The highest capacity factor that `[reliability]` allows.
    reliable_factor: Option<f64>,
}

impl Demand {
    pub fn of(
        plant: &Plant,
        file: &StudyFile,
        document: &Document,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Self, Diagnostic> {
        let displaced = Displaced::find(file, document);
        let stated = Stated::read(plant, file, document, displaced)?;
        let demand = stated.solve().map_err(|fault| fault.at(document.place("plant")))?;

        warnings.extend(displaced.map(|displaced| demand.displacement_warning(displaced)));
        if let Some(most) = stated.reliable_factor
            && demand.capacity_factor > most + SAME_QUANTITY
        {
            let most = text::figure(most);
            let problem =
                format!("the capacity factor is above the {most} that [reliability] allows");
            warnings.push(Diagnostic::new(problem));
        }
        Ok(demand)
    }

    fn displacement_warning(&self, displaced: Displaced) -> Diagnostic {
        let message = match displaced {
            Displaced::Capacity => format!(
                "to keep the capacity factor, the plant is resized to {} kg a day",
                text::figure(self.capacity_kg_per_day)
            ),
            Displaced::Demand => format!(
                "to keep the plant's own figures, the vehicles take {} kg a day",
                text::figure(self.vehicles_kg_per_day)
            ),
            Displaced::CapacityFactor => format!(
                "to keep the capacity and the demand, the capacity factor is {}",
                text::figure(self.capacity_factor)
            ),
        };
        let help = "set two of `plant.capacity_kg_per_day`, `plant.capacity_factor` and `vehicles.kg_per_day` to choose which follows";
        Diagnostic::new(message).help(help)
    }
}

impl Stated {
    fn read(
        plant: &Plant,
        file: &StudyFile,
        document: &Document,
        displaced: Option<Displaced>,
    ) -> Result<Self, Diagnostic> {
        let vehicles_kg_per_day = file
            .vehicles
            .as_ref()
            .map_or(Ok(None), Fleet::daily_kg)
            .map_err(|fault| fault.at(document.place("vehicles")))?;
        let fuel_cell_kg_per_day = file
            .fuel_cell
            .as_ref()
            .map_or(0.0, |cell| cell.kwh_per_day.unwrap_or(0.0) / cell.kwh_per_kg(plant));
        let reliable_factor = file
            .reliability
            .as_ref()
            .map(|reliability| reliability.capacity_factor())
            .transpose()
            .map_err(|fault| fault.at(document.place("reliability")))?;

        let unless =
            |which: Displaced, value: Option<f64>| value.filter(|_| displaced != Some(which));
        Ok(Self {
            capacity_kg_per_day: unless(Displaced::Capacity, plant.capacity_kg_per_day),
            capacity_factor: unless(Displaced::CapacityFactor, plant.capacity_factor),
            vehicles_kg_per_day: unless(Displaced::Demand, vehicles_kg_per_day),
            fuel_cell_kg_per_day,
            reliable_factor,
        })
    }

    /// Solves `capacity × capacity factor = vehicles + fuel cell` for whatever is not stated.
    fn solve(&self) -> Result<Demand, Diagnostic> {
        let fault = |problem: &str, help: &str| Err(Diagnostic::new(problem).help(help));
        let burnt = self.fuel_cell_kg_per_day;
        let mut factor = self.capacity_factor.or(self.reliable_factor).unwrap_or(1.0);
        let mut vehicles = self.vehicles_kg_per_day.unwrap_or(0.0);
        let wanted = vehicles + burnt;

        let capacity = match self.capacity_kg_per_day {
            Some(capacity) => {
                if self.vehicles_kg_per_day.is_none() {
                    vehicles = capacity * factor - burnt;
                } else if self.capacity_factor.is_none() {
                    factor = if wanted > 0.0 { wanted / capacity } else { 0.0 };
                } else if (capacity * factor - vehicles - burnt).abs() > SAME_QUANTITY * capacity {
                    return fault(
                        "the plant's capacity, its capacity factor and the vehicles' demand do not agree",
                        "give two of them; the third follows",
                    );
                }
                capacity
            }
            None if self.vehicles_kg_per_day.is_none() && burnt == 0.0 => {
                return fault(
                    "the plant has no size",
                    "give `plant.capacity_kg_per_day` or `vehicles.kg_per_day`",
                );
            }
            None if factor < LEAST_CAPACITY_FACTOR => {
                return fault("a `plant.capacity_factor` of 0 cannot meet any demand", "raise it");
            }
            None => wanted / factor,
        };

        if vehicles < 0.0 || factor > 1.0 + SAME_QUANTITY {
            let wanted = text::figure(vehicles.max(0.0) + burnt);
            let made = text::figure(capacity * factor.min(1.0));
            return fault(
                &format!("the demand is {wanted} kg a day, and the plant makes {made}"),
                "raise `plant.capacity_kg_per_day`, or remove it to have the plant sized",
            );
        }
        Ok(Demand {
            capacity_kg_per_day: capacity,
            capacity_factor: factor,
            vehicles_kg_per_day: vehicles,
            fuel_cell_kg_per_day: burnt,
        })
    }
}
