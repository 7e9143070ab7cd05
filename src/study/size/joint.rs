//! Sizes found together with the dispatch by [linear programs](super::tree), and whether they are proven.

use super::capital::{self, Capital};
use super::tree::{Found, PROOF_GAP, Tree};
use super::year_blocks::Detail;
use super::{Design, largest};
use crate::dispatch::{self, Rating, Strategy};
use crate::error::{Diagnostic, Result};
use crate::finance::Terms;
use crate::plant::Interval;
use crate::run::Life;
use crate::scenario::Case;
use crate::study::case_runner::CaseRunner;
use crate::text;

/// Why a design cannot be proven to be the best. Each ends the sentence "… because".
pub(super) type Doubt = &'static str;

pub(super) enum Verdict {
    Proven,
    /// The design is as good as the programs expect, but what they expect is no bound.
    AsExpected(Doubt),
    /// No design is better by more than these dollars of NPV.
    Within(f64),
    Doubtful(Doubt),
}

/// What the programs found.
pub(super) struct Joint<'a> {
    capital: Capital<'a>,
    /// With the most promising first.
    designs: Vec<Design>,
    /// The NPV that the programs find no design to be above.
    best_npv: f64,
    noise: f64,
    doubt: Option<Doubt>,
    /// Whether years were merged, and nothing else stands in the way of a proof.
    pub could_be_finer: bool,
}

impl Verdict {
    pub fn is_as_expected(&self) -> bool {
        matches!(self, Self::Proven | Self::AsExpected(_))
    }

    pub fn warning(&self) -> Option<String> {
        match self {
            Self::Proven => None,
            Self::AsExpected(doubt) | Self::Doubtful(doubt) => Some(format!(
                "this design may not be the best, because {doubt}; a sweep around it would check that"
            )),
            Self::Within(dollars) => Some(format!(
                "this design may not be the best; no other has an NPV more than {} higher",
                text::money(*dollars, 0)
            )),
        }
    }
}

/// What keeps the programs' optimum from being a bound, of all that can be told beforehand.
fn doubt_of(case: &Case, terms: &Terms) -> Option<Doubt> {
    let site = &case.site;
    let doubts = [
        (site.plant.has_part_load(), "sizes are found without part load, and then searched"),
        (site.plant.stacks().next().is_some(), "the wear of a stack depends on its size"),
        (site.outages.iter().any(|outage| !outage.is_planned), "failures cannot be foreseen"),
        (
            !terms.is_linear(),
            "start-up, working capital or tax losses make some dollars worth less",
        ),
    ];
    doubts.into_iter().find_map(|(applies, doubt)| applies.then_some(doubt))
}

/// What the programs are made from.
struct Question<'a> {
    capital: Capital<'a>,
    terms: Terms,
    ratings: Vec<Rating>,
}

impl<'a> Question<'a> {
    /// The inner error says why the programs do not apply.
    fn of(runner: &'a CaseRunner<'a>, ranges: &[Interval]) -> Result<Result<Self, Doubt>> {
        let rated = capital::case(runner, &largest(ranges)).ok().and_then(|case| {
            let keys = runner.definition.varied.iter().zip(ranges);
            let ratings = keys.map(|(vary, range)| {
                Rating::of_key(&vary.key, &case.site)
                    .or((range.least == range.most).then_some(Rating::Fixed))
            });
            Some((ratings.collect::<Option<Vec<Rating>>>()?, case))
        });
        let Some((ratings, case)) = rated else {
            return Ok(Err("only the capacities of a scenario have a proof"));
        };
        let hydrogen_per_kg = match runner.metric().name {
            "npv" => case.hydrogen_per_kg.unwrap_or(0.0),
            // Among designs that sell as much, the cost of hydrogen is in proportion to this NPV.
            "lcoh_per_kg" if case.site.buyers.is_empty() => 0.0,
            "lcoh_per_kg" => return Ok(Err("with buyers, only the NPV has a proof")),
            _ => return Ok(Err("only the NPV and the cost of hydrogen have a proof")),
        };
        let Some(terms) = case.terms().cloned().filter(|_| case.strategy == Strategy::Optimal)
        else {
            return Ok(Err("only the `optimal` strategy has a proof"));
        };
        let life = Life::of(&case, case.strategy)?;
        let capital = Capital { runner, largest: case, life, hydrogen_per_kg };
        Ok(Ok(Self { capital, terms, ratings }))
    }
}

