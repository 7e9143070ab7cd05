//! What a plant's study reports beside its finance.

use super::design::Design;
use crate::cost_model::outcome::Figures;
use crate::cost_model::units::SAME_QUANTITY;
use crate::error::Diagnostic;
use crate::finance::{Finance, Operation, Side};

/// The figures of a typical year. `stations` is the number of such plants in the market.
pub(super) fn of(design: &Design, year: &Operation, finance: &Finance, stations: f64) -> Figures {
    let mut figures = Figures::default();
    let dispensed =
        finance.lcoh_per_kg.zip(design.plant.dispensing_per_kg).map(|(cost, more)| cost + more);
    figures.add("dispensed_per_kg", "With dispensing, $/kg", dispensed);

    add_quantities(&mut figures, design, year);
    add_funding(&mut figures, year, finance);
    add_vehicles(&mut figures, design, year, finance, stations);
    add_arbitrage(&mut figures, design, year, finance);
    add_reliability(&mut figures, design);
    figures
}

fn if_positive(value: f64) -> Option<f64> {
    (value > 0.0).then_some(value)
}

fn add_quantities(figures: &mut Figures, design: &Design, year: &Operation) {
    let bought = year.purchases[Side::Hydrogen];
    figures.add("capacity_kg_per_day", "Capacity, kg/day", design.demand.capacity_kg_per_day);
    figures.add("capacity_factor", "Capacity factor", design.demand.capacity_factor);
    figures.add("sold_kg_per_year", "Sold, kg/year", year.sold_kg);
    figures.add("burnt_kg_per_year", "To the fuel cell, kg/year", if_positive(year.burnt_kg));
    figures.add(
        "fuel_cell_kwh_per_year",
        "From the fuel cell, kWh/year",
        if_positive(year.fuel_cell_kwh),
    );
    figures.add("grid_kwh_per_year", "Electricity used, kWh/year", if_positive(bought.grid_kwh));
    figures.add("billed_kw", "Rated draw, kW", if_positive(design.billed_kw));
    figures.add("gas_mj_per_year", "Gas used, MJ/year", if_positive(bought.gas_mj));
}

fn add_funding(figures: &mut Figures, year: &Operation, finance: &Finance) {
    let cost = if_positive(year.sold_kg).zip(finance.lcoh_per_kg).map(|(kg, per_kg)| kg * per_kg);
    let funding = cost.zip(finance.hydrogen_sales).map(|(cost, sales)| cost - sales);
    figures.add("cost_per_year", "Levelised cost of sales, $/year", cost);
    figures.add("funding_per_year", "That less the sales, $/year", funding);
}

fn add_vehicles(
    figures: &mut Figures,
    design: &Design,
    year: &Operation,
    finance: &Finance,
    stations: f64,
) {
    let fleet = design.file.vehicles.as_ref();
    let kg_each = fleet.and_then(|fleet| fleet.kg_each());
    let fleet_kg =
        fleet.and_then(|fleet| fleet.count).zip(kg_each).map(|(count, each)| count * each);
    figures.add("fleet_kg_per_year", "What the fleet needs, kg/year", fleet_kg);

    if let Some(per_kg) = finance.lcoh_per_kg {
        figures.add("cost_per_vehicle", "For each vehicle, $/year", kg_each.map(|kg| per_kg * kg));
        if let Some(economy) = fleet.and_then(|fleet| fleet.economy.as_ref()) {
            let per_gallon = per_kg / economy.advantage;
            figures.add("cost_per_mile", "For each mile, $", per_kg / economy.miles_per_kg());
            figures.add("petrol_per_gallon", "Petrol at the same cost, $/gallon", per_gallon);
        }
    }

    let market_kg = stations * fleet_kg.unwrap_or(year.sold_kg);
    figures.add("market_stations", "Stations in the market", if_positive(stations));
    figures.add("market_kg_per_year", "The market's demand, kg/year", if_positive(market_kg));
}

fn add_arbitrage(figures: &mut Figures, design: &Design, year: &Operation, finance: &Finance) {
    let fuel_cell = design.file.fuel_cell.as_ref().filter(|_| year.burnt_kg > 0.0);
    let round_trip = fuel_cell
        .zip(if_positive(design.supply.per_kg.grid_kwh))
        .map(|(cell, bought_kwh)| cell.kwh_per_kg(design.plant) / bought_kwh);
    figures.add("round_trip_efficiency", "Round-trip efficiency", round_trip);

    if let Some(arbitrage) = &design.file.arbitrage
        && let Some(cost) = finance.lcoe_per_kwh
    {
        let peak = arbitrage.peak_per_kwh;
        figures.add(
            "arbitrage_gap_per_kwh",
            "Power's cost less the peak price, $/kWh",
            cost - peak,
        );
        figures.add("arbitrage_ratio", "Power's cost over the peak price", cost / peak);
        figures.add(
            "breakeven_price_ratio",
            "Peak over off-peak to pay, if equipment is free",
            round_trip.map(f64::recip),
        );
    }
}

fn add_reliability(figures: &mut Figures, design: &Design) {
    let Some(reliability) = &design.file.reliability else { return };
    let factor = reliability.capacity_factor().ok();
    let storage_kg = reliability.storage_kg(design.demand.capacity_kg_per_day);
    figures.add("reliable_capacity_factor", "Capacity factor that can be reached", factor);
    figures.add("reliable_storage_kg", "Usable storage that this needs, kg", storage_kg);
    figures.add("reliable_storage_days", "The same, in summer days", reliability.storage_share());
}

/// Ways in which the result may not mean what it seems to.
pub(super) fn cautions(design: &Design, year: &Operation) -> Vec<Diagnostic> {
    let Design { file, plant, supply, .. } = design;
    let fleet = file.vehicles.as_ref();
    let mut cautions = Vec::new();

    if design.generated_kwh() > year.purchases[Side::Hydrogen].grid_kwh {
        cautions.push(
            "the plant generates more than it uses, and the rest earns the full energy price",
        );
    }

    if plant.dispensing_per_kg.is_some() && fleet.is_some_and(|fleet| fleet.price_per_kg.is_some())
    {
        cautions.push("the NPV leaves out `plant.dispensing_per_kg`, so `vehicles.price_per_kg` must be net of it");
    }

    let drawn_kw = supply.device.size.map_or(0.0, |size| size.0) * supply.per_kg.grid_kwh;
    if supply.billed_kw < drawn_kw * (1.0 - SAME_QUANTITY) {
        cautions.push(
            "`electrolyser.unit_kw` is less than a unit draws, so the demand charges are too low",
        );
    }

    let has_demand = fleet.is_some_and(|fleet| fleet.kg_per_day.or(fleet.count).is_some());
    if plant.capacity_kg_per_day.is_some()
        && !has_demand
        && design.demand.fuel_cell_kg_per_day > 0.0
    {
        cautions.push("the fuel cell's hydrogen comes out of what the vehicles would take; set `vehicles.kg_per_day` to keep that");
    }

    let has_hours = fleet.is_some_and(|fleet| fleet.surge.or(fleet.hours_per_day).is_some());
    let uses_hours = file.storage.as_ref().is_some_and(|keys| keys.cascade.is_some())
        || file.dispenser.as_ref().is_some_and(|keys| keys.kg_per_min.is_some());
    if has_hours && !uses_hours {
        cautions.push("`vehicles.surge` and `vehicles.hours_per_day` act only on [storage.cascade] and `dispenser.kg_per_min`");
    }

    cautions.into_iter().map(Diagnostic::new).collect()
}
