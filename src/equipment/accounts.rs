//! Checking and pricing the tables about money: devices, other capital and expenses.

use std::collections::BTreeMap;

use super::USUAL_CURRENCY;
use super::budget::Budget;
use super::cost::Cost;
use super::device::PricedDevice;
use super::expense::{Expense, Outgoing, Owner};
use super::pricing::Outlook;
use crate::document::Document;
use crate::error::Diagnostic;
use crate::finance::{Asset, Kind, Pollutant, Side, Terms};
use crate::text;

/// The tables that any file may name although it lacks them.
const DEVICES: [&str; 9] = [
    "reformer", "electrolyser", "delivery", "compressor", "storage", "dispenser", "fuel_cell",
    "battery", "inverter",
];
/// The owner of what belongs to no device.
const WHOLE_PLANT: &str = "plant";
const SITE_PREPARATION: &str = "site preparation";

/// The tables about money, which scenarios and cost studies share.
pub(crate) struct Accounts<'a> {
    pub document: &'a Document,
    pub terms: Terms,
    pub devices: Vec<PricedDevice<'a>>,
    pub capital: &'a BTreeMap<String, Cost>,
    pub expenses: &'a BTreeMap<String, Expense>,
    pub emissions: &'a BTreeMap<String, Pollutant>,
    /// The size of an item of capital that names no device.
    pub plant_kg_per_day: Option<f64>,
    pub outlook: Outlook,
}

/// Something to be priced, with its table's key.
struct Item<'a> {
    key: String,
    device: PricedDevice<'a>,
    owner: Owner,
    kind: Kind,
    cost: Cost,
}

fn is_named(of: &Option<Vec<String>>, name: &str, kind: Kind) -> bool {
    match of {
        Some(names) => names.iter().any(|named| named == name || named == kind.name()),
        None => kind == Kind::Equipment,
    }
}

/// The capital that `of` names, by its owner. That of `own` comes first, even if there is none.
fn capital_by_owner(of: &Option<Vec<String>>, assets: &[Asset], own: &Owner) -> Vec<(Owner, f64)> {
    let mut totals = vec![(own.clone(), 0.0)];
    for asset in assets.iter().filter(|asset| is_named(of, &asset.name, asset.kind)) {
        match totals.iter_mut().find(|(owner, _)| owner.name == asset.owner) {
            Some((_, total)) => *total += asset.cost,
            None => totals.push((Owner::of_asset(asset), asset.cost)),
        }
    }
    totals
}

impl<'a> Accounts<'a> {
    pub fn budget(self, faults: &mut Vec<Diagnostic>, warnings: &mut Vec<Diagnostic>) -> Budget {
        self.terms.check(self.document, faults);
        let assets = self.assets(self.items(faults, warnings), faults);
        let mut outgoings = Vec::new();
        for asset in assets.iter().filter(|asset| asset.upkeep_per_year > 0.0) {
            outgoings.push(Outgoing {
                name: "upkeep".to_owned(),
                owner: Owner::of_asset(asset),
                per_year: asset.upkeep_per_year,
                per_kg: 0.0,
                keys: Expense::default(),
            });
        }
        for (name, expense) in self.expenses {
            let key = format!("expenses.{name}");
            let checked = expense.check(&key).and_then(|()| self.check_names(&key, &expense.of));
            let device = checked.and_then(|()| self.owner(&key, &expense.device));
            let Some(Some(device)) = self.document.keep(&key, device, faults) else { continue };
            if expense.per_unit.is_some() && device.size.is_none() {
                let fault = Diagnostic::new(format!(
                    "`{key}.per_unit` is for a device that has no capacity"
                ));
                faults.push(
                    fault.at(self.document.place(&key)).help("give it one, or use `per_year`"),
                );
            }
            let own = Owner::of_device(&device);
            for (owner, capital) in capital_by_owner(&expense.of, &assets, &own) {
                let if_own = |amount: Option<f64>| amount.filter(|_| owner == own).unwrap_or(0.0);
                outgoings.push(Outgoing {
                    name: text::printable(name),
                    per_year: capital * expense.share.unwrap_or(0.0)
                        + if_own(expense.per_year) * device.count.unwrap_or(1.0)
                        + if_own(expense.per_unit) * device.size.map_or(0.0, |(size, _)| size),
                    per_kg: if_own(expense.per_kg),
                    owner,
                    keys: expense.clone(),
                });
            }
        }
        let pollutants =
            self.emissions.iter().map(|(name, keys)| (text::printable(name), keys.clone()));
        Budget { assets, outgoings, pollutants: pollutants.collect(), terms: self.terms }
    }

