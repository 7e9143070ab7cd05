//! The limits of the connection to the grid.

use std::ops::Range;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::series::Series;

/// What the connection can carry. The station never passes it; a building that does so alone is named.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct GridKeys {
    /// The most that the whole site may take, in kW; a series.
    #[schemars(range(min = 0))]
    pub import_limit_kw: Option<Series>,
    /// The most that it may export, in kW; a series. Generation beyond that is curtailed.
    #[schemars(range(min = 0))]
    pub export_limit_kw: Option<Series>,
}

/// The limits in each step, where there are any.
#[derive(Clone, Debug, Default)]
pub(crate) struct GridLimits {
    pub import_kw: Option<Vec<f64>>,
    pub export_kw: Option<Vec<f64>>,
}

impl GridLimits {
    #[inline]
    pub fn is_limited(&self) -> bool {
        self.import_kw.is_some() || self.export_kw.is_some()
    }

    #[inline]
    pub fn import_limit_kw(&self, step: usize) -> f64 {
        self.import_kw.as_ref().map_or(f64::INFINITY, |limits| limits[step])
    }

    #[inline]
    pub fn export_limit_kw(&self, step: usize) -> f64 {
        self.export_kw.as_ref().map_or(f64::INFINITY, |limits| limits[step])
    }

    /// How far a grid draw is beyond the limits, in either direction.
    #[inline]
    pub fn beyond_kw(&self, step: usize, grid_kw: f64) -> f64 {
        (grid_kw - self.import_limit_kw(step)).max(-grid_kw - self.export_limit_kw(step)).max(0.0)
    }

    pub fn within(&self, steps: &Range<usize>) -> Self {
        let part = |limits: &Option<Vec<f64>>| Some(limits.as_ref()?[steps.clone()].to_vec());
        Self { import_kw: part(&self.import_kw), export_kw: part(&self.export_kw) }
    }
}
