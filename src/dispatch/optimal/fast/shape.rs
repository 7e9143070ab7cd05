//! A step's curve as formulas, which hold for every step in which the same moves come in the same order.
//!
//! The curve starts with the fuel cell flat out and nothing made, and takes the cheapest move again
//! and again. Each length is then linear in the load, the cap, the heat and the generation. What the
//! choices rested on is kept, so that another step can be checked against it.

use super::moves::{
    COMPRESSED, FLOWS, FROM_TANK, Freedom, HEATING, Move, Moves, NOT_HEATING, may_fall, may_rise,
};
use super::step::{Capacities, FORBIDDEN, Form, Power, Setting};

/// A state at which the cheapest move changes.
#[derive(Clone, Debug)]
pub(super) struct Corner {
    pub flows: [Form; FLOWS],
    pub curtailed_kw: Form,
    pub freedom: Freedom,
    /// Where the last kW came from, and where the next would.
    pub power: [Power; 2],
}

/// A straight piece, whose $/kg is `cost` and `kw` at the price of `power`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Leg {
    pub length: Form,
    pub cost: f64,
    pub kw: f64,
    pub power: Power,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Shape {
    pub legs: Vec<Leg>,
    /// One more than the legs.
    pub corners: Vec<Corner>,
    /// At the start: the kg/h into the tank, the $/h apart from power, and the kW from each source.
    pub least_net: Form,
    pub cost: Form,
    pub supplied_kw: Vec<(Power, Form)>,
    /// It holds where these and the legs' lengths are not negative: of amounts, and of prices.
    pub slacks: Vec<Form>,
    pub margins: Vec<Form>,
}

struct Tracer<'a> {
    moves: &'a Moves,
    setting: &'a Setting,
    shape: Shape,
    /// The stretches of the site's net demand, from the cheapest, each with its end.
    supply: Vec<(Power, Option<Form>)>,
    /// The one that a kW more falls in, and whether the demand is at its start.
    stretch: usize,
    is_at_step: bool,
    kw: Form,
    flows: [Form; FLOWS],
    most: [Option<Form>; FLOWS],
    /// For each flow and then for the demand, the room left in the direction that it last moved.
    rooms: [Option<(bool, Form)>; FLOWS + 1],
    /// A tie is settled as it would be a little way off in this direction.
    nudge: [f64; 4],
}

impl Shape {
    pub fn of(moves: &Moves, capacities: &Capacities, setting: &Setting) -> Self {
        let Capacities { reformer, electrolyser, fuel_cell, compressor } = *capacities;
        let heating =
            if moves.has_heat && fuel_cell > 0.0 { Form::HEATING } else { Form::default() };
        let most = [
            reformer.into(),
            electrolyser.into(),
            heating,
            Form::from(fuel_cell) - heating,
            compressor.into(),
        ];
        let mut flows = [Form::default(); FLOWS];
        (flows[HEATING], flows[NOT_HEATING], flows[FROM_TANK]) =
            (most[HEATING], most[NOT_HEATING], fuel_cell.into());
        let mut tracer = Tracer {
            kw: Form::LOAD + (fuel_cell * moves.rates.kw[HEATING]).into(),
            most: std::array::from_fn(|flow| most.get(flow).copied()),
            nudge: [
                1.0,
                std::f64::consts::E,
                if setting.amounts[2] > 0.5 * fuel_cell { -0.0317 } else { 0.0317 },
                0.2113,
            ],
            shape: Self::default(),
            supply: Vec::new(),
            stretch: 0,
            is_at_step: false,
            rooms: [None; FLOWS + 1],
            moves,
            setting,
            flows,
        };
        tracer.stack();
        while tracer.stretch + 1 < tracer.supply.len() && tracer.is_past(tracer.stretch) {
            tracer.stretch += 1;
        }
        tracer.trace()
    }
}

