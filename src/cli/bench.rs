use clap::Args;
use serde_json::json;

use super::console;
use super::options::{ScenarioArguments, StrategyFlag};
use crate::dispatch::Account;
use crate::error::Result;

/// For benchmarks/speed.py: dispatch many times, and print the cost and the site's numbers
#[derive(Args)]
pub(super) struct Bench {
    #[command(flatten)]
    scenario: ScenarioArguments,
    #[command(flatten)]
    strategy: StrategyFlag,
    #[arg(long, default_value_t = 0)]
    repeat: usize,
}

impl Bench {
    pub fn execute(self) -> Result<()> {
        let case = self.strategy.apply(self.scenario.load()?)?.runnable()?;
        let (site, station, rate) = (&case.site, &case.site.station, &case.site.rate);
        for _ in 0..self.repeat {
            std::hint::black_box(case.strategy.dispatch(site, &case.plan)?);
        }
        let schedule = case.dispatch(case.strategy)?;
        let (grid_kw, generation_kw) = site.without_station();
        let usage = rate.usage(&grid_kw, &generation_kw);
        let (buy, sell) = rate.marginal_prices(&usage);
        let charges = rate.months.iter().flat_map(|month| &month.demands).map(|demand| {
            let terms = demand.terms.iter().map(|term| {
                let runs = rate.months[term.month].gauges[term.gauge].runs.iter();
                json!([term.share, runs.map(|run| [run.start, run.end]).collect::<Vec<_>>()])
            });
            json!({ "per_kw": demand.ladder.marginal(demand.billed_kw(&usage), 30.0, 0.0), "terms": terms.collect::<Vec<_>>() })
        });
        let numbers = json!({
            "operating_cost": Account::of(site, &schedule).operating_cost(),
            "solver": schedule.optimum.map(|optimum| optimum.solver),
            "hours": site.timeline.step_hours(),
            "load_kw": grid_kw,
            "heat_kw": site.heat_kw,
            "vehicles_kg_per_h": site.vehicles_kg_per_h,
            "buy": buy,
            "may_export": site.may_export() && buy == sell,
            "charges": charges.collect::<Vec<_>>(),
            "fixed": rate.bill(&grid_kw, &generation_kw).fixed,
            "reforming_per_kg": site.reforming_per_kg(),
            "heat_per_kwh": site.heat_per_kwh(),
            "compressor_kwh_per_kg": station.compressor.kwh_per_kg,
            "reformer": station.reformer,
            "electrolyser": station.electrolyser,
            "storage": station.storage,
            "fuel_cell": station.fuel_cell,
        });
        console::print(&numbers.to_string())
    }
}
