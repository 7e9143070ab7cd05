//! NEM12, the meter format of Australia's National Electricity Market.
//!
//! A 200 record opens a channel of a meter, each 300 record holds a day of that channel, and 400
//! records give the quality of parts of the day before them.

use std::collections::BTreeMap;

use chrono::NaiveDate;

use super::Request;
use super::channels::{self, Channel, ChannelUnit, Commodity, Flow, Interval};
use crate::error::Diagnostic;
use crate::series::clock::{DAY, Minute, minute_of};
use crate::series::read::sheet::{MOST_STEPS, Sheet, too_large};
use crate::series::read::time::NEM_OFFSET;
use crate::text;

// The places of the fields in a 200 record.
const NMI: usize = 1;
const SUFFIX: usize = 4;
const UNIT: usize = 7;
const MINUTES: usize = 8;

/// No record has more fields than a day of minutes, with a few before and after.
const MOST_FIELDS: usize = 1_450;

/// The quality of a value that stands in for none.
const NULL_QUALITY: char = 'N';

/// One channel while it is read.
struct Stream {
    channel: Channel,
    /// Each day's latest values, by its midnight.
    days: BTreeMap<Minute, Day>,
}

struct Day {
    /// When it was last revised, as `YYYYMMDDhhmmss`.
    updated: u64,
    values: Vec<f64>,
}

/// What the last 200 record said.
struct Opened {
    stream: usize,
    values_a_day: usize,
    to_kilo: f64,
    /// The midnight of the day that the last 300 record gave.
    last_day: Option<Minute>,
}

fn fields(line: &str) -> Vec<&str> {
    line.split(',').take(MOST_FIELDS).map(|field| field.trim().trim_matches('"')).collect()
}

/// Some retailers leave out the 100 record that should open the file.
pub(super) fn is_nem12(text: &str) -> bool {
    let mut records = text.lines().map(fields).filter(|record| !record[0].is_empty());
    match (records.next().as_deref(), records.next().as_deref()) {
        (Some(["100", version, ..]), _) => version.starts_with("NEM1"),
        (Some(first @ ["200", ..]), Some(["300", date, ..])) => {
            first.len() > MINUTES && midnight(date).is_some()
        }
        _ => false,
    }
}

pub(super) fn read(name: &str, text: &str, request: Request) -> Result<Sheet, Diagnostic> {
    let mut streams: Vec<Stream> = Vec::new();
    let mut opened = None;
    let mut values_read = 0;
    for (record, line) in text.lines().map(fields).zip(1..) {
        let outcome = match (record[0], &mut opened) {
            ("200", _) => open(&record, &mut streams).map(|channel| opened = Some(channel)),
            ("300", Some(opened)) => {
                values_read += opened.values_a_day;
                add_day(&record, opened, &mut streams[opened.stream])
            }
            ("400", Some(opened)) => {
                blank_null_values(&record, opened, &mut streams[opened.stream]);
                Ok(())
            }
            ("300" | "400", None) => Err("this record comes before any 200 record".to_owned()),
            ("250", _) => Err("this is a NEM13 record, which has no intervals".to_owned()),
            ("" | "100" | "500" | "900", _) => Ok(()),
            (other, _) => Err(format!("`{}` is not a NEM12 record", text::excerpt(other, 40))),
        };
        outcome.map_err(|problem| {
            Diagnostic::new(problem)
                .at(format!("{name}:{line}"))
                .help("download the interval data again, in NEM12")
        })?;
        if values_read > MOST_STEPS {
            return Err(too_large(name));
        }
    }

    streams.retain(|stream| !stream.days.is_empty());
    if streams.is_empty() {
        return Err(Diagnostic::new(format!("`{name}` has no 300 record of intervals"))
            .help("download the interval data again, in NEM12"));
    }
    channels::to_sheet(name, streams.into_iter().map(Stream::into_channel).collect(), request)
}

fn midnight(date: &str) -> Option<Minute> {
    NaiveDate::parse_from_str(date, "%Y%m%d").ok().filter(|_| date.len() == 8).map(minute_of)
}

