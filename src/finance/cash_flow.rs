//! Net present value, internal rate of return and payback.

/// Dollars at the start, then at the end of each year.
#[derive(Clone, Debug)]
pub(crate) struct CashFlow(pub Vec<f64>);

impl CashFlow {
    pub fn npv(&self, rate: f64) -> f64 {
        self.0.iter().rev().fold(0.0, |later, flow| flow + later / (1.0 + rate))
    }

    /// The rate at which the NPV is zero, or why there is none. An outlay followed by gains has
    /// exactly one.
    pub fn irr(&self) -> Result<f64, &'static str> {
        if self.0[0] >= 0.0 {
            return Err("nothing is invested");
        } else if self.0.iter().all(|&flow| flow <= 0.0) {
            return Err("no year has a gain");
        }
        // The NPV rises with the discount factor, so bisect on its logarithm.
        let rate = |log_factor: f64| (-log_factor).exp_m1();
        let (mut low, mut high) = (-60.0, 30.0);
        for _ in 0..100 {
            let middle = f64::midpoint(low, high);
            if self.npv(rate(middle)) < 0.0 { low = middle } else { high = middle }
        }
        Ok(rate(high))
    }

    /// The years until the undiscounted total reaches zero, with each year's gain spread over it.
    pub fn payback_years(&self) -> Option<f64> {
        let mut owed = -self.0[0];
        for (years, &flow) in self.0[1..].iter().enumerate() {
            if flow > 0.0 && flow >= owed {
                return Some(years as f64 + owed.max(0.0) / flow);
            }
            owed -= flow;
        }
        None
    }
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
        assert!(CashFlow(vec![-100.0, -1.0]).irr().is_err());
    }

    #[test]
    fn payback_counts_part_of_a_year() {
        assert_eq!(CashFlow(vec![-100.0, 40.0, 40.0, 40.0]).payback_years(), Some(2.5));
        assert_eq!(CashFlow(vec![-100.0, 40.0, 40.0]).payback_years(), None);
    }
}
