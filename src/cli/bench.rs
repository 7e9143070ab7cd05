use clap::Args;
use serde_json::json;

use super::console;
use super::options::{ScenarioArguments, StrategyFlag};
use crate::dispatch::{self, Account, Station};
use crate::error::Result;
use crate::plant::LHV_KWH_PER_KG;
use crate::site::Metered;

/// For the benchmarks: dispatch many times, and print the cost and the site's numbers
#[derive(Args)]
pub(super) struct Bench {
    #[command(flatten)]
    scenario: ScenarioArguments,
    #[command(flatten)]
    strategy: StrategyFlag,
    #[arg(long, default_value_t = 0)]
    repeat: usize,
    /// Print the linear program in place of the site's numbers
    #[arg(long)]
    program: bool,
}

impl Bench {
    pub fn execute(self) -> Result<()> {
        let case = self.strategy.apply(self.scenario.load()?)?.runnable()?;
        let (site, rate) = (&case.site, &case.site.rate);
        for _ in 0..self.repeat {
            std::hint::black_box(case.strategy.plan(site, &case.options)?);
        }
        let schedule = case.dispatch(case.strategy)?;
        if self.program {
            let numbers = json!({
                "proven": schedule.optimum.map(|optimum| optimum.is_proven),
                "net_cost": Account::of(site, &schedule).net_cost(site),
                "lower_bound": schedule.optimum.and_then(|optimum| optimum.lower_bound),
                "solver": schedule.optimum.map(|optimum| optimum.method.name()),
                "program": dispatch::first_program(site),
            });
            return console::print(&numbers.to_string());
        }
        let station = Station::of(site);
        let Metered { grid_kw, generation_kw } = site.without_plant();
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
            "operating_cost": Account::of(site, &schedule).net_cost(site),
            "solver": schedule.optimum.map(|optimum| optimum.method.name()),
            "hours": site.timeline.step_hours(),
            "load_kw": grid_kw,
            "heat_kw": site.heat_kw,
            "vehicles_kg_per_h": site.vehicles_kg_per_h,
            "buy": buy,
            "may_export": site.may_export() && buy == sell,
            "charges": charges.collect::<Vec<_>>(),
            "fixed": rate.bill(&grid_kw, &generation_kw).fixed,
            "reforming_per_kg": station.reforming_per_kg,
            "heat_per_kwh": station.heat_per_kwh,
            "compressor_kwh_per_kg": station.compression_kwh_per_kg,
            "reformer": { "capacity_kg_per_h": station.reformer_kg_per_h },
            "electrolyser": {
                "capacity_kg_per_h": station.electrolyser_kg_per_h,
                "kwh_per_kg": station.electrolysis_kwh_per_kg,
            },
            "storage": { "capacity_kg": station.tank_kg },
            "fuel_cell": {
                "capacity_kw": station.fuel_cell_kw,
                "efficiency": station.fuel_cell_kwh_per_kg / LHV_KWH_PER_KG,
                "heat_fraction": station.heat_kwh_per_kg / LHV_KWH_PER_KG,
                "maintenance_per_kwh": station.maintenance_per_kwh,
            },
        });
        console::print(&numbers.to_string())
    }
}
