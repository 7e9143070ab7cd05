//! A small station as a linear program of its own, which shares no code with hph.

use good_lp::{
    Expression, ProblemVariables, Solution, SolverModel, clarabel, constraint, variable,
};

pub const DAYS: usize = 3;
pub const HOURS: usize = 24 * DAYS;
pub const FUEL_CELL_KW: f64 = 40.0;
pub const KWH_PER_KG: f64 = 20.0;
pub const BATTERY_KWH: f64 = 60.0;
pub const BATTERY_KW: f64 = 30.0;
pub const ONE_WAY: f64 = 0.9;

/// Each day is a billing month.
#[derive(Clone, Debug)]
pub struct Station {
    pub load_kw: Vec<f64>,
    pub reformer_kg_per_h: f64,
    pub per_kg: f64,
    pub tank_kg: f64,
    pub has_battery: bool,
    /// The share of every other month's peak that is billed.
    pub ratchet: f64,
    /// The least that a month with a [`PlainMonth`] pays.
    pub minimum: f64,
}

/// One month's prices, which hold only while its kWh are within `kwh`.
#[derive(Clone, Copy, Debug)]
pub struct PlainMonth {
    pub per_kwh: f64,
    pub per_kw: f64,
    pub constant: f64,
    pub kwh: [f64; 2],
}

#[derive(Clone, Default)]
pub struct Choices {
    pub months: Vec<PlainMonth>,
    /// The $/kWh of imports and exports alike, on top of the month's.
    pub by_hour: Vec<f64>,
    /// The hours in which the battery may only charge, or only discharge.
    pub charges: Vec<(usize, bool)>,
}

impl Station {
    /// None if no schedule keeps to the choices.
    pub fn least_cost(&self, choices: &Choices) -> Option<f64> {
        let mut unknowns = ProblemVariables::new();
        let mut hourly = |most: f64| unknowns.add_vector(variable().min(0).max(most), HOURS);
        let (made, burnt, tank) = (
            hourly(self.reformer_kg_per_h),
            hourly(FUEL_CELL_KW / KWH_PER_KG),
            hourly(self.tank_kg),
        );
        let most_kw = if self.has_battery { BATTERY_KW } else { 0.0 };
        let (charged, given, stored) = (hourly(most_kw), hourly(most_kw), hourly(BATTERY_KWH));
        let billed_kw = unknowns.add_vector(variable().min(0), DAYS);
        let bills = unknowns.add_vector(variable().min(self.minimum), choices.months.len());

        let (mut rows, mut cost) = (Vec::new(), Expression::default());
        let mut kwh = vec![Expression::default(); DAYS];
        for hour in 0..HOURS {
            let (day, before) = (hour / 24, (hour + HOURS - 1) % HOURS);
            let grid_kw =
                self.load_kw[hour] - KWH_PER_KG * burnt[hour] + charged[hour] - given[hour];
            rows.push(constraint!(tank[hour] == tank[before] + made[hour] - burnt[hour]));
            rows.push(constraint!(
                stored[hour] == stored[before] + ONE_WAY * charged[hour] - given[hour] / ONE_WAY
            ));
            for (month, &billed_kw) in billed_kw.iter().enumerate() {
                rows.push(constraint!(
                    grid_kw.clone() * (if month == day { 1.0 } else { self.ratchet }) <= billed_kw
                ));
            }
            cost += self.per_kg * made[hour]
                + grid_kw.clone() * choices.by_hour.get(hour).copied().unwrap_or(0.0);
            kwh[day] += grid_kw;
        }
        for (day, (month, kwh)) in choices.months.iter().zip(kwh).enumerate() {
            let bill = kwh.clone() * month.per_kwh + billed_kw[day] * month.per_kw + month.constant;
            rows.push(constraint!(bill <= bills[day]));
            cost += bills[day];
            rows.extend([
                constraint!(kwh.clone() >= month.kwh[0]),
                constraint!(kwh <= month.kwh[1]),
            ]);
        }
        for &(hour, charges) in &choices.charges {
            rows.push(constraint!((if charges { given[hour] } else { charged[hour] }) <= 0));
        }

        let mut model = unknowns.minimise(cost.clone()).using(clarabel).with_all(rows);
        model.settings().tol_gap_rel(1e-9).tol_feas(1e-9);
        Some(model.solve().ok()?.eval(cost))
    }
}
