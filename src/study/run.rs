//! One run: dispatch, audit, bill, value.

use std::ops::Range;

use super::summary::{Electricity, Hydrogen, Month, OperatingCosts, PaperAccounting, Summary};
use super::table::Table;
use super::worth::{self, Year};
use crate::dispatch::{self, Account, Schedule, Strategy};
use crate::document::FORMAT;
use crate::error::{Diagnostic, Result};
use crate::finance::{Finance, Statements};
use crate::scenario::{Case, Resolved, Scenario};
use crate::site::Site;
use crate::tariff::Bill;

/// A dispatched, billed and valued scenario.
#[derive(Clone, Debug)]
pub struct Run {
    summary: Summary,
    warnings: Vec<Diagnostic>,
    pub(crate) table: Table,
    /// The steps of each billing month.
    pub(crate) month_steps: Vec<Vec<Range<usize>>>,
    pub(crate) statements: Option<Statements>,
    pub(crate) strategy: Strategy,
    pub(crate) resolved: Resolved,
}

impl Scenario {
    /// Dispatches the scenario with its strategy, then audits, bills and values the result.
    pub fn run(&self) -> Result<Run> {
        let case = self.runnable()?;
        Run::of(&case, case.strategy)
    }
}

impl Run {
    pub(crate) fn of(case: &Case, strategy: Strategy) -> Result<Self> {
        let (site, schedule) = (&case.site, case.dispatch(strategy)?);
        let (unserved_kg, shortfall) = dispatch::shortfall(site, &schedule).unzip();
        let part_year = (!site.timeline.is_whole_year()).then(|| {
            let span = format!("{} to {}", site.timeline.show(0), site.timeline.show(site.steps()));
            Diagnostic::new(format!("the run is only part of a year, {span}, so it has no NPV"))
                .help("give twelve months of load")
        });
        let account = Account::of(site, &schedule);
        let baseline_bill = site.rate.bill(&site.building_kw, &vec![0.0; site.steps()]);
        let year_of = |site: &Site, schedule: &Schedule| {
            Year::of(site, schedule, &Account::of(site, schedule), baseline_bill.total)
        };
        let full = Year::of(site, &schedule, &account, baseline_bill.total);
        let appraisal = worth::appraise(case, strategy, &full, year_of)?;
        let ellis = (strategy == Strategy::Ellis)
            .then(|| paper_accounting(case, &schedule, &appraisal.finance, baseline_bill.total))
            .transpose()?;
        let warnings = [
            case.warnings.clone(),
            strategy.unused(&case.plan),
            schedule.warnings.clone(),
            shortfall.into_iter().chain(part_year).collect(),
            appraisal.warnings,
        ]
        .concat();
        let table = Table::of(site, &schedule);
        let unserved_kg = unserved_kg.unwrap_or(0.0);
        let summary = Summary {
            finance: appraisal.finance,
            ellis,
            warnings: warnings.iter().map(Diagnostic::one_line).collect(),
            ..summarise(case, strategy, &schedule, &table, (account, baseline_bill), unserved_kg)
        };
        let month_steps = site.rate.months.iter().map(|month| month.span.runs.clone()).collect();
        Ok(Self {
            summary,
            warnings,
            table,
            month_steps,
            statements: appraisal.statements,
            strategy,
            resolved: case.resolved.clone(),
        })
    }

    /// The totals, bills and finance: what `summary.json` holds.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// All that was assumed, filled in or left out.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// A numeric column of `dispatch.csv`, such as `grid_kw`, with NaN where it is empty.
    pub fn column(&self, name: &str) -> Option<&[f64]> {
        self.table.get(name)
    }
}

