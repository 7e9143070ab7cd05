//! What the site has agreed with others beyond its tariff: the limits of its connection, its buyers,
//! its demand response, and credits that depend on emissions.

mod buyer;
mod credit;
mod fuel_standard;
mod grid;
mod response;

pub(crate) use buyer::{Buyer, BuyerKeys};
pub(crate) use credit::{Emissions, EmissionsCap, TieredCredit};
pub(crate) use fuel_standard::FuelStandard;
pub(crate) use grid::{GridKeys, GridLimits};
pub(crate) use response::{Response, ResponseKeys};
