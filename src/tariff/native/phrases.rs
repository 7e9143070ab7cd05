//! Seasons, days, hours and holidays, as a tariff sheet words them.

use chrono::{Month, NaiveDate, Weekday};

use crate::error::Diagnostic;
use crate::tariff::window::{HOLIDAYS, Holiday, LEAP_YEAR, WEEKDAYS, WEEKENDS};
use crate::text;

fn unreadable(text: &str, what: &str, example: &str) -> Diagnostic {
    Diagnostic::new(format!("`{}` is not {what}", text::excerpt(text, 60)))
        .help(format!("write it like {example}"))
}

fn ends(text: &str) -> Option<(&str, &str)> {
    [" to ", "–", "-"]
        .into_iter()
        .find_map(|joint| text.split_once(joint))
        .map(|(a, b)| (a.trim(), b.trim()))
}

fn month(word: &str) -> Option<u32> {
    word.parse::<Month>().ok().map(|month| month.number_from_month())
}

/// `Jun 1`, `1 June`, or a month alone.
fn day_of_year(text: &str) -> Option<(u32, Option<u32>)> {
    let (month, day) = match text.split_whitespace().collect::<Vec<_>>()[..] {
        [name] => return Some((month(name)?, None)),
        [a, b] => month(a).zip(b.parse().ok()).or(month(b).zip(a.parse().ok()))?,
        _ => return None,
    };
    NaiveDate::from_ymd_opt(LEAP_YEAR, month, day).map(|_| (month, Some(day)))
}

pub(super) fn season(text: &str) -> Result<[(u32, u32); 2], Diagnostic> {
    let (first, last) = ends(text).unwrap_or((text, text));
    let days = day_of_year(first).zip(day_of_year(last));
    // A season that ends with February has the leap day too.
    let end = |(month, day)| {
        (month, if (month, day) == (2, Some(28)) { 29 } else { Option::unwrap_or(day, 31) })
    };
    days.map(|((month, day), last)| [(month, day.unwrap_or(1)), end(last)])
        .ok_or_else(|| unreadable(text, "a season", "\"Jun 1 - Sep 30\" or \"Oct - May\""))
}

pub(super) fn days(text: &str) -> Result<u8, Diagnostic> {
    let part = |part: &str| match part.trim().to_lowercase().as_str() {
        "all" => Some(u8::MAX),
        "weekdays" => Some(WEEKDAYS),
        "weekends" => Some(WEEKENDS | HOLIDAYS),
        "holidays" => Some(HOLIDAYS),
        days => {
            let (first, last) = ends(days).unwrap_or((days, days));
            let (first, last) = (first.parse::<Weekday>().ok()?, last.parse::<Weekday>().ok()?);
            Some(
                (0..=last.days_since(first))
                    .map(|n| 1 << ((first.num_days_from_monday() + n) % 7))
                    .sum(),
            )
        }
    };
    let bits = text.split(',').try_fold(0, |bits, text| Some(bits | part(text)?));
    bits.ok_or_else(|| {
        unreadable(text, "a set of days", "\"weekdays\", \"weekends\" or \"Mon-Sat, holidays\"")
    })
}

pub(super) fn hours(text: &str) -> Result<Vec<[u32; 2]>, Diagnostic> {
    let minute = |time: &str| {
        let (hour, minute) = time.split_once(':').unwrap_or((time, "0"));
        let (hour, minute) =
            (u32::from(hour.parse::<u8>().ok()?), u32::from(minute.parse::<u8>().ok()?));
        Some(hour * 60 + minute).filter(|&time| minute < 60 && time <= 1440)
    };
    let span = |span: &str| {
        let (from, to) = ends(span)?;
        Some([minute(from)?, minute(to)?]).filter(|[from, to]| from != to && *from < 1440)
    };
    let spans: Option<Vec<_>> = text.split(',').map(span).collect();
    spans.ok_or_else(|| {
        unreadable(
            text,
            "a span of hours",
            "\"16:00-21:00\" or \"6-9, 22-2\", on the 24-hour clock",
        )
    })
}

pub(super) fn holiday(text: &str) -> Result<Holiday, Diagnostic> {
    let lower = text.trim().to_lowercase();
    let (date, observed) =
        lower.strip_suffix(" observed").map_or((lower.as_str(), false), |date| (date, true));
    let yearly = || {
        day_of_year(date)
            .and_then(|(month, day)| Some(Holiday::Yearly { month, day: day?, observed }))
    };
    let nth = || {
        let [nth, weekday, "of" | "in", name] = lower.split_whitespace().collect::<Vec<_>>()[..]
        else {
            return None;
        };
        let ordinals = [["1st", "first"], ["2nd", "second"], ["3rd", "third"], ["4th", "fourth"]];
        let nth = if nth == "last" {
            None
        } else {
            Some(ordinals.iter().position(|names| names.contains(&nth))? as u32 + 1)
        };
        Some(Holiday::Nth { month: month(name)?, weekday: weekday.parse().ok()?, nth })
    };
    (lower.parse().ok().map(Holiday::Once).or_else(yearly).or_else(nth)).ok_or_else(|| {
        unreadable(
            text,
            "a day of the year",
            "\"Jul 4\", \"Jul 4 observed\", \"4th Thu of Nov\" or 2024-03-29",
        )
    })
}
