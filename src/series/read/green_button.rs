//! Green Button (NAESB ESPI) XML.

use std::collections::BTreeMap;

use chrono::{DateTime, Datelike, Days, FixedOffset, NaiveDate, Weekday};
use quick_xml::Reader;
use quick_xml::events::Event;

use super::sheet::Sheet;
use crate::error::Diagnostic;

const KIND: &str = "a Green Button file";
const MOST_DEPTH: usize = 64;

type Fields = BTreeMap<String, String>;

/// One `MeterReading`: what it measures, and the start, duration and value of each interval.
#[derive(Default)]
struct Channel {
    kind: Fields,
    intervals: Vec<[Option<f64>; 3]>,
}

/// An Atom entry, with the links that tie a block of readings to its `ReadingType`.
#[derive(Default)]
struct Entry {
    links: Vec<(String, String)>,
    channel: Channel,
}

// ESPI's codes for a channel's unit, `uom`.
const WATT_HOURS: i32 = 72;
const WATTS: i32 = 38;
const THERMS: i32 = 169;
const BTU: i32 = 132;
/// ESPI's `flowDirection` for energy that the utility receives from the customer.
const REVERSE_FLOW: i32 = 19;

pub(super) fn read(sheet: &mut Sheet, text: &str) -> Result<(), Diagnostic> {
    let (entries, local_time) = parse(sheet, text)?;
    let mut channels = channels(entries);
    let name = sheet.name.clone();
    let code = |channel: &Channel, field: &str| {
        channel.kind.get(field).and_then(|code| code.parse::<i32>().ok())
    };

    let all = channels.len();
    // Watt-hours delivered to the customer, at the finest step, are the load.
    let duration = |channel: &Channel| channel.intervals[0][1].unwrap_or(0.0) as i64;
    channels.sort_by_key(|channel| {
        (
            code(channel, "uom") != Some(WATT_HOURS),
            code(channel, "flowDirection") == Some(REVERSE_FLOW),
            duration(channel),
        )
    });
    let rank = |channel: &Channel| {
        (code(channel, "uom"), code(channel, "flowDirection"), duration(channel))
    };
    let channel = match &channels[..] {
        [] => return Err(sheet.damaged(KIND, "it has no IntervalReading")),
        [first, second, ..] if rank(first) == rank(second) => {
            return Err(Diagnostic::new(format!("`{name}` holds the readings of several meters"))
                .help("download one meter at a time"));
        }
        [first, ..] => first,
    };

    let unit = match code(channel, "uom") {
        Some(WATT_HOURS) => " (Wh)",
        Some(WATTS) => " (W)",
        Some(THERMS) => " (therm)",
        Some(BTU) => " (Btu)",
        None => "",
        Some(other) => {
            return Err(Diagnostic::new(format!(
                "`{name}` is in ESPI unit {other}, which is not energy or power"
            ))
            .help("download the electricity usage"));
        }
    };
    let flow =
        if code(channel, "flowDirection") == Some(REVERSE_FLOW) { "received" } else { "delivered" };
    if all > 1 || flow == "received" {
        let note =
            format!("of the {all} channels in `{name}`, the energy {flow} by the utility is read");
        sheet.warnings.push(Diagnostic::new(note));
    }

    let scale = 10_f64.powi(code(channel, "powerOfTenMultiplier").unwrap_or(0));
    sheet.push(0, ["start".to_owned(), format!("{flow}{unit}")])?;
    for (index, &[start, length, value]) in channel.intervals.iter().enumerate() {
        let stamp = start.and_then(|start| local_stamp(start as i64, &local_time));
        let stamp = stamp.ok_or_else(|| {
            sheet.damaged(KIND, format!("reading {} has no valid start", index + 1))
        })?;
        if length != channel.intervals[0][1] {
            return Err(Diagnostic::new(format!(
                "the readings in `{name}` change their duration at {stamp}"
            ))
            .help("download a span with one duration"));
        }
        sheet.push(
            index + 1,
            [stamp, value.map(|value| (value * scale).to_string()).unwrap_or_default()],
        )?;
    }
    Ok(())
}

