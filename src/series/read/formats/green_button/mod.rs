//! Green Button (NAESB ESPI) XML.
//!
//! A usage point is a meter. Each of its meter readings is a channel, whose reading type says what
//! it measures and whose blocks hold the intervals. Atom links tie these together.

mod feed;
mod local_time;

use std::collections::BTreeMap;

use super::Request;
use super::channels::{self, Channel, ChannelUnit, Commodity, Flow, Interval};
use crate::error::Diagnostic;
use crate::series::read::sheet::{Sheet, damaged};
use crate::series::unit::{Quantity, Unit};
use feed::{Block, Entry, Fields, KIND};
use local_time::LocalTime;

const SECONDS_A_DAY: i64 = 86_400;
/// Fewer days than this can begin at midnight in UTC by chance.
const FEWEST_TELLING_DAYS: usize = 2;

/// The entries that make one channel.
struct MeterReading<'a> {
    meter: Option<&'a str>,
    reading_type: Option<&'a Fields>,
    blocks: Vec<&'a Block>,
}

pub(super) fn read(name: &str, text: &str, request: Request) -> Result<Sheet, Diagnostic> {
    let entries = feed::parse(name, text)?;
    let no_fields = Fields::new();
    let clock = entries.iter().map(|entry| &entry.local_time).rfind(|fields| !fields.is_empty());
    let local_time = LocalTime::of(clock.unwrap_or(&no_fields));

    let readings = meter_readings(&entries);
    let mut channels = Vec::new();
    for reading in &readings {
        let mut channel = reading.describe(&entries);
        channel.intervals = reading.intervals(&local_time).map_err(|number| {
            damaged(name, KIND, format!("reading {number} has no valid start"))
        })?;
        // Some utilities mark plain intervals as a running total, so the values must bear it out.
        let mut pairs = channel.intervals.windows(2);
        channel.is_register &= !pairs.any(|pair| pair[1].value < pair[0].value / 2.0);
        channels.push(channel);
    }
    if channels.is_empty() {
        return Err(damaged(name, KIND, "it has no IntervalReading"));
    }
    name_channels(&mut channels);

    let mut sheet = channels::to_sheet(name, channels, request)?;
    let is_told = request.keys.file_timezone.is_some();
    if request.calendar.timezone.is_none() {
        sheet.warnings.extend(local_time.faults.iter().map(|fault| {
            Diagnostic::new(format!("the clock of `{name}` is doubtful: {fault}"))
                .help("set `calendar.timezone`, or `--timezone`")
        }));
    } else if !is_told && clock.is_none() && days_begin_at_midnight_in_utc(&readings) {
        let doubt = format!("each day in `{name}` begins at midnight in UTC");
        let help = "if the utility wrote local times as if they were UTC, set `file_timezone` to \
                    the site's zone";
        sheet.warnings.push(Diagnostic::new(doubt).help(help));
    }
    Ok(sheet)
}

/// Joins the blocks of each meter reading, by their links or else by their order.
fn meter_readings(entries: &[Entry]) -> Vec<MeterReading<'_>> {
    let types: Vec<usize> =
        (0..entries.len()).filter(|&index| !entries[index].reading_type.is_empty()).collect();
    let type_at: BTreeMap<&str, usize> = types
        .iter()
        .flat_map(|&index| entries[index].links("self").map(move |link| (link, index)))
        .collect();
    // A meter reading is related both to its type and to the list of its blocks.
    let mut type_of_blocks = BTreeMap::new();
    for entry in entries {
        if let Some(&index) = entry.links("related").find_map(|link| type_at.get(link)) {
            type_of_blocks.extend(entry.links("related").map(|link| (link, index)));
        }
    }

    let mut readings: Vec<MeterReading> = Vec::new();
    let mut places = BTreeMap::new();
    for (index, entry) in entries.iter().enumerate() {
        let blocks: Vec<&Block> = entry.blocks.iter().filter(|b| !b.readings.is_empty()).collect();
        if blocks.is_empty() {
            continue;
        }
        let list = entry
            .links("up")
            .next()
            .or_else(|| entry.links("self").find_map(|link| Some(link.rsplit_once('/')?.0)));
        let before = types.get(types.partition_point(|&at| at <= index).saturating_sub(1));
        let reading_type = list.and_then(|list| type_of_blocks.get(list)).or(before).copied();

        let place = *places.entry((reading_type, list)).or_insert(readings.len());
        if place == readings.len() {
            readings.push(MeterReading {
                meter: list.and_then(usage_point_in),
                reading_type: reading_type.map(|index| &entries[index].reading_type),
                blocks: Vec::new(),
            });
        }
        readings[place].blocks.extend(blocks);
    }
    readings
}

