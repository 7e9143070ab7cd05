//! Which key gives way when an override leaves a plant over-determined.
//!
//! Any two of a plant's capacity, its capacity factor and its demand give the third. A file may
//! state two and an override add the third, so one of the file's is then worked out afresh.

use super::keys::{Fleet, StudyFile};
use crate::document::{self, Document};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Displaced {
    Capacity,
    Demand,
    CapacityFactor,
}

impl Displaced {
    /// If the study has all three, and some but not all are overridden, the first that is not.
    pub fn find(file: &StudyFile, document: &Document) -> Option<Self> {
        let plant = file.plant.as_ref()?;
        let fleet = file.vehicles.as_ref()?;
        let has_demand = fleet.kg_per_day.is_some() || fleet.count.is_some();
        if !(plant.capacity_kg_per_day.is_some() && plant.capacity_factor.is_some() && has_demand) {
            return None;
        }

        let is_overridden = |key: &str| {
            let leaves = document.leaves(&document::split(key));
            leaves.iter().any(|(leaf, _)| document.is_overridden(leaf))
        };
        let sets_capacity = is_overridden("plant.capacity_kg_per_day");
        let sets_demand =
            Fleet::DEMAND_KEYS.iter().any(|key| is_overridden(&format!("vehicles.{key}")));
        let sets_factor = is_overridden("plant.capacity_factor");
        match (sets_capacity, sets_demand, sets_factor) {
            (false, false, false) | (true, true, true) => None,
            (false, _, _) => Some(Self::Capacity),
            (true, false, _) => Some(Self::Demand),
            (true, true, false) => Some(Self::CapacityFactor),
        }
    }
}

/// Removes the key that gave way, so that the saved study runs again without its overrides.
pub(super) fn remove_displaced(file: &mut StudyFile, document: &Document) {
    match (Displaced::find(file, document), &mut file.plant, &mut file.vehicles) {
        (Some(Displaced::Capacity), Some(plant), _) => plant.capacity_kg_per_day = None,
        (Some(Displaced::CapacityFactor), Some(plant), _) => plant.capacity_factor = None,
        (Some(Displaced::Demand), _, Some(fleet)) => {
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