impl Tracer<'_> {
    fn is_positive(&self, form: Form) -> bool {
        let (amounts, value) = (&self.setting.amounts, form.at(&self.setting.amounts));
        if value.abs() > 1e-13 * form.size_at(amounts) {
            value > 0.0
        } else {
            Form { constant: 0.0, ..form }.at(&self.nudge) > 0.0
        }
    }

    /// Curtailing is the same as a demand that is higher, which generation then meets for nothing.
    fn stack(&mut self) {
        use Power::{BeyondCap, Export, Generation, Import};
        let mut is_paid = |power: Power| {
            let is_paid = self.setting.prices[power as usize] >= 0.0;
            self.shape.margins.push(Form::of(power as usize) * if is_paid { 1.0 } else { -1.0 });
            is_paid
        };
        let (zero, curtailed) = (Some(Form::default()), Form::SPARE * -1.0);
        self.supply = match self.setting.may_curtail() {
            false => vec![(Export, zero), (Import, Some(Form::CAP)), (BeyondCap, None)],
            true if is_paid(Import) => vec![
                (Export, Some(curtailed)),
                (Generation, zero),
                (Import, Some(Form::CAP)),
                (BeyondCap, None),
            ],
            true if is_paid(BeyondCap) => vec![
                (Export, Some(curtailed)),
                (Import, Some(Form::CAP + curtailed)),
                (Generation, Some(Form::CAP)),
                (BeyondCap, None),
            ],
            true => vec![
                (Export, Some(curtailed)),
                (Import, Some(Form::CAP + curtailed)),
                (BeyondCap, None),
            ],
        };
    }

    /// Whether the starting demand is past the stretch's end.
    fn is_past(&mut self, stretch: usize) -> bool {
        let beyond = self.kw - self.supply[stretch].1.unwrap_or_default();
        let is_past = self.is_positive(beyond);
        if is_past {
            self.shape.slacks = vec![beyond]
        } else {
            self.rooms[FLOWS] = Some((true, beyond * -1.0))
        }
        is_past
    }

    /// The kW from each stretch, counted from the end of the first.
    fn supplied(&self) -> Vec<(Power, Form)> {
        let end = |stretch: usize| {
            if stretch == self.stretch {
                self.kw
            } else {
                self.supply[stretch].1.unwrap_or_default()
            }
        };
        let start = |stretch: usize| self.supply[stretch.saturating_sub(1)].1.unwrap_or_default();
        (0..=self.stretch)
            .map(|stretch| (self.supply[stretch].0, end(stretch) - start(stretch)))
            .filter(|part| part.1 != Form::default())
            .collect()
    }

    fn corner(&self) -> Corner {
        let is_inside = |flow: usize, bound: Option<Form>, bit: Freedom| {
            if bound.is_none_or(|bound| bound - self.flows[flow] != Form::default()) {
                bit
            } else {
                0
            }
        };
        let bits = (0..FLOWS).map(|flow| {
            is_inside(flow, self.most[flow], may_rise(flow))
                | is_inside(flow, Some(Form::default()), may_fall(flow))
        });
        let generated = self
            .supplied()
            .into_iter()
            .find(|part| part.0 == Power::Generation)
            .unwrap_or((Power::Generation, Form::default()))
            .1;
        Corner {
            flows: self.flows,
            curtailed_kw: if self.setting.may_curtail() {
                Form::SPARE - generated
            } else {
                Form::default()
            },
            freedom: bits.sum(),
            power: [self.stretch - usize::from(self.is_at_step), self.stretch]
                .map(|stretch| self.supply[stretch].0),
        }
    }

    fn trace(mut self) -> Shape {
        let moves = self.moves;
        loop {
            let (corner, power) = (self.corner(), self.supply[self.stretch].0);
            let is_forbidden = self.setting.prices[power as usize] == FORBIDDEN;
            if self.shape.corners.is_empty() {
                self.shape.least_net = self.flows[COMPRESSED] - self.flows[FROM_TANK];
                self.shape.cost = (0..FLOWS).fold(Form::default(), |cost, flow| {
                    cost + self.flows[flow] * moves.rates.cost[flow]
                });
                self.shape.supplied_kw = if is_forbidden { Vec::new() } else { self.supplied() };
            }
            let slope =
                |candidate: &Move| Form::of(power as usize) * candidate.kw + candidate.cost.into();
            let open: Vec<&Move> = moves.open(corner.freedom, self.is_at_step).collect();
            let is_cheaper =
                |a: &Move, b: &Move| (slope(a) - slope(b)).at(&self.setting.prices) < 0.0;
            let best = open
                .iter()
                .copied()
                .reduce(|best, other| if is_cheaper(other, best) { other } else { best });
            if !is_forbidden || best.is_none() {
                self.shape.corners.push(corner);
            }
            let Some(best) = best else { break };
            let length = self.advance(best);
            if is_forbidden {
                self.shape.slacks.push(length);
            } else {
                self.shape.margins.extend(open.iter().map(|other| slope(other) - slope(best)));
                self.shape.legs.push(Leg { length, cost: best.cost, kw: best.kw, power });
            }
        }
        self.shape.slacks.extend(self.rooms.iter().flatten().map(|room| room.1));
        for forms in [&mut self.shape.slacks, &mut self.shape.margins] {
            let all = std::mem::take(forms);
            forms.extend(
                all.iter()
                    .enumerate()
                    .filter(|(at, form)| form.factors != [0.0; 4] && !all[..*at].contains(form))
                    .map(|form| form.1),
            );
        }
        self.shape
    }

    /// Takes a move as far as it goes, and gives that length.
    fn advance(&mut self, best: &Move) -> Form {
        let room = |&(flow, by): &(usize, f64)| {
            Some((
                flow,
                by,
                if by > 0.0 { self.most[flow]? - self.flows[flow] } else { self.flows[flow] },
            ))
        };
        let in_stretch = self.supply[self.stretch]
            .1
            .filter(|_| best.kw > 0.0)
            .map(|end| (FLOWS, best.kw, end - self.kw));
        let rooms: Vec<_> = best.changes.iter().filter_map(room).chain(in_stretch).collect();
        let reaches = rooms.iter().map(|&(_, by, room)| room * by.abs().recip());
        let length = reaches
            .reduce(|least, other| if self.is_positive(least - other) { other } else { least })
            .unwrap_or_default();
        best.changes
            .iter()
            .for_each(|&(flow, by)| self.flows[flow] = self.flows[flow] + length * by);
        self.kw = self.kw + length * best.kw;
        self.is_at_step &= best.kw == 0.0;
        for (place, by, room) in rooms {
            let left = room - length * by.abs();
            // Less room in the same direction says all that the earlier room did.
            self.shape.slacks.extend(
                self.rooms[place]
                    .replace((by > 0.0, left))
                    .filter(|earlier| earlier.0 != (by > 0.0))
                    .map(|earlier| earlier.1),
            );
            match self.flows.get_mut(place) {
                _ if left != Form::default() => {}
                Some(flow) => *flow = self.most[place].filter(|_| by > 0.0).unwrap_or_default(),
                None => {
                    (self.kw, self.stretch, self.is_at_step) =
                        (self.supply[self.stretch].1.unwrap_or_default(), self.stretch + 1, true)
                }
            }
        }
        length
    }
}
