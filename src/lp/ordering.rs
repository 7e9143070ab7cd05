//! The order in which to eliminate the nodes of a sparse matrix, so that its factors stay sparse.
//!
//! It is a minimum-degree order, found in sweeps: each takes the nodes that have no more neighbours than a
//! limit, which then rises. The rows within a step thus go first, and then the links between steps.

use super::lists::Lists;

/// A node with more neighbours than this is a hub, such as a month's peak. Hubs go last, so their long
/// lists of neighbours need not be kept up to date.
const MOST_NEIGHBOURS: usize = 128;
/// A graph whose other nodes cannot all go with up to this many neighbours is no chain.
const HIGHEST_LIMIT: usize = 1000;

/// `graph` has each node's neighbours, in rising order. None if it is too far from a chain.
pub(super) fn elimination_order(graph: &Lists) -> Option<Vec<u32>> {
    let is_hub = |node: u32| graph.get(node as usize).len() > MOST_NEIGHBOURS;
    let nodes = 0..graph.len() as u32;
    let (hubs, mut remaining): (Vec<u32>, Vec<u32>) = nodes.clone().partition(|&node| is_hub(node));
    let kept =
        |node: u32| if is_hub(node) { Vec::new() } else { graph.get(node as usize).to_vec() };
    let mut neighbours: Vec<Vec<u32>> = nodes.map(kept).collect();

    let (mut order, mut joined) = (Vec::with_capacity(graph.len()), Vec::new());
    for limit in 0..=HIGHEST_LIMIT {
        remaining.retain(|&node| {
            if neighbours[node as usize].len() > limit {
                return true;
            }
            // Its neighbours become each other's.
            let own = std::mem::take(&mut neighbours[node as usize]);
            for &other in own.iter().filter(|&&other| !is_hub(other)) {
                let theirs = &mut neighbours[other as usize];
                join(theirs, &own, [node, other], &mut joined);
                theirs.clone_from(&joined);
            }
            order.push(node);
            false
        });
        if remaining.is_empty() {
            order.extend(hubs);
            return Some(order);
        }
    }
    None
}

/// The union of two rising lists, without two nodes.
fn join(one: &[u32], other: &[u32], without: [u32; 2], union: &mut Vec<u32>) {
    union.clear();
    let (mut in_one, mut in_other) = (0, 0);
    while in_one < one.len() || in_other < other.len() {
        let first = one.get(in_one).copied().unwrap_or(u32::MAX);
        let second = other.get(in_other).copied().unwrap_or(u32::MAX);
        let least = first.min(second);
        in_one += usize::from(first == least);
        in_other += usize::from(second == least);
        if !without.contains(&least) {
            union.push(least);
        }
    }
}