/// For a benchmark: the program in which every device is there, and the NPV if that were to cost nothing.
pub(super) fn first_program(runner: &CaseRunner, ranges: &[Interval]) -> Result<serde_json::Value> {
    let Question { capital, terms, ratings } =
        Question::of(runner, ranges)?.map_err(Diagnostic::new)?;
    let tree = Tree::new(&capital, &terms, ratings, Detail::Few)?;
    let ranges = tree.by_choice_of_devices(ranges.to_vec()).pop().unwrap_or_default();
    let lines = tree.lines(&ranges)?;
    let years = tree.blocks.years_of(&capital.largest);
    let at_zero =
        capital.cost(&largest(&ranges))? + lines.iter().map(|line| line.at(0.0)).sum::<f64>();
    let program = dispatch::first_sizing_program(&years, &tree.free_sizes(&ranges, &lines));
    Ok(serde_json::json!({ "npv_at_no_cost": tree.constant - at_zero, "program": program }))
}

impl<'a> Joint<'a> {
    /// The inner error says why the programs do not apply.
    pub fn solve(
        runner: &'a CaseRunner<'a>,
        ranges: &[Interval],
        detail: Detail,
    ) -> Result<Result<Self, Doubt>> {
        let Question { capital, terms, ratings } = match Question::of(runner, ranges)? {
            Ok(question) => question,
            Err(doubt) => return Ok(Err(doubt)),
        };
        let tree = Tree::new(&capital, &terms, ratings, detail)?;
        let Found { nodes, lower_cost, searched } = tree.search_widening(ranges)?;
        let Some(best) = nodes.first() else { return Ok(Err("its linear program was not solved")) };
        let doubts = [
            (nodes.iter().any(|node| !node.is_bound), "the tariff or the plant is not convex"),
            (
                capital.is_cheaper_beyond(&searched, ranges),
                "a far larger size costs less for each unit",
            ),
            (lower_cost.is_infinite(), "one of its linear programs was not solved"),
        ];
        let doubt = doubts.into_iter().find_map(|(applies, doubt)| applies.then_some(doubt));
        let doubt = doubt_of(&capital.largest, &terms).or(doubt);
        let is_too_coarse = !tree.blocks.understate(capital.largest.site.ledger.lines());
        Ok(Ok(Self {
            could_be_finer: doubt.is_none() && tree.blocks.could_be_finer,
            doubt: doubt
                .or(is_too_coarse.then_some("too many years differ to be sized one by one")),
            best_npv: tree.constant - if lower_cost.is_finite() { lower_cost } else { best.cost },
            noise: best.noise,
            designs: nodes.into_iter().map(|node| node.design).collect(),
            capital,
        }))
    }

    pub fn designs(&self) -> impl Iterator<Item = Design> {
        self.designs.iter().cloned()
    }

    /// Sets a design's true NPV against the best that the programs allow.
    pub fn judge(&self, design: &[f64]) -> Verdict {
        let npv = |case: Case| {
            let life = Life::of(&case, case.strategy).ok()?;
            let serves_as_much = !life.most_unmet().is_worse_than(&self.capital.life.most_unmet())
                && life.hours_short_of_outage() <= self.capital.life.hours_short_of_outage();
            serves_as_much.then(|| {
                Some(life.npv_with(&case, case.budget.as_ref()?, self.capital.hydrogen_per_kg))
            })?
        };
        let Some(npv) = capital::case(self.capital.runner, design).ok().and_then(npv) else {
            return Verdict::Doubtful(
                self.doubt.unwrap_or("it serves less than the largest design"),
            );
        };
        let gap = self.best_npv - npv;
        match (self.doubt, gap.abs() <= PROOF_GAP * npv.abs() + self.noise) {
            (None, true) => Verdict::Proven,
            (None, false) if gap > 0.0 => Verdict::Within(gap),
            (None, false) => Verdict::Doubtful("its worth is not what its linear program expects"),
            (Some(doubt), true) => Verdict::AsExpected(doubt),
            (Some(doubt), false) => Verdict::Doubtful(doubt),
        }
    }
}
