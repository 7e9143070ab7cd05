//! One URDB record's fields, under the API's names whichever spelling the file uses.

use std::collections::BTreeMap;

use chrono::DateTime;
use serde_json::Value;

use crate::error::Diagnostic;
use crate::text;

/// Far above any real price or limit; a larger `max` is a way to write "unlimited".
const LARGEST: f64 = 1e12;
const MOST_PERIODS: usize = 1000;
const MOST_TIERS: usize = 100;

/// The bulk download's names, in lower case, and the API's.
const ALIASES: [(&str, &str); 17] = [
    ("energyratestrux", "energyratestructure"),
    ("demandratestrux", "demandratestructure"),
    ("flatdemandstrux", "flatdemandstructure"),
    ("coincidentratestrux", "coincidentratestructure"),
    ("energyweekdaysched", "energyweekdayschedule"),
    ("energyweekendsched", "energyweekendschedule"),
    ("demandweekdaysched", "demandweekdayschedule"),
    ("demandweekendsched", "demandweekendschedule"),
    ("coincidentsched", "coincidentschedule"),
    ("coincidentrateschedule", "coincidentschedule"),
    ("demandrateunits", "demandrateunit"),
    ("flatdemandunits", "flatdemandunit"),
    ("coincidentrateunits", "coincidentrateunit"),
    ("demandreactpwrcharge", "demandreactivepowercharge"),
    ("ratename", "name"),
    ("utilityname", "utility"),
    ("effectivedate", "startdate"),
];
const BILLED: [&str; 22] = [
    "energyratestructure",
    "demandratestructure",
    "flatdemandstructure",
    "coincidentratestructure",
    "flatdemandmonths",
    "lookbackpercent",
    "lookbackrange",
    "lookbackmonths",
    "demandratchetpercentage",
    "demandwindow",
    "demandreactivepowercharge",
    "fixedchargefirstmeter",
    "fixedchargeeaaddl",
    "fixedmonthlycharge",
    "mincharge",
    "minmonthlycharge",
    "annualmincharge",
    "fueladjustmentsmonthly",
    "coincidentschedule",
    "ratename",
    "dgrules",
    "usenetmetering",
];
/// Parts of the names of fields that describe a rate or who may take it.
const DESCRIPTIVE: [&str; 31] = [
    "comment", "unit", "weekdayschedule", "weekendschedule", "date", "source", "voltage", "peakkw",
    "phase", "service", "approved", "country", "description", "eia", "default", "label", "name",
    "revisions", "sector", "super", "uri", "utility", "_id", "version", "type", "mindemand",
    "maxdemand", "demandmin", "demandmax", "energymin", "energymax",
];

/// A tier's fields, by lower-case name.
pub(super) type Fields = BTreeMap<String, Value>;

pub(super) struct Record(Fields);

fn fields(table: serde_json::Map<String, Value>) -> Fields {
    let is_set = |value: &Value| {
        !value.is_null() && value != "" && value.as_array().is_none_or(|list| !list.is_empty())
    };
    let entries = table.into_iter().filter(|(_, value)| is_set(value)).map(|(key, value)| {
        let key = key.to_lowercase();
        (
            ALIASES
                .iter()
                .find(|(alias, _)| *alias == key)
                .map_or(key, |(_, name)| (*name).to_owned()),
            value,
        )
    });
    entries.collect()
}

fn malformed(field: &str, wanted: &str) -> Diagnostic {
    Diagnostic::new(format!("`{field}` is not {wanted}"))
        .help("mend the record against the utility's tariff sheet")
}

pub(super) fn unknown_unit(field: &str, unit: &str, known: &str) -> Diagnostic {
    Diagnostic::new(format!("`{field}` has the unknown unit `{}`", text::excerpt(unit, 40)))
        .help(format!("use {known}"))
}

