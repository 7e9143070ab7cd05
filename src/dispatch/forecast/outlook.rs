//! What a planner expects of each series over the steps ahead.

use std::ops::Range;
use std::sync::Arc;

use super::expect::{Forecaster, Habit};
use super::futures::Futures;
use super::keys::{ForecastKeys, Forecasting};
use super::pattern::{Pattern, Shape};
use super::prices::{PriceOutlook, with_announced};
use crate::site::{EnergyPrices, Site};

const USUAL_CORRELATION_HOURS: f64 = 12.0;
/// An error must have lasted this long to shift a forecast.
const LASTING_HOURS: f64 = 1.0;
/// The streams of random numbers from which the errors of the two series are drawn.
const LOAD_STREAM: u64 = 0;
const GENERATION_STREAM: u64 = 1;

pub(in crate::dispatch) struct Outlook {
    site: Arc<Site>,
    pub keys: ForecastKeys,
    forecaster: Forecaster,
    /// Forecasts that were made for the whole timeline.
    building_kw: Option<Vec<f64>>,
    generation_kw: Option<Vec<f64>>,
    pub is_fleet_unknown: bool,
    prices: PriceOutlook,
}

impl Outlook {
    pub fn new(site: &Arc<Site>, forecasting: &Forecasting) -> Self {
        let keys = forecasting.keys.clone().unwrap_or_default();
        let correlation_hours = keys.correlation_hours.unwrap_or(USUAL_CORRELATION_HOURS);
        let forecaster = Forecaster::new(&site.timeline, correlation_hours);
        let blurred = |truth: &[f64], stream: u64| {
            let seed = keys.seed.unwrap_or(0).into();
            keys.error.map(|error| forecaster.blurred(truth, error, [seed, stream]))
        };
        Self {
            site: site.clone(),
            building_kw: forecasting
                .building_kw
                .clone()
                .or(blurred(&site.building_kw, LOAD_STREAM)),
            generation_kw: (forecasting.generation_kw.clone())
                .or(blurred(&site.generation_kw, GENERATION_STREAM)),
            is_fleet_unknown: forecasting.is_fleet_unknown && keys.error.is_none(),
            prices: PriceOutlook::of(site),
            keys,
            forecaster,
        }
    }

    /// None where the forecast is perfect.
    pub(super) fn futures(&self) -> Option<Futures> {
        let site = &self.site;
        let pattern = |actual: &[f64], given: &Option<Vec<f64>>, shape: Shape| {
            Pattern::new(&site.timeline, actual, given.clone(), shape)
        };
        let has_generation = !site.generators.is_empty() && !site.rate.sells_all_generation();
        (self.keys.error != Some(0.0)).then(|| Futures {
            building: pattern(&site.building_kw, &self.building_kw, Shape::Smooth),
            generation: has_generation
                .then(|| pattern(&site.generation_kw, &self.generation_kw, Shape::Smooth)),
            vehicles: self
                .is_fleet_unknown
                .then(|| pattern(&site.vehicles_kg_per_h, &None, Shape::Lumpy)),
            autocorrelation: self.forecaster.autocorrelation,
            known_steps: self.known_load_steps(),
        })
    }

    /// The steps for which the load and the generation are known, with the one in hand.
    fn known_load_steps(&self) -> usize {
        self.steps_of(self.keys.known_load_hours.unwrap_or(0.0))
    }

    /// The number of steps in some hours, which is at least one.
    pub fn steps_of(&self, hours: f64) -> usize {
        ((hours / self.site.timeline.step_hours()).round() as usize).max(1)
    }

    pub fn building_kw(&self, steps: &Range<usize>) -> Vec<f64> {
        self.corrected(self.building_kw.as_deref(), &self.site.building_kw, steps, Habit::Weekly)
    }

    pub fn generation_kw(&self, steps: &Range<usize>) -> Vec<f64> {
        self.corrected(self.generation_kw.as_deref(), &self.site.generation_kw, steps, Habit::Daily)
    }

    pub fn heat_kw(&self, steps: &Range<usize>) -> Vec<f64> {
        self.by_habit(&self.site.heat_kw, steps)
    }

    pub fn vehicles_kg_per_h(&self, steps: &Range<usize>) -> Vec<f64> {
        match self.is_fleet_unknown {
            true => self.by_habit(&self.site.vehicles_kg_per_h, steps),
            false => self.site.vehicles_kg_per_h[steps.clone()].to_vec(),
        }
    }

    /// The part of the prices that changes from step to step. That of the first step is known.
    pub fn spot_prices(&self, steps: &Range<usize>) -> EnergyPrices {
        let known = self.steps_of(self.keys.known_price_hours.unwrap_or(0.0)).min(steps.len());
        let expected = |prices: Option<&[f64]>| match prices {
            Some(prices) if known == steps.len() => prices[steps.clone()].to_vec(),
            Some(prices) => {
                [&prices[steps.start..][..known], &self.by_habit(prices, steps)[known..]].concat()
            }
            None => vec![0.0; steps.len()],
        };
        let [buy, sell] = [&self.prices.buy, &self.prices.sell].map(|own| expected(own.as_deref()));
        with_announced(&self.site.rate, EnergyPrices { buy, sell }, steps)
    }

    /// A series as like days have shown it. A what-if study with an `error` knows the truth.
    pub fn by_habit(&self, actual: &[f64], steps: &Range<usize>) -> Vec<f64> {
        if self.keys.error.is_some() {
            return actual[steps.clone()].to_vec();
        }
        let seen = &actual[..=steps.start];
        let mut expected = self.forecaster.by_like_days(seen, steps.clone(), Habit::Weekly);
        expected[0] = actual[steps.start];
        expected
    }

    /// The forecast that was given, or else that from like days, shifted by its error of late.
    fn corrected(
        &self,
        given: Option<&[f64]>,
        actual: &[f64],
        steps: &Range<usize>,
        habit: Habit,
    ) -> Vec<f64> {
        let forecast = |steps: Range<usize>| match given {
            Some(given) => given[steps].to_vec(),
            None => self.forecaster.by_like_days(&actual[..=steps.start], steps, habit),
        };
        let before = steps.start.saturating_sub(self.steps_of(LASTING_HOURS));
        let error_before = actual[before] - forecast(before..before + 1)[0];
        let mut expected =
            self.forecaster.corrected(forecast(steps.clone()), actual[steps.start], error_before);
        let known = self.known_load_steps().min(steps.len());
        expected[..known].copy_from_slice(&actual[steps.start..][..known]);
        expected
    }
}
