//! A device as something to be paid for.

use super::cost::Cost;
use crate::finance::Side;

/// A device of the file. One with a size or a count of zero is absent, and costs nothing.
#[derive(Clone, Debug)]
pub(crate) struct PricedDevice<'a> {
    pub name: String,
    pub cost: Option<&'a Cost>,
    /// Its capacity, with the unit of that.
    pub size: Option<(f64, &'static str)>,
    /// The same capacity in another unit, such as an electrolyser's power.
    pub other_size: Option<(f64, &'static str)>,
    pub count: Option<f64>,
    /// The share of its units that are working.
    pub availability: f64,
    pub side: Side,
}

impl<'a> PricedDevice<'a> {
    /// A device whose cost falls on hydrogen, unless it is the fuel cell or a generator.
    pub fn new(name: &str, cost: &'a Option<Cost>, size: Option<f64>, unit: &'static str) -> Self {
        let side = match name {
            "fuel_cell" => Side::Power,
            _ if name.starts_with("generation.") => Side::Site,
            _ => Side::Hydrogen,
        };
        Self {
            name: name.to_owned(),
            cost: cost.as_ref(),
            size: size.map(|size| (size, unit)),
            other_size: None,
            count: None,
            availability: 1.0,
            side,
        }
    }

    /// Its capacity in a unit, if it has one in that.
    pub(super) fn size_in(&self, unit: &str) -> Option<f64> {
        [self.size, self.other_size]
            .into_iter()
            .flatten()
            .find(|&(_, own)| own == unit)
            .map(|(size, _)| size)
    }

    pub(super) fn is_present(&self) -> bool {
        self.size.is_none_or(|(size, _)| size > 0.0) && self.count != Some(0.0)
    }
}
