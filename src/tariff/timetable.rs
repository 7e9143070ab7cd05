//! The hours of a tariff's periods, in the words of a tariff sheet, for a user to check.

use std::collections::BTreeSet;

use chrono::{NaiveDate, Weekday};
use serde::Serialize;

use super::charge::Tariff;
use super::window::{
    HOLIDAYS, MINUTES_PER_DAY, WEEKDAYS, WEEKENDS, When, Window, leap_year, month_and_day,
};

/// The windows of a tariff's energy periods and of its priced demand charges.
#[derive(Debug, Default)]
pub(crate) struct Timetable {
    energy: Vec<NamedWindow>,
    demand: Vec<NamedWindow>,
    /// The kinds of day that the tariff tells apart, as the bits of a window's days.
    days: u8,
    /// Each with its name.
    riders: Vec<(String, Timetable)>,
}

#[derive(Debug)]
struct NamedWindow {
    name: String,
    window: Window,
}

/// When one charge applies.
#[derive(Debug, Serialize)]
pub(crate) struct Period {
    /// `energy` or `demand`.
    pub kind: &'static str,
    /// As on the bill's lines.
    pub name: String,
    pub times: Vec<Times>,
}

/// Some hours of some days in a season, each written as a tariff in TOML would have it.
#[derive(Debug, Serialize)]
pub(crate) struct Times {
    pub season: String,
    pub days: String,
    pub hours: String,
}

/// Days of the year on which the tariff is the same.
#[derive(Clone, Copy)]
struct Season {
    first: NaiveDate,
    last: NaiveDate,
}

/// The kinds of day that have the same spans of minutes.
#[derive(Clone, PartialEq)]
struct DayPattern {
    days: u8,
    spans: Vec<[u32; 2]>,
}

impl Timetable {
    pub(super) fn of(tariff: &Tariff) -> Self {
        let named = |name: &str, window: &Window| NamedWindow {
            name: name.to_owned(),
            window: window.clone(),
        };
        let priced = tariff.demands().filter(|demand| !demand.ladder.is_free());
        Self {
            energy: tariff.periods().map(|period| named(&period.name, &period.window)).collect(),
            demand: priced.map(|demand| named(&demand.name, &demand.window)).collect(),
            days: WEEKDAYS | WEEKENDS | if tariff.holidays.is_empty() { 0 } else { HOLIDAYS },
            riders: tariff.riders().map(|rider| (rider.name.clone(), Self::of(rider))).collect(),
        }
    }

    /// An energy period has the hours that no earlier one takes, and a demand charge all of its own.
    pub fn periods(&self) -> Vec<Period> {
        let energy = self.energy.iter().enumerate().map(|(index, own)| {
            let rivals = &self.energy[..=index];
            let is_taken = |when| rivals[..index].iter().any(|earlier| earlier.window.holds(when));
            let times = self.times(rivals, &|when| own.window.holds(when) && !is_taken(when));
            Period { kind: "energy", name: own.name.clone(), times }
        });
        let demand = self.demand.iter().map(|own| {
            let times = self.times(std::slice::from_ref(own), &|when| own.window.holds(when));
            Period { kind: "demand", name: own.name.clone(), times }
        });
        let of_riders = self.riders.iter().flat_map(|(rider, own)| {
            let named = move |period: Period| Period {
                name: format!("{rider}: {}", period.name),
                ..period
            };
            own.periods().into_iter().map(named)
        });
        energy.chain(demand).chain(of_riders).collect()
    }

    /// The times at which `applies` holds. It may change only where one of `windows` does.
    fn times(&self, windows: &[NamedWindow], applies: &dyn Fn(When) -> bool) -> Vec<Times> {
        let edges = windows.iter().flat_map(|named| named.window.edges());
        let edges: BTreeSet<u32> = edges.chain([0, MINUTES_PER_DAY]).collect();
        let edges: Vec<u32> = edges.into_iter().collect();

        let mut weeks: Vec<(Season, Vec<DayPattern>)> = Vec::new();
        for season in seasons(windows) {
            let week = self.week(season.first, &edges, applies);
            match weeks.last_mut() {
                Some((before, same)) if *same == week => before.last = season.last,
                _ => weeks.push((season, week)),
            }
        }
        // A winter runs round the new year.
        if let [(january, first), .., (december, last)] = &mut weeks[..]
            && first == last
        {
            december.last = january.last;
            weeks.remove(0);
        }

        let lines = weeks.iter().flat_map(|(season, week)| {
            week.iter().map(move |pattern| Times {
                season: format!("{} - {}", day_name(season.first), day_name(season.last)),
                days: self.day_names(pattern.days),
                hours: pattern.spans.iter().map(span_name).collect::<Vec<_>>().join(", "),
            })
        });
        lines.collect()
    }

    /// The hours of each kind of day, at this date of the year.
    fn week(
        &self,
        date: NaiveDate,
        edges: &[u32],
        applies: &dyn Fn(When) -> bool,
    ) -> Vec<DayPattern> {
        let mut week: Vec<DayPattern> = Vec::new();
        for day in (0..u8::BITS).map(|bit| 1 << bit).filter(|day| self.days & day != 0) {
            let mut spans: Vec<[u32; 2]> = Vec::new();
            for pair in edges.windows(2) {
                if applies(When { date, day_of_year: month_and_day(date), day, minute: pair[0] }) {
                    match spans.last_mut() {
                        Some([_, end]) if *end == pair[0] => *end = pair[1],
                        _ => spans.push([pair[0], pair[1]]),
                    }
                }
            }
            match week.iter_mut().find(|pattern| pattern.spans == spans) {
                Some(pattern) => pattern.days |= day,
                None if spans.is_empty() => {}
                None => week.push(DayPattern { days: day, spans }),
            }
        }
        week
    }

    fn day_names(&self, days: u8) -> String {
        if days == self.days {
            return "all".to_owned();
        }
        // In a tariff's own words, weekends include the holidays.
        let groups = [(WEEKDAYS, "weekdays"), (self.days & (WEEKENDS | HOLIDAYS), "weekends")];
        let (mut names, mut left) = (Vec::new(), days);
        for (group, name) in groups.into_iter().filter(|&(group, _)| days & group == group) {
            names.push(name.to_owned());
            left &= !group;
        }
        let singles = (0..7_u8).filter(|bit| left & (1 << bit) != 0);
        names.extend(singles.flat_map(Weekday::try_from).map(|day| day.to_string()));
        names.extend((left & HOLIDAYS != 0).then(|| "holidays".to_owned()));
        names.join(", ")
    }
}

/// The year, cut wherever a season of one of the windows begins or ends.
fn seasons(windows: &[NamedWindow]) -> Vec<Season> {
    let in_season = |date: NaiveDate| {
        let hours = windows.iter().flat_map(|named| named.window.all_hours());
        hours.map(move |hours| hours.in_season(month_and_day(date)))
    };
    let year: Vec<NaiveDate> = leap_year().collect();
    let runs = year.chunk_by(|&day, &next| in_season(day).eq(in_season(next)));
    runs.map(|run| Season { first: run[0], last: run[run.len() - 1] }).collect()
}

fn day_name(date: NaiveDate) -> String {
    date.format("%b %-d").to_string()
}

fn span_name(span: &[u32; 2]) -> String {
    span.map(|minute| format!("{:02}:{:02}", minute / 60, minute % 60)).join("-")
}