fn open(record: &[&str], streams: &mut Vec<Stream>) -> Result<Opened, String> {
    let minutes = record.get(MINUTES).and_then(|minutes| minutes.parse::<Minute>().ok());
    let minutes = minutes.filter(|minutes| (1..=60).contains(minutes) && 60 % minutes == 0);
    let minutes = minutes.ok_or("this 200 record has no valid interval length")?;

    let (to_kilo, unit) = match record[UNIT].to_lowercase().as_str() {
        "wh" => (1e-3, ChannelUnit::Energy("kWh".to_owned())),
        "kwh" => (1.0, ChannelUnit::Energy("kWh".to_owned())),
        "mwh" => (1e3, ChannelUnit::Energy("kWh".to_owned())),
        "w" => (1e-3, ChannelUnit::Power("kW".to_owned())),
        "kw" => (1.0, ChannelUnit::Power("kW".to_owned())),
        "mw" => (1e3, ChannelUnit::Power("kW".to_owned())),
        "" => (1.0, ChannelUnit::Unstated),
        _ => (1.0, ChannelUnit::Foreign(text::excerpt(record[UNIT], 20))),
    };
    let (meter, name) = (record[NMI], record[SUFFIX]);
    // The market names a flow from its own side, so E, its export, is what the customer takes.
    let flow = match name.chars().next() {
        Some('E') => Flow::Delivered,
        Some('B') => Flow::Received,
        Some('N') => Flow::Net,
        _ => Flow::Unstated,
    };

    let is_same = |stream: &Stream| stream.channel.meter == meter && stream.channel.name == name;
    let stream = streams.iter().position(is_same).unwrap_or_else(|| {
        let (meter, name, commodity) = (meter.to_owned(), name.to_owned(), Commodity::Electricity);
        let unit = unit.clone();
        let channel = Channel { meter, name, commodity, flow, unit, ..Channel::default() };
        streams.push(Stream { channel, days: BTreeMap::new() });
        streams.len() - 1
    });
    if streams[stream].channel.unit != unit {
        return Err(format!("channel `{}` changes its unit here", text::excerpt(name, 20)));
    }
    Ok(Opened { stream, values_a_day: (DAY / minutes) as usize, to_kilo, last_day: None })
}

fn add_day(record: &[&str], opened: &mut Opened, stream: &mut Stream) -> Result<(), String> {
    let day =
        record.get(1).and_then(|date| midnight(date)).ok_or("this record has no valid date")?;
    let is_value = |field: &&&str| !field.starts_with(char::is_alphabetic);
    let count = opened.values_a_day;
    let (written, given) = (&record[2..], record[2..].iter().take_while(is_value).count());
    if given < count || written[count..given].iter().any(|field| !field.is_empty()) {
        return Err(format!("this day has {given} values, where its 200 record calls for {count}"));
    }

    // The quality, a reason's code and its text come between the values and the time of revision.
    let (values, after) = written.split_at(count);
    let is_null = after.first().is_some_and(|quality| quality.starts_with(NULL_QUALITY));
    let updated = after.get(3).and_then(|time| time.parse().ok()).unwrap_or(0);
    let value = |field: &&str| match field.parse::<f64>() {
        _ if is_null || field.is_empty() => Ok(f64::NAN),
        Ok(value) if value.is_finite() => Ok(value * opened.to_kilo),
        _ => Err(format!("`{}` is not a number", text::excerpt(field, 40))),
    };
    let values = values.iter().map(value).collect::<Result<_, _>>()?;

    let is_latest = stream.days.get(&day).is_none_or(|known| known.updated <= updated);
    opened.last_day = is_latest.then_some(day);
    if is_latest {
        stream.days.insert(day, Day { updated, values });
    }
    Ok(())
}

fn blank_null_values(record: &[&str], opened: &Opened, stream: &mut Stream) {
    let [_, first, last, quality, ..] = record else { return };
    let day = opened.last_day.and_then(|day| stream.days.get_mut(&day));
    if let (Some(day), Ok(first @ 1..), Ok(last)) = (day, first.parse::<usize>(), last.parse())
        && quality.starts_with(NULL_QUALITY)
    {
        day.values.iter_mut().take(last).skip(first - 1).for_each(|value| *value = f64::NAN);
    }
}

impl Stream {
    fn into_channel(self) -> Channel {
        let offset = NEM_OFFSET * 60;
        let of_day = |(midnight, day): (Minute, Day)| {
            let seconds = DAY * 60 / day.values.len() as i64;
            day.values.into_iter().zip(0..).map(move |(value, index)| Interval {
                start: midnight * 60 - offset + index * seconds,
                seconds: Some(seconds as i32),
                offset: offset as i32,
                value,
            })
        };
        Channel { intervals: self.days.into_iter().flat_map(of_day).collect(), ..self.channel }
    }
}
