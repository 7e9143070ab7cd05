//! A month's tiered charges as straight lines, over what the site can reach.
//!
//! A tiered charge is its first price plus a hinge, `max(0, quantity − limit)`, at each tier's limit. Where
//! the price rises, the charge is the greater of the lines on the hinge's two sides. Where it falls, the
//! charge is the lesser. So a charge is the least of a few *cases*, each of which is the greatest of a few
//! lines, and is convex. The same holds of limits in kWh/kW, whose lines also have a price for each kW.

use super::tangent::Cause;
use crate::tariff::{Ladder, Limit, MonthRate};

/// Beyond this many cases in a month, a charge keeps only one, and the rest count in its error.
const MOST_CASES: usize = 32;
/// The range of the billed demand is halved this many times, to find where the limits change their order.
const HALVINGS: i32 = 30;
/// Periods whose lines differ by fewer dollars than this have the same tiers.
const SAME_DOLLARS: f64 = 1e-6;
/// A period's share of the month's energy counts as unchanged if it is the same in whole per cent.
const SHARE_PRECISION: f64 = 100.0;

/// The range of a quantity over all schedules, and its value at the one that is expected.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Reach {
    pub least: f64,
    pub most: f64,
    pub expected: f64,
}

/// What a month's tiers depend on.
#[derive(Default)]
pub(super) struct MonthReach {
    /// The kWh that are billed and credited, by energy period. There are no exports where they have no tiers of their own.
    pub import_kwh: Vec<Reach>,
    pub export_kwh: Vec<Reach>,
    /// The demand that kWh/kW limits are multiplied by.
    pub sizing_kw: Reach,
    /// For each demand charge that is not free.
    pub billed_kw: Vec<Reach>,
}

/// A cost in dollars, and so negative for exports.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Line {
    /// For a kWh of each period, or for the one billed demand.
    pub per_unit: Vec<f64>,
    /// For a kW of the demand that sizes the tiers.
    pub per_kw: f64,
    pub constant: f64,
}

/// One charge. At any schedule, some case is no more than `error` above its true cost.
pub(super) struct Cases {
    /// The cheapest case at the expected schedule is first, and so is the highest line of each case.
    pub cases: Vec<Vec<Line>>,
    error: f64,
    parts: Vec<Reach>,
    sizing_kw: Reach,
    /// It is the same for two expected schedules that give nearly the same first case.
    pub signature: Vec<i64>,
    pub causes: Vec<Cause>,
}

/// A month's imports, its exports, and then each of its demand charges that is not free.
pub(super) struct MonthTiers {
    pub charges: Vec<Cases>,
}

/// The lines of each charge in one case of a month.
pub(super) struct MonthLines<'a> {
    pub imports: &'a [Line],
    pub exports: &'a [Line],
    pub demands: Vec<&'a [Line]>,
}

/// A ladder that the total climbs. A part of the total pays its share of that, or else all do.
struct Climbed<'a> {
    ladder: &'a Ladder,
    part: Option<usize>,
}

struct Charge<'a> {
    ladders: Vec<Climbed<'a>>,
    /// It is −1 for exports.
    sign: f64,
    days: f64,
    parts: &'a [Reach],
    total: Reach,
    sizing_kw: Reach,
}

#[derive(Clone, Copy, PartialEq)]
struct Hinge {
    ladder: usize,
    limit: Limit,
    rise: f64,
}

/// A charge's ladders at one billed demand. The hinges are in the order of their limits.
#[derive(Clone, PartialEq)]
struct Hinges {
    first_prices: Vec<f64>,
    hinges: Vec<Hinge>,
}

