//! Strategies. Each returns flows, never money: one audit checks them, and one account prices them.

mod account;
mod agreed;
mod alternatives;
mod asked;
mod audit;
mod baseline;
mod control;
mod controller;
mod features;
mod fixed_plan;
mod flows;
mod forecast;
mod given;
mod keys;
mod operate;
mod optimal;
mod paid_to_draw;
mod refill;
mod rules;
mod schedule;
mod service;
mod settlement;
mod shortfall;
mod station;
mod strategy;
mod supply;
mod unmet;

pub(crate) use account::{Account, amount_in};
pub(crate) use audit::Audited;
pub(crate) use baseline::Baseline;
pub(crate) use controller::Stepper;
pub use controller::{Clipped, Now};
pub(crate) use fixed_plan::FixedPlan;
pub(crate) use flows::Flows;
pub(crate) use forecast::{ForecastKeys, Forecasting};
pub(crate) use given::Given;
pub(crate) use keys::{DispatchKeys, Options};
pub(crate) use optimal::{
    FreeSize, Rating, SizingYear, Solver, best_sizes, first_program, first_sizing_program,
};
pub(crate) use rules::{kept_full, paper_savings};
pub(crate) use schedule::{Method, Schedule};
pub(crate) use shortfall::{limit_passed, shortfalls};
pub(crate) use station::Station;
pub(crate) use strategy::Strategy;
pub(crate) use unmet::{Unmet, short_periods};
