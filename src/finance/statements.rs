//! The cash flow statement, the income statement and the balance sheet, in dollars of the day.
//!
//! Each year's cash is paid to the owners, or called from them, so none is held.

use super::books::{Books, Entry};
use super::project::Group;

#[derive(Clone, Debug)]
pub(crate) struct Statements {
    /// 1 is the first year of operation.
    pub years: Vec<i64>,
    /// The first-year price at which they sell hydrogen.
    pub hydrogen_per_kg: f64,
    pub statements: [Statement; 3],
}

#[derive(Clone, Debug)]
pub(crate) struct Statement {
    pub name: &'static str,
    pub lines: Vec<Line>,
}

/// In the first two statements, what the owners lose is negative.
#[derive(Clone, Debug)]
pub(crate) struct Line {
    pub name: &'static str,
    pub is_total: bool,
    pub amounts: Vec<f64>,
}

type Item = (&'static str, Vec<f64>);

impl Statement {
    fn new(name: &'static str) -> Self {
        Self { name, lines: Vec::new() }
    }

    /// Adds the items and a total of them and of `carried`, which it returns.
    fn section(&mut self, carried: &[f64], items: Vec<Item>, total: &'static str) -> Vec<f64> {
        let mut sums = carried.to_vec();
        for (name, amounts) in items {
            sums = combine(&sums, &amounts, 1.0);
            self.lines.push(Line { name, is_total: false, amounts });
        }
        self.lines.push(Line { name: total, is_total: true, amounts: sums.clone() });
        sums
    }
}

fn combine(a: &[f64], b: &[f64], times: f64) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a + times * b).collect()
}

fn so_far(amounts: &[f64]) -> Vec<f64> {
    let add = |total: &mut f64, amount: &f64| {
        *total += amount;
        Some(*total)
    };
    amounts.iter().scan(0.0, add).collect()
}

impl Books<'_> {
    fn column(&self, amount: impl Fn(&Entry) -> f64) -> Vec<f64> {
        self.entries.iter().map(amount).collect()
    }

    /// Sales to buyers are reported in the group of hydrogen, but here they are revenue.
    fn running(&self, group: Group) -> Vec<f64> {
        let is_in = |own: Group| {
            own.name() == group.name() && (own == Group::Sales) == (group == Group::Sales)
        };
        self.column(|entry| {
            let streams = self.venture.streams.iter().zip(&entry.running);
            streams.filter(|(stream, _)| is_in(stream.group)).map(|(_, cost)| -cost).sum()
        })
    }

    /// The tax that faster depreciation has put off, less what carried losses will offset.
    fn deferred_tax(&self, price: f64) -> Vec<f64> {
        let ahead = so_far(&self.column(|e| e.tax_depreciation - e.allowed_book_depreciation));
        let years = ahead.into_iter().zip(self.assessments(price));
        let owed = years.map(|(ahead, year)| (ahead - year.losses_carried).max(ahead.min(0.0)));
        owed.map(|income| income * self.tax.combined_rate()).collect()
    }

    pub fn statements(&self, price: f64) -> Statements {
        let count = self.entries.len();
        let (none, assessments) = (vec![0.0; count], self.assessments(price));
        let to_vehicles = self.column(|entry| price * entry.sales_per_price);
        let sales = vec![
            ("hydrogen_sales", combine(&to_vehicles, &self.running(Group::Sales), 1.0)),
            ("power_sales_and_savings", self.running(Group::Power)),
        ];
        let costs = vec![
            ("electricity", self.running(Group::Electricity)),
            ("gas", self.running(Group::Gas)),
            ("delivered_hydrogen", self.running(Group::Hydrogen)),
            ("operation", self.running(Group::Operation)),
            ("emissions", self.running(Group::Emissions)),
        ];
        let interest = ("interest", self.column(|entry| -entry.interest));
        let tax = ("income_tax", assessments.iter().map(|year| -year.tax).collect());
        let credits = ("tax_credits", assessments.iter().map(|year| year.credits_used).collect());
        let closing = vec![
            ("salvage", self.column(|entry| entry.salvage)),
            ("decommissioning", self.column(|entry| -entry.decommissioning)),
        ];
        let (mut land_given_up, deferred) = (none.clone(), self.deferred_tax(price));
        land_given_up[count - 1] = -self.entries[0].land;

        let mut cash = Statement::new("cash-flow");
        let working = ("working_capital", self.column(|entry| -entry.working_capital));
        let others = vec![interest.clone(), tax.clone(), credits.clone(), working];
        let items = [sales.clone(), costs.clone(), others].concat();
        let operating = cash.section(&none, items, "operating_cash_flow");
        let purchases = vec![
            ("capital", self.column(|entry| -entry.capital - entry.land)),
            ("replacements", self.column(|entry| -entry.replacements)),
        ];
        let investing =
            cash.section(&none, [purchases, closing.clone()].concat(), "investing_cash_flow");
        let loans = vec![
            ("borrowed", self.column(|entry| entry.borrowed)),
            ("repaid", self.column(|entry| -entry.repaid)),
        ];
        let borrowing = cash.section(&none, loans, "net_borrowing");
        let net = combine(&combine(&operating, &investing, 1.0), &borrowing, 1.0);
        cash.section(&net, Vec::new(), "owners_cash_flow");
        let discounted = net.iter().zip(&self.entries).map(|(net, entry)| net * entry.discount);
        cash.lines.push(Line {
            name: "discounted",
            is_total: false,
            amounts: discounted.collect(),
        });

        let mut income = Statement::new("income");
        let revenue = income.section(&none, sales, "revenue");
        let margin = income.section(&revenue, costs, "operating_margin");
        let charges = vec![
            ("depreciation", self.column(|entry| -entry.book_depreciation)),
            ("land_given_up", land_given_up.clone()),
        ];
        let earned = income.section(&margin, [charges, closing].concat(), "operating_income");
        let before_tax = income.section(&earned, vec![interest], "income_before_tax");
        let put_off = combine(&[&[0.0], &deferred[..]].concat(), &deferred, -1.0);
        let taxes = vec![tax, credits, ("deferred_tax", put_off)];
        let net_income = income.section(&before_tax, taxes, "net_income");

        let mut balance = Statement::new("balance-sheet");
        let held = |amount: &dyn Fn(&Entry) -> f64| so_far(&self.column(amount));
        let assets = vec![
            ("working_capital", held(&|entry| entry.working_capital)),
            ("plant", held(&|e| e.capital + e.replacements - e.book_depreciation)),
            ("land", combine(&held(&|entry| entry.land), &land_given_up, 1.0)),
        ];
        balance.section(&none, assets, "total_assets");
        let owed = vec![("debt", held(&|e| e.borrowed - e.repaid)), ("deferred_tax", deferred)];
        let liabilities = balance.section(&none, owed, "total_liabilities");
        let cash_of =
            |sign: f64| so_far(&net.iter().map(|net| (sign * net).max(0.0)).collect::<Vec<_>>());
        let own = vec![
            ("paid_in", cash_of(-1.0)),
            ("retained_earnings", combine(&so_far(&net_income), &cash_of(1.0), -1.0)),
        ];
        let equity = balance.section(&none, own, "total_equity");
        balance.section(&combine(&liabilities, &equity, 1.0), Vec::new(), "liabilities_and_equity");

        Statements {
            years: (1 - self.first as i64..).take(count).collect(),
            hydrogen_per_kg: price,
            statements: [cash, income, balance],
        }
    }
}
