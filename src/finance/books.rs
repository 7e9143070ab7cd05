//! A venture year by year, in dollars of the day.
//!
//! The years of construction come first, then those of operation. Each has one cash flow, and
//! prices and discounting both count from the first.

use super::cash_flow::CashFlow;
use super::debt::{Debt, Drawn};
use super::depreciation::Depreciation;
use super::project::{Asset, Driver, Group, Kind, Stream};
use super::tax::{Assessment, Tax};
use super::terms::{ReplacementYear, Terms};

/// A project, or one side of it, that sells one product.
pub(super) struct Venture<'a> {
    pub terms: &'a Terms,
    pub assets: Vec<&'a Asset>,
    /// The running costs and income, which are taxed.
    pub streams: Vec<&'a Stream>,
    /// The credits against tax that follow production. Like all income, they are negative.
    pub credits: Vec<&'a Stream>,
    /// What it sells in each year of operation, and the group whose escalation the price follows.
    pub output: Vec<f64>,
    pub priced_as: Group,
    /// Whether it has the first year's deduction, which goes with the hydrogen.
    pub has_deduction: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Entry {
    /// The general price level, and what a dollar of this year is worth at the start.
    pub level: f64,
    pub discount: f64,
    pub output: f64,
    /// Sales at a first-year price of one dollar.
    pub sales_per_price: f64,
    /// The cost of each of the venture's streams.
    pub running: Vec<f64>,
    /// What is spent in this year for each dollar of capital other than land.
    pub building: f64,
    pub capital: f64,
    pub land: f64,
    pub replacements: f64,
    /// What is put into working capital, or taken out.
    pub working_capital: f64,
    pub salvage: f64,
    pub decommissioning: f64,
    pub borrowed: f64,
    pub repaid: f64,
    pub interest: f64,
    pub book_depreciation: f64,
    pub tax_depreciation: f64,
    /// The part of the book depreciation that tax allows, sooner or later.
    pub allowed_book_depreciation: f64,
    pub deduction: f64,
    /// All the credits that the year earns, and the part of them that is for production.
    pub credits: f64,
    pub production_credits: f64,
}

impl Entry {
    /// What is taxed, before depreciation and the deduction.
    fn margin(&self, price: f64) -> f64 {
        price * self.sales_per_price - self.running.iter().sum::<f64>() - self.interest
            + self.salvage
            - self.decommissioning
    }

    /// What the owners get.
    pub fn net_cash(&self, price: f64, tax: &Assessment) -> f64 {
        self.margin(price) - tax.tax + tax.credits_used
            - (self.capital + self.land + self.replacements + self.working_capital)
            + self.borrowed
            - self.repaid
    }
}

pub(super) struct Books<'a> {
    pub venture: Venture<'a>,
    pub tax: Tax,
    pub entries: Vec<Entry>,
    /// The entry of the first year of operation.
    pub first: usize,
}

/// Charges by year of operation.
struct WriteOffs {
    book: Vec<f64>,
    allowed_book: Vec<f64>,
    tax: Vec<f64>,
}

impl WriteOffs {
    /// Books use a straight line over the time of service. Tax allows a share of the amount.
    fn add(&mut self, amount: f64, service: [f64; 2], method: &Depreciation, allowed: f64) {
        let allowed = if *method == Depreciation::NONE { 0.0 } else { allowed * amount };
        Depreciation::STRAIGHT_LINE.charge(amount, service, &mut self.book);
        Depreciation::STRAIGHT_LINE.charge(allowed, service, &mut self.allowed_book);
        method.charge(allowed, service, &mut self.tax);
    }
}

impl<'a> Books<'a> {
    pub fn new(venture: Venture<'a>) -> Self {
        let terms = venture.terms;
        let first = terms.construction.len();
        let entry = |index: usize| Entry {
            level: terms.price_level(index),
            discount: terms.discount(index),
            running: vec![0.0; venture.streams.len()],
            ..Entry::default()
        };
        let entries = (0..first + terms.years()).map(entry).collect();
        let mut books =
            Self { tax: terms.tax.clone().unwrap_or_default(), venture, entries, first };
        books.operate();
        books.build();
        let planned = books.write_off_and_replace();
        if let Some(debt) = &terms.debt {
            books.borrow(debt, &planned);
        }
        books
    }

