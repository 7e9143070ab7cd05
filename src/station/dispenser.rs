//! The dispenser.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::equipment::Cost;

/// Fuels the vehicles. It has a cost and no effect on dispatch.
#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Dispenser {
    pub cost: Option<Cost>,
}
