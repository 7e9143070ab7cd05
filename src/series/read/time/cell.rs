//! The date and time in one cell.

use chrono::{NaiveDate, NaiveDateTime, TimeDelta};

use crate::error::Diagnostic;
use crate::series::clock::{DAY, Minute};
use crate::text;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Stamp {
    pub date: Option<Date>,
    /// Minutes from midnight, up to 24:00.
    pub time: Option<Minute>,
    /// Minutes ahead of UTC.
    pub offset: Option<Minute>,
    /// Whether the cell gave both ends of an interval; this is the first.
    pub is_interval: bool,
    /// Whether its seconds carried it up to the next minute, as those of 23:59:59 do.
    pub is_rounded_up: bool,
    /// Whether it lies between two minutes.
    pub has_seconds: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Date {
    pub year: Option<i32>,
    /// Month then day if `settled`; otherwise as written.
    pub parts: (u32, u32),
    pub settled: bool,
}

impl Date {
    pub fn new(year: Option<i32>, month: u32, day: u32) -> Self {
        Self { year, parts: (month, day), settled: true }
    }
}

/// The date, if it exists and is in a year that hph accepts.
pub(crate) fn checked_date(year: i32, month: u32, day: u32) -> Option<NaiveDate> {
    NaiveDate::from_ymd_opt(year, month, day).filter(|_| (1900..=2200).contains(&year))
}

const MONTHS: [&str; 12] = [
    "january", "february", "march", "april", "may", "june", "july", "august", "september",
    "october", "november", "december",
];
const WEEKDAYS: [&str; 7] = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];
/// Each name's offset from UTC in hours. China and Chicago share CST; this is Chicago's.
const ZONES: [(&str, Minute); 20] = [
    ("z", 0),
    ("utc", 0),
    ("gmt", 0),
    ("bst", 1),
    ("cet", 1),
    ("cest", 2),
    ("mez", 1),
    ("mesz", 2),
    ("eet", 2),
    ("eest", 3),
    ("aest", 10),
    ("aedt", 11),
    ("est", -5),
    ("edt", -4),
    ("cst", -6),
    ("cdt", -5),
    ("mst", -7),
    ("mdt", -6),
    ("pst", -8),
    ("pdt", -7),
];

/// A date that a key or flag gives, with or without a time: `2023-07-01 06:00`.
pub(crate) fn parse_moment(text: &str) -> Result<NaiveDateTime, Diagnostic> {
    let moment = parse(text).filter(|stamp| stamp.offset.is_none()).and_then(|stamp| {
        let date = stamp.date.filter(|date| date.settled)?;
        let (month, day) = date.parts;
        let midnight = NaiveDateTime::from(checked_date(date.year?, month, day)?);
        Some(midnight + TimeDelta::minutes(stamp.time.unwrap_or(0)))
    });
    moment.ok_or_else(|| {
        Diagnostic::new(format!(
            "`{}` is not a date between 1900 and 2200",
            text::excerpt(text, 40)
        ))
        .help("write it as 2023-07-01, or 2023-07-01 06:00")
    })
}

pub(crate) fn parse(cell: &str) -> Option<Stamp> {
    if cell.len() > 80 {
        return None;
    }
    let mut cell = cell.trim_matches(['[', ']', '\'', ' ']).to_lowercase();
    if !cell.is_ascii() {
        // `â` is what is left of a no-break space in a file that was saved in two encodings.
        let words = cell.split(|c: char| c.is_whitespace() || c == 'â').filter(|w| !w.is_empty());
        cell = words.collect::<Vec<_>>().join(" ");
    }
    // A remark may come first, as in `(Zeitumstellung) 28.03.10`.
    if let Some((remark, rest)) = cell.strip_prefix('(').and_then(|text| text.split_once(") "))
        && remark.chars().all(|c| c.is_alphabetic() || c == ' ')
        && offset(remark).is_none()
    {
        cell = rest.to_owned();
    }
    if let Some(stamp) = pvgis_hour(&cell).or_else(|| bare_hours(&cell)) {
        return Some(stamp);
    }

    let mut halves = [" to ", " - ", " – "].into_iter().filter_map(|joint| cell.split_once(joint));
    // 00:15-00:30 is an interval, and 00:15:00-05:00 a time with its offset.
    let times = cell.split_once('-').filter(|(first, second)| {
        let time =
            |text| single(text).and_then(|stamp| stamp.time.filter(|_| stamp.date.is_none()));
        let alike =
            first.contains(':') && first.matches(':').count() == second.matches(':').count();
        alike
            && time(first)
                .zip(time(second))
                .is_some_and(|(from, to)| (to - from).rem_euclid(DAY) <= 60)
    });
    let both = |(first, second)| {
        single(first).filter(|first| first.time.is_some() && single(second).is_some())
    };
    match halves.find_map(both).or_else(|| both(times?)) {
        Some(first) => Some(Stamp { is_interval: true, ..first }),
        None => single(&cell),
    }
}

