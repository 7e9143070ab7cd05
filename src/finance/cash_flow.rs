//! Net present value, internal rate of return and payback.

use crate::{root, text};

/// Rates closer than this are one root found twice, as a rate of zero is by both searches.
const SAME_RATE: f64 = 1e-9;
/// Roots lie between 0 and 1, where this is close to the precision of an `f64`.
const ROOT_TOLERANCE: f64 = 1e-15;

/// Dollars at the first outlay, then a year apart.
#[derive(Clone, Debug)]
pub(super) struct CashFlow(pub Vec<f64>);

impl CashFlow {
    pub fn npv(&self, rate: f64) -> f64 {
        self.0.iter().rev().fold(0.0, |later, flow| flow + later / (1.0 + rate))
    }

    /// The one rate at which the NPV is zero, or why there is not just one.
    pub fn irr(&self) -> Result<f64, String> {
        if self.0.iter().all(|&flow| flow >= 0.0) {
            return Err("nothing is invested".to_owned());
        } else if self.0.iter().all(|&flow| flow <= 0.0) {
            return Err("no year has a gain".to_owned());
        }
        let starts_with_outlay = self.0.iter().find(|&&flow| flow != 0.0) < Some(&0.0);
        match self.zero_rates()[..] {
            [] => Err("the NPV is zero at no rate".to_owned()),
            [rate] if starts_with_outlay => Ok(rate),
            [_] => {
                Err("the gains come before the outlay, so a higher rate is no better".to_owned())
            }
            ref rates => {
                let rates = rates.iter().map(|rate| text::percent(*rate));
                Err(format!(
                    "there is more than one: the NPV is zero at {}",
                    text::list(rates, "and")
                ))
            }
        }
    }

    /// Every rate above -100 % at which the NPV changes sign, in rising order.
    fn zero_rates(&self) -> Vec<f64> {
        // The NPV is a polynomial in 1 / (1 + rate), or, with the flows reversed, in 1 + rate.
        // Each is solved between 0 and 1, where it cannot overflow.
        let reversed: Vec<f64> = self.0.iter().rev().copied().collect();
        let losses = unit_roots(&reversed).into_iter().map(|growth| growth - 1.0);
        let gains = unit_roots(&self.0).into_iter().rev().map(|factor| 1.0 / factor - 1.0);
        let mut rates: Vec<f64> = losses.chain(gains).filter(|rate| rate.is_finite()).collect();
        rates.dedup_by(|a, b| (*a - *b).abs() < SAME_RATE);
        rates
    }

    /// The years until the undiscounted total reaches zero for good, with each year's gain spread
    /// over it.
    pub fn payback_years(&self) -> Option<f64> {
        let (mut total, mut repaid) = (0.0, None);
        for (year, &flow) in self.0.iter().enumerate() {
            if total + flow < 0.0 {
                repaid = None;
            } else if repaid.is_none() && flow > 0.0 {
                repaid = Some((year as f64 - 1.0 - total / flow).max(0.0));
            }
            total += flow;
        }
        repaid
    }
}

/// The roots in (0, 1] of the polynomial with these coefficients, lowest power first.
///
/// Between two roots lies one of the derivative, and by Descartes's rule a polynomial whose
/// coefficients change sign once has at most one. So no root is missed, however close.
fn unit_roots(coefficients: &[f64]) -> Vec<f64> {
    let first = coefficients.iter().position(|&c| c != 0.0).unwrap_or(coefficients.len());
    let coefficients = &coefficients[first..];
    let signs: Vec<bool> = coefficients.iter().filter(|&&c| c != 0.0).map(|&c| c > 0.0).collect();
    let turns = match signs.windows(2).filter(|pair| pair[0] != pair[1]).count() {
        0 => return Vec::new(),
        1 => Vec::new(),
        _ => {
            let degree = coefficients.len() as f64;
            let powers = coefficients.iter().enumerate().skip(1);
            unit_roots(&powers.map(|(power, c)| c * power as f64 / degree).collect::<Vec<_>>())
        }
    };
    let value = |x: f64| coefficients.iter().rev().fold(0.0, |higher, c| c + higher * x);
    let bounds = [vec![0.0], turns, vec![1.0]].concat();
    bounds
        .windows(2)
        .filter_map(|ends| root::of(value, [ends[0], ends[1]], ROOT_TOLERANCE))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fifteen_years_at_eight_percent_are_worth_the_tabulated_8_5595() {
        let annuity = CashFlow([vec![0.0], vec![1.0; 15]].concat());
        assert!((annuity.npv(0.08) - 8.5595).abs() < 5e-5);
    }

    #[test]
    fn the_irr_solves_the_quadratic() {
        // -100 + 60x + 60x² = 0 at x = (√(23/3) - 1) / 2.
        let exact = 2.0 / ((23.0_f64 / 3.0).sqrt() - 1.0) - 1.0;
        assert!((CashFlow(vec![-100.0, 60.0, 60.0]).irr().unwrap() - exact).abs() < 1e-12);
        assert!((CashFlow(vec![-100.0, 25.0]).irr().unwrap() + 0.75).abs() < 1e-12);
        assert_eq!(CashFlow(vec![-100.0, 50.0, 50.0]).irr(), Ok(0.0));
    }

    #[test]
    fn several_rates_are_listed_and_a_missing_one_is_explained() {
        let reason = |flows: &[f64]| CashFlow(flows.to_vec()).irr().unwrap_err();
        // -(1 - 1.1x)(1 - 1.2x)(1 - 0.5x), multiplied out.
        assert!(reason(&[-1.0, 2.8, -2.47, 0.66]).ends_with("-50.0 %, 10.0 % and 20.0 %"));
        assert!(reason(&[-1.0, 2.201, -1.2111]).ends_with("10.0 % and 10.1 %"));
        assert_eq!(reason(&[-100.0, 150.0, -100.0]), "the NPV is zero at no rate");
        assert_eq!(reason(&[-100.0, -1.0]), "no year has a gain");
        assert!(reason(&[0.0, 100.0, -110.0]).starts_with("the gains come before"));
    }

    #[test]
    fn payback_counts_part_of_a_year_and_waits_for_a_replacement_to_be_repaid() {
        let payback = |flows: &[f64]| CashFlow(flows.to_vec()).payback_years();
        assert_eq!(payback(&[-100.0, 40.0, 40.0, 40.0]), Some(2.5));
        assert_eq!(payback(&[-100.0, 40.0, 40.0]), None);
        assert_eq!(payback(&[-100.0, 110.0, -50.0, 80.0]), Some(2.5));
    }
}
