//! Units of a series, as written in a key or in a column's heading.

use serde::Serialize;

use crate::error::Diagnostic;
use crate::text;

/// What a series measures. Inside hph each has one unit: kW, kg/h, $/kWh, kg/kWh or a pure number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub(crate) enum Quantity {
    Electricity,
    /// The electricity that a generator gives.
    Generation,
    Heat,
    Hydrogen,
    Price,
    /// A price of gas, with the unit that it is in if its file gives none.
    GasPrice(GasUnit),
    HydrogenPrice,
    /// What is emitted for each kWh.
    Intensity,
    /// Output per kW of capacity.
    Profile,
}

/// The amounts of energy that gas is sold by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub(crate) enum GasUnit {
    Mj,
    Mmbtu,
    Therm,
    Kwh,
}

impl GasUnit {
    fn name(self) -> &'static str {
        match self {
            Self::Mj => "MJ",
            Self::Mmbtu => "MMBtu",
            Self::Therm => "therm",
            Self::Kwh => "kWh",
        }
    }

    pub fn kwh(self) -> f64 {
        AMOUNTS.iter().find(|(name, ..)| *name == self.name()).map_or(1.0, |&(_, _, kwh)| kwh)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Unit {
    pub name: String,
    pub quantity: Quantity,
    factor: f64,
    /// An amount in each interval, such as kWh, rather than a rate.
    pub per_interval: bool,
}

const KWH_PER_BTU: f64 = 1.0 / 3412.14163;

/// Amounts, in kWh or kg. Each is also a rate when followed by `/h` or `/day`.
const AMOUNTS: [(&str, Quantity, f64); 14] = [
    ("Wh", Quantity::Electricity, 1e-3),
    ("kWh", Quantity::Electricity, 1.0),
    ("MWh", Quantity::Electricity, 1e3),
    ("GWh", Quantity::Electricity, 1e6),
    ("J", Quantity::Electricity, 1.0 / 3.6e6),
    ("kJ", Quantity::Electricity, 1.0 / 3.6e3),
    ("MJ", Quantity::Electricity, 1.0 / 3.6),
    ("GJ", Quantity::Electricity, 1e3 / 3.6),
    ("Btu", Quantity::Heat, KWH_PER_BTU),
    ("kBtu", Quantity::Heat, 1e3 * KWH_PER_BTU),
    ("MMBtu", Quantity::Heat, 1e6 * KWH_PER_BTU),
    ("therm", Quantity::Heat, 1e5 * KWH_PER_BTU),
    ("kg", Quantity::Hydrogen, 1.0),
    ("tonne", Quantity::Hydrogen, 1e3),
];
const POWERS: [(&str, f64); 4] = [("W", 1e-3), ("kW", 1.0), ("MW", 1e3), ("GW", 1e6)];
const MASSES: [(&str, f64); 5] =
    [("g", 1e-3), ("kg", 1.0), ("t", 1e3), ("tonne", 1e3), ("lb", 0.453_592_37)];
const CURRENCIES: &[&str] = &[
    "$", "usd", "€", "eur", "euro", "£", "gbp", "cad", "aud", "nzd", "chf", "dkk", "nok", "sek",
    "kr", "pln", "czk", "dollars",
];
const CENTS: &[&str] = &["c", "ct", "cent", "cents", "¢", "p", "pence", "øre", "öre", "snt"];

/// Words after which a lone W or J is a unit, and not the name of a wing or a meter.
const BEFORE_A_UNIT: &[&str] = &[
    "in", "power", "load", "demand", "output", "p", "ac", "dc", "pv", "solar", "active", "avg",
    "mean", "average", "energy", "consumption", "usage", "generation", "production", "import",
    "export", "value", "total", "net", "grid", "heat", "electricity", "leistung", "puissance",
];

/// Words after which such a letter is a name, whatever came before them.
const BEFORE_A_NAME: &[&str] =
    &["building", "bldg", "block", "wing", "meter", "site", "hall", "panel", "feeder", "zone"];

impl Quantity {
    /// Whether it is a price or an emission factor, and so is no amount that could add up.
    pub fn is_ratio(self) -> bool {
        matches!(self, Self::Price | Self::GasPrice(_) | Self::HydrogenPrice | Self::Intensity)
    }

    /// The unit that hph works in.
    pub(super) fn base_unit(self) -> Unit {
        let name = match self {
            Self::Electricity | Self::Generation | Self::Heat => "kW",
            Self::Hydrogen => "kg/h",
            Self::Price => "$/kWh",
            Self::GasPrice(unit) => {
                let (name, factor) = (format!("$/{}", unit.name()), unit.kwh().recip());
                return Unit { name, quantity: self, factor, per_interval: false };
            }
            Self::HydrogenPrice => "$/kg",
            Self::Intensity => "kg/kWh",
            Self::Profile => "kW/kW",
        };
        Unit { name: name.to_owned(), quantity: self, factor: 1.0, per_interval: false }
    }

    pub(super) fn examples(self) -> &'static str {
        match self {
            Self::Electricity | Self::Generation => {
                "W, kW or MW, or Wh, kWh, MWh or J for energy per interval"
            }
            Self::Heat => "kW or Btu/h, or kWh, MJ, kBtu, MMBtu or therm for energy per interval",
            Self::Hydrogen => "kg/h or kg/day, or kg for the amount in each interval",
            Self::Price => "$/kWh, c/kWh or $/MWh",
            Self::GasPrice(_) => "$/MMBtu, $/therm, $/GJ, $/MJ, $/MWh or c/kWh",
            Self::HydrogenPrice => "$/kg or $/tonne",
            Self::Profile => "kW/kW or %",
            Self::Intensity => "kg/kWh, g/kWh, kg/MWh, t/MWh or lb/MWh",
        }
    }
}

