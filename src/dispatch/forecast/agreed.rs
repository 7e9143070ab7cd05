//! The site's buyers, demand response and credit, as a plan takes them to be.

use std::ops::Range;

use super::outlook::Outlook;
use crate::dispatch::agreed::emissions;
use crate::dispatch::schedule::Schedule;
use crate::market::{EmissionsCap, TieredCredit};
use crate::site::{Generator, Site};

/// Plans keep this share below a tier's limit, since generation may be less than they expect.
const TIER_MARGIN: f64 = 0.02;

/// Adds the agreements to the site of a plan for these steps, by what has happened so far.
pub(super) fn foresee(
    site: &Site,
    outlook: &Outlook,
    past: &Schedule,
    steps: &Range<usize>,
    ahead: &mut Site,
) {
    let hours = site.timeline.step_hours();
    let buyers = site.buyers.iter().enumerate();
    ahead.buyers =
        buyers.map(|(place, buyer)| buyer.ahead(steps, past.sold_to(place), hours)).collect();
    if !site.responses.is_empty() {
        let past_kw = past.column(|flows| flows.grid_kw);
        let responses = site.responses.iter();
        ahead.responses =
            responses.map(|own| own.ahead(steps, &past_kw, &ahead.building_kw)).collect();
    }

    let Some((credit, cap)) = site.credit.as_ref().and_then(|credit| Some((credit, credit.cap?)))
    else {
        return;
    };
    let (so_far, kg_per_kg) = (emissions(site, &past.flows), cap.kg_per_kg * (1.0 - TIER_MARGIN));
    let spare_kg = (kg_per_kg * so_far.made_kg - so_far.emitted_kg).max(0.0);
    ahead.credit = Some(TieredCredit {
        tiers: credit.tiers.clone(),
        kg_per_kwh: outlook.by_habit(&credit.kg_per_kwh, steps),
        by_year: Vec::new(),
        matching: credit.matching,
        cap: Some(EmissionsCap { kg_per_kg, spare_kg }),
    });

    // The project's generators are expected to give the share of all generation that they have so far.
    let given = |kw: &[f64]| kw[..=steps.start].iter().map(|kw| kw.max(0.0)).sum::<f64>();
    let share = (given(&site.new_generation_kw()) / given(&site.generation_kw)).min(1.0);
    let available_kw = ahead.generation_kw.iter().map(|kw| kw * share).collect();
    ahead.generators = vec![Generator { table: String::new(), available_kw, is_existing: false }];
}
