//! What a plant's study reports beside its finance.

use super::Design;
use crate::cost_model::outcome::{Figure, figures};
use crate::error::Diagnostic;
use crate::finance::{Finance, Operation, Side};

pub(super) fn of(
    design: &Design,
    year: &Operation,
    finance: &Finance,
    stations: f64,
) -> Vec<Figure> {
    let (file, demand, lcoh) = (design.file, &design.demand, finance.lcoh_per_kg);
    let some = |value: f64| (value > 0.0).then_some(value);
    let bought = year.purchases[Side::Hydrogen as usize];
    let fleet = file.vehicles.as_ref();
    let kg_each = fleet.and_then(|fleet| fleet.kg_each());
    let economy = fleet.and_then(|fleet| fleet.economy.as_ref());
    let asked = some(year.sold_kg).zip(lcoh).map(|(kg, cost)| kg * cost);
    let reliability = file.reliability.as_ref();
    let fuel_cell = file.fuel_cell.as_ref().filter(|_| year.burnt_kg > 0.0);
    let round_trip = fuel_cell
        .zip(some(design.supply.per_kg.grid_kwh))
        .map(|(cell, kwh)| cell.kwh_per_kg(design.plant) / kwh);
    let peak =
        file.arbitrage.as_ref().map(|arbitrage| arbitrage.peak_per_kwh).zip(finance.lcoe_per_kwh);
    let fleet_kg =
        fleet.and_then(|fleet| fleet.count).zip(kg_each).map(|(count, each)| count * each);
    figures([
        (
            "dispensed_per_kg",
            "With dispensing, $/kg",
            lcoh.zip(design.plant.dispensing_per_kg).map(|(cost, more)| cost + more),
        ),
        ("capacity_kg_per_day", "Capacity, kg/day", Some(demand.capacity_kg_per_day)),
        ("capacity_factor", "Capacity factor", Some(demand.capacity_factor)),
        ("sold_kg_per_year", "Sold, kg/year", Some(year.sold_kg)),
        ("burnt_kg_per_year", "To the fuel cell, kg/year", some(year.burnt_kg)),
        ("fuel_cell_kwh_per_year", "From the fuel cell, kWh/year", some(year.fuel_cell_kwh)),
        ("grid_kwh_per_year", "Electricity used, kWh/year", some(bought.grid_kwh)),
        ("billed_kw", "Rated draw, kW", some(design.billed_kw)),
        ("gas_mj_per_year", "Gas used, MJ/year", some(bought.gas_mj)),
        ("cost_per_year", "Levelised cost of sales, $/year", asked),
        (
            "funding_per_year",
            "That less the sales, $/year",
            asked.zip(finance.hydrogen_sales).map(|(cost, sales)| cost - sales),
        ),
        ("fleet_kg_per_year", "What the fleet needs, kg/year", fleet_kg),
        (
            "cost_per_vehicle",
            "For each vehicle, $/year",
            lcoh.zip(kg_each).map(|(cost, kg)| cost * kg),
        ),
        (
            "cost_per_mile",
            "For each mile, $",
            lcoh.zip(economy).map(|(cost, economy)| cost / economy.miles_per_kg()),
        ),
        (
            "petrol_per_gallon",
            "Petrol at the same cost, $/gallon",
            lcoh.zip(economy).map(|(cost, economy)| cost / economy.advantage),
        ),
        ("market_stations", "Stations in the market", some(stations)),
        (
            "market_kg_per_year",
            "The market's demand, kg/year",
            some(stations * fleet_kg.unwrap_or(year.sold_kg)),
        ),
        ("round_trip_efficiency", "Round-trip efficiency", round_trip),
        (
            "arbitrage_gap_per_kwh",
            "Power's cost less the peak price, $/kWh",
            peak.map(|(price, cost)| cost - price),
        ),
        (
            "arbitrage_ratio",
            "Power's cost over the peak price",
            peak.map(|(price, cost)| cost / price),
        ),
        (
            "breakeven_price_ratio",
            "Peak over off-peak to pay, if equipment is free",
            peak.and(round_trip).map(f64::recip),
        ),
        (
            "reliable_capacity_factor",
            "Capacity factor that can be reached",
            reliability.and_then(|keys| keys.capacity_factor().ok()),
        ),
        (
            "reliable_storage_kg",
            "Usable storage that this needs, kg",
            reliability.map(|keys| keys.storage_kg(demand.capacity_kg_per_day)),
        ),
        (
            "reliable_storage_days",
            "The same, in summer days",
            reliability.map(|keys| keys.storage_share()),
        ),
    ])
}

/// Ways in which the result may not mean what it seems to.
pub(super) fn cautions(design: &Design, year: &Operation) -> impl Iterator<Item = Diagnostic> {
    let (file, plant, fleet) = (design.file, design.plant, design.file.vehicles.as_ref());
    let has_demand = fleet.is_some_and(|fleet| fleet.kg_per_day.or(fleet.count).is_some());
    let has_hours = fleet.is_some_and(|fleet| fleet.surge.or(fleet.hours_per_day).is_some());
    let uses_hours = file.storage.as_ref().is_some_and(|keys| keys.cascade.is_some())
        || file.dispenser.as_ref().is_some_and(|keys| keys.kg_per_min.is_some());
    let drawn_kw =
        design.supply.device.size.map_or(0.0, |size| size.0) * design.supply.per_kg.grid_kwh;
    let cautions = [
        (
            design.generated_kwh() > year.purchases[Side::Hydrogen as usize].grid_kwh,
            "the plant generates more than it uses, and the rest earns the full energy price",
        ),
        (
            plant.dispensing_per_kg.is_some()
                && fleet.is_some_and(|fleet| fleet.price_per_kg.is_some()),
            "the NPV leaves out `plant.dispensing_per_kg`, so `vehicles.price_per_kg` must be net of it",
        ),
        (
            design.supply.kw < drawn_kw * (1.0 - 1e-9),
            "`electrolyser.unit_kw` is less than a unit draws, so the demand charges are too low",
        ),
        (
            plant.capacity_kg_per_day.is_some()
                && !has_demand
                && design.demand.fuel_cell_kg_per_day > 0.0,
            "the fuel cell's hydrogen comes out of what the vehicles would take; set `vehicles.kg_per_day` to keep that",
        ),
        (
            has_hours && !uses_hours,
            "`vehicles.surge` and `vehicles.hours_per_day` act only on [storage.cascade] and `dispenser.kg_per_min`",
        ),
    ];
    cautions.into_iter().filter(|caution| caution.0).map(|caution| Diagnostic::new(caution.1))
}
