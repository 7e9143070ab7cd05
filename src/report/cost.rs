//! A cost study's results: on the terminal, as a page, and as files.

use std::path::Path;

use serde_json::json;

use super::charts::{self, Figure};
use super::finance::{self, Measure, Rows, per_kg, per_kwh};
use super::terminal::table;
use super::{File, Folder, REPORT, SUMMARY, html, statements, text_file};
use crate::cost_model::CostRun;
use crate::currency::Currency;
use crate::error::Result;
use crate::text::{self, figure, money};

/// A cost study has no key for a currency.
const DOLLARS: Currency = Currency::DOLLAR;
const STUDY: &str = "study.toml";

impl CostRun {
    /// Writes the summary, the study as it was run, the statements, the charts and the report.
    /// An earlier run's files are replaced; any other file is left alone.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<()> {
        let (summary, study) = (self.summary(), self.to_toml()?);
        let charts: Vec<_> =
            charts::of_cost(self).into_iter().map(Figure::render).collect::<Result<_>>()?;
        let context = json!({
            "title": self.title(),
            "summary": summary,
            "answer": self.answer(),
            "measures": html::measures(self.measures()),
            "terms": finance::terms(&summary.finance),
            "finance": html::finance_tables(&summary.finance, DOLLARS),
            "figures": self.figure_rows(),
            "rows": self.table_rows(),
            "charts": html::drawn(&charts),
            "source": study,
        });
        let mut files: Vec<File> =
            statements::files(&summary.name, &summary.finance, self.statements.as_ref(), DOLLARS)?;
        files.extend(self.inputs.iter().map(|input| text_file(&input.path, input.text.clone())));
        files.extend(charts.iter().flat_map(charts::Chart::files));
        files.extend([
            text_file(REPORT, html::render("cost.html", &context)?),
            text_file(STUDY, study),
            text_file(SUMMARY, super::json(summary)?),
        ]);
        Folder::open(folder.as_ref(), "run")?.replace(&files)
    }

    pub(super) fn title(&self) -> String {
        let summary = self.summary();
        summary
            .case
            .as_ref()
            .map_or(summary.name.clone(), |case| format!("{} ({case})", summary.name))
    }

    fn answer(&self) -> String {
        let summary = self.summary();
        let sentences = [
            summary.lcoh_per_kg.map(|price| format!("Hydrogen costs {}.", per_kg(price, DOLLARS))),
            summary
                .lcoe_per_kwh
                .map(|price| format!("The fuel cell's power costs {}.", per_kwh(price, DOLLARS))),
            summary.breakeven_oil_per_barrel.map(|oil| {
                format!("It is as cheap as petrol with oil at {} a barrel.", money(oil, 2))
            }),
        ];
        let answer = sentences.into_iter().flatten().collect::<Vec<_>>().join(" ");
        let reason = summary.finance.reasons.get("lcoh_per_kg").filter(|_| answer.is_empty());
        reason.map_or(answer, |reason| format!("There is no cost of hydrogen: {reason}."))
    }

    /// The costs that have a value, and then, if there is an NPV, the NPV, IRR and payback.
    fn measures(&self) -> Vec<Measure> {
        let [npv, irr, payback, hydrogen, power] =
            finance::measures(&self.summary().finance, DOLLARS);
        let oil = self.summary().breakeven_oil_per_barrel.map(|oil| Measure {
            name: "Break-even oil",
            value: Ok(format!("{}/barrel", money(oil, 2))),
        });
        let costs = [Measure { name: "Hydrogen", ..hydrogen }, power]
            .into_iter()
            .filter(|cost| cost.value.is_ok());
        let worth = npv.value.is_ok().then_some([npv, irr, payback]);
        costs.chain(oil).chain(worth.into_iter().flatten()).collect()
    }

    fn figure_rows(&self) -> Rows {
        self.figures.iter().map(|one| vec![one.label.to_owned(), figure(one.value)]).collect()
    }

    /// The rows beneath their headings. None if there are none.
    fn table_rows(&self) -> Option<Rows> {
        let headings = self.rows.first()?.figures.iter().map(|figure| figure.label.to_owned());
        let rows = self.rows.iter().map(|row| {
            [row.name.clone()]
                .into_iter()
                .chain(row.figures.iter().map(|one| figure(one.value)))
                .collect()
        });
        Some(
            [[String::new()].into_iter().chain(headings).collect()]
                .into_iter()
                .chain(rows)
                .collect(),
        )
    }

    pub(crate) fn terminal(&self) -> String {
        let finance = &self.summary().finance;
        let headed = |headings: &[&str], rows: Option<Rows>| {
            rows.map(|rows| {
                [vec![headings.iter().map(|&heading| heading.to_owned()).collect()], rows].concat()
            })
        };
        let measures = self.measures().into_iter().map(|measure| {
            format!(
                "{:<16}{}\n",
                measure.name,
                measure.value.unwrap_or_else(|reason| format!("none: {reason}"))
            )
        });
        let terms = finance::terms(finance).map(|terms| format!("{:<16}{terms}\n", "Over"));
        let none =
            (finance.lcoh_per_kg.is_none() && self.rows.is_empty()).then(|| self.answer() + "\n");
        let tables = [
            self.table_rows(),
            Some(self.figure_rows()),
            headed(&["Capital"], finance::capital(finance, DOLLARS)),
            headed(&["Hydrogen, for each kg"], finance::breakdown(&finance.lcoh_parts, 2, DOLLARS)),
            headed(&["Power, for each kWh"], finance::breakdown(&finance.lcoe_parts, 3, DOLLARS)),
            finance::emissions(finance),
        ];
        let shortened = |mut rows: Rows| {
            rows.iter_mut().for_each(|row| row[0] = text::excerpt(&row[0], 48));
            table(&rows)
        };
        let blocks = [format!("{}\n", text::excerpt(&self.title(), 79))]
            .into_iter()
            .chain(tables.into_iter().flatten().map(shortened))
            .chain([none.into_iter().chain(measures).chain(terms).collect()]);
        blocks.filter(|block| !block.is_empty()).collect::<Vec<_>>().join("\n")
    }
}
