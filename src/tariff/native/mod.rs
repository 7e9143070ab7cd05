//! hph's own tariff file, in TOML.

mod format;
mod phrases;

use super::charge::{Basis, Charge, Demand, EnergyPeriod, Ratchet, Recurring, Tariff};
use super::contract_keys::ContractKeys;
use super::eligibility::Eligibility;
use super::ladder::{Ladder, Tier};
use super::load::Role;
use super::months::MeterReads;
use super::window::{
    EVERY_DAY, Holiday, Hours, MINUTES_PER_DAY, When, Window, leap_year, month_and_day,
};
use crate::document::Document;
use crate::error::{Diagnostic, Error, Result};
use crate::text;
pub(crate) use format::TariffFile;
use format::{Adder, Amount, DemandKeys, EnergyKeys, Many, Reads, Span};

pub(super) fn read(name: &str, text: &str, role: Role) -> Result<Tariff> {
    let document = Document::parse(name, text)?;
    document.check_format()?;
    let checked = document.check::<TariffFile>();
    Error::unless_empty(checked.faults)?;
    let file = checked.value.unwrap_or_default();
    let mut builder = Builder { document: &document, faults: Vec::new(), windows: Vec::new() };
    let tariff = builder.tariff(&file, name, role);
    Error::unless_empty(builder.faults).map(|()| tariff)
}

/// Turns a file's keys into a tariff. It goes on after a fault, so that all are reported at once.
struct Builder<'a> {
    document: &'a Document,
    faults: Vec<Diagnostic>,
    windows: Vec<NamedHours>,
}

/// A season or a period.
#[derive(Clone)]
struct NamedHours {
    name: String,
    hours: Vec<Hours>,
}

