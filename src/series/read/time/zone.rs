//! The clock that a column of stamps is on, where the file or a key says so apart from the stamps.

use chrono_tz::Tz;

use super::cell;
use super::source::Source;
use crate::error::Diagnostic;
use crate::series::clock::Minute;
use crate::series::keys::{unknown_zone, zone_named};
use crate::series::read::table::headings::words_of;
use crate::series::read::table::{Kind, Layout};

/// Australia's National Electricity Market keeps this offset from UTC all year, in every state.
pub(crate) const NEM_OFFSET: Minute = 10 * 60;

const ZONE_WORDS: &[&str] = &["zone", "timezone", "tz", "zeitzone", "offset"];
pub(super) const LOCAL_WORDS: &[&str] = &["local", "localtime", "lokal", "prevailing"];
/// What may run into `UTC` in a heading without making it part of another word.
const BEFORE_UTC: &[&str] = &["time", "date", "stamp", "hour", "start", "end"];

/// The words with which headings name a zone together with its summer time.
const PREVAILING: &[(&[&str], Tz)] = &[
    (&["ept"], Tz::America__New_York),
    (&["cpt"], Tz::America__Chicago),
    (&["mpt"], Tz::America__Denver),
    (&["ppt"], Tz::America__Los_Angeles),
    (&["est", "edt"], Tz::America__New_York),
    (&["cst", "cdt"], Tz::America__Chicago),
    (&["mst", "mdt"], Tz::America__Denver),
    (&["pst", "pdt"], Tz::America__Los_Angeles),
    (&["cet", "cest"], Tz::Europe__Berlin),
    (&["mez", "mesz"], Tz::Europe__Berlin),
    (&["eet", "eest"], Tz::Europe__Helsinki),
    (&["gmt", "bst"], Tz::Europe__London),
];

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Stated {
    /// Minutes ahead of UTC, all year.
    Fixed(Minute),
    /// This column gives each row's offset.
    ByRow(usize),
    Zone(Tz),
    /// A name such as CET or EST, with its offset. It is as often used for the wall clock, summer
    /// time included, so it is only checked against the site's zone.
    Lone(String, Minute),
}

/// The clock that the key `file_timezone` names.
pub(super) fn asked(name: &str) -> Result<Stated, Diagnostic> {
    let lower = name.to_lowercase().replace(' ', "");
    let is_offset =
        lower.starts_with(['+', '-']) || lower.starts_with("utc") || lower.starts_with("gmt");
    match (cell::offset(&lower), zone_named(name.trim())) {
        (Some(offset), _) if is_offset => Ok(Stated::Fixed(offset)),
        (_, Some(zone)) => Ok(Stated::Zone(zone)),
        (Some(offset), None) => Ok(Stated::Fixed(offset)),
        (None, None) => Err(unknown_zone(name)),
    }
}

/// What the stamps' own heading says, or else a legend, a column of zones, or a title.
pub(super) fn stated(layout: &Layout, source: &Source) -> Option<Stated> {
    let columns = source.columns();
    let is_local = columns.iter().any(|&column| layout.heading_has(column, LOCAL_WORDS));
    let own = columns.iter().rev().find_map(|&column| in_heading(&layout.headings[column]));
    let legend = || columns.iter().find_map(|&column| layout.legend_of(column).find_map(at_start));
    // What is said of the whole file in terms of UTC is not said of a column called local.
    let titled = || {
        let titles = layout.notes().find_map(in_title);
        titles.filter(|stated| !(is_local && *stated == Stated::Fixed(0)))
    };
    let market = || is_nem_settlement(layout, source).then_some(Stated::Fixed(NEM_OFFSET));

    match own {
        None | Some(Stated::Lone(..)) => {
            let elsewhere = legend().or_else(|| in_column(layout, &columns, is_local));
            elsewhere.or(own).or_else(titled).or_else(market)
        }
        own => own,
    }
}

