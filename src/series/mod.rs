//! Time series: the calendar, units, reading files, and putting them on one timeline.

mod align;
mod clock;
mod gaps;
mod inspection;
mod intervals;
mod keys;
mod load_checks;
mod read;
mod reading;
mod solar;
mod timeline;
mod undated;
mod unit;
mod weekdays;

pub(crate) use align::{align, timeline_for};
pub(crate) use gaps::runs;
pub(crate) use inspection::Inspection;
pub(crate) use intervals::{Interval, intervals};
pub(crate) use keys::{Calendar, Column, Monthly, OneOrMore, Series, SeriesFile, Stamps};
pub(crate) use load_checks::{negative_load, unscaled_warning};
pub(crate) use read::{MOST_FILE_MB, Request, Sheet, parse_moment, read, read_in_step};
pub(crate) use reading::Reading;
pub(crate) use timeline::Timeline;
pub(crate) use unit::{GasUnit, Quantity};
pub(crate) use weekdays::weekday_warning;
