//! Summing several columns or channels into one series.

use std::collections::{BTreeMap, HashMap};

use super::Layout;
use crate::error::Diagnostic;
use crate::series::read::time::{Row, commonest_distance};
use crate::text;

/// The sum of the values that one step has so far.
#[derive(Clone, Copy, Default)]
pub(crate) struct Total {
    sum: f64,
    parts: usize,
}

impl Total {
    pub fn add(&mut self, value: f64) {
        if !value.is_nan() {
            self.sum += value;
            self.parts += 1;
        }
    }
}

/// Each step's sum, or NaN if it has fewer parts than most steps do.
///
/// So two meters are a gap where either is missing, while a day and a night register, which take
/// turns, make a whole series.
pub(crate) fn complete(file: &str, totals: &[Total], warnings: &mut Vec<Diagnostic>) -> Vec<f64> {
    let mut steps_with = BTreeMap::new();
    for total in totals.iter().filter(|total| total.parts > 0) {
        *steps_with.entry(total.parts).or_insert(0_usize) += 1;
    }
    let commonest = steps_with.iter().max_by_key(|&(_, steps)| steps);
    let usual = commonest.map_or(1, |(&parts, _)| parts);

    let fuller: usize = steps_with.range(usual + 1..).map(|(_, steps)| steps).sum();
    if fuller > 0 {
        let note = format!(
            "most steps of `{file}` have {} to sum, and {} have more",
            text::count(usual, "value"),
            text::number(fuller as f64, 0)
        );
        let help = "a channel that has no value in those other steps counts as zero there";
        warnings.push(Diagnostic::new(note).help(help));
    }
    totals.iter().map(|total| if total.parts < usual { f64::NAN } else { total.sum }).collect()
}

/// Leaves one row for each time, whose number is the sum of the channels' numbers at that time.
pub(crate) fn channels(
    layout: &Layout,
    rows: &mut Vec<Row>,
    numbers: &mut [f64],
    warnings: &mut Vec<Diagnostic>,
) -> Result<(), Diagnostic> {
    if layout.channels.is_empty() {
        return Ok(());
    }
    let each_row = numbers.len() / layout.rows.len();
    let channel = |row: &Row| layout.channel(row.index / each_row);
    check_steps(&layout.sheet.name, rows, channel)?;

    // A channel's second row at a time, as in a repeated hour, is summed with the others' second.
    let mut turns: HashMap<_, usize> = HashMap::new();
    let mut places = HashMap::new();
    let (mut kept, mut totals) = (Vec::new(), Vec::new());
    for row in rows.iter() {
        let turn = turns.entry((channel(row), row.at, row.offset)).or_default();
        *turn += 1;
        let place = *places.entry((row.at, row.offset, *turn)).or_insert(kept.len());
        if place == kept.len() {
            kept.push(*row);
            totals.push(Total::default());
        }
        totals[place].add(numbers[row.index]);
    }

    for (row, sum) in kept.iter().zip(complete(&layout.sheet.name, &totals, warnings)) {
        numbers[row.index] = sum;
    }
    *rows = kept;
    Ok(())
}

fn check_steps(
    file: &str,
    rows: &[Row],
    channel: impl Fn(&Row) -> usize,
) -> Result<(), Diagnostic> {
    let mut times: BTreeMap<usize, Vec<_>> = BTreeMap::new();
    rows.iter().for_each(|row| times.entry(channel(row)).or_default().push(row.at));
    let mut steps = times.into_values().filter_map(commonest_distance);
    let first = steps.next();
    match first.zip(steps.find(|&step| Some(step) != first)) {
        Some((one, other)) => Err(Diagnostic::new(format!(
            "the channels of `{file}` that are to be summed have steps of {one} and {other} minutes"
        ))
        .help("pick channels of one step with `where`")),
        None => Ok(()),
    }
}

/// The same for rows without dates, where each channel's values are in the order of time.
pub(crate) fn undated_channels(layout: &Layout, numbers: &[f64]) -> Result<Vec<f64>, Diagnostic> {
    let mut channels: BTreeMap<usize, Vec<f64>> = BTreeMap::new();
    for (place, &number) in numbers.iter().enumerate() {
        channels.entry(layout.channel(place)).or_default().push(number);
    }
    let mut channels = channels.into_values();
    let mut sums = channels.next().unwrap_or_default();
    for channel in channels {
        if channel.len() != sums.len() {
            let file = &layout.sheet.name;
            let problem = format!("the channels of `{file}` have no dates, and differ in length");
            return Err(Diagnostic::new(problem).help("pick channels of one length with `where`"));
        }
        sums.iter_mut().zip(channel).for_each(|(sum, value)| *sum += value);
    }
    Ok(sums)
}