fn paper_accounting(
    case: &Case,
    schedule: &Schedule,
    finance: &Finance,
    baseline_bill: f64,
) -> Result<PaperAccounting> {
    let year_of = |site: &Site, schedule: &Schedule| {
        let account = Account::of(site, schedule);
        Year::of(site, schedule, &account, baseline_bill)
            .saving(dispatch::paper_savings(site, schedule) - account.maintenance)
    };
    let appraisal =
        worth::appraise(case, Strategy::Ellis, &year_of(&case.site, schedule), year_of)?;
    Ok(PaperAccounting {
        savings: dispatch::paper_savings(&case.site, schedule)
            + finance.hydrogen_sales.unwrap_or(0.0),
        npv: appraisal.finance.npv,
    })
}

/// All but the finance and the warnings.
fn summarise(
    case: &Case,
    strategy: Strategy,
    schedule: &Schedule,
    table: &Table,
    (account, baseline_bill): (Account, Bill),
    unserved_kg: f64,
) -> Summary {
    let (site, timeline) = (&case.site, &case.site.timeline);
    let total = |column: &str| timeline.total(table.column(column));
    let (operating_cost, sold_kg) = (account.operating_cost(), total("vehicles_kg_per_h"));
    Summary {
        format: FORMAT,
        version: env!("CARGO_PKG_VERSION").to_owned(),
        name: case.name.clone(),
        tariff: site.rate.name.clone(),
        strategy: strategy.name().to_owned(),
        solver: schedule.proven.map(|_| "lp".to_owned()),
        proven_optimal: schedule.proven,
        start: timeline.show(0),
        steps: timeline.steps,
        step_minutes: timeline.step_minutes as u32,
        whole_year: timeline.is_whole_year(),
        operating_cost,
        costs: OperatingCosts {
            bill: account.bill.total,
            reformer_gas: account.reformer_gas,
            maintenance: account.maintenance,
            boiler_gas_avoided: account.boiler_gas_avoided,
            tank_refill: account.tank_refill,
        },
        bill_savings: baseline_bill.total - account.bill.total,
        hydrogen: Hydrogen {
            reformer_kg: total("reformer_kg_per_h"),
            electrolyser_kg: total("electrolyser_kg_per_h"),
            fuel_cell_kg: timeline.total(&schedule.column(|flows| flows.burnt_kg_per_h)),
            vehicles_kg: sold_kg,
            unserved_kg,
            opening_kg: schedule.opening_kg,
            closing_kg: table.column("storage_kg").last().copied().unwrap_or(0.0),
        },
        electricity: Electricity {
            building_kwh: total("building_kw"),
            electrolyser_kwh: total("electrolyser_kw"),
            compressor_kwh: total("compressor_kw"),
            fuel_cell_kwh: total("fuel_cell_kw"),
            fuel_cell_hours: table.column("fuel_cell_kw").iter().filter(|&&kw| kw > 1e-6).count()
                as f64
                * timeline.step_hours(),
            generation_kwh: total("generation_kw"),
            curtailed_kwh: (timeline.total(&site.generation_kw) - total("generation_kw")).max(0.0),
            heat_used_kwh: total("heat_used_kw"),
        },
        finance: Finance::default(),
        ellis: None,
        months: months(site, schedule, table),
        bill: account.bill,
        baseline_bill,
        warnings: Vec::new(),
    }
}

fn months(site: &Site, schedule: &Schedule, table: &Table) -> Vec<Month> {
    let months = site.rate.months.iter().map(|month| {
        let values = |column: &str| {
            let column = table.column(column);
            month.span.steps().map(|step| column[step])
        };
        let total = |column: &str| values(column).sum::<f64>() * site.timeline.step_hours();
        Month {
            month: month.span.label(),
            demand_limit_kw: month
                .span
                .steps()
                .filter_map(|step| schedule.limit_kw[step])
                .reduce(f64::max),
            building_peak_kw: values("building_kw").fold(0.0, f64::max),
            grid_peak_kw: values("grid_kw").fold(0.0, f64::max),
            fuel_cell_kwh: total("fuel_cell_kw"),
            made_kg: total("reformer_kg_per_h") + total("electrolyser_kg_per_h"),
        }
    });
    months.collect()
}
