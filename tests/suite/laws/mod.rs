//! Eight laws that hold for every mix of features, as seeded property tests.
//!
//! Each law is tried on a few days with all the features, where it is judged on `net_cost`, and on
//! a whole year, where it is judged on the NPV. `HPH_CASES` multiplies the number of cases, and
//! `HPH_SEED` chooses other ones. A failure is shrunk, printed as TOML, and left in a folder.

mod agreements;
mod controllers;
mod free_option;
mod generator;
mod harness;
mod one_store;
mod outcome;
mod random_schedule;
mod series;
mod site;
mod solvers_agree;
mod tariff;
mod wear;

mod law_1_empty_project;
mod law_2_free_options;
mod law_3_optimal_is_best;
mod law_4_same_money;
mod law_5_size_is_best;
mod law_6_shares_add_up;
mod law_7_sweep_rows;
mod law_8_backup;

pub use harness::runner;