/// AEMO's tables head the end of each interval `SETTLEMENTDATE`.
pub(super) fn is_nem_settlement(layout: &Layout, source: &Source) -> bool {
    let is_region = |heading: &String| ["REGION", "REGIONID"].contains(&heading.as_str());
    matches!(source.columns()[..], [only] if layout.headings[only] == "SETTLEMENTDATE")
        && layout.headings.iter().any(is_region)
}

fn in_heading(heading: &str) -> Option<Stated> {
    let words = words_of(heading);
    let has = |word: &&str| words.iter().any(|own| own == word);
    if let Some(&(_, zone)) = PREVAILING.iter().find(|(names, _)| names.iter().all(has)) {
        return Some(Stated::Zone(zone));
    }

    let named = || {
        let pieces = heading.split([' ', '(', ')', '[', ']', ',']);
        pieces.filter(|piece| piece.contains('/')).find_map(zone_named).map(Stated::Zone)
    };
    let fixed = || {
        let is_local = LOCAL_WORDS.iter().any(has);
        utc_offset_in(heading).filter(|&offset| !(is_local && offset == 0)).map(Stated::Fixed)
    };
    let lone = || words.iter().filter(|word| word.len() > 2).find_map(|word| lone(word));
    named().or_else(fixed).or_else(lone)
}

fn lone(name: &str) -> Option<Stated> {
    let offset = cell::offset(&name.to_lowercase()).filter(|&offset| offset != 0)?;
    name.starts_with(char::is_alphabetic).then(|| Stated::Lone(name.to_uppercase(), offset))
}

/// The offset in a text that holds `UTC`, `GMT` or `UTC+1` as a word of its own.
fn utc_offset_in(text: &str) -> Option<Minute> {
    let lower = text.to_ascii_lowercase();
    let places = lower.match_indices("utc").chain(lower.match_indices("gmt"));
    places.map(|(at, _)| at).find_map(|at| {
        let (before, name, after) = (&text[..at], &text[at..at + 3], &text[at + 3..]);
        let is_capitals = name.bytes().all(|letter| letter.is_ascii_uppercase());
        let begins = !before.ends_with(char::is_alphabetic)
            || (before.ends_with(char::is_lowercase) && name.starts_with(char::is_uppercase))
            || BEFORE_UTC.iter().any(|word| lower[..at].ends_with(word));
        let ends = !after.starts_with(char::is_alphabetic)
            || (after.starts_with(char::is_uppercase) && (at == 0 || !is_capitals))
            || BEFORE_UTC.iter().any(|word| lower[at + 3..].starts_with(word));

        let rest = after.replace(' ', "").replace('−', "-");
        let end = rest.find(|c: char| !c.is_ascii_digit() && !"+-:".contains(c));
        (begins && ends).then(|| cell::offset(&rest[..end.unwrap_or(rest.len())]).unwrap_or(0))
    })
}

/// The zone that a text begins with.
fn at_start(text: &str) -> Option<Stated> {
    let text = text.trim_start_matches([' ', ',', ':', '=', '"', '(', '[']);
    let first = text.split([' ', ',', '"', ')', ']']).next()?;
    let is_utc = ["utc", "gmt"].iter().any(|name| first.to_lowercase().starts_with(name));
    if is_utc || first.contains('/') { in_heading(text.split(',').next()?) } else { lone(first) }
}

/// The zone in a title such as `Time zone: UTC` or `All times are in GMT`.
fn in_title(title: &str) -> Option<Stated> {
    let lower = title.to_ascii_lowercase();
    let after = |phrase: &str| lower.find(phrase).map(|at| &title[at + phrase.len()..]);

    if let Some(rest) =
        ["time zone", "timezone", "time_zone", "zeitzone"].into_iter().find_map(after)
    {
        // Windows lists a zone as `(UTC-05:00) Eastern Time`, and means its wall clock.
        let name_follows = rest.split_once(") ").is_some_and(|(_, name)| name.len() > 3);
        let rest = rest.trim_start_matches([' ', ',', ':', '=']);
        let first_cell = rest.split(", ").next().unwrap_or_default();
        return (!name_follows).then(|| at_start(rest).or_else(|| in_heading(first_cell)))?;
    }
    let keyed = ["zone", "tz"].into_iter().find_map(|key| {
        lower.trim_start_matches(['#', ' ']).starts_with(key).then(|| after(key))?
    });
    let subjects = ["times", "time", "timestamps", "stamps", "dates", "hours"];
    let phrases = subjects.into_iter().flat_map(|subject| {
        [" are in ", " is in ", " in ", " are "].map(|verb| format!("{subject}{verb}"))
    });
    let worded = phrases.filter_map(|phrase| after(&phrase));
    keyed
        .into_iter()
        .chain(worded)
        .find_map(at_start)
        .filter(|zone| !matches!(zone, Stated::Lone(..)))
}

