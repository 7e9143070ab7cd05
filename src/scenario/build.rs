//! From a scenario as typed to a case that can be dispatched, finding every fault on the way.

use super::case::Case;
use super::files::Input;
use super::format::ScenarioFile;
use super::resolved::Resolved;
use super::{costs, schedule};
use crate::dispatch::{DispatchKeys, Plan};
use crate::document;
use crate::error::{Diagnostic, Result};
use crate::series::{Calendar, MOST_FILE_MB};
use crate::site::Site;
use crate::source::Source;
use crate::text;

pub(super) struct Builder<'a> {
    pub scenario: &'a Source,
    pub calendar: Calendar,
    /// Set when the building's load is read, which is before any other series.
    pub load_is_undated_year: bool,
    pub faults: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
    pub inputs: Vec<Input>,
}

pub(super) fn case(scenario: &Source) -> Result<Case> {
    let document = &scenario.document;
    document.check_format()?;
    let checked = document.check::<ScenarioFile>();
    let mut file = checked.value.unwrap_or_default();
    let mut builder = Builder {
        scenario,
        calendar: Calendar::default(),
        load_is_undated_year: false,
        faults: checked.faults,
        warnings: Vec::new(),
        inputs: Vec::new(),
    };
    let lacks = |table: &str| document.get(&[table.to_owned()]).is_none();
    if lacks("tariff") {
        builder.fault(
            "tariff",
            "the scenario has no [tariff]",
            "add one with `energy_per_kwh` and `demand_per_kw`, or with a `file`",
        );
    }
    if lacks("gas")
        && file.reformer.as_ref().is_some_and(|reformer| reformer.capacity_kg_per_h > 0.0)
    {
        builder.fault(
            "reformer",
            "the reformer's gas has no price",
            "add [gas] with `price_per_mmbtu` or another price",
        );
    }
    let station = builder.station(&file, &checked.damaged);
    let budget = costs::budget(&file, document, &mut builder.faults, &mut builder.warnings);
    let site = builder.site(&file, station, &checked.damaged);
    let Some(mut site) = site else { return Err(builder.faults.into()) };
    builder.outages(&file, &mut site);
    let grid_factors;
    (grid_factors, site.steering.carbon) = builder.emissions(&file, &site.timeline);
    let keys = file.dispatch.clone().unwrap_or_default();
    let plan =
        Plan { forecasting: builder.forecasting(&file, &site), ..builder.plan(&keys, &site) };
    let is_each_year = builder.check_years(&file, &site, budget.is_some());
    if !builder.faults.is_empty() {
        return Err(builder.faults.into());
    }
    let name = text::printable(file.name.get_or_insert_with(|| scenario.stem.clone()));
    file.finance = budget.as_ref().map(|budget| budget.terms.clone());
    let hydrogen_per_kg = file.vehicles.as_ref().and_then(|vehicles| vehicles.price_per_kg);
    let leaves = document.leaves(&[]).into_iter().map(|(key, value)| (key.join("."), value));
    let emits = site.steering.carbon.is_some() || !grid_factors.is_empty();
    let prices_shortfalls = !site.outages.is_empty();
    let keys_typed = leaves
        .filter(|(key, _)| {
            !super::is_financial(key)
                || (emits && key.starts_with("emissions."))
                || (prices_shortfalls && key == "vehicles.price_per_kg")
        })
        .map(|(key, value)| format!("{key}={value}"));
    let physics = keys_typed
        .chain(builder.inputs.iter().map(|input| input.name.clone()))
        .collect::<Vec<_>>()
        .join(" ");
    let (strategy, grid_outage) =
        (keys.strategy(file.forecast.is_some()), file.grid_outage.clone());
    let growth = file.vehicles.as_ref().and_then(|vehicles| vehicles.growth.clone());
    let resolved = Resolved { file, inputs: builder.inputs };
    Ok(Case {
        name,
        site,
        strategy,
        growth,
        is_each_year,
        grid_factors,
        grid_outage,
        plan,
        budget,
        hydrogen_per_kg,
        warnings: builder.warnings,
        resolved,
        physics,
        memo: scenario.context.memo.clone(),
        cancel: scenario.context.cancel.clone(),
    })
}

impl Builder<'_> {
    pub fn keep<T>(&mut self, key: &str, result: Result<T, Diagnostic>) -> Option<T> {
        self.scenario.document.keep(key, result, &mut self.faults)
    }

    pub fn fault(&mut self, key: &str, problem: impl AsRef<str>, help: impl AsRef<str>) {
        self.keep::<()>(key, Err(Diagnostic::new(problem).help(help)));
    }

    pub fn warn(&mut self, problem: impl AsRef<str>, help: &str) {
        self.warnings.push(Diagnostic::new(problem).help(help));
    }

    fn plan(&mut self, keys: &DispatchKeys, site: &Site) -> Plan {
        let limits_kw = keys.limits_kw.as_ref().and_then(|limits| {
            self.keep("dispatch.limits_kw", limits.by_month(site.rate.months.len()))
        });
        let input = keys
            .schedule
            .as_ref()
            .and_then(|path| self.open(document::split("dispatch.schedule"), path, MOST_FILE_MB));
        let given =
            input.map(|input| schedule::read(&input, &self.calendar, site, &mut self.warnings));
        Plan {
            limits_kw,
            solver: keys.solver.unwrap_or_default(),
            forecasting: Default::default(),
            given: given.and_then(|given| self.keep("dispatch.schedule", given)),
        }
    }
}
