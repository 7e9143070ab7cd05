//! Keys drawn at random by Latin hypercube, and the spread of the metric.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

use super::answer::{Answer, Driver, Spread};
use super::case_runner::CaseRunner;
use super::cases::Cases;
use super::definition::Definition;
use super::distribution::Distribution;
use super::findings::Findings;
use super::journal::Row;
use super::values::{Cell, MOST_CASES, rounded, too_many};
use crate::error::{Diagnostic, Result};

/// Draws stay just below one, where the quantile of an unbounded distribution is infinite.
const HIGHEST_SHARE: f64 = 1.0 - 1e-15;
/// The number of cases where `samples` is not given.
const DEFAULT_SAMPLES: u64 = 1000;

/// Each key has one draw in each of as many equally likely bands as there are cases. The draws
/// use only the generator's raw output, so a seed means the same in every release.
pub(super) fn cases(definition: &Definition, most: f64) -> Result<Cases, Diagnostic> {
    let count = definition.keys.samples.unwrap_or(DEFAULT_SAMPLES);
    if count as f64 > most {
        return Err(too_many(count as f64, most));
    } else if count < 2 {
        return Err(Diagnostic::new("a spread needs at least two samples").help("raise --samples"));
    }
    let mut random = ChaCha8Rng::seed_from_u64(definition.keys.seed.unwrap_or(0));
    let mut draws = |distribution: Distribution| {
        let mut bands: Vec<u64> = (0..count).collect();
        (1..count)
            .rev()
            .for_each(|last| bands.swap(last as usize, (random.next_u64() % (last + 1)) as usize));
        let mut share =
            |band: u64| (band as f64 + crate::random::share(&mut random)) / count as f64;
        bands
            .into_iter()
            .map(|band| {
                Cell::Number(rounded(distribution.quantile(share(band).min(HIGHEST_SHARE)), 10))
            })
            .collect()
    };
    let cells = definition
        .varied
        .iter()
        .map(|vary| Ok(draws(Distribution::of(vary)?)))
        .collect::<Result<_, Diagnostic>>()?;
    Ok(Cases::by_key(definition.varied.clone(), cells))
}

pub(super) fn run(mut runner: CaseRunner) -> Result<Findings> {
    let cases = cases(runner.definition, MOST_CASES)?;
    runner.prepare(&cases)?;
    let rows = runner.rows(&cases)?;
    let answer = answer(&runner, &cases, &rows)?;
    Ok(runner.findings(cases, rows, answer))
}

/// Equal values share the mean of their ranks.
fn ranks(values: &[f64]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
    let (mut ranks, mut before) = (vec![0.0; values.len()], 0.0);
    for tied in order.chunk_by(|&a, &b| values[a] == values[b]) {
        tied.iter().for_each(|&index| ranks[index] = before + tied.len() as f64 / 2.0);
        before += tied.len() as f64;
    }
    ranks
}

fn covariance(a: &[f64], b: &[f64]) -> f64 {
    let [mean_a, mean_b] = [a, b].map(|values| values.iter().sum::<f64>() / values.len() as f64);
    a.iter().zip(b).map(|(a, b)| (a - mean_a) * (b - mean_b)).sum::<f64>()
        / (a.len().max(2) - 1) as f64
}

pub(super) fn answer(runner: &CaseRunner, cases: &Cases, rows: &[Row]) -> Result<Answer> {
    runner.check_metric(rows)?;
    let counted: Vec<usize> =
        (0..rows.len()).filter(|&case| !rows[case].get(runner.metrics[0]).is_nan()).collect();
    let mut values: Vec<f64> =
        counted.iter().map(|&case| rows[case].get(runner.metrics[0])).collect();

    let ranked = ranks(&values);
    let driver = |key: usize| {
        let own = ranks(
            &counted
                .iter()
                .map(|&case| cases.cell(case, key).number().unwrap_or(0.0))
                .collect::<Vec<_>>(),
        );
        let correlation = covariance(&own, &ranked)
            / (covariance(&own, &own) * covariance(&ranked, &ranked)).sqrt();
        Driver {
            key: cases.keys[key].key.clone(),
            rank_correlation: if correlation.is_finite() { correlation } else { 0.0 },
        }
    };
    let mut drivers: Vec<Driver> = (0..cases.keys.len()).map(driver).collect();
    drivers.sort_by(|a, b| b.rank_correlation.abs().total_cmp(&a.rank_correlation.abs()));

    values.sort_by(f64::total_cmp);
    let [p10, p50, p90] = [0.1, 0.5, 0.9].map(|share| {
        let at = share * (values.len() - 1) as f64;
        values[at as usize] + at.fract() * (values[at.ceil() as usize] - values[at as usize])
    });

    let npv = if runner.metric().name == "ellis.npv" {
        runner.metrics[0]
    } else {
        runner.columns.iter().position(|name| name == "npv").unwrap_or(0)
    };
    let worths = rows.iter().map(|row| row.get(npv)).filter(|npv| !npv.is_nan());
    let chance_of_loss =
        Some(worths.clone().filter(|&npv| npv < 0.0).count() as f64 / worths.count() as f64)
            .filter(|chance| chance.is_finite());

    let (mean, deviation) =
        (values.iter().sum::<f64>() / values.len() as f64, covariance(&values, &values).sqrt());
    Ok(Answer::Montecarlo(Spread { mean, deviation, p10, p50, p90, chance_of_loss, drivers }))
}
