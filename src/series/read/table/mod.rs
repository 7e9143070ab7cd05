//! The table in a sheet: which rows and columns hold the series, and what its values are.

pub(super) mod blocks;
pub(super) mod columns;
pub(super) mod filter;
pub(super) mod headings;
mod layout;
pub(super) mod long_table;
pub(super) mod sum;
pub(super) mod units;
pub(super) mod values;

pub(super) use layout::{Kind, Layout};
