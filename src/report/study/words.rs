//! A study's answer, in a sentence and a table.

use crate::report::finance::{Measure, Rows};
use crate::study::{Answer, Findings};
use crate::text::{self, figure, number};

impl Findings {
    pub(super) fn heading(&self) -> String {
        let kind = ["a sweep", "a tornado", "Monte Carlo", "a break-even", "sizing"]
            [self.definition.analysis as usize];
        format!("{kind}, {}", text::count(self.rows.len(), "case"))
    }

    /// Whether its table has a row for each case.
    pub(super) fn is_grid(&self) -> bool {
        matches!(self.answer, Answer::Sweep { .. } | Answer::Breakeven { .. })
    }

    pub(super) fn answer_words(&self) -> String {
        let metric = self.metric(self.metrics[0]);
        let (name, shown) = (metric.noun(), |value: f64| metric.shown(value));
        match &self.answer {
            Answer::Sweep { best_case } => {
                let values = self.results(self.metrics[0]);
                let [low, high] =
                    [f64::min, f64::max].map(|pick| values.iter().copied().fold(f64::NAN, pick));
                let short =
                    self.column("unserved_kg").is_some_and(|kg| kg.iter().any(|&kg| kg > 0.0));
                let among = if short { " of those that serve the most" } else { "" };
                let best = best_case.map(|case| {
                    format!(
                        " The {}{among} is {}, with {}.",
                        if metric.sense > 0.0 { "highest" } else { "lowest" },
                        shown(values[case]),
                        self.cases.described(case)
                    )
                });
                match low.is_nan() {
                    true => format!("No case has a value of `{}`.", metric.name),
                    false => format!(
                        "The {name} runs from {} to {}.{}",
                        shown(low),
                        shown(high),
                        best.unwrap_or_default()
                    ),
                }
            }

            Answer::Tornado { base, ranked } => {
                format!(
                    "The {name} is {}. {} moves it most, over {}.",
                    shown(*base),
                    ranked[0].key,
                    shown(ranked[0].swing)
                )
            }

            Answer::Montecarlo(spread) => {
                let loss = spread
                    .chance_of_loss
                    .map(|chance| format!(" The chance of a loss is {}.", text::percent(chance)));
                let [low, middle, high] = [spread.p10, spread.p50, spread.p90].map(shown);
                format!(
                    "The median {name} is {middle}, and four cases in five lie between {low} and {high}.{}",
                    loss.unwrap_or_default()
                )
            }

            Answer::Breakeven { reason: Some(reason), .. } => {
                format!("There is no crossing: {reason}.")
            }
            Answer::Breakeven { key, crossings, target, versus, .. } => {
                let at = text::list(crossings.iter().map(|&value| figure(value)), "and");
                let goal = match (versus.is_empty(), *target == 0.0) {
                    (true, _) => shown(*target),
                    (false, true) => "the other design's".to_owned(),
                    (false, false) => format!("the other design's plus {}", shown(*target)),
                };
                let values = self.results(self.metrics[0]);
                let excess = (0..values.len())
                    .rev()
                    .map(|case| values[case] - versus.get(case).unwrap_or(&0.0) - target)
                    .find(|excess| excess.abs() > 0.0);
                let side = if excess > Some(0.0) { "above" } else { "below" };
                format!("The {name} is {goal} at {key} = {at}, and {side} it beyond.")
            }

            Answer::Size { value, .. } => {
                format!("The best {name} is {}, with {}.", shown(*value), self.cases.described(0))
            }
        }
    }

    pub(super) fn measures(&self) -> Vec<Measure> {
        let Answer::Montecarlo(spread) = &self.answer else { return Vec::new() };
        let metric = self.metric(self.metrics[0]);
        let values =
            [("P10", spread.p10), ("P50", spread.p50), ("P90", spread.p90), ("Mean", spread.mean)];
        let loss = spread.chance_of_loss.map(|chance| ("Chance of a loss", text::percent(chance)));
        values
            .map(|(name, value)| (name, metric.shown(value)))
            .into_iter()
            .chain(loss)
            .map(|(name, value)| Measure { name, value: Ok(value) })
            .collect()
    }

