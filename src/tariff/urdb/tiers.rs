//! A URDB period's tiers as ladders.

use super::record::{Fields, number, unknown_unit};
use crate::error::Diagnostic;
use crate::tariff::charge::Tariff;
use crate::tariff::ladder::{Block, Ladder, Tier};
use crate::text;

/// A tier as written.
struct Written {
    tier: Tier,
    sell: f64,
    /// Whether `rate` itself, without `adj`, is zero.
    free: bool,
}

/// The ladders for buying and for selling.
pub(super) fn ladders(
    structure: &str,
    period: usize,
    tiers: &[Fields],
    tariff: &mut Tariff,
) -> Result<(Ladder, Ladder), Diagnostic> {
    let place = format!("`{structure}` period {period}");
    let mut written: Vec<Written> = Vec::new();
    for fields in tiers {
        let tier = read(structure, fields, written.last().map(|last| last.tier), tariff)?;
        written.push(tier);
    }
    let units = |tier: &Tier| (tier.daily, tier.per_kw);
    let limited = written.iter().map(|w| w.tier).filter(|tier| tier.amount.is_finite());
    if limited.clone().zip(limited.skip(1)).any(|(a, b)| units(&a) != units(&b)) {
        tariff.warn(format!(
            "`{structure}` mixes the units of its tiers; check a bill against the utility's"
        ));
    }
    let build = |price: fn(&Written) -> f64, tariff: &mut Tariff| {
        let tiers: Vec<(Tier, bool)> =
            written.iter().map(|w| (Tier { price: price(w), ..w.tier }, w.free)).collect();
        let mut blocks = blocks(&tiers);
        check(&place, &blocks)?;
        if let Some(block) = blocks.last_mut()
            && let Some(tier) = block.tiers.last_mut()
        {
            if tier.amount.is_finite() || block.end.amount.is_finite() {
                tariff.warn(format!(
                    "the last tier of `{structure}` has a `max`; it is taken as unlimited"
                ));
            }
            (tier.amount, block.end.amount) = (f64::INFINITY, f64::INFINITY);
        }
        Ok(Ladder { blocks })
    };
    Ok((build(|w| w.tier.price, tariff)?, build(|w| w.sell, tariff)?))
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
    } else if is_energy && price > 1.0 {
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
    let (daily, per_kw, each) = match unit.as_deref().map(str::trim) {
        None => before.map_or((false, false, 1.0), |tier| (tier.daily, tier.per_kw, 1.0)),
        Some("kwh") => (false, false, 1.0),
        Some("kwh daily") => (true, false, 1.0),
        Some("kwh/kw") => (false, true, 1.0),
        Some("kwh/kw daily") => (true, true, 1.0),
        Some(unit @ ("kwh/kva" | "kwh/kva daily" | "kwh/hp" | "kwh/hp daily")) => {
            tariff.warn(format!(
                "tier limits in {unit} are converted at a power factor of 1 and 0.7457 kW to the hp"
            ));
            (
                unit.ends_with("daily"),
                true,
                if unit.contains("hp") { 1.0 / super::KW_PER_HP } else { 1.0 },
            )
        }
        Some(other) => {
            return Err(unknown_unit(structure, other, "kWh, kWh daily, kWh/kW or kWh/kW daily"));
        }
    };
    let amount = field("max")?.unwrap_or(f64::INFINITY) * each;
    Ok(Written {
        tier: Tier { price, amount, daily, per_kw },
        sell: field("sell")?.unwrap_or(0.0),
        free: rate.unwrap_or(0.0) == 0.0,
    })
}

/// Groups tiers, each with whether its `rate` is zero. A free kWh/kW tier before kWh tiers is a
/// heading that they subdivide; kWh tiers before the first kWh/kW tier are cut off at its limit.
fn blocks(tiers: &[(Tier, bool)]) -> Vec<Block> {
    let is_heading = |index: usize| {
        tiers[index].0.per_kw
            && tiers[index].1
            && tiers.get(index + 1).is_some_and(|next| !next.0.per_kw)
    };
    let unlimited = Tier::up_to(f64::INFINITY, 0.0);
    let mut blocks: Vec<Block> = Vec::new();
    let mut open = false;
    for (index, &(tier, _)) in tiers.iter().enumerate() {
        let first_per_kw = tier.per_kw && tiers[..index].iter().all(|earlier| !earlier.0.per_kw);
        match blocks.last_mut() {
            _ if is_heading(index) => {
                blocks.push(Block { end: tier, tiers: Vec::new(), restarts: index > 0 })
            }
            Some(block) if first_per_kw => {
                block.end = tier;
                blocks.push(Block { end: unlimited, tiers: vec![tier], restarts: false });
            }
            Some(block) if !(open && tier.per_kw) => block.tiers.push(tier),
            _ => blocks.push(Block { end: unlimited, tiers: vec![tier], restarts: false }),
        }
        open = is_heading(index) || (open && !tier.per_kw);
    }
    blocks
}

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
            let before = block.tiers[..position]
                .iter()
                .rfind(|other| (other.daily, other.per_kw) == (tier.daily, tier.per_kw));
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
