//! From the cells that hold times to evenly spaced values.
//!
//! [`candidates`] lists the columns that could give the stamps, and [`choice`] picks among them by the
//! evidence of their cells. [`stamps`] reads them, with [`source`], [`dates`] and [`zone`]. [`instants`] then puts
//! the rows in time, with [`wall_clock`] and [`long_days`] for clock changes, and [`uneven`] for
//! stamps that are off their steps.

mod candidates;
pub(super) mod cell;
mod choice;
mod dates;
mod instants;
mod long_days;
mod placed;
mod source;
mod stamps;
pub(super) mod undated;
mod uneven;
mod wall_clock;
mod zone;

pub(super) use instants::place;
pub(super) use placed::{Placed, Row, commonest_distance};
pub(super) use stamps::Stamps;
pub(super) use zone::NEM_OFFSET;
