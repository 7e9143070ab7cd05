//! What a strategy decides.

use crate::error::Diagnostic;
use crate::site::Site;

/// The station's flows in one step.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Flows {
    pub reformer_kg_per_h: f64,
    pub electrolyser_kg_per_h: f64,
    pub delivered_kg_per_h: f64,
    pub burnt_kg_per_h: f64,
    pub compressed_kg_per_h: f64,
    pub vehicles_kg_per_h: f64,
    pub heat_used_kw: f64,
    /// After curtailment.
    pub generation_kw: f64,
    /// At the meter; positive when it charges.
    pub battery_kw: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Schedule {
    pub opening_kg: f64,
    pub opening_kwh: f64,
    pub flows: Vec<Flows>,
    /// The grid draw that the strategy meant to keep under, in each step that has one.
    pub limit_kw: Vec<Option<f64>>,
    /// What a kg more for the vehicles would cost, in each step where that is known.
    pub hydrogen_value_per_kg: Vec<Option<f64>>,
    /// What a kWh more in the battery would save. Empty where that is not known.
    pub battery_value_per_kwh: Vec<f64>,
    /// The building's load as the plan in force expected it. Empty where it was known.
    pub expected_kw: Vec<f64>,
    /// The steps in which a device had to stop against its minimum run or its ramp.
    pub trips: Vec<usize>,
    pub optimum: Option<Optimum>,
    pub warnings: Vec<Diagnostic>,
}

/// What a strategy that optimises knows of its schedule.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Optimum {
    pub solver: &'static str,
    /// An operating cost that no schedule is below.
    pub lower_bound: Option<f64>,
    /// Whether the schedule meets that.
    pub is_proven: bool,
}

impl Flows {
    /// Of a total: how many times as much is made, if what the tank lacks at the end is made as the rest was.
    pub fn with_refill(&self) -> f64 {
        let times = 1.0 - self.stored_kg_per_h() / self.made_kg_per_h();
        if times.is_finite() { times.max(1.0) } else { 1.0 }
    }

    /// Completes the hydrogen flows in the plain way: compress no more than is needed, use all
    /// the heat that is wanted, and curtail only what cannot be exported.
    #[inline]
    pub fn plain(
        site: &Site,
        step: usize,
        [reformer, electrolyser, burnt, vehicles]: [f64; 4],
    ) -> Self {
        let mut flows = Self {
            reformer_kg_per_h: reformer,
            electrolyser_kg_per_h: electrolyser,
            delivered_kg_per_h: 0.0,
            burnt_kg_per_h: burnt,
            compressed_kg_per_h: (reformer + electrolyser - burnt).max(0.0),
            vehicles_kg_per_h: vehicles,
            heat_used_kw: site.heat_kw[step].min(burnt * site.station.fuel_cell.heat_kwh_per_kg()),
            generation_kw: site.generation_kw[step],
            battery_kw: 0.0,
        };
        flows.curtail(site, step);
        flows
    }

    /// Uses all the generation but what cannot be exported.
    #[inline]
    pub fn curtail(&mut self, site: &Site, step: usize) {
        self.generation_kw = site.generation_kw[step];
        if self.generation_kw > 0.0 && site.rate.metering.is_none() {
            self.generation_kw -= (-self.grid_kw(site, step)).clamp(0.0, self.generation_kw);
        }
    }

    /// The sum over steps of some hours each. Its kg/h are then kg, and its kW are kWh.
    pub fn total<'a>(steps: impl Iterator<Item = &'a Self>, hours: f64) -> Self {
        let add = |sum: Self, flows: &Self| sum.zip(flows, |sum, value| sum + value);
        steps.fold(Self::default(), add).zip(&Self::default(), |sum, _| sum * hours)
    }

    pub fn zip(&self, other: &Self, join: impl Fn(f64, f64) -> f64) -> Self {
        Self {
            reformer_kg_per_h: join(self.reformer_kg_per_h, other.reformer_kg_per_h),
            electrolyser_kg_per_h: join(self.electrolyser_kg_per_h, other.electrolyser_kg_per_h),
            delivered_kg_per_h: join(self.delivered_kg_per_h, other.delivered_kg_per_h),
            burnt_kg_per_h: join(self.burnt_kg_per_h, other.burnt_kg_per_h),
            compressed_kg_per_h: join(self.compressed_kg_per_h, other.compressed_kg_per_h),
            vehicles_kg_per_h: join(self.vehicles_kg_per_h, other.vehicles_kg_per_h),
            heat_used_kw: join(self.heat_used_kw, other.heat_used_kw),
            generation_kw: join(self.generation_kw, other.generation_kw),
            battery_kw: join(self.battery_kw, other.battery_kw),
        }
    }

    /// In the order of the station's units.
    pub fn units(&self) -> [f64; 3] {
        [self.reformer_kg_per_h, self.electrolyser_kg_per_h, self.burnt_kg_per_h]
    }

    /// With what is delivered.
    pub fn made_kg_per_h(&self) -> f64 {
        self.reformer_kg_per_h + self.electrolyser_kg_per_h + self.delivered_kg_per_h
    }

    /// The rate at which the tank fills.
    pub fn stored_kg_per_h(&self) -> f64 {
        self.made_kg_per_h() - self.burnt_kg_per_h - self.vehicles_kg_per_h
    }

    /// Of one step, as are the other powers: a curve does not apply to a total.
    #[inline]
    pub fn fuel_cell_kw(&self, site: &Site) -> f64 {
        match site.station.has_part_load {
            true => site.station.units[2].kw(self.burnt_kg_per_h),
            false => self.burnt_kg_per_h * site.station.fuel_cell.kwh_per_kg(),
        }
    }

    /// Less what it draws on standby.
    #[inline]
    pub fn net_fuel_cell_kw(&self, site: &Site) -> f64 {
        let idle_kw = if site.station.has_part_load {
            site.station.units[2].idle_kw(self.burnt_kg_per_h)
        } else {
            0.0
        };
        self.fuel_cell_kw(site) - idle_kw
    }

    /// With what it draws on standby.
    #[inline]
    pub fn electrolyser_kw(&self, site: &Site) -> f64 {
        let (station, flow) = (&site.station, self.electrolyser_kg_per_h);
        match station.has_part_load {
            true => station.units[1].kw(flow) + station.units[1].idle_kw(flow),
            false => flow * station.electrolyser.kwh_per_kg,
        }
    }

    pub fn compressor_kw(&self, site: &Site) -> f64 {
        self.compressed_kg_per_h * site.station.compressor.kwh_per_kg
    }

    #[inline]
    pub fn grid_kw(&self, site: &Site, step: usize) -> f64 {
        site.building_kw[step]
            + self.electrolyser_kw(site)
            + self.compressor_kw(site)
            + self.battery_kw
            - self.net_fuel_cell_kw(site)
            - self.generation_kw
    }
}

