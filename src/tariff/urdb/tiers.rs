//! A URDB period's tiers as ladders.

use super::record::{Fields, number, unknown_unit};
use crate::error::Diagnostic;
use crate::tariff::charge::Tariff;
use crate::tariff::ladder::{Block, Ladder, Tier};
use crate::text;

pub(super) const KW_PER_HP: f64 = 0.7457;

/// An energy price above this is more likely to be a slip than to be meant.
pub(super) const MOST_PLAUSIBLE_PER_KWH: f64 = 1.0;

/// A tier as written.
#[derive(Clone, Copy)]
struct Written {
    tier: Tier,
    sell: f64,
    /// Whether `rate` itself, without `adj`, is zero.
    has_no_rate: bool,
}

/// The unit of a tier's `max`.
#[derive(Clone, Copy)]
struct LimitUnit {
    daily: bool,
    per_kw: bool,
    /// What converts a limit for each hp to one for each kW.
    factor: f64,
}

pub(super) struct Ladders {
    pub buy: Ladder,
    pub sell: Ladder,
}

pub(super) fn ladders(
    structure: &str,
    period: usize,
    tiers: &[Fields],
    tariff: &mut Tariff,
) -> Result<Ladders, Diagnostic> {
    let mut written: Vec<Written> = Vec::new();
    for fields in tiers {
        let tier = read(structure, fields, written.last().map(|last| last.tier), tariff)?;
        written.push(tier);
    }

    let limited = written.iter().map(|written| written.tier).filter(|tier| tier.amount.is_finite());
    if limited.clone().zip(limited.skip(1)).any(|(a, b)| !a.has_unit_of(&b)) {
        tariff.warn(format!(
            "`{structure}` mixes the units of its tiers; check a bill against the utility's"
        ));
    }

    let selling: Vec<Written> = written
        .iter()
        .map(|&written| Written { tier: Tier { price: written.sell, ..written.tier }, ..written })
        .collect();
    Ok(Ladders {
        buy: ladder(structure, period, &written, tariff)?,
        sell: ladder(structure, period, &selling, tariff)?,
    })
}

fn ladder(
    structure: &str,
    period: usize,
    tiers: &[Written],
    tariff: &mut Tariff,
) -> Result<Ladder, Diagnostic> {
    let mut blocks = blocks(tiers);
    let place = format!("`{structure}` period {period}");
    check(&place, &blocks)?;
    if let Some(warning) = dead_tier(&place, &blocks).filter(|one| !tariff.warnings.contains(one)) {
        tariff.warnings.push(warning);
    }
    if (1..tiers.len()).any(|index| lacks_heading(tiers, index)) {
        tariff.warn(format!(
            "the last kWh tiers of {place} have no kWh/kW heading, and are taken to begin at the last kWh/kW limit"
        ));
    }
    if let Some(block) = blocks.last_mut()
        && let Some(tier) = block.tiers.last_mut()
    {
        if tier.amount.is_finite() || block.end.amount.is_finite() {
            tariff.warn(format!(
                "the last tier of `{structure}` has a `max`; it is taken as unlimited"
            ));
        }
        tier.amount = f64::INFINITY;
        block.end.amount = f64::INFINITY;
    }
    Ok(Ladder { blocks })
}

fn read(
    structure: &str,
    fields: &Fields,
    before: Option<Tier>,
    tariff: &mut Tariff,
) -> Result<Written, Diagnostic> {
    let field = |name: &str| {
        fields.get(name).map(|value| number(&format!("{structure}.{name}"), value)).transpose()
    };
    let is_energy = structure.starts_with("energy");
    let rate = field("rate")?;
    let price = rate.unwrap_or(0.0) + field("adj")?.unwrap_or(0.0);

    if rate.is_none() {
        tariff.warn(format!("a tier of `{structure}` has no `rate`, which is taken as 0"));
    }
    if price < 0.0 {
        tariff.warn(format!("`{structure}` has a negative price, which is billed as written"));
    } else if is_energy && price > MOST_PLAUSIBLE_PER_KWH {
        tariff.warn(format!(
            "`{structure}` has a price above $1/kWh, which may be a slip; it is billed as written"
        ));
    }
    let unread: Vec<&String> = fields
        .keys()
        .filter(|key| !["rate", "adj", "max", "unit", "sell"].contains(&key.as_str()))
        .collect();
    if !unread.is_empty() {
        tariff.warn(format!(
            "a tier of `{structure}` has {}, which is not billed",
            text::names(unread, "and")
        ));
    }

    let unit = fields
        .get("unit")
        .filter(|_| is_energy)
        .map(|unit| unit.as_str().map_or(unit.to_string(), str::to_lowercase));
    let LimitUnit { daily, per_kw, factor } =
        limit_unit(structure, unit.as_deref(), before, tariff)?;
    let amount = field("max")?.unwrap_or(f64::INFINITY) * factor;
    Ok(Written {
        tier: Tier { price, amount, daily, per_kw },
        sell: field("sell")?.unwrap_or(0.0),
        has_no_rate: rate.unwrap_or(0.0) == 0.0,
    })
}

