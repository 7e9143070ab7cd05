//! Efficiency curves, as they are typed and as lines of power against flow.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::Diagnostic;
use crate::text;

/// A curve and a stated efficiency that differ by more than this share at full load contradict.
const SAME_EFFICIENCY: f64 = 0.02;
/// How far the rounding of its scaling may put an efficiency above 1.
const SCALING_NOISE: f64 = 1e-9;

#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(untagged)]
pub(crate) enum Curve {
    Named(NamedCurve),
    Points(#[schemars(length(min = 1, max = 30))] Vec<[f64; 2]>),
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum NamedCurve {
    Pem,
}

/// A device's efficiency at a share of its rated power.
#[derive(Clone, Copy, Debug)]
pub(super) struct LoadPoint {
    pub load: f64,
    pub efficiency: f64,
}

/// The efficiency at full load that a curve is scaled to, and the key that gives it.
pub(super) struct FullLoad {
    pub key: &'static str,
    pub efficiency: f64,
}

/// The power that a unit takes or gives at a flow. Straight lines join the points of a curve.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub(crate) struct CurvePoint {
    pub flow: f64,
    pub kw: f64,
}

impl Curve {
    /// The checked points of a device's curve, or its full load alone if it has none. `pem` is the
    /// published shape for its kind, as pairs of load and efficiency.
    pub(super) fn points(
        curve: Option<&Self>,
        table: &str,
        pem: &[[f64; 2]],
        full: FullLoad,
    ) -> Result<Vec<LoadPoint>, Diagnostic> {
        let fault = |problem: &str, help: &str| {
            Err(Diagnostic::new(format!("`{table}.curve` {problem}")).help(help))
        };
        let typed = match curve {
            None => return Ok(vec![LoadPoint { load: 1.0, efficiency: full.efficiency }]),
            Some(Self::Named(NamedCurve::Pem)) => pem,
            Some(Self::Points(points)) => points,
        };
        let mut points: Vec<LoadPoint> =
            typed.iter().map(|&[load, efficiency]| LoadPoint { load, efficiency }).collect();

        let last = points[points.len() - 1];
        let rises = points.is_sorted_by(|a, b| a.load < b.load);
        if !rises || points[0].load <= 0.0 || last.load != 1.0 {
            return fault(
                "has loads that do not rise from above 0 to 1",
                "each point is [share of the rated power, efficiency], and the last is at 1",
            );
        }
        if let Some(wrong) = points.iter().find(|point| !(0.01..=1.0).contains(&point.efficiency)) {
            return fault(
                &format!("has an efficiency of {}", wrong.efficiency),
                "each is a fraction on the lower heating value, from 0.01 to 1; give a load that makes nothing as `standby_kw`",
            );
        }
        let is_own = matches!(curve, Some(Self::Points(_)));
        if is_own && (last.efficiency / full.efficiency - 1.0).abs() > SAME_EFFICIENCY {
            let stated = format!("`{}` gives {}", full.key, text::figure(full.efficiency));
            return fault(
                &format!("ends at an efficiency of {}, and {stated}", last.efficiency),
                "both are for full load; mend one",
            );
        }

        for point in &mut points {
            point.efficiency = point.efficiency * full.efficiency / last.efficiency;
        }
        match points.iter().find(|point| point.efficiency > 1.0 + SCALING_NOISE) {
            Some(point) => fault(
                &format!("passes an efficiency of 1 at a load of {}", text::figure(point.load)),
                &format!("it is scaled to `{}`, which is for full load", full.key),
            ),
            None => Ok(points),
        }
    }
}

/// Interpolates `y` between points that rise in `x`, and carries the line on beyond both ends.
pub(super) fn interpolate(
    points: &[CurvePoint],
    x: impl Fn(&CurvePoint) -> f64,
    y: impl Fn(&CurvePoint) -> f64,
    at: f64,
) -> f64 {
    let mut legs = points.array_windows();
    let leg = legs.clone().find(|[_, end]| at <= x(end)).or(legs.next_back());
    leg.map_or(0.0, |[start, end]| {
        y(start) + (y(end) - y(start)) * (at - x(start)) / (x(end) - x(start))
    })
}
