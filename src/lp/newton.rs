//! The linear system of an interior-point iteration.
//!
//! Most variables appear in a few neighbouring rows, and are eliminated, which leaves an unknown for each
//! row. A long variable, such as a month's peak, would join all its rows to each other, so it keeps an
//! unknown of its own. With `Θ` for the variables' weights, the matrix is
//!
//! ```text
//! | A Θ Aᵀ + the slacks' weights    the long columns |
//! | the long columns, transposed    −1 / Θ           |
//! ```
//!
//! Along a chain of steps, its factors have only a few entries in each row.

use super::Problem;
use super::factor::{Factor, subtract_products};
use super::lists::Lists;
use super::ordering::elimination_order;

/// A variable that is in more rows than this is long.
const MOST_SHORT_ROWS: usize = 16;
/// Columns of up to this many rows have loops of a fixed length, which are far quicker.
const MOST_UNROLLED: usize = 5;
/// These are added to each variable's inverse weight and to each row's diagonal. They bound the size of
/// every pivot, and vanish from the answer as the steps shrink. With a hundredth of either, rows that
/// repeat each other can break the factors near the end; with more, badly scaled problems stall.
pub(super) const VARIABLE_DAMPING: f64 = 1e-6;
const ROW_DAMPING: f64 = 1e-10;

/// The problem, renumbered in the order of elimination. Each row and each long variable is a node.
pub(super) struct System {
    /// For each column, its variable in the problem. The short ones come first.
    pub variables: Vec<u32>,
    /// The node of each of the problem's rows, and then of each long column.
    pub nodes: Vec<u32>,
    /// The nodes of the inequalities, in rising order.
    pub inequalities: Vec<u32>,
    short_count: usize,
    /// For each count of rows up to [`MOST_UNROLLED`], where the columns that have so many end.
    length_ends: [usize; MOST_UNROLLED + 1],
    /// For each column, the nodes of its rows, in rising order, and its factors in them.
    columns: Lists,
    entries: Vec<f64>,
    factor: Factor,
    /// The places in the factor of each short column's products, and of each long column's entries.
    places: Vec<u32>,
    least_pivots: Vec<f64>,
}

/// For each row and then each long variable, those that it shares an entry of the matrix with.
fn neighbours(problem: &Problem, rows_of: &Lists, long: &[u32]) -> Lists {
    let rows = problem.rows.len();
    let (mut all, mut seen_by) = (Lists::default(), vec![usize::MAX; rows]);
    for (index, row) in problem.rows.iter().enumerate() {
        let start = all.items.len();
        seen_by[index] = index;
        for &(variable, _) in problem.terms_of(row) {
            match rows_of.get(variable as usize) {
                others if others.len() > MOST_SHORT_ROWS => {
                    all.items.push((rows + long.partition_point(|&own| own < variable)) as u32);
                }
                others => all.items.extend(others.iter().filter(|&&other| {
                    std::mem::replace(&mut seen_by[other as usize], index) != index
                })),
            }
        }
        all.items[start..].sort_unstable();
        all.close();
    }
    for &variable in long {
        all.items.extend(rows_of.get(variable as usize));
        all.close();
    }
    all
}

impl System {
    /// None if the problem is too far from a chain.
    pub fn of(problem: &Problem) -> Option<Self> {
        let (count, rows) = (problem.costs.len(), problem.rows.len());
        let incidence = problem.rows.iter().zip(0..).flat_map(|(row, index)| {
            problem.terms_of(row).iter().map(move |&(variable, _)| (variable, index))
        });
        let rows_of = Lists::grouped(count, incidence);
        let is_long = |&variable: &u32| rows_of.get(variable as usize).len() > MOST_SHORT_ROWS;
        let (long, short): (Vec<u32>, Vec<u32>) = (0..count as u32).partition(is_long);

        let graph = neighbours(problem, &rows_of, &long);
        let order = elimination_order(&graph)?;
        let mut nodes = vec![0; order.len()];
        order.iter().zip(0..).for_each(|(&own, node)| nodes[own as usize] = node);
        let factor = Factor::new(order.len(), |node| {
            let all = graph.get(order[node] as usize).iter().map(|&other| nodes[other as usize]);
            all.filter(move |&other| other as usize > node)
        })?;

        // Columns are in the order of their lengths, and then of their first rows, so that a pass over
        // them stays in the cache.
        let first_node = |variable: u32| {
            rows_of.get(variable as usize).iter().map(|&row| nodes[row as usize]).min().unwrap_or(0)
        };
        let by_first_node: Vec<_> = short.iter().map(|&own| (first_node(own), own)).collect();
        let in_node_order = Lists::grouped(order.len() + 1, by_first_node.into_iter()).items;
        let length = |own: u32| rows_of.get(own as usize).len().min(MOST_UNROLLED + 1) as u32;
        let by_length =
            Lists::grouped(MOST_UNROLLED + 2, in_node_order.iter().map(|&own| (length(own), own)));
        let length_ends = std::array::from_fn(|length| by_length.span(length).end);
        let mut variables = by_length.items;
        variables.extend(&long);
        let mut column_of = vec![0; count];
        variables.iter().zip(0..).for_each(|(&own, column)| column_of[own as usize] = column);

        let in_order = || {
            order
                .iter()
                .zip(0..)
                .filter_map(|(&own, node)| Some((problem.rows.get(own as usize)?, node)))
        };
        let terms = in_order().flat_map(|(row, _)| row.terms.clone());
        let mut columns = Lists::grouped(
            count,
            terms.map(|term| (column_of[problem.terms[term].0 as usize], term as u32)),
        );
        let entries = columns.items.iter().map(|&term| problem.terms[term as usize].1).collect();
        let mut node_of_term = vec![0; problem.terms.len()];
        in_order().for_each(|(row, node)| node_of_term[row.terms.clone()].fill(node));
        columns.items.iter_mut().for_each(|term| *term = node_of_term[*term as usize]);

        let mut places = Vec::new();
        (0..short.len()).for_each(|column| factor.list_pairs(columns.get(column), &mut places));
        for (column, &own) in (short.len()..count).zip(&nodes[rows..]) {
            places.extend(columns.get(column).iter().map(|&node| factor.place(node, own) as u32));
        }
        let least_pivot =
            |&own: &u32| if (own as usize) < rows { ROW_DAMPING } else { -VARIABLE_DAMPING };
        Some(Self {
            inequalities: in_order()
                .filter(|(row, _)| !row.is_equality)
                .map(|(_, node)| node)
                .collect(),
            least_pivots: order.iter().map(least_pivot).collect(),
            short_count: short.len(),
            length_ends,
            variables,
            nodes,
            columns,
            entries,
            factor,
            places,
        })
    }

