//! Tests through the binary and the public API. They are one crate, so that they link once.

mod bad_input;
mod bills;
mod clocks;
mod commands;
mod costs;
mod damaged;
mod devices;
mod dispatch;
mod docs;
mod ellis;
mod finance;
mod forecast;
mod outages;
mod part_load;
mod properties;
mod properties_in_operation;
mod random_site;
mod reference;
mod results;
mod series;
mod series_styles;
mod studies;
mod support;
mod urdb;
mod years;