    fn device_names(&self) -> Vec<&str> {
        let own = self.devices.iter().map(|device| device.name.as_str());
        DEVICES.into_iter().chain(own.filter(|name| !DEVICES.contains(name))).collect()
    }

    /// The device that something belongs to, or the whole plant. None if that device is absent.
    fn owner(
        &self,
        key: &str,
        device: &Option<String>,
    ) -> Result<Option<PricedDevice<'a>>, Diagnostic> {
        let Some(name) = device else {
            return Ok(Some(PricedDevice::new(
                WHOLE_PLANT, &None, self.plant_kg_per_day, "kg/day",
            )));
        };
        if !self.device_names().contains(&name.as_str()) {
            return Err(Diagnostic::new(format!("`{key}.device` is not a device"))
                .help(text::suggest(name, &self.device_names())));
        }
        Ok(self.devices.iter().find(|device| device.name == *name && device.is_present()).cloned())
    }

    fn check_names(&self, key: &str, of: &Option<Vec<String>>) -> Result<(), Diagnostic> {
        let items = self.capital.keys().map(String::as_str);
        let known: Vec<&str> =
            Kind::ALL.map(Kind::name).into_iter().chain(self.device_names()).chain(items).collect();
        of.iter().flatten().find(|name| !known.contains(&name.as_str())).map_or(Ok(()), |name| {
            Err(Diagnostic::new(format!(
                "`{key}.of` names `{}`, which is no capital",
                text::excerpt(name, 60)
            ))
            .help(text::suggest(name, &known)))
        })
    }

    fn items(&self, faults: &mut Vec<Diagnostic>, warnings: &mut Vec<Diagnostic>) -> Vec<Item<'a>> {
        let (mut wanted, mut unpriced) = (Vec::new(), Vec::new());
        for device in self.devices.iter().filter(|device| device.is_present()) {
            let key = format!("{}.cost", device.name);
            match device.cost {
                Some(cost) if cost.device.is_some() => faults.push(
                    Diagnostic::new(format!("`{key}.device` is only for an item of [capital]"))
                        .at(self.document.place(&key))
                        .help("leave it out"),
                ),
                Some(cost) => wanted.push((
                    key,
                    device.clone(),
                    Owner::of_device(device),
                    Kind::Equipment,
                    cost,
                )),
                None => unpriced.push(&device.name),
            }
        }
        if !unpriced.is_empty() {
            let names = text::names(unpriced, "or");
            let warning =
                Diagnostic::new(format!("no `cost` is given for {names}, so none is counted"));
            warnings
                .push(warning.help("add `cost = { fixed = … }`, with 0 for what is already owned"));
        }

        for (name, cost) in self.capital {
            let key = format!("capital.{name}");
            let is_taken = DEVICES.contains(&name.as_str())
                || self.devices.iter().any(|device| device.name == *name && device.is_present());
            let device = if is_taken {
                Err(Diagnostic::new(format!("`{key}` has the name of a device"))
                    .help("rename it, or make it that device's `cost`"))
            } else {
                self.owner(&key, &cost.device)
            };
            let Some(Some(device)) = self.document.keep(&key, device, faults) else { continue };
            let owner = Owner::of_device(&device);
            let kind = if name.eq_ignore_ascii_case("land") { Kind::Land } else { Kind::Indirect };
            wanted.push((key, PricedDevice { name: name.clone(), ..device }, owner, kind, cost));
        }

        let (mut items, mut dated) = (Vec::new(), BTreeMap::<(u32, &str), Vec<String>>::new());
        for (key, device, owner, usual, typed) in wanted {
            let checked = typed.completed(&device).and_then(|(cost, entry)| {
                cost.check(&key, &device).and(self.check_names(&key, &cost.of))?;
                Ok((cost, entry))
            });
            let Some((cost, entry)) = self.document.keep(&key, checked, faults) else { continue };
            let unscaled = entry.filter(|_| cost.scale.is_none());
            if let Some(entry) =
                unscaled.filter(|own| Some(own.dollar_year) != self.terms.dollar_year)
            {
                let money =
                    if entry.currency() == USUAL_CURRENCY { "dollars" } else { entry.currency() };
                dated.entry((entry.dollar_year, money)).or_default().push(device.name.clone());
            }
            items.push(Item { kind: cost.kind.unwrap_or(usual), key, device, owner, cost });
        }
        warnings.extend(dated.into_iter().map(|((year, money), names)| {
            Diagnostic::new(format!(
                "the library prices {} in {money} of {year}",
                text::names(names, "and")
            ))
            .help(format!("convert with `scale`, or set `finance.dollar_year` to {year}"))
        }));

        let grows = self.outlook.stations > 0.0 || self.outlook.volume_growth.is_some();
        if grows && items.iter().all(|item| item.cost.progress_ratio.is_none()) {
            warnings.push(Diagnostic::new(
                "[market] has no effect, because no `cost` has a `progress_ratio`",
            ));
        }

        if self.terms.site_preparation > 0.0 {
            items.push(Item {
                key: "finance.site_preparation".to_owned(),
                device: PricedDevice::new(SITE_PREPARATION, &None, None, ""),
                owner: Owner { name: WHOLE_PLANT.to_owned(), side: Side::Hydrogen },
                kind: Kind::Indirect,
                cost: Cost { share: Some(self.terms.site_preparation), ..Cost::default() },
            });
        }
        items
    }

    /// Prices each item after all those that it is a share of.
    fn assets(&self, mut items: Vec<Item>, faults: &mut Vec<Diagnostic>) -> Vec<Asset> {
        let mut assets: Vec<Asset> = Vec::new();
        while !items.is_empty() {
            let waits = |item: &Item| {
                item.cost.share.is_some()
                    && items
                        .iter()
                        .any(|other| is_named(&item.cost.of, &other.device.name, other.kind))
            };
            let Some(next) = items.iter().position(|item| !waits(item)) else {
                let names = text::names(items.iter().map(|item| &item.key), "and");
                let fault = Diagnostic::new(format!("the shares in {names} go round in a circle"));
                faults.push(fault.at(self.document.place(&items[0].key)).help(
                    "in `of`, name the devices rather than a kind that the item itself is of",
                ));
                break;
            };

            let Item { device, owner: own, kind, cost, .. } = items.remove(next);
            let bases = capital_by_owner(&cost.of, &assets, &own);
            let price_on = |base: f64| cost.price(&device, base, self.outlook);
            let alone = price_on(0.0);
            let price = price_on(bases.iter().map(|(_, base)| base).sum());

            // A share of other capital falls on the owners of that capital.
            for (owner, base) in bases {
                let is_own = owner == own;
                let amount = price_on(base) - if is_own { 0.0 } else { alone };
                if !is_own && amount == 0.0 {
                    continue;
                }
                let mut replacement = cost.replacement(price);
                if let Some(replacement) = replacement.as_mut().filter(|_| price > 0.0) {
                    replacement.cost *= amount / price;
                }
                let is_device = device.cost.is_some() && cost.device.is_none();
                assets.push(Asset {
                    name: text::printable(&device.name),
                    owner: owner.name,
                    side: owner.side,
                    kind,
                    cost: amount,
                    count: device.count.filter(|_| is_device),
                    size: device.size.filter(|_| is_device),
                    upkeep_per_year: if is_own { cost.upkeep_per_year(&device) } else { 0.0 },
                    replacement,
                    depreciation: cost.depreciation.clone(),
                    investment_credit: cost.investment_credit,
                });
            }
        }
        assets
    }
}
