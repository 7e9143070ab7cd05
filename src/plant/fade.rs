//! Output or capacity that falls from year to year.

use crate::equipment::Cost;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Fade {
    per_year: f64,
    /// The years after which the device is new again.
    life_years: Option<f64>,
}

impl Fade {
    pub fn new(per_year: Option<f64>, cost: Option<&Cost>) -> Self {
        Self {
            per_year: per_year.unwrap_or(0.0),
            life_years: cost.and_then(|cost| cost.life_years),
        }
    }

    pub fn is_any(self) -> bool {
        self.per_year > 0.0
    }

    /// The share that is left at the start of a year of operation, counted from zero.
    pub fn health(self, year: usize) -> f64 {
        let age = self.life_years.map_or(year as f64, |life| year as f64 % life);
        (1.0 - self.per_year).powf(age)
    }
}
