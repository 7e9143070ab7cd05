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
    /// The part of the capacity that is kept for a grid outage. Neither dispatch nor the vehicles take it.
    #[serde(default)]
    #[schemars(range(min = 0))]
    pub reserve_kg: f64,
    pub cost: Option<Cost>,
}

impl Storage {
    /// The tank that dispatch sees, whose capacity and levels count from the reserve up.
    pub fn above_reserve(&self) -> Self {
        let above = |kg: f64| (kg - self.reserve_kg).max(0.0);
        Self {
            capacity_kg: above(self.capacity_kg),
            initial_kg: self.initial_kg.map(above),
            ..self.clone()
        }
    }

    pub fn check(&self, has_producer: bool) -> Result<(), Diagnostic> {
        match self.initial_kg {
            _ if self.reserve_kg > self.capacity_kg => Err(Diagnostic::new(format!(
                "`storage.reserve_kg` is {}, and the tank holds {}",
                self.reserve_kg, self.capacity_kg
            ))
            .help("lower it, or raise `capacity_kg`")),
            Some(initial) if initial < self.reserve_kg => {
                Err(Diagnostic::new("`storage.initial_kg` is below `reserve_kg`")
                    .help("the reserve is part of the level; raise it"))
            }
            Some(initial) if initial > self.capacity_kg => Err(Diagnostic::new(format!(
                "`storage.initial_kg` is {initial}, and the tank holds {}",
                self.capacity_kg
            ))
            .help("lower it, or raise `capacity_kg`")),
            Some(initial) if initial > self.reserve_kg && !has_producer => Err(Diagnostic::new(
                "`storage.initial_kg` is set, and nothing could fill the tank again",
            )
            .help("add a reformer or an electrolyser, or leave out `initial_kg`")),
            _ => Ok(()),
        }
    }
}
