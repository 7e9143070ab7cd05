//! A dispatched year without its schedule. Cases that differ only in their finance share one.

use std::sync::Arc;

use serde::Serialize;

use super::agreed;
use super::conditions::Conditions;
use super::outages::Outages;
use super::summary::Summary;
use super::totals::YearTotals;
use super::year_books::YearBooks;
use crate::backup::{self, Backup};
use crate::dispatch::{self, Account, Audited, Baseline, Strategy};
use crate::error::{Diagnostic, Result};
use crate::plant::Unit;
use crate::scenario::Case;
use crate::site::Site;
use crate::source::Digest;
use crate::text;

/// A year lives on its opening tank if it ends with this share of all that it used missing, and a kg more.
const DRAWN_DOWN_SHARE: f64 = 0.02;
/// A stack idles if it spends this share of its life in a year, at a mean load below the next.
const IDLING_LIFE_SHARE: f64 = 0.1;
const IDLING_LOAD: f64 = 0.5;

/// All that the finance needs of a dispatch.
pub(super) struct DispatchedYear {
    /// Without its finance and warnings.
    pub summary: Summary,
    pub account: Account,
    pub books: YearBooks,
    /// With `[grid_outage]`, the hours that one would be carried from each step.
    pub backup_hours: Vec<f64>,
    pub paper: Option<PaperYear>,
    pub warnings: Vec<Diagnostic>,
}

/// Under `ellis`, the year as the paper counts it.
#[derive(Clone, Copy)]
pub(super) struct PaperYear {
    /// Before the sale of hydrogen.
    pub savings: f64,
    /// All that the vehicles got, even from the tank that the year began with.
    pub sold_kg: f64,
}

#[derive(Serialize)]
struct YearKey<'a> {
    case: Digest,
    strategy: Strategy,
    conditions: &'a Conditions,
}

impl DispatchedYear {
    /// Dispatches the case under some conditions, unless a case with the same dispatch already has.
    pub fn at(case: &Case, strategy: Strategy, conditions: &Conditions) -> Result<Arc<Self>> {
        let key = |conditions| YearKey { case: case.dispatch_key, strategy, conditions };
        let alike = conditions.apart_from_luck().filter(|_| strategy != Strategy::Forecast);
        let dispatch = || {
            case.cancel.check()?;
            let site = conditions.site_to_dispatch(case)?;
            let make_plan = || strategy.plan(&site, &case.options);
            let plan = match &alike {
                Some(alike) => case.memo.get_or_make(key(alike), make_plan),
                None => make_plan(),
            };
            let schedule = strategy.operate(&site, &case.options, plan?)?;
            Ok(Arc::new(match *conditions == Conditions::as_written(case) {
                true => Self::as_written(case, strategy, &schedule)?,
                false => Self::later(case, &site, strategy, &schedule)?,
            }))
        };
        case.memo.get_or_make(key(conditions), dispatch)
    }

    /// Of the scenario as it is written, with what outages of its own and of the grid would do.
    pub fn as_written(case: &Case, strategy: Strategy, schedule: &Audited) -> Result<Self> {
        let site = &case.site;
        let baseline = Baseline::of(site, case.options.solver)?;
        let mut year = Self::of(case, site, strategy, schedule, &baseline);
        year.summary.outages = Outages::of(case, strategy, schedule, &baseline)?;
        if let Some(keys) = &case.grid_outage {
            year.backup_hours = backup::hours(site, schedule, keys);
            let backup = Backup::of(site, &year.backup_hours, keys);
            year.warnings.extend(backup.shortfall());
            year.summary.grid_outage = Some(backup);
        }
        Ok(year)
    }

    /// Of a year that differs from the scenario as it is written, and is at this site.
    pub fn later(case: &Case, site: &Site, strategy: Strategy, schedule: &Audited) -> Result<Self> {
        Ok(Self::of(case, site, strategy, schedule, &Baseline::of(site, case.options.solver)?))
    }

    fn of(
        case: &Case,
        site: &Site,
        strategy: Strategy,
        schedule: &Audited,
        baseline: &Baseline,
    ) -> Self {
        let account = Account::of(site, schedule);
        let books = YearBooks::of(site, schedule, &account, baseline, &case.grid_factors);
        let paper = (strategy == Strategy::Ellis).then(|| PaperYear {
            savings: dispatch::paper_savings(site, schedule, baseline),
            sold_kg: books.operation.sold_kg + schedule.irreplaceable_kg,
        });

        let shortfalls = dispatch::shortfalls(site, schedule);
        let unserved_kg = shortfalls.iter().fold(0.0, |sum, shortfall| sum + shortfall.kg);
        let mut warnings = schedule.warnings.clone();
        warnings.extend(shortfalls.into_iter().map(|shortfall| shortfall.warning));
        warnings.extend(made_ineligible(site, &account, baseline));
        warnings.extend(drawn_down(site, &account, &books));
        warnings.extend(
            site.plant.units.iter().filter_map(|unit| idling(site, schedule, &account, unit)),
        );

        let totals = YearTotals { site, schedule, account: &account, baseline, unserved_kg };
        let summary = totals.summary(&case.name, strategy);
        warnings.extend(dispatch::limit_passed(site, schedule));
        warnings.extend(agreed::paid_back(&summary.demand_response));
        Self { summary, account, books, backup_hours: Vec::new(), paper, warnings }
    }
}

/// A warning for each of the tariff's limits that the site meets only without the project.
fn made_ineligible(site: &Site, account: &Account, baseline: &Baseline) -> Vec<Diagnostic> {
    let breaches = |bill| site.rate.eligibility.breaches(bill, &site.timeline);
    let (before, mut after) = (breaches(&baseline.bill), breaches(&account.bill));
    let has_building = site.has_building();
    after.retain(|breach| {
        !has_building || !before.iter().any(|known| known.is_of_same_limit(breach))
    });
    after.iter().map(|breach| breach.warning("the site with its station")).collect()
}

/// A warning if a year lives on the tank that it began with.
fn drawn_down(site: &Site, account: &Account, books: &YearBooks) -> Option<Diagnostic> {
    let missing_kg = -account.totals.tank_gain_kg();
    let is_much = missing_kg > DRAWN_DOWN_SHARE * books.operation.made_kg() + 1.0;
    (site.timeline.is_whole_year() && is_much).then(|| {
        Diagnostic::new(format!(
            "the year ends with {} kg less in the tank, which is over 2 % of all that was used",
            text::figure(missing_kg)
        ))
        .help("the refill is paid for; set `storage.initial_kg` to 0 to see a year that needs none")
    })
}

/// A warning if a stack spends its life at a low load, which dispatch sees no cost in.
fn idling(site: &Site, schedule: &Audited, account: &Account, unit: &Unit) -> Option<Diagnostic> {
    let stack = unit.stack.as_ref().filter(|_| !unit.switching.is_switched())?;
    let hours = schedule.running(site, unit).hours;
    let load = account.totals.flows[unit.device] / hours / unit.capacity;
    (hours > IDLING_LIFE_SHARE * stack.life_hours && load < IDLING_LOAD).then(|| {
        let (hours, load) = (text::number(hours, 0), text::percent(load));
        Diagnostic::new(format!(
            "`{}.stack` wears for {hours} hours at a mean load of {load}; dispatch does not weigh wear",
            unit.device.table()
        ))
        .help("fewer and fuller hours might cost less in all; give the stack `steers_dispatch = true`")
    })
}