/// The column of zones that describes the stamps: the first after them, or else the last before.
fn in_column(layout: &Layout, stamps: &[usize], is_local: bool) -> Option<Stated> {
    let other_is_local = |column: usize| {
        layout.kinds[column] >= Kind::Time && layout.heading_has(column, LOCAL_WORDS)
    };
    if !is_local && (0..layout.kinds.len()).any(other_is_local) {
        return None;
    }
    let last = stamps.iter().copied().max()?;
    let nearest_first = (last + 1..layout.kinds.len()).chain((0..last).rev());
    let mut columns = nearest_first.filter(|column| !stamps.contains(column));
    columns.find_map(|column| zones_in(layout, column, column == last + 1))
}

fn zones_in(layout: &Layout, column: usize, is_beside_stamps: bool) -> Option<Stated> {
    let first = layout.column(column).next()?;
    let is_offset = layout.kinds[column] == Kind::Time && first.starts_with(['+', '-']);
    if layout.kinds[column] != Kind::Text && !is_offset {
        return None;
    }
    let is_headed = layout.heading_has(column, ZONE_WORDS);
    let may_be_zone = is_headed || (is_beside_stamps && layout.headings[column].is_empty());
    let is_constant = layout.column(column).all(|cell| cell == first);
    if let Some(zone) = zone_named(first).filter(|_| first.contains('/')) {
        return (is_constant && may_be_zone).then_some(Stated::Zone(zone));
    }

    // A lone Z is a status as often as it is UTC.
    let offset = |text: &str| cell::offset(&text.to_lowercase()).filter(|_| text.len() > 1);
    let mut offsets: Vec<Minute> = layout.column(column).map(offset).collect::<Option<_>>()?;
    offsets.sort_unstable();
    offsets.dedup();
    match offsets[..] {
        [standard, summer] if summer - standard == 60 => Some(Stated::ByRow(column)),
        [_] if !may_be_zone => None,
        [only] => {
            lone(first).filter(|_| utc_offset_in(first).is_none()).or(Some(Stated::Fixed(only)))
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_heading_names_a_zone_only_in_a_word_of_its_own() {
        for (heading, offset) in [
            ("datetime_beginning_utc", Some(0)),
            ("GMTIntervalEnd", Some(0)),
            ("HourUTC", Some(0)),
            ("Time (UTC+05:30)", Some(330)),
            ("Mgmt time", None),
            ("OUTCOME_DATE", None),
            ("Local time (not UTC)", None),
        ] {
            assert_eq!(in_heading(heading), offset.map(Stated::Fixed), "{heading}");
        }
        assert_eq!(in_heading("MTU (CET/CEST)"), Some(Stated::Zone(Tz::Europe__Berlin)));
    }

    #[test]
    fn a_title_names_a_zone_only_if_it_speaks_of_the_stamps() {
        for (title, offset) in [
            ("Time zone, UTC", Some(0)),
            ("# All times are in GMT+1", Some(60)),
            ("Timezone: Eastern Standard Time (UTC-5)", Some(-300)),
            ("Time zone: (UTC-05:00) Eastern Time (US & Canada)", None),
            ("Load zone WEST, exported 2023-01-05 12:00 UTC", None),
        ] {
            assert_eq!(in_title(title), offset.map(Stated::Fixed), "{title}");
        }
    }
}
