//! Tiered prices, also known as block rates. A [`Ladder`] is the tiers of one price.

/// A tier's cumulative upper limit: `amount`, times days if `daily`, times billed kW if `per_kw`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Tier {
    pub price: f64,
    /// Infinite in the last tier.
    pub amount: f64,
    pub daily: bool,
    pub per_kw: bool,
}

impl Tier {
    /// Whether the two limits are in the same unit, and so can be compared.
    pub fn has_unit_of(&self, other: &Self) -> bool {
        self.daily == other.daily && self.per_kw == other.per_kw
    }

    pub fn up_to(amount: f64, price: f64) -> Self {
        Self { price, amount, daily: false, per_kw: false }
    }
}

/// Tiers in blocks. Most ladders are one unlimited block; in one that mixes units, a kWh/kW block
/// is subdivided by kWh tiers, which count from the block's start and are cut off at its end.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Ladder {
    pub blocks: Vec<Block>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Block {
    /// The limit at which the block ends. This tier's price is not used.
    pub end: Tier,
    pub tiers: Vec<Tier>,
    /// Whether its tiers' limits count from the block's start rather than from zero.
    pub restarts: bool,
}

/// A quantity that is `fixed + per_kw × billed demand`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Limit {
    pub fixed: f64,
    pub per_kw: f64,
}

impl Limit {
    pub fn at(self, billed_kw: f64) -> f64 {
        self.fixed + self.per_kw * billed_kw
    }
}

/// A tier with its limits worked out for one month: its price holds from `from` to `to`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Rung {
    pub price: f64,
    pub from: Limit,
    pub to: Limit,
}

impl Ladder {
    pub fn of(tiers: Vec<Tier>) -> Self {
        Self {
            blocks: vec![Block { end: Tier::up_to(f64::INFINITY, 0.0), tiers, restarts: false }],
        }
    }

    pub fn flat(price: f64) -> Self {
        Self::of(vec![Tier::up_to(f64::INFINITY, price)])
    }

    pub fn tiers(&self) -> impl Iterator<Item = &Tier> + Clone {
        self.blocks.iter().flat_map(|block| &block.tiers)
    }

    pub fn reprice(&mut self, change: impl Fn(f64) -> f64) {
        let tiers = self.blocks.iter_mut().flat_map(|block| &mut block.tiers);
        tiers.for_each(|tier| tier.price = change(tier.price));
    }

    pub fn first_price(&self) -> f64 {
        self.tiers().next().map_or(0.0, |tier| tier.price)
    }

    pub fn is_free(&self) -> bool {
        self.tiers().all(|tier| tier.price == 0.0)
    }

    pub fn is_tiered(&self) -> bool {
        self.tiers().count() > 1
    }

    /// Whether any limit is in kWh for each kW of billed demand.
    pub fn depends_on_demand(&self) -> bool {
        self.tiers()
            .chain(self.blocks.iter().map(|block| &block.end))
            .any(|tier| tier.per_kw && tier.amount.is_finite())
    }

    /// Visits the tiers in order, from zero to infinity. Some may be empty.
    pub fn climb(&self, days: f64, billed_kw: f64, mut visit: impl FnMut(Rung)) {
        let limit = |tier: &Tier, base: Limit| {
            let amount = tier.amount * if tier.daily { days } else { 1.0 };
            match tier.per_kw && amount.is_finite() {
                true => Limit { fixed: base.fixed, per_kw: base.per_kw + amount },
                false => Limit { fixed: base.fixed + amount, per_kw: base.per_kw },
            }
        };

        let mut from = Limit::default();
        for block in &self.blocks {
            let base = if block.restarts { from } else { Limit::default() };
            let end = limit(&block.end, Limit::default());
            for tier in &block.tiers {
                // A tier is cut off at its block's end, and never ends before it starts.
                let own = limit(tier, base);
                let to = if own.at(billed_kw) < end.at(billed_kw) { own } else { end };
                let to = if to.at(billed_kw) < from.at(billed_kw) { from } else { to };
                visit(Rung { price: tier.price, from, to });
                from = to;
            }
        }
    }

    /// Calls `visit` with the number and the price of each tier that a quantity reaches, and the part
    /// of the quantity that falls in it.
    pub fn split(
        &self,
        quantity: f64,
        days: f64,
        billed_kw: f64,
        mut visit: impl FnMut(usize, f64, f64),
    ) {
        let mut index = 0;
        self.climb(days, billed_kw, |rung| {
            let part = quantity.min(rung.to.at(billed_kw)) - rung.from.at(billed_kw);
            if part > 0.0 {
                visit(index, rung.price, part);
            }
            index += 1;
        });
    }

    /// The price of one unit more.
    pub fn marginal(&self, quantity: f64, days: f64, billed_kw: f64) -> f64 {
        let mut price = 0.0;
        self.climb(days, billed_kw, |rung| {
            if (rung.from.at(billed_kw)..rung.to.at(billed_kw)).contains(&quantity) {
                price = rung.price;
            }
        });
        price
    }
}
