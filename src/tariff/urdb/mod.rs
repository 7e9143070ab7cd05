//! Tariffs from the Utility Rate Database. `docs/tariffs.md` states each choice that URDB leaves open.

mod demand;
mod energy;
mod file;
mod record;
mod schedule;
mod scope;
mod tiers;

use super::charge::{Charge, Recurring, Tariff};
use super::keys::{self, Metering};
use crate::error::Diagnostic;
use crate::text;
use record::Record;

/// Two monthly amounts that are within half a cent are the same charge.
const SAME_DOLLARS: f64 = 0.005;

pub(super) fn read(
    name: &str,
    text: &str,
    pick: Option<&keys::Record>,
) -> Result<Tariff, Diagnostic> {
    let mut tariff = file::pick(name, text, pick)
        .and_then(|record| convert(&record))
        .map_err(|fault| fault.at(name))?;
    tariff.warnings = tariff.warnings.into_iter().map(|warning| warning.at(name)).collect();
    Ok(tariff)
}

fn convert(record: &Record) -> Result<Tariff, Diagnostic> {
    let mut tariff = Tariff { name: record.title(), ..Tariff::default() };
    energy::add(record, &mut tariff)?;
    demand::add(record, &mut tariff)?;
    add_fixed_and_minimum(record, &mut tariff)?;
    if tariff.charges.is_empty() {
        return Err(Diagnostic::new("the record has no energy, demand or fixed charge")
            .help("check that it is a URDB rate with prices"));
    }
    tariff.metering = metering(record, &mut tariff);
    scope::add(record, &mut tariff);

    if record.number("demandreactivepowercharge")?.is_some_and(|price| price != 0.0) {
        tariff.warn("the reactive power charge (`demandreactivepowercharge`) needs kVAR data, and is not billed");
    }
    if record.number("fixedchargeeaaddl")?.is_some_and(|price| price != 0.0) {
        tariff.warn("one meter is billed, so `fixedchargeeaaddl`, the charge for each further meter, is not");
    }
    let unread = record.unread();
    if !unread.is_empty() {
        tariff.warn(format!(
            "not billed, though they may affect the price: {}",
            text::names(unread, "and")
        ));
    }
    Ok(tariff)
}

fn add_fixed_and_minimum(record: &Record, tariff: &mut Tariff) -> Result<(), Diagnostic> {
    let with_unit = |amount_field: &str, unit_field: &str| {
        let Some(amount) = record.number(amount_field)? else { return Ok(None) };
        match record.text(unit_field).unwrap_or("$/month").to_lowercase().as_str() {
            "$/month" => Ok(Some(Recurring::Monthly(amount))),
            "$/day" => Ok(Some(Recurring::Daily(amount))),
            "$/year" => Ok(Some(Recurring::Yearly(amount))),
            other => Err(record::unknown_unit(unit_field, other, "$/month, $/day or $/year")),
        }
    };

    // The older field for the fixed charge counts only if the newer one is missing or zero.
    let older = record.number("fixedmonthlycharge")?.map(Recurring::Monthly);
    let fixed = with_unit("fixedchargefirstmeter", "fixedchargeunits")?;
    let monthly = |amount: Recurring| amount.for_month_of(365.0 / 12.0);
    let fixed = fixed.filter(|&amount| monthly(amount) != 0.0 || older.is_none());
    if fixed
        .zip(older)
        .is_some_and(|(a, b)| monthly(b) != 0.0 && (monthly(a) - monthly(b)).abs() > SAME_DOLLARS)
    {
        tariff.warn("`fixedchargefirstmeter` and the older `fixedmonthlycharge` differ; the first is billed");
    }
    tariff
        .charges
        .extend(fixed.or(older).map(|amount| Charge::Fixed("Fixed charge".to_owned(), amount)));

    let minimums = [
        with_unit("mincharge", "minchargeunits")?,
        record.number("minmonthlycharge")?.map(Recurring::Monthly),
        record.number("annualmincharge")?.map(Recurring::Yearly),
    ];
    tariff.charges.extend(
        minimums.into_iter().flatten().filter(|&amount| monthly(amount) > 0.0).map(Charge::Minimum),
    );
    Ok(())
}

fn metering(record: &Record, tariff: &mut Tariff) -> Option<Metering> {
    match record.text("dgrules").map(str::to_lowercase).as_deref() {
        Some("net metering") => Some(Metering::Net),
        Some("net billing instantaneous") => Some(Metering::NetBilling),
        Some("net billing hourly") => Some(Metering::NetBillingHourly),
        Some("buy all sell all") => Some(Metering::BuyAllSellAll),
        Some(other) => {
            tariff.warn(format!(
                "`dgrules` is `{}`, which is not known; set `tariff.metering` if the site exports",
                text::excerpt(other, 40)
            ));
            None
        }
        None => record
            .number("usenetmetering")
            .is_ok_and(|flag| flag == Some(1.0))
            .then_some(Metering::Net),
    }
}
