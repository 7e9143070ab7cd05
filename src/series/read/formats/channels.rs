//! Choosing among the channels of a meter format, which says what each of them measures.

use chrono::{DateTime, Datelike, FixedOffset};

use super::Request;
use crate::error::Diagnostic;
use crate::series::keys::{Filter, Label};
use crate::series::read::sheet::{Sheet, damaged};
use crate::series::unit::Quantity;
use crate::text;

/// Longer readings are not split into shorter ones, since their peaks could be anywhere in them.
const LONGEST_SPLIT_SECONDS: i64 = 2 * 3600;
/// Channels that share no more than one reading in this many take turns, as tariff periods do.
/// A few readings coincide where the clock changes.
const READINGS_PER_COINCIDENCE: usize = 100;

/// The readings of one kind from one meter.
#[derive(Default)]
pub(super) struct Channel {
    pub meter: String,
    /// What `where` calls it. It is unique within its meter.
    pub name: String,
    pub commodity: Commodity,
    pub flow: Flow,
    pub unit: ChannelUnit,
    /// Whether its values are a running total.
    pub is_register: bool,
    pub intervals: Vec<Interval>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Commodity {
    #[default]
    Electricity,
    Gas,
    Heat,
    Other,
}

/// Which way the energy flows, from the likeliest to be a building's load to the least.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Flow {
    /// From the utility to the customer.
    Delivered,
    #[default]
    Unstated,
    /// Delivered less received.
    Net,
    /// Delivered plus received.
    Total,
    Received,
}

/// From the likeliest to be wanted to the least.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum ChannelUnit {
    Energy(String),
    Power(String),
    #[default]
    Unstated,
    /// A volume, reactive energy, or anything else that hph cannot convert.
    Foreign(String),
}

#[derive(Clone, Copy)]
pub(super) struct Interval {
    /// In Unix time.
    pub start: i64,
    pub seconds: Option<i32>,
    /// How far the file's own clock is ahead of UTC, in seconds.
    pub offset: i32,
    /// NaN where it is missing.
    pub value: f64,
}

impl Channel {
    fn shortest_seconds(&self) -> Option<i32> {
        self.intervals.iter().filter_map(|interval| interval.seconds).filter(|&s| s > 0).min()
    }

    /// How well it suits the series; less is better.
    fn rank(&self, quantity: Quantity) -> impl Ord + use<> {
        let is_foreign = matches!(self.unit, ChannelUnit::Foreign(_));
        let is_other_commodity = match quantity {
            Quantity::Heat => !matches!(self.commodity, Commodity::Gas | Commodity::Heat),
            _ => self.commodity != Commodity::Electricity,
        };
        let is_generation = matches!(quantity, Quantity::Generation | Quantity::Profile);
        let flow = (!(is_generation && self.flow == Flow::Received)).then_some(self.flow);
        let unit = match self.unit {
            ChannelUnit::Energy(_) => 0,
            ChannelUnit::Power(_) => 1,
            ChannelUnit::Unstated | ChannelUnit::Foreign(_) => 2,
        };
        (is_other_commodity, is_foreign, flow, self.is_register, unit)
    }

    /// `meter = "1", channel = "delivered"`.
    fn as_filter(&self) -> String {
        format!("meter = {}, channel = {}", text::quoted(&self.meter), text::quoted(&self.name))
    }
}

/// Writes out the channels that `where` names or, of those that it leaves, the one for the series.
pub(super) fn to_sheet(
    file: &str,
    channels: Vec<Channel>,
    request: Request,
) -> Result<Sheet, Diagnostic> {
    let quantity = request.quantity.unwrap_or_else(|| {
        let has_electricity = channels.iter().any(|one| one.commodity == Commodity::Electricity);
        if has_electricity { Quantity::Electricity } else { Quantity::Heat }
    });
    let picked = pick(file, &channels, &request.keys.filter, quantity)?;
    check_units(file, &picked, request)?;

    let mut warnings = Vec::new();
    if !request.keys.filter.names("channel") {
        warnings.extend(explain_choice(file, picked[0][0], channels.len(), quantity)?);
    }
    let mut sheet = Sheet::fill(file, |sheet| write(sheet, &picked))?;
    sheet.warnings.splice(0..0, warnings);
    let names = picked.iter().flatten().map(|channel| channel.as_filter());
    sheet.picked_channels = Some(names.collect::<Vec<_>>().join("; "));
    Ok(sheet)
}