/// A number, also where it is quoted or is a flag.
pub(super) fn number(field: &str, value: &Value) -> Result<f64, Diagnostic> {
    let number = match value {
        Value::Bool(flag) => Some(f64::from(*flag)),
        Value::String(text) => {
            text.trim().parse().ok().or(text.to_lowercase().parse::<bool>().ok().map(f64::from))
        }
        other => other.as_f64(),
    };
    let number = number.map(|number| {
        if field.ends_with("max") && number >= LARGEST { f64::INFINITY } else { number }
    });
    number
        .filter(|n| n.abs() < LARGEST || (field.ends_with("max") && *n > 0.0))
        .ok_or_else(|| malformed(field, "a number of a likely size"))
}

impl Record {
    pub fn new(value: Value) -> Result<Self, Diagnostic> {
        match value {
            Value::Object(table) => Ok(Self(fields(table))),
            _ => Err(Diagnostic::new("the file holds something other than URDB records")
                .help("download the rate from the OpenEI API as JSON")),
        }
    }

    pub fn checked(self) -> Result<Self, Diagnostic> {
        match self.0.keys().find(|key| key.contains("/period")) {
            Some(key) => Err(Diagnostic::new(format!("the record has the flat keys of URDB's 2013 API (version 2), such as `{key}`, which are not read"))
                .help("download the rate again with version 3 or later")),
            None => Ok(self),
        }
    }

    pub fn text(&self, field: &str) -> Option<&str> {
        self.0.get(field)?.as_str().map(str::trim)
    }

    pub fn number(&self, field: &str) -> Result<Option<f64>, Diagnostic> {
        self.0.get(field).map(|value| number(field, value)).transpose()
    }

    /// Twelve numbers, or one for every month.
    pub fn monthly(&self, field: &str) -> Result<Option<[f64; 12]>, Diagnostic> {
        let Some(Value::Array(values)) = self.0.get(field) else {
            return Ok(self.number(field)?.map(|all| [all; 12]));
        };
        let numbers: Vec<f64> = values
            .iter()
            .map(|v| if v.is_null() || v == "" { Ok(0.0) } else { number(field, v) })
            .collect::<Result<_, _>>()?;
        numbers.try_into().map(Some).map_err(|_| malformed(field, "twelve numbers"))
    }

    /// The tiers of each period; none if the field is absent.
    pub fn periods(&self, field: &str) -> Result<Vec<Vec<Fields>>, Diagnostic> {
        let Some(value) = self.0.get(field) else { return Ok(Vec::new()) };
        let period = |period: &Value| {
            let wrapped = period.as_object().and_then(|table| {
                table.iter().find(|(key, _)| key.to_lowercase().ends_with("tiers"))
            });
            let tiers = wrapped
                .map_or(period, |(_, tiers)| tiers)
                .as_array()
                .filter(|tiers| tiers.len() <= MOST_TIERS)?;
            tiers.iter().map(|tier| tier.as_object().cloned().map(fields)).collect()
        };
        let periods = value.as_array().filter(|periods| periods.len() <= MOST_PERIODS);
        let wanted = format!(
            "a list of up to {MOST_PERIODS} periods, each a list of up to {MOST_TIERS} tiers"
        );
        periods
            .and_then(|periods| periods.iter().map(period).collect())
            .ok_or_else(|| malformed(field, &wanted))
    }

    fn list(&self, field: &str, structure: &str, shape: &str) -> Result<&[Value], Diagnostic> {
        let missing = || {
            Diagnostic::new(format!("`{field}` is missing, and `{structure}` needs it"))
                .help("add it from the utility's tariff sheet")
        };
        let list = self.0.get(field).ok_or_else(missing)?.as_array();
        list.filter(|list| list.len() == 12)
            .map(Vec::as_slice)
            .ok_or_else(|| malformed(field, shape))
    }

    /// The period of each month.
    pub fn months(
        &self,
        field: &str,
        structure: &str,
        periods: &[Vec<Fields>],
    ) -> Result<Vec<usize>, Diagnostic> {
        let months = self.list(field, structure, "twelve period numbers")?.iter().zip(1..);
        months
            .map(|(value, month)| {
                period_number(value, field, &format!("month {month}"), structure, periods)
            })
            .collect()
    }