impl MonthTiers {
    pub fn of(month: &MonthRate, reach: &MonthReach) -> Self {
        let charge = |ladders, sign, parts, sizing_kw| {
            Charge::new(ladders, sign, month.span.days, parts, sizing_kw).cases()
        };
        let riders =
            month.rider_tiers.iter().map(|own| Climbed { ladder: &own.ladder, part: None });
        let bought =
            month.periods.iter().map(|own| Climbed { ladder: &own.buy, part: Some(own.period) });
        let sold = month.periods.iter().filter(|_| !reach.export_kwh.is_empty());
        let sold = sold.map(|own| Climbed { ladder: &own.sell, part: Some(own.period) });
        let mut charges = vec![
            charge(bought.chain(riders).collect(), 1.0, &reach.import_kwh, reach.sizing_kw),
            charge(sold.collect(), -1.0, &reach.export_kwh, reach.sizing_kw),
        ];
        for (demand, billed_kw) in month.priced_demands().zip(&reach.billed_kw) {
            let ladder = Climbed { ladder: &demand.ladder, part: None };
            charges.push(charge(
                vec![ladder],
                1.0,
                std::slice::from_ref(billed_kw),
                Reach::default(),
            ));
        }

        let mut count = 1;
        for charge in &mut charges {
            if count * charge.cases.len() > MOST_CASES {
                charge.keep_first_case();
            }
            count *= charge.cases.len();
        }
        Self { charges }
    }

    /// The month has a case for each way to take one of every charge. Case 0 is the expected one.
    pub fn count(&self) -> usize {
        self.charges.iter().map(|charge| charge.cases.len()).product()
    }

    pub fn lines(&self, case: usize) -> MonthLines<'_> {
        let mut all = self.charges.iter().scan(case, |rest, Cases { cases, .. }| {
            let own = *rest % cases.len();
            *rest /= cases.len();
            Some(&cases[own][..])
        });
        let (imports, exports) = (all.next().unwrap_or_default(), all.next().unwrap_or_default());
        MonthLines { imports, exports, demands: all.collect() }
    }

    /// The most by which the least of the cases can be above the true cost.
    pub fn error(&self) -> f64 {
        self.charges.iter().map(|charge| charge.error).sum()
    }
}

impl Line {
    pub fn at(&self, quantities: &[f64], sizing_kw: f64) -> f64 {
        let parts = self.per_unit.iter().zip(quantities).map(|(price, quantity)| price * quantity);
        self.constant + self.per_kw * sizing_kw + parts.sum::<f64>()
    }

    /// The mean of some lines by these weights, or the first line if they have none.
    pub fn mean(lines: &[Self], weights: &[f64]) -> Self {
        let total: f64 = weights.iter().sum();
        let mean = |of: &dyn Fn(&Self) -> f64| match total > 0.0 {
            true => lines.iter().zip(weights).map(|(line, weight)| weight / total * of(line)).sum(),
            false => of(&lines[0]),
        };
        let parts = 0..lines[0].per_unit.len();
        Self {
            per_unit: parts.map(|part| mean(&|line| line.per_unit[part])).collect(),
            per_kw: mean(&|line| line.per_kw),
            constant: mean(&|line| line.constant),
        }
    }
}

impl Cases {
    pub fn all_lines(&self) -> impl Iterator<Item = &Line> {
        self.cases.iter().flatten()
    }

    /// The most by which one line is above another.
    fn most_above(&self, line: &Line, other: &Line) -> f64 {
        let most = |price: f64, reach: &Reach| f64::max(price * reach.least, price * reach.most);
        let prices = line.per_unit.iter().zip(&other.per_unit).map(|(own, other)| own - other);
        prices.zip(&self.parts).map(|(price, part)| most(price, part)).sum::<f64>()
            + most(line.per_kw - other.per_kw, &self.sizing_kw)
            + (line.constant - other.constant)
    }

    fn keep_first_case(&mut self) {
        let others = self.cases.split_off(1);
        let above = |line: &Line, case: &Vec<Line>| {
            case.iter().map(|other| self.most_above(line, other)).fold(f64::INFINITY, f64::min)
        };
        let pairs =
            self.cases[0].iter().flat_map(|line| others.iter().map(move |case| (line, case)));
        self.error += pairs.map(|(line, case)| above(line, case)).fold(0.0, f64::max);
    }
}

impl<'a> Charge<'a> {
    fn new(
        ladders: Vec<Climbed<'a>>,
        sign: f64,
        days: f64,
        parts: &'a [Reach],
        sizing_kw: Reach,
    ) -> Self {
        let sum = |of: fn(&Reach) -> f64| parts.iter().map(of).sum();
        let total = Reach {
            least: sum(|part| part.least),
            most: sum(|part| part.most),
            expected: sum(|part| part.expected),
        };
        Self { ladders, sign, days, parts, total, sizing_kw }
    }