    /// Visits each column, with its index.
    #[inline(always)]
    pub fn each_column(&self, mut visit: impl FnMut(usize, Column)) {
        (self.short_count..self.variables.len()).for_each(|index| visit(index, self.column(index)));
        self.each_short_column(visit);
    }

    #[inline(always)]
    fn each_short_column(&self, mut visit: impl FnMut(usize, Column)) {
        (0..self.length_ends[0]).for_each(|index| visit(index, self.column(index)));
        self.each_column_of::<1>(&mut visit);
        self.each_column_of::<2>(&mut visit);
        self.each_column_of::<3>(&mut visit);
        self.each_column_of::<4>(&mut visit);
        self.each_column_of::<MOST_UNROLLED>(&mut visit);
        for index in self.length_ends[MOST_UNROLLED]..self.short_count {
            visit(index, self.column(index));
        }
    }

    #[inline(always)]
    fn each_column_of<const ROWS: usize>(&self, visit: &mut impl FnMut(usize, Column)) {
        let indices = self.length_ends[ROWS - 1]..self.length_ends[ROWS];
        let span = self.columns.span_of(indices.clone());
        let nodes = self.columns.items[span.clone()].as_chunks::<ROWS>().0;
        let entries = self.entries[span].as_chunks::<ROWS>().0;
        for ((index, nodes), entries) in indices.zip(nodes).zip(entries) {
            visit(index, Column { nodes, entries });
        }
    }

    #[inline]
    fn column(&self, index: usize) -> Column<'_> {
        let span = self.columns.span(index);
        Column { nodes: &self.columns.items[span.clone()], entries: &self.entries[span] }
    }

    fn long_nodes(&self) -> &[u32] {
        &self.nodes[self.nodes.len() - (self.variables.len() - self.short_count)..]
    }

    /// `weights` is `Θ` by column, and `slack_weights` is by inequality.
    pub fn factorise(&mut self, weights: &[f64], slack_weights: &[f64]) {
        let mut values = std::mem::take(&mut self.factor.values);
        values.fill(0.0);
        for node in 0..self.nodes.len() {
            values[self.factor.diagonal(node)] = ROW_DAMPING;
        }
        for (&node, weight) in self.inequalities.iter().zip(slack_weights) {
            values[self.factor.diagonal(node as usize)] += weight;
        }

        let mut places = &self.places[..];
        self.each_short_column(
            #[inline(always)]
            |index, column| {
                subtract_products(&mut values, &mut places, column.entries, -weights[index]);
            },
        );
        let mut places = places.iter();
        for (index, &node) in (self.short_count..).zip(self.long_nodes()) {
            values[self.factor.diagonal(node as usize)] = -weights[index].recip();
            for (&entry, &place) in self.column(index).entries.iter().zip(&mut places) {
                values[place as usize] = entry;
            }
        }
        self.factor.values = values;
        self.factor.factorise(&self.least_pivots);
    }

    /// Solves `Aᵀ dy − dx / Θ = by_column` and `A dx + slack weight × dy = by_node`. It leaves `dx` in
    /// `by_column` and `dy` in `by_node`.
    pub fn solve(&self, weights: &[f64], by_column: &mut [f64], by_node: &mut [f64]) {
        let (short, long) = by_column.split_at_mut(self.short_count);
        self.each_short_column(
            #[inline(always)]
            |index, column| {
                column.add_to(by_node, weights[index] * short[index]);
            },
        );
        self.long_nodes().iter().zip(&*long).for_each(|(&node, &own)| by_node[node as usize] = own);
        self.factor.solve(by_node);
        for (&node, own) in self.long_nodes().iter().zip(long) {
            *own = std::mem::take(&mut by_node[node as usize]);
        }
        self.each_short_column(
            #[inline(always)]
            |index, column| {
                short[index] = weights[index] * (column.dot(by_node) - short[index]);
            },
        );
    }
}

#[derive(Clone, Copy)]
pub(super) struct Column<'a> {
    nodes: &'a [u32],
    entries: &'a [f64],
}

impl Column<'_> {
    #[inline(always)]
    pub fn dot(self, by_node: &[f64]) -> f64 {
        self.nodes
            .iter()
            .zip(self.entries)
            .fold(0.0, |sum, (&node, entry)| sum + entry * by_node[node as usize])
    }

    #[inline(always)]
    pub fn add_to(self, by_node: &mut [f64], times: f64) {
        for (&node, entry) in self.nodes.iter().zip(self.entries) {
            by_node[node as usize] += entry * times;
        }
    }
}
