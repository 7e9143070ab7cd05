//! From what is known before a project operates to a project for the cash-flow engine.

use std::collections::BTreeMap;

use enum_map::EnumMap;

use super::expense::{Outgoing, Owner};
use crate::finance::{
    Asset, Driver, Group, Operation, Pollutant, PowerSales, Project, Side, Stream, Terms,
};

/// All that is known of a project before it operates.
#[derive(Clone, Debug)]
pub(crate) struct Budget {
    pub terms: Terms,
    pub(super) assets: Vec<Asset>,
    pub outgoings: Vec<Outgoing>,
    pub pollutants: BTreeMap<String, Pollutant>,
}

impl Budget {
    /// The pollutant that credits go by, with its name: that called `co2e` or `co2`, or else the only one.
    pub fn carbon(&self) -> Option<(&String, &Pollutant)> {
        let called =
            |name: &str| self.pollutants.iter().find(|(own, _)| own.eq_ignore_ascii_case(name));
        let only = self.pollutants.first_key_value().filter(|_| self.pollutants.len() == 1);
        called("co2e").or(called("co2")).or(only)
    }

    /// The price of the device with this table, without any capital that is only added to it.
    pub fn price_of(&self, table: &str) -> f64 {
        let own = self.assets.iter().find(|asset| asset.name == table && asset.owner == table);
        own.map_or(0.0, |asset| asset.cost)
    }

    /// Whether any capital of the device with this table earns an investment credit.
    pub fn has_investment_credit(&self, table: &str) -> bool {
        let usual = self.terms.tax.as_ref().map_or(0.0, |tax| tax.investment_credit);
        let mut own = self.assets.iter().filter(|asset| asset.name == table && asset.cost > 0.0);
        own.any(|asset| asset.investment_credit.unwrap_or(usual) > 0.0)
    }

    /// Whether the device with this table is replaced in time, or costs nothing to replace.
    pub fn replaces(&self, table: &str) -> bool {
        let mut own =
            self.assets.iter().filter(|asset| asset.owner == table && asset.cost > 0.0).peekable();
        self.terms.unplanned_replacement > 0.0
            || own.peek().is_none()
            || own.any(|asset| asset.replacement.is_some())
    }

    /// The project of a yearly cost study, given each year's quantities and running costs. Its
    /// expenses by the kg, its production credit and its prices on emissions follow from those.
    pub fn project(
        &self,
        years: Vec<Operation>,
        mut streams: Vec<Stream>,
        hydrogen_per_kg: Option<f64>,
    ) -> Project {
        for outgoing in &self.outgoings {
            streams.extend(outgoing.yearly(years.len()));
            streams.extend(outgoing.by_the_kg(&years));
        }
        streams.extend(self.production_credit(&years));
        let mut project = self.assemble(self.assets.clone(), years, streams, hydrogen_per_kg);
        for (name, pollutant) in &self.pollutants {
            project.streams.extend(pollutant.streams(name, &project));
        }
        project
    }

    /// The project of a dispatched scenario, whose `streams` hold all that follows the schedule.
    /// `shares` says how the sides share an owner's capital and upkeep.
    pub fn dispatched_project(
        &self,
        years: Vec<Operation>,
        mut streams: Vec<Stream>,
        hydrogen_per_kg: Option<f64>,
        shares: impl Fn(&Owner) -> EnumMap<Side, f64>,
    ) -> Project {
        let borne = |owner: &Owner| shares(owner).into_iter().filter(|&(_, share)| share > 0.0);
        for outgoing in &self.outgoings {
            let Some(whole) = outgoing.yearly(years.len()) else { continue };
            streams.extend(borne(&outgoing.owner).map(|(side, share)| Stream {
                side,
                dollars: whole.dollars.iter().map(|dollars| share * dollars).collect(),
                ..whole.clone()
            }));
        }
        let assets = self.assets.iter().flat_map(|asset| {
            borne(&Owner::of_asset(asset)).map(|(side, share)| asset.part(side, share))
        });
        self.assemble(assets.collect(), years, streams, hydrogen_per_kg)
    }

    fn production_credit(&self, years: &[Operation]) -> Option<Stream> {
        let tax = self.terms.tax.as_ref()?;
        let dollars = years.iter().zip(0..).map(|(year, index)| {
            let own_kg = year.made_kg() - year.purchases[Side::Hydrogen].delivered_kg;
            -f64::from(index < tax.production_credit_years) * own_kg * tax.production_credit_per_kg
        });
        Some(Stream {
            name: "production credit".to_owned(),
            side: Side::Hydrogen,
            group: Group::Credit,
            driver: Driver::Output,
            dollars: dollars.collect(),
        })
    }

    fn assemble(
        &self,
        assets: Vec<Asset>,
        years: Vec<Operation>,
        streams: Vec<Stream>,
        hydrogen_per_kg: Option<f64>,
    ) -> Project {
        Project {
            terms: self.terms.clone(),
            assets,
            streams,
            pollutants: self.pollutants.clone(),
            years,
            hydrogen_per_kg,
            power_sales: PowerSales::Counted,
        }
    }
}
