//! Gathering devices, other capital and expenses into a project for the engine.

use std::collections::BTreeMap;

use super::cost::{Cost, Outlook};
use super::expense::{Expense, Outgoing};
use crate::document::Document;
use crate::error::Diagnostic;
use crate::finance::{Asset, Kind, Operation, Pollutant, PowerSales, Project, Side, Stream, Terms};
use crate::text;

/// The tables that may be named although the file lacks them.
const DEVICES: [&str; 9] = [
    "reformer",
    "electrolyser",
    "delivery",
    "compressor",
    "storage",
    "dispenser",
    "fuel_cell",
    "battery",
    "inverter",
];
const SITE_PREPARATION: &str = "site preparation";

/// A device of the file. One with a size or a count of zero is absent, and costs nothing.
#[derive(Clone, Debug)]
pub(crate) struct Device<'a> {
    pub name: String,
    pub cost: Option<&'a Cost>,
    pub size: Option<(f64, &'static str)>,
    pub count: Option<f64>,
    /// The share of its units that are working.
    pub availability: f64,
}

impl<'a> Device<'a> {
    pub fn new(name: &str, cost: &'a Option<Cost>, size: Option<f64>, unit: &'static str) -> Self {
        let size = size.map(|size| (size, unit));
        Self { name: name.to_owned(), cost: cost.as_ref(), size, count: None, availability: 1.0 }
    }

    fn is_present(&self) -> bool {
        self.size.is_none_or(|size| size.0 > 0.0) && self.count != Some(0.0)
    }

    fn side(&self) -> Side {
        match self.name.as_str() {
            "fuel_cell" => Side::Power,
            "battery" | "inverter" => Side::Site,
            name if name.starts_with("generation.") => Side::Site,
            _ => Side::Hydrogen,
        }
    }
}

/// The tables about money, which scenarios and cost studies share.
pub(crate) struct Accounts<'a> {
    pub document: &'a Document,
    pub terms: Terms,
    pub devices: Vec<Device<'a>>,
    pub capital: &'a BTreeMap<String, Cost>,
    pub expenses: &'a BTreeMap<String, Expense>,
    pub emissions: &'a BTreeMap<String, Pollutant>,
    /// The size of an item of capital that names no device.
    pub plant_kg_per_day: Option<f64>,
    pub outlook: Outlook,
}

/// All that is known of a project before it operates.
#[derive(Clone, Debug)]
pub(crate) struct Budget {
    pub terms: Terms,
    assets: Vec<Asset>,
    outgoings: Vec<Outgoing>,
    pollutants: BTreeMap<String, Pollutant>,
}

/// Something to be priced, with its table's key.
struct Item<'a> {
    key: String,
    device: Device<'a>,
    side: Side,
    kind: Kind,
    cost: Cost,
}

fn is_named(of: &Option<Vec<String>>, name: &str, kind: Kind) -> bool {
    match of {
        Some(names) => names.iter().any(|named| named == name || named == kind.name()),
        None => kind == Kind::Equipment,
    }
}

/// The named capital on each side.
fn base(of: &Option<Vec<String>>, assets: &[Asset]) -> [f64; 3] {
    let named = || assets.iter().filter(|asset| is_named(of, &asset.name, asset.kind));
    Side::ALL.map(|side| named().filter(|asset| asset.side == side).map(|asset| asset.cost).sum())
}