    fn operate(&mut self) {
        let venture = &self.venture;
        let terms = venture.terms;
        let mut tied_up = 0.0;
        for (year, entry) in self.entries[self.first..].iter_mut().enumerate() {
            let level = entry.level;
            let price = |group: Group| level * group.escalation(terms, year);
            let amount = |stream: &Stream| {
                stream.dollars[year] * stream.driver.share(terms, year) * price(stream.group)
            };
            entry.output = venture.output[year] * Driver::Output.share(terms, year);
            entry.sales_per_price = entry.output * price(venture.priced_as);
            entry.running = venture.streams.iter().map(|stream| amount(stream)).collect();
            entry.production_credits =
                venture.credits.iter().fold(0.0, |sum, credit| sum - amount(credit));
            entry.credits = entry.production_credits;
            if venture.has_deduction && year == 0 {
                entry.deduction = self.tax.deduction;
            }

            let costs = venture.streams.iter().filter(|stream| stream.ties_up_capital());
            let costs = costs.fold(0.0, |sum, stream| sum + amount(stream));
            let is_last = year + 1 == terms.years();
            let needed = if is_last { 0.0 } else { terms.working_capital * costs.max(0.0) };
            entry.working_capital = needed - tied_up;
            tied_up = needed;
        }
    }

    /// The capital other than land, and the land.
    fn capital(&self) -> (f64, f64) {
        let total = |land: bool| {
            let assets = self.venture.assets.iter();
            assets.filter(|asset| (asset.kind == Kind::Land) == land).map(|asset| asset.cost).sum()
        };
        (total(false), total(true))
    }

    fn build(&mut self) {
        let (terms, (plant, land)) = (self.venture.terms, self.capital());
        let up_front = terms.debt.as_ref().map_or(0.0, Debt::up_front_share);
        let whole: f64 = terms.construction.iter().sum();
        for (year, (entry, share)) in self.entries.iter_mut().zip(&terms.construction).enumerate() {
            entry.building = (1.0 - up_front) * share / whole * entry.level
                + if year == 0 { up_front } else { 0.0 };
            entry.capital = plant * entry.building;
        }
        self.entries[0].land = land;
        let parts = self.venture.assets.iter().filter_map(|asset| asset.replacement.as_ref());
        let unworn = parts.filter(|_| terms.residual_value == Some(true));
        let residual =
            unworn.fold(0.0, |sum, part| sum + part.cost * part.due.left_at_end(terms.life_years));
        if let Some(last) = self.entries.last_mut() {
            last.salvage = (terms.salvage * (plant + land) + residual) * last.level;
            last.decommissioning = terms.decommissioning * plant * last.level;
        }
    }

    /// Returns what planned replacements cost in each entry.
    fn write_off_and_replace(&mut self) -> Vec<f64> {
        let (terms, first) = (self.venture.terms, self.first);
        let (life, none) = (terms.life_years, vec![0.0; terms.years()]);
        let mut charges = WriteOffs { book: none.clone(), allowed_book: none.clone(), tax: none };
        let spent: f64 = self.entries.iter().map(|entry| entry.building).sum();
        let (mut planned, usual) = (vec![0.0; self.entries.len()], Depreciation::STRAIGHT_LINE);
        for asset in self.venture.assets.iter().filter(|asset| asset.kind != Kind::Land) {
            let method = asset.depreciation.as_ref().or(self.tax.depreciation.as_ref());
            let method = method.unwrap_or(&usual);
            let credit = asset.investment_credit.unwrap_or(self.tax.investment_credit);
            let allowed = 1.0 - credit * self.tax.basis_reduction;
            self.entries[first].credits += credit * asset.cost * spent;
            let (cost, due) = asset
                .replacement
                .as_ref()
                .map_or((0.0, Vec::new()), |part| (part.cost, part.due.times(life)));
            let (wearing, end) =
                (cost.min(asset.cost), |count: usize| due.get(count).copied().unwrap_or(life));
            charges.add(wearing * spent, [0.0, end(0)], method, allowed);
            charges.add((asset.cost - wearing) * spent, [0.0, life], method, allowed);

            let method = self.tax.replacement_depreciation.as_ref().unwrap_or(method);
            for (count, &time) in due.iter().enumerate() {
                let index = match terms.replacement_year {
                    ReplacementYear::Ending => first + time.ceil() as usize - 1,
                    ReplacementYear::Starting => first + time as usize,
                };
                let amount = cost * self.entries[index].level;
                planned[index] += amount;
                charges.add(amount, [time, end(count + 1)], method, 1.0);
            }
            if terms.unplanned_replacement > 0.0 {
                for (year, entry) in self.entries[first..].iter_mut().enumerate() {
                    let within = (life - year as f64).min(1.0);
                    let amount = terms.unplanned_replacement * asset.cost * within * entry.level;
                    entry.replacements += amount;
                    charges.add(amount, [year as f64, life], method, 1.0);
                }
            }
        }
        for (year, entry) in self.entries[first..].iter_mut().enumerate() {
            entry.replacements += planned[first + year];
            entry.book_depreciation = charges.book[year];
            entry.allowed_book_depreciation = charges.allowed_book[year];
            entry.tax_depreciation = charges.tax[year];
        }
        planned
    }