    /// Headings and at most this many rows, and what to say of the rest.
    pub(super) fn shown_rows(&self, most: usize) -> (Rows, Option<String>) {
        let metric = self.metric(self.metrics[0]);
        let words =
            |cells: &[&str]| cells.iter().map(|&cell| text::printable(cell)).collect::<Vec<_>>();
        let (headings, rows, count): (_, Rows, _) = match &self.answer {
            Answer::Tornado { ranked, .. } => {
                let rows = ranked.iter().map(|swing| {
                    let values =
                        [swing.at_low, swing.at_high, swing.swing].map(|value| metric.shown(value));
                    [
                        words(&[&swing.key]),
                        swing.ends.iter().map(|end| end.shown()).collect(),
                        values.into(),
                    ]
                    .concat()
                });
                (
                    words(&["Key", "Low", "High", "At low", "At high", "Swing"]),
                    rows.take(most).collect(),
                    ranked.len(),
                )
            }

            Answer::Montecarlo(spread) => {
                let rows = spread
                    .drivers
                    .iter()
                    .map(|driver| words(&[&driver.key, &number(driver.rank_correlation, 2)]));
                (
                    words(&["Key", "Rank correlation"]),
                    rows.take(most).collect(),
                    spread.drivers.len(),
                )
            }

            Answer::Size { .. } => {
                let sizes = self
                    .cases
                    .keys
                    .iter()
                    .zip(self.cases.case(0))
                    .map(|(vary, cell)| words(&[&vary.key, &cell.typed()]));
                let kept =
                    self.kept().into_iter().filter(|&column| !self.rows[0].get(column).is_nan());
                let results = kept.map(|column| {
                    words(&[
                        self.metric(column).label(),
                        &self.metric(column).shown(self.rows[0].get(column)),
                    ])
                });
                (words(&["The best design", ""]), sizes.chain(results).collect(), 0)
            }

            Answer::Sweep { .. } | Answer::Breakeven { .. } => {
                let has_values =
                    |column: &usize| self.rows.iter().any(|row| row.get(*column).abs() > 0.0);
                let usual = ["npv", "lcoh_per_kg", "unserved_kg"]
                    .into_iter()
                    .filter_map(|name| self.columns.iter().position(|column| column == name));
                let columns: Vec<usize> = self
                    .metrics
                    .iter()
                    .copied()
                    .chain(usual.filter(|column| !self.metrics.contains(column)).filter(has_values))
                    .collect();
                let versus = if let Answer::Breakeven { versus, .. } = &self.answer {
                    &versus[..]
                } else {
                    &[]
                };

                let mut terms =
                    self.rows.iter().filter(|row| row.error.is_none()).map(|row| &row.tariff_terms);
                let terms_differ = terms.next().is_some_and(|first| terms.any(|own| own != first));

                let keys = self.cases.keys.iter().map(|vary| text::printable(&vary.key));
                let headings = keys
                    .chain(columns.iter().map(|&column| self.metric(column).label().to_owned()))
                    .chain(versus.first().map(|_| "Other design".to_owned()))
                    .chain(terms_differ.then(|| "The tariff applies".to_owned()));
                let rows = self.rows.iter().enumerate().map(|(case, row)| {
                    let cells = self
                        .cases
                        .case(case)
                        .into_iter()
                        .map(|cell| text::excerpt(&cell.shown(), 40));
                    let shown = |&column: &usize| {
                        if row.error.is_some() {
                            "failed".to_owned()
                        } else {
                            self.metric(column).shown(row.get(column))
                        }
                    };
                    cells
                        .chain(columns.iter().map(shown))
                        .chain(versus.get(case).map(|&value| metric.shown(value)))
                        .chain(terms_differ.then(|| {
                            row.tariff_terms
                                .as_ref()
                                .map_or("-".to_owned(), |terms| text::printable(&terms.to_string()))
                        }))
                        .collect()
                });
                let most = most + 5 * usize::from(self.rows.len() <= most + 5);
                (headings.collect(), rows.take(most).collect(), self.rows.len())
            }
        };

        let more = (count > rows.len())
            .then(|| format!("and {} more, in cases.csv", number((count - rows.len()) as f64, 0)));
        ([vec![headings], rows].concat(), more)
    }
}
