//! Which scenarios have other results today than under the first revision of the model.

use super::Scenario;
use super::format::ScenarioFile;
use crate::dispatch::Strategy;
use crate::series::Series;

impl Scenario {
    /// Whether a result that the first revision of the model gave for this scenario may be wrong.
    ///
    /// It decides which rows of an older journal or shard are run again. A needless yes costs only
    /// time, while a wrong no leaves a wrong row in a table, so any doubt is a yes.
    pub(crate) fn may_have_been_corrected(&self) -> bool {
        let checked = self.source.document.check::<ScenarioFile>();
        let Some(file) = checked.value.filter(|_| checked.faults.is_empty()) else { return true };
        let finance = file.finance.as_ref();
        let tax = finance.and_then(|terms| terms.tax.as_ref());
        let strategy = file.dispatch.clone().unwrap_or_default().strategy(file.forecast.is_some());

        // These sums of money steer dispatch, or are counted on another quantity.
        let money = tax.is_some_and(|tax| tax.production_credit_per_kg != 0.0)
            || file.expenses.values().any(|expense| expense.per_kg.is_some())
            || finance.is_some_and(|terms| terms.working_capital != 0.0)
            || !file.emissions.is_empty();

        // The baseline, exports, and the costs that follow the energy all depend on these.
        let power =
            !file.generation.is_empty() || file.battery.is_some() || file.inverter.is_some();

        // Backup refills the stores, and the schedules of outages are audited and priced.
        let outages = file.grid_outage.is_some() || !file.outages.is_empty();

        // Every other strategy can end with less in the tank, and pays for the refill.
        let refill = strategy != Strategy::Optimal || file.forecast.is_some();

        // A year without dates may begin on 1 January, whatever day the calendar begins on.
        let has_start = file.calendar.as_ref().is_some_and(|calendar| calendar.start.is_some());
        let dates = has_start && other_series(&file).any(|series| series.file().is_some());

        money || power || outages || refill || dates
    }

    /// Whether its files may give a row today that they did not give under the first revision, which
    /// misread some tables and kept nothing of a tariff's dates and limits.
    pub(crate) fn files_may_read_differently(&self) -> bool {
        let Ok(case) = self.build() else { return true };
        !case.has_only_plain_series || case.site.rate.eligibility.terms().is_some()
    }
}

/// The series beside the building's load, apart from those of generators, emissions and forecasts.
fn other_series(file: &ScenarioFile) -> impl Iterator<Item = &Series> {
    let heat = file.building.iter().flat_map(|building| &building.heat);
    let vehicles = file.vehicles.iter().flat_map(|vehicles| &vehicles.demand);
    let prices = file.tariff.iter().flat_map(|keys| [&keys.energy_per_kwh, &keys.export_per_kwh]);
    heat.chain(vehicles).chain(prices.flatten())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::JobContext;

    fn is_corrected(sets: &[&str]) -> bool {
        let mut scenario = Scenario::blank("test", JobContext::default());
        let plain = [
            "building.electricity=load.csv",
            "tariff.energy_per_kwh=0.1",
            "finance={discount_rate=0.1,life_years=10,tax={rate=0.2}}",
            "expenses.rent.per_year=1000",
        ];
        for (key, value) in plain.iter().chain(sets).map(|set| set.split_once('=').unwrap()) {
            scenario.set(key, value).unwrap();
        }
        assert_eq!(scenario.source.document.check::<ScenarioFile>().faults, [], "{sets:?}");
        scenario.may_have_been_corrected()
    }

    #[test]
    fn each_corrected_feature_is_recognised() {
        for set in [
            "finance.tax.production_credit_per_kg=3",
            "finance.working_capital=0.1",
            "expenses.water.per_kg=0.1",
            "emissions.co2.grid_kg_per_kwh=0.4",
            "generation.roof.output=5",
            "battery={capacity_kwh=0,power_kw=0,round_trip_efficiency=0.9}",
            "inverter.cost.fixed=1",
            "grid_outage={critical_share=1}",
            "outages.cost={device='fuel_cell',start='2017-07-01 00:00',hours=1}",
            "dispatch.strategy=ellis",
            "dispatch.limits_kw=100",
            "dispatch.schedule=own.csv",
            "forecast={}",
        ] {
            assert!(is_corrected(&[set]), "{set}");
        }
        assert!(!is_corrected(&["dispatch.strategy=optimal"]));
    }

    #[test]
    fn a_calendars_start_matters_only_beside_another_series_file() {
        let start = "calendar.start=2022-07-01";
        assert!(!is_corrected(&[start]));
        for set in [
            "building.heat=a.csv",
            "vehicles.demand=a.csv",
            "tariff.energy_per_kwh=a.csv",
            "tariff.export_per_kwh=a.csv",
        ] {
            assert!(is_corrected(&[start, set]), "{set}");
            assert!(!is_corrected(&["calendar.year=2022", set]), "{set}");
        }
    }
}