    fn hinges_at(&self, sizing_kw: f64) -> Hinges {
        let mut all = Hinges { first_prices: vec![0.0; self.ladders.len()], hinges: Vec::new() };
        for (index, Climbed { ladder, part }) in self.ladders.iter().enumerate() {
            // Only a period's own ladder is sized by demand.
            let kw = part.map_or(0.0, |_| sizing_kw);
            let mut below: Option<f64> = None;
            ladder.climb(self.days, kw, |rung| {
                if rung.to.at(kw) <= rung.from.at(kw) {
                    return;
                }
                let price = self.sign * rung.price;
                let limit =
                    Limit { per_kw: if kw > 0.0 { rung.from.per_kw } else { 0.0 }, ..rung.from };
                match below.replace(price) {
                    None => all.first_prices[index] = price,
                    Some(below) if below == price => {}
                    Some(below) => {
                        all.hinges.push(Hinge { ladder: index, limit, rise: price - below })
                    }
                }
            });
        }
        all.hinges.sort_by(|a, b| a.limit.at(sizing_kw).total_cmp(&b.limit.at(sizing_kw)));
        all
    }

    /// The hinges at every demand that can be billed. They differ only where limits are in two units.
    fn all_hinges(&self) -> Vec<Hinges> {
        let Reach { least, most, .. } = self.sizing_kw;
        let finest = (most - least) / 2_f64.powi(HALVINGS);
        // At no demand at all, a limit in kWh/kW would vanish.
        let mut kw = least + finest;
        let (mut all, last) = (vec![self.hinges_at(kw)], self.hinges_at(most));
        while all[all.len() - 1] != last && all.len() < MOST_CASES {
            let mut beyond = most;
            for _ in 0..HALVINGS {
                let middle = kw.midpoint(beyond);
                if self.hinges_at(middle) == all[all.len() - 1] {
                    kw = middle
                } else {
                    beyond = middle
                }
            }
            // Where two limits meet, the order is that of neither side.
            kw = most.min(beyond + finest);
            all.push(self.hinges_at(kw));
        }
        all
    }

    fn cases(&self) -> Cases {
        let (mut cases, mut causes, mut error) = (Vec::new(), Vec::new(), 0.0);
        for Hinges { first_prices, hinges } in self.all_hinges() {
            let may_pass = |hinge: &Hinge| self.total.most > hinge.limit.at(self.sizing_kw.least);
            let must_pass = |hinge: &Hinge| self.total.least >= hinge.limit.at(self.sizing_kw.most);
            let (passed, open): (Vec<Hinge>, Vec<Hinge>) =
                hinges.iter().partition(|own| must_pass(own));
            let (rising, falling): (Vec<Hinge>, Vec<Hinge>) =
                open.into_iter().filter(may_pass).partition(|hinge| hinge.rise > 0.0);
            causes.extend(falling.iter().map(|hinge| match hinge.limit.per_kw {
                0.0 => Cause::DecliningBlock,
                _ => Cause::TierPerKw,
            }));

            for fallen in beginnings(&falling) {
                let mut case = Vec::new();
                for risen in beginnings(&rising) {
                    let (line, own_error) =
                        self.line(&first_prices, &[&passed, fallen, risen].concat());
                    error = f64::max(error, own_error);
                    case.push(line);
                }
                case.sort_by(|a, b| self.expected_cost(b).total_cmp(&self.expected_cost(a)));
                if !cases.contains(&case) {
                    cases.push(case);
                }
            }
        }

        let cost = |case: &Vec<Line>| self.expected_cost(&case[0]);
        let cheapest =
            (0..cases.len()).min_by(|&a, &b| cost(&cases[a]).total_cmp(&cost(&cases[b])));
        let mut signature = Vec::new();
        if let Some(cheapest) = cheapest.filter(|_| cases.len() > 1) {
            cases[..=cheapest].rotate_right(1);
            signature.push(cheapest as i64);
            // The cases may come of the limits' order alone.
            causes.extend(causes.is_empty().then_some(Cause::TierPerKw));
        }
        if error > 0.0 {
            let shares = (0..self.parts.len()).map(|part| self.share(part).expected);
            signature.extend(shares.map(|share| (share * SHARE_PRECISION).round() as i64));
            causes.push(Cause::UnlikeTiers);
        }
        Cases {
            cases,
            error,
            parts: self.parts.to_vec(),
            sizing_kw: self.sizing_kw,
            signature,
            causes,
        }
    }