impl Builder<'_> {
    fn keep<T>(&mut self, key: &str, result: Result<T, Diagnostic>) -> Option<T> {
        self.document.keep(key, result, &mut self.faults)
    }

    fn fault(&mut self, key: &str, problem: impl AsRef<str>, help: impl AsRef<str>) {
        self.keep::<()>(key, Err(Diagnostic::new(problem).help(help)));
    }

    fn define_seasons_and_periods(&mut self, file: &TariffFile) {
        for (name, text) in &file.seasons {
            let season = self.keep(&format!("seasons.{name}"), phrases::season(text));
            let hours = vec![Hours { season: season.unwrap_or(Hours::ALL.season), ..Hours::ALL }];
            self.windows.push(NamedHours { name: name.clone(), hours });
        }

        let seasons = self.windows.clone();
        for (name, spans) in &file.periods {
            let key = format!("periods.{name}");
            if file.seasons.contains_key(name) {
                self.fault(
                    &key,
                    format!("`{name}` is both a season and a period"),
                    "rename one of the two",
                );
            }
            let hours = spans
                .iter()
                .flat_map(|span| self.keep(&key, hours_of(span, &seasons)))
                .flatten()
                .collect();
            self.windows.push(NamedHours { name: name.clone(), hours });
        }
    }

    fn charges(&mut self, file: &TariffFile) -> Vec<Charge> {
        let mut charges: Vec<Charge> = Vec::new();
        for (index, keys) in file.energy.iter().enumerate() {
            charges.push(Charge::Energy(self.energy(&format!("energy.{index}"), keys)));
        }
        for (index, keys) in file.demand.iter().enumerate() {
            charges.push(Charge::Demand(self.demand(&format!("demand.{index}"), keys)));
        }
        charges.extend(
            file.fixed
                .iter()
                .flat_map(Amount::all)
                .map(|amount| Charge::Fixed("Fixed charge".to_owned(), amount)),
        );
        charges.extend(file.minimum.iter().flat_map(Amount::all).map(Charge::Minimum));
        charges.extend(file.fuel_adjustment_per_kwh.map(Charge::FuelAdjustment));
        charges.extend(file.adder_per_kwh.map(|adder| match adder {
            Adder::Always(price) => Charge::MonthlyAdder([price; 12]),
            Adder::ByMonth(prices) => Charge::MonthlyAdder(prices),
        }));
        charges.extend(
            ContractKeys {
                annual_demand_per_kw: file.annual_demand_per_kw,
                standby_per_kw: file.standby_per_kw,
                coincident: &file.coincident,
                events: &file.events,
                hours_of_use: file.hours_of_use,
            }
            .charges(),
        );
        charges
    }

    fn tariff(&mut self, file: &TariffFile, file_name: &str, role: Role) -> Tariff {
        self.define_seasons_and_periods(file);
        let charges = self.charges(file);
        let holidays = file.holidays.iter().enumerate();
        let mut tariff = Tariff {
            eligibility: Eligibility::default(),
            name: text::printable(file.name.as_deref().unwrap_or(file_name)),
            charges,
            metering: file.metering,
            holidays: holidays
                .filter_map(|(index, text)| {
                    self.keep(&format!("holidays.{index}"), phrases::holiday(text))
                })
                .collect(),
            meter_reads: self
                .keep("meter_reads", meter_reads(file.meter_reads.as_ref()))
                .unwrap_or_default(),
            warnings: Vec::new(),
        };

        // Unless the file says which demand sizes its kWh/kW tiers, it is the peak of all hours.
        if tariff.periods().any(|period| period.buy.depends_on_demand())
            && !tariff.demands().any(|demand| demand.sizes_tiers)
        {
            tariff.charges.push(Charge::Demand(Demand { sizes_tiers: true, ..Demand::default() }));
        }

        if file.energy.is_empty() && role == Role::Whole {
            self.fault(
                "energy",
                "the tariff has no energy charge",
                "add [[energy]] with `per_kwh`, which may be 0",
            );
        } else if self.faults.is_empty() {
            self.check_each_price_applies(&tariff);
        }
        tariff
    }

    /// The hours of the seasons and periods that a key names.
    fn named(&mut self, key: &str, names: Option<&Many<String>>) -> Option<Vec<Hours>> {
        let found: Vec<_> =
            names?.iter().map(|name| find("period or season", name, &self.windows)).collect();
        Some(found.into_iter().filter_map(|hours| self.keep(key, hours)).flatten().collect())
    }

    fn window(&mut self, key: &str, period: Option<&Many<String>>) -> Window {
        self.named(&format!("{key}.period"), period).map_or_else(Window::default, Window::of)
    }

    fn ladder(&mut self, key: &str, tiers: Vec<Tier>) -> Ladder {
        let limits: Vec<f64> = tiers.iter().map(|tier| tier.amount).collect();
        let fails_to_rise =
            |pair: &[Tier]| pair[0].has_unit_of(&pair[1]) && pair[0].amount >= pair[1].amount;
        if limits.iter().position(|limit| limit.is_infinite()) != limits.len().checked_sub(1) {
            self.fault(
                &format!("{key}.tiers"),
                "every tier but the last needs a limit, and the last has none",
                "give each `up_to_…` but in the last tier",
            );
        } else if tiers.windows(2).any(fails_to_rise) {
            self.fault(
                &format!("{key}.tiers"),
                "the tiers' limits do not rise",
                "a limit is cumulative, not the tier's width",
            );
        }
        Ladder::of(tiers)
    }

    fn energy(&mut self, key: &str, keys: &EnergyKeys) -> EnergyPeriod {
        if keys.per_kwh.is_some() != keys.tiers.is_empty() {
            self.fault(
                key,
                "an energy charge needs one of `per_kwh` and `tiers`",
                "give exactly one",
            );
        }

        let mut tiers: Vec<Tier> =
            keys.per_kwh.map(|price| Tier::up_to(f64::INFINITY, price)).into_iter().collect();
        for tier in &keys.tiers {
            let limits = [tier.up_to_kwh, tier.up_to_kwh_per_day, tier.up_to_kwh_per_kw];
            if limits.iter().flatten().count() > 1 {
                self.fault(
                    &format!("{key}.tiers"),
                    "a tier has more than one limit",
                    "keep one `up_to_…` key",
                );
            }
            let amount = limits.into_iter().flatten().next().unwrap_or(f64::INFINITY);
            tiers.push(Tier {
                price: tier.per_kwh,
                amount,
                daily: tier.up_to_kwh_per_day.is_some(),
                per_kw: tier.up_to_kwh_per_kw.is_some(),
            });
        }
        EnergyPeriod {
            name: title(keys.name.as_deref(), "Energy", keys.period.as_ref()),
            window: self.window(key, keys.period.as_ref()),
            buy: if keys.per_kwh.is_some() { Ladder::of(tiers) } else { self.ladder(key, tiers) },
            sell: keys.export_per_kwh.map(Ladder::flat).unwrap_or_default(),
        }
    }

    fn demand(&mut self, key: &str, keys: &DemandKeys) -> Demand {
        let tiers = keys
            .tiers
            .iter()
            .map(|tier| Tier::up_to(tier.up_to_kw.unwrap_or(f64::INFINITY), tier.per_kw));
        let ladder = match (keys.per_kw, keys.per_kw_day, keys.tiers.is_empty()) {
            (Some(price), None, true) | (None, Some(price), true) => Ladder::flat(price),
            (None, None, false) => self.ladder(key, tiers.collect()),
            _ => {
                self.fault(
                    key,
                    "a demand charge needs one of `per_kw`, `per_kw_day` and `tiers`",
                    "give exactly one",
                );
                Ladder::default()
            }
        };

        let mut window = self.window(key, keys.period.as_ref());
        window.except =
            self.named(&format!("{key}.except"), keys.except.as_ref()).unwrap_or_default();
        if keys.per_kw_day.is_some() && (keys.ratchet.is_some() || keys.sizes_tiers) {
            self.fault(
                key,
                "a charge on each day's peak cannot have `ratchet` or `sizes_tiers`",
                "use `per_kw` for a charge on the month's peak",
            );
        }

        let ratchets = keys.ratchet.iter().flat_map(Many::iter).map(|ratchet| Ratchet {
            shares: [ratchet.share; 12],
            months: ratchet.months.unwrap_or(11),
            counts: [true; 12],
            window: self
                .named(&format!("{key}.ratchet"), ratchet.period.as_ref())
                .map_or_else(|| window.clone(), Window::of),
        });
        Demand {
            name: title(keys.name.as_deref(), "Demand", keys.period.as_ref()),
            ratchets: ratchets.collect(),
            window,
            ladder,
            basis: if keys.per_kw_day.is_some() { Basis::Day } else { Basis::Month },
            average_minutes: keys.average_minutes,
            minimum_kw: keys.minimum_kw.unwrap_or(0.0),
            sizes_tiers: keys.sizes_tiers,
        }
    }

    /// The first energy charge that holds an hour prices it, so one in the wrong order would be lost.
    fn check_each_price_applies(&mut self, tariff: &Tariff) {
        let mut edges: Vec<u32> = tariff
            .periods()
            .flat_map(|period| period.window.edges())
            .map(|edge| edge % MINUTES_PER_DAY)
            .collect();
        edges.sort_unstable();
        edges.dedup();

        // Prices change only at those edges, so each is tried on every kind of day of a leap year.
        let mut used = vec![false; tariff.periods().count()];
        for date in leap_year() {
            for (day, &minute) in
                (0..8).flat_map(|bit| edges.iter().map(move |minute| (1 << bit, minute)))
            {
                let when = When { date, day_of_year: month_and_day(date), day, minute };
                if let Some(index) = tariff.periods().position(|period| period.window.holds(when)) {
                    used[index] = true;
                }
            }
        }

        for (index, period) in tariff.periods().enumerate().filter(|&(index, _)| !used[index]) {
            let problem = format!(
                "`{}` never applies, because earlier energy charges take all its hours",
                period.name
            );
            self.fault(
                &format!("energy.{index}"),
                problem,
                "an hour has one energy price, the first that fits; list the narrowest first",
            );
        }
    }
}

