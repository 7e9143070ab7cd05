//! Strategies. Each returns flows, never money: one audit checks them, and one account prices them.

mod account;
mod audit;
mod baseline;
mod control;
mod features;
mod fixed_plan;
mod flows;
mod forecast;
mod given;
mod keys;
mod operate;
mod optimal;
mod refill;
mod rules;
mod schedule;
mod service;
mod settlement;
mod shortfall;
mod station;
mod strategy;
mod supply;

pub(crate) use account::Account;
pub(crate) use audit::Audited;
pub(crate) use baseline::Baseline;
pub(crate) use fixed_plan::FixedPlan;
pub(crate) use flows::Flows;
pub(crate) use forecast::{ForecastKeys, Forecasting};
pub(crate) use given::Given;
pub(crate) use keys::{DispatchKeys, Options};
pub(crate) use optimal::{FreeSize, Rating, SizingYear, best_sizes};
pub(crate) use rules::{kept_full, paper_savings};
pub(crate) use schedule::{Method, Schedule};
pub(crate) use shortfall::shortfalls;
pub(crate) use station::Station;
pub(crate) use strategy::Strategy;