impl Schedule {
    /// The grid draw if the electrolyser and the compressor drew nothing.
    pub fn idle_kw(&self, site: &Site) -> Vec<f64> {
        let idle = |(step, flows): (usize, &Flows)| {
            let kw =
                flows.grid_kw(site, step) - flows.electrolyser_kw(site) - flows.compressor_kw(site);
            if site.may_export() {
                kw
            } else {
                kw.max(-site.rate.sold_apart_kw(flows.generation_kw))
            }
        };
        self.flows.iter().enumerate().map(idle).collect()
    }

    pub fn new(opening_kg: f64, flows: Vec<Flows>) -> Self {
        let none = vec![None; flows.len()];
        Self {
            opening_kg,
            opening_kwh: 0.0,
            flows,
            limit_kw: none.clone(),
            hydrogen_value_per_kg: none,
            battery_value_per_kwh: Vec::new(),
            expected_kw: Vec::new(),
            trips: Vec::new(),
            optimum: None,
            warnings: Vec::new(),
        }
    }

    /// With the same opening levels, limits and prices, and no flows yet.
    pub fn emptied(&self) -> Self {
        Self {
            flows: Vec::with_capacity(self.flows.len()),
            trips: Vec::new(),
            optimum: None,
            ..self.clone()
        }
    }

    pub fn push(&mut self, flows: Flows, trips: u8) {
        self.trips.extend((trips > 0).then_some(self.flows.len()));
        self.flows.push(flows);
        if self.limit_kw.len() < self.flows.len() {
            self.limit_kw.push(None);
            self.hydrogen_value_per_kg.push(None);
        }
    }

    /// The total of a power over some steps, whose flows add up to `total`.
    pub fn kwh(
        &self,
        site: &Site,
        steps: impl Iterator<Item = usize>,
        total: &Flows,
        kw: impl Fn(&Flows, &Site) -> f64,
    ) -> f64 {
        match site.station.has_part_load {
            true => {
                steps.fold(0.0, |sum, step| sum + kw(&self.flows[step], site))
                    * site.timeline.step_hours()
            }
            false => kw(total, site),
        }
    }

    /// The running hours and the starts of one of the station's units. Running from the first step is no start.
    pub fn duty(&self, site: &Site, index: usize) -> (f64, usize) {
        let unit = &site.station.units[index];
        let mut was_on =
            site.first_motions().is_none_or(|motions| unit.is_on(motions[index].kg_per_h));
        let (mut steps, mut starts) = (0, 0);
        for is_on in self
            .flows
            .iter()
            .take_while(|_| !unit.points.is_empty())
            .map(|flows| unit.is_on(flows.units()[index]))
        {
            (steps, starts, was_on) =
                (steps + usize::from(is_on), starts + usize::from(is_on && !was_on), is_on);
        }
        (steps as f64 * site.timeline.step_hours(), starts)
    }

    pub fn total(&self, site: &Site) -> Flows {
        Flows::total(self.flows.iter(), site.timeline.step_hours())
    }

    pub fn column(&self, value: impl Fn(&Flows) -> f64) -> Vec<f64> {
        self.flows.iter().map(value).collect()
    }

    pub fn grid_kw(&self, site: &Site) -> Vec<f64> {
        self.flows.iter().enumerate().map(|(step, flows)| flows.grid_kw(site, step)).collect()
    }

    /// The battery's level at the end of each step. Empty where there is none.
    pub fn battery_kwh(&self, site: &Site) -> Vec<f64> {
        let (battery, hours) = (&site.station.battery, site.timeline.step_hours());
        let fill = |level: &mut f64, flows: &Flows| {
            *level += battery.stored_kw(flows.battery_kw) * hours;
            battery.is_present().then_some(*level)
        };
        self.flows.iter().scan(self.opening_kwh, fill).collect()
    }

    /// The tank's level at the end of each step.
    pub fn storage_kg(&self, site: &Site) -> Vec<f64> {
        let hours = site.timeline.step_hours();
        let fill = |level: &mut f64, flows: &Flows| {
            *level += flows.stored_kg_per_h() * hours;
            Some(*level)
        };
        self.flows.iter().scan(self.opening_kg, fill).collect()
    }
}
