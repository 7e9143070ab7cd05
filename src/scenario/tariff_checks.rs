//! Warnings that a tariff may not suit its site, or may not do there what its user expects.

use crate::error::Diagnostic;
use crate::site::{Generator, Site};
use crate::tariff::{Metering, TariffKeys};
use crate::text;

/// Where the building takes no power, a tariff's prices are judged on a steady load of this size.
const STAND_IN_KW: f64 = 1000.0;

pub(super) fn warnings(keys: &TariffKeys, site: &Site) -> Vec<Diagnostic> {
    let mut warnings = breaches(site);
    warnings.extend(too_cheap(keys, site));
    warnings.extend(export_price(keys, site));
    warnings.extend(station_exports(keys, site));
    warnings.extend(fixed_in_baseline(keys, site));
    warnings
}

/// Fails if the station is said to pay for a meter that a building needs in any case.
pub(super) fn own_meter(site: &Site) -> Result<(), Diagnostic> {
    if site.rate.contract.is_fixed_on_station && site.has_building() {
        return Err(Diagnostic::new(
            "`tariff.fixed_on_station` is set, and the building shares the meter",
        )
        .help(
            "the building pays the fixed charges with or without the station; leave the key out",
        ));
    }
    Ok(())
}

/// With no building, a baseline that pays for the meter makes that cost nothing to the project.
fn fixed_in_baseline(keys: &TariffKeys, site: &Site) -> Option<Diagnostic> {
    if site.has_building() || keys.fixed_on_station.is_some() {
        return None;
    }
    let idle_kw = vec![0.0; site.steps()];
    let bill = site.rate.without_station().bill(&idle_kw, &idle_kw);
    let dollars = bill.fixed + bill.minimum;
    (dollars > 0.0).then(|| {
        Diagnostic::new(format!(
            "there is no building, and {} of fixed and minimum charges are left in the baseline, so the project does not pay them",
            text::money(dollars, 0)
        ))
        .help("set `tariff.fixed_on_station` to true if the meter is there only for the station, and otherwise to false")
    })
}

/// A warning for each of the tariff's limits that the site does not meet without the project.
fn breaches(site: &Site) -> Vec<Diagnostic> {
    let eligibility = &site.rate.eligibility;
    if !eligibility.has_limits() || !site.has_building() {
        return Vec::new();
    }
    let existing = site.generators.iter().filter(|generator| generator.is_existing);
    let metered = site.metered_with(&Generator::total_kw(existing, site.steps()));
    let bill = site.rate.bill(&metered.grid_kw, &metered.generation_kw);
    let breaches = eligibility.breaches(&bill, &site.timeline);
    breaches.iter().map(|breach| breach.warning("the building")).collect()
}

/// Prices that the user typed or scaled are taken as meant, so only a file's own are judged. They
/// are judged without generation, whose credits may rightly leave little of a bill.
fn too_cheap(keys: &TariffKeys, site: &Site) -> Option<Diagnostic> {
    let is_scaled = [keys.energy_scale, keys.demand_scale].iter().flatten().any(|&by| by != 1.0);
    if keys.file.is_none() || is_scaled {
        return None;
    }
    let (load_kw, payer) = if site.building_kw.iter().any(|&kw| kw > 0.0) {
        (site.building_kw.iter().map(|kw| kw.max(0.0)).collect(), "the building")
    } else {
        (vec![STAND_IN_KW; site.steps()], "a steady load of 1 MW")
    };
    let rate = site.rate.without_station();
    rate.implausibly_cheap(&rate.usage(&load_kw, &vec![0.0; site.steps()]), payer)
}

/// A warning if exports are given away, or if the tariff's price for them is passed over.
fn export_price(keys: &TariffKeys, site: &Site) -> Option<Diagnostic> {
    const SET_PRICE: &str = "set `tariff.export_per_kwh`, to 0 if that is meant";
    if keys.export_per_kwh.is_some() {
        return None;
    }
    let is_priced = site.rate.has_sell_prices();
    let (problem, help) = match site.rate.metering? {
        Metering::Net if is_priced => (
            "under net metering an export is banked as kWh, so the tariff's `sell` price is not used",
            "set `tariff.export_per_kwh` to pay it on what is left at the year's end, or set \
             `tariff.metering` to `net-billing` to pay it on every export",
        ),
        Metering::BuyAllSellAll if !is_priced => (
            "the tariff is buy-all-sell-all and has no `sell` price, so any generation is sold for nothing",
            SET_PRICE,
        ),
        Metering::NetBilling | Metering::NetBillingHourly
            if !is_priced && !site.generators.is_empty() =>
        {
            (
                "the tariff is net billing and has no `sell` price, so exports earn nothing",
                SET_PRICE,
            )
        }
        _ => return None,
    };
    Some(Diagnostic::new(problem).help(help))
}

/// A tariff's rule for exports is mostly written with solar panels in mind, and not a station.
fn station_exports(keys: &TariffKeys, site: &Site) -> Option<Diagnostic> {
    let most_kw = site.plant.most_output_kw();
    if most_kw == 0.0 {
        return None;
    }
    if site.rate.sells_all_generation() {
        let problem = "under buy-all-sell-all only `[generation]` has a meter of its own; \
                       the station's power lowers the building's bill, and is not sold";
        return Some(Diagnostic::new(problem).help("ask whether the utility allows that"));
    }

    let is_chosen = keys.metering.is_some() || keys.export_per_kwh.is_some();
    let could_export = site.may_export() && site.building_kw.iter().any(|&kw| kw < most_kw);
    (could_export && !is_chosen && site.generators.is_empty()).then(|| {
        Diagnostic::new("the tariff's file credits exports, so the station may export").help(
            "if the utility does not allow that, set `tariff.metering` to `no-exports`, which may \
             also be much faster",
        )
    })
}