    fn expected_cost(&self, line: &Line) -> f64 {
        let of_parts =
            line.per_unit.iter().zip(self.parts).map(|(price, part)| price * part.expected);
        of_parts.sum::<f64>() + line.per_kw * self.sizing_kw.expected + line.constant
    }

    /// A part's share of the total. The expected shares add up to one.
    fn share(&self, part: usize) -> Reach {
        let (own, total) = (self.parts[part], self.total);
        let of = |own: f64, others: f64, or: f64| {
            if own + others > 0.0 { own / (own + others) } else { or }
        };
        let is_priced = self.ladders.iter().any(|climbed| climbed.part == Some(part));
        let priced = self.ladders.iter().filter(|climbed| climbed.part.is_some()).count();
        let even = if is_priced { 1.0 / priced as f64 } else { 0.0 };
        Reach {
            least: of(own.least, total.most - own.most, 0.0),
            most: of(own.most, total.least - own.least, 0.0),
            expected: of(own.expected, total.expected - own.expected, even),
        }
    }

    /// The line beyond these hinges, and the most by which it is out.
    ///
    /// Each period pays its share of what its own hinges add. If those differ, the cost is a product, and
    /// the line is its tangent at the expected schedule.
    fn line(&self, first_prices: &[f64], passed: &[Hinge]) -> (Line, f64) {
        let mut prices = first_prices.to_vec();
        let mut intercepts = vec![Limit::default(); self.ladders.len()];
        for &Hinge { ladder, limit, rise } in passed {
            prices[ladder] += rise;
            intercepts[ladder].fixed -= rise * limit.fixed;
            intercepts[ladder].per_kw -= rise * limit.per_kw;
        }

        let mut line = Line { per_unit: vec![0.0; self.parts.len()], ..Line::default() };
        let mut mean = Limit::default();
        for ((climbed, price), own) in self.ladders.iter().zip(prices).zip(&intercepts) {
            if let Some(part) = climbed.part {
                let share = self.share(part).expected;
                line.per_unit[part] += price;
                mean.fixed += share * own.fixed;
                mean.per_kw += share * own.per_kw;
            } else {
                line.per_unit.iter_mut().for_each(|sum| *sum += price);
                line.constant += own.fixed;
            }
        }
        (line.per_kw, line.constant) = (mean.per_kw, line.constant + mean.fixed);

        let (kw, mut error) = (self.sizing_kw, 0.0);
        let usual_total = self.total.expected.max(self.total.most / 2.0);
        for (climbed, own) in self.ladders.iter().zip(&intercepts) {
            let beyond_mean = |kw: f64| own.at(kw) - mean.at(kw);
            let differs =
                [kw.least, kw.most].iter().any(|&kw| beyond_mean(kw).abs() > SAME_DOLLARS);
            let Some(part) = climbed.part.filter(|_| differs && usual_total > 0.0) else {
                continue;
            };
            let (per_unit, share) = (beyond_mean(kw.expected) / usual_total, self.share(part));
            line.per_unit[part] += per_unit;
            let corners = [kw.least, kw.most].into_iter().flat_map(|kw| {
                [self.total.least, self.total.most]
                    .map(|total| (beyond_mean(kw) - per_unit * total).abs())
            });
            let most_change = f64::max(share.most - share.expected, share.expected - share.least);
            error += most_change * corners.fold(0.0, f64::max);
        }
        (line, error)
    }
}

/// The hinges that a quantity has passed, for each place that it may end: none, and then up to each limit.
fn beginnings(hinges: &[Hinge]) -> impl Iterator<Item = &[Hinge]> {
    let is_end = |&count: &usize| {
        count == 0 || hinges.get(count).is_none_or(|next| next.limit != hinges[count - 1].limit)
    };
    (0..=hinges.len()).filter(is_end).map(|count| &hinges[..count])
}
