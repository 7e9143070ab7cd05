//! The factors `L D Lᵀ` of a sparse symmetric matrix whose pattern stays the same while its values change.
//!
//! The pattern of `L`, and the place where each update lands, are worked out once. A factorisation is then
//! one pass through a list. There is no pivoting, which a quasi-definite matrix does not need.

use super::lists::Lists;

/// A pattern that needs more updates than this is no chain, and its list would take too much memory.
const MOST_UPDATES: usize = 200_000_000;
/// Columns of up to this many entries have loops of a fixed length.
const MOST_UNROLLED: usize = 6;

pub(super) struct Factor {
    /// For each node, itself and then the later nodes that its column of `L` has an entry for.
    pattern: Lists,
    /// In that pattern, the matrix; and once it is factorised, `L` with the inverse of `D` on its diagonal.
    pub values: Vec<f64>,
    /// The place of each update, in the order in which they are made.
    targets: Vec<u32>,
}

impl Factor {
    /// `later` gives a node's neighbours that are eliminated after it. None if the factors are too dense.
    pub fn new<I: Iterator<Item = u32>>(nodes: usize, later: impl Fn(usize) -> I) -> Option<Self> {
        const NONE: u32 = u32::MAX;
        let mut pattern = Lists::default();
        // A node inherits the pattern of each earlier one whose first entry it is.
        let (mut first_child, mut next_sibling) = (vec![NONE; nodes], vec![NONE; nodes]);
        let (mut seen_by, mut column, mut updates) = (vec![NONE; nodes], Vec::new(), 0);
        for node in 0..nodes {
            column.clear();
            let mut add = |other: u32| {
                if std::mem::replace(&mut seen_by[other as usize], node as u32) != node as u32 {
                    column.push(other);
                }
            };
            add(node as u32);
            let mut child = first_child[node];
            while child != NONE {
                pattern.get(child as usize)[2..].iter().copied().for_each(&mut add);
                child = next_sibling[child as usize];
            }
            later(node).for_each(add);
            column.sort_unstable();

            if let Some(&parent) = column.get(1) {
                next_sibling[node] =
                    std::mem::replace(&mut first_child[parent as usize], node as u32);
            }
            updates += column.len() * (column.len() - 1) / 2;
            if updates > MOST_UPDATES {
                return None;
            }
            pattern.items.extend(&column);
            pattern.close();
        }

        let mut factor =
            Self { values: vec![0.0; pattern.items.len()], pattern, targets: Vec::new() };
        let mut targets = Vec::with_capacity(updates);
        (0..nodes).for_each(|node| factor.list_pairs(&factor.pattern.get(node)[1..], &mut targets));
        factor.targets = targets;
        Some(factor)
    }

    /// Lists the place of the entry for each pair of some nodes, which rise and are all neighbours.
    /// Each node is paired with itself and then with those after it.
    pub fn list_pairs(&self, nodes: &[u32], places: &mut Vec<u32>) {
        for (first, &node) in nodes.iter().enumerate() {
            let mut place = self.diagonal(node as usize);
            for &other in &nodes[first..] {
                while self.pattern.items[place] != other {
                    place += 1;
                }
                places.push(place as u32);
            }
        }
    }

    #[inline]
    pub fn diagonal(&self, node: usize) -> usize {
        self.pattern.span(node).start
    }

    /// The place of the entry for two neighbours.
    pub fn place(&self, one: u32, other: u32) -> usize {
        let (first, last) = (one.min(other) as usize, one.max(other));
        self.diagonal(first) + self.pattern.get(first).partition_point(|&node| node < last)
    }

    /// Each pivot has the sign of its node's `least_pivot`, and at least that size. So it would be in exact
    /// arithmetic, and holding it there keeps rounding from breaking the factors.
    pub fn factorise(&mut self, least_pivots: &[f64]) {
        let (values, mut targets) = (&mut self.values[..], &self.targets[..]);
        let mut long_column = Vec::new();
        for (span, &least) in self.pattern.spans().zip(least_pivots) {
            let pivot = &mut values[span.start];
            *pivot = if least > 0.0 { pivot.max(least) } else { pivot.min(least) }.recip();
            let (inverse, mut short_column) = (*pivot, [0.0; MOST_UNROLLED]);
            with_length(
                span.len() - 1,
                #[inline(always)]
                |length| {
                    let column = if length <= MOST_UNROLLED {
                        &mut short_column[..length]
                    } else {
                        long_column.resize(length, 0.0);
                        &mut long_column[..]
                    };
                    for (copy, entry) in
                        column.iter_mut().zip(&mut values[span.start + 1..][..length])
                    {
                        *copy = std::mem::replace(entry, *entry * inverse);
                    }
                    subtract_products(values, &mut targets, column, inverse);
                },
            );
        }
    }

    /// Replaces a right-hand side by the solution.
    pub fn solve(&self, vector: &mut [f64]) {
        let (nodes, values) = (&self.pattern.items[..], &self.values[..]);
        for (node, span) in self.pattern.spans().enumerate() {
            let own = vector[node];
            with_length(
                span.len() - 1,
                #[inline(always)]
                |length| {
                    let values = &values[span.start..][..length + 1];
                    vector[node] = own * values[0];
                    for (&other, entry) in
                        nodes[span.start + 1..][..length].iter().zip(&values[1..])
                    {
                        vector[other as usize] -= entry * own;
                    }
                },
            );
        }
        for (node, span) in self.pattern.spans().enumerate().rev() {
            with_length(
                span.len() - 1,
                #[inline(always)]
                |length| {
                    let entries = nodes[span.start + 1..][..length]
                        .iter()
                        .zip(&values[span.start + 1..][..length]);
                    // The nearest node was the last to be solved, so it is taken last.
                    vector[node] = entries.rev().fold(vector[node], |own, (&other, entry)| {
                        own - entry * vector[other as usize]
                    });
                },
            );
        }
    }
}

/// Calls `work` with a length that the compiler knows, if it is short. It then unrolls the loops.
#[inline(always)]
fn with_length(length: usize, mut work: impl FnMut(usize)) {
    match length {
        1 => work(1),
        2 => work(2),
        3 => work(3),
        4 => work(4),
        5 => work(5),
        MOST_UNROLLED => work(MOST_UNROLLED),
        _ => work(length),
    }
}

/// Takes `weight` times the product of each pair of a column's entries from the values. Their places are
/// the next of `places`, as [`Factor::list_pairs`] lists them.
#[inline(always)]
pub(super) fn subtract_products(
    values: &mut [f64],
    places: &mut &[u32],
    column: &[f64],
    weight: f64,
) {
    let own;
    (own, *places) = places.split_at(column.len() * (column.len() + 1) / 2);
    let mut next = 0;
    for first in 0..column.len() {
        let weighted = column[first] * weight;
        for entry in &column[first..] {
            values[own[next] as usize] -= weighted * entry;
            next += 1;
        }
    }
}
