//! Runs a law on seeded cases, and reports the smallest one that breaks it.

use proptest::prelude::*;
use proptest::test_runner::{
    Config, RngSeed, TestCaseResult, TestError, TestRunner, basic_result_cache,
};
use serde_json::Value;

use super::series::FileKind;
use super::site::Site;
use crate::support::Sandbox;

/// Ends a case on which the law has nothing to say. Another is drawn in its place.
pub fn not_judged(reason: &'static str) -> TestCaseError {
    TestCaseError::reject(reason)
}

fn setting(name: &str, default: u32) -> u32 {
    std::env::var(name).map_or(default, |text| text.parse().unwrap())
}

/// It tries `count` seeded cases, or a multiple of that.
pub fn runner(count: u32) -> TestRunner {
    let cases = count * setting("HPH_CASES", 1);
    TestRunner::new(Config {
        cases,
        max_global_rejects: cases + 10,
        rng_seed: RngSeed::Fixed(setting("HPH_SEED", 0).into()),
        failure_persistence: None,
        max_shrink_iters: setting("PROPTEST_MAX_SHRINK_ITERS", 2000),
        // Shrinking a feature that is absent gives the same site again, which need not be rerun.
        result_cache: basic_result_cache,
        ..Config::default()
    })
}

/// Requires the law to hold on `count` sites, each with a `choice` of the law's own.
///
/// Cases that cannot be judged do not count. The test fails if they outnumber the others, beyond
/// an allowance for bad luck in a short run.
pub fn check<Choice: Strategy>(
    count: u32,
    sites: BoxedStrategy<Site>,
    choice: Choice,
    law: impl Fn(&Site, Choice::Value) -> TestCaseResult,
) {
    let mut runner = runner(count);
    match runner.run(&(sites, choice), |(site, choice)| law(&site, choice)) {
        Ok(()) => println!("{runner}"),
        Err(TestError::Abort(_)) => panic!("too few cases could be judged:\n{runner}"),
        Err(TestError::Fail(reason, (site, choice))) => {
            let _kept_by_the_panic = site.write(FileKind::Csv);
            panic!("{reason}\nwith {choice:?} on this site:{site:?}");
        }
    }
}

/// What a command prints with `--json`. A failure is returned, since a panic would leave a folder
/// behind at each step of shrinking.
pub fn command_json(sandbox: &Sandbox, arguments: &str) -> Result<Value, TestCaseError> {
    let output = sandbox.output(&format!("{arguments} --json"));
    let error = String::from_utf8_lossy(&output.stderr);
    prop_assert!(output.status.success(), "hph {arguments}: {error}");
    Ok(serde_json::from_slice(&output.stdout)?)
}

/// The number at a path such as `finance.npv`.
pub fn number_at(value: &Value, path: &str) -> Result<f64, TestCaseError> {
    let found = path.split('.').fold(value, |value, key| &value[key]);
    found.as_f64().ok_or_else(|| TestCaseError::fail(format!("`{path}` is {found}")))
}

pub fn require_near(what: &str, value: f64, expected: f64, tolerance: f64) -> TestCaseResult {
    prop_assert!((value - expected).abs() <= tolerance, "{what} is {value}, not {expected}");
    Ok(())
}
