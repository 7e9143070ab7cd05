//! A dispatched year without its schedule, and what it is worth on a scenario's terms.

use std::sync::Arc;

use super::backup::{self, Backup};
use super::life::{self, Conditions};
use super::outages::Outages;
use super::summary::{PaperAccounting, Summary};
use super::totals::summarise;
use super::worth::{self, Year};
use crate::dispatch::{self, Account, Schedule, Strategy};
use crate::error::{Diagnostic, Result};
use crate::finance::Statements;
use crate::scenario::Case;
use crate::site::Site;
use crate::text;

/// All that the finance needs of a dispatch.
pub(crate) struct Operated {
    /// Without its finance and warnings.
    pub(super) summary: Summary,
    pub(super) year: Year,
    /// With `[grid_outage]`, the hours that one would be carried from each step.
    pub(super) backup_hours: Vec<f64>,
    /// Under `ellis`: the paper's savings before sales, and the year as the paper counts it.
    paper: Option<(f64, Year)>,
    warnings: Vec<Diagnostic>,
}

pub(crate) struct Valued {
    pub summary: Summary,
    pub warnings: Vec<Diagnostic>,
    pub statements: Option<Statements>,
}

/// A warning if a year lives on the tank that it began with.
fn drawn_down(site: &Site, schedule: &Schedule) -> Option<Diagnostic> {
    let total = schedule.total(site);
    let missing_kg = -total.stored_kg_per_h();
    let warning = || {
        Diagnostic::new(format!(
            "the year ends with {} kg less in the tank, which is over 2 % of all that was used",
            text::figure(missing_kg)
        ))
    };
    let help = "the refill is paid for, but the station may be too small to make it; set `storage.initial_kg` to 0 to see";
    (site.timeline.is_whole_year()
        && missing_kg > 0.02 * (total.vehicles_kg_per_h + total.burnt_kg_per_h) + 1.0)
        .then(|| warning().help(help))
}

/// A warning for each stack that spends its life at a low load, which dispatch sees no cost in.
fn idling(site: &Site, schedule: &Schedule) -> impl Iterator<Item = Diagnostic> {
    let stacks = site.station.stacks().into_iter().zip([(1, "electrolyser"), (2, "fuel_cell")]);
    stacks.filter_map(move |(stack, (unit, table))| {
        let (stack, hours) = (stack?, schedule.duty(site, unit).0);
        let share = schedule.total(site).units()[unit] / hours / site.station.able(0).units[unit];
        let is_idling = hours > 0.1 * stack.life_hours
            && share < 0.5
            && !site.station.units[unit].is_switched();
        let duty =
            format!("{} hours at a mean load of {}", text::number(hours, 0), text::percent(share));
        is_idling.then(|| {
            Diagnostic::new(format!(
                "`{table}.stack` wears for {duty}; dispatch does not weigh wear"
            ))
            .help("fewer and fuller hours might cost less in all; try a high `minimum_load`")
        })
    })
}

impl Operated {
    /// Of the scenario as it is written, with what outages of its own and of the grid would do.
    pub(super) fn of(case: &Case, strategy: Strategy, schedule: &Schedule) -> Result<Self> {
        let mut operated = Self::in_year(case, &case.site, strategy, schedule);
        operated.summary.outages = Outages::of(case, strategy, schedule)?;
        if let Some(keys) = &case.grid_outage {
            operated.backup_hours = backup::hours(&case.site, schedule, keys);
            operated.summary.grid_outage =
                Some(Backup::of(&case.site, &operated.backup_hours, keys));
        }
        Ok(operated)
    }

    fn in_year(case: &Case, site: &Site, strategy: Strategy, schedule: &Schedule) -> Self {
        let (unserved_kg, shortfall): (Vec<f64>, Vec<_>) =
            dispatch::shortfalls(site, schedule).unzip();
        let account = Account::of(site, schedule);
        let (alone_kw, existing_kw) = site.baseline();
        let baseline = site.rate.bill(&alone_kw, &existing_kw);
        let year =
            Year::of(site, schedule, &account, (baseline.total, &alone_kw), &case.grid_factors);
        let paper = (strategy == Strategy::Ellis).then(|| dispatch::paper_savings(site, schedule));
        Self {
            paper: paper
                .map(|savings| (savings, year.clone().saving(savings - account.maintenance))),
            year,
            backup_hours: Vec::new(),
            summary: summarise(
                case,
                site,
                strategy,
                schedule,
                (account, baseline),
                unserved_kg.iter().fold(0.0, |sum, kg| sum + kg),
            ),
            warnings: schedule
                .warnings
                .iter()
                .cloned()
                .chain(shortfall)
                .chain(drawn_down(site, schedule))
                .chain(idling(site, schedule))
                .collect(),
        }
    }

