//! Mixes of features that are easy to get wrong, each with its right value worked by hand.

mod backup;
mod ledger;
mod plant;
mod sizing;
mod store_ends;