/// `20230713:0010`. PVGIS alone writes this. It is in UTC, and gives the minute of the satellite's
/// image within the hour that the value stands for.
fn pvgis_hour(text: &str) -> Option<Stamp> {
    let (day, time) =
        text.split_once(':').filter(|(day, time)| (day.len(), time.len()) == (8, 4))?;
    let hour = Minute::from(time.parse::<u16>().ok().filter(|&time| time < 2400)? / 100);
    Some(Stamp {
        date: Some(unpack(day.parse().ok()?)),
        time: Some(hour * 60),
        offset: Some(0),
        is_interval: true,
        ..Stamp::default()
    })
}

/// `00 - 01`, an hour without its minutes.
fn bare_hours(text: &str) -> Option<Stamp> {
    let (from, to) = text.split_once('-')?;
    let hour = |text: &str| text.trim().parse::<u8>().ok().filter(|&hour| hour <= 24);
    let (from, to) = (hour(from)?, hour(to)?);
    let time = Some(Minute::from(from) * 60);
    (from < 24 && (from + 1) % 24 == to % 24).then_some(Stamp {
        time,
        is_interval: true,
        ..Stamp::default()
    })
}

/// A whole date with a time that has no colon: `10/12/2022 01`, `1/19/2021 1 a.m.` or
/// `2017-01-01 00.00`.
fn without_colon(text: &str) -> Option<Stamp> {
    let (day, rest) = text.split_once(' ')?;
    date(day, false)?.year?;
    let digits = rest.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(rest.len());
    let (clock, after) = rest.split_at(digits);
    match clock.split('.').map(str::len).collect::<Vec<_>>()[..] {
        [1..=2] => single(&format!("{day} {clock}:00{after}")),
        [1..=2, 2] | [1..=2, 2, 2] => single(&format!("{day} {}{after}", clock.replace('.', ":"))),
        _ => None,
    }
}

fn single(text: &str) -> Option<Stamp> {
    let Some(colon) = text.find(':') else {
        let alone = date(text, false).map(|date| Stamp { date: Some(date), ..Stamp::default() });
        return alone.or_else(|| without_colon(text));
    };
    let hour_digits = text[..colon].bytes().rev().take_while(u8::is_ascii_digit).count();
    let (before, rest) = text.split_at(colon - hour_digits);
    let before = before.strip_suffix('t').unwrap_or(before).trim_end_matches([' ', ',', '-', '_']);
    let date = if before.is_empty() { None } else { Some(date(before, true)?) };
    let (clock, after) = rest.split_at(
        rest.find(|c: char| !c.is_ascii_digit() && !":.".contains(c)).unwrap_or(rest.len()),
    );
    let mut parts = clock.split(':');
    let mut hour: Minute = parts.next()?.parse().ok().filter(|&hour| hour <= 24)?;
    let minute: Minute = parts.next()?.parse().ok().filter(|&minute| minute < 60)?;
    let second: f64 = parts.next().map_or(Some(0.0), |s| s.parse().ok().filter(|&s| s < 61.0))?;
    let mut after = after.trim();
    for (mark, add) in [("am", 0), ("a.m.", 0), ("pm", 12), ("p.m.", 12)] {
        if let Some(rest) = after.strip_prefix(mark).filter(|_| hour <= 12) {
            (hour, after) = (hour % 12 + add, rest.trim());
        }
    }
    let is_rounded_up = second >= 30.0;
    let time = hour * 60 + minute + Minute::from(is_rounded_up);
    let offset = if ["", "h", "uhr", "dst", "*", "x"].contains(&after) {
        None
    } else {
        Some(offset(after)?)
    };
    let has_seconds = (1.0..59.0).contains(&second);
    (time <= DAY).then_some(Stamp {
        date,
        time: Some(time),
        offset,
        is_interval: false,
        is_rounded_up,
        has_seconds,
    })
}