/// The identifier that follows `UsagePoint` in a link.
fn usage_point_in(link: &str) -> Option<&str> {
    let mut parts = link.split('/').skip_while(|part| !part.eq_ignore_ascii_case("UsagePoint"));
    parts.nth(1)
}

fn code(fields: &Fields, field: &str) -> Option<i32> {
    fields.get(field)?.parse().ok()
}

impl MeterReading<'_> {
    fn code(&self, field: &str) -> Option<i32> {
        code(self.reading_type?, field)
    }

    /// The channel, without its name or its intervals. The numbers are the schema's codes.
    fn describe(&self, entries: &[Entry]) -> Channel {
        let unit = self.unit();
        let flow = match self.code("flowDirection") {
            Some(1) => Flow::Delivered,
            Some(4) => Flow::Net,
            Some(19) => Flow::Received,
            Some(20) => Flow::Total,
            _ => Flow::Unstated,
        };
        Channel {
            meter: self.meter.unwrap_or("1").to_owned(),
            commodity: self.commodity(entries, &unit),
            // A bulk quantity, a continuous or a plain cumulative value, or a summation.
            is_register: matches!(self.code("accumulationBehaviour"), Some(1 | 2 | 3 | 9)),
            flow,
            unit,
            ..Channel::default()
        }
    }

    fn unit(&self) -> ChannelUnit {
        let named = || Unit::in_heading(self.blocks[0].interval.get("unitOfMeasure")?);
        match self.code("uom") {
            Some(72) => ChannelUnit::Energy("Wh".to_owned()),
            Some(31) => ChannelUnit::Energy("J".to_owned()),
            Some(132) => ChannelUnit::Energy("Btu".to_owned()),
            Some(169) => ChannelUnit::Energy("therm".to_owned()),
            Some(38) => ChannelUnit::Power("W".to_owned()),
            Some(133) => ChannelUnit::Power("Btu/h".to_owned()),
            Some(42) => ChannelUnit::Foreign("cubic metres".to_owned()),
            Some(119) => ChannelUnit::Foreign("cubic feet".to_owned()),
            Some(0) | None => match named() {
                Some(unit) if unit.per_interval => ChannelUnit::Energy(unit.name),
                Some(unit) => ChannelUnit::Power(unit.name),
                None => ChannelUnit::Unstated,
            },
            Some(other) => ChannelUnit::Foreign(format!("ESPI unit {other}")),
        }
    }

    /// By the reading type, or else the usage point's service, or else the unit.
    fn commodity(&self, entries: &[Entry], unit: &ChannelUnit) -> Commodity {
        let is_own = |entry: &&Entry| {
            entry
                .links("self")
                .any(|link| usage_point_in(link).is_some_and(|id| Some(id) == self.meter))
        };
        let service = || entries.iter().filter(is_own).find_map(|one| code(&one.service, "kind"));
        let is_gas_unit = match unit {
            ChannelUnit::Energy(name) | ChannelUnit::Power(name) => {
                Unit::in_heading(name).is_some_and(|unit| unit.quantity == Quantity::Heat)
            }
            ChannelUnit::Unstated | ChannelUnit::Foreign(_) => false,
        };
        let named = self.blocks[0].interval.get("serviceType");

        match self.code("commodity") {
            Some(1 | 2) => Commodity::Electricity,
            // Natural gas and propane, and then steam and heating fluid.
            Some(7 | 8) => Commodity::Gas,
            Some(10 | 12) => Commodity::Heat,
            Some(3..) => Commodity::Other,
            _ if is_gas_unit || named.is_some_and(|name| name.eq_ignore_ascii_case("gas")) => {
                Commodity::Gas
            }
            _ => match service() {
                Some(0) | None => Commodity::Electricity,
                Some(1) => Commodity::Gas,
                Some(5) => Commodity::Heat,
                Some(_) => Commodity::Other,
            },
        }
    }

    /// The intervals, or the number of a reading whose start cannot be told.
    ///
    /// A reading without a `timePeriod` follows the one before it, from the start of its block.
    fn intervals(&self, local_time: &LocalTime) -> Result<Vec<Interval>, usize> {
        let scale = 10_f64.powi(self.code("powerOfTenMultiplier").unwrap_or(0));
        let mut intervals = Vec::new();
        for block in &self.blocks {
            let is_untimed = block.readings.iter().all(|reading| reading.start.is_none());
            let share_of_block = code(&block.interval, "duration")
                .filter(|_| is_untimed)
                .map(|seconds| seconds / block.readings.len() as i32);
            let usual_seconds =
                [self.code("intervalLength"), code(&block.interval, "secondsPerInterval")]
                    .into_iter()
                    .chain([share_of_block])
                    .flatten()
                    .find(|&seconds| seconds > 0);

            let block_start = block.interval.get("start").and_then(|start| start.parse().ok());
            let mut next_start = block_start.map(feed::unix_seconds);
            for reading in &block.readings {
                let start = reading.start.or(next_start).ok_or(intervals.len() + 1)?;
                let seconds = reading.seconds.or(usual_seconds);
                next_start = seconds.map(|seconds| start + i64::from(seconds));

                let own_offset = reading.offset.map(|minutes| i32::from(minutes) * 60);
                let offset = own_offset.unwrap_or_else(|| local_time.offset(start));
                let value = reading.value.map_or(f64::NAN, |value| value * scale);
                intervals.push(Interval { start, seconds, offset, value });
            }
        }
        Ok(intervals)
    }
}

