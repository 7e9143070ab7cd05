//! The clock of a Green Button file, from its `LocalTimeParameters`.

use chrono::{DateTime, Datelike, Days, NaiveDate, Weekday};

use super::feed::Fields;

const HOUR: i32 = 3600;
/// No zone lies further from UTC than this.
const MOST_OFFSET: i32 = 14 * HOUR;

/// The rule of a clock that never changes.
const NO_RULE: u32 = 0xFFFF_FFFF;
/// From the second Sunday of March to the first Sunday of November, at 02:00.
const US_RULES: [u32; 2] = [0x360E_2000, 0xB40E_2000];
/// The standard times of North America, from Alaska to Newfoundland.
const US_OFFSETS: std::ops::RangeInclusive<i32> = -9 * HOUR..=-3 * HOUR;

#[derive(Default)]
pub(super) struct LocalTime {
    /// Standard time less UTC, in seconds.
    standard: i32,
    saving: i32,
    /// When daylight saving starts and ends.
    rules: Option<[u32; 2]>,
    /// What was wrong with the fields, and what is assumed instead.
    pub faults: Vec<String>,
}

impl LocalTime {
    pub fn of(fields: &Fields) -> Self {
        let mut time = Self::default();
        time.standard = time.seconds(fields, "tzOffset");
        time.saving = time.seconds(fields, "dstOffset");

        let rule = |field: &str| {
            let rule = u32::from_str_radix(fields.get(field)?.trim_start_matches("0x"), 16).ok()?;
            (rule == NO_RULE || change_of(rule, 2001).is_some()).then_some(rule)
        };
        let rules = rule("dstStartRule").zip(rule("dstEndRule"));
        time.rules = rules.map(Into::into).filter(|rules: &[u32; 2]| !rules.contains(&NO_RULE));

        let months = time.rules.map(|rules| rules.map(month_of));
        if months == Some(US_RULES.map(month_of)) && US_OFFSETS.contains(&-time.standard) {
            let hours = f64::from(time.standard) / f64::from(HOUR);
            time.faults.push(format!(
                "its offset of +{hours} h does not suit its US rules of daylight saving, and is \
                 taken to be -{hours} h"
            ));
            time.standard = -time.standard;
        }

        if rules.is_none() && time.saving != 0 {
            let is_american = US_OFFSETS.contains(&time.standard);
            time.rules = is_american.then_some(US_RULES);
            let assumed = if is_american { "the US rules are" } else { "standard time is" };
            time.faults.push(format!(
                "its daylight saving (DST) rule is missing or unreadable, so {assumed} assumed"
            ));
        }
        time
    }

    /// An offset, which the schema gives in seconds. Some files give hours or minutes instead.
    fn seconds(&mut self, fields: &Fields, field: &str) -> i32 {
        let Some(written) = fields.get(field) else { return 0 };
        let number = written.parse::<f64>().unwrap_or(f64::NAN);
        let is_offset = |seconds: f64| {
            seconds.abs() <= f64::from(MOST_OFFSET) && seconds % f64::from(HOUR / 4) == 0.0
        };
        if is_offset(number) {
            return number as i32;
        }

        let other_units = [(f64::from(HOUR), "hours"), (60.0, "minutes")];
        let (seconds, outcome) = other_units
            .into_iter()
            .find(|&(seconds, _)| is_offset(number * seconds))
            .map_or((0.0, "is left out".to_owned()), |(seconds, unit)| {
                (number * seconds, format!("is taken to be in {unit}"))
            });
        self.faults.push(format!("its `{field}` of `{written}` is malformed, and {outcome}"));
        seconds as i32
    }

    /// How far the clock is ahead of UTC at a Unix time, in seconds.
    pub fn offset(&self, unix_seconds: i64) -> i32 {
        let local = unix_seconds + i64::from(self.standard);
        let is_summer = || {
            let year = DateTime::from_timestamp(local, 0)?.year();
            let [start, end] = self.rules?;
            let start = change_of(start, year)?;
            let end = change_of(end, year)? - i64::from(self.saving);
            Some(if start < end {
                (start..end).contains(&local)
            } else {
                !(end..start).contains(&local)
            })
        };
        self.standard + if is_summer() == Some(true) { self.saving } else { 0 }
    }
}

fn month_of(rule: u32) -> u32 {
    rule >> 28
}

/// The wall-clock second at which an ESPI `DstRuleType` falls in a year.
fn change_of(rule: u32, year: i32) -> Option<i64> {
    let bits = |from: u32, count: u32| (rule >> from) & ((1 << count) - 1);
    let (month, day) = (month_of(rule), bits(20, 5));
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
