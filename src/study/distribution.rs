//! The distributions that Monte Carlo draws from.

use statrs::distribution::{ContinuousCDF, Normal};

use super::definition::Vary;
use super::values::numbers;
use crate::error::Diagnostic;
use crate::text;

const FORMS: [(&str, &str); 5] = [
    ("uniform", "uniform:LOW:HIGH"),
    ("triangular", "triangular:LOW:LIKELIEST:HIGH"),
    ("normal", "normal:MEAN:DEVIATION"),
    ("lognormal", "lognormal:MEAN:DEVIATION, both of the value itself and above zero"),
    ("percentiles", "percentiles:P10:P90, or percentiles:P10:P50:P90"),
];

#[derive(Clone, Copy, Debug)]
pub(super) enum Distribution {
    Uniform([f64; 2]),
    Triangular([f64; 3]),
    /// With a standard deviation for each side of the median.
    Normal {
        median: f64,
        below: f64,
        above: f64,
    },
    /// The mean and the standard deviation of the logarithm.
    LogNormal([f64; 2]),
}

fn standard_normal(share: f64) -> f64 {
    Normal::standard().inverse_cdf(share)
}

impl Distribution {
    /// From `normal:5:1` or `normal(5, 1)`. Two bare numbers are uniform.
    pub fn of(vary: &Vary) -> Result<Self, Diagnostic> {
        let text = vary.values.as_str().unwrap_or_default().trim_end_matches(')');
        let (name, numbers) = match (vary.pair(), text.split_once([':', '('])) {
            (Some(pair), _) => ("uniform".to_owned(), pair.into()),
            (_, Some((name, rest))) => (
                name.trim().to_lowercase().replace(['-', '_'], ""),
                numbers(rest, &[':', ',']).unwrap_or_default(),
            ),
            _ => (text.to_owned(), Vec::new()),
        };
        let between = |low: f64, median: f64, high: f64| {
            let tenth = standard_normal(0.9);
            Self::Normal { median, below: (median - low) / tenth, above: (high - median) / tenth }
        };
        Ok(match (name.as_str(), &numbers[..]) {
            ("uniform", &[low, high]) if low < high => Self::Uniform([low, high]),
            ("triangular", &[low, mode, high]) if low <= mode && mode <= high && low < high => {
                Self::Triangular([low, mode, high])
            }
            ("normal", &[median, deviation]) if deviation > 0.0 => {
                Self::Normal { median, below: deviation, above: deviation }
            }
            ("lognormal", &[mean, deviation]) if mean > 0.0 && deviation > 0.0 => {
                let variance = (deviation / mean).powi(2).ln_1p();
                Self::LogNormal([mean.ln() - variance / 2.0, variance.sqrt()])
            }
            ("percentiles" | "p10p90", &[low, high]) if low < high => {
                between(low, low.midpoint(high), high)
            }
            ("percentiles", &[low, median, high])
                if low <= median && median <= high && low < high =>
            {
                between(low, median, high)
            }
            _ => {
                let help = match FORMS.iter().find(|&&(known, _)| known == name) {
                    Some((_, form)) => {
                        format!("write {form}; bounds must rise, and a deviation be above zero")
                    }
                    None => format!(
                        "{}; write it as normal:5:1",
                        text::suggest(&name, &FORMS.map(|(known, _)| known))
                    )
                    .replace("?;", "?"),
                };
                return Err(vary.fault("has no distribution", help));
            }
        })
    }

    /// The value that this share of the draws lies below.
    pub fn quantile(self, share: f64) -> f64 {
        match self {
            Self::Uniform([low, high]) => low + share * (high - low),
            Self::Triangular([low, mode, high]) if share * (high - low) < mode - low => {
                low + (share * (high - low) * (mode - low)).sqrt()
            }
            Self::Triangular([low, mode, high]) => {
                high - ((1.0 - share) * (high - low) * (high - mode)).sqrt()
            }
            Self::Normal { median, below, above } => {
                median + standard_normal(share) * if share < 0.5 { below } else { above }
            }
            Self::LogNormal([mean, deviation]) => (mean + deviation * standard_normal(share)).exp(),
        }
    }
}

#[test]
fn each_distribution_has_the_quantiles_that_scipy_gives() {
    for (text, tenth, ninetieth) in [
        ("uniform(2, 12)", 3.0, 11.0),
        ("triangular:0:2:10", std::f64::consts::SQRT_2, 7.171_572_9),
        ("normal:5:2", 2.436_896_9, 7.563_103_1),
        ("log-normal:10:5", 4.882_381_2, 16.385_447_2),
        ("percentiles:1:2:7", 1.0, 7.0),
    ] {
        let distribution = Distribution::of(&Vary::typed("a.b", text)).unwrap();
        assert!(
            (distribution.quantile(0.1) - tenth).abs() < 1e-6
                && (distribution.quantile(0.9) - ninetieth).abs() < 1e-6,
            "{text}"
        );
    }
}