/// The series to be summed. Each is one channel, or several that take turns.
fn pick<'a>(
    file: &str,
    channels: &'a [Channel],
    filter: &Filter,
    quantity: Quantity,
) -> Result<Vec<Vec<&'a Channel>>, Diagnostic> {
    let mut left: Vec<&Channel> = channels.iter().collect();
    for (name, labels) in filter.iter() {
        let label_of = |channel: &'a Channel| match name.to_lowercase().as_str() {
            "meter" | "nmi" => Some(channel.meter.as_str()),
            "channel" | "suffix" => Some(channel.name.as_str()),
            _ => None,
        };
        let is_named =
            |channel, label: &Label| label_of(channel).is_some_and(|own| label.matches(own));
        if let Some(label) = labels.iter().find(|label| !left.iter().any(|c| is_named(c, label))) {
            return Err(question(format!("`{file}` has no {name} `{label}`"), channels.iter()));
        }
        left.retain(|channel| labels.iter().any(|label| is_named(channel, label)));
    }
    if filter.names("channel") || filter.names("suffix") {
        check_one_meter(file, &left, filter)?;
        return Ok(left.into_iter().map(|channel| vec![channel]).collect());
    }

    // Meters are told apart by their commodity alone, so that a second one is never passed over.
    let best = left.iter().copied().min_by_key(|channel| channel.rank(quantity));
    let commodity = best.map(|channel| channel.commodity);
    left.retain(|channel| Some(channel.commodity) == commodity);
    check_one_meter(file, &left, filter)?;

    left.sort_by_key(|channel| &channel.meter);
    let meters = left.chunk_by(|a, b| a.meter == b.meter);
    meters.map(|of_meter| likeliest(file, of_meter, quantity)).collect()
}

fn check_one_meter(file: &str, channels: &[&Channel], filter: &Filter) -> Result<(), Diagnostic> {
    let is_one = channels.iter().all(|channel| channel.meter == channels[0].meter);
    if is_one || filter.names("meter") || filter.names("nmi") {
        return Ok(());
    }
    let problem = format!("`{file}` holds the readings of several meters");
    Err(question(problem, channels.iter().copied()))
}

/// Of one meter's channels, the one that suits the series, at its finest step.
fn likeliest<'a>(
    file: &str,
    channels: &[&'a Channel],
    quantity: Quantity,
) -> Result<Vec<&'a Channel>, Diagnostic> {
    let best = channels.iter().map(|channel| channel.rank(quantity)).min();
    let mut likely = channels.to_vec();
    likely.retain(|channel| Some(channel.rank(quantity)) == best);

    let is_interval_data = |channel: &&Channel| {
        channel.shortest_seconds().is_none_or(|seconds| i64::from(seconds) <= LONGEST_SPLIT_SECONDS)
    };
    if likely.iter().any(is_interval_data) {
        likely.retain(is_interval_data);
    }
    if !take_turns(&likely) {
        let finest = likely.iter().map(|channel| channel.shortest_seconds()).min().flatten();
        likely.retain(|channel| channel.shortest_seconds() == finest);
    }
    if take_turns(&likely) {
        return Ok(likely);
    }
    let problem = format!("`{file}` holds the readings of several meters or channels of one kind");
    Err(question(problem, likely.into_iter()))
}

fn take_turns(channels: &[&Channel]) -> bool {
    let mut spans: Vec<(i64, i64, usize)> = Vec::new();
    for (number, channel) in channels.iter().enumerate() {
        let end = |interval: &Interval| interval.start + i64::from(interval.seconds.unwrap_or(1));
        spans.extend(channel.intervals.iter().map(|one| (one.start, end(one), number)));
    }
    spans.sort_unstable();
    let coincide = |pair: &&[(i64, i64, usize)]| {
        let ((_, end, channel), (next_start, _, next_channel)) = (pair[0], pair[1]);
        next_start < end && channel != next_channel
    };
    spans.windows(2).filter(coincide).count() * READINGS_PER_COINCIDENCE <= spans.len()
}

fn question<'a>(problem: String, channels: impl Iterator<Item = &'a Channel>) -> Diagnostic {
    const MOST_LISTED: usize = 40;
    let lines = channels.take(MOST_LISTED).map(|channel| {
        let count = text::count(channel.intervals.len(), "reading");
        let step =
            channel.shortest_seconds().map(|seconds| format!(" of {} minutes", seconds / 60));
        format!("where = {{ {} }}: {count}{}", channel.as_filter(), step.unwrap_or_default())
    });
    Diagnostic::new(problem)
        .help("pick one with `where` (`--where NAME=VALUE`), or list several to sum them:")
        .listing(lines)
}

fn check_units(file: &str, picked: &[Vec<&Channel>], request: Request) -> Result<(), Diagnostic> {
    let first = picked[0][0];
    if picked.iter().flatten().any(|channel| channel.unit != first.unit) {
        let problem = format!("the channels of `{file}` that are to be summed differ in unit");
        return Err(question(problem, picked.iter().flatten().copied()));
    }
    match &first.unit {
        ChannelUnit::Foreign(unit) if request.keys.unit.is_none() => {
            Err(Diagnostic::new(format!("`{file}` is in {unit}, which is not energy or power"))
                .help("set `unit` to kWh, and `scale` to the kWh in one of the file's units"))
        }
        _ => Ok(()),
    }
}