    /// The period of each hour of each month.
    pub fn schedule(
        &self,
        field: &str,
        structure: &str,
        periods: &[Vec<Fields>],
    ) -> Result<Vec<Vec<usize>>, Diagnostic> {
        const SHAPE: &str = "12 months of 24 hours";
        let row = |(row, month): (&Value, usize)| {
            let hours = row
                .as_array()
                .filter(|hours| hours.len() == 24)
                .ok_or_else(|| malformed(field, &format!("{SHAPE}: see month {month}")))?;
            let hours = hours.iter().enumerate();
            hours
                .map(|(hour, value)| {
                    period_number(
                        value,
                        field,
                        &format!("month {month}, hour {hour}"),
                        structure,
                        periods,
                    )
                })
                .collect()
        };
        self.list(field, structure, SHAPE)?.iter().zip(1..).map(row).collect()
    }

    /// Fields that are neither billed nor plainly descriptive, and hold a figure other than zero.
    pub fn unread(&self) -> Vec<&str> {
        fn has_figure(value: &Value) -> bool {
            match value {
                Value::Array(items) => items.iter().any(has_figure),
                Value::Object(table) => table.values().any(has_figure),
                Value::String(text) => text.contains(|c| matches!(c, '1'..='9')),
                other => other.as_f64().is_some_and(|number| number != 0.0),
            }
        }
        let is_known =
            |key: &str| BILLED.contains(&key) || DESCRIPTIVE.iter().any(|part| key.contains(part));
        self.0
            .iter()
            .filter(|(key, value)| !is_known(key) && has_figure(value))
            .map(|(key, _)| key.as_str())
            .collect()
    }

    fn label(&self) -> Option<&str> {
        self.text("label").or_else(|| self.0.get("_id")?["$oid"].as_str())
    }

    /// A date as `2017-07-14`. Files write it in seconds, in milliseconds under `$date`, or as text.
    pub fn date(&self, field: &str) -> Option<String> {
        let value = self.0.get(field)?;
        let seconds = value.as_i64().or_else(|| Some(value["$date"].as_i64()? / 1000));
        let date = seconds
            .and_then(|seconds| DateTime::from_timestamp(seconds, 0))
            .map(|at| at.date_naive().to_string());
        date.or_else(|| {
            Some(value.as_str().or(value["$date"].as_str())?.chars().take(10).collect())
        })
    }

    pub fn goes_by(&self, name: &str) -> bool {
        [self.label(), self.text("name"), self.date("startdate").as_deref()]
            .iter()
            .flatten()
            .any(|own| own.eq_ignore_ascii_case(name.trim()))
    }

    pub fn title(&self) -> String {
        let parts: Vec<&str> =
            [self.text("utility"), self.text("name")].into_iter().flatten().collect();
        if parts.is_empty() {
            "URDB tariff".to_owned()
        } else {
            text::excerpt(&text::printable(&parts.join(": ")), 160)
        }
    }

    pub fn describe(&self) -> String {
        let since = self.date("startdate").map(|date| format!(", from {date}")).unwrap_or_default();
        format!(
            "{}{since}{}",
            self.title(),
            self.label()
                .map(|label| format!(" ({})", text::excerpt(label, 40)))
                .unwrap_or_default()
        )
    }
}

fn period_number(
    value: &Value,
    field: &str,
    when: &str,
    structure: &str,
    periods: &[Vec<Fields>],
) -> Result<usize, Diagnostic> {
    let index =
        number(field, value).ok().filter(|n| *n >= 0.0 && n.fract() == 0.0).map(|n| n as usize);
    index.filter(|&index| periods.get(index).is_some_and(|tiers| !tiers.is_empty())).ok_or_else(|| {
        let value = text::excerpt(&value.to_string(), 20);
        Diagnostic::new(format!("`{field}` names period {value} in {when}, and `{structure}` has no such period with a price"))
            .help("periods count from 0; mend the record against the utility's tariff sheet")
    })
}