    fn borrow(&mut self, debt: &Debt, planned: &[f64]) {
        let (terms, (plant, _land)) = (self.venture.terms, self.capital());
        let up_front = debt.drawn == Some(Drawn::UpFront);
        self.entries.iter_mut().for_each(|entry| entry.borrowed = debt.share * entry.capital);
        if up_front {
            self.entries.iter_mut().for_each(|entry| entry.borrowed = 0.0);
            self.entries[0].borrowed = debt.share * plant;
        }
        let term = debt.years.map_or(terms.years(), |years| years as usize);
        let principal = self.entries.iter().map(|entry| entry.borrowed).sum();
        let mut loans = vec![(self.first, principal, term)];
        if let Some(years) = debt.replacement_years {
            // One in the last year would be repaid at once.
            for (index, cost) in planned[..planned.len() - 1].iter().enumerate() {
                self.entries[index].borrowed += debt.share * cost;
                loans.push((index + 1, debt.share * cost, years as usize));
            }
        }
        for (start, principal, term) in
            loans.into_iter().filter(|&(_, principal, _)| principal > 0.0)
        {
            let repayments = debt.repayments(principal, term, self.entries.len() - start);
            for (entry, repaid) in self.entries[start..].iter_mut().zip(repayments) {
                entry.repaid += repaid;
            }
        }
        let mut owed = 0.0;
        for (index, entry) in self.entries.iter_mut().enumerate() {
            let opening = if up_front && index == 0 { entry.borrowed } else { owed };
            entry.interest = debt.rate * opening;
            owed += entry.borrowed - entry.repaid;
        }
    }

    pub fn assessments(&self, price: f64) -> Vec<Assessment> {
        self.tax.assess(self.entries.iter().map(|entry| {
            (entry.margin(price) - entry.tax_depreciation - entry.deduction, entry.credits)
        }))
    }

    /// The share of all the credits that is never set against tax.
    pub fn unused_share_of_credits(&self, price: f64) -> f64 {
        let earned: f64 = self.entries.iter().map(|entry| entry.credits).sum();
        let used: f64 = self.assessments(price).iter().map(|year| year.credits_used).sum();
        if earned > 0.0 { 1.0 - used / earned } else { 0.0 }
    }

    /// The owners' cash flow, in the money of the discount rate.
    pub fn cash_flow(&self, price: f64) -> CashFlow {
        let deflator = self.venture.terms.deflator();
        let years = self.entries.iter().zip(self.assessments(price)).zip(0..);
        CashFlow(
            years
                .map(|((entry, tax), year)| entry.net_cash(price, &tax) / deflator.powi(year))
                .collect(),
        )
    }

    pub fn npv(&self, price: f64) -> f64 {
        self.cash_flow(price).npv(self.venture.terms.discount_rate)
    }

    /// The present value of all that is bought and spent, before tax and debt.
    pub fn present_cost(&self) -> f64 {
        self.present_value(|entry| {
            let capital = entry.capital + entry.land + entry.replacements;
            capital + entry.running.iter().sum::<f64>() + entry.decommissioning - entry.salvage
        })
    }

    pub fn present_value(&self, amount: impl Fn(&Entry) -> f64) -> f64 {
        self.entries.iter().map(|entry| amount(entry) * entry.discount).sum()
    }
}
