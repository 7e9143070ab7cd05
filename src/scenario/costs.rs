//! The scenario's devices, as things to be paid for.

use super::build::Builder;
use super::format::ScenarioFile;
use crate::equipment::{self, Accounts, Budget, Outlook, PricedDevice, USUAL_CURRENCY};
use crate::finance::Side;
use crate::ledger::Quantity;
use crate::plant::Device;

/// A device that the file lacks has a size of zero, so that expenses may name it and are not paid.
fn priced(file: &ScenarioFile, device: Device) -> PricedDevice<'_> {
    let (keys, description) = (file.device(device), device.description());
    let size = keys.map_or(Some(0.0), |keys| keys.size());
    let mut priced = PricedDevice {
        cost: keys.and_then(|keys| keys.cost()),
        side: description.side,
        ..PricedDevice::new(description.table, &None, size, description.size_unit)
    };
    match (device, &file.electrolyser, &file.battery) {
        (Device::Electrolyser, Some(keys), _) => {
            [priced.size, priced.other_size] = keys.sizes().map(Some)
        }
        (Device::Battery, _, Some(keys)) => priced.other_size = Some((keys.inverter_kw(), "kW")),
        _ => {}
    }
    priced
}

/// In the order in which results list them, which is that of the hydrogen's path.
fn devices(file: &ScenarioFile) -> Vec<PricedDevice<'_>> {
    let of_side = |side: Side| {
        let devices = Device::all().filter(move |device| device.description().side == side);
        devices.map(|device| priced(file, device))
    };
    let dispenser = file
        .dispenser
        .as_ref()
        .map(|keys| PricedDevice::new("dispenser", &keys.cost, keys.capacity_kg_per_h, "kg/h"));
    let inverter = file.inverter.as_ref().map(|keys| {
        let kw = file.battery.as_ref().map_or(0.0, |battery| battery.inverter_kw());
        PricedDevice {
            side: Side::Site,
            ..PricedDevice::new("inverter", &keys.cost, Some(kw), "kW")
        }
    });
    let added = file.generation.iter().filter(|(_, keys)| keys.existing != Some(true));
    let generators = added.map(|(name, keys)| {
        PricedDevice::new(&format!("generation.{name}"), &keys.cost, keys.capacity_kw, "kW")
    });
    let of_hydrogen = of_side(Side::Hydrogen).chain(dispenser);
    let of_site = of_side(Side::Site).chain(inverter);
    of_hydrogen.chain(of_site).chain(of_side(Side::Power)).chain(generators).collect()
}

impl Builder<'_> {
    /// None if the scenario says nothing of costs, finance or emissions.
    pub fn budget(&mut self, file: &ScenarioFile) -> Option<Budget> {
        let devices = devices(file);
        let is_valued = file.finance.is_some()
            || file.fuel_standard.is_some()
            || devices.iter().any(|device| device.cost.is_some())
            || file.capital.len() + file.expenses.len() + file.emissions.len() > 0;
        let accounts = Accounts {
            document: &self.scenario.document,
            terms: file.finance.clone().unwrap_or_default(),
            devices,
            capital: &file.capital,
            expenses: &file.expenses,
            emissions: &file.emissions,
            plant_kg_per_day: None,
            outlook: Outlook::default(),
        };
        let budget = is_valued.then(|| accounts.budget(&mut self.faults, &mut self.warnings));
        self.warn_of_borrowed_kg(file);
        let currency = file.currency.as_deref().unwrap_or(USUAL_CURRENCY);
        self.warnings.extend(equipment::doubtful_prices(
            &self::devices(file),
            file.capital.values(),
            currency,
        ));
        budget
    }

    /// Warns of an expense by the kg whose device handles no hydrogen.
    fn warn_of_borrowed_kg(&mut self, file: &ScenarioFile) {
        for (name, expense) in file.expenses.iter().filter(|(_, keys)| keys.per_kg.is_some()) {
            let Some(device) = &expense.device else { continue };
            if Quantity::own_kg(device).is_none() {
                self.warn(
                    format!(
                        "`expenses.{name}.per_kg` is paid on all the hydrogen that is made and bought, because `{device}` handles none"
                    ),
                    "name the device whose kg it is for, or leave out `device`",
                );
            }
        }
    }
}