/// Names each channel by what it measures, with a number if its meter has another of that name.
fn name_channels(channels: &mut [Channel]) {
    let mut seen: BTreeMap<(String, String), usize> = BTreeMap::new();
    for channel in channels {
        let mut name = match (channel.commodity, channel.flow) {
            (Commodity::Gas, _) => "gas",
            (Commodity::Heat, _) => "heat",
            (Commodity::Other, _) => "other",
            _ if matches!(channel.unit, ChannelUnit::Foreign(_)) => "other",
            (_, Flow::Delivered | Flow::Unstated) => "delivered",
            (_, Flow::Net) => "net",
            (_, Flow::Total) => "total",
            (_, Flow::Received) => "received",
        }
        .to_owned();
        if channel.is_register {
            name += " register";
        } else if matches!(channel.unit, ChannelUnit::Power(_)) {
            name += " demand";
        }
        let count = seen.entry((channel.meter.clone(), name.clone())).or_default();
        *count += 1;
        channel.name = if *count > 1 { format!("{name} {count}") } else { name };
    }
}

/// Utilities cut a feed into local days, so this is a sign that its times are not truly UTC.
fn days_begin_at_midnight_in_utc(readings: &[MeterReading]) -> bool {
    let blocks: Vec<&Block> = readings.iter().flat_map(|one| one.blocks.iter().copied()).collect();
    let at_midnight =
        |block: &&Block| block.readings[0].start.is_some_and(|start| start % SECONDS_A_DAY == 0);
    blocks.len() >= FEWEST_TELLING_DAYS && blocks.iter().all(at_midnight)
}
