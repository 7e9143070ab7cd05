//! What a record says of who may take it, and of how much of a bill it covers.
//!
//! These fields are never billed, so one that is malformed is passed over and refuses nothing.

use super::record::Record;
use super::tiers::KW_PER_HP;
use crate::error::Diagnostic;
use crate::tariff::charge::Tariff;
use crate::tariff::eligibility::{Eligibility, Limits};

/// Each limit's field in the API, and then its older and its bulk names.
const LEAST_DEMAND: [&str; 3] = ["peakkwcapacitymin", "mindemand", "demandmin"];
const MOST_DEMAND: [&str; 3] = ["peakkwcapacitymax", "maxdemand", "demandmax"];
const LEAST_ENERGY: [&str; 3] = ["peakkwhusagemin", "minenergy", "energymin"];
const MOST_ENERGY: [&str; 3] = ["peakkwhusagemax", "maxenergy", "energymax"];

pub(super) fn add(record: &Record, tariff: &mut Tariff) {
    // A limit of zero is how many records write that there is none.
    let limit = |fields: [&str; 3]| {
        let mut numbers = fields.into_iter().filter_map(|field| record.number(field).ok()?);
        numbers.find(|&limit| limit > 0.0 && limit.is_finite())
    };
    let is_in_hp =
        record.text("demandunits").is_some_and(|unit| unit.to_lowercase().starts_with("hp"));
    let kw = |fields| limit(fields).map(|limit| if is_in_hp { limit * KW_PER_HP } else { limit });
    let day = |field| record.date(field).and_then(|date| date.parse().ok());
    tariff.eligibility = Eligibility {
        peak_kw: Limits { least: kw(LEAST_DEMAND), most: kw(MOST_DEMAND) },
        monthly_kwh: Limits { least: limit(LEAST_ENERGY), most: limit(MOST_ENERGY) },
        first_day: day("startdate"),
        last_day: day("enddate"),
    };

    if record.number("approved").is_ok_and(|flag| flag == Some(0.0)) {
        let warning = Diagnostic::new("the record is not approved in URDB");
        tariff.warnings.push(warning.help("check it against the utility's tariff sheet"));
    }
    let left_out = match record.text("servicetype").map(str::to_lowercase).as_deref() {
        Some("delivery") => "covers only delivery, so the supply of the energy is left out",
        Some("energy") => "covers only the supply of the energy, so its delivery is left out",
        _ => return,
    };
    let help = "the real bill is higher; use a bundled record, or add the other part with `tariff.riders` or `adder_per_kwh`";
    tariff.warnings.push(Diagnostic::new(format!("the record {left_out}")).help(help));
}