pub(crate) fn offset(text: &str) -> Option<Minute> {
    let text = text.trim_matches(['(', ')']);
    if let Some((_, hours)) = ZONES.iter().find(|&&(name, _)| name == text) {
        return Some(hours * 60);
    }
    let text = text.trim_start_matches("utc").trim_start_matches("gmt");
    let (sign, digits) = text.split_at_checked(1)?;
    let sign = match sign {
        "+" => 1,
        "-" => -1,
        _ => return None,
    };
    let digits = digits.replace(':', "");
    let size = Minute::from(digits.parse::<u16>().ok()?);
    let minutes = if digits.len() <= 2 { size * 60 } else { size / 100 * 60 + size % 100 };
    (minutes <= 14 * 60).then_some(sign * minutes)
}

fn date(text: &str, has_time: bool) -> Option<Date> {
    let mut named_month = None;
    let mut numbers: Vec<(u32, usize)> = Vec::with_capacity(3);
    for word in text.split(['/', '-', '.', ' ', ',']).filter(|word| !word.is_empty()) {
        let digits =
            ["st", "nd", "rd", "th"].iter().find_map(|end| word.strip_suffix(end)).unwrap_or(word);
        if let (Ok(number), false) = (digits.parse(), digits.starts_with('+')) {
            numbers.push((number, digits.len()));
        } else if let Some(month) =
            MONTHS.iter().position(|name| word.len() >= 3 && name.starts_with(word))
        {
            named_month = Some(month as u32 + 1);
        } else if !WEEKDAYS
            .iter()
            .any(|day| word.starts_with(day) && (word.len() == 3 || word.ends_with("day")))
        {
            return None;
        }
    }
    let year = |(number, digits): (u32, usize)| match digits {
        4 => Some(number as i32),
        2 => Some(number as i32 + if number < 70 { 2000 } else { 1900 }),
        _ => None,
    };
    let unsettled = |year, a, b| Date { year, parts: (a, b), settled: false };
    match (named_month, &numbers[..]) {
        (None, &[first @ (_, 4), (month, 1..=2), (day, 1..=2)]) => {
            Some(Date::new(year(first), month, day))
        }
        (None, &[(a, 1..=2), (b, 1..=2), last]) if text.contains(['/', '-', '.']) => {
            Some(unsettled(Some(year(last)?), a, b))
        }
        (None, &[(a, 1..=2), (b, 1..=2)]) if has_time || text.contains('/') => {
            Some(unsettled(None, a, b))
        }
        (None, &[(packed, 8)]) if has_time => Some(unpack(packed)),
        (Some(month), &[(day, 1..=2)]) => Some(Date::new(None, month, day)),
        (Some(month), &[first @ (_, 4), (day, 1..=2)]) => Some(Date::new(year(first), month, day)),
        (Some(month), &[(day, 1..=2), last]) => Some(Date::new(Some(year(last)?), month, day)),
        _ => None,
    }
}

/// 20180131.
pub(crate) fn unpack(packed: u32) -> Date {
    Date::new(Some((packed / 10_000) as i32), packed / 100 % 100, packed % 100)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_moment_is_read_in_many_styles() {
        for text in [
            "2019-08-26T13:30:00",
            "2019/8/26 13:30",
            "26 Aug 2019 13:30:00",
            "Mon, August 26th, 2019 1:30 PM",
            "26-AUG-19 13:29:59.999",
            "2019-08-26 13:30 to 2019-08-26 14:30",
            "20190826 13:30",
            "2019-08-26 13.30",
            "2019-08-26 13:30\u{a0}to 2019-08-26 14:30",
        ] {
            assert_eq!(
                parse_moment(text).map(|at| at.to_string()),
                Ok("2019-08-26 13:30:00".into()),
                "{text}"
            );
        }
    }

    #[test]
    fn an_offset_is_told_from_an_interval() {
        assert_eq!(parse("2018-01-01T00:00:00-05:00").unwrap().offset, Some(-300));
        assert_eq!(parse("2018-01-01 00:00+0530").unwrap().offset, Some(330));
        let interval = parse("00:15-00:30").unwrap();
        assert_eq!((interval.time, interval.offset, interval.is_interval), (Some(15), None, true));
        assert_eq!(parse("12:00 AM").unwrap().time, Some(0));
    }

    #[test]
    fn numbers_and_words_are_not_stamps() {
        for text in
            ["12.5", "1,234.56", "-3", "Total", "1.234.567", "Start date: 2025-10-19", "25:00"]
        {
            assert_eq!(parse(text), None, "{text}");
        }
    }
}
