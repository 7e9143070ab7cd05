//! The tank.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::equipment::Cost;
use crate::error::Diagnostic;

/// The hydrogen tank.
#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Storage {
    /// The usable capacity, in kg.
    #[schemars(range(min = 0))]
    pub capacity_kg: f64,
    /// The level at the year's start. By default `optimal` chooses it, and rules start full.
    #[schemars(range(min = 0))]
    pub initial_kg: Option<f64>,
    pub cost: Option<Cost>,
}

impl Storage {
    pub fn check(&self, has_producer: bool) -> Result<(), Diagnostic> {
        match self.initial_kg {
            Some(initial) if initial > self.capacity_kg => Err(Diagnostic::new(format!(
                "`storage.initial_kg` is {initial}, and the tank holds {}",
                self.capacity_kg
            ))
            .help("lower it, or raise `capacity_kg`")),
            Some(initial) if initial > 0.0 && !has_producer => Err(Diagnostic::new(
                "`storage.initial_kg` is set, and nothing could fill the tank again",
            )
            .help("add a reformer or an electrolyser, or leave out `initial_kg`")),
            _ => Ok(()),
        }
    }
}
