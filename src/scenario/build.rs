//! From a scenario as typed to a case that can be dispatched, finding every fault on the way.

use super::case::Case;
use super::files::Input;
use super::format::ScenarioFile;
use super::resolved::Resolved;
use super::{agreed, dispatch_key, schedule};
use crate::currency::Currency;
use crate::dispatch::{DispatchKeys, Options};
use crate::document;
use crate::error::{Diagnostic, Result};
use crate::ledger::{Charges, Ledger, Price};
use crate::series::{Calendar, MOST_FILE_MB};
use crate::site::Site;
use crate::source::Source;
use crate::text;

pub(super) struct Builder<'a> {
    pub scenario: &'a Source,
    pub calendar: Calendar,
    /// Set when the building's load is read, which is before any other series.
    pub load_is_undated_year: bool,
    pub has_only_plain_series: bool,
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
        has_only_plain_series: true,
        faults: checked.faults,
        warnings: Vec::new(),
        inputs: Vec::new(),
    };
    if builder.lacks("tariff") {
        builder.fault(
            "tariff",
            "the scenario has no [tariff]",
            "add one with `energy_per_kwh` and `demand_per_kw`, or with a `file`",
        );
    }

    let plant = builder.plant(&file, !checked.damaged.is_empty());
    let budget = builder.budget(&file);
    let site = builder.site(&file, plant, &checked.damaged);
    let gas_per_mj = builder.gas_per_mj(&file, site.as_ref().map(|site| &site.timeline));
    let Some(mut site) = site else { return Err(builder.faults.into()) };
    builder.outages(&file, &mut site);
    let grid_factors = builder.grid_factors(&file, &site.timeline);

    builder.grid_limits(&file, &mut site);
    let mut agreed = builder.buyers(&file, &mut site);
    agreed.extend(builder.responses(&file, &mut site));
    if let Some(budget) = &budget {
        site.credit = builder.tiered_credit(budget, &site, &grid_factors);
        builder.warn_of_credits(budget, &site);
        agreed.extend(builder.fuel_standard(&file, budget, &site, &grid_factors));
    }

    let charges = Charges {
        agreed,
        plant: &site.plant,
        gas_per_mj: gas_per_mj.unwrap_or(Price::Flat(0.0)),
        boiler_efficiency: site.boiler_efficiency,
        budget: budget.as_ref(),
        grid_factors: &grid_factors,
    };
    file.finance = budget.as_ref().map(|budget| budget.terms.clone());
    let terms = file.finance.clone().unwrap_or_default();
    site.ledger = Ledger::new(charges.lines(), &terms, site.steps());

    let keys = file.dispatch.clone().unwrap_or_default();
    let options = builder.options(&file, &keys, &site);
    let is_each_year = builder.check_years(&file, &site, budget.is_some());
    if !builder.faults.is_empty() {
        return Err(builder.faults.into());
    }

    agreed::fill_in_baselines(&mut site, options.solver)?;

    let name = text::printable(file.name.get_or_insert_with(|| scenario.stem.clone()));
    let vehicles = file.vehicles.as_ref();
    Ok(Case {
        name,
        currency: file.currency.as_deref().map(text::printable),
        strategy: keys.strategy(file.forecast.is_some()),
        options,
        budget,
        hydrogen_per_kg: vehicles.and_then(|vehicles| vehicles.price_per_kg),
        growth: vehicles.and_then(|vehicles| vehicles.growth.clone()),
        fades: file.fades(),
        is_each_year,
        grid_factors,
        grid_outage: file.grid_outage.clone(),
        warnings: Currency::of(file.currency.as_deref()).warnings(builder.warnings),
        has_only_plain_series: builder.has_only_plain_series,
        dispatch_key: dispatch_key::of(&file, &site, &builder.inputs)?,
        site,
        resolved: Resolved { file, inputs: builder.inputs },
        memo: scenario.context.memo.clone(),
        cancel: scenario.context.cancel.clone(),
    })
}

impl Builder<'_> {
    pub fn lacks(&self, table: &str) -> bool {
        self.scenario.document.get(&[table.to_owned()]).is_none()
    }

    pub fn keep<T>(&mut self, key: &str, result: Result<T, Diagnostic>) -> Option<T> {
        self.scenario.document.keep(key, result, &mut self.faults)
    }

    pub fn fault(&mut self, key: &str, problem: impl AsRef<str>, help: impl AsRef<str>) {
        self.keep::<()>(key, Err(Diagnostic::new(problem).help(help)));
    }

    pub fn warn(&mut self, problem: impl AsRef<str>, help: &str) {
        self.warnings.push(Diagnostic::new(problem).help(help));
    }

    fn options(&mut self, file: &ScenarioFile, keys: &DispatchKeys, site: &Site) -> Options {
        let forecasting = self.forecasting(file, site);
        let limits_kw = keys.limits_kw.as_ref().and_then(|limits| {
            self.keep("dispatch.limits_kw", limits.by_month(site.rate.months.len()))
        });
        let input = keys
            .schedule
            .as_ref()
            .and_then(|path| self.open(document::split("dispatch.schedule"), path, MOST_FILE_MB));
        let given =
            input.map(|input| schedule::read(&input, &self.calendar, site, &mut self.warnings));
        Options {
            limits_kw,
            solver: keys.solver.unwrap_or_default(),
            forecasting,
            given: given.and_then(|given| self.keep("dispatch.schedule", given)),
        }
    }
}