fn title(name: Option<&str>, kind: &str, period: Option<&Many<String>>) -> String {
    let periods = period.map(|names| format!("{kind}, {}", text::list(names.iter(), "and")));
    text::printable(&name.map(str::to_owned).or(periods).unwrap_or(kind.to_owned()))
}

fn find(kind: &str, name: &str, known: &[NamedHours]) -> Result<Vec<Hours>, Diagnostic> {
    known.iter().find(|entry| entry.name == name).map(|entry| entry.hours.clone()).ok_or_else(
        || {
            let names: Vec<&str> = known.iter().map(|entry| entry.name.as_str()).collect();
            Diagnostic::new(format!("there is no {kind} `{name}`"))
                .help(text::suggest(name, &names))
        },
    )
}

fn hours_of(span: &Span, seasons: &[NamedHours]) -> Result<Vec<Hours>, Diagnostic> {
    let season = span
        .season
        .as_deref()
        .map_or(Ok(vec![Hours::ALL]), |name| find("season", name, seasons))?[0]
        .season;
    let days = span.days.as_deref().map_or(Ok(EVERY_DAY), phrases::days)?;
    let hours = span.hours.as_deref().map_or(Ok(vec![Hours::ALL.minutes]), phrases::hours)?;
    Ok(hours.into_iter().map(|minutes| Hours { season, days, minutes }).collect())
}

fn meter_reads(reads: Option<&Reads>) -> Result<MeterReads, Diagnostic> {
    let texts = match reads {
        None => return Ok(MeterReads::default()),
        Some(Reads::Day(day)) => return Ok(MeterReads::DayOfMonth(*day)),
        Some(Reads::Dates(texts)) => texts,
    };

    let mut dates = Vec::new();
    let mut yearly = Vec::new();
    for text in texts {
        match phrases::holiday(text)? {
            Holiday::Once(date) => dates.push(date),
            Holiday::Yearly { month, day, observed: false } => yearly.push((month, day)),
            _ => {
                return Err(Diagnostic::new(format!("`{text}` is not a date"))
                    .help("write \"Jan 14\" or 2018-01-14"));
            }
        }
    }
    match (dates.is_empty(), yearly.is_empty()) {
        (true, _) => Ok(MeterReads::Yearly(yearly)),
        (_, true) => Ok(MeterReads::Dates(dates)),
        _ => Err(Diagnostic::new("some meter reads have a year and some do not")
            .help("give the year in all or in none")),
    }
}

impl Amount {
    fn all(&self) -> impl Iterator<Item = Recurring> {
        [
            self.per_day.map(Recurring::Daily),
            self.per_month.map(Recurring::Monthly),
            self.per_year.map(Recurring::Yearly),
        ]
        .into_iter()
        .flatten()
    }
}