    /// Dispatches the case under some conditions, unless a case that differs only in its finance already has.
    pub fn at(case: &Case, strategy: Strategy, conditions: &Conditions) -> Result<Arc<Self>> {
        let key = |what: &'static str, conditions: &Conditions| {
            (what, strategy.name(), format!("{conditions:?}"), &case.physics)
        };
        let operate = || {
            case.cancel.check()?;
            let site = conditions.site(&case.site);
            let intend = || strategy.intend(&site, &case.plan);
            let intended =
                match conditions.apart_from_luck().filter(|_| strategy != Strategy::Forecast) {
                    Some(alike) => case.memo.get_or_make(key("plan", &alike), intend),
                    None => intend(),
                };
            let schedule = case.audited(&site, strategy, strategy.meet(&site, intended?))?;
            Ok(Arc::new(if *conditions == Conditions::AS_WRITTEN {
                Self::of(case, strategy, &schedule)?
            } else {
                Self::in_year(case, &site, strategy, &schedule)
            }))
        };
        case.memo.get_or_make(key("dispatch", conditions), operate)
    }

    pub fn value(self: &Arc<Self>, case: &Case, strategy: Strategy) -> Result<Valued> {
        let terms = worth::terms(case);
        let years = terms.map_or(Ok(vec![(Conditions::AS_WRITTEN, self.clone())]), |terms| {
            life::years(self, case, terms, strategy)
        })?;
        let appraise = |pick: &dyn Fn(&Self) -> &Year| {
            worth::appraise(case, &years.iter().map(|year| pick(&year.1)).collect::<Vec<_>>())
        };
        let mut appraisal = appraise(&|own| &own.year);
        // As are all the summary's totals, these are of the year that is written.
        let sales = case.hydrogen_per_kg.map(|price| price * self.summary.hydrogen.vehicles_kg);
        appraisal.finance.hydrogen_sales = sales.or(appraisal.finance.hydrogen_sales);
        let ellis = self.paper.as_ref().map(|(savings, _)| PaperAccounting {
            savings: savings + appraisal.finance.hydrogen_sales.unwrap_or(0.0),
            npv: appraise(&|own| own.paper.as_ref().map_or(&own.year, |paper| &paper.1))
                .finance
                .npv,
        });
        let years = terms.map_or(Vec::new(), |terms| life::listed(&years, terms));
        let short = || {
            years.iter().filter(|year| year.unserved_kg > self.summary.hydrogen.unserved_kg + 1e-3)
        };
        let later = short().next().map(|first| {
            let most = text::figure(short().map(|year| year.unserved_kg).fold(0.0, f64::max));
            let when = format!("first in year {}, and by up to {most} kg a year", first.year);
            Diagnostic::new(format!("vehicles fall short in later years: {when}"))
                .help("the NPV counts only what is sold; `years` in the summary has each")
        });
        let timeline = &case.site.timeline;
        let part_year = (!timeline.is_whole_year()).then(|| {
            let span = format!("{} to {}", timeline.show(0), timeline.show(timeline.steps));
            Diagnostic::new(format!("the run is only part of a year, {span}, so it has no NPV"))
                .help("give twelve months of load")
        });
        let warnings = [
            case.warnings.clone(),
            strategy.unused(&case.plan),
            self.warnings.clone(),
            part_year.into_iter().chain(later).collect(),
            appraisal.warnings,
        ]
        .concat();
        let summary = Summary {
            name: case.name.clone(),
            finance: appraisal.finance,
            ellis,
            years,
            warnings: warnings.iter().map(Diagnostic::one_line).collect(),
            ..self.summary.clone()
        };
        Ok(Valued { summary, warnings, statements: appraisal.statements })
    }

    /// The NPV of this year's operation, bettered by some dollars a year, with another case's capital.
    pub fn npv_as(&self, case: &Case, more_dollars: f64) -> Option<f64> {
        let case = Case { hydrogen_per_kg: case.hydrogen_per_kg.or(Some(0.0)), ..case.clone() };
        let (year, count) = (
            self.year.clone().saving_more(more_dollars),
            worth::terms(&case).map_or(1, |terms| terms.years()),
        );
        worth::appraise(&case, &vec![&year; count]).finance.npv
    }
}
