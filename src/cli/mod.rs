//! The `hph` command: a file for each subcommand, with no model logic.

mod bench;
mod bill;
mod check;
mod compare;
mod completions;
mod console;
mod cost;
mod inspect;
mod merge;
mod new;
mod options;
mod plot;
mod progress;
mod run;
mod schema;
mod study;
mod validate;

use std::ffi::OsString;

use clap::{Parser, Subcommand};

use crate::error::{self, Error};

/// Dispatch, bill and value a hydrogen energy station.
#[derive(Parser)]
#[command(
    name = "hph",
    version,
    after_help = "Start with `hph run`, then `hph new ellis` for a scenario to edit."
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Run(run::Run),
    Compare(compare::Compare),
    Plot(plot::Plot),
    New(new::New),
    Check(check::Check),
    Inspect(inspect::Inspect),
    Bill(bill::Bill),
    Cost(cost::Cost),
    Validate(validate::Validate),
    Sweep(study::Sweep),
    Tornado(study::Tornado),
    Montecarlo(study::Montecarlo),
    Breakeven(study::Breakeven),
    Size(study::Size),
    Merge(merge::Merge),
    Schema(schema::Schema),
    Completions(completions::Completions),
    #[command(hide = true)]
    Bench(bench::Bench),
    #[command(hide = true)]
    BenchSize(study::BenchSize),
}

/// Runs the command line. The exit code is 2 for bad input, and 1 for a fault in hph.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let command = Arguments::parse_from(arguments).command;
    error::silence_panics();
    let outcome = error::contain(|| match command {
        Command::Run(command) => command.execute(),
        Command::Compare(command) => command.execute(),
        Command::Plot(command) => command.execute(),
        Command::New(command) => command.execute(),
        Command::Check(command) => command.execute(),
        Command::Inspect(command) => command.execute(),
        Command::Bill(command) => command.execute(),
        Command::Cost(command) => command.execute(),
        Command::Validate(command) => command.execute(),
        Command::Sweep(command) => command.execute(),
        Command::Tornado(command) => command.execute(),
        Command::Montecarlo(command) => command.execute(),
        Command::Breakeven(command) => command.execute(),
        Command::Size(command) => command.execute(),
        Command::Merge(command) => command.execute(),
        Command::Schema(command) => command.execute(),
        Command::Completions(command) => command.execute(),
        Command::Bench(command) => command.execute(),
        Command::BenchSize(command) => command.execute(),
    });
    match outcome.unwrap_or_else(|cause| Err(Error::internal(cause))) {
        Ok(()) => 0,
        Err(error) => {
            console::errors(&error);
            if error.is_bad_input() { 2 } else { 1 }
        }
    }
}