/// A tier that names no unit has that of the tier before.
fn limit_unit(
    structure: &str,
    name: Option<&str>,
    before: Option<Tier>,
    tariff: &mut Tariff,
) -> Result<LimitUnit, Diagnostic> {
    let kwh = LimitUnit { daily: false, per_kw: false, factor: 1.0 };
    Ok(match name.map(str::trim) {
        None => before.map_or(kwh, |Tier { daily, per_kw, .. }| LimitUnit { daily, per_kw, ..kwh }),
        Some("kwh") => kwh,
        Some("kwh daily") => LimitUnit { daily: true, ..kwh },
        Some("kwh/kw") => LimitUnit { per_kw: true, ..kwh },
        Some("kwh/kw daily") => LimitUnit { daily: true, per_kw: true, ..kwh },
        Some(unit @ ("kwh/kva" | "kwh/kva daily" | "kwh/hp" | "kwh/hp daily")) => {
            tariff.warn(format!(
                "tier limits in {unit} are converted at a power factor of 1 and 0.7457 kW to the hp"
            ));
            let factor = if unit.contains("hp") { 1.0 / KW_PER_HP } else { 1.0 };
            LimitUnit { daily: unit.ends_with("daily"), per_kw: true, factor }
        }
        Some(other) => {
            return Err(unknown_unit(structure, other, "kWh, kWh daily, kWh/kW or kWh/kW daily"));
        }
    })
}

/// Groups tiers into blocks.
///
/// A kWh/kW tier with no rate that comes before kWh tiers is a heading, which they subdivide. Any
/// kWh tiers before the first kWh/kW tier are cut off at its limit.
fn blocks(tiers: &[Written]) -> Vec<Block> {
    let unlimited = Tier::up_to(f64::INFINITY, 0.0);
    let mut blocks: Vec<Block> = Vec::new();
    let mut is_under_heading = false;
    for (index, &Written { tier, has_no_rate, .. }) in tiers.iter().enumerate() {
        let precedes_kwh = tiers.get(index + 1).is_some_and(|next| !next.tier.per_kw);
        let is_heading = tier.per_kw && has_no_rate && precedes_kwh;
        let is_first_per_kw =
            tier.per_kw && tiers[..index].iter().all(|earlier| !earlier.tier.per_kw);
        match blocks.last_mut() {
            _ if is_heading => {
                blocks.push(Block { end: tier, tiers: Vec::new(), restarts: index > 0 })
            }
            _ if is_under_heading && lacks_heading(tiers, index) => {
                blocks.push(Block { end: unlimited, tiers: vec![tier], restarts: true })
            }
            Some(block) if is_first_per_kw => {
                block.end = tier;
                blocks.push(Block { end: unlimited, tiers: vec![tier], restarts: false });
            }
            Some(block) if !(is_under_heading && tier.per_kw) => block.tiers.push(tier),
            _ => blocks.push(Block { end: unlimited, tiers: vec![tier], restarts: false }),
        }
        is_under_heading = is_heading || (is_under_heading && !tier.per_kw);
    }
    blocks
}

/// Whether this kWh tier opens the last block, whose heading some records leave out. It then follows
/// the unlimited tier that ends the block before.
fn lacks_heading(tiers: &[Written], index: usize) -> bool {
    let (before, rest) = tiers.split_at(index);
    let last_per_kw = before.iter().rfind(|written| written.tier.per_kw);
    last_per_kw.is_some_and(|heading| heading.has_no_rate && heading.tier.amount.is_finite())
        && before.last().is_some_and(|last| !last.tier.per_kw && last.tier.amount.is_infinite())
        && rest.iter().all(|written| !written.tier.per_kw)
}

/// A warning if a priced tier ends where the block before it does, and that block is always filled.
fn dead_tier(place: &str, blocks: &[Block]) -> Option<Diagnostic> {
    let mut tiers_before = 0;
    blocks.windows(2).find_map(|pair| {
        let (block, next) = (&pair[0], pair[1].tiers.first()?);
        tiers_before += block.tiers.len();
        let is_filled = block.tiers.last()?.amount.is_infinite();
        let is_dead = is_filled && next.has_unit_of(&block.end) && next.amount <= block.end.amount;
        (is_dead && next.price != 0.0).then(|| {
            let (number, price, limit) = (tiers_before + 1, next.price, text::figure(next.amount));
            Diagnostic::new(format!(
                "tier {number} of {place}, at ${price}/kWh up to {limit} kWh/kW, can never be reached: the tier before it runs to that limit"
            ))
            .help("the kWh tiers may have lost their heading, which is a kWh/kW tier with a `rate` of 0; add it from the utility's tariff sheet")
        })
    })
}

/// Fails unless every tier can be reached, and the limits of each unit rise.
fn check(place: &str, blocks: &[Block]) -> Result<(), Diagnostic> {
    let fault =
        |problem: &str, help: &str| Err(Diagnostic::new(format!("{place} {problem}")).help(help));
    let unreachable = || {
        fault(
            "has a tier with no `max` before its last, so the later tiers cannot be reached",
            "add the limit from the utility's tariff sheet",
        )
    };
    let not_rising = || {
        fault(
            "has tier limits that do not rise",
            "`max` is the cumulative upper limit, not the tier's width; check its unit too",
        )
    };

    let mut per_kw_limits = Vec::new();
    for (index, block) in blocks.iter().enumerate() {
        let has_end = block.end.amount.is_finite();
        if index + 1 < blocks.len()
            && !has_end
            && block.tiers.last().is_none_or(|tier| tier.amount.is_infinite())
        {
            return unreachable();
        }
        for (position, tier) in block.tiers.iter().enumerate() {
            let before = block.tiers[..position].iter().rfind(|other| other.has_unit_of(tier));
            if tier.amount.is_infinite() && position + 1 < block.tiers.len() {
                return unreachable();
            } else if tier.amount < 0.0 || before.is_some_and(|before| before.amount >= tier.amount)
            {
                return not_rising();
            }
        }
        per_kw_limits.extend(
            block
                .tiers
                .iter()
                .chain([&block.end])
                .filter(|tier| tier.per_kw && !tier.daily)
                .map(|tier| tier.amount),
        );
    }
    if per_kw_limits.is_sorted() { Ok(()) } else { not_rising() }
}
