//! A dispatched year without its schedule, and what it is worth on a scenario's terms.

use std::sync::Arc;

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
    summary: Summary,
    year: Year,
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

impl Operated {
    pub(super) fn of(case: &Case, site: &Site, strategy: Strategy, schedule: &Schedule) -> Self {
        let (unserved_kg, shortfall): (Vec<f64>, Vec<_>) =
            dispatch::shortfalls(site, schedule).unzip();
        let account = Account::of(site, schedule);
        let (alone_kw, existing_kw) = site.baseline();
        let baseline = site.rate.bill(&alone_kw, &existing_kw);
        let year =
            Year::of(site, schedule, &account, (baseline.total, site.timeline.total(&alone_kw)));
        let paper = (strategy == Strategy::Ellis).then(|| dispatch::paper_savings(site, schedule));
        Self {
            paper: paper
                .map(|savings| (savings, year.clone().saving(savings - account.maintenance))),
            year,
            summary: summarise(
                case,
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
                .collect(),
        }
    }

    /// Dispatches the case with the vehicles taking a share of their demand, unless a case that
    /// differs only in its finance already has.
    pub fn at(case: &Case, strategy: Strategy, share: f64) -> Result<Arc<Self>> {
        let operate = || {
            let mut site = std::borrow::Cow::Borrowed(&case.site);
            if share != 1.0 {
                site.to_mut().set_demand_share(share);
            }
            Ok(Arc::new(Self::of(case, &site, strategy, &case.dispatch_on(&site, strategy)?)))
        };
        case.shelf
            .made(|| format!("dispatch {} {share} {}", strategy.name(), case.physics), operate)
    }

    /// Each year of a demand ramp is dispatched anew.
    pub fn value(self: &Arc<Self>, case: &Case, strategy: Strategy) -> Result<Valued> {
        let mut years = vec![(1.0, self.clone())];
        let mut at = |share: f64| -> Result<Arc<Self>> {
            if let Some(known) = years.iter().find(|year| year.0 == share) {
                return Ok(known.1.clone());
            }
            let operated = Self::at(case, strategy, share)?;
            years.push((share, operated.clone()));
            Ok(operated)
        };
        let appraisal = worth::appraise(case, |share| Ok(at(share)?.year.clone()))?;
        let paper = |(savings, full): &(f64, Year)| -> Result<_> {
            let counted = worth::appraise(case, |share| {
                Ok(at(share)?.paper.as_ref().map_or(full, |paper| &paper.1).clone())
            })?;
            Ok(PaperAccounting {
                savings: savings + appraisal.finance.hydrogen_sales.unwrap_or(0.0),
                npv: counted.finance.npv,
            })
        };
        let ellis = self.paper.as_ref().map(paper).transpose()?;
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
            part_year.into_iter().collect(),
            appraisal.warnings,
        ]
        .concat();
        let summary = Summary {
            name: case.name.clone(),
            finance: appraisal.finance,
            ellis,
            warnings: warnings.iter().map(Diagnostic::one_line).collect(),
            ..self.summary.clone()
        };
        Ok(Valued { summary, warnings, statements: appraisal.statements })
    }

    /// The NPV of this year's operation, bettered by some dollars a year, with another case's capital.
    pub fn npv_as(&self, case: &Case, more_dollars: f64) -> Result<Option<f64>> {
        let case = Case { hydrogen_per_kg: case.hydrogen_per_kg.or(Some(0.0)), ..case.clone() };
        Ok(worth::appraise(&case, |_| Ok(self.year.clone().saving_more(more_dollars)))?.finance.npv)
    }
}