/// Says which channel was chosen, unless it is the only one and is just what was asked for.
fn explain_choice(
    file: &str,
    chosen: &Channel,
    channels: usize,
    quantity: Quantity,
) -> Result<Option<Diagnostic>, Diagnostic> {
    let is_electric = chosen.commodity == Commodity::Electricity;
    if !is_electric && quantity != Quantity::Heat {
        return Err(question(
            format!("`{file}` has no channel of electricity"),
            [chosen].into_iter(),
        ));
    }

    let what = match (chosen.commodity, chosen.flow) {
        (Commodity::Gas, _) => "the gas that was burnt",
        (Commodity::Heat | Commodity::Other, _) => "the heat",
        (_, Flow::Delivered | Flow::Unstated) => "the energy delivered by the utility",
        (_, Flow::Net) => "the energy delivered less that received",
        (_, Flow::Total) => "the energy delivered plus that received",
        (_, Flow::Received) => "the energy received by the utility",
    };
    let mut note = match channels {
        1 => format!("`{file}` holds {what}, which is read"),
        _ => format!("of the {channels} channels in `{file}`, {what} is read"),
    };
    let help = match (quantity, chosen.commodity) {
        (Quantity::Heat, Commodity::Gas) => {
            note += " as heat";
            "set `scale` to the boiler's efficiency, to count only the heat that it gave".to_owned()
        }
        (Quantity::Heat, Commodity::Electricity) => {
            note += " as heat";
            "it is electricity; check that this is the right file".to_owned()
        }
        _ if channels == 1 && chosen.flow <= Flow::Unstated => return Ok(None),
        _ => {
            format!("set `where = {{ channel = {} }}` to confirm that", text::quoted(&chosen.name))
        }
    };
    Ok(Some(Diagnostic::new(note).help(help)))
}

/// Writes a row for each reading. One that is longer than the shortest is split evenly.
fn write(sheet: &mut Sheet, picked: &[Vec<&Channel>]) -> Result<(), Diagnostic> {
    let file = sheet.name.clone();
    let first = picked[0][0];
    let heading = match &first.unit {
        ChannelUnit::Energy(unit) | ChannelUnit::Power(unit) => format!("{} ({unit})", first.name),
        ChannelUnit::Unstated | ChannelUnit::Foreign(_) => first.name.clone(),
    };
    sheet.push(0, ["start", "channel", &heading])?;

    let step = picked.iter().flatten().filter_map(|channel| channel.shortest_seconds()).min();
    let mut split = 0;
    for (number, series) in picked.iter().enumerate() {
        let label = format!("series {number}");
        for (index, interval) in series.iter().flat_map(|channel| &channel.intervals).enumerate() {
            let stamp = |start| {
                let invalid = format!("reading {} has no valid start", index + 1);
                local_stamp(start, interval.offset)
                    .ok_or_else(|| damaged(&file, "a meter file", invalid))
            };
            let Some(parts) = parts_of(interval, step).filter(|&n| n == 1 || !first.is_register)
            else {
                let at = stamp(interval.start)?;
                let problem = format!("the readings in `{file}` change their duration at {at}");
                return Err(Diagnostic::new(problem).help("download a span with one duration"));
            };

            let is_rate = matches!(first.unit, ChannelUnit::Power(_));
            let value = if is_rate { interval.value } else { interval.value / parts as f64 };
            let value = if value.is_nan() { String::new() } else { value.to_string() };
            for part in 0..parts {
                let start = stamp(interval.start + part * i64::from(step.unwrap_or(0)))?;
                sheet.push(index + 1, [&start, &label, &value])?;
            }
            split += usize::from(parts > 1);
        }
    }

    if split > 0 {
        let note = format!(
            "`{file}` has {} of more than {} minutes, each spread evenly over its steps",
            text::count(split, "reading"),
            step.unwrap_or(0) / 60
        );
        sheet.warnings.push(Diagnostic::new(note).help("a peak inside one of them is missed"));
    }
    Ok(())
}

/// How many steps a reading covers, if it can be split into them.
fn parts_of(interval: &Interval, step: Option<i32>) -> Option<i64> {
    match interval.seconds.filter(|&seconds| seconds > 0).zip(step) {
        Some((seconds, step)) if seconds != step => {
            let (seconds, step) = (i64::from(seconds), i64::from(step));
            (seconds <= LONGEST_SPLIT_SECONDS && seconds % step == 0).then(|| seconds / step)
        }
        _ => Some(1),
    }
}

fn local_stamp(unix_seconds: i64, offset: i32) -> Option<String> {
    let utc = DateTime::from_timestamp(unix_seconds, 0)?;
    let local = utc.with_timezone(&FixedOffset::east_opt(offset)?);
    (1900..=2200).contains(&utc.year()).then(|| local.to_rfc3339())
}