impl Unit {
    /// The unit that a key names.
    pub fn parse(name: &str, quantity: Quantity) -> Result<Self, Diagnostic> {
        Self::named(&words(name).concat()).filter(|unit| unit.measures(quantity)).ok_or_else(|| {
            Diagnostic::new(format!("`{}` is not a unit of this series", text::excerpt(name, 40)))
                .help(format!("set `unit` to {}", quantity.examples()))
        })
    }

    /// The unit in a heading such as `Main Meter [kW]` or `Usage_kWh`. One in brackets wins.
    pub fn in_heading(heading: &str) -> Option<Self> {
        Self::in_brackets(heading).or_else(|| Self::among_words(heading)).or_else(|| {
            let lower = heading.trim().to_lowercase();
            let joined = ["kwh", "mwh", "kw"].into_iter().find(|unit| lower.ends_with(unit))?;
            Self::named(joined).filter(|_| !lower.contains('/') && !lower.contains("per"))
        })
    }

    pub fn in_brackets(text: &str) -> Option<Self> {
        let bracketed = text.split(['(', '[']).skip(1);
        bracketed.filter_map(|rest| rest.split([')', ']']).next()).find_map(Self::among_words)
    }

    /// The one unit among the words, leaving aside any letter that may be a name.
    fn among_words(text: &str) -> Option<Self> {
        let words = words(text);
        let doubtful = Self::doubtful_letter(text).map(|unit| unit.name.to_lowercase());
        let is_sure = |word: &&String| doubtful.as_ref() != Some(word);
        let mut units = words.iter().filter(is_sure).filter_map(|word| Self::named(word));
        let first = units.next()?;
        units.all(|other| other == first).then_some(first)
    }

    /// The unit of a lone letter that may as well be a name, as in `Building W`.
    pub fn doubtful_letter(text: &str) -> Option<Self> {
        let lower = text.to_lowercase();
        let words: Vec<&str> = lower
            .split(|c: char| !c.is_alphanumeric() && c != '/')
            .filter(|w| !w.is_empty())
            .collect();
        let place = words.iter().position(|word| ["w", "j"].contains(word))?;
        let is_sure = words.len() == 1
            || words[..place].iter().any(|w| BEFORE_A_UNIT.contains(w))
                && !words[..place].last().is_some_and(|word| BEFORE_A_NAME.contains(word));
        Self::named(words[place]).filter(|_| !is_sure)
    }

    /// Whether the text is a unit and nothing more.
    pub fn is_one(text: &str) -> bool {
        Self::named(&words(text).concat()).is_some()
    }

    fn named(word: &str) -> Option<Self> {
        let unit = |name: String, quantity, factor, per_interval| {
            Some(Self { name, quantity, factor, per_interval })
        };
        let amount = |word: &str| {
            let singular = word.strip_suffix('s').unwrap_or(word);
            AMOUNTS.into_iter().find(|(name, ..)| name.eq_ignore_ascii_case(singular))
        };
        let Some((over, under)) = word.split_once('/') else {
            if let Some((name, factor)) =
                POWERS.iter().find(|(name, _)| name.eq_ignore_ascii_case(word))
            {
                return unit((*name).into(), Quantity::Electricity, *factor, false);
            } else if word == "%" {
                return unit("%".into(), Quantity::Profile, 0.01, false);
            }
            let (name, quantity, factor) = amount(word)?;
            return unit(name.into(), quantity, factor, true);
        };
        match (amount(over), under) {
            (Some(_), "interval" | "step") => Self::named(over),
            (Some((name, quantity, factor)), "h" | "hr" | "hour") => {
                unit(format!("{name}/h"), quantity, factor, false)
            }
            (Some((name, quantity, factor)), "d" | "day") => {
                unit(format!("{name}/day"), quantity, factor / 24.0, false)
            }
            (None, "kw" | "kwp") if over == "kw" => Some(Quantity::Profile.base_unit()),
            (None, "kwh" | "mwh" | "mmbtu" | "therm" | "gj" | "mj")
                if CURRENCIES.contains(&over) || CENTS.contains(&over) =>
            {
                let (money, dollars) = if CENTS.contains(&over) { ("c", 0.01) } else { ("$", 1.0) };
                let (energy, _, kwh) = amount(under)?;
                let is_of_gas = !under.ends_with("wh");
                let quantity =
                    if is_of_gas { Quantity::GasPrice(GasUnit::Kwh) } else { Quantity::Price };
                unit(format!("{money}/{energy}"), quantity, dollars / kwh, false)
            }
            (None, "kg" | "tonne") if CURRENCIES.contains(&over) => {
                let (mass, _, kg) = amount(under)?;
                unit(format!("$/{mass}"), Quantity::HydrogenPrice, kg.recip(), false)
            }
            (_, "kwh" | "mwh") => {
                let mass =
                    over.split_once("co").map_or(over, |(mass, _)| mass).trim_end_matches('s');
                let ((mass, kg), (energy, _, kwh)) =
                    (MASSES.into_iter().find(|&(name, _)| name == mass)?, amount(under)?);
                unit(format!("{mass}/{energy}"), Quantity::Intensity, kg / kwh, false)
            }
            _ => None,
        }
    }

