//! From the devices' tables to the plant's lists.

use super::build::Builder;
use super::format::ScenarioFile;
use crate::plant::{Carrier, Device, Plant};

impl Builder<'_> {
    /// `is_damaged` says that some table could not be read, so a device that seems to be missing may not be.
    pub fn plant(&mut self, file: &ScenarioFile, is_damaged: bool) -> Plant {
        let mut plant = Plant::default();
        let mut is_whole = !is_damaged;
        for device in Device::all() {
            let Some(keys) = file.device(device) else { continue };
            is_whole &= self.keep(device.table(), keys.install(&mut plant)).is_some();
        }

        let has_supply = plant.suppliers().next().is_some();
        if let Some(storage) = &file.storage {
            self.keep("storage", storage.check(has_supply || !is_whole));
        }
        if self.lacks("gas") {
            for unit in plant.units.iter().filter(|unit| unit.gas_mj > 0.0) {
                self.fault(
                    unit.device.table(),
                    format!("the {}'s gas has no price", unit.device.noun()),
                    "add [gas] with `price_per_mmbtu` or another price",
                );
            }
        }
        self.warn_of_idle_devices(file, &plant);
        plant
    }

    fn warn_of_idle_devices(&mut self, file: &ScenarioFile, plant: &Plant) {
        if plant.suppliers().next().is_none() {
            for unit in plant.units.iter().filter(|unit| unit.burns_hydrogen()) {
                self.warn(
                    format!(
                        "the {} never runs, because nothing makes hydrogen",
                        unit.device.noun()
                    ),
                    "add a reformer or an electrolyser",
                );
            }
        }

        let is_heat_wanted = file.building.as_ref().is_some_and(|building| building.heat.is_some());
        let (cause, help) = match plant.units.iter().any(|unit| unit.heat_kwh > 0.0) {
            false => ("nothing gives heat", "add a device with a `heat_fraction`"),
            true if !is_heat_wanted => ("the building wants no heat", "give `building.heat`"),
            true => return,
        };
        for store in plant.stores_of(Carrier::Heat) {
            self.warn(format!("the {} is never used, because {cause}", store.device.noun()), help);
        }
    }
}
