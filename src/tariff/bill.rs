//! An itemised bill.

use serde::{Deserialize, Serialize};

use super::price::Kind;
use super::rate::Rate;

/// An electricity bill in dollars. `total` is `energy + demand + fixed + minimum`.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Bill {
    /// What is paid.
    pub total: f64,
    /// Energy charges, less credits for exports.
    pub energy: f64,
    /// Demand charges.
    pub demand: f64,
    /// Fixed charges.
    pub fixed: f64,
    /// What was added to reach a minimum charge.
    pub minimum: f64,
    /// The billing months, in order.
    pub months: Vec<MonthBill>,
}

/// One billing month of a [`Bill`].
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[non_exhaustive]
pub struct MonthBill {
    /// The calendar month that it is named after: `2017-07`.
    pub month: String,
    /// What is paid.
    pub total: f64,
    /// Energy charges, less credits for exports.
    pub energy: f64,
    /// Demand charges.
    pub demand: f64,
    /// Fixed charges.
    pub fixed: f64,
    /// What was added to reach a minimum charge.
    pub minimum: f64,
    /// Energy taken from the grid.
    pub import_kwh: f64,
    /// Energy sent to the grid.
    pub export_kwh: f64,
    /// The highest import in any step.
    pub peak_kw: f64,
    /// A line for each charge and tier.
    pub items: Vec<BillItem>,
}

/// One line of a [`MonthBill`].
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct BillItem {
    /// `energy`, `export`, `demand`, `fixed` or `minimum`.
    pub kind: String,
    /// The charge or period, with its tier.
    pub name: String,
    /// The kWh or billed kW, where the charge has a quantity.
    pub quantity: Option<f64>,
    /// Dollars; negative for a credit.
    pub amount: f64,
}

impl Rate {
    /// The bill for a grid draw that is net of `generation_kw`.
    pub fn bill(&self, grid_kw: &[f64], generation_kw: &[f64]) -> Bill {
        let usage = self.usage(grid_kw, generation_kw);
        let import = |step: usize| grid_kw[step] + self.sold_apart_kw(generation_kw[step]);
        let months = self.months.iter().zip(&usage).map(|(rate, used)| MonthBill {
            month: rate.span.label(),
            import_kwh: used.import_kwh.iter().sum(),
            export_kwh: used.export_kwh.iter().sum(),
            peak_kw: rate.span.steps().map(import).fold(0.0, f64::max),
            ..MonthBill::default()
        });
        let mut months: Vec<MonthBill> = months.collect();

        self.price(&usage, |line| {
            let month = &mut months[line.month];
            let (kind, sum) = match line.kind {
                Kind::Energy => ("energy", &mut month.energy),
                Kind::Export => ("export", &mut month.energy),
                Kind::Demand => ("demand", &mut month.demand),
                Kind::Fixed => ("fixed", &mut month.fixed),
                Kind::Minimum => ("minimum", &mut month.minimum),
            };
            *sum += line.amount;
            month.total += line.amount;
            let name = line
                .tier
                .map_or(line.name.to_owned(), |tier| format!("{}, tier {}", line.name, tier + 1));
            month.items.push(BillItem {
                kind: kind.to_owned(),
                name,
                quantity: line.quantity,
                amount: line.amount,
            });
        });

        let sum = |part: fn(&MonthBill) -> f64| months.iter().map(part).sum();
        Bill {
            total: sum(|month| month.total),
            energy: sum(|month| month.energy),
            demand: sum(|month| month.demand),
            fixed: sum(|month| month.fixed),
            minimum: sum(|month| month.minimum),
            months,
        }
    }
}
