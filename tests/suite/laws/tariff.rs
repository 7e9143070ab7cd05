//! Random tariffs.

use proptest::prelude::*;
use proptest::sample::select;
use serde::{Serialize, Serializer};

use super::generator::{amount, maybe, series};
use super::series::Series;

/// Prices come from `energy_per_kwh` if there is such a series, and otherwise from `file`. Without
/// `exports`, the metering is `no-exports`.
#[derive(Clone, Debug, Serialize)]
pub struct Tariff {
    pub file: Option<Rate>,
    pub energy_per_kwh: Option<Series>,
    pub demand_per_kw: Option<f64>,
    #[serde(flatten)]
    pub exports: Option<Exports>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Exports {
    pub metering: &'static str,
    pub export_per_kwh: Series,
}

/// A tariff file. With none of its options, it is one flat price.
#[derive(Clone, Debug)]
pub struct Rate {
    per_kwh: f64,
    /// The price beyond the first 2,000 kWh of a month, which may be higher or lower.
    second_tier_per_kwh: Option<f64>,
    peak_per_kwh: Option<f64>,
    demand_per_kw: Option<f64>,
    ratchet_share: Option<f64>,
    peak_demand_per_kw: Option<f64>,
    minimum_per_month: Option<f64>,
    minimum_per_year: Option<f64>,
    average_minutes: Option<u32>,
}

impl Serialize for Rate {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str("rate.toml")
    }
}

impl Rate {
    pub fn toml(&self) -> String {
        let energy = match self.second_tier_per_kwh {
            Some(second) => format!(
                "tiers = [{{ up_to_kwh = 2000, per_kwh = {} }}, {{ per_kwh = {second} }}]",
                self.per_kwh
            ),
            None => format!("per_kwh = {}", self.per_kwh),
        };
        let ratchet = self
            .ratchet_share
            .map_or(String::new(), |share| format!("ratchet = {{ share = {share} }}\n"));
        let average = self
            .average_minutes
            .map_or(String::new(), |minutes| format!("average_minutes = {minutes}\n"));
        let tables = [
            Some("periods.peak = { days = 'weekdays', hours = '12-19' }\n".to_owned()),
            self.peak_per_kwh
                .map(|price| format!("[[energy]]\nperiod = 'peak'\nper_kwh = {price}\n")),
            Some(format!("[[energy]]\n{energy}\n")),
            self.demand_per_kw
                .map(|price| format!("[[demand]]\nper_kw = {price}\n{ratchet}{average}")),
            self.peak_demand_per_kw
                .map(|price| format!("[[demand]]\nperiod = 'peak'\nper_kw = {price}\n{average}")),
            self.minimum_per_month.map(|dollars| format!("[minimum]\nper_month = {dollars}\n")),
            self.minimum_per_year.map(|dollars| format!("[minimum]\nper_year = {dollars}\n")),
        ];
        tables.into_iter().flatten().collect()
    }
}

/// No flat or time-of-use price is below this.
const LEAST_PER_KWH: f64 = 0.03;

impl Tariff {
    /// Gives the tariff file a minimum charge.
    pub fn set_minimum(&mut self, dollars: f64, is_yearly: bool) {
        if let Some(rate) = &mut self.file {
            rate.minimum_per_month = Some(dollars).filter(|_| !is_yearly);
            rate.minimum_per_year = Some(dollars).filter(|_| is_yearly);
        }
    }

    /// Has the tariff file's demand averaged over each hour.
    pub fn average_demand(&mut self) {
        self.file.iter_mut().for_each(|rate| rate.average_minutes = Some(60));
    }

    /// Leaves out tiers, minimums, netting, and exports that could pay more than imports cost.
    pub fn make_convex(&mut self) {
        if let Some(rate) = &mut self.file {
            rate.second_tier_per_kwh = None;
            rate.minimum_per_month = None;
        }
        if let Some(exports) = &mut self.exports {
            exports.metering = "net-billing";
            let wave = &mut exports.export_per_kwh.wave;
            wave.high = wave.high.min(LEAST_PER_KWH);
            if let Some(prices) = &mut self.energy_per_kwh {
                prices.wave.floor = LEAST_PER_KWH;
            }
        }
    }
}

prop_compose! {
    fn rate()(
        per_kwh in amount(LEAST_PER_KWH, 0.19),
        second_tier_per_kwh in maybe(0.25, amount(LEAST_PER_KWH, 0.19)),
        peak_per_kwh in maybe(0.5, amount(0.1, 0.34)),
        demand_per_kw in maybe(0.6, amount(1.0, 17.0)),
        ratchet_share in maybe(0.3, amount(0.5, 0.9)),
        peak_demand_per_kw in maybe(0.25, amount(1.0, 9.0)),
        minimum_per_month in maybe(0.1, amount(100.0, 900.0)),
    ) -> Rate {
        Rate {
            per_kwh, second_tier_per_kwh, peak_per_kwh, demand_per_kw, ratchet_share,
            peak_demand_per_kw, minimum_per_month, minimum_per_year: None, average_minutes: None,
        }
    }
}

prop_compose! {
    fn exports()(
        metering in select(&[
            "net-billing", "net-billing-hourly", "net-metering", "buy-all-sell-all",
        ][..]),
        export_per_kwh in series("export", "$/kWh", select(&[0.01, -0.04][..]), select(&[0.02, 0.03, 0.4][..])),
    ) -> Exports {
        Exports { metering, export_per_kwh }
    }
}

pub fn tariff() -> impl Strategy<Value = Tariff> {
    let prices = series("prices", "$/kWh", select(&[0.03, -0.06][..]), amount(0.1, 0.3));
    (rate(), maybe(0.3, prices), maybe(0.4, exports())).prop_map(|(rate, prices, exports)| Tariff {
        demand_per_kw: rate.demand_per_kw.filter(|_| prices.is_some()),
        file: prices.is_none().then_some(rate),
        energy_per_kwh: prices,
        exports,
    })
}