impl<'a> Accounts<'a> {
    pub fn budget(self, faults: &mut Vec<Diagnostic>, warnings: &mut Vec<Diagnostic>) -> Budget {
        self.terms.check(self.document, faults);
        let assets = self.assets(self.items(faults, warnings), faults);
        let mut outgoings = Vec::new();
        for asset in assets.iter().filter(|asset| asset.upkeep_per_year > 0.0) {
            let (name, keys) = ("upkeep".to_owned(), Expense::default());
            outgoings.push(Outgoing {
                name,
                side: asset.side,
                per_year: asset.upkeep_per_year,
                per_kg: 0.0,
                keys,
            });
        }
        for (name, expense) in self.expenses {
            let key = format!("expenses.{name}");
            let checked = expense.check(&key).and_then(|()| self.check_names(&key, &expense.of));
            let owner = checked.and_then(|()| self.owner(&key, &expense.device));
            let Some(Some(owner)) = self.document.keep(&key, owner, faults) else { continue };
            let shares = base(&expense.of, &assets).map(|base| base * expense.share.unwrap_or(0.0));
            for (side, share) in Side::ALL.into_iter().zip(shares) {
                let own =
                    |amount: Option<f64>| amount.filter(|_| side == owner.side()).unwrap_or(0.0);
                outgoings.push(Outgoing {
                    name: text::printable(name),
                    side,
                    per_year: share + own(expense.per_year) * owner.count.unwrap_or(1.0),
                    per_kg: own(expense.per_kg),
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
    fn owner(&self, key: &str, device: &Option<String>) -> Result<Option<Device<'a>>, Diagnostic> {
        let Some(name) = device else {
            return Ok(Some(Device::new("plant", &None, self.plant_kg_per_day, "kg/day")));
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
                Some(cost) => {
                    wanted.push((key, device.clone(), device.side(), Kind::Equipment, cost))
                }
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
            let owner = if self.device_names().contains(&name.as_str()) {
                Err(Diagnostic::new(format!("`{key}` has the name of a device"))
                    .help("rename it, or make it that device's `cost`"))
            } else {
                self.owner(&key, &cost.device)
            };
            let Some(Some(owner)) = self.document.keep(&key, owner, faults) else { continue };
            let (side, name) = (owner.side(), name.clone());
            let kind = if name.eq_ignore_ascii_case("land") { Kind::Land } else { Kind::Indirect };
            wanted.push((key, Device { name, ..owner }, side, kind, cost));
        }
        let (mut items, mut dated) = (Vec::new(), BTreeMap::<u32, Vec<String>>::new());
        for (key, device, side, usual, typed) in wanted {
            let checked = typed.completed(&device).and_then(|(cost, entry)| {
                cost.check(&key, &device).and(self.check_names(&key, &cost.of))?;
                Ok((cost, entry))
            });
            let Some((cost, entry)) = self.document.keep(&key, checked, faults) else { continue };
            let year = entry.map(|entry| entry.dollar_year).filter(|_| cost.scale.is_none());
            if let Some(year) = year.filter(|&year| Some(year) != self.terms.dollar_year) {
                dated.entry(year).or_default().push(device.name.clone());
            }
            items.push(Item { kind: cost.kind.unwrap_or(usual), key, device, side, cost });
        }
        warnings.extend(dated.into_iter().map(|(year, names)| {
            Diagnostic::new(format!(
                "the library prices {} in dollars of {year}",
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
                device: Device::new(SITE_PREPARATION, &None, None, ""),
                side: Side::Hydrogen,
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
            let Item { device, side, kind, cost, .. } = items.remove(next);
            let bases = base(&cost.of, &assets);
            let [alone, price] =
                [0.0, bases.iter().sum()].map(|base| cost.price(&device, base, self.outlook));
            // A share of other capital falls on the sides that bear that capital.
            for (part, base) in Side::ALL.into_iter().zip(bases) {
                let shared = cost.price(&device, base, self.outlook) - alone;
                let amount = shared + if part == side { alone } else { 0.0 };
                if part != side && amount == 0.0 {
                    continue;
                }
                let mut replacement = cost.replacement(price);
                if let Some(replacement) = replacement.as_mut().filter(|_| price > 0.0) {
                    replacement.cost *= amount / price;
                }
                let is_device = device.cost.is_some() && cost.device.is_none();
                assets.push(Asset {
                    name: text::printable(&device.name),
                    side: part,
                    kind,
                    cost: amount,
                    count: device.count.filter(|_| is_device),
                    size: device.size.filter(|_| is_device),
                    upkeep_per_year: cost.per_year.filter(|_| part == side).unwrap_or(0.0),
                    replacement,
                    depreciation: cost.depreciation.clone(),
                    investment_credit: cost.investment_credit,
                });
            }
        }
        assets
    }
}

impl Budget {
    /// The project, given each year's quantities and the running costs that come with them.
    pub fn project(
        &self,
        years: Vec<Operation>,
        mut streams: Vec<Stream>,
        hydrogen_per_kg: Option<f64>,
    ) -> Project {
        streams.extend(self.outgoings.iter().flat_map(|outgoing| outgoing.streams(&years)));
        Project {
            terms: self.terms.clone(),
            assets: self.assets.clone(),
            streams,
            pollutants: self.pollutants.clone(),
            years,
            hydrogen_per_kg,
            power_sales: PowerSales::Counted,
        }
    }
}