fn parse(sheet: &Sheet, text: &str) -> Result<(Vec<Entry>, Fields), Diagnostic> {
    let mut reader = Reader::from_str(text);
    let (mut entries, mut local_time) = (vec![Entry::default()], Fields::new());
    let mut path: Vec<String> = Vec::new();

    loop {
        let event = reader.read_event().map_err(|cause| sheet.damaged(KIND, cause))?;
        if matches!(&event, Event::Start(tag) if tag.local_name().as_ref() == "entry") {
            entries.push(Entry::default());
        }
        let last = entries.len() - 1;
        let entry = &mut entries[last];
        if let Event::Start(tag) | Event::Empty(tag) = &event
            && tag.local_name().as_ref() == "link"
        {
            let attribute = |name| Some(tag.try_get_attribute(name).ok()??.value.into_owned());
            entry.links.extend(attribute("rel").zip(attribute("href")));
        }

        match event {
            Event::Start(_) if path.len() >= MOST_DEPTH => {
                return Err(sheet
                    .damaged(KIND, format!("it is nested past the limit of {MOST_DEPTH} levels")));
            }
            Event::Start(tag) => {
                path.push(tag.local_name().as_ref().to_owned());
                if tag.local_name().as_ref() == "IntervalReading" {
                    entry.channel.intervals.push([None; 3]);
                }
            }
            Event::End(_) => drop(path.pop()),
            Event::Text(content) if !content.trim().is_empty() => {
                let [.., parent, leaf] = &path[..] else { continue };
                let (content, within) =
                    (content.trim(), path.iter().any(|tag| tag == "IntervalReading"));
                let field = ["start", "duration", "value"].iter().position(|field| field == leaf);
                match (parent.as_str(), field, entry.channel.intervals.last_mut()) {
                    ("ReadingType", ..) => {
                        drop(entry.channel.kind.insert(leaf.clone(), content.to_owned()))
                    }
                    ("LocalTimeParameters", ..) => {
                        drop(local_time.insert(leaf.clone(), content.to_owned()))
                    }
                    (_, Some(field), Some(interval)) if within => {
                        let unfit = |_| sheet.damaged(KIND, format!("`{content}` is not a number"));
                        interval[field] = Some(content.parse().map_err(unfit)?);
                    }
                    _ => {}
                }
            }
            Event::Eof if path.is_empty() => return Ok((entries, local_time)),
            Event::Eof => return Err(sheet.damaged(KIND, "it is cut short")),
            _ => {}
        }
    }
}

/// Joins the blocks of each `MeterReading`, by their links or else by their order.
fn channels(entries: Vec<Entry>) -> Vec<Channel> {
    let links = |entry: &Entry, rel: &str| -> Vec<String> {
        entry
            .links
            .iter()
            .filter(|(own_rel, _)| own_rel == rel)
            .map(|(_, href)| href.clone())
            .collect()
    };
    let kinds: Vec<usize> =
        (0..entries.len()).filter(|&i| !entries[i].channel.kind.is_empty()).collect();
    let by_link: BTreeMap<String, usize> = kinds
        .iter()
        .flat_map(|&i| links(&entries[i], "self").into_iter().map(move |link| (link, i)))
        .collect();
    let mut owners = BTreeMap::new();
    for related in entries.iter().map(|entry| links(entry, "related")) {
        if let Some(&kind) = related.iter().find_map(|link| by_link.get(link)) {
            owners.extend(related.into_iter().map(|link| (link, kind)));
        }
    }
    let mut channels: BTreeMap<(Option<usize>, Vec<String>), Channel> = BTreeMap::new();
    for (index, entry) in
        entries.iter().enumerate().filter(|(_, entry)| !entry.channel.intervals.is_empty())
    {
        let up = links(entry, "up");
        let before = kinds.get(kinds.partition_point(|&kind| kind <= index).saturating_sub(1));
        let kind = up.iter().find_map(|link| owners.get(link)).or(before).copied();
        let channel = channels.entry((kind, up)).or_default();
        channel.kind = kind.map(|kind| entries[kind].channel.kind.clone()).unwrap_or_default();
        channel.intervals.extend(&entry.channel.intervals);
    }
    channels.into_values().collect()
}

/// Unix time as local time with its offset.
fn local_stamp(seconds: i64, local_time: &Fields) -> Option<String> {
    let number = |field: &str| {
        local_time
            .get(field)
            .and_then(|text| text.parse::<i32>().ok())
            .filter(|n| n.unsigned_abs() < 86_400)
            .unwrap_or(0)
    };
    let (standard, saving) = (number("tzOffset"), number("dstOffset"));
    let utc =
        DateTime::from_timestamp(seconds, 0).filter(|at| (1900..=2200).contains(&at.year()))?;
    let change =
        |field: &str| change_of(u32::from_str_radix(local_time.get(field)?, 16).ok()?, utc.year());
    let local = seconds + i64::from(standard);
    let in_summer = change("dstStartRule").zip(change("dstEndRule")).is_some_and(|(start, end)| {
        let end = end - i64::from(saving);
        if start < end { (start..end).contains(&local) } else { !(end..start).contains(&local) }
    });
    Some(
        utc.with_timezone(&FixedOffset::east_opt(standard + if in_summer { saving } else { 0 })?)
            .to_rfc3339(),
    )
}

/// The wall-clock second at which an ESPI `DstRuleType` falls in a year.
fn change_of(rule: u32, year: i32) -> Option<i64> {
    let bits = |from: u32, count: u32| (rule >> from) & ((1 << count) - 1);
    let (month, day) = (bits(28, 4), bits(20, 5));
    let weekday = Weekday::try_from((bits(17, 3) as u8).wrapping_sub(1)).ok();
    let nth = |n: u32| NaiveDate::from_weekday_of_month_opt(year, month, weekday?, n as u8);
    let date = match bits(25, 3) {
        0 => NaiveDate::from_ymd_opt(year, month, day)?,
        1 => {
            let from = NaiveDate::from_ymd_opt(year, month, day)?;
            from + Days::new(weekday?.days_since(from.weekday()).into())
        }
        7 => nth(5).or(nth(4))?,
        operator => nth(operator - 1)?,
    };
    Some(date.and_hms_opt(bits(12, 5), 0, 0)?.and_utc().timestamp() + i64::from(bits(0, 12)))
}
