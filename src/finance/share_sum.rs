//! Checking that a list of shares adds up to one.

use crate::error::Diagnostic;
use crate::text;

/// Shares rounded to three decimals, such as three of 0.333, may miss one by 0.001; the rest of
/// this allows for floating-point error in their sum.
const SUM_TOLERANCE: f64 = 1.001e-3;

/// Fails unless the shares add up to one, give or take their rounding.
pub(crate) fn whole(what: &str, shares: &[f64]) -> Result<(), Diagnostic> {
    let sum: f64 = shares.iter().sum();
    if (sum - 1.0).abs() <= SUM_TOLERANCE {
        return Ok(());
    }
    Err(Diagnostic::new(format!("the shares of `{what}` add up to {}", text::figure(sum)))
        .help("they must add up to 1"))
}
