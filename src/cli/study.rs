//! The five commands that run a study.

use std::path::{Path, PathBuf};

use clap::Args;
use serde_json::json;

use super::console;
use super::options::{Output, Overrides, StrategyFlag, parse_override};
use super::progress::Progress;
use crate::error::{Error, Result};
use crate::source::JobContext;
use crate::study::{Analysis, FinishedShard, Shard, Study, Vary};
use crate::{report, text};

#[derive(Args)]
pub(super) struct Common {
    /// A scenario, a cost study or a study's own file; or the name of an example
    #[arg(default_value = "ellis")]
    scenario: PathBuf,
    /// A result to chart: npv, lcoh_per_kg, or any number of what --json prints; the first is ranked
    #[arg(long = "metric", value_name = "NAME", value_delimiter = ',')]
    metrics: Vec<String>,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    strategy: StrategyFlag,
    /// How many cases to run at once; by default, one for each processor
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    #[command(flatten)]
    output: Output,
}

#[derive(Args)]
struct Share {
    /// Run only the Ith of N parts, from 1/N to N/N, for `hph merge` to join
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
}

/// Run every combination of some keys' values
#[derive(Args)]
pub(super) struct Sweep {
    /// A key and its values: KEY=LOW:HIGH:STEP or KEY=A,B,C
    #[arg(long, value_name = "KEY=VALUES")]
    vary: Vec<String>,
    #[command(flatten)]
    share: Share,
    #[command(flatten)]
    common: Common,
}

/// Move each key alone to a low and a high value, and rank them
#[derive(Args)]
pub(super) struct Tornado {
    /// A key and its two values: KEY=LOW,HIGH or KEY=20%, or KEY alone for --percent
    #[arg(long, value_name = "KEY=VALUES")]
    vary: Vec<String>,
    /// How far a key with no values moves each way; the default is 10
    #[arg(long)]
    percent: Option<f64>,
    #[command(flatten)]
    common: Common,
}

/// Draw keys from distributions, and show the spread of the result
#[derive(Args)]
pub(super) struct Montecarlo {
    /// KEY=uniform:LOW:HIGH, triangular:LOW:LIKELIEST:HIGH, normal:MEAN:SD, lognormal:MEAN:SD or percentiles:P10:P90
    #[arg(long, value_name = "KEY=DISTRIBUTION")]
    vary: Vec<String>,
    /// The number of cases; the default is 1000
    #[arg(long, value_name = "N")]
    samples: Option<u64>,
    /// The same seed gives the same draws; the default is 0
    #[arg(long)]
    seed: Option<u32>,
    #[command(flatten)]
    share: Share,
    #[command(flatten)]
    common: Common,
}

/// Find the value of a key at which the NPV is zero, or one design overtakes another
#[derive(Args)]
pub(super) struct Breakeven {
    /// The key, and where to look
    #[arg(long, value_name = "KEY=LOW:HIGH")]
    vary: Vec<String>,
    /// An override that makes the design to compare with, such as fuel_cell.capacity_kw=0
    #[arg(long, value_name = "KEY=VALUE")]
    versus: Vec<String>,
    /// The value for the metric to reach; the default is 0
    #[arg(long, allow_negative_numbers = true)]
    target: Option<f64>,
    #[command(flatten)]
    common: Common,
}

/// Find the capacities with the best NPV, together with their dispatch
#[derive(Args)]
pub(super) struct Size {
    /// A capacity that is free, and its bounds
    #[arg(long, visible_alias = "free", value_name = "KEY=LOW:HIGH")]
    vary: Vec<String>,
    #[command(flatten)]
    common: Common,
}

/// For the benchmarks: find the best design without its curves
#[derive(Args)]
pub(super) struct BenchSize {
    #[command(flatten)]
    size: Size,
    /// Print the first linear program instead
    #[arg(long)]
    program: bool,
}

impl BenchSize {
    pub fn execute(self) -> Result<()> {
        let study = self.size.common.study(Analysis::Size, &self.size.vary)?;
        console::print(&study.bench_sizing(self.program)?.to_string())
    }
}

impl Common {
    fn study(&self, analysis: Analysis, varied: &[String]) -> Result<Study> {
        let mut study = Study::load(&self.scenario, analysis)?;
        let definition = &mut study.definition;
        definition.sets.extend(self.overrides.parsed()?.into_iter().chain(self.strategy.change()));
        for vary in varied {
            let (key, values) = vary.split_once('=').unwrap_or((vary, ""));
            definition.vary(Vary::typed(key, values));
        }
        if !self.metrics.is_empty() {
            definition.keys.metrics = Some(self.metrics.clone());
        }
        Ok(study)
    }

    fn run(self, study: &Study, shard: Option<Shard>) -> Result<()> {
        if let Some(threads) = self.threads {
            rayon::ThreadPoolBuilder::new()
                .num_threads(threads.into())
                .build_global()
                .map_err(Error::internal)?;
        }
        let name = study.definition.folder_name();
        if let Some(shard) = shard {
            let folder = self.output.out.unwrap_or(Path::new("output").join(name));
            return run_shard(study, shard, &folder, self.output.json);
        }
        let path = self.output.folder(&name);
        let progress = Progress::new(path.as_deref());
        let findings = study.run_with(JobContext::caching(), path.as_deref(), &progress);
        let folder = progress.finish();
        let findings = findings?;
        console::warnings(findings.warnings());
        folder.map(|folder| findings.write_to(folder)).transpose()?;
        self.output.conclude(&findings, &findings.terminal(), path)
    }
}

fn run_shard(study: &Study, shard: Shard, folder: &Path, as_json: bool) -> Result<()> {
    let progress = Progress::new(None);
    let done = shard.run(&study.definition, folder, &progress);
    progress.finish();
    let FinishedShard { path, cases } = done?;
    console::print(&match as_json {
        true => report::json(
            &json!({ "shard": shard.to_string(), "count": cases, "file": path.to_string_lossy() }),
        )?,
        false => format!("Shard {shard}: {} in {}\n", text::count(cases, "case"), path.display()),
    })?;
    console::note(format_args!("When all have run: hph merge {}", folder.display()));
    Ok(())
}

impl Sweep {
    pub fn execute(self) -> Result<()> {
        let study = self.common.study(Analysis::Sweep, &self.vary)?;
        self.common.run(&study, self.share.shard)
    }
}

impl Tornado {
    pub fn execute(self) -> Result<()> {
        let mut study = self.common.study(Analysis::Tornado, &self.vary)?;
        let keys = &mut study.definition.keys;
        keys.percent = self.percent.or(keys.percent);
        self.common.run(&study, None)
    }
}

impl Montecarlo {
    pub fn execute(self) -> Result<()> {
        let mut study = self.common.study(Analysis::Montecarlo, &self.vary)?;
        let keys = &mut study.definition.keys;
        (keys.samples, keys.seed) =
            (self.samples.or(keys.samples), self.seed.map(u64::from).or(keys.seed));
        self.common.run(&study, self.share.shard)
    }
}

impl Breakeven {
    pub fn execute(self) -> Result<()> {
        let mut study = self.common.study(Analysis::Breakeven, &self.vary)?;
        let definition = &mut study.definition;
        definition.keys.target = self.target.or(definition.keys.target);
        definition.versus.extend(
            self.versus
                .iter()
                .map(|text| parse_override("--versus", text))
                .collect::<Result<Vec<_>>>()?,
        );
        self.common.run(&study, None)
    }
}

impl Size {
    pub fn execute(self) -> Result<()> {
        let study = self.common.study(Analysis::Size, &self.vary)?;
        self.common.run(&study, None)
    }
}