    pub fn measures(&self, wanted: Quantity) -> bool {
        let also_power =
            matches!(wanted, Quantity::Generation | Quantity::Heat | Quantity::Profile);
        let is_price = matches!(self.quantity, Quantity::Price | Quantity::GasPrice(_));
        self.quantity == wanted
            || (is_price && matches!(wanted, Quantity::GasPrice(_)))
            || (also_power && self.quantity == Quantity::Electricity)
    }

    /// The factor that turns a value into the quantity's base unit.
    pub fn factor(&self, step_hours: f64) -> f64 {
        if self.per_interval { self.factor / step_hours } else { self.factor }
    }
}

/// Lower-case words, with `per` written as a slash and spelt-out units shortened.
pub(super) fn words(text: &str) -> Vec<String> {
    let mut text = text.to_lowercase().replace(['_', '-'], " ").replace(" per ", "/");
    for (long, short) in [
        ("/ ", "/"),
        ("co₂", "co2"),
        (" co2/", "/"),
        (" co2e/", "/"),
        (" co2eq/", "/"),
        ("/ ", "/"),
        ("kilowatt", "kwatt"),
        ("megawatt", "mwatt"),
        ("watts", "watt"),
        ("watt hours", "wh"),
        ("watt hour", "wh"),
        ("watt", "w"),
        ("joules", "j"),
        ("whrs", "wh"),
        ("whr", "wh"),
        ("w·h", "wh"),
    ] {
        text = text.replace(long, short);
    }
    let within = |c: char| c.is_alphanumeric() || "/$€£¢%".contains(c);
    let apart: Vec<&str> = text.split(|c| !within(c)).filter(|word| !word.is_empty()).collect();

    // `kW-hr` is one word, but in `MW Hour Ending` the hour is not part of the unit.
    let mut words: Vec<String> = Vec::with_capacity(apart.len());
    for (index, &word) in apart.iter().enumerate() {
        let is_hours = ["h", "hr", "hrs", "hour", "hours"].contains(&word)
            && !apart.get(index + 1).is_some_and(|next| ["ending", "beginning"].contains(next));
        match words.last_mut() {
            Some(power) if is_hours && (power.ends_with("kw") || power.ends_with("mw")) => {
                power.push('h');
            }
            _ => words.push(word.to_owned()),
        }
    }
    words
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn headings_give_their_units() {
        for (heading, unit) in [
            ("Electricity:Facility [J](Hourly)", Some("J")),
            ("Usage(Real energy in kilowatt-hours)", Some("kWh")),
            ("ElectricityConsumptionUsageKwh", Some("kWh")),
            ("reformer_kg_per_h", Some("kg/h")),
            ("Day-ahead Price [EUR/MWh]", Some("$/MWh")),
            ("Boiler Gas [kBtu/hr]", Some("kBtu/h")),
            ("Beam Irradiance (W/m^2)", None),
            ("energy_per_kwh", None),
            ("Carbon intensity gCO₂eq/kWh (direct)", Some("g/kWh")),
            ("MOER (lbs CO2/MWh)", Some("lb/MWh")),
            ("co2_kg_per_kwh", Some("kg/kWh")),
            ("Reactive (kVAr)", None),
            ("LBMP ($/MWHr)", Some("$/MWh")),
            ("Usage kW-hr", Some("kWh")),
            ("power in W", Some("W")),
            ("Building W", None),
            ("Load of wing W", None),
            ("Building W kWh", Some("kWh")),
            ("Building (W)", Some("W")),
            ("Fridge watts", Some("W")),
        ] {
            let found = Unit::in_heading(heading).map(|unit| unit.name);
            assert_eq!(found.as_deref(), unit, "{heading}");
        }
    }

    #[test]
    fn a_kilowatt_hour_in_a_quarter_hour_is_four_kilowatts() {
        assert_eq!(Unit::parse("KWH", Quantity::Electricity).unwrap().factor(0.25), 4.0);
        assert!(Unit::parse("kg", Quantity::Electricity).is_err());
    }
}
